"""The 95% confidence intervals that have a formula of their own.

For two rates, the distances from each rate to the ends of its Wilson interval are added in quadrature. For partial η²,
the ends are the noncentralities λ at which the observed F is the 97.5% and the 2.5% point, as λ/(λ + df1 + df2 + 1).
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, fdtr, ncfdtr, ndtri, stdtrit

#: What a 95% interval leaves on each side.
TAIL = 0.025


class EffectEstimate(NamedTuple):
    #: As it follows "the".
    name: str
    value: float
    low: float
    high: float


def wald_interval(estimate: float, se: float) -> tuple[float, float]:
    margin = abs(se) * float(ndtri(1 - TAIL))
    return estimate - margin, estimate + margin


def rate_difference(treated: int, n: float, controls: int, n2: float) -> tuple[float, float, float]:
    """Newcombe's interval, from each rate's Wilson interval."""
    (first, low, high), (second, low2, high2) = _wilson(treated, n), _wilson(controls, n2)
    gap = first - second
    return gap, gap - math.hypot(first - low, high2 - second), gap + math.hypot(high - first, second - low2)


def _wilson(successes: int, n: float) -> tuple[float, float, float]:
    z, rate = float(ndtri(1 - TAIL)), successes / n
    centre, margin = successes + z**2 / 2, z * math.sqrt(successes * (1 - rate) + z**2 / 4)
    return rate, (centre - margin) / (n + z**2), (centre + margin) / (n + z**2)


def welch_margin(sd_ratio: float, n: float, n2: float) -> float:
    """In standard errors, with Satterthwaite's degrees of freedom."""
    share = 1 / (1 + sd_ratio**2 * n / n2)
    return float(stdtrit(1 / (share**2 / (n - 1) + (1 - share) ** 2 / (n2 - 1)), 1 - TAIL))


def partial_eta_squared(term: float, error: float, df1: float, df2: float) -> tuple[float, float, float]:
    """From two sums of squares, by the noncentralities that their F allows."""
    f = term / df1 / (error / df2)
    low, high = (_noncentrality(f, df1, df2, below) for below in (1 - TAIL, TAIL))
    return term / (term + error), low / (low + df1 + df2 + 1), high / (high + df1 + df2 + 1)


def _noncentrality(f: float, df1: float, df2: float, below: float) -> float:
    """SciPy's own inverse stops at 10,000, which a large study passes."""
    from scipy.optimize import brentq

    if fdtr(df1, df2, f) <= below:
        return 0.0
    # Beyond this, SciPy has no tail, and the numerator's noise is nothing beside the denominator's.
    if df1 * f > 1e8:
        return df1 * f * float(chdtri(df2, below)) / df2
    return float(brentq(lambda shift: np.nan_to_num(ncfdtr(df1, df2, shift, f)) - below, 1e-12, 8 * df1 * f + 50))
