"""The estimate and its interval in a results paragraph."""

import math

import numpy as np
import pytest
from scipy import stats

import bfcheck
from bfcheck import AnovaTest, BinomialTest, CorrelationTest, FTest, TTest, TwoProportionTest, WelchTest, ZTest
from compare._families.intervals import partial_eta_squared
from compare._study.analysis import effect


def estimated(test, status="agrees", **keys):
    found = bfcheck.analyze(test, **keys)
    assert {one.name: one.status for one in found.statements}["estimate"] == status
    assert "(95% CI " in found.paragraph and found.to_dict()["estimate"]["low"] == found.estimate.low
    return found.estimate[1:]


@pytest.mark.parametrize(("t", "n", "n2"), [(2.5, 50, 50), (-1, 3, 7), (0, 20, 20), (25, 10, 10), (3, 10**6, 10**6)])
def test_t_inverts_the_noncentral_t(t, n, n2):
    value, *ends = estimated(TTest("cauchy(0, 0.707)"), statistic=t, n=n, n2=n2)
    gain = (1 / n + 1 / n2) ** -0.5
    assert value == pytest.approx(t / gain)
    assert stats.nct.cdf(t, n + n2 - 2, gain * np.array(ends)) == pytest.approx([0.975, 0.025], abs=1e-7)


@pytest.mark.parametrize("successes", [0, 1, 13, 40])
def test_a_rate_has_the_interval_of_clopper_and_pearson(successes):
    found = estimated(BinomialTest("beta(1, 1)"), statistic=successes, n=40)
    assert found == pytest.approx((successes / 40, *stats.binomtest(successes, 40).proportion_ci()), abs=1e-8)


def test_a_correlation_is_near_fishers_interval():
    near = np.tanh(math.atanh(0.3) + np.array([0, -1.96, 1.96]) / math.sqrt(497))
    assert estimated(CorrelationTest("stretched_beta(1)"), statistic=0.3, n=500) == pytest.approx(near, abs=1e-3)


@pytest.mark.parametrize("f", [0.03, 0.5, 2, 9])
def test_f_inverts_the_noncentral_f(f):
    value, low, high = estimated(FTest("jzs(0.5)", groups=3), statistic=f, n=20)
    for end, share in ((low, 0.975), (high, 0.025)):
        below = stats.ncf.cdf(f, 2, 57, 60 * end**2) if end else stats.f.cdf(f, 2, 57)
        assert below == pytest.approx(share, abs=1e-7) if end else below <= share
    assert value == pytest.approx(math.sqrt(2 * max(f - 1, 0) / 60))


def test_an_f_too_small_for_any_effect_has_no_interval():
    found = bfcheck.analyze(FTest("jzs(0.5)", groups=3), statistic=0.001, n=20)
    assert found.estimate is None and "CI" not in found.paragraph


@pytest.mark.parametrize("df2", [1e3, 1e6, 1e9])
def test_a_large_study_has_a_narrow_interval(df2):
    value, low, high = partial_eta_squared(1, 1, 2, df2)
    assert 0.5 - 2 / df2**0.5 < low < value < high < 0.5 + 2 / df2**0.5


def test_a_ratio_is_given_as_a_ratio():
    found = bfcheck.analyze(ZTest(-0.3, outcome="log_hazard_ratio"), statistic=0.8, ci=(0.64, 1), scale="ratio")
    assert "The estimated hazard ratio was 0.80 (95% CI 0.64 to 1.00)." in found.paragraph


def test_effective_observations_are_explained():
    found = bfcheck.analyze(ZTest(1, unit_sd=2), statistic=1, n=16)
    assert "one has a standard error of 2, and 16 have one of 0.5." in found.paragraph
    assert found.estimate[1:] == pytest.approx((1, *stats.norm.interval(0.95, 1, 0.5)))


def test_two_rates_have_newcombes_interval():
    # Example (a), method 10, of Newcombe (1998), Statistics in Medicine 17, 873–890.
    found = estimated(TwoProportionTest("beta(1, 1)"), "unchecked", statistic=(56, 48), n=70, n2=80)
    assert found == pytest.approx((0.2, 0.0524, 0.3339), abs=5e-5)


def test_welch_has_welchs_interval():
    found = estimated(WelchTest("cauchy(0, 0.707)"), "unchecked", mean=5, sd=1, n=12, mean2=3, sd2=3, n2=30)
    se, shares = math.sqrt(1 / 12 + 9 / 30), np.array([1 / 12, 9 / 30])
    ends = stats.t.interval(0.95, se**4 / (shares**2 / [11, 29]).sum(), 2, se)
    assert np.array(found) * math.sqrt((12 + 30 * 9) / 42) == pytest.approx((2, *ends))


def test_a_term_is_set_against_its_own_error():
    test = AnovaTest("jzs(0.5)", between=2, within=3)
    assert test.statistic.parts[2:] == ("AB", "error", "error of B")
    value, *ends = estimated(test, "unchecked", statistic=(5, 7, 12, 90, 48), n=13)
    noncentralities = [51 * end / (1 - end) for end in ends]
    assert value == 0.2 and stats.ncf.cdf(6, 2, 48, noncentralities) == pytest.approx([0.975, 0.025], abs=1e-6)


T, RATE = TTest("cauchy(0, 0.707)"), BinomialTest("beta(1, 1)")


@pytest.mark.parametrize(
    ("test", "statistic", "wrong"),
    [
        (T, 2.5, lambda value, low, high: (value, low + 0.03, high)),
        (T, 2.5, lambda value, low, high: (value, low, value)),
        (T, 2.5, lambda value, low, high: (value, value, high)),
        (T, 3, lambda value, low, high: (value, 0, high)),
        (T, 0.5, lambda value, low, high: (value, 0, high)),
        (RATE, 10, lambda value, low, high: (value, 0, high)),
        (RATE, 40, lambda value, low, high: (value, low, 1)),
    ],
)
def test_a_wrong_interval_is_caught(monkeypatch, test, statistic, wrong):
    inverted = effect._inverted
    monkeypatch.setattr(effect, "_inverted", lambda *given: wrong(*inverted(*given)))
    found = bfcheck.analyze(test, statistic=statistic, n=50)
    assert found.exit_status == 1 and "(NOT confirmed by its check)" in found.paragraph


def test_a_wrong_interval_of_a_z_test_is_caught(monkeypatch):
    monkeypatch.setattr(effect, "wald_interval", lambda value, se: (value - 2 * se, value + 2 * se))
    assert bfcheck.analyze(ZTest(1), statistic=1, se=0.5).exit_status == 1


@pytest.mark.parametrize(("r", "n"), [(0.999999, 4), (-0.999, 3), (0, 3), (0.01, 10**7)])
def test_a_correlation_at_an_extreme_has_an_interval(r, n):
    value, low, high = estimated(CorrelationTest("stretched_beta(1)"), statistic=r, n=n)
    assert -1 < low < value < high < 1
