"""A plan as labelled lines, and as plain data."""

from analytic._support.display import Lines, aligned, percent, share_text
from analytic._support.limits import MAX_SEARCHED_N
from analytic.engine import hypotheses_of, largest_searched_n
from analytic.model import Interval
from analytic.model.thresholds import event_text
from analytic.model.wording import brief, size_text
from compare._families import presentation
from compare._records.direction import direction_text
from compare._records.outcome import FAILING
from compare._records.scenario_text import written_keys
from compare._report.margins import hypothesis_lines
from compare._report.marks import Said, as_plain, findings, given, marked, said, warning
from compare._report.plan.endings import date_lines, ending_lines
from compare._report.plan.looks import calibration_lines, schedule_text
from compare._report.plan.nuisance import nuisance_lines
from compare._report.plan.own_model import interval_text, precision_text, routine_dict, routine_lines
from compare._report.plan.rates import implied_rate_lines
from compare._report.plan.statement_names import raw_names, recruit_names, size_names
from compare._report.ratios import ratio_text
from compare._study.plan.chances import Chances
from compare._study.plan.record import PlanRecord
from compare._study.plan.scenarios import main_scenario

#: The keys of the JSON that are statements, or null.
_FIGURES = (
    *("n", "n2", "n_total", "n_interval", "n_recruit", "n2_recruit", "participants", "power", "false_evidence"),
    *("k1", "k0", "looks", "by_look", "detectable_effect", "n_for_h0", "frequentist_n"),
    *("real_power", "real_false_evidence", "n_for_real_power", "n_for_real_power_interval"),
    *("under_design", "under_null", "under_null_prior", "worst_null", "under_worst_null"),
    *("n_quantiles", "leaning", "dates", "dates_under_null"),
)


def plan_lines(plan: PlanRecord) -> Lines:
    lines = marked([size_line(plan), *fact_lines(plan)], plan.statements)
    return plan.units.in_lines(
        [*lines, *findings(plan.statements), *marked(map(warning, plan.all_cautions), plan.statements)]
    )


def answer_text(plan: PlanRecord) -> str:
    """Only the lines that answer the question."""
    answers = [line for line in fact_lines(plan) if {"detectable_effect", "power"} & {*line.about}]
    return aligned(plan.units.in_lines(marked([size_line(plan), *answers], plan.statements)))


def size_line(plan: PlanRecord) -> Said:
    return Said("Sample size", planned_size_text(plan), size_names(plan))


def planned_size_text(plan: PlanRecord) -> str:
    if plan.n is None:
        aim = " for both H1 and H0" if plan.question.both else " for H0" if plan.question.favours == "H0" else ""
        searched = _as_far_as(main_scenario(plan).largest_searched_n)
        return f"none{searched} reaches {percent(plan.question.power or 0)} power{aim}"
    size = size_text(plan.test, plan.n, plan.n2)
    is_as_given = any(caution.about == "out_of_reach" for caution in plan.cautions)
    return f"at most {size}{': as given, and short of the target' if is_as_given else ''}" if plan.looks else size


def _as_far_as(largest_searched: int) -> str:
    return f" up to {largest_searched:,}" if largest_searched < MAX_SEARCHED_N else ""


def fact_lines(plan: PlanRecord) -> list[Said]:
    """What follows the sample size."""
    return [
        *_design_lines(plan),
        *_rule_lines(plan),
        *_chance_lines(plan),
        *ending_lines(plan),
        *nuisance_lines(plan),
        *_side_lines(plan),
        *_raw_data_lines(plan),
        *routine_lines(plan),
        given("Simulation", _check_text(plan)),
    ]


def _design_lines(plan: PlanRecord) -> list[Said]:
    question, test, lines = plan.question, plan.test, []
    if plan.interval:
        lines.append(said("Simulated cap" if plan.looks else "Simulated n", interval_text(plan), "n_interval"))
    design = given("Design prior", brief(plan.design))
    if plan.detectable_effect is not None:
        name = presentation(test).detectable_name
        effect = f"{plan.detectable_effect:.4g} ({name}), with {percent(plan.asked.power or 0)} power"
        lines.append(said("Detectable effect", effect, "detectable_effect", "target"))
        design = design._replace(about=("detectable_effect",))
    lines += [*_recruitment_lines(plan), given("Test", brief(test)), *hypothesis_lines(test), design]
    if presentation(test).effect_is_log_ratio:
        ratios = (("prior" if hypotheses_of(test).split else "H1", hypotheses_of(test).h1), ("design", plan.design))
        text = "; ".join(f"{name}: {ratio_text(prior)}" for name, prior in ratios)
        lines.append(said("As ratios", text, "as_ratios"))
    if units := presentation(test).design_in_other_units(plan.design):
        lines.append(said("Effect", units, "other_units"))
    notes = (*presentation(test).design_notes(plan.design), *presentation(test).caveats)
    lines += [*implied_rate_lines(plan), *(given("Note", note) for note in notes)]
    return [*lines, given("Direction", direction_text(question.direction))] if question.direction else lines


def _rule_lines(plan: PlanRecord) -> list[Said]:
    question = plan.question
    lines = [said("Looks", schedule_text(plan), "looks")] if plan.looks and plan.n else []
    for name, k, side in (("k1", question.k1, "H1"), ("k0", question.k0, "H0")):
        if k is not None:
            lines.append(said("Threshold", event_text(k, side), name))
    return lines + calibration_lines(plan)


def _recruitment_lines(plan: PlanRecord) -> list[Said]:
    test, dropout = plan.test, plan.asked.dropout
    allowance = f", for {percent(dropout)} dropout" if dropout else ""
    if plan.n is None or plan.recruits is None:
        return []
    if plan.participants:
        text = f"about {plan.participants:,} participants in all, given {plan.question.data}{allowance}"
        return [said("Recruit", text, "participants"), *date_lines(plan)]
    if presentation(test).n_counts_events:
        text = "enough participants for those events: dropout does not change their number"
        return [given("Recruit", text)] if dropout else []
    lines = [Said("Recruit", size_text(test, *plan.recruits) + allowance, recruit_names(plan))] if dropout else []
    note = presentation(test).size_note(plan.n)
    return [*lines, said("Units", note[0].lower() + note[1:], "standard_error")] if note else lines


def _chance_lines(plan: PlanRecord) -> list[Said]:
    lines, chances = [], plan.chances
    if "under_design" not in chances and plan.power is not None:
        lines.append(said("Power", percent(plan.power), "power"))
    if "under_design" in chances:
        text = _chances_text(chances["under_design"], plan.true_hypothesis)
        lines.append(said("Under the design", text, "under_design", "power"))
    if isinstance(plan.test.null, Interval):
        return lines + _interval_chance_lines(plan)
    null = "At H0's boundary" if hypotheses_of(plan.test).relation == "one-sided" else "Under H0"
    for label, name in ((null, "under_null"), ("Over H0's prior", "under_null_prior")):
        if name in chances:
            lines.append(said(label, _chances_text(chances[name], "H0"), name))
    if plan.worst_null and (worst := chances.get("under_worst_null")):
        text = f"{percent(worst.p_h1)} misleading, at {brief(plan.worst_null)}"
        lines.append(said("Worst under H0", text, "under_worst_null", "worst_null"))
    return lines


def _interval_chance_lines(plan: PlanRecord) -> list[Said]:
    lines = []
    if average := plan.chances.get("under_null_prior"):
        text = f"{_chances_text(average, 'H0')}; on average over its prior"
        lines.append(said("Under H0", text, "under_null_prior"))
    if at_edge := plan.chances.get("under_null"):
        text = f"{_chances_text(at_edge, 'H0')}; the worst case, at {plan.question.null_effect.lower:.4g}"
        lines.append(said("At H0's edge", text, "under_null", "null_edge"))
    if at_edge and (plan.aims_inside_interval or plan.question.both):
        # This is the error that a test of equivalence is usually judged by, and a Bayes factor does not hold it down.
        text = f"{percent(at_edge.p_h0)} misleading (for H0), as at that edge"
        lines.append(said("Just outside H0", text, "under_null"))
    return lines


def _chances_text(chances: Chances, truth: str | None) -> str:
    correct, misleading = (chances.p_h1, chances.p_h0) if truth == "H1" else (chances.p_h0, chances.p_h1)
    mean = "" if chances.expected_n is None else f"; mean n {chances.expected_n:.1f}"
    if truth is None:
        undecided = percent(chances.p_undecided)
        return f"{percent(chances.p_h1)} for H1, {undecided} inconclusive, {percent(chances.p_h0)} for H0{mean}"
    return (
        f"{percent(correct)} correct (for {truth}), {percent(chances.p_undecided)} inconclusive, "
        f"{percent(misleading)} misleading{mean}"
    )


def _side_lines(plan: PlanRecord) -> list[Said]:
    target, lines = plan.asked.power or 0, []
    if plan.n_for_h1 is not None:
        alone = f"n = {plan.n_for_h1:,} gives it with {percent(target)} probability under the design"
        lines.append(said("Evidence for H1", alone, "n_for_h1"))
    if plan.for_h0 is not None:
        under = "on average under H0" if isinstance(plan.test.null, Interval) else "under H0"
        most = largest_searched_n(plan.test, plan.question.null_prior, plan.question.ratio)
        needed = f"no n{_as_far_as(most)} gives" if plan.n_for_h0 is None else f"n = {plan.n_for_h0:,} gives"
        lines.append(said("Evidence for H0", f"{needed} it with {percent(target)} probability {under}", "n_for_h0"))
    if test := plan.frequentist:
        sides = "one-sided" if test.is_one_sided else "two-sided"
        if plan.test.effect_range[0] == hypotheses_of(plan.test).boundary:
            sides = "significance"  # An effect that cannot lie below the null has no sides.
        once = " without looks" if plan.looks else ""
        lines.append(
            said("Frequentist n", f"{test.n:,}, for a {sides} test{once} at level {test.level}", "frequentist_n")
        )
    return lines


def _raw_data_lines(plan: PlanRecord) -> list[Said]:
    raw = plan.raw
    if raw.power is None:
        return []
    false = "" if raw.false_evidence is None else f" and {percent(raw.false_evidence)} false evidence {plan.null_place}"
    return [Said("On raw data", f"{percent(raw.power)} power{false}, simulated from {raw.source}", raw_names(plan))]


def _check_text(plan: PlanRecord) -> str:
    if plan.summary is None and plan.test.own_code:
        return "unchecked: nothing was simulated beyond the search"
    if plan.summary is None:
        return "unchecked: none was run, so these figures are by formula alone"
    verdict, rows = plan.verdict, plan.summary.run.rows
    row = next((row for row in rows if row.verdict == verdict), rows[0])
    if plan.summary.is_biased:
        return f"disagrees: {plan.summary.pooled}"
    if verdict in FAILING:
        return f"{verdict}: do not use this plan" if findings(plan.statements) else f"{verdict}: {row.reason}"
    if verdict == "unchecked" and plan.test.own_code:
        return f"unchecked: where no formula was given, the chances are from {precision_text(plan)}"
    if verdict == "unchecked":
        return f"unchecked: this design has no exact solution; all figures are from {row.replicates:,} studies"
    if verdict == "unattainable" and row.simulated is not None:
        return f"confirms that the target is missed: {percent(row.simulated)} at n = {row.n:,.0f}"
    if verdict != "agrees" or row.simulated is None or row.mcse is None:
        return f"{verdict}: {row.reason}"
    rare = plan.summary.relative_sensitivity
    caught = "" if rare is None else f"; an error of {share_text(rare.worst)} in a rare rate would be caught"
    return f"agrees: {row.simulated:.2%} (MCSE {100 * row.mcse:.2g} points) in {row.replicates:,} studies{caught}"


def plan_dict(plan: PlanRecord) -> dict[str, object]:
    """The input, and each figure as its statement has it."""
    question, stated = plan.question, {one.name: one.value for one in plan.statements}
    figures = [*_FIGURES, *(["n_for_h1"] if question.both else []), *sorted({"null_edge", "by_other"} & {*stated})]
    return {
        **{name: stated.get(name) for name in figures},
        **routine_dict(plan),
        "n_counts": plan.units(plan.test.n_counts),
        "target": question.power or question.power_reached,
        "spending": question.spending,
        "stages": question.stages,
        "favours": "both" if question.both else question.favours,
        "test": {"test": plan.test.family, **plan.test.settings()},
        "design": written_keys(main_scenario(plan))["design"],
        "verdict": plan.verdict,
        "warnings": [caution.text for caution in plan.all_cautions],
        "missing": dict(plan.missing),
        "seed": question.seed,
        "statements": as_plain(plan.statements),
    }
