"""Signs that a Bayes factor, though right, does not answer the question that was planned."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np
from scipy.special import fdtrc

import analytic
from analytic._support.tables import plain_name
from analytic.engine import hypotheses_of
from analytic.model import Test
from analytic.model.sizes import looks_text, second_group
from analytic.model.wording import size_text
from compare._families import presentation, samples_of
from compare._study.analysis.observations import Observations
from compare._study.analysis.record import Decision, Design, Evidence, GroupSummary
from compare._study.analysis.statistics import Statistic, statistic_of
from compare._study.analysis.taken import taken_text
from simulate.engine import assumed_se

# Two cells of 10 with one SD differ by more than this factor about once in 3,000 times.
_SD_RATIO, _FEWEST_FOR_SD = 4, 10
#: Pooling may misstate a standard error by this factor. Too small by it, a nominal 5% is 9%.
_SE_FACTOR = 1.15
# The SD of 10 observations is off by more than this factor about once in 75 times.
_STATED_SD_FACTOR = 2
#: A size within this share of a planned look may be that look.
_NEAR, _MOST_SUGGESTED = 0.2, 12
_CONTROLS = ("control", "controls", "ctrl", "placebo", "sham", "baseline")
_USE_WELCH = "; --test welch allows for two SDs"


def unplanned_size(test: Test, found: Statistic, n: float, n2: float | None) -> Iterator[str]:
    if found.cells:
        yield (
            f"the plan has {size_text(test, n, n2)}, but the groups differ in size; the plan's power and error rates "
            "do not apply"
        )
    elif found.n is not None and (found.n, found.n2 or found.n) != (n, n2 or n):
        yield (
            f"the plan has {size_text(test, n, n2)}, but the data have {size_text(test, found.n, found.n2)}; "
            "the plan's power and error rates do not apply"
        )


def unplanned_look(test: Test, found: Statistic, looks: tuple[int, ...], ratio: float) -> Iterator[str]:
    if found.n is None:
        return
    n, second = found.n, second_group(found.n, ratio)
    is_uneven = (found.n2 or n) != (n if second is None else second)
    if n in looks and not is_uneven:
        return
    text = (
        f"no look was planned at {size_text(test, n, found.n2)} (the looks are {looks_text(looks)}); "
        "the design's error rates hold only for decisions at its looks"
    )
    *earlier, near = looks[: min(range(len(looks)), key=lambda index: abs(looks[index] - n)) + 1]
    if abs(near - n) <= _NEAR * near and not n % 1 and len(earlier) < _MOST_SUGGESTED:
        taken = taken_text([*earlier, n], [*[None] * len(earlier), (found.n2 or n) if is_uneven else None])
        final = " --final" if near == looks[-1] else ""
        text += f'. If this is the look planned at {near:,}, give the real sizes so far, as in --taken "{taken}"{final}'
    yield text


def against_the_looks_taken(test: Test, design: Design, evidence: Evidence, decision: Decision | None) -> Iterator[str]:
    """Data that are not those of the last look taken are refused, unless they show that look, or came after a stop."""
    assert design.taken is not None and design.course is not None
    last, second, found = design.taken.looks[-1], design.course.seconds[design.course.count - 1], evidence.statistic
    look, data = (size_text(test, *sizes) for sizes in ((last, second if test.has_two_groups else None), found[1:3]))
    sizes, at_look = (found.n or 0, found.n2 or found.n or 0), (last, second)
    is_shown = evidence.last_look == last or sizes == at_look
    if min(np.subtract(sizes, at_look)) < 0 or (evidence.by_look and not is_shown):
        raise ValueError(f"the last look taken has {look}, but the data have only {data}")
    if is_shown and design.taken.stopped:
        raise ValueError("stopped is for data that came after a stop and do not show its look; leave it out")
    if not is_shown and not design.taken.stopped:
        raise ValueError(
            f"the last look taken has {look}, but the data have {data}; if they are a look, add it to taken, and if "
            "they came after the study stopped, say for which hypothesis with --stopped H1 or H0"
        )
    if sizes != at_look and decision is None:
        advice = "as the study has had its last look" if design.course.has_ended else "unless you add it to --taken"
        yield f"the data go on to {data}, which decides nothing, {advice}"


def other_variance(test: Test, found: Statistic) -> Iterator[str]:
    """The rates of a design are for its own standard errors."""
    with suppress(ValueError):
        if found.se and found.n:
            factor = found.se / assumed_se(test, found.value, found.n, found.n2 or found.n)
            if max(factor, 1 / factor) > _SE_FACTOR:
                yield f"the standard error is {factor:.2g} times the plan's, for which the rates of false evidence hold"


def own_sd_note(test: Test, evidence: Evidence) -> Iterator[str]:
    if assumed := _se_by_stated_sd(test, evidence):
        yield f"the standard error is from the data's own SD; with the test's SD it would be {assumed:.4g}"


def other_sd(test: Test, evidence: Evidence) -> Iterator[str]:
    if assumed := _se_by_stated_sd(test, evidence):
        factor = (evidence.statistic.se or assumed) / assumed
        if max(factor, 1 / factor) > _STATED_SD_FACTOR:
            yield (
                f"the data's SD is {factor:.2g} times the test's {test.settings()['sd']:g}, and is used in its place; "
                "a plan's power does not apply"
            )


def _se_by_stated_sd(test: Test, evidence: Evidence) -> float | None:
    """A z test's SD serves its plan. An analysis of observations has their own."""
    found = evidence.statistic
    if not (evidence.groups and found.se and found.n and test.settings().get("sd")):
        return None
    assumed = assumed_se(test, found.value, found.n, found.n2 or found.n)
    return None if math.isclose(assumed, found.se) else assumed


def near_threshold(log_bf01: float, error: float, k1: float | None, k0: float | None) -> Iterator[str]:
    """For a decision that rests on a Bayes factor with a numerical error."""
    if any(abs(log_bf01 - math.log(k)) < error for k in (k1, k0) if k):
        yield "the Bayes factor is within its numerical error of a threshold, so the decision could be otherwise"


def accidental_direction(test: Test, found: Statistic, observations: Observations, against: float) -> Iterator[str]:
    """The other order of two groups gives the opposite effect, which matters unless both priors are symmetric."""
    if observations.ordered_by is None or samples_of(test).association:
        return
    if (
        len(observations.names) == 2
        and plain_name(observations.names[0]) in _CONTROLS
        and test.statistic.parts[:1] == ("treatment",)
    ):
        yield (
            f"the group {observations.names[0]} is taken as the treatment, only because of the order of the file's "
            f"{observations.ordered_by}; choose the order with --first"
        )
        return
    opposite = statistic_of(test, observations.samples[::-1], -against)
    one, other = (analytic.log_bf01(test, each.value, **each.precision) for each in (found, opposite))
    if not math.isclose(one, other, rel_tol=1e-6, abs_tol=1e-6):
        yield (
            f"this test has a direction, and its effect is {' minus '.join(observations.names)} only because of the "
            f"order of the file's {observations.ordered_by}; choose the order with --first"
        )


def unequal_spread(test: Test, groups: Sequence[GroupSummary]) -> Iterator[str]:
    """A pooled SD is mostly the larger group's, while the error of a difference is mostly the smaller group's."""
    if len(groups) < 2 or not _pools_sds(test):
        return
    by_sd = sorted(groups, key=lambda group: group.sd or 0)
    narrow, wide = by_sd[0], by_sd[-1]
    low, high = narrow.sd or 0, wide.sd or 0
    sds = f"the SD is {high:.3g} in {wide.label} (n = {wide.n:,}) but {low:.3g} in {narrow.label} (n = {narrow.n:,})"
    share = (low / high) ** 2
    pooled = (wide.n - 1 + (narrow.n - 1) * share) / (wide.n + narrow.n - 2) * (1 / wide.n + 1 / narrow.n)
    factor = math.sqrt((1 / wide.n + share / narrow.n) / pooled)
    # Small groups' SDs differ widely by chance, the more so the more pairs there are to choose from.
    by_chance = len(groups) * (len(groups) - 1) * fdtrc(wide.n - 1, narrow.n - 1, 1 / share) if share else 0
    if max(factor, 1 / factor) > _SE_FACTOR and by_chance < 0.05:
        harm = "overstates" if factor > 1 else "understates"
        error = f", whose standard error is {factor:.2g} times the one assumed{_USE_WELCH}" if len(groups) == 2 else ""
        yield (
            f"{sds}, and this test assumes one SD: with groups of unequal size, that {harm} the evidence for a "
            f"difference{error}"
        )
    elif samples_of(test).factors and high > _SD_RATIO * low and min(group.n for group in groups) >= _FEWEST_FOR_SD:
        yield f"{sds}, and F assumes one for all"


def _pools_sds(test: Test) -> bool:
    form = presentation(test).samples
    return form is not None and form.pools_sds and not (form.paired or form.binary or any(form.regressors))


def outside_both_hypotheses(test: Test, found: Statistic, log_bf01: float) -> Iterator[str]:
    """With H1 on one side of H0, an estimate far on the other side favours H0, though it contradicts it."""
    if (effect := _rough_effect(test, found)) is None:
        return
    hypotheses = hypotheses_of(test)
    null = hypotheses.h0
    estimate, se = effect
    above, below = hypotheses.side > 0, hypotheses.side < 0
    if log_bf01 > 0 and ((above and estimate < null.lower - 2 * se) or (below and estimate > null.upper + 2 * se)):
        side, other = ("below", "above") if estimate < null.lower else ("above", "below")
        yield (
            f"the estimated effect, {estimate:.3g}, is far {side} H0, and H1 lies only {other} it: the data fit "
            "neither, so this is no evidence that H0 is true; check the direction, or test both sides"
        )


def _rough_effect(test: Test, found: Statistic) -> tuple[float, float] | None:
    """The estimate on the priors' scale, and roughly its standard error."""
    n = found.n or 1
    n2 = found.n2 or n
    if test.statistic.takes_standard_error:
        return found.value, found.se or assumed_se(test, found.value, n, n2)
    return presentation(test).rough_effect(found.value, n, n2)
