"""What a plan or an analysis gives to paste must be true, and no safer than the program's own output."""

import math
import re

import pytest
from monte_carlo import LEVEL

import analytic
import compare
import simulate
from analytic import Beta, BinomialTest, Cauchy, CorrelationTest, Normal, Point, StretchedBeta, TTest, ZTest
from compare._report.references import REFERENCES, cited_in

HAZARD = ZTest(Point(math.log(0.7)), outcome="log_hazard_ratio")
ODDS = ZTest(Point(math.log(2)), outcome="log_odds_ratio")
T = TTest(Cauchy(0, 0.707))
TARGET = {"bf10": 10, "power": 0.8}


def test_events_are_not_recruited():
    plan = compare.plan(HAZARD, HAZARD.prior, dropout=0.2, **TARGET)
    assert f"continue until there are {plan.n} events" in plan.methods and "recruit" not in plan.methods
    assert "(hazard ratio: 0.7)" in plan.methods and plan.to_dict()["n_recruit"] == plan.n
    modelled = compare.plan(HAZARD, HAZARD.prior, n=100, bf10=10, dropout=0.2, data="survival(censoring=0.5)")
    assert modelled.participants == 250 and "about 250 participants" in modelled.methods


def test_effective_observations_are_explained_and_digits_are_few():
    plan = compare.plan(ZTest(Normal(0, 2**-0.5), unit_sd=1.3964240043768943), Point(0.4), n=154, bf10=10)
    assert "are not participants" in plan.methods and "standard error of 0.113" in plan.methods
    assert not re.search(r"\d{6}", plan.methods)


@pytest.mark.parametrize(
    ("test", "sources"),
    [
        (ZTest(analytic.NormalMoment(0, 0.3), unit_sd=1), {"pawel2025", "johnson2010"}),
        (T, {"rouder2009"}),
        (TTest(Normal(0.3, 0.1)), {"gronau2020"}),
        (BinomialTest(Beta(1, 1)), {"jeffreys1961"}),
        (CorrelationTest(StretchedBeta(1)), {"ly2016"}),
    ],
)
def test_each_family_credits_its_own_sources(test, sources):
    methods = compare.plan(test, Point(0.7), n=20, bf10=10, replicates=1000).methods
    assert set(cited_in(methods)) == {*sources, "schoenbrodt2018"}


def test_no_citation_stands_for_two_works():
    assert all(cited_in(reference.citation) == [key] for key, reference in REFERENCES.items())


def test_a_promise_that_raw_data_break_is_said_and_mended(tmp_path):
    plan = compare.plan(ODDS, ODDS.prior, data="binary(control_rate=0.3)", **TARGET)
    spelt_out = (warning.replace("MCSE", "Monte Carlo standard error") for warning in plan.warnings)
    assert plan.real_power < 0.65 and all(f"Caution: {warning}." in plan.methods for warning in spelt_out)
    assert "confirmed" not in plan.methods and f"about {plan.n_for_real_power} events" in plan.methods

    def power(n):
        found = simulate.power(ODDS, ODDS.prior, n=n, k=0.1, replicates=50_000, rng=7, data=simulate.Binary(0.3))
        return found.interval(1 - LEVEL)

    assert power(plan.n_for_real_power)[1] > 0.8 > power(round(0.9 * plan.n_for_real_power))[1]
    page = plan.write(tmp_path).read_text(encoding="utf-8")
    assert compare.load(tmp_path / "plan.toml")[-1].data == simulate.Binary(0.3)
    assert "Pawel, S., &amp; Held, L. (2025)" in page and "odds ratio (log scale)" in (
        tmp_path / "priors.svg"
    ).read_text(encoding="utf-8")
    citations = (tmp_path / "references.bib").read_text(encoding="utf-8")
    assert re.findall(r"@\w+\{(\w+),", citations) == ["pawel2025", "schoenbrodt2018", "bfcheck"]
    assert citations.isascii() and citations.count("{") == citations.count("}")


def test_a_sequential_figure_has_the_texts_numbers(tmp_path):
    plan = compare.plan(ZTest(Normal(0, 1), unit_sd=1), Point(0.4), looks=[10, 20], bf10=6, bf01=3, replicates=1000)
    page = plan.write(tmp_path).read_text(encoding="utf-8")
    figure = (tmp_path / "trajectories.svg").read_text(encoding="utf-8")
    shares = re.findall(r"([\d.]+%) stop for H", figure)
    assert len(shares) == 4 and all(share in plan.methods for share in shares)
    assert "Each point is from" not in page


def test_an_analysis_shows_other_scales_and_writes_its_page(bfcheck, folder):
    found = compare.analyze(T, statistic=2.5, n=50)
    for factor in (0.25, 2):
        assert found.by_scale[factor] == pytest.approx(analytic.log_bf01(TTest(Cauchy(0, 0.707 * factor)), 2.5, n=50))
    status, out, _ = bfcheck("analyze --test t --prior cauchy(0,0.707) --statistic 2.5 --n 50 --out page")
    assert status == 0 and f"{math.exp(-found.by_scale[2]):.4g} at twice" in out
    page = (folder / "page/analysis.html").read_text(encoding="utf-8")
    assert f"(t = 2.5), BF10 = {math.exp(-found.log_bf01):.4g}, which is moderate" in found.paragraph
    assert "Rouder, J. N." in page and (folder / "page/robustness.png").exists()


def test_a_point_that_cannot_move_so_far_keeps_the_factors_that_it_can():
    assert max(compare.analyze(BinomialTest(Point(0.7)), statistic=15, n=20).by_scale) == 2


CODE_TEXT = re.compile(r"(?<!\S)--[a-z]|\b(?!beta|log\()[a-z_]{2,}\([-\w]|[a-z]_[a-z]")


@pytest.mark.parametrize(
    ("test", "design", "keys"),
    [
        (T, 0.5, {"n": 20, "n2": 60, "data": "normal(sd_ratio=0.4)", "replicates": 5_000}),
        (T, 0.5, {"n": 20, "data": "lognormal(sigma=1)", "check": False}),
        (ODDS, 0.7, {"n": 50, "check": False}),
        (analytic.FTest("jzs(0.5)", groups="2x2"), 0.4, {"n": 20, "check": False}),
        (analytic.WelchTest("cauchy(0, 1)"), "truth(0.5, sd_ratio=2)", {"n": 20, "check": False}),
    ],
)
def test_a_methods_paragraph_has_no_code_text(test, design, keys):
    assert not CODE_TEXT.search(compare.plan(test, design, bf10=10, **keys).methods)


@pytest.mark.parametrize(
    ("test", "keys"),
    [
        (T, {"mean": 1, "sd": 1, "n": 10, "mean2": 0, "sd2": 5, "n2": 50}),
        (T, {"statistic": 1, "n": 38, "looks": [20, 40], "bf10": 10}),
        (analytic.FTest("jzs(0.5)", groups="2x2"), {"statistic": 4, "n": 20}),
        (
            analytic.TwoProportionTest("beta(1, 1)"),
            {"statistic": (5, 3), "taken": [11], "looks": [10, 20], "bf10": 10},
        ),
    ],
)
def test_a_results_paragraph_has_no_code_text(test, keys):
    found = compare.analyze(test, **keys)
    assert not CODE_TEXT.search(found.paragraph) and found.paragraph.count("Caution:") == len(found.warnings)


@pytest.mark.parametrize(
    ("keys", "sentence"),
    [
        ({"statistic": 7, "n": 50}, "× 10⁷, which is extreme"),
        ({"statistic": 7, "n": 50}, " BF10 passed the threshold of 10 for evidence for H1. "),
        ({"statistic": 0, "n": 900}, " BF01 passed the threshold of 6 for evidence for H0. "),
        ({"statistic": 2, "n": 50}, " No threshold was passed, so the result is inconclusive. "),
        ({"statistic": 2, "taken": [20, 38], "looks": [20, 40]}, " No threshold has been passed yet"),
        (
            {"statistic": 5, "taken": [20, 38], "looks": [20, 40, 60]},
            " stopped for H1 at n = 38, where BF10 passed 10. ",
        ),
    ],
)
def test_a_decision_is_a_sentence(keys, sentence):
    text = compare.analyze(T, bf10=10, bf01=6, **keys).paragraph
    assert sentence in text and not CODE_TEXT.search(text)


def test_a_caution_keeps_its_fact_and_loses_its_advice():
    found = compare.analyze(TTest(Cauchy(0, 1), alternative="greater"), statistic=-5, n=50)
    assert found.warnings[0].endswith("; check the direction, or test both sides")
    assert found.paragraph.endswith("the data fit neither, so this is no evidence that H0 is true.")
