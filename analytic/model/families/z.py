"""The z test, and the outcomes whose estimates it takes as normal."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from analytic._support.checks import Array, choice, moderate, positive, require
from analytic._support.expressions import number_text
from analytic.model.families.base import PER_GROUP, Test, setting
from analytic.model.statistic import Statistic


class Endpoint(NamedTuple):
    """What n counts for a row of Table 2 in Pawel & Held. Each route has the unit variance for itself."""

    counts: str
    has_two_groups: bool = False
    needs_sd: bool = False


OUTCOMES = {
    "mean": Endpoint("observations", needs_sd=True),
    "mean_difference": Endpoint(PER_GROUP, has_two_groups=True, needs_sd=True),
    "standardized_mean_difference": Endpoint(PER_GROUP, has_two_groups=True),
    "fisher_z": Endpoint("pairs"),
    "arcsine_difference": Endpoint(PER_GROUP, has_two_groups=True),
    "log_odds_ratio": Endpoint("events in total"),
    "log_hazard_ratio": Endpoint("events in total"),
    "log_rate_ratio": Endpoint("counted events in total"),
}


@dataclass(frozen=True, kw_only=True)
class ZTest(Test):
    """A test on a normally distributed estimate with variance ``unit_sd**2 / n``.

    Neither `unit_sd` nor `outcome` is needed for a Bayes factor from a standard error.

    Parameters
    ----------
    prior, null, alternative
        As in `Test`.
    unit_sd : float
        The standard error of an estimate from one effective observation.
    outcome : str
        In place of `unit_sd`: an outcome of Table 2 in Pawel & Held (2024), such as ``"log_odds_ratio"``.
    sd : float
        The SD of one observation, for the outcomes ``"mean"`` and ``"mean_difference"``.

    Examples
    --------
    >>> from analytic import Point
    >>> ZTest(Point(-6), outcome="mean_difference", sd=15).n_counts
    'observations per group'
    """

    unit_sd: float | None = setting(None, "number", "in place of an outcome, the standard error is this over √n.")
    outcome: str | None = setting(None, "text", f"one of {', '.join(OUTCOMES)}.")
    sd: float | None = setting(None, "number", "the SD of one observation, for mean and mean_difference.")
    family: ClassVar[str] = "z"
    takes_any_null: ClassVar[bool] = True
    statistic: ClassVar[Statistic] = Statistic("estimate", takes_standard_error=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("unit_sd", "sd"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, moderate(name, positive(name, getattr(self, name))))
        if self.outcome is not None:
            object.__setattr__(self, "outcome", choice("outcome", self.outcome, OUTCOMES))
            if self.unit_sd is not None:
                raise ValueError(f"give unit_sd or outcome, not both: {self.outcome!r} sets the unit SD")
        needs_sd = self.outcome is not None and OUTCOMES[self.outcome].needs_sd
        if needs_sd and self.sd is None:
            raise ValueError(f"the outcome {self.outcome!r} needs sd, the SD of one observation")
        if self.sd is not None and not needs_sd:
            raise ValueError("sd goes with the outcomes 'mean' and 'mean_difference' only; else use unit_sd")

    @property
    def n_counts(self) -> str:
        return OUTCOMES[self.outcome].counts if self.outcome else "effective observations"

    @property
    def has_two_groups(self) -> bool:
        return self.outcome is not None and OUTCOMES[self.outcome].has_two_groups

    @property
    def smallest_n(self) -> int:
        return 4 if self.outcome == "fisher_z" else 1

    @property
    def title(self) -> str:
        if self.outcome is None:
            return "z test" + (f" (unit SD {number_text(self.unit_sd)})" if self.unit_sd else "")
        sd = f", SD {number_text(self.sd)}" if self.sd else ""
        name = "Fisher's z" if self.outcome == "fisher_z" else self.outcome.replace("_", " ")
        return f"z test ({name}{sd})"

    def check_sizes(self, n: Array, n2: Array | None) -> None:
        """Any n will do that gives a positive precision."""
        if self.outcome is None and self.unit_sd is None:
            raise ValueError("a z test needs unit_sd or outcome to turn n into a standard error")
        require("n", n, n > self.smallest_n - 1, f"above {self.smallest_n - 1}")
