"""Compute a real study's Bayes factor by both routes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, cast

from analytic._support.checks import positive, whole
from analytic._support.errors import located
from analytic._support.limits import MAX_SEED
from analytic.engine import check_false_evidence, check_spending
from analytic.model import CustomTest, Prior, Test
from analytic.model.families.own_model import is_black_box
from analytic.model.families.settings import make_test
from analytic.model.sizes import check_looks, check_ratio, second_group
from analytic.model.stopping import StoppingRule
from compare._families import presentation, samples_of
from compare._families.intervals import wald_interval
from compare._families.z import with_unit_sd
from compare._records.statement import Caution, Check
from compare._records.thresholds import take_thresholds
from compare._records.units import Units, read_units
from compare._records.values import plain_number
from compare._run.implementation import FUNCTIONS, Implementation
from compare._study.analysis import study_warnings
from compare._study.analysis.bayes_factors import by_scale, check_of, log_bf01_of
from compare._study.analysis.course import as_run, up_to
from compare._study.analysis.course_checks import above_the_plan, with_false_evidence
from compare._study.analysis.data_warnings import UNEQUAL_GROUPS
from compare._study.analysis.decision import decide
from compare._study.analysis.effect import estimated_effect
from compare._study.analysis.estimates import STATISTIC_KEYS, reported_statistic
from compare._study.analysis.files import read_file
from compare._study.analysis.labels import left_out_text
from compare._study.analysis.layout import LAYOUT_KEYS, Layout
from compare._study.analysis.looks import second_range, statistics_by_look
from compare._study.analysis.models import all_models
from compare._study.analysis.observations import FactorRead, Observations
from compare._study.analysis.outlook import design_priors, outlooks
from compare._study.analysis.record import AnalysisRecord, Decision, Design, Evidence, GroupSummary, Models, Ratio
from compare._study.analysis.routine import from_routine
from compare._study.analysis.statements import statements_of
from compare._study.analysis.statistics import Statistic, cells_of, statistic_of
from compare._study.analysis.summaries import (
    MEAN_KEYS,
    reported_groups,
    reported_r_squared,
    statistic_from_groups,
    statistic_from_r_squared,
)
from compare._study.analysis.taken import take_taken
from compare._study.prior_mistakes import mistaken_priors

#: The forms in which data come: each one's keys, and its name.
_SOURCES = {
    "file": (("file", *LAYOUT_KEYS, "against"), "a file of observations"),
    "statistic": (STATISTIC_KEYS, "a statistic"),
    "mean": ((*MEAN_KEYS, "n", "n2", "against"), "reported means"),
    "r_squared": (("r_squared", "n"), "R²"),
}


def analyze_study(test: Test, given: Mapping[str, object]) -> AnalysisRecord:
    """`given` has the keys of `compare.analyze`; one that is None counts as left out."""
    keys = {key: value for key, value in given.items() if value is not None}
    priors, seed = design_priors(test, keys.pop("design", [])), whole("seed", keys.pop("seed", 0), 0, MAX_SEED)
    units = Units.of(test, read_units(keys.pop("units", None)))
    design, formulas = _take_design(test, keys), _take_formulas(test, keys)
    if priors and not ((design.k1 or design.k0 or design.false_evidence) and (design.rule or design.n)):
        raise ValueError("design gives the chances of a running study, so it needs a threshold and looks")
    test, design, evidence = _read(test, keys, planned := design, priors, seed)
    statistic, decision = evidence.statistic, decide(test, design, evidence)
    if planned.taken and decision and decision.n and decision.n < planned.taken.looks[-1]:
        test, design, evidence = _read(
            test, keys, replace(planned, taken=up_to(planned.taken, decision.n)), priors, seed
        )
        evidence = replace(
            evidence, notes=(*evidence.notes, "the sizes in --taken that come after the stop are no looks")
        )
    warnings = [*evidence.warnings, *study_warnings.outside_both_hypotheses(test, statistic, evidence.log_bf01)]
    warnings += study_warnings.unequal_spread(test, evidence.groups)
    if design.n is not None:
        warnings += study_warnings.unplanned_size(test, statistic, design.n, design.n2)
    if design.course:
        warnings += [*study_warnings.against_the_looks_taken(test, design, evidence, decision), *design.course.warnings]
        evidence = replace(evidence, notes=(*evidence.notes, *_notes_on_course(design, evidence, decision)))
    elif planned.rule and not (decision and decision.n):  # What comes after a stop is no look.
        warnings += study_warnings.unplanned_look(test, statistic, planned.rule.looks, design.ratio)
    ahead = outlooks(test, design, evidence, [] if decision else priors, seed, formulas)
    evidence = replace(evidence, notes=(*evidence.notes, *study_warnings.own_sd_note(test, evidence), *ahead.notes))
    models, checks = _models(test, evidence)
    if models and statistic.cells and design.rule is None:
        warnings += study_warnings.near_threshold(evidence.log_bf01, models.error, *design.thresholds_at(None))
    checks["log_bf01"] = check_of(test, formulas, [(statistic, evidence.log_bf01)])
    rescaled, checks["by_scale"] = by_scale(test, evidence)
    record = with_false_evidence(AnalysisRecord(test, design, evidence, decision, (), rescaled, ahead.found, models))
    warnings += (
        study_warnings.other_variance(test, statistic) if record.in_all else study_warnings.other_sd(test, evidence)
    )
    excess = (Caution(text, "false_evidence_in_all") for text in above_the_plan(record))
    record = replace(record, cautions=(*map(Caution, warnings), *excess, *mistaken_priors(test)))
    if effect := estimated_effect(test, statistic, seed):
        record, checks["estimate"] = replace(record, estimate=effect[0]), effect[1]
    if evidence.by_look:
        at_looks = ((so_far, evidence.by_look[n]) for n, so_far in evidence.statistics_by_look.items())
        checks["by_look"] = check_of(test, formulas, at_looks)
    return replace(record, statements=(*statements_of(record, keys, checks, seed), *ahead.statements), units=units)


def _read(
    test: Test, keys: dict[str, Any], design: Design, priors: Sequence[Prior], seed: int
) -> tuple[Test, Design, Evidence]:
    if is_black_box(test):
        design = as_run(test, design)
        return test, design, from_routine(cast(CustomTest, test), keys, design, priors, seed)
    if (source := _source(keys)) == "file":
        return _from_file(test, keys, design)
    if design.taken and "n" not in keys:  # The last look taken is this one.
        n, n2 = design.taken.looks[-1], design.taken.seconds[-1] or second_group(design.taken.looks[-1], design.ratio)
        keys.update({"n": n} if n2 is None or "n2" in keys else {"n": n, "n2": int(n2)})
    evidence = {"statistic": _from_statistic, "mean": _from_means, "r_squared": _from_r_squared}[source](test, keys)
    return test, as_run(test, design, evidence.statistic), evidence


def _notes_on_course(design: Design, evidence: Evidence, decision: Decision | None) -> list[str]:
    assert design.course is not None
    notes = [] if decision else list(design.course.notes)
    if design.course.count > max(len(evidence.by_look) + len(evidence.failed_looks), 1):
        notes.append("the earlier looks are taken to have passed no threshold, as these data do not show them")
    return notes


def _models(test: Test, evidence: Evidence) -> tuple[Models | None, dict[str, Check]]:
    if presentation(test).models is None or not evidence.samples:
        return None, {}
    return all_models(test, cells_of(evidence.samples), evidence.log_bf01)


def _take_formulas(test: Test, keys: dict[str, Any]) -> Implementation:
    """Those that the user gave for a model of their own."""
    formulas = Implementation.of(keys.pop("implementation", None))
    if formulas.is_ours or not any(map(formulas.has, FUNCTIONS)):
        return Implementation({} if test.own_code else None)
    if not test.own_code:
        raise ValueError(f"a {test.title} is analysed by bfcheck's own formulas; to have others judged, use run")
    return formulas


def _source(keys: Mapping[str, object]) -> str:
    """The form of the data. The keys of any other are refused."""
    source = next((key for key in _SOURCES if key in keys), None)
    if source is None:
        raise ValueError("give a statistic, a mean with its SD, r_squared, or a file of observations")
    suited, data = _SOURCES[source]
    for key, value in keys.items():
        if key not in suited and value is not False:
            raise ValueError(f"{key} does not go with {data}")
    return source


def _take_design(test: Test, keys: dict[str, Any]) -> Design:
    """Take the thresholds, looks and planned sizes out of `keys`."""
    k1, k0, _, typed = take_thresholds(keys)
    taken, held = take_taken(test, keys), _take_rate(test, keys)
    if "false_evidence" in held and k1 is None and taken is None:
        raise ValueError(
            "false_evidence finds the thresholds of the looks that are given in taken; bfcheck plan finds others"
        )
    # Unlike a design's, these looks need no threshold: the Bayes factor is then only followed.
    rule = StoppingRule.of(check_looks(test, keys.pop("looks")), k1, k0) if "looks" in keys else None
    ratio = check_ratio(test, plain_number("ratio", keys.pop("ratio", 1)))
    return Design(k1, k0, rule, ratio, *_take_planned_sizes(keys, ratio), typed, **held, taken=taken)


def _take_rate(test: Test, keys: dict[str, Any]) -> dict[str, Any]:
    """How the plan holds its rate of false evidence."""
    held: dict[str, Any] = {}
    if "false_evidence" in keys:
        held["false_evidence"] = check_false_evidence(plain_number("false_evidence", keys.pop("false_evidence")))
    if "spending" in keys:
        if not held:
            raise ValueError("spending needs false_evidence: the rate to spend, such as 0.025")
        held["spending"] = check_spending(keys.pop("spending"))
    if "null_unit_sd" in keys:
        unit_sd = positive("null_unit_sd", plain_number("null_unit_sd", keys.pop("null_unit_sd")))
        held["null_test"] = with_unit_sd(test, unit_sd)
    return held


def _take_planned_sizes(keys: dict[str, Any], ratio: float) -> tuple[float | None, float | None]:
    given = {key: positive(key, plain_number(key, keys.pop(key))) for key in ("planned_n", "planned_n2") if key in keys}
    n, n2 = given.get("planned_n"), given.get("planned_n2")
    if n is None:
        if n2 is not None:
            raise ValueError("planned_n2 goes with planned_n")
        return None, None
    if n2 is None and (by_ratio := second_group(n, ratio)) is not None:
        n2 = float(by_ratio)
    return n, n2


def _from_statistic(test: Test, keys: dict[str, Any]) -> Evidence:
    statistic, as_ratio, warnings = reported_statistic(test, {key: keys[key] for key in STATISTIC_KEYS if key in keys})
    return replace(_reported(test, statistic, warnings), as_ratio=as_ratio)


def _from_means(test: Test, keys: dict[str, Any]) -> Evidence:
    groups, against = reported_groups(test, keys), _against(test, keys) or 0
    statistic = statistic_from_groups(test, groups, against)
    return replace(_reported(test, statistic), groups=groups, against=against)


def _from_r_squared(test: Test, keys: dict[str, Any]) -> Evidence:
    r_squared, n = reported_r_squared(test, keys)
    return replace(_reported(test, statistic_from_r_squared(samples_of(test), r_squared, n)), r_squared=r_squared)


def _reported(test: Test, statistic: Statistic, warnings: Sequence[str] = ()) -> Evidence:
    if test.equal_groups > 1 and (statistic.n or 0) % 1 and not statistic.cells:
        warnings = [*warnings, UNEQUAL_GROUPS]
    return Evidence(statistic, log_bf01_of(test, statistic), notes=presentation(test).caveats, warnings=tuple(warnings))


def _from_file(test: Test, keys: dict[str, Any], design: Design) -> tuple[Test, Design, Evidence]:
    """The file may complete the test, by the terms that words give, and the design, by looks at running totals."""
    path, layout, against = Path(keys["file"]), Layout.of(keys), _against(test, keys)
    found = read_file(path, layout, samples_of(test))
    warnings = list(found.warnings)
    if found.regressors != samples_of(test).regressors:
        test = make_test(
            test.family, test.settings() | {"predictors": found.regressors[0], "covariates": found.regressors[1]}
        )
        if design.n or design.rule:
            warnings.append(f"words make this a {test.title}, so the plan's power and error rates do not apply")
    with located(str(path)):
        statistic = _statistic_of_file(test, found, against or 0)
    design = as_run(test, design, statistic, partial(second_range, found))
    with located(str(path)):
        at_looks = statistics_by_look(test, found, layout, design, against or 0)
        by_look = {n: log_bf01_of(test, so_far) for n, so_far in at_looks.items()}
        log_bf01 = log_bf01_of(test, statistic)
    if by_look and design.rule is None:
        design = replace(design, rule=StoppingRule.of(tuple(by_look), design.k1, design.k0))
    as_ratio = None
    if presentation(test).effect_is_log_ratio and statistic.se:
        as_ratio = Ratio.from_log(statistic.value, wald_interval(statistic.value, statistic.se))
    warnings += study_warnings.accidental_direction(test, statistic, found, against or 0)
    evidence = Evidence(
        statistic,
        log_bf01,
        by_look=by_look,
        statistics_by_look=at_looks,
        n2_by_look={n: int(so_far.n2) for n, so_far in at_looks.items() if so_far.n2 and so_far.n2 != n},
        source=found.source or _effect_text(test, found.names, against),
        left_out=found.left_out,
        rows_left_out=found.rows_left_out,
        people_left_out=found.people_left_out,
        factors=found.factors or ((FactorRead(None, tuple(found.names)),) if samples_of(test).factors else ()),
        samples=tuple(found.samples),
        groups=tuple(map(GroupSummary.of, found.names, found.samples)),
        against=against or 0,
        as_ratio=as_ratio,
        notes=(*found.notes, *presentation(test).caveats),
        warnings=tuple(warnings),
    )
    return test, design, evidence


def _statistic_of_file(test: Test, found: Observations, against: float) -> Statistic:
    try:
        return statistic_of(test, found.samples, against)
    except ValueError as error:
        if not found.left_out:
            raise
        raise ValueError(f"{error}. Left out: {left_out_text(found.left_out)}") from None


def _against(test: Test, keys: dict[str, Any]) -> float | None:
    if "against" not in keys:
        return None
    against = plain_number("against", keys["against"])
    if not samples_of(test).single_mean:
        raise ValueError(
            "against is for the mean of one sample or of paired differences; for a t test, give kind one_sample or "
            "paired, and for other tests give the tested value as null"
        )
    return against


def _effect_text(test: Test, names: list[str], against: float | None) -> str:
    if len(names) > 2:
        return ", ".join(names)
    effect = (" with " if samples_of(test).association else " minus ").join(names)
    return effect if against is None else f"{effect}, against {against:.10g}"
