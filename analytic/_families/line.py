"""What z and t tests share: effects on the real line, and a score that is about gain × effect.

The *gain* is one over the standard error of the effect's estimate. The score is (Z + signal)/S, with S = 1 for a z
test. A normal design prior adds its variance to Z's, so the predictive law is that of a point, stretched by
√(1 + (gain·sd)²). Other design priors need the quadrature of `OneEffectFamily.chance`.
"""

from abc import abstractmethod
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np

from analytic._families.base import CriticalInterval
from analytic._families.one_effect import WithSignificanceInterval
from analytic._families.parts import WithRecursion
from analytic._numerics.mixture import RealLinePrior
from analytic._numerics.prior_averages import log_kernel_mass, substitution_for
from analytic._numerics.quadrature import POWERS_OF_FOUR, geometric_edges, log_integrate, log_of
from analytic._priors.forms import is_truncated, location_and_scale
from analytic._recursion.backward.bridges import Step
from analytic._recursion.backward.continuous import ContinuousRecursion
from analytic._recursion.protocol import Recursion
from analytic._support.checks import Array
from analytic.model.families.base import Test
from analytic.model.priors import Canonical, GeneralPrior, Normal, Point
from analytic.model.sizes import Sizes

T = TypeVar("T", bound=Test, covariant=True)


class LineFamily(WithSignificanceInterval[T], WithRecursion):
    @property
    @abstractmethod
    def reference(self) -> float:
        """The effect at which the score is centred."""

    @abstractmethod
    def gain(self, sizes: Sizes) -> Array:
        """The score's mean per unit of effect."""

    @abstractmethod
    def shifted_chance(self, shift: Array, interval: CriticalInterval, sizes: Sizes, inside: bool) -> Array:
        """The probability of the interval, or of its outside, at a given signal."""

    @abstractmethod
    def log_density(self, prior: RealLinePrior, score: Array, size: Sizes) -> Array:
        """The log density of scores under a prior, at one size."""

    @abstractmethod
    def log_shifted_density(self, score: Array, shift: Array, size: Sizes) -> Array:
        """The log density of scores at given signals, at one size."""

    def noise(self, score: Array, sizes: Sizes) -> Array:
        """About how far the signal may be from the score that it gave."""
        return np.ones(len(score))

    @abstractmethod
    def steps(self, before: Sizes, now: Sizes) -> list[Step]:
        """The law of the previous look's score given the present one, from the earlier look forwards."""

    def signal(self, effect: Array, sizes: Sizes) -> Array:
        return np.asarray(self.gain(sizes) * (effect - self.reference))

    def effect(self, signal: Array, sizes: Sizes) -> Array:
        return np.asarray(self.reference + signal / self.gain(sizes))

    def point_chance(self, effect: Array, interval: CriticalInterval, sizes: Sizes, inside: bool) -> Array:
        return self.shifted_chance(self.signal(effect, sizes), interval, sizes, inside)

    def chance(self, design: Canonical, interval: CriticalInterval, sizes: Sizes, inside: bool) -> Array:
        if not isinstance(design, Normal) or is_truncated(design):
            return super().chance(design, interval, sizes, inside)
        # A normal design prior only widens the score's normal noise.
        spread = np.hypot(1, self.gain(sizes) * design.sd)
        shift = self.signal(np.asarray(design.mean), sizes) / spread
        return self.shifted_chance(
            shift, CriticalInterval(interval.low / spread, interval.high / spread), sizes, inside
        )

    def recursion(self, design: Canonical, finest: Sizes) -> Recursion:
        breakpoints, chance = partial(self._breakpoints, design), partial(self.chance_between, design)
        return ContinuousRecursion(self.steps, self._predictive(design, finest), breakpoints, chance)

    def _breakpoints(self, design: Canonical, size: Sizes) -> Array:
        if isinstance(design, Point):
            return geometric_edges(self.signal(np.array([design.value]), size), 2, POWERS_OF_FOUR[:5]).ravel()
        if isinstance(design, GeneralPrior):
            return self.marked_signals(design, size)
        if not isinstance(design, RealLinePrior):
            ends = self.signal(np.array([design.lower, design.upper]), size)
            even = np.linspace(ends[0], ends[1], min(int(np.ptp(ends) / 6), 2000))
            return np.concatenate([even, geometric_edges(ends, 2, POWERS_OF_FOUR[:5]).ravel()])
        location, scale = location_and_scale(design)
        ends = np.array([location, design.lower, design.upper])
        centres = self.signal(ends[np.isfinite(ends)], size)
        wide = geometric_edges(centres[:1], np.hypot(2, self.gain(size) * scale), POWERS_OF_FOUR[:5])
        return np.concatenate([wide[0], geometric_edges(centres[1:], 2, POWERS_OF_FOUR[:5]).ravel()])

    def _predictive(self, design: Canonical, finest: Sizes) -> Callable[[Array, Sizes], Array]:
        """The score's log density under the design prior."""
        if isinstance(design, RealLinePrior):
            return partial(self.log_density, design)
        if isinstance(design, GeneralPrior):
            return partial(self._general_predictive, design)
        return partial(self._mixed_predictive, *self.discretised(design, finest))

    def _mixed_predictive(self, effects: Array, weights: Array, score: Array, size: Sizes) -> Array:
        density = np.zeros(len(score))
        for effect, weight in zip(effects, weights, strict=True):
            density += weight * np.exp(self.log_density(Point(effect), score, size))
        return log_of(np.maximum(density, 0))

    def _general_predictive(self, design: GeneralPrior, score: Array, size: Sizes) -> Array:
        """Effects more than 10 units of noise from a score add less than 1e-21 to its density, and are left out."""
        substitution = substitution_for(design)
        around = geometric_edges(score, self.noise(score, size), np.array([3, 10]))
        window = substitution.position(self.effect(around, size))
        edges = substitution.with_edges(window).clip(window[:, :1], window[:, -1:])

        def log_integrand(y: Array, rows: Array) -> Array:
            shift = self.signal(substitution.effect(y), size)
            return substitution.log_kernel(y) + self.log_shifted_density(score[rows], shift, size)

        return log_integrate(log_integrand, edges) - log_kernel_mass(design)
