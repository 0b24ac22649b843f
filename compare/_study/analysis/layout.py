"""What the user says about a file of observations."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple, Self

from analytic._support.checks import shown
from analytic._support.tables import Table, cell_text

_SINGLE_KEYS = ("group", "subject", "first", "second", "success", "count")
_LIST_KEYS = ("columns", "missing", "factors", "successes", "failures", "out_of", "sheets")
_FLAG_KEYS = ("running_totals", "independent")
LAYOUT_KEYS = (
    *_SINGLE_KEYS,
    *_LIST_KEYS,
    *_FLAG_KEYS,
    "where",
    "predictor_columns",
    "covariate_columns",
    "observations",
)
#: As `count`, this says that every row is one observation.
ONCE = "1"
FACTOR_LETTERS = "ABCDEF"


class Condition(NamedTuple):
    column: str
    value: str
    negated: bool


@dataclass(frozen=True)
class Layout:
    """Which columns hold what. Whatever is not given is worked out, if only one reading is possible."""

    columns: tuple[str, ...] = ()
    group: str | None = None
    subject: str | None = None
    first: str | None = None
    second: str | None = None
    success: str | None = None
    missing: tuple[str, ...] = ()
    where: tuple[Condition, ...] = ()
    factors: tuple[str, ...] = ()
    predictors: tuple[str, ...] = ()
    covariates: tuple[str, ...] = ()
    count: str | None = None
    successes: tuple[str, ...] = ()
    failures: tuple[str, ...] = ()
    out_of: tuple[str, ...] = ()
    #: None unless the user said whether they are.
    running_totals: bool | None = None
    sheets: tuple[str, ...] = ()
    independent: bool = False
    #: The observations, where they come as a data frame and not in a file.
    table: Table | None = None

    @classmethod
    def of(cls, keys: Mapping[str, Any]) -> Self:
        given: dict[str, Any] = {key: _text(keys[key]) for key in _SINGLE_KEYS if key in keys}
        given |= {key: _texts(keys[key]) for key in _LIST_KEYS if key in keys}
        given |= {key: _flag(key, keys[key]) for key in _FLAG_KEYS if key in keys}
        return cls(
            where=tuple(map(_condition, _texts(keys.get("where", ())))),
            predictors=_texts(keys.get("predictor_columns", ())),
            covariates=_texts(keys.get("covariate_columns", ())),
            table=keys.get("observations"),
            **given,
        )

    def refuse(self, analysis: str, *unsuited: str) -> None:
        """Refuse each of these fields that is given, by the name of its flag."""
        for key in unsuited:
            if getattr(self, key):
                flag = key if key in _SINGLE_KEYS else key.removesuffix("s")
                raise ValueError(f"--{flag} does not go with {analysis}")

    @property
    def count_column(self) -> str | None:
        return None if self.count == ONCE else self.count

    @property
    def has_totals(self) -> bool:
        """Whether the rows hold numbers of successes, and not outcomes."""
        return bool(self.successes or self.failures or self.out_of or self.running_totals)

    @property
    def named_columns(self) -> list[str]:
        values = [*self.columns, *self.factors, *self.predictors, *self.covariates]
        values += [*self.successes, *self.failures, *self.out_of]
        others = filter(None, (self.group, self.subject, self.count_column))
        return [*values, *others, *(one.column for one in self.where)]

    @property
    def named_factors(self) -> list[str]:
        return [*self.factors, *filter(None, [self.group])]

    @property
    def named_groups(self) -> list[str]:
        return [label for label in (self.first, self.second) if label is not None]


def _flag(key: str, given: object) -> bool:
    if given not in (True, False):
        raise ValueError(f"{key} must be true or false, got {shown(given)}")
    return bool(given)


def _texts(given: object) -> tuple[str, ...]:
    """One value or several, as the command line has them; ``{"wave": [1, 2]}`` is "wave=1" and "wave=2"."""
    if isinstance(given, Mapping):
        return tuple(f"{name}={text}" for name, values in given.items() for text in _texts(values))
    if isinstance(given, str) or not isinstance(given, Iterable):
        return (_text(given),)
    return tuple(map(_text, given))


def _text(given: object) -> str:
    """A value that was taken from a data frame, such as a date, must match its cell."""
    return cell_text(given) if isinstance(given, date) else str(given)


def _condition(text: str) -> Condition:
    left, sign, value = text.replace("==", "=", 1).partition("=")
    column = left.removesuffix("!").strip()
    if not sign or not column or column.endswith(("<", ">")):
        raise ValueError(f"where must be COLUMN=VALUE or COLUMN!=VALUE, as in wave=1, got {shown(text)}")
    return Condition(column, value.strip(), left.endswith("!"))
