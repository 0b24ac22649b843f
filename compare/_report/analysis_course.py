"""How a sequential study has run, in words: its looks, its decision, and what came after a stop."""

from analytic._support.display import listed, percent
from analytic.engine import hypotheses_of
from analytic.model.by_look import ByLook
from analytic.model.sizes import looks_text
from analytic.model.thresholds import event_text, threshold_text
from analytic.model.wording import sizes_text
from compare._records.promise import SPENDING_NAMES
from compare._report.digits import bayes_factor_text
from compare._report.marks import Said, given, said
from compare._report.prior_words import assumption
from compare._report.references import cited
from compare._study.analysis.record import AnalysisRecord


def look_text(record: AnalysisRecord, n: int) -> str:
    course, second = record.design.course, record.evidence.n2_by_look.get(n, n)
    if course and n in record.design.followed:
        second = course.seconds[record.design.followed.index(n)]
    return f"n = {sizes_text([n] if second == n else [n, second])}"


def decision_text(record: AnalysisRecord) -> str:
    decision = record.decision
    if decision is None:
        return undecided_text(record)
    event = event_text(decision.k, decision.hypothesis)
    if decision.n is None:
        return event
    return f"stop at the first crossing, {look_text(record, decision.n)}, with {event}"


def undecided_text(record: AnalysisRecord) -> str:
    evidence, rule, course = record.evidence, record.design.rule, record.design.course
    by_look = isinstance(record.design.k1, ByLook) or isinstance(record.design.k0, ByLook)
    if rule and by_look and not evidence.source and evidence.statistic.n not in rule.looks:
        return f"the thresholds differ by look, so a decision needs the n of a look ({looks_text(rule.looks)})"
    if rule and not evidence.source and evidence.statistic.n is None:
        return "no threshold was passed; without n, it is not known whether a look remains"
    reached = evidence.last_look if evidence.source else evidence.statistic.n or 0
    upcoming = next((n for n in rule.looks if n > reached), None) if rule else None
    if upcoming is None and (course is None or course.has_ended):
        return "no threshold was passed, so the result is inconclusive"
    parts = ["no threshold has been passed yet"]
    if upcoming:
        is_past = upcoming <= (evidence.statistic.n or 0)
        parts.append(
            f"the look at n = {upcoming:,} is still open" if is_past else f"the next look is at n = {upcoming:,}"
        )
    # What is left before the cap may be too little to wait for.
    if upcoming is None or (course and course.planned.rule and course.count >= len(course.planned.rule.looks)):
        parts.append("if this look is the last, add --final")
    return "; ".join(parts)


def overrun_text(record: AnalysisRecord, size: str) -> str:
    """`size` is that of all the data."""
    assert record.decision and record.decision.n
    name, sign = ("BF10", -1) if record.decision.hypothesis == "H1" else ("BF01", 1)
    at_stop = record.evidence.by_look.get(record.decision.n)
    before = "" if at_stop is None else f", where it was {bayes_factor_text(sign * at_stop)} at the stop"
    now = bayes_factor_text(sign * record.evidence.log_bf01)
    return f"with all {size}, {name} = {now}{before}. The later data are no look, and do not change the decision"


def false_evidence_lines(record: AnalysisRecord) -> list[Said]:
    if not (record.so_far and record.in_all):
        return []
    return [
        said("False evidence", f"under H0, {_false_evidence_text(record)}", "false_evidence", "false_evidence_in_all")
    ]


def _false_evidence_text(record: AnalysisRecord) -> str:
    so_far, in_all, design = record.so_far, record.in_all, record.design
    assert so_far and in_all and design.rule and design.course
    text = percent(in_all.by_look[-1]) + (
        " for the design as run" if design.course.has_ended else " over the looks taken"
    )
    if to_come := design.rule.looks[design.course.count :]:
        later = f"{percent(in_all.by_look[-1])} with the rest as planned (n = {looks_text(to_come)})"
        text = f"{percent(so_far.by_look[-1])} over the looks taken, and {later}"
    if hypotheses_of(record.test).edges[1:] or record.test.others:
        text += f", at the worst case, where {assumption(record.test, in_all.null)}"
    return text + (", provided that studies do stop for H0" if design.k0 else "")


def course_sentences(record: AnalysisRecord) -> list[Said]:
    design, course = record.design, record.design.course
    if course is None or course.planned.rule is None:
        return []
    pairs = zip(design.followed, course.seconds, strict=False)
    taken = listed(f"{n:,}" if n == n2 else f"{n:,}/{n2:,}" for n, n2 in pairs)
    taken += " (in the first group/the second)" if "/" in taken else ""
    text = f"Looks were planned at n = {looks_text(course.planned.rule.looks)}, and taken at {taken}."
    if design.spending and design.false_evidence:
        function = f"{SPENDING_NAMES[design.spending]}-type function{cited(['lan1983'])}"
        text += f" A rate of false evidence of {percent(design.false_evidence)} was spent over them by the {function}."
    rates = [
        line._replace(text=f"The probability of evidence for H1 under H0 is {_false_evidence_text(record)}.")
        for line in false_evidence_lines(record)
    ]
    return [given("", text), *rates]


def look_lines(record: AnalysisRecord) -> list[Said]:
    """The Bayes factor at each look that the data show, and the thresholds of each that was taken."""
    evidence, design, lines = record.evidence, record.design, []
    stated = [one.name for one in record.statements if one.name in ("k1", "k0")]
    for n in design.followed if design.course else sorted([*evidence.by_look, *evidence.failed_looks]):
        parts, names = ["the routine failed"] if n in evidence.failed_looks else [], []
        if n in evidence.by_look:
            parts = [
                f"BF01 = {bayes_factor_text(evidence.by_look[n])}, BF10 = {bayes_factor_text(-evidence.by_look[n])}"
            ]
            names = ["bayes_factors_by_look", evidence.basis]
        if design.course:
            parts, names = [*parts, _thresholds_text(*design.thresholds_at(n))], [*names, *stated]
        stop = record.decision and record.decision.n
        remark = "" if not stop or n < stop else "  (first crossing)" if n == stop else "  (after the stop)"
        lines.append(Said(f"At {look_text(record, n)}", "; ".join(parts) + remark, tuple(names)))
    return lines


def _thresholds_text(k1: float | None, k0: float | None) -> str:
    rules = [f"BF10 ≥ {threshold_text(1 / k1)}"] if k1 else []
    rules += [f"BF01 ≥ {threshold_text(k0)}"] if k0 else []
    return f"stops if {' or '.join(rules)}" if rules else "no threshold"


def taken_rows(record: AnalysisRecord) -> list[dict[str, float | None]] | None:
    """For JSON."""
    design, rows = record.design, []
    if design.course is None:
        return None
    for look, n in enumerate(design.followed):
        k1, k0 = design.thresholds_at(n)
        n2 = design.course.seconds[look] if record.test.has_two_groups else None
        spent = record.so_far.by_look[look] if record.so_far else None
        rows.append({"n": n, "n2": n2, "k1": k1, "k0": k0, "false_evidence": spent})
    return rows
