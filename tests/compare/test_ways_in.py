"""`import bfcheck`: plain arguments, data frames, plans as objects, and the user's word for the units."""

import inspect
import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import analytic
import bfcheck
import compare
import simulate
from analytic import Cauchy, Normal, Point, TTest
from compare._cli import main

JZS = TTest(Cauchy(0, 0.707))


@pytest.fixture(scope="module")
def frame():
    values = np.random.default_rng(1).normal(size=80) + np.tile([0.6, 0], 40)
    return pd.DataFrame({"arm": ["treated", "control"] * 40, "score": values})


@pytest.fixture(scope="module")
def sequential_plan():
    keys = {"first": "control", "units": "mice", "replicates": 20_000}
    return bfcheck.plan(JZS, 0.5, bf10=10, bf01=3, looks="20 to 60 by 20", **keys)


@pytest.mark.parametrize("name", bfcheck.__all__)
def test_a_name_is_that_of_a_package_or_takes_all_its_arguments(name):
    ours = getattr(bfcheck, name)
    theirs = next(getattr(package, name) for package in (analytic, compare, simulate) if name in package.__all__)
    if ours is not theirs:
        own, original = (inspect.signature(one).parameters for one in (ours, theirs))
        assert set(original) <= set(own)
        assert all(
            own[key].default in (one.default, None)
            for key, one in original.items()
            if key != "k" and one.default is not one.empty
        )
    if inspect.isfunction(ours) and {"k", "k1"} & set(inspect.signature(ours).parameters):
        assert "bf10" in inspect.signature(ours).parameters


def test_plain_arguments_give_what_the_objects_give():
    test = bfcheck.TTest("cauchy(0, 0.707)")
    assert test == JZS
    assert bfcheck.power(test, 0.5, n=50, bf10=10) == analytic.power(JZS, Point(0.5), n=50, k=1 / 10)
    assert bfcheck.power(test, "0", n=50, bf01="3") == analytic.power(JZS, Point(0), n=50, k=3)
    assert bfcheck.power(test, 0.5, n=50, bf10=[3, 10]).tolist() == [
        analytic.power(JZS, Point(0.5), n=50, k=k) for k in (1 / 3, 1 / 10)
    ]
    ours = bfcheck.sequential(test, "normal(0.5, 0.1)", looks=[20, 40], bf10="by_look(30, 10)", bf01=3)
    theirs = analytic.sequential(JZS, Normal(0.5, 0.1), looks=[20, 40], k1=analytic.ByLook(1 / 30, 1 / 10), k0=3)
    assert (ours.p_h1, ours.p_h0) == (theirs.p_h1, theirs.p_h0)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"bf10": 10, "k": 0.1}, "give k or bf10, not both"),
        ({"bf10": 10, "bf01": 10}, "give bf10 or bf01, not both"),
        ({"bf10": 0.1}, "bf10 must be above 1"),
        ({"bf01": 3, "favours": "H1"}, "bf01 is evidence for H0"),
        ({}, "a threshold is needed"),
    ],
)
def test_thresholds_that_contradict_are_refused(keys, message):
    with pytest.raises(ValueError, match=message):
        bfcheck.power(JZS, 0.5, n=20, **keys)


def test_a_number_is_a_point_on_the_command_line(capsys):
    assert (
        main(
            [
                "plan",
                "--test",
                "z",
                "--unit-sd",
                "1",
                "--prior",
                "1",
                "--design",
                "1",
                "--bf10",
                "10",
                "--power",
                "0.8",
                "--no-check",
            ]
        )
        == 0
    )
    assert "point(1)" in capsys.readouterr().out


def test_a_data_frame_is_read_as_its_file_is(frame, tmp_path):
    gappy = frame.assign(score=frame.score.mask(frame.index == 4), arm=frame.arm.astype("category"))
    gappy.to_csv(tmp_path / "data.csv", index=False)
    from_file = bfcheck.analyze(JZS, file=tmp_path / "data.csv")
    for given in (gappy, gappy.convert_dtypes(), gappy.set_index("arm")):
        found = bfcheck.analyze(JZS, observations=given)
        assert (found.log_bf01, found.n, found.n2) == (from_file.log_bf01, 39, 40)
        assert list(found.left_out.values()) == [[5]]


def test_a_plan_gives_the_same_analysis_as_its_file(frame, sequential_plan, tmp_path):
    sequential_plan.write(tmp_path)
    found = bfcheck.analyze(plan=sequential_plan, observations=frame)
    assert found.to_dict() == bfcheck.analyze(plan=tmp_path / "plan.toml", observations=frame).to_dict()
    assert (found.looks, found.k1, found.k0, found.source) == ((20, 40, 60), 0.1, 3, "control minus treated")
    assert "40 mice per group" in found.paragraph
    page, figure = ((tmp_path / name).read_text() for name in ("plan.html", "trajectories.svg"))
    assert not re.search(r"\d observations|n \(observations", page + figure + str(sequential_plan))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"bf10": 3}, "bf10 cannot be given with"),
        ({"test": JZS}, "test cannot be given with"),
        ({"file": "data.csv"}, "observations or a file, not both"),
        ({"observations": [1, 2]}, "must be a pandas DataFrame"),
        ({"plan": 3}, "plan must be a Plan"),
        ({"plan": None}, "a test or a plan is needed"),
        ({"units": "<b>$x$"}, "units must be a word"),
    ],
)
def test_what_does_not_go_with_a_plan_is_refused(frame, sequential_plan, keys, message):
    with pytest.raises(ValueError, match=message):
        bfcheck.analyze(**{"plan": sequential_plan, "observations": frame} | keys)


def test_an_ab_test_has_no_patients():
    test = bfcheck.TwoProportionTest("beta(1, 1)")
    found = bfcheck.plan(test, "rates(0.45, 0.3)", bf10=10, n=50, dropout=0.1, units="visitors", check=False)
    assert "patients" not in f"{found} {found.methods} {found.to_dict()}"
    assert found.to_dict()["n_counts"] == "visitors per group"


def test_events_stay_events():
    test = bfcheck.ZTest(0.5, outcome="log_hazard_ratio")
    found = bfcheck.plan(test, 0.5, bf10=10, power=0.8, data="survival(censoring=0.2)", units="mice", check=False)
    assert re.search(r"\d events.*\d mice in all", found.methods)


@pytest.mark.parametrize("command", ["plan", "analyze"])
def test_help_is_grouped(command, capsys):
    assert main([command, "--help"]) == 0
    sections = dict(re.findall(r"^(\S[^\n]*):\n((?:  .*\n)+)", capsys.readouterr().out, re.MULTILINE))
    assert "--within" in sections["For the test anova"] and "--bf10" in sections["What counts as evidence"]
    assert re.findall(r"^  (--\S+)", sections["Output"], re.MULTILINE) == ["--out", "--json", "--help"]


def test_results_show_their_table_and_figures_in_a_notebook():
    scenarios = bfcheck.grid(test=JZS, design=0.5, bf10=10, n=[20, 40, 60], name="<b>x</b>", replicates=5_000)
    shown = bfcheck.run(scenarios, jobs=1)._repr_html_()
    assert shown.count("<table>") == 2 and "<img " in shown and "<b>x" not in shown


def test_an_index_of_numbers_is_never_the_values():
    weights = pd.DataFrame({"weight": [20.1, 22.3, 19.8, 21]}, index=pd.Index([3, 17, 8, 22], name="mouse"))
    with pytest.raises(ValueError, match="weight"):
        bfcheck.analyze(JZS, observations=weights)
    by_arm = weights.set_index(pd.Index([1, 2, 1, 2], name="arm"))
    assert bfcheck.analyze(JZS, observations=by_arm, group="arm").source == "1 minus 2"


def test_categories_that_are_numbers_are_no_silent_slope():
    data = pd.DataFrame({"y": [5, 6, 5, 9, 10, 9, 5, 4, 6.0], "diet": pd.Categorical(np.repeat([1, 2, 3], 3))})
    test = bfcheck.FTest("jzs(0.5)", predictors=1)
    (warning,) = bfcheck.analyze(test, observations=data, columns="y", predictor_columns="diet").warnings
    assert warning.startswith("diet is used as a quantity")


def test_a_paragraph_says_which_way_the_effect_goes(sequential_plan):
    data = pd.DataFrame({"arm": ["control"] * 12 + ["drug"] * 12, "cured": [1] * 2 + [0] * 10 + [1] * 9 + [0] * 3})
    test = bfcheck.TwoProportionTest("beta(1, 1)")
    assert "Caution: the group control is taken as the treatment" in bfcheck.analyze(test, observations=data).paragraph
    chosen = bfcheck.analyze(test, observations=data, first="drug")
    assert not chosen.warnings and "that of drug relative to control" in chosen.paragraph
    assert "The effect is control minus the other group." in sequential_plan.methods


def test_a_paragraph_says_what_a_mean_was_tested_against():
    test = bfcheck.ZTest("normal(0, 5)", outcome="mean", sd=15)
    text = bfcheck.analyze(test, mean=105, sd=5, n=30, against=100).paragraph
    assert "differences from 100" in text and "mean, measured from 100, was 5.00" in text and "data's own SD" in text


def test_text_inside_a_truth_is_told_the_way_out():
    with pytest.raises(ValueError, match=r"control must be .* parse_prior") as refused:
        bfcheck.Rates(0.45, "beta(30, 70)")
    assert bfcheck.parse_prior(str(refused.value).split('"')[1]) == bfcheck.Rates(0.45, analytic.Beta(30, 70))


def test_a_label_may_be_taken_from_the_data_frame(frame):
    days = pd.to_datetime(["2024-03-01", "2024-03-08"])
    dated = frame.assign(arm=np.tile(days, 40))
    found = bfcheck.analyze(JZS, observations=dated, columns="score", group="arm", first=days[1])
    assert found.statistic == pytest.approx(-bfcheck.analyze(JZS, observations=frame).statistic)


def test_an_anova_of_mice_has_no_participants():
    test = bfcheck.AnovaTest("jzs(0.5)", between=2, within=3)
    found = bfcheck.plan(test, "truth(0.3, correlation=0.5)", bf10=10, n=12, units="mice", check=False)
    assert "participant" not in found.methods


def test_plots_take_the_bayes_factors_to_reach():
    def drawn(plot, *given, **keys):
        lines = plot(*given, ax=Figure().subplots(), **keys).lines
        return np.concatenate([np.ravel(line.get_xydata()) for line in lines]).tolist()

    curve = bfcheck.plot.power_curve
    assert drawn(curve, JZS, 0.5, n=[10, 20], bf10=10) == drawn(curve, JZS, Point(0.5), n=[10, 20], k=1 / 10)
    assert drawn(curve, JZS, "0", n=[90, 200], bf01=3) == drawn(curve, JZS, Point(0), n=[90, 200], k=3)
    paths = simulate.trajectories(JZS, Point(0.5), looks=[10, 20], replicates=50, rng=0)
    studies = {"H1": simulate.studies(JZS, Point(0.5), n=20, replicates=200, rng=0)}
    for plot, data in ((bfcheck.plot.trajectories, paths), (bfcheck.plot.bayes_factor_density, studies)):
        assert drawn(plot, data, bf10=10, bf01=3) == drawn(plot, data, k1=1 / 10, k0=3) != drawn(plot, data, k1=1 / 5)
