"""The first step of a plan: solve its question, and add the figures that stand beside the answer."""

from dataclasses import replace

import analytic
from analytic import OutOfReachWarning, Prior, UnattainableError
from analytic._support.cautions import withheld
from analytic.engine import ALPHA, OneEffectFamily, family_of, frequentist_size, is_one_sided
from analytic.model.sizes import looks_text
from compare._records.statement import Caution
from compare._study.plan.aims import FindCap, FindEnding, FindPower, FindSize, FindStages, step_of
from compare._study.plan.assumptions import Assumption, truths_of, worst_null_of
from compare._study.plan.calibrate import calibrated
from compare._study.plan.chances import Chances, Ending, exact_ending, fixed_chance, fixed_chances
from compare._study.plan.failures import Failures
from compare._study.plan.interval_null import at_worse_edge, wrong_aim
from compare._study.plan.look_table import look_table
from compare._study.plan.nuisance import at_other_values
from compare._study.plan.question import Question, stages_meant
from compare._study.plan.record import SignificanceTest, Solved
from compare._study.plan.solution import Solution
from compare._study.plan.solve import smallest_size, solve
from compare._study.plan.stages import staged
from compare._study.prior_mistakes import mistaken_priors


@withheld(OutOfReachWarning)
def solved(asked: Question) -> Solved:
    """All that the formulas give."""
    cautions: list[Caution] = []
    if isinstance(aim := asked.aim, FindStages):
        question, solution = staged(asked, aim)
    else:
        question, cautions = calibrated(asked)
        solution = solve(question)
    design, n, looks, side = solution.design, solution.n, solution.looks, Failures()
    question = at_worse_edge(question, n, looks)
    worst_null = None if n is None else side.attempt("under_worst_null", worst_null_of, question, n, looks)
    truths = truths_of(question, design, worst_null)

    endings = _endings(question, truths, solution, side)
    if None in endings.values():
        question.require_simulation()
    chances = {name: ending.chances for name, ending in endings.items() if ending}
    power = chances["under_design"].of_evidence_for(question.favours) if "under_design" in chances else None
    # For a user's own model, the run that checks the plan gives the chances.
    has_fixed_formula = not looks and not question.test.own_code
    if n is not None and has_fixed_formula:
        power = side.attempt("under_design", fixed_chance, question, truths["under_design"], n, question.favours)
    if isinstance(question.aim, FindPower | FindEnding):
        side.insist_on("under_design")  # It is the answer.
    if n is not None and has_fixed_formula:
        found = {name: side.attempt(name, fixed_chances, question, truth, n) for name, truth in truths.items()}
        chances = {name: one for name, one in found.items() if one}
    design_ending, null_ending = endings.get("under_design"), endings.get("under_null")
    cautions += [
        *solution.cautions,
        *map(Caution, wrong_aim(asked)),
        *map(Caution, stages_meant(asked.looks or ()) if asked.stages is None else ()),
        *_replaced_looks(asked, looks),
        *mistaken_priors(question.test, asked.design),
        *_out_of_reach(question, chances.get("under_null")),
    ]
    return Solved(
        **vars(replace(solution, cautions=tuple(cautions))),
        asked=asked,
        question=question,
        worst_null=worst_null,
        power=power,
        chances=chances,
        endings=endings,
        for_h0=side.attempt("n_for_h0", _size_for_h0, question),
        frequentist=side.attempt("frequentist_n", _significance_test, question, design),
        by_look=side.attempt("by_look", look_table, question, looks, design_ending, null_ending)
        if looks and design_ending and null_ending
        else None,
        by_other=side.attempt("by_other", at_other_values, question, solution) or (),
        missing=side.missing,
    )


def _replaced_looks(asked: Question, found: tuple[int, ...] | None) -> list[Caution]:
    """A last step that is longer than the others. A shorter one is only where a range happened to end."""
    if not isinstance(aim := asked.aim, FindCap) or not found or len(found) < len(aim.looks):
        return []
    if found[len(aim.looks) - 1] >= aim.looks[-1]:
        return []
    return [
        Caution(
            f"the looks are not those given ({looks_text(aim.looks)}): the search for a cap repeats the step of "
            f"{step_of(aim.looks):,} after the first; to keep uneven looks, give them without --power"
        )
    ]


def _endings(
    question: Question, truths: dict[str, Assumption], solution: Solution, side: Failures
) -> dict[str, Ending | None]:
    if not solution.looks:
        return {}
    known = {"under_design": solution.answer} if isinstance(solution.answer, analytic.Sequential) else {}
    found = {
        name: side.attempt(name, exact_ending, question, truth, solution.looks, known.get(name))
        for name, truth in truths.items()
    }
    return {name: ending for name, ending in found.items() if ending or name not in side.missing}


def _size_for_h0(question: Question) -> analytic.SampleSize | UnattainableError | None:
    if question.power is None or question.looks or question.test.own_code:
        return None
    return smallest_size(question, question.null_test, question.null_prior, "H0", question.power)


def _significance_test(question: Question, design: Prior) -> SignificanceTest | None:
    """A size that is solved for evidence for H1 has a counterpart; a cap has one only at a stated level."""
    is_solved = isinstance(question.aim, FindSize) and question.favours == "H1"
    target, level = question.power if is_solved else question.power_reached, question.false_evidence
    if target is None or question.test.own_code or question.favours == "H0":
        return None
    n = frequentist_size(question.test, design, target, question.ratio, level)
    return None if n is None else SignificanceTest(n, level or ALPHA, is_one_sided(question.test, level))


def _out_of_reach(question: Question, under_null: Chances | None) -> list[Caution]:
    if question.looks or not under_null or not question.k0 or under_null.p_h0:
        return []
    # Tables too unlikely to be summed may still pass the threshold.
    data = "data" if isinstance(family_of(question.test), OneEffectFamily) else "plausible data"
    return [Caution(f"no {data} of this size can give evidence for H0 at BF01 ≥ {question.k0:g}", "under_null")]
