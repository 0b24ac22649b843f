"""A methods paragraph, ready to paste."""

from collections.abc import Sequence
from importlib.metadata import version

from analytic._support.display import percent, shortened
from analytic._support.limits import MAX_SEARCHED_N
from analytic.engine import hypotheses_of
from analytic.model import (
    Interval,
    Point,
    Test,
)
from analytic.model.by_look import ByLook, Threshold, inverse
from analytic.model.sizes import check_hold
from analytic.model.thresholds import threshold_text
from analytic.model.wording import size_text
from compare._families import presentation
from compare._records.direction import direction_text
from compare._records.statement import Caution
from compare._report.data_models import data_in_words
from compare._report.margins import claims, ranges_in_words, ratio_names
from compare._report.marks import Said, capitalised, given, paragraph, said, warning
from compare._report.plan.endings import date_sentences, ending_sentences
from compare._report.plan.looks import calibration_sentences, schedule_text
from compare._report.plan.nuisance import nuisance_sentences
from compare._report.plan.own_model import interval_text, precision_text, routine_sentences
from compare._report.plan.statement_names import raw_names, recruit_names, size_names
from compare._report.prior_words import as_ratio_too, assumption, in_words, truth_text
from compare._report.prose import without_advice
from compare._report.references import cited, sources_of
from compare._study.plan.chances import Chances
from compare._study.plan.record import PlanRecord
from compare._study.plan.scenarios import main_scenario
from simulate.engine import data_text


def methods_paragraph(plan: PlanRecord) -> str:
    question, test = plan.question, plan.test
    rules = {
        **({"k1": f"BF10 ≥ {_threshold_in_words(inverse(question.k1))} as evidence for H1"} if question.k1 else {}),
        **({"k0": f"BF01 ≥ {_threshold_in_words(question.k0)} as evidence for H0"} if question.k0 else {}),
    }
    promised = [one.name for one in plan.statements if one.name in ("looks", "target", "detectable_effect")]
    sentences = [
        given("", f"We will analyse the data with a Bayes factor for {described_test(test)}."),
        Said("", hypotheses_sentence(test), ratio_names(test)),
        *([given("", f"The effect is {direction_text(question.direction)}.")] if question.direction else []),
        Said("", f"We will take {' and '.join(rules.values())}.", tuple(rules)),
        Said("", _size_sentence(plan), (*size_names(plan), *promised)),
        *calibration_sentences(plan),
        *_recruitment_sentences(plan),
        *date_sentences(plan),
        *_chance_sentences(plan),
        *ending_sentences(plan),
        *nuisance_sentences(plan),
        given("", _source_sentence(plan)),
        *routine_sentences(plan),
        *_raw_data_sentences(plan),
        *(given("", f"{capitalised(note)}.") for note in presentation(test).design_notes(plan.design)),
        *caveat_sentences(test),
        *(one._replace(text=_with_data_in_words(one.text, plan)) for one in caution_sentences(plan.all_cautions)),
    ]
    # Of a plan by one method alone, the sentence on its source says that of all figures.
    return plan.units(paragraph(sentences, plan.statements, lists_unchecked=plan.verdict != "unchecked"))


def _with_data_in_words(text: str, plan: PlanRecord) -> str:
    data = plan.question.data
    return text if isinstance(data, str) else text.replace(data_text(data), data_in_words(data))


def _chance_sentences(plan: PlanRecord) -> list[Said]:
    test, chances, sentences = plan.test, plan.chances, []
    if "under_design" in chances:
        text = f"If {assumption(test, plan.design)}, {_chances(test, chances['under_design'])}."
        sentences.append(said("", text, "under_design", *ratio_names(test)))
    if "under_null" in chances:
        sentences += _null_sentences(plan, chances["under_null"])
    if "under_null_prior" in chances:
        text = f"Averaged over the prior of H0, {_chances(test, chances['under_null_prior'])}."
        sentences.append(said("", text, "under_null_prior"))
    if plan.worst_null and (worst := chances.get("under_worst_null")):
        text = (
            f"That is at the assumed control rate; under H0, the probability of evidence for H1 is highest, "
            f"at {percent(worst.p_h1)}, if {assumption(test, plan.worst_null)}."
        )
        sentences.append(said("", text, "under_worst_null", "worst_null"))
    return sentences


def _null_sentences(plan: PlanRecord, chances: Chances) -> list[Said]:
    question, ending = plan.question, _chances(plan.test, chances)
    if not isinstance(plan.test.null, Interval):
        start = "If H0 is true" if question.null_effect == question.null_prior else "At the boundary of H0"
        return [said("", f"{start}, {ending}.", "under_null")]
    start = f"At the edge of H0 ({question.null_effect.lower:.4g}), where evidence for H1 is likeliest under H0"
    sentences = [said("", f"{start}, {ending}.", "under_null", "null_edge")]
    if plan.aims_inside_interval or question.both:  # The error that referees judge a test of equivalence by.
        text = "So an effect just beyond that edge gives misleading evidence for H0 with a probability of"
        sentences.append(said("", f"{text} {percent(chances.p_h0)}.", "under_null"))
    return sentences


def _raw_data_sentences(plan: PlanRecord) -> list[Said]:
    raw = plan.raw
    if raw.power is None:
        return []
    text = f"On simulated raw data ({data_in_words(raw.model)}), the power was {percent(raw.power)}"
    if raw.false_evidence is not None:
        text += f", and the probability of evidence for H1 {plan.null_place} was {percent(raw.false_evidence)}"
    return [Said("", f"{text}.", raw_names(plan))]


def described_test(test: Test) -> str:
    title = (shortened(test.title) + cited(sources_of(test))).replace(") (", "; ")
    return f"{'an' if title.startswith(('F ', 'a', 'e', 'i')) else 'a'} {title}"


def hypotheses_sentence(test: Test) -> str:
    if own := presentation(test).hypotheses_in_words(in_words):
        return own
    effect = presentation(test).effect_in_words
    if isinstance(test.null, Interval):
        inside, outside = ranges_in_words(test)
        for_h0, for_h1 = (f" ({claim})" if claim else "" for claim in claims(test))
        return (
            f"Under H0 the {effect} is {inside}{for_h0}; under H1 it is {outside}{for_h1}. Under each, "
            f"its prior is {in_words(test.prior)}, restricted to that range."
        )
    hypotheses = hypotheses_of(test)
    null = truth_text(test, hypotheses.h0)
    sided = {"greater": ", restricted to values above the null", "less": ", restricted to values below the null"}
    prior = in_words(test.prior) + sided.get(test.alternative, "") + as_ratio_too(test, hypotheses.h1)
    return f"Under H0 the {effect} {null}; under H1 its prior is {prior}."


def caveat_sentences(test: Test) -> list[Said]:
    return [given("", f"Note that {without_advice(caveat)}.") for caveat in presentation(test).caveats]


def caution_sentences(cautions: Sequence[Caution]) -> list[Said]:
    """Every warning, so that the paragraph never reads safer than the program's own output."""
    texts = (without_advice(caution.text).replace("MCSE", "Monte Carlo standard error") for caution in cautions)
    return [warning(one)._replace(text=f"Caution: {text}.") for one, text in zip(cautions, texts, strict=True)]


def _threshold_in_words(k: Threshold) -> str:
    """A preregistration needs every look's threshold."""
    if not isinstance(k, ByLook):
        return threshold_text(k)
    texts = ", ".join("none" if value is None else threshold_text(value) for value in k.values)
    return f"the look's threshold (in order: {texts})"


def _recruitment_sentences(plan: PlanRecord) -> list[Said]:
    test, dropout = plan.test, plan.asked.dropout
    if plan.n is None or plan.recruits is None:
        return []
    if plan.participants:
        allowance = f", and {percent(dropout)} dropout" if dropout else ""
        model = f"With {data_in_words(plan.question.data)}{allowance}"
        return [said("", f"{model}, that takes about {plan.participants:,} participants in all.", "participants")]
    if presentation(test).n_counts_events:
        text = "The number of participants follows from the rate of events and from dropout, and is not fixed here."
        return [given("", text)]
    if note := presentation(test).size_note(plan.n):
        after = f" That must hold after {percent(dropout)} dropout." if dropout else ""
        return [said("", f"{note}.{after}", "standard_error")]
    text = f"To allow for {percent(dropout)} dropout, we will recruit {size_text(test, *plan.recruits)}."
    return [Said("", text, recruit_names(plan))] if dropout else []


def _size_sentence(plan: PlanRecord) -> str:
    question = plan.question
    aim = f"a probability of {percent(plan.asked.power or 0)} of evidence for {question.favours}"
    if question.both:
        aim = aim.replace("of evidence", "both of evidence for H0 if H0 is true, and of evidence")
    if plan.n is None:
        most = main_scenario(plan).largest_searched_n
        searched = f" up to n = {most:,}" if most < MAX_SEARCHED_N else ""
        return f"No sample size{searched} gives {aim} if {assumption(plan.test, plan.design)}."
    size = size_text(plan.test, plan.n, plan.n2)
    if plan.looks:
        looks = schedule_text(plan).replace(" by ", " in steps of ")
        return (
            f"We will compute the Bayes factor at n = {looks}, and stop as "
            f"soon as it passes a threshold, or else at {size}."
        )
    if plan.detectable_effect is not None:
        effect = truth_text(plan.test, Point(plan.detectable_effect))
        name = presentation(plan.test).detectable_name
        return f"With {size}, the detectable {name}, which gives {aim}, {effect}."
    verb = "continue until there are" if presentation(plan.test).n_counts_events else "collect"
    if question.power is None:
        return f"We will {verb} {size}."
    hold = check_hold(plan.test, question.hold)
    held = f" and keeps it at the next {'size' if hold == 1 else f'{hold:,} sizes'}" if hold else ""
    truth = f" if {assumption(plan.test, plan.design)}" if question.both else ""
    estimated = f", as estimated by simulation ({interval_text(plan)})" if plan.interval else ""
    return f"We will {verb} {size}: the smallest sample that gives {aim}{truth}{held}{estimated}."


def _chances(test: Test, chances: Chances) -> str:
    mean = "" if chances.expected_n is None else f", and the expected n is {chances.expected_n:.1f} {test.n_counts}"
    return (
        "the probabilities of evidence for H1, of an inconclusive result and of evidence for H0 are "
        f"{percent(chances.p_h1)}, {percent(chances.p_undecided)} and {percent(chances.p_h0)}{mean}"
    )


def _source_sentence(plan: PlanRecord) -> str:
    start = f"This Bayes factor design analysis{cited(['schoenbrodt2018'])} was"
    tool, studies = f"bfcheck {version('bfcheck')}", f"{main_scenario(plan).planned_replicates:,} studies"
    if plan.test.own_code and plan.summary is None:
        return f"{start} made with {tool}; it was not checked by a second method."
    if plan.test.own_code and plan.summary and all(row.analytic is None for row in plan.summary.run.rows):
        return f"{start} made with {tool} by simulation alone; the probabilities are from {precision_text(plan)}."
    if plan.verdict == "unchecked" and plan.is_simulated:
        return f"{start} made with {tool} by simulation alone, estimated from {studies} under each assumption."
    if plan.test.own_code:
        method = "by the model's own formulas"
    elif plan.looks:
        method = f"by a deterministic recursion over the looks{cited(['armitage1969'])}"
    elif plan.question.method == "normal":
        method = f"with a normal approximation to the statistic{cited(['pawel2025'])}"
    else:
        method = "from the statistic's sampling distribution"
    if plan.summary is None:
        return f"{start} computed with {tool}, {method}; none of the figures was checked by a second method."
    checks = {"agrees": "agreed with", "unattainable": "agreed with", "measured": "were compared with"}
    check = checks.get(plan.verdict, "were NOT confirmed by")
    return (
        f"{start} computed with {tool}, {method}; the figures {check} an independent simulation of {studies} "
        "that makes the test's own assumptions."
    )
