"""A truth: all that the data depend on, where that is more than one effect."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import ClassVar, NamedTuple

from analytic._support.checks import finite_array, moderate, number, positive, shown
from analytic._support.expressions import number_text
from analytic.model.priors.borrowed import Draws
from analytic.model.priors.cohens_f import FSquared, PartialEtaSquared
from analytic.model.priors.kinds import EffectPrior, as_prior, is_point, support
from analytic.model.priors.parametric import Point


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Truth:
    """A design prior for the effect, with values or priors for whatever else the data depend on.

    A test takes the others that its family declares, and may have defaults. A plain prior is a truth without others.

    Parameters
    ----------
    effect : float or Prior
    **others : float or Prior
        Their priors are independent of the effect's, and of each other.

    Examples
    --------
    >>> from analytic import Beta
    >>> print(Truth(0.5, control=Beta(30, 70)))
    truth(0.5, control=beta(30, 70))
    """

    family: ClassVar[str] = "truth"

    def __init__(self, effect: float | EffectPrior, **others: float | EffectPrior) -> None:
        given = {"effect": effect, **dict(sorted(others.items()))}
        vars(self).update({name: _number_or_prior(name, value) for name, value in given.items()})

    @property
    def effect(self) -> EffectPrior | None:
        """None where it only follows from the others."""
        return _as_point(vars(self)["effect"])

    @property
    def others(self) -> dict[str, EffectPrior]:
        return {name: _as_point(value) for name, value in self._given().items() if name != "effect"}

    @property
    def lower(self) -> float:
        return -math.inf if self.effect is None else self.effect.lower

    @property
    def upper(self) -> float:
        return math.inf if self.effect is None else self.effect.upper

    def _given(self) -> dict[str, float | EffectPrior]:
        return {name: value for name, value in vars(self).items() if value is not None}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Truth) and self._given() == other._given()

    def __hash__(self) -> int:
        return hash(tuple(self._given().items()))

    def __str__(self) -> str:
        texts = (f"{name}={number_text(v) if isinstance(v, float) else v}" for name, v in self._given().items())
        return f"{self.family}({', '.join(texts).removeprefix('effect=')})"

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in self._given().items())})"


@dataclass(frozen=True, repr=False)
class Rates(Truth):
    """A truth for a test of two proportions, as the rate in each arm.

    Parameters
    ----------
    treatment, control : float or Prior
        A rate above 0 and below 1, or a continuous prior within those. Two priors are independent.
    log_odds_ratio : float, optional
        In place of `treatment`: its log odds are the control's plus this. With 0, both arms share one rate.

    Examples
    --------
    >>> from analytic import Beta
    >>> print(Rates(0.45, Beta(30, 70)))
    rates(treatment=0.45, control=beta(30, 70))
    """

    treatment: float | EffectPrior | None = None
    control: float | EffectPrior | None = None
    log_odds_ratio: float | None = field(default=None, kw_only=True)
    family: ClassVar[str] = "rates"

    def __post_init__(self) -> None:
        if self.control is None or (self.treatment is None) == (self.log_odds_ratio is None):
            raise ValueError(
                "rates needs control, and either treatment or log_odds_ratio, as in rates(treatment=0.45, control=0.3)"
            )
        object.__setattr__(self, "control", _RATE.checked("control", self.control))
        if self.treatment is not None:
            object.__setattr__(self, "treatment", _RATE.checked("treatment", self.treatment))
        elif abs(ratio := number("log_odds_ratio", self.log_odds_ratio)) > 20:
            raise ValueError(f"log_odds_ratio must be from -20 to 20, got {shown(ratio)}")
        elif ratio == 0 and isinstance(self.control, float):
            object.__setattr__(self, "treatment", self.control)
            object.__setattr__(self, "log_odds_ratio", None)
        else:
            object.__setattr__(self, "log_odds_ratio", ratio)

    @property
    def effect(self) -> EffectPrior | None:
        return None if self.log_odds_ratio is None else Point(self.log_odds_ratio)

    @property
    def others(self) -> dict[str, EffectPrior]:
        return {name: prior for name, prior in super().others.items() if name != "log_odds_ratio"}

    @property
    def treatment_rate(self) -> EffectPrior | None:
        """None if it is tied to the control's."""
        return None if self.treatment is None else _as_point(self.treatment)

    @property
    def control_rate(self) -> EffectPrior:
        assert self.control is not None
        return _as_point(self.control)


@dataclass(frozen=True, repr=False)
class Means(Truth):
    """A truth for an `AnovaTest`, as the mean of each cell.

    Parameters
    ----------
    values : sequence of float
        The means, with the last factor changing fastest.
    sd : float
        The SD of one observation in any cell.
    correlation : float, optional
        Between any two of a participant's conditions. It is needed with factors within participants.

    Examples
    --------
    >>> print(Means([0, 0.2, 0.5], correlation=0.5))
    means([0, 0.2, 0.5], sd=1, correlation=0.5)
    """

    values: Sequence[float]
    sd: float = 1.0
    correlation: float | None = None
    family: ClassVar[str] = "means"

    def __post_init__(self) -> None:
        values = finite_array("each mean", self.values)
        if values.size < 2:
            raise ValueError(f"means needs a mean for each cell, as in means([0, 0.5]), got {shown(self.values)}")
        means = tuple(moderate("each mean", float(one) + 0.0, signed=True) for one in values.flat)
        object.__setattr__(self, "values", means)
        object.__setattr__(self, "sd", moderate("sd", positive("sd", self.sd)))
        if self.correlation is not None:
            object.__setattr__(self, "correlation", number("correlation", self.correlation))

    @property
    def effect(self) -> None:
        return None

    @property
    def others(self) -> dict[str, EffectPrior]:
        return {} if self.correlation is None else {"correlation": Point(self.correlation)}

    def __str__(self) -> str:
        correlation = "" if self.correlation is None else f", correlation={number_text(self.correlation)}"
        return f"means([{', '.join(map(number_text, self.values))}], sd={number_text(self.sd)}{correlation})"


class Other(NamedTuple):
    """Something beside the effect that a family's data depend on."""

    #: In words, as it follows "the".
    title: str
    #: None if it must be given.
    default: float | None = None
    least: float = -math.inf
    most: float = math.inf
    #: Values at which a plan also gives its answer, where that depends much on this guess.
    tried: tuple[float, ...] = ()

    def checked(self, name: str, given: object) -> float | EffectPrior:
        if given is None and self.default is None:
            raise ValueError(f"design needs {name}, the {self.title}, as in truth(0.5, {name}=...)")
        value = _number_or_prior(name, self.default if given is None else given)
        if isinstance(value, float) and not self.least < value < self.most:
            example = ", such as 0.3 for 30%" if (self.least, self.most) == (0, 1) else ""
            raise ValueError(f"{name} must be above {self.least:g} and below {self.most:g}{example}, got {value:g}")
        if not isinstance(value, float) and (value.lower < self.least or value.upper > self.most):
            bounds = f"lower={self.least:g} and upper={self.most:g}"
            raise ValueError(f"{name} must lie from {self.least:g} to {self.most:g}, got {value}; cut it with {bounds}")
        return value


_RATE = Other("rate", least=0, most=1)


def effect_of(design: EffectPrior | Truth) -> EffectPrior | None:
    return design.effect if isinstance(design, Truth) else design


def others_of(design: EffectPrior | Truth | None) -> dict[str, EffectPrior]:
    return design.others if isinstance(design, Truth) else {}


def truth_of(effect: EffectPrior, others: Mapping[str, float | EffectPrior]) -> EffectPrior | Truth:
    """Without others, that is the plain prior."""
    return Truth(effect, **others) if others else effect


def with_other(design: EffectPrior | Truth, name: str, value: float) -> EffectPrior | Truth:
    if isinstance(design, Truth) and fields(design):
        return replace(design, **{name: value})
    return truth_of(effect_of(design) or Point(0), {**others_of(design), name: value})


def _number_or_prior(name: str, given: object) -> float | EffectPrior:
    if isinstance(given, str):
        raise ValueError(
            f"{name} must be a number or a prior, got the text {shown(given)}; read it with parse_prior, or give the "
            'whole truth as text, as in "rates(0.45, beta(30, 70))"'
        )
    given = as_prior(given)
    if isinstance(given, Draws | Truth):
        raise ValueError(f"{name} must be a number or a continuous prior, got {given.family}(...); fit a prior to it")
    if not isinstance(given, EffectPrior):
        return number(name, given)
    # These stay as they are, for a test to refuse: an η² of repeated measures must not pass for Cohen's f.
    is_in_other_units = name == "effect" and isinstance(given, FSquared | PartialEtaSquared)
    return support(given)[0] if is_point(given) and not is_in_other_units else given


def _as_point(value: float | EffectPrior) -> EffectPrior:
    return Point(value) if isinstance(value, int | float) else value
