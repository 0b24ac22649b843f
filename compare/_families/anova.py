"""The wording and the observations of ANOVA."""

import math
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from analytic._support.checks import Array
from analytic._support.display import listed
from analytic.engine import designs_of
from analytic.model import JZS, AnovaTest, Means, Prior
from analytic.model.priors import others_of
from analytic.model.sizes import allocated
from compare._families.base import ModelWords, Presentation
from compare._families.intervals import EffectEstimate, partial_eta_squared
from compare._families.samples import Samples

_COMPARISONS = {
    "matched": "the models that have it and its lower terms, but no higher term that contains it, with the same models "
    "without it",
    "top": "the full model with the same model without it",
    "all": "all hierarchical models that have it with all that do not",
}


class AnovaPresentation(Presentation[AnovaTest], family="anova"):
    effect_name = "effect size f"
    without_outlook = (
        "the data so far would have to update the effects of every term and the variance of every error at once, "
        "which bfcheck does not do; bfcheck plan gives the chances of the whole study, before any data"
    )
    implied_by = ("between", "within")
    references = ("rouder2012",)

    def hypotheses_in_words(self, in_words: Callable[[Prior], str]) -> str:
        test = self.test
        assert isinstance(test.prior, JZS)
        term = f"the {'main effect of' if len(test.term or '') == 1 else 'interaction'} {test.term}"
        models = f"The factors are {self._factors}. For {term}, we compare {_COMPARISONS[test.comparison]}."
        if len(test.levels) == 1:
            models = f"Under H0 the {test.levels[0]} means are equal; under H1 they differ."
        random = " and random slopes" if test.random_slopes else ""
        scale = f"with scale {test.random_scale:.4g}"
        people = f", and the intercepts{random} of the participants one {scale}" if test.within else ""
        return f"{models} Fixed effects have the JZS prior with scale {test.prior.scale:.4g}{people}."

    @property
    def _factors(self) -> str:
        kinds = ["between"] * len(self.test.between_levels) + ["within"] * len(self.test.within_levels)
        return listed(
            f"{name} ({levels} levels, {kind} participants)"
            for name, levels, kind in zip(self.test.terms, self.test.levels, kinds, strict=False)
        )

    def estimated_effect(self, statistic: Any, n: float, n2: float) -> EffectEstimate | None:
        test, term = self.test, str(self.test.term)
        stratum = "".join(name for name in term if name in test.strata[-1])
        df1, within = (math.prod(test.levels[ord(name) - ord("A")] - 1 for name in names) for names in (term, stratum))
        sums = statistic[test.terms.index(term)], statistic[len(test.terms) + test.strata.index(stratum)]
        if not sums[1]:
            return None
        df2 = test.equal_groups * (n - 1) * within
        return EffectEstimate(f"partial η² of {term}", *partial_eta_squared(*sums, df1, df2))

    def truth_in_words(self, design: Prior) -> str | None:
        if not isinstance(design, Means):
            return None
        correlation = "" if design.correlation is None else f" and a correlation of {design.correlation:.4g}"
        means = listed(f"{value:.4g}" for value in design.values)
        return f"the cell means are {means}, with an SD of {design.sd:.4g}{correlation}"

    def design_notes(self, design: Prior) -> list[str]:
        notes, conditions = [], math.prod(self.test.within_levels)
        if len(self.test.levels) > 1 and not isinstance(design, Means):
            notes.append(f"all terms but {self.test.term} are taken to be zero")
        elif len(self.test.levels) > 1:
            containing = " and any that contains it" if self.test.comparison == "all" else ""
            notes.append(
                f"under H0 the term {self.test.term}{containing} is taken out of the means, and the others stay"
            )
        if conditions > 1:
            within = f" of {listed(self.test.strata[-1])}" if len(self.test.levels) > 1 else ""
            notes.append(f"all of the participants are measured in each of the {conditions} conditions{within}")
        if conditions > 2:
            notes.append("the plan assumes that all pairs of conditions are equally correlated (sphericity)")
        return notes

    def design_in_other_units(self, design: Prior) -> str | None:
        if not (isinstance(design, Means) or others_of(design)):
            return None
        return f"f = {self._effect(design):.4g} for {self.test.term}, relative to the SD of one observation"

    def cell_means(self, design: Prior) -> tuple[Array, str]:
        if isinstance(design, Means):
            return np.reshape(
                design.values, self.test.levels
            ), f"The design's means; an observation's SD is {design.sd:.4g}."
        trends = [
            np.linspace(-1, 1, levels) if name in (self.test.term or "") else np.ones(levels)
            for name, levels in zip(self.test.terms, self.test.levels, strict=False)
        ]
        pattern, effect = reduce(np.multiply.outer, trends), self._effect(design)
        caption = f"One of many patterns with f = {effect:.4g}, in SDs of an observation. All have the same power."
        return effect * pattern / np.sqrt(np.mean(pattern**2)), caption

    def _effect(self, design: Prior) -> float:
        """At the centre of its prior."""
        return designs_of(self.test).design_path(design, allocated(self.test, [2], 1), 2).planned

    @property
    def samples(self) -> Samples:
        levels = self.test.levels
        return Samples(math.prod(levels), factors=levels, within=len(self.test.within_levels), any_sizes=True)

    @property
    def models(self) -> ModelWords:
        random = "participants and their slopes" if self.test.random_slopes else "participants"
        baseline = f"the model of {random if self.test.within else 'the mean'} alone"
        return ModelWords(str(self.test.term), _COMPARISONS[self.test.comparison], baseline)
