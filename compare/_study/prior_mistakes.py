"""Priors that are valid, but were probably mistyped."""

import math

from analytic.model import Cauchy, Normal, Point, Prior, StudentT, Test
from compare._families import presentation
from compare._records.statement import Caution

# Ratios in use lie from about 0.4 up. Smaller positive numbers are ordinary logarithms.
_LEAST_RATIO = 0.4
# No standardized effect is expected to be this large.
_WIDEST_SCALE = 10


def mistaken_priors(test: Test, design: Prior | None = None) -> list[Caution]:
    return [*_typed_as_ratios(test, design), *_with_decimal_comma(test)]


def _with_decimal_comma(test: Test) -> list[Caution]:
    """cauchy(0,707) has the scale 707."""
    match test.prior:
        case Normal(_, scale) | Cauchy(_, scale) | StudentT(_, scale) if scale > _WIDEST_SCALE:
            if (effect := presentation(test).effect_in_words).startswith("standardized"):
                doubt = f"the prior's scale of {scale:g} is far beyond any real {effect}, which favours H0"
                return [Caution(f"{doubt}; if a decimal was meant, write it with a point")]
    return []


def _typed_as_ratios(test: Test, design: Prior | None) -> list[Caution]:
    if not presentation(test).effect_is_log_ratio:
        return []
    places: dict[float, list[str]] = {}
    for name, prior in (("the prior", test.prior), ("the design prior", design)):
        match prior:
            # What log() gives has more digits than anyone types.
            case Point(x) | Normal(x) | Cauchy(x) | StudentT(x) if _LEAST_RATIO <= x < 100 and x == round(x, 4):
                places.setdefault(x, []).append(name)
    effect = presentation(test).effect_in_words
    return [
        Caution(
            f"the {x:g} of {' and '.join(names)} is a {effect}, so a ratio of {math.exp(x):.3g}; "
            f"if a ratio of {x:g} was meant, write log({x:g})",
            "as_ratios",
        )
        for x, names in places.items()
    ]
