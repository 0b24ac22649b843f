"""The estimate of the effect with its 95% confidence interval, which owes nothing to the priors.

An estimate with a standard error gets Wald's interval, and a family may have a formula of its own. Any other test of
one effect is inverted: the ends are the effects under which a statistic as extreme as the observed one has a chance of
2.5%. That gives the noncentral t and F intervals, Clopper and Pearson's, and the exact one for a correlation. The other
route checks it, by simulating studies at each end and counting those that are as extreme.
"""

import math
from statistics import NormalDist

import numpy as np

from analytic._support.checks import Array
from analytic.engine import CriticalInterval, OneEffectFamily, family_of, rising_roots
from analytic.model import Test
from analytic.model.sizes import check_one_size
from compare._families import presentation
from compare._families.intervals import TAIL, EffectEstimate, wald_interval
from compare._records.statement import Check
from compare._study.analysis.statistics import Statistic
from simulate.engine import Proportion, study_of

_STUDIES = 50_000
_FALSE_ALARM = 1e-7


def estimated_effect(test: Test, found: Statistic, seed: int) -> tuple[EffectEstimate, Check] | None:
    """None where the statistic gives no interval: an F may be too small for every effect, even 0."""
    checked = _estimated(test, found, seed)
    return checked if checked and checked[0].low < checked[0].high else None


def _estimated(test: Test, found: Statistic, seed: int) -> tuple[EffectEstimate, Check] | None:
    words = presentation(test)
    if test.own_code or found.value is None:
        return None
    if found.se:
        estimate = EffectEstimate(words.effect_in_words, found.value, *wald_interval(found.value, found.se))
        return estimate, Check.that(_has_se(estimate, found.se), "its ends give back the standard error")
    assert found.n
    if own := words.estimated_effect(found.value, found.n, found.n2 or found.n):
        return own, Check.none("it is from one formula alone")
    if not isinstance(family := family_of(test), OneEffectFamily):
        return None
    estimate = EffectEstimate(words.effect_in_words, *_inverted(family, test, found))
    return estimate, _simulated(test, found, estimate, seed)


def _has_se(estimate: EffectEstimate, se: float) -> bool:
    law, rounding = NormalDist(estimate.value, se), 4 * math.ulp(estimate.value)
    ends = zip((estimate.low, estimate.high), (law.inv_cdf(0.025), law.inv_cdf(0.975)), strict=True)
    return all(abs(end - quantile) <= 1e-9 * se + rounding for end, quantile in ends)


def _inverted(family: OneEffectFamily[Test], test: Test, found: Statistic) -> tuple[float, float, float]:
    """The ends are the effects under which a statistic as large, or as small, has a chance of 2.5%.

    Where no effect makes it that rare, the interval reaches the end of the effects' range.
    """
    sizes = check_one_size(test, found.n, found.n2).flat_with(np.zeros(1))[0]
    score, never = family.score(np.array([float(found.value)]), sizes), np.array([np.inf])
    centre, itself = family.signal_behind(score, sizes), 0.5 * test.is_discrete
    least, most = (family.signal(np.array([end]), sizes) for end in test.effect_range)

    def end(sign: int, within: CriticalInterval) -> Array:
        def excess(signal: Array, _: Array) -> Array:
            return sign * (family.point_chance(family.effect(signal, sizes), within, sizes, False) - TAIL)

        return rising_roots(excess, np.arange(1), centre, least, most).clip(least, most)

    low, high = end(1, CriticalInterval(-never, score - itself)), end(-1, CriticalInterval(score + itself, never))
    value, lower, upper = (float(family.effect(signal, sizes)[0]) for signal in (centre, low, high))
    return value, lower, upper


def _simulated(test: Test, found: Statistic, estimate: EffectEstimate, seed: int) -> Check:
    n, n2, rng = found.n or 0, found.n2 or found.n or 0, np.random.default_rng(seed)
    if n % 1 or n2 % 1:
        return Check.none("studies of this size cannot be simulated")
    are_right = True
    for side, end, edge in zip((1, -1), (estimate.low, estimate.high), test.effect_range, strict=True):
        drawn = study_of(test, n, n2).cohort(np.full(_STUDIES, end), rng, "summary").grow(n, n2).statistic
        beyond = Proportion(int(np.count_nonzero(side * drawn >= side * found.value)), _STUDIES)
        are_right &= not beyond.rejects(TAIL, _FALSE_ALARM) or (end == edge and beyond.value > TAIL)
    how = f"at each end, 2.5% of {_STUDIES:,} simulated statistics are as extreme as this one"
    is_at_edge = estimate.low in test.effect_range or estimate.high in test.effect_range
    return Check.that(are_right, how + (", or more where the effects' range ends" if is_at_edge else ""))
