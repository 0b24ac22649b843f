"""The protocols stay small, and every registered family conforms to them."""

import ast
import math
import pickle
import runpy
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from monte_carlo import assert_covers
from reference import DEFAULT, log_error
from scipy import stats

import analytic
import compare
import simulate
from analytic import JZS, Beta, Normal, Point, Rates, StretchedBeta, Test, Truth, TTest, TwoProportionTest
from analytic._families.base import FAMILIES, Family
from analytic._families.one_effect import OneEffectFamily
from analytic._families.parts import WithContinuation, WithLimit, WithRecursion
from analytic._support.errors import UnsupportedError
from analytic.engine import family_of, null_design
from analytic.model.families.base import TEST_FAMILIES
from analytic.model.families.settings import make_test
from compare._files.results_json import json_text
from simulate.engine import Study, WithScore, study_of

ROOT = Path(__file__).parents[1]
SOURCES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for package in ("analytic", "simulate", "compare")
    for path in (ROOT / package).rglob("*.py")
}
#: For each family, a test's arguments and a design prior that has middling power at n = 30.
EXAMPLES = {
    "z": ({"prior": Normal(0, 1), "outcome": "mean", "sd": 1}, Normal(0.5, 0.1)),
    "t": ({"prior": DEFAULT}, Point(0.6)),
    "binomial": ({"prior": Beta(1, 1)}, Beta(14, 6)),
    "correlation": ({"prior": StretchedBeta(1)}, Point(0.4)),
    "f": ({"prior": JZS(0.5), "groups": 3}, Point(0.3)),
    "two_proportion": ({"prior": Beta(1, 1)}, Truth(1.2, control=Beta(30, 70))),
    "anova": ({"prior": JZS(0.5), "within": 3}, Truth(0.22, correlation=0.5)),
    "welch": ({"prior": DEFAULT}, Truth(0.6, sd_ratio=2)),
    "custom": (
        {"prior": Normal(0, 1), "law": lambda effect, n: stats.norm(n * effect, n**0.5), "running_total": True},
        Point(0.5),
    ),
    "cluster": ({"prior": Point(0.3)}, Truth(0.2, bias=Normal(0.1, 0.1))),
}
WITH_FORMULAS = [name for name in EXAMPLES if name != "custom"]


@pytest.fixture
def case(request, toy_family):
    arguments, design = EXAMPLES[request.param]
    return TEST_FAMILIES[request.param](**arguments), design


def each(names):
    return pytest.mark.parametrize("case", names, indirect=True)


def test_every_registered_family_has_an_example(toy_family):
    assert (set(EXAMPLES), set(WITH_FORMULAS)) == (set(TEST_FAMILIES), set(FAMILIES))


@each(EXAMPLES)
def test_a_design_has_one_form_and_a_text(case):
    test, design = case
    form = test.check_design(design)
    assert test.check_design(form) == form == analytic.parse_prior(str(form))
    assert isinstance(form, Truth) == bool(test.others)
    assert test.own_code or make_test(test.family, test.settings()) == test


@each(EXAMPLES)
def test_simulated_studies_have_the_bayes_factors_of_their_statistics(case):
    test, design = case
    found = simulate.studies(test, design, n=30, replicates=300, rng=0)
    assert found.statistic.shape == (300, *([len(test.statistic.parts)] if test.statistic.parts else []))
    for route in (simulate, *([] if test.own_code else [analytic])):
        assert log_error(route.log_bf01(test, found.statistic, n=30), found.log_bf01) < 1e-6
    if isinstance(study := study_of(test, 300, 300), WithScore):
        scores = np.array([0.5, 2, 4])
        assert study.score(study.with_score(scores, None)) == pytest.approx(
            scores, abs=0.15 if test.is_discrete else 1e-9
        )


@each(EXAMPLES)
def test_a_study_that_grows_is_one_of_its_last_size(case):
    test, design = case
    grown = (
        simulate.trajectories(test, design, looks=[10, 20, 30], replicates=5_000, rng=1).analyze(k1=1 / 3, n=30).p_h1
    )
    at_once = simulate.power(test, design, n=30, k=1 / 3, replicates=5_000, rng=2)
    assert 0.1 < at_once.value < 0.9 and abs(grown.value - at_once.value) < 5 * math.hypot(grown.mcse, at_once.mcse)


@each(WITH_FORMULAS)
def test_the_routes_agree_under_the_design_and_under_h0(case):
    test, design = case
    for truth in (design, null_design(test, test.check_design(design))):
        exact = analytic.evidence(test, truth, n=30, k1=1 / 3, k0=2)
        found = simulate.evidence(test, truth, n=30, k1=1 / 3, k0=2, replicates=40_000, rng=3)
        assert exact.p_h1 + exact.p_h0 + exact.p_undecided == pytest.approx(1)
        for name in ("p_h1", "p_h0", "p_undecided"):
            assert_covers(getattr(found, name), getattr(exact, name))


@each(WITH_FORMULAS)
def test_the_sample_size_is_the_first_that_reaches_the_target(case):
    test, design = case
    n = analytic.sample_size(test, design, k=1 / 3, power=0.6, hold=0).n
    powers = analytic.power(test, design, n=np.arange(test.smallest_n, n + 1), k=1 / 3)
    assert powers[-1] >= 0.6 > powers[:-1].max()


@each(WITH_FORMULAS)
def test_a_question_is_answered_exactly_where_the_family_has_the_part(case):
    test, design = case
    statistic = simulate.studies(test, design, n=10, replicates=1, rng=0).statistic[0].tolist()
    rule = {"looks": [20, 30], "k1": 1 / 3}
    questions = {
        WithRecursion: lambda: analytic.sequential(test, design, **rule).p_h1,
        WithContinuation: lambda: analytic.interim(test, design, statistic=statistic, n=10, **rule).p_h1,
        OneEffectFamily: lambda: analytic.critical_values(test, n=30, k=1 / 3)[1] / 100,
        OneEffectFamily | WithLimit: lambda: analytic.limiting_power(test, design, k=1 / 3),
    }
    for part, ask in questions.items():
        if isinstance(family_of(test), part):
            assert 0 < ask() <= 1
        else:
            with pytest.raises(UnsupportedError, match=test.title.partition(" (")[0]):
                ask()


@each([name for name in WITH_FORMULAS if name != "cluster"])  # The toy family's classes are in no module.
def test_a_plan_can_be_sent_to_another_process(case):
    has_recursion = isinstance(family_of(case[0]), WithRecursion)
    plan = compare.plan(*case, bf10=3, check=False, **({"looks": [20, 30]} if has_recursion else {"n": 30}))
    assert pickle.loads(pickle.dumps(plan)).to_dict() == plan.to_dict()
    if has_recursion:
        study = analytic.sequential(*case, looks=[20, 30], k1=1 / 10)
        assert pickle.loads(pickle.dumps(study)).leaning() == study.leaning()


@each(EXAMPLES)
def test_a_run_passes_and_is_stored_whole(case, tmp_path):
    scenario = compare.Scenario(*case, n=30, k=1 / 3, replicates=20_000, tolerance=0.05)
    results = compare.run(scenario, jobs=1)
    assert [row.verdict for row in results.rows] == ["unchecked" if scenario.test.own_code else "agrees"]
    (tmp_path / "results.json").write_text(json_text(results.summary), encoding="utf-8")
    stored = compare.read_results(tmp_path / "results.json")
    assert (stored.rows, stored.scenarios[0].design) == (results.rows, scenario.design)


def members(kind):
    return {name for name in (*dir(kind), *kind.__annotations__) if not name.startswith("_")}


def test_the_protocols_are_small():
    assert len(members(Test)) <= 25 and sum(len(members(kind)) for kind in (Test, Family, Study)) <= 60


def test_no_method_only_raises():
    raising = [
        f"{path}: {kind.name}.{method.name}"
        for path, source in SOURCES.items()
        for kind in ast.walk(ast.parse(source))
        if isinstance(kind, ast.ClassDef)
        for method in kind.body
        if isinstance(method, ast.FunctionDef)
        if [type(step) for step in method.body if not isinstance(step, ast.Expr)] == [ast.Raise]
    ]
    # These stand in for a user's code that a stored file only names, and say so when they are called.
    assert [name for name in raising if "Absent" not in name] == []


def test_only_a_familys_own_files_ask_for_it():
    kinds = {"Rates", *(kind.__name__ for kind in TEST_FAMILIES.values())}

    def asks(node):
        match node:
            case ast.Call(func=ast.Name("isinstance"), args=[_, classes]) | ast.MatchClass(cls=classes):
                return any(isinstance(name, ast.Name) and name.id in kinds for name in ast.walk(classes))
            case ast.Compare(left=ast.Attribute(attr="family") | ast.Name("family"), comparators=[ast.Constant(str())]):
                return True
        return False

    asking = {path for path, source in SOURCES.items() if any(map(asks, ast.walk(ast.parse(source))))}
    # Those two take a user's objects, and must tell a CustomTest from anything else.
    assert {path for path in asking if "families/" not in path} == {"compare/_api/models.py", "compare/_run/code.py"}


def test_the_manuals_table_is_that_of_the_parts():
    script = runpy.run_path(str(ROOT / "checks/abilities.py"))
    assert script["table"]() in script["PAGE"].read_text(encoding="utf-8"), "run checks/abilities.py"


VALUES = st.floats(-1e6, 1e6) | st.builds(
    Normal, st.floats(-9, 9), st.just(0) | st.floats(1e-30, 9), lower=st.just(-10)
)


@given(VALUES, st.dictionaries(st.sampled_from(["sd_ratio", "control", "e", "log_sd"]), VALUES))
def test_a_truth_reads_back_from_its_text(effect, others):
    truth = Truth(effect, **others)
    assert analytic.parse_prior(str(truth)) == truth == Truth(effect, **dict(reversed(others.items())))
    assert hash(truth) == hash(analytic.parse_prior(str(truth)))


def test_a_plain_prior_and_rates_are_ways_to_write_a_truth():
    t, arms = TTest(DEFAULT), TwoProportionTest(Beta(1, 1))
    assert analytic.power(t, Truth(0.5), n=20, k=0.1) == analytic.power(t, Point(0.5), n=20, k=0.1)
    tripled_odds = analytic.power(arms, Truth(math.log(3), control=0.25), n=40, k=0.1)
    assert tripled_odds == pytest.approx(analytic.power(arms, Rates(0.5, 0.25), n=40, k=0.1))


@pytest.mark.parametrize(
    ("test", "design", "message"),
    [
        (TTest(DEFAULT), "truth(0.5, sd_ratio=2)", "the truth of a t test has no sd_ratio"),
        (TTest(DEFAULT), "truth(0.5, control=0.3)", "for the test two_proportion"),
        (TTest(DEFAULT), "truth(draws([1, 2]))", "a number or a continuous prior"),
        (TTest(DEFAULT), "truth(0.5, 2)", "too many positional"),
        (TwoProportionTest(Beta(1, 1)), "truth(0.5)", "needs control, the control rate"),
        (TwoProportionTest(Beta(1, 1)), "truth(0.5, control=30)", "0.3 for 30%"),
        (TwoProportionTest(Beta(1, 1)), "truth(normal(0.5, 1), control=0.3)", "must be one number"),
    ],
)
def test_a_truth_that_does_not_suit_its_test(test, design, message):
    with pytest.raises(ValueError, match=message):
        compare.Scenario(test, design, n=20, k=0.1)


@pytest.mark.parametrize("design", ["partial_eta_squared(0.06)", "truth(partial_eta_squared(0.06), correlation=0.5)"])
def test_an_eta_squared_of_repeated_measures_never_passes_for_f(design):
    with pytest.raises(ValueError, match="already has their correlation in it"):
        compare.plan(analytic.AnovaTest(JZS(0.5), within=3), design, bf10=10, n=20)


def test_an_effect_in_other_units_keeps_them_inside_a_truth():
    with pytest.raises(ValueError, match="not 'welch'"):
        analytic.WelchTest(DEFAULT).check_design(analytic.parse_prior("truth(f_squared(0.25), sd_ratio=2)"))
    test, design = analytic.AnovaTest(JZS(0.5), within=3), "truth(f_squared(0.0625), correlation=0.5)"
    plan = compare.plan(test, design, bf10=10, n=20, replicates=150_000)
    assert (str(plan.design), plan.verdict) == (design, "agrees")
    assert plan.power == analytic.power(test, Truth(0.25, correlation=0.5), n=20, k=1 / 10)
