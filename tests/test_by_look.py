"""Thresholds that differ by look: on both routes, in files, and in plan and analyze."""

import json
import math

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.stats import multivariate_normal

import analytic
import compare
import simulate
from analytic import Beta, BinomialTest, ByLook, Cauchy, Normal, Point, TTest, ZTest
from analytic.model.by_look import check_inverse, parse_threshold
from compare import plot

Z = ZTest(Point(0.5), unit_sd=1)
TESTS = [
    (ZTest(Normal(0, 1), unit_sd=1), Normal(0.3, 0.1)),
    (TTest(Cauchy(0, 0.707)), Point(0.5)),
    (BinomialTest(Beta(1, 1)), Point(0.7)),
]
RULE = {"looks": [20, 40, 60, 80], "k1": ByLook(1 / 100, 1 / 30, None, 1 / 10), "k0": ByLook(None, 4, 3, 2)}


@pytest.mark.parametrize(("test", "design"), TESTS)
def test_a_constant_by_look_equals_the_number(test, design):
    for route, options in ((analytic, {}), (simulate, {"replicates": 2000, "rng": 1})):
        plain = route.sequential(test, design, looks=[20, 40], k1=0.1, k0=3, **options)
        by_look = route.sequential(test, design, looks=[20, 40], k1=ByLook(0.1, 0.1), k0=ByLook(3, 3), **options)
        assert plain.to_frame().equals(by_look.to_frame())


@pytest.mark.parametrize(("test", "design"), TESTS)
def test_a_look_without_thresholds_is_no_look(test, design):
    skipped = analytic.sequential(
        test, design, looks=[20, 30, 40], k1=ByLook(0.05, None, 0.2), k0=ByLook(4, None, None)
    )
    absent = analytic.sequential(test, design, looks=[20, 40], k1=ByLook(0.05, 0.2), k0=ByLook(4, None))
    assert skipped.stop_h1 == pytest.approx(np.insert(absent.stop_h1, 1, 0), abs=1e-8)
    assert skipped.expected_n == pytest.approx(absent.expected_n, abs=1e-6)


@pytest.mark.parametrize("test", [ZTest(Normal(0, 1), unit_sd=1), TTest(Cauchy(0, 0.707), alternative="greater")])
def test_a_narrow_band_that_went_on_is_not_lost_at_later_looks(test):
    def p_h1(looks):
        none = [None] * (len(looks) - 2)
        rule = {"k1": ByLook(0.99, *none, 0.9), "k0": ByLook(1.01, *none, None)}
        return analytic.sequential(test, Point(0.01), looks=looks, **rule).stop_h1[-1]

    assert p_h1([100_000, 100_001, 100_002, 100_100]) == pytest.approx(p_h1([100_000, 100_100]), rel=1e-5)


def test_two_looks_give_a_bivariate_normal_probability():
    # Against a point at 0.5, BF01 ≤ k is a sum of at least n/4 − 2·log k.
    going_on = multivariate_normal([10 * 0.3, 30 * 0.3], [[10, 10], [10, 30]]).cdf(
        [2.5 + 2 * math.log(50), 7.5 + 2 * math.log(3)]
    )
    found = analytic.sequential(Z, Point(0.3), looks=[10, 30], k1=ByLook(1 / 50, 1 / 3))
    assert found.p_h1 == pytest.approx(1 - going_on, abs=1e-8)


def test_the_routes_agree_and_the_results_open_again(tmp_path):
    results = compare.run(
        [compare.Scenario(*case, **RULE, replicates=40_000, tolerance=0.03) for case in TESTS], jobs=1
    )
    assert {row.verdict for row in results.rows} == {"agrees"}
    results.write(tmp_path)
    assert [scenario.k1 for scenario in compare.read_results(tmp_path / "results.json").scenarios] == [RULE["k1"]] * 3


def test_stored_paths_take_thresholds_by_look():
    test, design = TESTS[0]
    paths = simulate.trajectories(test, design, looks=RULE["looks"], replicates=500, rng=1)
    found = paths.analyze(k1=ByLook(None, 0.1), k0=ByLook(2, None), looks=[20, 80])
    early = paths.log_bf01[:, 0] >= math.log(2)
    assert found.p_h0.hits == early.sum() > 0
    assert found.p_h1.hits == (~early & (paths.log_bf01[:, 3] <= math.log(0.1))).sum() > 0
    marks = plot.trajectories(paths, k1=RULE["k1"], shown=0, ax=Figure().subplots()).lines[0].get_ydata()
    np.testing.assert_allclose(np.exp(marks), [100, 30, np.nan, 10])


@pytest.mark.parametrize("k", [RULE["k1"], ByLook(*np.geomspace(1e-30, 1, 900)), ByLook(0.1 + 1e-17, 0.1 + 2e-17, 7)])
def test_the_text_form_reads_back_exactly(k):
    assert parse_threshold(str(k)) == k


def test_files_take_thresholds_by_look(tmp_path):
    (tmp_path / "a.csv").write_text(
        'test,prior,design,looks,k1\nt,"cauchy(0, 1)",point(0),"20, 40","by_look(None, 1/3)"\n'
    )
    (tmp_path / "b.csv").write_text(
        'test;prior;design;looks;k1\nt;"cauchy(0; 1)";point(0);20 to 40 by 20;"by_look(none; 0,25)"\n'
    )
    (tmp_path / "c.toml").write_text(
        '[[grid]]\ntest = "t"\nprior = "cauchy(0, 1)"\ndesign = "point(0)"\nlooks = [20, 40]\n'
        'k1 = ["by_look(none, 1/5)", 0.1]\n'
    )
    read = [one.k1 for name in ("a.csv", "b.csv", "c.toml") for one in compare.load(tmp_path / name)]
    assert read == [ByLook(None, 1 / 3), ByLook(None, 1 / 4), ByLook(None, 1 / 5), 0.1]


def test_a_plan_takes_bayes_factors_by_look():
    found = compare.plan(Z, Point(0.5), looks=[10, 20], bf10="by_look(50, 4)", replicates=1000)
    assert json.loads(json.dumps(found.to_dict()))["k1"] == "by_look(1/50, 1/4)"
    assert found.power == pytest.approx(analytic.sequential(Z, Point(0.5), looks=[10, 20], k1=ByLook(0.02, 0.25)).p_h1)
    assert "BF10 ≥ the look's threshold (in order: 50, 4)" in found.methods


def test_an_analysis_uses_the_threshold_of_its_look(tmp_path):
    rule = {"looks": [10, 20, 30], "bf10": ByLook(1000, None, 3)}
    decisions = [compare.analyze(Z, statistic=0.7, n=n, **rule).decision for n in (10, 20, 25, 30)]
    assert decisions == [None, None, None, "H1"]
    assert "a decision needs the n of a look" in str(compare.analyze(Z, statistic=0.7, n=25, **rule))
    (tmp_path / "data.csv").write_text("x\n" + "1.5\n-0.5\n" * 15)
    found = compare.analyze(TTest(Cauchy(0, 1), kind="one_sample"), file=tmp_path / "data.csv", **rule)
    assert found.first_crossing == 30
    assert plot.observed_trajectory(found, ax=Figure().subplots()).get_legend()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ByLook(None, None), "one look at least"),
        (lambda: ByLook(0.1, 0), "look 2 must be above 0"),
        (lambda: parse_threshold("by_look(0.1,,0.2)"), "empty place"),
        (lambda: analytic.sequential(Z, Point(0), looks=[5, 9], k1=ByLook(0.1)), "has 1 for 2"),
        (lambda: analytic.sequential(Z, Point(0), looks=[5, 9], k1=[0.1, 0.2]), r"ByLook\(\.\.\.\)"),
        (lambda: analytic.sequential(Z, Point(0), looks=[5, 9], k1=ByLook(0.1, 3)), "at look 2; is it BF10"),
        (lambda: analytic.sequential(Z, Point(0), looks=[5, 9], k1=ByLook(0.1, 1), k0=1), "both at look 2"),
        (lambda: analytic.evidence(Z, Point(0), n=9, k1=ByLook(0.1), k0=3), "k1"),
        (lambda: simulate.evidence(Z, Point(0), n=9, k1=ByLook(0.1), k0=3, replicates=9, rng=1), "k1"),
        (lambda: compare.Scenario(Z, Point(0), looks=[5, 9], k0="by_look(3, 3, 3)"), "has 3 for 2"),
        (lambda: compare.Scenario(Z, Point(0), n=9, k="by_look(3)"), "go in k1 and k0"),
        (lambda: compare.plan(Z, Point(1), n=9, bf10=ByLook(3)), "need looks"),
        (lambda: compare.plan(Z, Point(1), looks=[5, 9], power=0.8, bf10=ByLook(9, 3)), "no cap can be found"),
        (lambda: compare.analyze(Z, statistic=1, n=9, bf10=ByLook(3)), "need looks"),
    ],
)
def test_bad_thresholds_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("wrong", [(0.5, None, 0.1), (0.1, 0.5, 0.5), (0.1, None, None), (0.1, None), (0.1, None, 2)])
def test_a_wrong_inverse_is_found_by_multiplying_back(wrong):
    check_inverse(ByLook(10, None, 2), ByLook(0.1, None, 0.5))
    with pytest.raises(ArithmeticError, match="was misread"):
        check_inverse(ByLook(10, None, 2), ByLook(*wrong))


@pytest.mark.parametrize("command", ["plan --design point(1)", "analyze --statistic 1 --n 10"])
def test_a_command_stops_at_a_faulty_inversion(bfcheck, monkeypatch, command):
    made = ByLook.__init__
    monkeypatch.setattr(ByLook, "__init__", lambda k, *values: made(k, *(values[::-1] if values[0] < 1 else values)))
    done = bfcheck(f"{command} --unit-sd 1 --prior point(1) --looks 10,20 --bf10 by_look(30,3)")
    assert done.status == 1 and "by_look(30, 3) was misread" in done.err


def test_a_scenario_stops_where_bf10_is_not_inverted(monkeypatch):
    monkeypatch.setattr("compare._records.thresholds.inverse", lambda k: k)
    with pytest.raises(ArithmeticError, match="was misread"):
        compare.Scenario(ZTest(Point(1), unit_sd=1), Point(1), n=10, bf10=10)
