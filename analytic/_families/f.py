"""The F test. Its score is √(df1·F), which is |t| for one degree of freedom, and its signal is √N·f.

With x = df1·F/(df2 + df1·F), the JZS Bayes factor is a mean over g ~ InvGamma(1/2, c/2) (Liang et al.):

    BF10 = E[(1 + g)^(df2/2) · (1 + g·(1 − x))^(−(df1 + df2)/2)].

It is a trapezoid rule in log g. Any other prior on f averages the non-central density of `noncentral_f`. That has a
monotone likelihood ratio, so BF10 rises with F and there is one critical value.

References
----------
Liang, Paulo, Molina, Clyde & Berger (2008). Mixtures of g priors for Bayesian variable selection. JASA 103, 410–423.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from scipy.special import betainccinv, betaincinv

from analytic._families.base import CriticalInterval
from analytic._families.f_continuation import f_law, f_passage
from analytic._families.f_predictive import LARGEST_EFFECT, Predictive
from analytic._families.f_prior import tested_df
from analytic._families.one_effect import WithSignificanceInterval
from analytic._families.parts import WithContinuation, WithEstimator, WithRecursion
from analytic._numerics.estimates import Estimate, anova_f, regression_f
from analytic._numerics.noncentral_f import fixed_f_tail, log_f_ratio, random_f_tail
from analytic._numerics.prior_averages import log_kernel_mass, log_likelihood_average, substitution_for
from analytic._numerics.quadrature import (
    NEGLIGIBLE,
    POWERS_OF_FOUR,
    PerTerm,
    gamma_step,
    geometric_edges,
    log_integrate,
    log_of,
    ragged_log_sum,
)
from analytic._numerics.roots import rising_roots
from analytic._numerics.substitution import Substitution
from analytic._priors.forms import is_truncated
from analytic._recursion.backward.bridges import Step, f_steps
from analytic._recursion.backward.continuous import ContinuousRecursion
from analytic._recursion.forward.chain import Leg
from analytic._recursion.forward.continuation import Continuation, RunningStudy
from analytic._recursion.protocol import Recursion
from analytic._support.checks import Array
from analytic._support.errors import UnsupportedError
from analytic._support.parts import Part
from analytic.model.families import FTest
from analytic.model.priors import Canonical, Density, GeneralPrior, Point, RadialCauchy
from analytic.model.progress import Progress
from analytic.model.sizes import Sizes


class FFamily(WithSignificanceInterval[FTest], WithRecursion, WithContinuation, WithEstimator, family="f"):
    def estimate(self, samples: Sequence[Array], against: float) -> Estimate:
        test = self.test
        if test.predictors is not None:
            return Estimate(regression_f(samples[0], samples[1 : 1 + test.predictors], samples[1 + test.predictors :]))
        is_tested = [chr(ord("A") + factor) in (test.term or "A") for factor in range(len(test.levels))]
        return Estimate(anova_f(samples, test.levels, is_tested))

    @property
    def df1(self) -> int:
        return tested_df(self.test)

    def total(self, sizes: Sizes) -> Array:
        return sizes.n * math.prod(self.test.levels)

    def df2(self, sizes: Sizes) -> Array:
        if self.test.predictors is None:
            return np.asarray((sizes.n - 1) * math.prod(self.test.levels))
        return np.asarray(sizes.n - self.test.predictors - (self.test.covariates or 0) - 1)

    def signal(self, effect: Array, sizes: Sizes) -> Array:
        return np.asarray(np.sqrt(self.total(sizes)) * effect)

    def effect(self, signal: Array, sizes: Sizes) -> Array:
        return np.asarray(signal / np.sqrt(self.total(sizes)))

    def typical_score(self, effect: Array, sizes: Sizes) -> Array:
        return np.asarray(np.hypot(self.signal(effect, sizes), math.sqrt(self.df1)))

    def signal_behind(self, score: Array, sizes: Sizes) -> Array:
        return np.asarray(np.sqrt(np.maximum(score * score - self.df1, 0)))

    def score(self, statistic: Array, sizes: Sizes) -> Array:
        return np.asarray(np.sqrt(statistic) * math.sqrt(self.df1))

    def statistic(self, score: Array, sizes: Sizes) -> Array:
        return np.asarray(score * np.abs(score) / self.df1)

    def log_ratio(self, prior: Point | Density, score: Array, sizes: Sizes) -> Array:
        total, df2 = self.total(sizes), self.df2(sizes)
        odds = score * score / df2
        if isinstance(prior, Point):
            return log_f_ratio(odds, self.df1, df2, total * prior.value**2)
        if isinstance(prior, RadialCauchy) and prior.dimensions == self.df1 and not is_truncated(prior):
            return _log_jzs(odds, self.df1, df2, total * prior.scale**2)

        def log_likelihood(effect: Array, rows: Array, roughly: bool = False) -> Array:
            rows, f = np.broadcast_to(rows, effect.shape).ravel(), effect.ravel().clip(0, LARGEST_EFFECT)
            ratio = log_f_ratio(odds[rows], self.df1, df2[rows], total[rows] * f * f, roughly=roughly)
            return ratio.reshape(effect.shape)

        peak = self.signal_behind(score, sizes)
        effects = self.effect(geometric_edges(peak, 2 * np.sqrt(1 + odds), POWERS_OF_FOUR[:3]), sizes[:, None])
        if isinstance(prior, GeneralPrior):
            return log_likelihood_average(prior, log_likelihood, self.effect(peak, sizes), effects)
        substitution = substitution_for(prior)
        # A large study can pull the integrand hundreds of SDs from a normal prior, beyond that prior's own panels.
        positions = substitution.position(effects.clip(prior.lower, prior.upper))
        positions = np.where(np.isfinite(positions), positions, substitution.edges[0])
        edges = np.hstack([np.tile(substitution.edges, (len(score), 1)), positions])
        return _log_integrate_posterior(substitution, log_likelihood, edges) - log_kernel_mass(prior)

    def critical_interval(self, log_k: Array, sizes: Sizes) -> CriticalInterval:
        """No score is below 0: if BF01 ≤ k holds even there, the interval is empty."""
        # k can be exactly the bound that BF01 tends to, where rounding alone would make a root.
        rows, log_k = np.arange(len(log_k)), log_k * (1 + 5e-11)

        def excess(y: Array, rows: Array) -> Array:
            return np.asarray(log_k[rows] - self.log_bf01(np.sinh(y), sizes[rows]))

        start = np.full(len(rows), math.asinh(math.sqrt(self.df1) + 2))
        roots = rising_roots(excess, rows, start, np.zeros(len(rows)), np.arcsinh(self.largest_score(sizes)))
        return CriticalInterval(np.full(len(rows), -np.inf), np.sinh(roots))

    def point_chance(self, effect: Array, interval: CriticalInterval, sizes: Sizes, inside: bool) -> Array:
        low, high = interval
        if not inside:
            return np.asarray(self._tail(effect, low, sizes, False) + self._tail(effect, high, sizes, True))
        chance = self._tail(effect, high, sizes, False)
        if (low > 0).any():
            # Subtract two small tails, never two large ones.
            from_above = self._tail(effect, low, sizes, True) - self._tail(effect, high, sizes, True)
            below = self._tail(effect, low, sizes, False)
            chance = np.where(below > 0.5, from_above, chance - below)
        return np.asarray(np.maximum(chance, 0))

    def _tail(self, effect: Array, score: Array, sizes: Sizes, upper: bool) -> Array:
        chance = ((score <= 0) == upper).astype(float)
        rows = np.flatnonzero((score > 0) & np.isfinite(score))
        df2, f_squared = self.df2(sizes)[rows], np.minimum(effect[rows], LARGEST_EFFECT) ** 2
        odds = score[rows] ** 2 / df2
        if self.test.random_predictors:
            chance[rows] = random_f_tail(odds, self.df1, df2, f_squared, upper=upper)
        else:
            chance[rows] = fixed_f_tail(odds, self.df1, df2, self.total(sizes)[rows] * f_squared, upper=upper)
        return np.asarray(chance)

    def significance_interval(self, tail: float, sizes: Sizes) -> CriticalInterval:
        """Like |t|, the score has both of a two-sided test's tails at its upper end."""
        a, df2 = self.df1 / 2, self.df2(sizes)
        critical = np.sqrt(df2 * betainccinv(a, df2 / 2, 2 * tail) / betaincinv(df2 / 2, a, 2 * tail))
        return CriticalInterval(-critical, critical)

    def _require_fixed_predictors(self, part: type[Part]) -> None:
        """With random ones, the share of the information that an earlier look had is a random matrix."""
        if self.test.random_predictors is not None:
            cause = f"{part.refusal.format(self.test.title)}, as only fixed predictors have one"
            raise UnsupportedError(cause, part.remedy)

    def continuation(self, design: Canonical, progress: Progress, looks: Sizes) -> Continuation:
        self._require_fixed_predictors(WithContinuation)

        def counts(size: Sizes) -> tuple[float, float]:
            return float(self.total(size)[0]), float(self.df2(size)[0])

        def passage(before: Sizes, now: Sizes, surprise: float) -> list[Leg]:
            totals, df2 = zip(counts(before), counts(now), strict=True)
            return f_passage(self.df1, totals, df2, surprise)

        study = RunningStudy(self, design, progress, looks)
        return study.by_moves(lambda size: f_law(self.df1, *counts(size)[::-1]), passage)

    def recursion(self, design: Canonical, finest: Sizes) -> Recursion:
        self._require_fixed_predictors(WithRecursion)
        law = _PredictiveByLook(self, design)
        chance = partial(self.chance_between, design)
        return ContinuousRecursion(self._steps, law.log_density, law.breakpoints, chance, least=0.0)

    def _steps(self, before: Sizes, now: Sizes) -> list[Step]:
        return f_steps(float(before.n[0] / now.n[0]), self.df1, float(self.df2(before)[0]), float(self.df2(now)[0]))


class _PredictiveByLook:
    """It keeps the law of the look that was last asked for."""

    def __init__(self, family: FFamily, design: Canonical) -> None:
        self._family, self._design = family, design
        self._latest: dict[float, Predictive] = {}

    def log_density(self, score: Array, size: Sizes) -> Array:
        return self._at(size).log_density(score)

    def breakpoints(self, size: Sizes) -> Array:
        return self._at(size).breakpoints()

    def _at(self, size: Sizes) -> Predictive:
        family, n = self._family, float(size.n[0])
        if n not in self._latest:
            self._latest = {n: Predictive(family, self._design, size, family.df1, float(family.df2(size)[0]))}
        return self._latest[n]


def _log_integrate_posterior(
    substitution: Substitution, log_likelihood: Callable[[Array, Array, bool], Array], edges: Array
) -> Array:
    """Most nodes carry no weight, so the likelihood's series is summed only at those that may."""
    highest = np.full(len(edges), -np.inf)

    def log_integrand(y: Array, rows: Array) -> Array:
        effects, log_prior = substitution.effect(y), substitution.log_kernel(y)
        rows = np.broadcast_to(rows, y.shape)
        result = log_prior + log_likelihood(effects, rows, True)
        np.maximum.at(highest, rows[:, 0], result.max(axis=1))
        kept = result > highest[rows] - 45
        result[kept] = log_prior[kept] + log_likelihood(effects[kept], rows[kept], False)
        return np.asarray(result)

    return log_integrate(log_integrand, edges)


def _log_jzs(odds: Array, df1: int, df2: Array, c: Array) -> Array:
    shape, log_c = (df1 + 1) / 2, np.log(c)
    log_unexplained, explained = -np.log1p(odds), odds / (1 + odds)
    # The prior cuts the integrand off below, and past every scale of the problem it falls as g^(−shape).
    first = log_c - math.log(2 * (NEGLIGIBLE + 10) + 4 * df1)
    widest = np.maximum(log_c, np.logaddexp(0, np.log1p(df2 / df1) - log_unexplained + log_of(explained)))
    step = float(gamma_step(1.15 * shape))
    counts = np.ceil((widest + 2 + NEGLIGIBLE / shape - first) / step)

    def log_term(index: Array, per_term: PerTerm) -> Array:
        u = per_term(first) + step * index
        log_one_plus_g = np.logaddexp(0, u)
        shrunk = per_term(explained) * np.exp(u - log_one_plus_g)
        # log(1 − shrunk), by whichever form keeps its digits.
        left = np.where(
            shrunk < 0.5,
            np.log1p(-np.minimum(shrunk, 0.5)),
            np.logaddexp(0, u + per_term(log_unexplained)) - log_one_plus_g,
        )
        rest = per_term(log_c) - u
        return np.asarray((rest - np.exp(rest) - df1 * log_one_plus_g - (df1 + per_term(df2)) * left) / 2)

    return ragged_log_sum(counts, log_term) + math.log(step / math.sqrt(2 * math.pi))
