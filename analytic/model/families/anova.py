"""ANOVA with factors between and within participants, as a comparison of models."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import combinations
from typing import ClassVar

from analytic._support.checks import Array, choice, moderate, positive, require, shown
from analytic.model.families.base import Test, setting
from analytic.model.families.factors import FACTOR_NAMES, read_levels, read_term, written_levels
from analytic.model.priors import (
    JZS,
    Draws,
    EffectPrior,
    FSquared,
    Means,
    Other,
    PartialEtaSquared,
    Point,
    Prior,
    Truth,
    is_point,
    others_of,
)
from analytic.model.statistic import Statistic

MOST_FACTORS, MOST_LEVELS, MOST_CELLS = 3, 12, 64
_LARGEST_N = 10**6
_CORRELATION = Other("correlation between repeated measures", least=-1, most=1, tried=(0.2, 0.5, 0.8))


@dataclass(frozen=True, kw_only=True)
class AnovaTest(Test):
    """The default Bayes factor of ANOVA, as in BayesFactor and JASP, for between, within and mixed designs.

    The factors are called A, B and C, those between participants first. n is the number of participants in each group.
    The statistic is the sum of squares of every term, and then of each error.

    Parameters
    ----------
    prior : JZS
        Each fixed term's effects, in orthonormal contrasts, are normal with a variance of their own.
    between, within : int or str
        The factors' levels, as in 3 or "2x3". Either may be left out.
    term : str
        The tested term, such as "B" or "AB". By default, the highest interaction.
    comparison : "matched", "top" or "all"
        The models with the term, all its lower terms and no higher term that contains it, against the same without it;
        the full model against that without the term; or all hierarchical models with it against all without.
    random_scale : float
        The scale of the prior on participants' effects; 1 by default.
    random_slopes : bool
        Whether participants also vary in every within term but the highest. True by default; False is `anovaBF`.

    References
    ----------
    Rouder, Morey, Speckman & Province (2012). Journal of Mathematical Psychology, 56, 356–374.

    Examples
    --------
    >>> test = AnovaTest(JZS(0.5), between=2, within=3)
    >>> test.title, test.statistic.parts
    ('test of AB in a 2x3 mixed ANOVA', ('A', 'B', 'AB', 'error', 'error of B'))
    """

    between: int | str | None = setting(None, "text", "the levels of the factors between participants: 2, or 2x3.")
    within: int | str | None = setting(None, "text", "the levels of the factors within participants.")
    term: str | None = setting(None, "text", "the same, with the factors between participants first.")
    comparison: str = setting("matched", "text", "the models to compare: matched (the default), top or all.")
    random_scale: float | None = setting(None, "number", "the prior scale of participants' effects. Default: 1.")
    random_slopes: bool | None = setting(None, "flag", "participants vary in within terms too. Default: true.")

    family: ClassVar[str] = "anova"
    statistic: ClassVar[Statistic] = Statistic("sums of squares")
    effect_range: ClassVar[tuple[float, float]] = (0.0, math.inf)
    analysis_priors: ClassVar[tuple[type, ...]] = (JZS,)
    _own_priors: ClassVar[tuple[type, ...]] = (JZS, FSquared)
    others: ClassVar[Mapping[str, Other]] = {"correlation": _CORRELATION}
    allows_real_n: ClassVar[bool] = False

    def __post_init__(self) -> None:
        self._read_priors()
        if not isinstance(self.prior, JZS) or self.prior != JZS(self.prior.scale):
            raise ValueError(f"prior of an ANOVA must be jzs(scale), uncut, such as jzs(0.5), got {self.prior}")
        if self.null not in (0, Point(0)) or self.alternative != "two-sided":
            raise ValueError("an ANOVA compares models with and without a term, so it takes no null or alternative")
        super().__post_init__()
        self._check_levels()
        settings = {
            "between": written_levels(self.between_levels),
            "within": written_levels(self.within_levels),
            "term": read_term(self.term, len(self.levels)),
            "comparison": choice("comparison", self.comparison, ("matched", "top", "all")),
            **self._random_settings(),
        }
        parts = (*self.terms, *(f"error of {stratum}" if stratum else "error" for stratum in self.strata))
        way_out = "One F does not determine this Bayes factor: give the file of observations, or the ANOVA table's sums"
        statistic = Statistic("sums of squares", parts, way_out=way_out)
        for name, value in (settings | {"statistic": statistic, "others": self._others()}).items():
            object.__setattr__(self, name, value)

    def _check_levels(self) -> None:
        if not self.levels:
            raise ValueError("an ANOVA needs between, within or both: the factors' levels, such as 3 or 2x3")
        if len(self.levels) > MOST_FACTORS or max(self.levels) > MOST_LEVELS or math.prod(self.levels) > MOST_CELLS:
            raise ValueError(
                f"an ANOVA can have at most {MOST_FACTORS} factors, {MOST_LEVELS} levels in each and {MOST_CELLS} "
                f"cells, got {written_levels(self.levels)}; between participants, the test f takes more"
            )

    def _random_settings(self) -> dict[str, object]:
        if self.random_slopes not in (None, True, False):
            raise ValueError(f"random_slopes must be true or false, got {shown(self.random_slopes)}")
        scale = (
            1.0 if self.random_scale is None else moderate("random_scale", positive("random_scale", self.random_scale))
        )
        # Those that make no difference to a design are left out, so that it has one form.
        return {
            "random_scale": scale if self.within_levels else None,
            "random_slopes": self.random_slopes in (None, True) if len(self.within_levels) > 1 else None,
        }

    def _others(self) -> dict[str, Other]:
        """Equal correlations among m conditions cannot be below −1/(m − 1)."""
        conditions = math.prod(self.within_levels)
        return {"correlation": _CORRELATION._replace(least=-1 / (conditions - 1))} if self.within_levels else {}

    def _check_against_null(self, null: Prior) -> None:
        """The null is at the edge of the effects, so every prior lies above it."""

    def _check_effects(self, name: str, prior: object) -> EffectPrior:
        if isinstance(prior, EffectPrior) and not is_point(prior) and not isinstance(prior, Draws) and prior.lower < 0:
            raise ValueError(f"{name} is on Cohen's f, which is never negative, got {prior}; cut it with lower=0")
        return super()._check_effects(name, prior)

    def check_design(self, design: object) -> Prior:
        """Cell means stay as they are. Any other design is Cohen's f of the tested term, with the other terms at 0."""
        effect = design.effect if isinstance(design, Truth) else design
        if self.within_levels and isinstance(effect, PartialEtaSquared):
            raise ValueError(
                f"design cannot be {effect}: a partial η² of repeated measures already has their correlation in it; "
                "give the cell means, as in means([0, 0.2, 0.5], sd=1, correlation=0.5), or Cohen's f relative to the "
                "SD of one observation, as in truth(0.25, correlation=0.5)"
            )
        correlation = others_of(design).get("correlation") if isinstance(design, Prior) else None
        if self.within_levels and isinstance(design, Prior) and not isinstance(correlation, Point):
            raise ValueError(
                f"design needs one number for the {_CORRELATION.title}, which moves n severalfold, as in "
                f"truth(0.25, correlation=0.5) or means([...], sd=1, correlation=0.5), got {design}"
            )
        if not isinstance(design, Means):
            return super().check_design(design)
        if len(design.values) != math.prod(self.levels):
            raise ValueError(
                f"design must have a mean for each of the {math.prod(self.levels)} cells of the {self.title}, with "
                f"the last factor changing fastest, got {len(design.values)}"
            )
        if self.within_levels:
            self.others["correlation"].checked("correlation", design.correlation)
        elif design.correlation:
            raise ValueError(f"design has a correlation, but the {self.title} has no factor within participants")
        return design if self.within_levels else replace(design, correlation=None)

    @property
    def between_levels(self) -> tuple[int, ...]:
        return () if self.between is None else read_levels("between", self.between)

    @property
    def within_levels(self) -> tuple[int, ...]:
        return () if self.within is None else read_levels("within", self.within)

    @property
    def levels(self) -> tuple[int, ...]:
        """Of A, B and C."""
        return self.between_levels + self.within_levels

    @property
    def terms(self) -> tuple[str, ...]:
        """The main effects and then the interactions, as in the statistic."""
        return _subsets(FACTOR_NAMES[: len(self.levels)])[1:]

    @property
    def strata(self) -> tuple[str, ...]:
        """The within factors of each error, as in the statistic. The first has none: it is between participants."""
        return _subsets(FACTOR_NAMES[len(self.between_levels) : len(self.levels)])

    @property
    def n_counts(self) -> str:
        return "participants per group" if self.between_levels else "participants"

    @property
    def equal_groups(self) -> int:
        return math.prod(self.between_levels)

    @property
    def smallest_n(self) -> int:
        return 2

    def largest_searched_n(self, ratio: float) -> int:
        return _LARGEST_N

    @property
    def title(self) -> str:
        if len(self.levels) == 1 and self.within_levels:
            return f"repeated-measures ANOVA of {self.within} conditions"
        if len(self.levels) == 1:
            return f"between-subjects ANOVA of {self.between} groups"
        kind = "between-subjects" if not self.within else "mixed" if self.between else "repeated-measures"
        return f"test of {self.term} in a {written_levels(self.levels)} {kind} ANOVA"

    def check_statistics(self, values: Array, n: Array, n2: Array) -> None:
        require("each sum of squares", values, values >= 0, "0 or more")
        errors = values[:, len(self.terms) :]
        require("each error's sum of squares", errors, errors > 0, "above 0")

    def __str__(self) -> str:
        settings = [
            *([f"comparison {self.comparison}"] if len(self.levels) > 1 else []),
            *([f"random scale {self.random_scale:g}"] if self.random_scale not in (None, 1) else []),
            *([f"{'with' if self.random_slopes else 'no'} random slopes"] if self.random_slopes is not None else []),
        ]
        return ", ".join([self.title, f"prior {self.prior}", *settings])


def _subsets(names: str) -> tuple[str, ...]:
    return tuple("".join(chosen) for size in range(len(names) + 1) for chosen in combinations(names, size))
