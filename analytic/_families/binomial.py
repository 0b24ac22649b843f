"""The binomial test. Its score is the number of successes; a critical interval's ends lie between counts.

With x successes in n trials, a Beta(a, b) prior gives a sequence the marginal likelihood B(a + x, b + n − x)/B(a, b).
Bounds multiply it by the posterior's mass between them over the prior's. Critical counts are found by bisection.
Binomial tails are incomplete beta functions, and under a beta design prior the count is beta-binomial. The signal is
2√n·asin √p, the transformation that stabilises the variance.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np
from scipy.special import betainc, betaincc, betaln, log_expit, logit, xlog1py, xlogy

from analytic._families.base import CriticalInterval
from analytic._families.one_effect import OneEffectFamily
from analytic._families.parts import WithContinuation, WithEstimator, WithRecursion
from analytic._numerics.chi import log_gamma_integral
from analytic._numerics.estimates import Estimate
from analytic._numerics.prior_averages import beta_edges
from analytic._numerics.quadrature import log_integrate, log_of
from analytic._numerics.roots import first_integer
from analytic._priors.forms import is_truncated
from analytic._recursion.backward.counts import MOST_TRIALS, CountRecursion
from analytic._recursion.forward.continuation import Continuation, RunningStudy, by_increments
from analytic._recursion.protocol import Recursion
from analytic._support.checks import Array
from analytic.model.families import BinomialTest
from analytic.model.priors import Beta, Canonical, Density, Point
from analytic.model.progress import Progress
from analytic.model.sizes import Sizes

_ENUMERATED_UP_TO = 1_500
_MOST_KEPT = 10_000


class BinomialFamily(OneEffectFamily[BinomialTest], WithRecursion, WithContinuation, WithEstimator, family="binomial"):
    def estimate(self, samples: Sequence[Array], against: float) -> Estimate:
        return Estimate(int(np.count_nonzero(samples[0])))

    def signal(self, effect: Array, sizes: Sizes) -> Array:
        return np.asarray(2 * np.sqrt(sizes.n) * np.arcsin(np.sqrt(effect)))

    def effect(self, signal: Array, sizes: Sizes) -> Array:
        return np.asarray(np.sin((signal / (2 * np.sqrt(sizes.n))).clip(0, math.pi / 2)) ** 2)

    def typical_score(self, effect: Array, sizes: Sizes) -> Array:
        return np.asarray(effect * sizes.n)

    def signal_behind(self, score: Array, sizes: Sizes) -> Array:
        return self.signal((score / sizes.n).clip(0, 1), sizes)

    def score(self, statistic: Array, sizes: Sizes) -> Array:
        return statistic

    def statistic(self, score: Array, sizes: Sizes) -> Array:
        return score

    def log_ratio(self, prior: Point | Density, score: Array, sizes: Sizes) -> Array:
        null, failures = self.hypotheses.boundary, sizes.n - score
        if isinstance(prior, Point):
            change = prior.value - null
            return np.asarray(score * math.log1p(change / null) + failures * math.log1p(-change / (1 - null)))
        if isinstance(prior, Beta):
            return _log_beta_ratio(prior, score, failures, null)
        # Searches for thresholds and critical counts come back to the same few counts thousands of times.
        known = self._integrated[prior]
        keys = list(zip(score.tolist(), sizes.n.tolist(), strict=True))
        if len(known) > _MOST_KEPT:
            known.clear()
        if missing := list(dict.fromkeys(key for key in keys if key not in known)):
            counts, n = np.array(missing).T
            known.update(zip(missing, self._log_general_ratio(prior, counts, Sizes(n, n)).tolist(), strict=True))
        return np.array([known[key] for key in keys])

    @cached_property
    def _integrated(self) -> dict[Density, dict[tuple[float, float], float]]:
        return defaultdict(dict)

    def _log_general_ratio(self, prior: Density, score: Array, sizes: Sizes) -> Array:
        null, failures = self.hypotheses.boundary, sizes.n - score

        def log_likelihood(p: Array, rows: Array) -> Array:
            return _log_power(score[rows], p, null, p - null) + _log_power(failures[rows], 1 - p, 1 - null, null - p)

        return self.log_averaged(prior, log_likelihood, score, sizes)

    def critical_interval(self, log_k: Array, sizes: Sizes) -> CriticalInterval:
        rows, n = np.arange(len(log_k)), sizes.n
        none = np.zeros(len(rows))

        def log_bf01(count: Array, rows: Array) -> Array:
            return self.log_bf01(count, sizes[rows])

        if side := self.hypotheses.side:
            valley = none if side > 0 else n
        else:
            valley = first_integer(lambda x, rows: log_bf01(x + 1, rows) <= log_bf01(x, rows), rows, none, n)
        low = first_integer(lambda x, rows: log_bf01(x, rows) > log_k[rows], rows, none, valley + 1)
        high = first_integer(lambda x, rows: log_bf01(x, rows) <= log_k[rows], rows, valley, n + 1)
        low = np.minimum(low, high)
        low, high = (np.where(end == 0, -np.inf, np.where(end > n, np.inf, end - 0.5)) for end in (low, high))
        return CriticalInterval(low, high)

    def point_chance(self, effect: Array, interval: CriticalInterval, sizes: Sizes, inside: bool) -> Array:
        (low, high), n = interval, sizes.n
        if not inside:
            return np.asarray(_tail(low, n, effect, above=False) + _tail(high, n, effect, above=True))
        upper = _tail(low, n, effect, above=True) - _tail(high, n, effect, above=True)
        lower = _tail(high, n, effect, above=False) - _tail(low, n, effect, above=False)
        return np.where(low > n * effect, upper, lower).clip(0)

    def chance(self, design: Canonical, interval: CriticalInterval, sizes: Sizes, inside: bool) -> Array:
        if not isinstance(design, Beta):
            return super().chance(design, interval, sizes, inside)
        chances = np.empty(len(sizes.n))
        if len(large := np.flatnonzero(sizes.n > _ENUMERATED_UP_TO)):
            chances[large] = super().chance(design, interval.at(large), sizes[large], inside)
        for row in np.flatnonzero(sizes.n <= _ENUMERATED_UP_TO):
            counts = np.arange(sizes.n[row] + 1)
            chosen = ((counts > interval.low[row]) & (counts < interval.high[row])) == inside
            chances[row] = _frequencies(design, counts[chosen], sizes.n[row]).sum()
        return chances

    def recursion(self, design: Canonical, finest: Sizes) -> Recursion:
        if isinstance(design, Point | Beta):
            return CountRecursion(partial(_frequencies, design))
        effects, weights = self.discretised(design, Sizes(*[np.minimum(finest.n, MOST_TRIALS)] * 2))
        return CountRecursion(partial(_mixed_frequencies, effects, weights))

    def continuation(self, design: Canonical, progress: Progress, looks: Sizes) -> Continuation:
        study = RunningStudy(self, design, progress, looks)
        failures = progress.n - study.score
        effects, weights = study.posterior(lambda p: xlogy(study.score, p) + xlog1py(failures, -p))
        frequencies = partial(_mixed_frequencies, effects, weights)
        return by_increments(lambda: CountRecursion(frequencies), progress, looks, study.score)


def _log_power(count: Array, chance: Array, reference: float, change: Array) -> Array:
    """count·log(chance/reference), where `change` is their difference."""
    return np.where(chance > reference / 2, xlog1py(count, change / reference), xlogy(count, chance / reference))


def _mixed_frequencies(effects: Array, weights: Array, counts: Array, n: float) -> Array:
    parts = (w * _frequencies(Point(p), counts, n) for p, w in zip(effects, weights, strict=True))
    return sum(parts, np.zeros(len(counts)))


def _frequencies(prior: Point | Beta, counts: Array, n: float) -> Array:
    """The binomial or beta-binomial probabilities of some counts in n trials."""
    log_choices = -math.log1p(n) - betaln(counts + 1, n - counts + 1)
    if isinstance(prior, Point):
        return np.asarray(np.exp(log_choices + xlogy(counts, prior.value) + xlog1py(n - counts, -prior.value)))
    return np.asarray(np.exp(log_choices - n * math.log(2) + _log_beta_ratio(prior, counts, n - counts, 0.5)))


def _log_beta_ratio(prior: Beta, successes: Array, failures: Array, reference: float) -> Array:
    """The log chance of a sequence of trials under a beta prior, over its chance at one proportion."""
    a, b = np.append(successes, 0) + prior.a, np.append(failures, 0) + prior.b
    # Stirling's form of the beta function, so that terms of the size of n cancel before they are rounded.
    total = a + b
    surplus = a - total * reference
    logs = log_gamma_integral(a) + log_gamma_integral(b) - log_gamma_integral(total)
    for count, share, lead in ((a, reference, surplus), (b, 1 - reference, -surplus)):
        change = lead / (total * share)
        logs += count * np.where(change > -0.5, np.log1p(change.clip(-0.5)), np.log(count / (total * share)))
    if is_truncated(prior):
        logs += _log_beta_mass(a, b, prior)
    return np.asarray(logs[:-1] - logs[-1])


def _log_beta_mass(a: Array, b: Array, prior: Beta) -> Array:
    """The log probability of beta distributions between the prior's bounds."""
    # Subtract on the side where both tails are small.
    mirrored = a / (a + b) < prior.lower
    first, second = np.where(mirrored, b, a), np.where(mirrored, a, b)
    larger = betainc(first, second, np.where(mirrored, 1 - prior.lower, prior.upper))
    mass = larger - betainc(first, second, np.where(mirrored, 1 - prior.upper, prior.lower))
    result = log_of(np.maximum(mass, 0))
    if len(lost := np.flatnonzero(mass < 1e-250 + 1e-3 * larger)):
        a, b = a[lost], b[lost]
        edges = beta_edges(a, b, logit(prior.lower), logit(prior.upper))
        integrals = log_integrate(lambda y, rows: a[rows] * log_expit(y) + b[rows] * log_expit(-y), edges)
        result[lost] = integrals - betaln(a, b)
    return result


def _tail(limit: Array, n: Array, p: Array, *, above: bool) -> Array:
    """The probability of a count above, or below, a limit that lies between counts."""
    result: Array = ((limit < n * p) == above).astype(float)
    # Hoeffding's bound puts the other tails below the smallest float.
    rows = (limit > 0) & (limit < n) & ((limit - n * p) ** 2 < 380 * n)
    count = limit[rows] + 0.5
    result[rows] = (betainc if above else betaincc)(count, n[rows] - count + 1, p[rows])
    return result
