"""The analysis of a real study as a page, with a results paragraph and figures."""

import math
from collections.abc import Callable
from importlib.metadata import version

from analytic.model.families.own_model import is_black_box
from analytic.model.thresholds import threshold_text
from compare._families import presentation
from compare._records.outcome import FAILED, INCONCLUSIVE, PASSED
from compare._records.statement import has_failed, status_of
from compare._report.analysis_course import course_sentences, look_text, undecided_text
from compare._report.analysis_models import model_sentences, tables
from compare._report.analysis_text import (
    bayes_factor_names,
    decision_names,
    fact_lines,
    noise_text,
    observed_size_text,
    reading,
    reading_line,
    scale_name,
)
from compare._report.digits import bayes_factor_text, with_digits_for
from compare._report.margins import ratio_names
from compare._report.marks import (
    Said,
    capitalised,
    given,
    paragraph,
    said,
    warning,
)
from compare._report.plan.methods import caution_sentences, caveat_sentences, described_test, hypotheses_sentence
from compare._report.prose import without_advice
from compare._report.single_curves import draw_observed
from compare._report.statement_page import Drawn, StatementPage, scale_axis
from compare._report.style import GREY, H1_COLOUR, bayes_factor_axis, panels, themed
from compare._study.analysis.record import LARGEST_LOG, AnalysisRecord

_AFTER_THE_STOP = "More data arrived after the stop; they are reported here, and do not change that decision."


def results_paragraph(record: AnalysisRecord) -> str:
    test, evidence = record.test, record.evidence
    name, sign = ("BF01", 1) if evidence.log_bf01 > 0 else ("BF10", -1)
    result = (
        f"{_data_clause(record)}, {name} = {bayes_factor_text(sign * evidence.log_bf01)}, which is "
        f"{reading(evidence.log_bf01)}."
    )
    sentences = [
        given("", f"We computed a Bayes factor for {described_test(test)}."),
        Said("", hypotheses_sentence(test), ratio_names(test)),
        *_effect_sentences(record),
        *course_sentences(record),
        *([_decision_sentence(record), given("", _AFTER_THE_STOP)] if record.has_overrun else ()),
        Said("", result, (*bayes_factor_names(record), *(["as_ratio"] if evidence.as_ratio else []))),
        *_estimate_sentences(record),
        *model_sentences(record),
    ]
    if evidence.statistic.n and (meaning := presentation(test).size_meaning(evidence.statistic.n)):
        sentences.append(given("", meaning))
    if count := len(evidence.people_left_out):
        who = "One of the participants was" if count == 1 else f"{count:,} participants were"
        sentences.append(given("", f"{who} left out for lacking a value in some condition."))
    if len(record.by_scale) > 1:
        values = [sign * value for value in record.by_scale.values()]
        text = (
            f"With the prior's {scale_name(test)} multiplied by factors from {min(record.by_scale):g} to "
            f"{max(record.by_scale):g}, {name} ranged from {bayes_factor_text(min(values))} to "
            f"{bayes_factor_text(max(values))}."
        )
        sentences.append(said("", text, "by_scale"))
    if (record.design.k1 or record.design.k0) and not record.has_overrun:
        sentences.append(_decision_sentence(record))
    if evidence.noise:
        sentences.append(said("", f"The routine's noise had {noise_text(evidence.noise)}.", "noise"))
    sentences += [
        given("", _method_sentence(record)),
        *caveat_sentences(test),
        *caution_sentences(record.cautions),
    ]
    return record.units(paragraph(sentences, record.statements))


def _effect_sentences(record: AnalysisRecord) -> list[Said]:
    """What the sign of an effect means, and its zero."""
    evidence, form, texts = record.evidence, presentation(record.test).samples, []
    if (
        evidence.source
        and form
        and len(evidence.groups) == 2
        and not (form.association or evidence.factors or any(form.regressors))
    ):
        texts.append(f"The effect is that of {evidence.groups[0].label} relative to {evidence.groups[1].label}.")
    if evidence.against:
        texts.append(f"All effects are differences from {evidence.against:,.10g}, the value tested against.")
    if evidence.groups and evidence.statistic.se and record.test.settings().get("sd"):
        texts.append("The standard error is from the data's own SD.")
    return [given("", text) for text in texts]


def _estimate_sentences(record: AnalysisRecord) -> list[Said]:
    if record.estimate is None:
        return []
    name, *figures = record.estimate
    if presentation(record.test).effect_is_log_ratio and max(map(abs, figures)) < LARGEST_LOG:
        name, figures = name.removeprefix("log "), list(map(math.exp, figures))
    if against := record.evidence.against:
        name += f", measured from {against:,.10g},"
    value, low, high = with_digits_for(figures, figures[2] - figures[1])
    looks = ", not adjusted for the looks" if record.design.rule else ""
    return [said("", f"The estimated {name} was {value} (95% CI {low} to {high}{looks}).", "estimate")]


def _decision_sentence(record: AnalysisRecord) -> Said:
    """After an overrun it comes before the Bayes factor of all the data, which may differ from it."""
    decision, about = record.decision, decision_names(record)
    if decision is None:
        return Said("", f"{capitalised(without_advice(undecided_text(record)))}.", about)
    name, sign = ("BF10", -1) if decision.hypothesis == "H1" else ("BF01", 1)
    bound = threshold_text(decision.k**sign)
    if decision.n is None:
        return Said("", f"{name} passed the threshold of {bound} for evidence for {decision.hypothesis}.", about)
    at_stop = record.evidence.by_look.get(decision.n)
    passed = f"{name} passed" if at_stop is None else f"{name} = {bayes_factor_text(sign * at_stop)} passed"
    text = f"The study stopped for {decision.hypothesis} at {look_text(record, decision.n)}, where {passed} {bound}."
    return Said("", text, about)


def _method_sentence(record: AnalysisRecord) -> str:
    tool, statements = f"bfcheck {version('bfcheck')}", record.statements
    if is_black_box(record.test):
        return f"Each Bayes factor was computed by our own routine, called from {tool}."
    if not record.test.own_code:
        agreed = "agreed" if status_of(statements, "log_bf01", "by_scale") == "agrees" else "did NOT always agree"
        return f"Each Bayes factor was computed with {tool} by two independent methods, which {agreed}."
    status = status_of(statements, "log_bf01", *(["bayes_factors_by_look"] if record.evidence.by_look else []))
    judged = {"agrees": "; under the stated prior, our own formula agreed", "unchecked": ""}
    ending = judged.get(status, "; our own formula did NOT confirm it")
    return f"Each Bayes factor was computed with {tool} by numerical integration{ending}."


def analysis_figures(record: AnalysisRecord, reworded: Callable[[str], str] = str) -> StatementPage:
    page = StatementPage(record.statements, record.units, reworded)
    with themed():
        if record.evidence.by_look and record.design.rule:
            page.add_figure("trajectory", _by_look(record))
        if len(record.by_scale) > 1:
            page.add_figure("robustness", _by_scale(record))
    return page


def analysis_files(record: AnalysisRecord, reworded: Callable[[str], str] = str) -> dict[str, bytes]:
    answer = _decision_sentence(record) if record.has_overrun else reading_line(record)
    return analysis_figures(record, reworded).finished(
        "analysis.html",
        answer._replace(text=capitalised(answer.text.removesuffix("."))),
        [line for line in fact_lines(record) if line != answer],
        list(map(warning, record.cautions)),
        results_paragraph(record),
        tables=[(table, status_of(record.statements, *table.about)) for table in tables(record)],
        title="Bayes factor analysis",
        status=FAILED if has_failed(record.statements) else INCONCLUSIVE if record.cautions else PASSED,
    )


def _data_clause(record: AnalysisRecord) -> str:
    test, statistic, ratio = record.test, record.evidence.statistic, record.evidence.as_ratio
    if statistic.value is None:
        return f"With {observed_size_text(record)}"
    parts = [presentation(test).statistic_text(statistic.value, 4, statistic.n)]
    if statistic.se:
        parts.append(f"standard error {statistic.se:.3g}")
    if ratio and not presentation(test).effect_is_log_ratio:
        parts.append(f"as a ratio {ratio.estimate:.3g}")
    if record.evidence.r_squared is not None:
        parts.append(f"R² = {record.evidence.r_squared:.4g}")
    return f"With {observed_size_text(record)} ({', '.join(parts)})"


def _by_look(record: AnalysisRecord) -> Drawn:
    figure, (ax,) = panels(1, height=4)
    draw_observed(ax, record)
    return Drawn("By look", "The Bayes factor as the data came in.", figure, ("bayes_factors_by_look",))


def _by_scale(record: AnalysisRecord) -> Drawn:
    figure, (ax,) = panels(1, height=3)
    ax.plot(list(record.by_scale), [-value for value in record.by_scale.values()], "o-", ms=3, color=H1_COLOUR)
    scale_axis(ax, record.test)
    ax.axhline(0, color=GREY, lw=0.8)
    low, high = ax.get_ylim()
    low, high = min(low, -1.3), max(high, 1.3)
    ax.set_ylim(low, high)
    bayes_factor_axis(ax.yaxis, low, high, [k for k in (1 / 3, 3) if high - low < math.log(1e4)])
    return Drawn("Robustness", "The Bayes factor under wider and narrower priors.", figure, ("by_scale",))
