"""What follows for a family whose data depend on one effect, and come down to one statistic that orders them.

A family works on two scales. The *score* is its statistic, rescaled so that its noise is about 1 (a count stays a
count). The *signal* is the effect in the same units of noise: for a t test they are t and the non-centrality.
All methods take flat arrays of one length.

Power takes two steps, as in Pawel & Held: find the scores at which BF01 = k, then the probability beyond them, averaged
over the design prior. In an exponential family BF10 against a point null is a mixture of exponentials of the score, so
its log is convex. With H1 wholly to one side, a monotone likelihood ratio makes it monotone. Either way there are at
most two critical values, as there are for an interval null with H1 on both sides. A family whose Bayes factor has
another shape must override `critical_interval`. Priors that overlap are left to `_fixed.overlap`.

References
----------
Pawel & Held (2025). The American Statistician 79(3), 330–344.
"""

import math
from abc import abstractmethod
from typing import TypeVar

import numpy as np

from analytic._families.base import CriticalInterval, DesignPath, Family
from analytic._families.parts import WithSignificanceTest
from analytic._numerics.prior_averages import (
    centre_of,
    discrete_rule,
    log_kernel_mass,
    log_likelihood_average,
    log_quadrature_average,
    log_shares,
    substitution_for,
)
from analytic._numerics.quadrature import POWERS_OF_FOUR, LogIntegrand, geometric_edges, log_integrate, log_of
from analytic._numerics.roots import lowest_points, rising_roots
from analytic._priors.forms import canonical_design
from analytic._support.checks import Array
from analytic._support.errors import ConvergenceError
from analytic._support.parts import Part
from analytic.model.families.base import Test
from analytic.model.priors import Canonical, Density, Draws, Normal, Point, Prior
from analytic.model.sizes import Sizes

T = TypeVar("T", bound=Test, covariant=True)
# How far from log k a search for a critical value may leave log BF01.
_ROUNDING = 1e-12


class OneEffectFamily(Family[T], Part):
    """With four methods it has critical values, any design prior, any null, limits and boundaries by look."""

    refusal = "a {} has no critical values, as no one statistic orders its data"
    remedy = "use log_bf01"

    @abstractmethod
    def log_ratio(self, prior: Point | Density, score: Array, sizes: Sizes) -> Array:
        """The log marginal likelihood under `prior`, over the likelihood at one fixed reference effect.

        The reference is the null value wherever the null is a point.
        """

    @abstractmethod
    def point_chance(self, effect: Array, interval: CriticalInterval, sizes: Sizes, inside: bool) -> Array:
        """The probability of a score inside or outside the interval, given the effect."""

    @abstractmethod
    def signal(self, effect: Array, sizes: Sizes) -> Array:
        """The effect on a scale where the score's law changes little over one unit."""

    @abstractmethod
    def effect(self, signal: Array, sizes: Sizes) -> Array:
        """The inverse of `signal`."""

    def log_averaged(
        self, prior: Density, log_likelihood: LogIntegrand, score: Array, sizes: Sizes, width: Array | float = 1.0
    ) -> Array:
        """`log_ratio` for any prior, from log_likelihood(effects, rows). `width` is the likelihood's, in signal."""
        peak = self.signal_behind(score, sizes)
        edges = self.effect(geometric_edges(peak, 2.5 * width, POWERS_OF_FOUR[:4]), sizes[:, None])
        return log_likelihood_average(prior, log_likelihood, self.effect(peak, sizes), edges, window=edges[:, [2, -3]])

    def typical_score(self, effect: Array, sizes: Sizes) -> Array:
        """The score of a study whose estimate equals the effect."""
        return self.signal(effect, sizes)

    def signal_behind(self, score: Array, sizes: Sizes) -> Array:
        """The signal of the effect for which this score is typical."""
        return score

    def score(self, statistic: Array, sizes: Sizes) -> Array:
        """The score of a statistic. By default the statistic is an estimate of the effect."""
        return self.typical_score(statistic, sizes)

    def statistic(self, score: Array, sizes: Sizes) -> Array:
        """The inverse of `score`."""
        return self.effect(score, sizes)

    def largest_score(self, sizes: Sizes) -> Array:
        """How far from the null the search for a critical value goes."""
        return np.full(len(sizes.n), 1e60)

    def log_marginals(self, score: Array, sizes: Sizes) -> tuple[Array | float, Array]:
        """The log marginal likelihoods under H0 and under H1, up to a term that they share."""
        hypotheses = self.hypotheses
        under_h0 = 0.0 if hypotheses.has_point_null else self.log_ratio(hypotheses.h0, score, sizes)
        if hypotheses.split is None:
            return under_h0, self.log_ratio(hypotheses.h1, score, sizes)
        below, above = (
            share + self.log_ratio(part, score, sizes) for part, share in log_shares(hypotheses.h1, hypotheses.split)
        )
        return under_h0, np.logaddexp(below, above)

    def log_bf01(self, score: Array, sizes: Sizes) -> Array:
        """log BF01 at each score."""
        if self.hypotheses.are_identical:
            return np.zeros(len(score))
        under_h0, under_h1 = self.log_marginals(score, sizes)
        result = under_h0 - under_h1
        if not np.isfinite(result).all():
            raise ConvergenceError("the log Bayes factor is beyond the range of floating-point numbers")
        return result

    def critical_interval(self, log_k: Array, sizes: Sizes) -> CriticalInterval:
        """The scores outside which log BF01 ≤ log_k. The search runs in asinh of the distance from the null's score."""
        # k can be exactly the bound that BF01 tends to, where rounding alone would make a root.
        rows, log_k = np.arange(len(log_k)), log_k * (1 + 5e-11)
        origin = self.typical_score(np.full(len(rows), self.hypotheses.boundary), sizes)
        reach = np.arcsinh(self.largest_score(sizes))

        def excess(y: Array, rows: Array) -> Array:
            return np.asarray(log_k[rows] - self.log_bf01(origin[rows] + np.sinh(y), sizes[rows]))

        def root(side: int, rows: Array, least: Array) -> Array:
            start = np.maximum(least, np.where(log_k[rows] > 0, 0.0, 1.5))
            return rising_roots(lambda y, rows: excess(side * y, rows), rows, start, least, reach[rows])

        if side := self.hypotheses.side:
            critical, never = origin + side * np.sinh(root(side, rows, -reach)), np.full(len(rows), np.inf)
            return CriticalInterval(-never, critical) if side > 0 else CriticalInterval(critical, never)
        valley = np.zeros(len(rows))
        depth = excess(valley, rows)
        if len(unsure := rows[depth >= 0]):
            valley[unsure] = lowest_points(excess, unsure, reach[unsure])
            depth[unsure] = excess(valley[unsure], unsure)
        low, high = origin.copy(), origin.copy()
        if len(dips := rows[depth < 0]):
            above = root(1, dips, valley[dips])
            # Under a symmetric prior, one evaluation shows that the other root is the mirror image.
            below, is_mirrored = above.copy(), np.isfinite(above) & (above > np.abs(valley[dips]))
            if is_mirrored.any():
                is_mirrored[is_mirrored] = np.abs(excess(-above[is_mirrored], dips[is_mirrored])) < _ROUNDING
            if len(others := dips[~is_mirrored]):
                below[~is_mirrored] = root(-1, others, -valley[others])
            low[dips], high[dips] = origin[dips] - np.sinh(below), origin[dips] + np.sinh(above)
        return CriticalInterval(low, high)

    def chance(self, design: Canonical, interval: CriticalInterval, sizes: Sizes, inside: bool) -> Array:
        """The predictive probability of a score inside or outside the interval."""
        if isinstance(design, Point):
            return self.point_chance(np.full(len(sizes.n), design.value), interval, sizes, inside)
        if isinstance(design, Draws):
            chances = np.empty(len(sizes.n))
            for row in range(len(chances)):
                effects, weights = self.discretised(design, sizes[row : row + 1])
                same = np.full(len(effects), row)
                chances[row] = (weights * self.point_chance(effects, interval.at(same), sizes[same], inside)).sum()
            return chances
        substitution = substitution_for(design)

        def log_chance(y: Array, rows: Array) -> Array:
            rows = np.broadcast_to(rows, y.shape).ravel()
            chances = self.point_chance(substitution.effect(y).ravel(), interval.at(rows), sizes[rows], inside)
            # Subnormal chances, as of t < −1e9 at 38 degrees of freedom, move in steps that no quadrature can follow.
            return log_of(np.maximum(chances, 0) + 1e-307).reshape(y.shape)

        breakpoints = [
            geometric_edges(self.signal_behind(np.where(np.isfinite(end), end, 0), sizes), 2, POWERS_OF_FOUR[:8])
            for end in interval
            if np.isfinite(end).any()
        ]
        effects = self.effect(np.hstack([np.empty((len(sizes.n), 0)), *breakpoints]), sizes[:, None])
        return np.asarray(np.exp(log_quadrature_average(design, log_chance, substitution.position(effects))))

    def chance_between(self, design: Canonical, low: float, high: float, size: Sizes) -> float:
        """`chance` of one interval at one size."""
        return float(self.chance(design, CriticalInterval(np.array([low]), np.array([high])), size, True)[0])

    def discretised(self, design: Density | Draws, size: Sizes) -> tuple[Array, Array]:
        """Effects and weights that stand in for a bounded design prior, up to one sample size."""
        return discrete_rule(design, lambda effect: self.signal(effect, size), lambda s: self.effect(s, size))

    def marked_signals(self, design: Density, size: Sizes) -> Array:
        """A kink, a jump or a narrow mode of the prior is an edge of its panels; the noise spreads it a little."""
        substitution = substitution_for(design)
        edges = substitution.edges
        masses = log_integrate(lambda y, _: substitution.log_kernel(y), np.column_stack([edges[:-1], edges[1:]]))
        matters = masses > log_kernel_mass(design) - 25
        signals = self.signal(substitution.effect(np.r_[edges[:-1][matters], edges[1:][matters]]), size)
        return np.unique(geometric_edges(4 * np.round(signals / 4), 8, np.ones(1)))

    def design_path(self, design: Prior, size: Sizes, count: int) -> DesignPath:
        """In equal steps of the signal."""
        hypotheses, planned = self.hypotheses, centre_of(canonical_design(self.test, design))
        origin = self.signal(np.array([hypotheses.boundary]), size)[0]
        marks = self.signal(np.array([planned, hypotheses.boundary, *hypotheses.edges]), size) - origin
        if hypotheses.has_point_null:
            steps = np.linspace(0, math.copysign(max(1.8 * abs(marks[0]), 6), marks[0] or hypotheses.side or 1), count)
        else:  # Evidence for H0 comes from within it, and H1 may lie beyond either end.
            steps = np.linspace(marks.min() - 5, marks.max() + 5, max(count, 17))
        effects = np.unique(self.effect(origin + steps, size))
        return DesignPath(planned, effects, [Point(effect) for effect in effects])


class WithSignificanceInterval(OneEffectFamily[T], WithSignificanceTest):
    """The significance test rejects beyond two scores."""

    @abstractmethod
    def significance_interval(self, tail: float, sizes: Sizes) -> CriticalInterval | None:
        """The scores that cut off the probability `tail` on each side under H0.

        None where this null has no one standard test.
        """

    def significance_power(self, design: Prior, tail: float, side: int, size: Sizes) -> float | None:
        if not isinstance(design, Point | Normal) or (both_tails := self.significance_interval(tail, size)) is None:
            return None
        effect, never = design.value if isinstance(design, Point) else design.mean, np.array([np.inf])
        if not self.test.effect_range[0] < effect < self.test.effect_range[1]:
            return None
        interval = CriticalInterval(-never if side > 0 else both_tails.low, never if side < 0 else both_tails.high)
        return float(self.point_chance(np.array([effect]), interval, size, False)[0])
