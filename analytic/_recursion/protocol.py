"""The protocol of the sequential recursion.

The classical recursion carries the density of the running studies forwards, under one effect (Armitage, McPherson &
Rowe). Here that density is factored. The statistic is sufficient, so

    w(s) = Pr(no stop before this look | score s at this look)

does not depend on the effect. At the first look w = 1. At the next,

    w(s) = E[earlier w(S)·1{S goes on} | s],

under the law of the earlier score S given the later one, which `bridges` has. The chance of reaching a look with a
score in a region is the integral over it of w times the fixed-n predictive density. Only that density knows the
design prior.

References
----------
Armitage, McPherson & Rowe (1969). Repeated significance tests on accumulating data. JRSS A 132, 235–244.
"""

import math
from collections.abc import Sequence
from typing import Protocol, TypeAlias

import numpy as np

from analytic._support.checks import Array
from analytic.model.sizes import Sizes

#: Disjoint open intervals of scores.
Region: TypeAlias = Sequence[tuple[float, float]]
EVERYWHERE: Region = [(-math.inf, math.inf)]


def within(region: Region | Array, scores: Array) -> Array:
    """Which scores lie in a region, which may also be given as its ends in turn."""
    return np.asarray(np.ravel(region).searchsorted(scores) & 1 == 1)


class Recursion(Protocol):
    """The function w of one design, at the look that has been reached.

    A `Sequential` keeps its last one, and users pickle plans, so it holds no lambda or closure.
    """

    def begin(self, size: Sizes) -> None:
        """Go to the first look."""

    def advance(self, continuing: Region, size: Sizes) -> None:
        """Go to the next look, with the studies whose present score lies in `continuing`."""

    def chances(self, regions: Sequence[Region]) -> list[float]:
        """For each region, the probability of reaching the present look with a score in it."""
