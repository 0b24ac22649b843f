"""The one table of keys. Scenarios, files, `plan`, `analyze`, the commands' options and results.csv all read it.

A test's own keys are not listed here: they are the fields of its class, each made with `setting`.
"""

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from functools import partial, wraps
from inspect import signature
from typing import Any, Literal, ParamSpec, TypeAlias, TypeVar

from analytic._support.call_budget import CallBudget
from analytic._support.checks import choice, non_negative, number, positive, probability, shown, suggestion, whole
from analytic._support.display import listed
from analytic._support.limits import MAX_REPLICATES
from analytic.model.families.base import TEST_FAMILIES
from analytic.model.sizes import METHODS
from compare._records.printed import Printed

Kind: TypeAlias = Literal[
    "number", "threshold", "claim", "text", "prior", "data", "looks", "flag", "seed", "pair", "list"
]
Place: TypeAlias = Literal["scenario", "plan", "analyze"]
P = ParamSpec("P")
R = TypeVar("R")

VERDICTS = ("error", "disagrees", "inconclusive", "unchecked", "measured", "unattainable", "agrees")
#: These keys say how precisely an answer is checked, and leave the question as it is.
PRECISION_KEYS = ("replicates", "budget", "tolerance", "relative_tolerance", "detect", "relative_detect", "sampling")


@dataclass(frozen=True)
class Key:
    name: str
    #: How its text is read. A claim is a number or NA.
    kind: Kind
    help: str
    places: tuple[Place, ...] = ("scenario",)
    #: For a key of a test, the families that have it.
    families: tuple[str, ...] = ()
    #: Validates a scenario's value, where that needs no other key.
    check: Callable[[str, object], object] | None = None
    #: On the command line: its names, if not just --name, and what stands for its value.
    flags: tuple[str, ...] = ()
    metavar: str | None = None

    @property
    def option(self) -> str:
        return self.flags[0] if self.flags else f"--{self.name.replace('_', '-')}"

    def as_options(self, value: object) -> list[str]:
        """The words that give it this value on a command line."""
        if isinstance(value, bool):
            return [self.option if value else f"--no-{self.option.removeprefix('--')}"]
        return [word for one in (value if isinstance(value, list) else [value]) for word in (self.option, str(one))]


def _text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise ValueError(f"{name} must be text, got {shown(value)}")
    return value


def _replicates(name: str, value: object) -> int:
    return whole(name, value, 1, MAX_REPLICATES)


def _calls(name: str, value: object) -> int:
    budget = CallBudget.of(value)
    if math.isfinite(budget.seconds):
        raise ValueError(
            f"{name} of a run must be a number of calls, so that it can be repeated; only plan takes a time"
        )
    return budget.calls


def _one_of(*options: str) -> Callable[[str, object], str]:
    return lambda name, value: choice(name, value, options)


_ALL: tuple[Place, ...] = ("scenario", "plan", "analyze")
_PLANNED: tuple[Place, ...] = ("scenario", "plan")
_STUDY: tuple[Place, ...] = ("plan", "analyze")
_claim = partial(Key, kind="claim")
_for_plan = partial(Key, places=("plan",))
_for_analyze = partial(Key, places=("analyze",))

_NAME = Key("name", "text", "A label, or the title of a plan's page.", _PLANNED, check=_text)
_SHARED_TEST_KEYS = (
    Key(
        "prior",
        "prior",
        "The effect under H1: point(0.5), normal(0, 1), cauchy(0, 0.707), t(0.35, 0.102, df=3), moment(0, 0.354), "
        "beta(1, 1), stretched_beta(1), jzs(0.5), uniform(0, 2), replication(t=2.1, n=11, n2=11), or any of "
        "SciPy's, as scipy.laplace(0, 0.5). Add lower= or upper= to cut it.",
        _ALL,
    ),
    Key(
        "null",
        "prior",
        "The effect under H0: 0 by default (0.5 for binomial); interval(-0.2, 0.2), which splits the prior into H0 "
        "and H1; or a prior of its own.",
        _ALL,
    ),
    Key("alternative", "text", "two-sided (the default), greater or less.", _ALL, metavar="SIDE"),
)
# results.csv has its columns in this order.
_OTHER_KEYS = (
    Key("design", "prior", "The true effect to plan for: any prior, draws(file.csv) or rates(0.45, 0.3).", _ALL),
    Key("n", "number", "The sample size: per group or cell, where there are several.", _ALL, check=number),
    Key("n2", "number", "The second group's size, if it differs.", _ALL, check=number),
    Key("ratio", "number", "The second group's size over the first's.", _ALL),
    Key("k", "number", "A threshold on BF01: 1/10 for H1, or 10 for H0. The other is its inverse.", _ALL),
    Key("bf10", "threshold", "The BF10 that counts as evidence for H1: 10, or by_look(100, none, 10).", _ALL),
    Key("bf01", "threshold", "The BF01 that counts as evidence for H0: 6, or by_look(none, 6, 3).", _ALL),
    Key("k1", "threshold", "The inverse of bf10: evidence for H1 at BF01 ≤ k1.", _ALL),
    Key("k0", "threshold", "The same as bf01: evidence for H0 at BF01 ≥ k0.", _ALL),
    Key("power", "number", "The target: 0.8 or 80%.", _PLANNED, check=probability),
    Key("hold", "number", "How many further sizes must keep the target: 10 for counts, else 0.", _PLANNED),
    Key(
        "replicates",
        "number",
        "Studies simulated to check the answer. Default: 1e6, fewer for slow tests.",
        _PLANNED,
        check=_replicates,
    ),
    Key("tolerance", "number", "How closely agreement must be shown. Default: 0.005.", check=probability),
    Key(
        "relative_tolerance",
        "number",
        "How closely agreement must be shown, and a claim be right, as a share of the smaller of p and 1 − p.",
        check=probability,
    ),
    Key("detect", "number", "The error to catch nine times in ten. It sets the replicates.", check=probability),
    Key("relative_detect", "number", "The same, as a share of the smaller of p and 1 − p.", check=probability),
    Key(
        "sampling",
        "text",
        "auto (the default) weights rare rates only; or plain, or importance.",
        check=_one_of("auto", "plain", "importance"),
    ),
    _claim("claimed_power", help="Someone's power at n."),
    _claim("claimed_n", help="Someone's n for the target, or NA for none."),
    _claim("claimed_p_h1", help="Someone's chance of stopping for H1."),
    _claim("claimed_p_h0", help="Someone's chance of stopping for H0."),
    _claim("claimed_expected_n", help="Someone's mean n."),
    _claim("claimed_bf10", help="Someone's BF10 for the statistic."),
    _claim("claimed_bf01", help="Someone's BF01 for the statistic."),
    _claim("claimed_log_bf01", help="Someone's natural log of BF01 for the statistic."),
    Key("bayes_factor_tolerance", "number", "The error allowed in a log Bayes factor. Default: 1e-6.", check=positive),
    Key("claim_tolerance", "number", "The error allowed in a claim. Default: its rounding.", check=non_negative),
    Key("claimed_replicates", "number", "The replicates behind a simulated claim.", check=_replicates),
    Key("looks", "looks", 'A sequential design\'s sizes: "20 to 100 by 10" or "25, 50, 75".', _ALL),
    Key("stages", "number", "So many equally spaced looks, up to --n or to the cap that --power needs.", _PLANNED),
    Key(
        "favours",
        "text",
        "The evidence that the target is about: H1 or H0, or in a plan both.",
        _PLANNED,
        metavar="SIDE",
    ),
    Key(
        "method",
        "text",
        "exact (the default), or normal for the approximation to t.",
        _PLANNED,
        check=_one_of(*METHODS),
    ),
    Key(
        "data",
        "data",
        "Also run the study on raw data: binary(control_rate=0.3), counts(control_rate=2), lognormal(sigma=0.5), "
        "heavy_tailed(df=3), normal(sd_ratio=2), survival(censoring=0.2), or in calendar time "
        "survival(median=12, accrual=24, follow_up=12, loss=0.05).",
        _PLANNED,
    ),
    Key("unrounded", "flag", "Simulate at the solved n before it is rounded up."),
    Key("promise", "text", "A bound to judge: power >= 0.8, or p_h1 <= 0.025 by pocock."),
    Key("side_check", "flag", "Check only the values and the promise. Such a scenario is not a plan's own study."),
    Key(
        "budget",
        "text",
        "For a black box: the most calls of its routine, such as 2000. A plan also takes a time, such as 10min.",
        _PLANNED,
        check=_calls,
        metavar="CALLS|TIME",
    ),
    Key("expect", "text", "The verdict that is expected.", check=_one_of(*VERDICTS)),
    Key("note", "text", "Text that is carried to the results.", check=_text),
    Key("false_evidence", "number", "Find the threshold for H1 that H0 passes at most this often: 0.025.", _STUDY),
    Key("spending", "text", "Spend that rate over the looks: obrien_fleming or pocock.", _STUDY, metavar="FUNCTION"),
    _for_analyze(
        "taken",
        "text",
        'The real sizes of the looks so far, the last being this one: "98, 207", or by group "98/101, 207/203".',
        metavar="SIZES",
    ),
    _for_analyze("final", "flag", "This look is the last, and spends what is left of the rate."),
    _for_analyze(
        "stopped",
        "text",
        "The study stopped for H1 or H0 at the last look taken; more data came since.",
        metavar="SIDE",
    ),
    _for_plan("design_sd", "number", "The uncertainty about a detectable effect."),
    _for_plan("control_rate", "number", "For two proportions: the rate beside which a detectable one is found."),
    _for_plan("sd_ratio", "number", "For Welch: the second SD over the first, beside a detectable effect."),
    _for_plan("correlation", "number", "For ANOVA: that between conditions, beside a detectable effect."),
    _for_plan("dropout", "number", "The share expected to drop out."),
    Key("null_unit_sd", "number", "For z: the unit SD under H0, if it differs.", _STUDY),
    Key("seed", "seed", "Default: 0.", _STUDY),
    Key("units", "text", "Your word for those who take part, in the plural: visitors, mice.", _STUDY, metavar="WORD"),
    Key(
        "statistic",
        "number",
        "The estimate, t, F, number of successes or r; for two arms, 49,12.",
        ("scenario", "analyze"),
        flags=("--statistic", "--estimate"),
    ),
    Key("se", "number", "For z: the estimate's standard error.", ("scenario", "analyze"), check=Printed.of),
    _for_analyze("mean", "number", "A reported mean, of the first group or of paired differences. Give --sd and --n."),
    _for_analyze("mean2", "number", "The second group's reported mean."),
    _for_analyze("sd2", "number", "The second group's reported SD."),
    _for_analyze("r_squared", "number", "For a regression or a one-way ANOVA: a reported R², not adjusted."),
    _for_analyze("ci", "pair", "For z: the estimate's confidence interval.", metavar="LOW HIGH"),
    _for_analyze("confidence", "number", "The interval's level. Default: 0.95."),
    _for_analyze(
        "scale",
        "text",
        "For an odds, hazard or rate ratio: whether the estimate and interval are a ratio or its log.",
        metavar="ratio|log",
    ),
    _for_analyze(
        "columns",
        "list",
        "A column of values; for wide data, repeat it for each group or condition.",
        flags=("--column",),
        metavar="NAME",
    ),
    _for_analyze(
        "factors",
        "list",
        "For ANOVA: a factor's column. Repeat it for A, B and so on.",
        flags=("--factor",),
        metavar="NAME",
    ),
    _for_analyze(
        "predictor_columns",
        "list",
        "For regression: a tested column. Can be repeated.",
        flags=("--predictor",),
        metavar="NAME",
    ),
    _for_analyze(
        "covariate_columns",
        "list",
        "For regression: a column in both models. Can be repeated.",
        flags=("--covariate",),
        metavar="NAME",
    ),
    _for_analyze("group", "text", "The column of group labels in long data.", metavar="NAME"),
    _for_analyze(
        "subject",
        "text",
        "The column of participants: it links pairs, and a person's rows are averaged.",
        metavar="NAME",
    ),
    Key(
        "first",
        "text",
        "The effect is this group minus the other. Default: the first in the file.",
        _STUDY,
        metavar="LABEL",
    ),
    Key("second", "text", "The other group, where there are more than two.", _STUDY, metavar="LABEL"),
    _for_analyze("success", "text", "The value that counts as 1 in a binary outcome.", metavar="LABEL"),
    _for_analyze(
        "count", "text", "The column of how many observations each row stands for; or 1, for one.", metavar="NAME"
    ),
    _for_analyze("successes", "list", "A column of numbers of successes; twice, one for each group.", metavar="NAME"),
    _for_analyze("failures", "list", "With each --successes: the column of numbers of failures.", metavar="NAME"),
    _for_analyze("out_of", "list", "In place of --failures: the column of numbers of trials.", metavar="NAME"),
    _for_analyze("running_totals", "flag", "Each row of --successes includes the earlier ones, and is a look."),
    _for_analyze(
        "sheets", "list", "A workbook's sheet; repeat it if each is a group.", flags=("--sheet",), metavar="NAME"
    ),
    _for_analyze(
        "independent", "flag", "Columns, sheets or groups hold different people, though their identifiers recur."
    ),
    _for_analyze(
        "missing", "list", "A code for a missing value: -99, or age=99 for one column. Can be repeated.", metavar="CODE"
    ),
    _for_analyze(
        "where", "list", "Use only these rows: wave=1, or site!=Bern. Can be repeated.", metavar="COLUMN=VALUE"
    ),
    _for_analyze("against", "number", "The value to test one sample's mean, or a paired difference, against."),
)
_tables: dict[tuple[type, ...], dict[str, Key]] = {}


def key_table() -> Mapping[str, Key]:
    """Every key by its name, with those of all the test families that are defined by now."""
    families = tuple(TEST_FAMILIES.values())
    if families not in _tables:
        test = Key("test", "text", f"{family_names()}.", _ALL, metavar="FAMILY")
        _tables[families] = {key.name: key for key in (_NAME, test, *_keys_of_tests(), *_OTHER_KEYS)}
    return _tables[families]


def keys_for(place: Place) -> dict[str, Key]:
    return {name: key for name, key in key_table().items() if place in key.places}


def names_of_test_keys() -> list[str]:
    return [name for name, key in key_table().items() if key.families]


def names_of_kind(*kinds: Kind) -> list[str]:
    return [name for name, key in keys_for("scenario").items() if key.kind in kinds]


def family_names() -> str:
    return listed(TEST_FAMILIES, "or")


def check_keys(keys: Iterable[str], known: Collection[str]) -> None:
    for key in keys:
        if key not in known:
            raise ValueError(f"unknown key {shown(key)}{suggestion(key, list(known))}")


def suggests_keys(function: Callable[P, R]) -> Callable[P, R]:
    """Answer a misspelt keyword as a file's key is answered: with a ValueError that suggests the right one."""
    known = list(signature(function).parameters)

    @wraps(function)
    def checked(*arguments: P.args, **keywords: P.kwargs) -> R:
        check_keys(keywords, known)
        return function(*arguments, **keywords)

    return checked


def _keys_of_tests() -> list[Key]:
    shared = [replace(key, families=tuple(TEST_FAMILIES)) for key in _SHARED_TEST_KEYS]
    declared: dict[str, dict[str, Mapping[str, Any]]] = {}
    for family, kind in TEST_FAMILIES.items():
        for item in fields(kind):
            if item.metadata:
                declared.setdefault(item.name, {})[family] = item.metadata
    own = []
    for name, by_family in declared.items():
        helps = [f"For {family}: {setting['help']}" for family, setting in by_family.items()]
        kind_of_value: Kind = next(iter(by_family.values()))["kind"]
        own.append(Key(name, kind_of_value, " ".join(helps), _ALL, families=tuple(by_family)))
    return shared + own
