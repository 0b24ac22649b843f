"""What a reader must be told, in the place where they will look."""

import math
from statistics import NormalDist

import pytest

import analytic
import compare
from analytic import JZS, FTest, Interval, Normal, Point, Replication, TTest, TwoProportionTest, ZTest
from compare._families import presentation


@pytest.mark.parametrize(
    ("kind", "n2", "is_noted"), [("two_sample", None, True), ("two_sample", 20, False), ("paired", None, False)]
)
def test_a_one_sample_original_is_noted_in_a_two_sample_replication(kind, n2, is_noted):
    caveats = presentation(TTest(Replication(t=2.4, n=20, n2=n2), kind)).caveats
    assert any("has no n2" in caveat for caveat in caveats) == is_noted


@pytest.mark.parametrize(("claimed", "verdict"), [(5e-7, "disagrees"), (1.4e-8, "agrees")])
def test_a_claim_does_not_agree_only_because_its_rate_is_rare(claimed, verdict):
    keys = {"test": "z", "unit_sd": 1, "prior": "normal(0, 1)", "design": "point(0)", "n": 50, "k": 1e-6}
    results = compare.run(compare.grid(**keys, claimed_power=claimed), replicates=20_000, jobs=1)
    assert results.rows[0].claim_verdict == verdict


def test_the_methods_of_an_equivalence_plan_name_its_error_beyond_the_margin():
    test = ZTest(Normal(0, 8), null=Interval(-3, 3), unit_sd=17)
    found = compare.plan(test, Point(0.5), bf01=10, n=152, replicates=2_000)
    chance = f"{found.under_null.p_h0:.1%}"
    assert f"misleading evidence for H0 with a probability of {chance}" in found.methods


def test_no_next_look_is_named_for_an_estimate_without_n():
    text = str(compare.analyze(ZTest(Normal(0, 1), unit_sd=1), statistic=0.1, se=0.1, looks=[50, 100], bf10=10))
    assert "it is not known whether a look remains" in text
    assert "next look" not in text


@pytest.mark.parametrize("outcome", ["log_hazard_ratio", "log_odds_ratio"])
def test_an_outlook_continues_from_a_reported_standard_error(outcome):
    test = ZTest(Normal(0, 0.4), outcome=outcome)
    found = compare.analyze(test, statistic=-0.2, se=0.24, n=120, looks=[120, 360], bf10=10, design=Point(-0.35))
    # With one look left, conditional power is a normal tail of the 240 events to come.
    unit_sd = 0.24 * math.sqrt(120)
    ends = analytic.critical_values(ZTest(Normal(0, 0.4), unit_sd=unit_sd), n=360, k=0.1)
    final = NormalDist((120 * -0.2 + 240 * -0.35) / 360, unit_sd * math.sqrt(240) / 360)
    assert found.record.outlooks[0].p_h1 == pytest.approx(final.cdf(ends[0]) + 1 - final.cdf(ends[1]), abs=1e-6)


def test_the_methods_give_the_unit_of_the_expected_n_and_the_number_of_held_sizes():
    test = ZTest(Normal(0, 1), outcome="standardized_mean_difference")
    found = compare.plan(test, Point(0.5), bf10=10, looks=[20, 40], replicates=2_000)
    assert f"the expected n is {found.under_null.expected_n:.1f} observations per group" in found.methods
    found = compare.plan(test, Point(0.5), bf10=10, power=0.8, hold=3, replicates=2_000)
    assert "keeps it at the next 3 sizes" in found.methods


@pytest.mark.parametrize("ends", [(0.8, 1.25), (1.3, math.inf), (0, 0.8)])
def test_margins_that_look_like_ratios_are_noted_where_the_effect_is_a_log_ratio(ends):
    typed = ZTest(Normal(0, 0.5), null=Interval(*ends), outcome="log_hazard_ratio")
    assert "the null is on the log scale" in str(compare.analyze(typed, statistic=-0.1, se=0.1))
    logs = Interval(*(math.log(end) if end else -math.inf for end in ends))
    assert not presentation(ZTest(Normal(0, 0.5), null=logs, outcome="log_hazard_ratio")).caveats
    assert not presentation(ZTest(Normal(0, 0.5), null=Interval(*ends), unit_sd=2)).caveats


def test_a_margin_that_looks_like_an_odds_ratio_is_noted_for_two_proportions():
    assert "write log(0.8)" in presentation(TwoProportionTest(Normal(0, 1), null=0.8, alternative="greater")).caveats[0]
    assert not presentation(TwoProportionTest(Normal(0, 1), null=math.log(0.8), alternative="greater")).caveats


def test_an_anova_says_why_it_takes_no_n2():
    with pytest.raises(ValueError, match="takes one n for all"):
        compare.analyze(FTest(JZS(0.5), groups=3), statistic=4.8, n=30, n2=20)


@pytest.mark.parametrize("threshold", [{"bf10": 10}, {"false_evidence": 0.01}])
@pytest.mark.parametrize(("looks", "is_warned_of"), [("20, 35, 90", True), ("20 to 45 by 15", False), ("20", False)])
def test_a_search_for_the_cap_says_when_it_replaces_looks(threshold, looks, is_warned_of):
    test = analytic.ZTest(analytic.Normal(0, 1), unit_sd=1)
    plan = compare.plan(test, 0.5, looks=looks, power=0.95, check=False, **threshold)
    assert plan.n > 50 and any("not those given" in warning for warning in plan.warnings) == is_warned_of


def test_looks_that_miss_the_target_say_so_in_the_first_line():
    test = analytic.ZTest(analytic.Normal(0, 1), unit_sd=1)
    plan = compare.plan(test, 0.1, looks="20, 40", bf10=10, bf01=3, power=0.9, check=False)
    assert "at most 40 effective observations: as given, and short of the target" in str(plan).splitlines()[0]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--test t --prior cauchy(0,707) --design 0.5 --n 20", "scale of 707 is far beyond any real standardized"),
        ("--test t --prior 'cauchy(0, 0,7, 0,1)' --design 0.5 --n 20", "decimals take a point"),
        ("--test t --prior cauchy(0,1) --design 0.5 --power 80", "for 80%, write 0.8"),
        ("--test t --prior cauchy(0,1) --design 0.5 --n 20 --dropout 20", "for 20%, write 0.2"),
        ("--test t --prior cauchy(0,1) --design 0.5 --power 0.8 --bf01 6 --favours H0", "80.0% power for H0"),
        ("--test binomial --prior beta(1,1) --design 70 --n 20", "from 0 to 1 for a binomial test, got 70\n"),
    ],
)
def test_a_common_slip_is_named(bfcheck, options, words):
    _, out, err = bfcheck(f"plan {options} --bf10 10 --no-check")
    assert words in out + err


def test_a_wide_prior_in_the_outcomes_units_is_no_slip():
    test = analytic.ZTest(analytic.Normal(0, 20), outcome="mean_difference", sd=15)
    assert not compare.plan(test, 6, bf10=10, bf01=3, n=100, check=False).warnings


@pytest.mark.parametrize(("sd", "notes", "warnings"), [(15, 0, 0), (12, 1, 0), (1, 1, 1), (40, 1, 1)])
def test_a_z_test_says_when_the_datas_sd_replaces_its_own(sd, notes, warnings):
    test = analytic.ZTest(analytic.Normal(0, 10), outcome="mean", sd=15)
    found = compare.analyze(test, mean=3, sd=sd, n=25)
    assert found.se == pytest.approx(sd / 5) and (len(found.notes), len(found.warnings)) == (notes, warnings)
    assert all(note.endswith("with the test's SD it would be 3") for note in found.notes)
