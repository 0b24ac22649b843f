"""What every test describes: the two hypotheses, the statistic, what n counts, and which sizes it accepts."""

import math
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field, fields
from typing import Any, ClassVar, Literal

from analytic._support.checks import Array, choice, number, require, shown, suggestion
from analytic._support.errors import located
from analytic._support.expressions import number_text
from analytic._support.limits import MAX_SEARCHED_N
from analytic.model.interval import Interval
from analytic.model.prior_text import plain_null, plain_prior
from analytic.model.priors import (
    Cauchy,
    Draws,
    EffectPrior,
    GeneralPrior,
    Means,
    Normal,
    NormalMoment,
    Other,
    Point,
    Prior,
    StudentT,
    Truth,
    as_prior,
    is_point,
    others_of,
    support,
    truth_of,
)
from analytic.model.statistic import Statistic

PER_GROUP = "observations per group"
#: Each subclass of `Test` that names a `family`, by that name.
TEST_FAMILIES: dict[str, type["Test"]] = {}


def setting(default: Any, kind: Literal["number", "text", "prior", "flag"], help: str) -> Any:
    """A test's field. It becomes a key of scenario files, an option of the commands and a column of results.csv."""
    return field(default=default, metadata={"kind": kind, "help": help})


@dataclass(frozen=True)
class Test:
    """What all tests share.

    Parameters
    ----------
    prior : Prior
        The analysis prior: the effect's distribution under H1. Text is parsed, and a number is a point.
    null : float, Interval or Prior
        The effect under H0, an interval that splits `prior` into H0 and H1, or the effect's own prior under H0.
    alternative : "two-sided", "greater" or "less"
        A one-sided alternative cuts `prior` at the null.

    Attributes
    ----------
    family : str
        The test's name in scenario files.
    n_counts : str
        What the sample size n counts.
    """

    #: It is a `Prior` once the test is made. `Any` lets a type checker pass text and numbers on the way in.
    prior: Prior | Any
    _: KW_ONLY
    null: float | Interval | Prior | Any = 0.0
    alternative: str = "two-sided"

    __test__ = False  # Not for pytest to collect.
    family: ClassVar[str]
    statistic: ClassVar[Statistic]
    effect_range: ClassVar[tuple[float, float]] = (-math.inf, math.inf)
    analysis_priors: ClassVar[tuple[type, ...]] = (Point, Normal, StudentT, NormalMoment, Cauchy)
    #: Kinds of prior that mean nothing for any other family.
    _own_priors: ClassVar[tuple[type, ...]] = ()
    #: What the data depend on beside the effect, by its name in a `Truth`.
    others: ClassVar[Mapping[str, Other]] = {}
    allows_real_n: ClassVar[bool] = True
    is_discrete: ClassVar[bool] = False
    #: Whether the null may be an interval, or a prior that overlaps the analysis prior.
    takes_any_null: ClassVar[bool] = False

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        if "family" in vars(cls):
            TEST_FAMILIES[cls.family] = cls

    def __post_init__(self) -> None:
        alternative = choice("alternative", self.alternative, ("two-sided", "greater", "less"))
        object.__setattr__(self, "alternative", alternative)
        self._read_priors()
        if isinstance(self.null, Interval):
            self._check_interval(self.null)
            return
        if isinstance(self.null, Prior):
            self._check_hypothesis("null", self.null)
            if is_point(self.null):
                object.__setattr__(self, "null", support(self.null)[0])
        else:
            object.__setattr__(self, "null", number("null", self.null))
        self._check_hypothesis("prior", self.prior)
        self._check_against_null(self.null if isinstance(self.null, Prior) else Point(self.null))

    def _read_priors(self) -> None:
        """Each may be given as a number or as text."""
        for item in fields(self):
            if item.name in ("prior", "null") or item.metadata.get("kind") == "prior":
                with located(item.name):
                    read = plain_null if item.name == "null" else plain_prior
                    object.__setattr__(self, item.name, read(getattr(self, item.name)))

    @property
    def n_counts(self) -> str:
        """What the sample size n counts."""
        return "observations"

    @property
    def has_two_groups(self) -> bool:
        """For validation and wording. Each route counts the groups for itself."""
        return False

    @property
    def equal_groups(self) -> int:
        """How many groups have n observations each, where they cannot differ. For wording only."""
        return 1

    @property
    def own_code(self) -> tuple[Callable[..., Any], ...]:
        """The user's functions that make up the model. A test that has any has no formulas of ours."""
        return ()

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any]) -> "Test":
        allowed = [item.name for item in fields(cls)]
        for name in settings:
            if name not in allowed:
                raise ValueError(f"a {cls.family} test has no {name}; it takes {', '.join(allowed)}")
        if "prior" not in settings:
            raise ValueError("prior is needed: the analysis prior, such as 'cauchy(0, 0.707)'")
        return cls(**settings)

    def check_statistics(self, values: Array, n: Array, n2: Array) -> None:
        """Refuse values that the statistic cannot have at these sizes."""

    def check_looks(self, looks: tuple[int, ...]) -> None:
        """Refuse rising sizes that one study cannot pass through."""

    @property
    def smallest_n(self) -> int:
        return 1

    @property
    def title(self) -> str:
        return f"{self.family} test"

    def check_sizes(self, n: Array, n2: Array | None) -> None:
        """Refuse sizes that are too small to give the statistic. `n2` is given only where two groups differ."""
        if n2 is None:
            require("n", n, n >= self.smallest_n, f"at least {self.smallest_n} for a {self.title}")
        else:
            require("n", n, n >= 1, "at least 1")
            require("n2", n2, n2 >= 1, "at least 1")

    def largest_searched_n(self, ratio: float) -> int:
        """No search for a sample size goes further."""
        return MAX_SEARCHED_N

    def check_design(self, design: object) -> Prior:
        """The design in its one form: a `Truth` with every one of `others`, or without any the effect's prior."""
        truth = design if isinstance(design, Truth) else None
        if isinstance(truth, Means):
            raise ValueError(f"design cannot be {truth} here: cell means are a design prior for the test anova")
        given = others_of(truth)
        for name in sorted(given.keys() - self.others.keys()):
            homes = [kind.family for kind in TEST_FAMILIES.values() if given.keys() & kind.others.keys()]
            hint = f"; it is a design prior for the test {homes[0]}" if homes else suggestion(name, self.others)
            raise ValueError(f"design cannot be {design}, as the truth of a {self.family} test has no {name}{hint}")
        effect = self._check_effects("design", truth.effect if truth else design)
        return truth_of(effect, {name: other.checked(name, given.get(name)) for name, other in self.others.items()})

    @property
    def prior_of_effect(self) -> Prior:
        """The analysis prior, on the scale of `null`."""
        return self.prior

    def _check_hypothesis(self, name: str, prior: Prior) -> None:
        self._check_effects(name, prior)
        if isinstance(prior, Draws):
            raise ValueError(f"{name} cannot be draws: they serve as a design prior only")
        if not is_point(prior) and not isinstance(prior, self.analysis_priors) and not isinstance(prior, GeneralPrior):
            allowed = ", ".join(kind.family for kind in self.analysis_priors)  # type: ignore[attr-defined]
            raise ValueError(
                f"{name} of a {self.family} test must be one of {allowed}, uniform or scipy.NAME, got {prior}"
            )

    def _check_interval(self, null: Interval) -> None:
        if not self.takes_any_null:
            raise ValueError(f"null of a {self.family} test cannot be an interval, got {null}; give a number")
        self._check_hypothesis("prior", self.prior)
        null.check_splits(self.prior, self.alternative)

    def _check_against_null(self, null: Prior) -> None:
        (null_low, null_high), (low, high) = support(null), support(self.prior)
        reaches_above, reaches_below = high > null_high or low >= null_high, low < null_low or high <= null_low
        if not {"greater": reaches_above, "less": reaches_below, "two-sided": True}[self.alternative]:
            raise ValueError(f"alternative {self.alternative!r} leaves nothing of the prior {self.prior}")
        least, most = self.effect_range
        for name, prior in (("null", null), ("prior", self.prior)):
            if is_point(prior) and not least < support(prior)[0] < most:
                raise ValueError(f"{name} must be above {least:g} and below {most:g}, got {prior}")
        overlaps = not is_point(null) and self.alternative == "two-sided" and low < null_high and high > null_low
        if overlaps and not self.takes_any_null:
            raise ValueError(
                f"null of a {self.family} test may be a prior only on the other side of the analysis prior, but "
                f"{self.null} and {self.prior} overlap; cut them with lower= and upper="
            )

    def _check_effects(self, name: str, prior: object) -> EffectPrior:
        """Check that `prior` is a distribution of effects that this test can have."""
        if not isinstance(prior, EffectPrior):
            raise ValueError(f"{name} must be a prior such as Point(0.5) or Normal(0, 1), got {shown(prior)}")
        for kind in TEST_FAMILIES.values():
            if isinstance(prior, kind._own_priors) and not isinstance(prior, self._own_priors):  # noqa: SLF001
                raise ValueError(f"{name} cannot be {prior}, which is for test {kind.family!r}, not {self.family!r}")
        (low, high), (least, most) = support(prior), self.effect_range
        if low < least or high > most:
            hint = "" if is_point(prior) else "; a continuous prior can be cut with lower= and upper="
            got = shown(low) if is_point(prior) else shown(prior) if isinstance(prior, Draws) else prior
            raise ValueError(f"{name} must lie from {least:g} to {most:g} for a {self.family} test, got {got}{hint}")
        return prior

    def settings(self) -> dict[str, str | float]:
        """The arguments as a scenario file writes them."""
        values = {item.name: getattr(self, item.name) for item in fields(self)}
        return {
            name: str(value) if isinstance(value, Interval | Prior) else value
            for name, value in values.items()
            if value is not None
        }

    def __str__(self) -> str:
        null = self.null if isinstance(self.null, Interval | Prior) else number_text(self.null)
        side = "" if self.alternative == "two-sided" else f", {self.alternative}"
        return f"{self.title}, prior {self.prior}{side}, null {null}"


def check_test(test: object) -> Test:
    if not isinstance(test, Test):
        names = ", ".join(kind.__name__ for kind in TEST_FAMILIES.values())
        raise ValueError(f"test must be one of {names}, got {shown(test)}")
    return test


def check_design(test: object, design: object) -> Prior:
    """Validate a test with its design prior."""
    return check_test(test).check_design(as_prior(design))
