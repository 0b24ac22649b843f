"""The checked inputs of a plan."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, Self

from analytic._support.call_budget import CallBudget
from analytic._support.checks import choice, non_negative, percent_hint, positive, probability, shown, whole
from analytic._support.limits import MAX_SEED
from analytic.engine import OTHERS_BY_KEY, check_false_evidence, check_spending, dial_of, hypotheses_of, null_design
from analytic.model import Point, Prior, Test
from analytic.model.by_look import Threshold
from analytic.model.families.base import check_design, check_test
from analytic.model.families.own_model import check_budget, is_black_box
from analytic.model.priors import others_of, truth_of
from analytic.model.sizes import check_looks, check_ratio, check_stages, second_group, staged_looks
from analytic.model.thresholds import check_constant_rule
from compare._families import presentation
from compare._families.z import with_unit_sd
from compare._records.direction import read_direction
from compare._records.scenario import SEARCH_SHARE, Scenario
from compare._records.scenario_checks import BUDGET_OR_REPLICATES
from compare._records.thresholds import mirrored, take_thresholds
from compare._records.units import read_units
from compare._records.values import about, plain_number, read_flag, read_value
from compare._run.implementation import FUNCTIONS, Implementation
from compare._run.workers import check_jobs
from compare._study.plan.aims import Aim, FindCap, FindEffect, FindSize, FindStages, aim_of
from simulate.engine import BLACK_BOX_EFFORT

_MOST_STAGES_MEANT = 12


class OnlySimulatedError(ValueError):
    """An exact answer was asked of a design that has none."""


@dataclass(frozen=True)
class Question:
    test: Test
    #: The test as it applies when H0 is true, where the outcome's variance differs there.
    null_test: Test
    design: Prior | None
    k1: Threshold | None
    k0: Threshold | None
    favours: str
    #: Whether the target holds for H0 under H0 as well. `favours` is then H1.
    both: bool = False
    #: Of an interval null's two ends, the one that the plan reports.
    edge: float | None = None
    n: float | None = None
    n2: float | None = None
    power: float | None = None
    looks: tuple[int, ...] | None = None
    #: How many equally spaced looks there are. Until their cap is known, there are no `looks`.
    stages: int | None = None
    ratio: float = 1
    hold: int | None = None
    method: str = "exact"
    data: Any = "summary"
    #: The rate that k1 is calibrated to. Until `calibrated` has done that, there is no k1.
    false_evidence: float | None = None
    spending: str | None = None
    #: The target for which n or the cap was found together with k1.
    power_reached: float | None = None
    design_sd: float = 0
    #: What the truth has beside a detectable effect, by the keys that were typed.
    others: dict[str, float] = field(default_factory=dict, hash=False)
    dropout: float = 0
    replicates: int | None = None
    #: For a user's own model, the functions that they gave.
    formulas: Implementation = field(default_factory=Implementation, hash=False)
    #: For a black box: what its routine may cost, and how much of that a search takes.
    budget: CallBudget | None = None
    search_share: float = SEARCH_SHARE
    seed: int = 0
    jobs: int = -1
    #: If not, only an exact solution will do.
    check: bool = True
    name: str = "Study plan"
    units: str | None = None
    direction: dict[str, str] = field(default_factory=dict, hash=False)
    #: The thresholds as they were typed, by their keys.
    typed: dict[str, Any] = field(default_factory=dict, hash=False)

    @classmethod
    def of(cls, test: Test, design: object, keys: dict[str, Any]) -> Self:
        keys, test = {key: value for key, value in keys.items() if value is not None}, check_test(test)
        own = _own_model_keys(test, keys)
        direction, units = read_direction(keys), read_units(keys.pop("units", None))
        if direction and (samples := presentation(test).samples) and samples.count == 1:
            raise ValueError("first and second name two groups, but this test has one sample")
        k1, k0, favours, typed = take_thresholds(keys)
        if "false_evidence" in keys or "spending" in keys:
            keys |= _calibration_keys(keys, k1)
            favours = "H1"
        elif k1 is None and k0 is None:
            raise ValueError("a threshold is needed: k (such as 1/10), or bf10 and bf01 (such as 10)")
        keys = {
            key: value
            if key in ("looks", "favours", "method", "data", "name", "seed", "spending", "jobs", "check")
            else plain_number(key, value)
            for key, value in keys.items()
        }
        favours = choice("favours", keys.pop("favours", favours), ("H1", "H0", "both"))
        if favours == "both":
            favours, keys["both"] = "H1", True
        keys |= _schedule_keys(test, keys)
        if not keys.keys() & {"looks", "stages", "false_evidence"}:
            k1, k0 = mirrored(k1, k0)
        null_test = test
        if "null_unit_sd" in keys:
            null_test = with_unit_sd(test, positive("null_unit_sd", keys.pop("null_unit_sd")))
        keys |= {
            "others": {key: keys.pop(key) for key in OTHERS_BY_KEY if key in keys},
            "direction": direction,
            "units": units,
            "typed": typed,
            "ratio": check_ratio(test, keys.get("ratio", 1)),
            "method": choice("method", keys.get("method", "exact"), ("exact", "normal")),
            "data": read_value("data", keys.get("data", "summary")),
            "jobs": check_jobs(keys.get("jobs", -1)),
            "check": _check_flag(keys.get("check", True)),
            "seed": whole("seed", keys.get("seed", 0), 0, MAX_SEED),
        }
        return cls(
            test,
            null_test,
            None if design is None else check_design(test, read_value("design", design)),
            k1,
            k0,
            favours,
            **keys,
            **own,
        )

    def __post_init__(self) -> None:
        if self.false_evidence is not None and self.k1 is None:
            replace(self, k1=0.1)  # The other inputs are checked before the calibration; any threshold serves for that.
            return
        self._check_aim()
        self._check_options()
        design = self.design or self.null_effect
        check_design(self.test, design)
        n, looks = self.n or max(1000, self.test.smallest_n), self.looks
        if self.stages and not looks:
            looks = staged_looks(self.test, n * self.stages, self.stages)
        self.scenario("", self.test, design, n=n, looks=looks, data=self.data)

    @property
    def aim(self) -> Aim:
        return aim_of(self.design, self.n, self.power, self.looks, self.stages)

    def _check_aim(self) -> None:
        if self.power is not None:
            probability("power", self.power)
        if isinstance(self.aim, FindEffect) and self.test.own_code:
            raise ValueError(_needs_formula("a detectable effect", self.test, "give a design, to find n or the power"))
        if isinstance(self.aim, FindEffect) and (self.favours == "H0" or self.method != "exact"):
            raise ValueError("a detectable effect is about evidence for H1, by the exact method")
        if self.both and not (isinstance(self.aim, FindSize | FindCap | FindStages) or self.power_reached):
            raise ValueError("favours both finds the n, or the cap, for a target: give power and design, and no n")
        if self.both and (self.k1 is None or self.k0 is None):
            raise ValueError("favours both needs a threshold for each hypothesis: give bf10 and bf01, or k")

    def _check_options(self) -> None:
        if not 0 <= self.dropout < 1:
            raise ValueError(
                f"dropout must be 0 or more and below 1, got {shown(self.dropout)}{percent_hint(self.dropout)}"
            )
        if non_negative("design_sd", self.design_sd) and not isinstance(self.aim, FindEffect):
            raise ValueError("design_sd goes with n and power, for a detectable effect; otherwise put it in design")
        if self.others and not isinstance(self.aim, FindEffect):
            key = min(self.others)
            raise ValueError(f"{key} goes with n and power, for a detectable effect; otherwise put it in design")
        if self.hold is not None and not isinstance(self.aim, FindSize):
            raise ValueError("hold goes with finding n for a target power")
        if self.n2 is not None and self.n is None:
            raise ValueError("n2 goes with n; to find unequal groups, use ratio")
        # The last step may be shorter, as in '20 to 95 by 10'.
        steps = {later - earlier for earlier, later in pairwise((self.looks or ())[:-1])}
        if isinstance(self.aim, FindCap) and len(steps) > 1:
            raise ValueError("to find a cap, looks must have equal steps, as in '20 to 100 by 10'")

    @property
    def constant_thresholds(self) -> tuple[float | None, float | None]:
        """k1 and k0 of a fixed n, or of a search for the cap."""
        reason = "that fixes the number of looks, so no cap can be found: leave out power"
        return check_constant_rule(self.k1, self.k0, reason) if self.k1 or self.k0 else (None, None)

    @property
    def k(self) -> float:
        """The threshold that the target is about."""
        k1, k0 = self.constant_thresholds
        k = k1 if self.favours == "H1" else k0
        if k is None:
            raise ValueError(f"favours is {self.favours}, but there is no threshold for {self.favours}")
        return k

    @property
    def null_prior(self) -> Prior:
        """The truth under H0, averaged over its prior if it has one."""
        hypotheses = hypotheses_of(self.test)
        return self.null_effect if hypotheses.has_point_null else truth_of(hypotheses.h0, others_of(self.null_effect))

    @property
    def null_effect(self) -> Prior:
        if self.edge is not None:
            return truth_of(Point(self.edge), others_of(self.design))
        if self.design is None:
            # Any effect will do here, as H0 takes only the other parameters.
            return null_design(self.test, dial_of(self.test, **self.others).design_at(0.5, 0))
        return null_design(self.test, self.design)

    def require_simulation(self) -> None:
        """For a design that turns out to have no exact solution."""
        if not self.check:
            raise OnlySimulatedError(
                f"this sequential {self.test.title} has no exact solution, so its figures can only be simulated; "
                "leave out --no-check (in Python, check=False)"
            ) from None

    def stopping(self, looks: tuple[int, ...]) -> dict[str, Any]:
        """The keywords of either route's `sequential`."""
        return {"looks": looks, "k1": self.k1, "k0": self.k0, "ratio": self.ratio}

    def second_size(self, n: float) -> float | None:
        """The second group's size beside a first of n; None for equal groups or a single one."""
        second = second_group(n, self.ratio) if self.n2 is None else self.n2
        if second is None:
            return None
        return int(second) if float(second).is_integer() else float(second)

    def scenario(
        self, name: str, test: Test, design: Prior, side: str | None = None, *, looks: object = None, **keys: Any
    ) -> Scenario:
        """A scenario with this plan's allocation, method and thresholds. Without looks, it is about one side."""
        shared: dict[str, Any] = {
            "ratio": None if self.ratio == 1 else self.ratio,
            "method": self.method,
            "replicates": self.replicates,
        }
        if looks is not None:
            keys.pop("n", None)
            shared |= {"looks": looks, "k1": self.k1, "k0": self.k0}
        else:
            k = self.k if side is None else self.constant_thresholds[side == "H0"]
            shared |= {"k": k, "n2": self.n2} if "n" in keys else {"k": k, "hold": self.hold}
            shared["favours"] = (side or self.favours) if k == 1 else None
        return Scenario(test, design, name=name, **(shared | keys))


def _schedule_keys(test: Test, keys: dict[str, Any]) -> dict[str, Any]:
    if "stages" not in keys:
        try:
            return {"looks": check_looks(test, keys["looks"])} if "looks" in keys else {}
        except ValueError as error:
            raise ValueError(
                "; ".join([str(error), *stages_meant(str(keys["looks"]).strip(" []").split(","))])
            ) from None
    if "looks" in keys:
        raise ValueError("give looks or stages, not both")
    if ("n" in keys) == ("power" in keys):
        raise ValueError("stages needs either n, the cap, or power, to find the cap")
    stages = check_stages(keys["stages"])
    if "n" in keys:
        return {"stages": stages, "looks": staged_looks(test, keys["n"], stages), "n": None}
    if is_black_box(test):
        raise ValueError("each cap of stages would need new calls of a black box; give n, or looks with power")
    return {"stages": stages}


def stages_meant(looks: Sequence[object]) -> list[str]:
    """One small number is more often a count of looks than a size."""
    if len(looks) != 1 or not str(looks[0]).isdecimal() or not 2 <= int(str(looks[0])) <= _MOST_STAGES_MEANT:
        return []
    return [f"looks are sample sizes: for {looks[0]} equally spaced looks, give --stages {looks[0]} instead"]


def _own_model_keys(test: Test, keys: dict[str, Any]) -> dict[str, Any]:
    """They are taken out of `keys`."""
    formulas, budget = Implementation.of(keys.pop("implementation", None)), keys.pop("budget", None)
    if budget is not None and "replicates" in keys:
        raise ValueError(BUDGET_OR_REPLICATES)
    if budget is not None or is_black_box(test):
        budget = check_budget(test, BLACK_BOX_EFFORT.replicates if budget is None else budget, keys.get("hold"))
    if not test.own_code:
        if any(map(formulas.has, FUNCTIONS)) and not formulas.is_ours:
            raise ValueError(f"a plan for a {test.title} is by bfcheck's own formulas; to have others judged, use run")
        return {}
    if "false_evidence" in keys:
        raise ValueError(
            _needs_formula("false_evidence", test, "give the threshold; the plan shows its false evidence")
        )
    if not _check_flag(keys.get("check", True)):
        raise ValueError(_needs_formula("a plan without its check", test, "leave out --no-check (check=False)"))
    return {"formulas": Implementation({}) if formulas.is_ours else formulas, "budget": budget}


def _needs_formula(what: str, test: Test, remedy: str) -> str:
    return f"{what} needs a formula of bfcheck's, and the {test.title} has none; {remedy}"


def _calibration_keys(keys: dict[str, Any], k1: Threshold | None) -> dict[str, Any]:
    if "false_evidence" not in keys:
        raise ValueError("spending needs false_evidence: the rate to spend, such as 0.025")
    if k1 is not None:
        raise ValueError("false_evidence finds the threshold for H1, so leave out bf10, k1 and k; bf01 may stay")
    for key, only in (("favours", "H1"), ("method", "exact")):
        if str(keys.get(key, only)).lower() != only.lower():
            raise ValueError(f"false_evidence plans for evidence for H1, by the exact method; leave out {key}")
    if "spending" in keys and not keys.keys() & {"looks", "stages"}:
        raise ValueError("spending needs looks to spend the rate over, such as '20 to 100 by 20', or stages")
    checked: dict[str, Any] = {
        "false_evidence": check_false_evidence(plain_number("false_evidence", keys["false_evidence"]))
    }
    return checked | ({"spending": check_spending(keys["spending"])} if "spending" in keys else {})


def _check_flag(value: object) -> bool:
    with about("check"):
        return read_flag(value)
