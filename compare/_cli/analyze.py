"""bfcheck analyze."""

import json
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument

from compare._cli.folders import check_writable
from compare._cli.options import AsJson, Code, Command, Seconds, option, seconds_of, take_test

if TYPE_CHECKING:
    from analytic.model import CustomTest, Test

_FILES = (
    "analysis.html",
    "references.bib",
    *(f"{stem}.{kind}" for stem in ("trajectory", "robustness") for kind in ("svg", "png")),
)


def analyze(
    file: Annotated[
        Path | None, Argument(help="Observations (.csv, .xlsx, .sav or .dta), long or wide, in the order collected.")
    ] = None,
    plan: Annotated[Path | None, option("Take the test, thresholds and looks from this plan.toml.", "FILE")] = None,
    *,
    out: Annotated[
        Path | None,
        option("Write analysis.html and its figures here. Default, if sequential: reports/analysis/.", "DIR"),
    ] = None,
    code: Code = None,
    command: Command = None,
    time_limit: Seconds = None,
    as_json: AsJson = False,
    **options: Any,
) -> int:
    """Compute the Bayes factor of real data.

    Give a statistic, an estimate with its standard error or interval, means and SDs, R², or a file. For example:

    \b
      bfcheck analyze --test z --prior "point(-6)" --estimate -1.74 --ci -7.17 3.69
      bfcheck analyze --test t --prior "cauchy(0, 0.707)" --statistic 2.5 --n 50
      bfcheck analyze --test t --prior "cauchy(0, 0.707)" --mean 18 --sd 4 --mean2 15 --sd2 5 --n 24
      bfcheck analyze data.csv --plan plan/plan.toml --first treated
      bfcheck analyze data.csv --plan plan/plan.toml --taken "98, 207"
      bfcheck analyze data.csv --code model.py --bf10 10

    A study that is still running also gets the chance of each ending, under --design or the plan's design prior and H0.
    """
    from compare._api.analysis import analyze as run_analysis
    from compare._records.keys import keys_for
    from compare._run.code import load_code

    own, seconds = load_code(code, command), seconds_of(time_limit)
    options["file"] = file
    reported = _take_reported_sd(options, is_planned=plan is not None)
    chosen = _from_options(options, own.models) if plan is None else _from_plan(plan, options, own.models)
    _check_routine_has_hypotheses(chosen, own.models)
    lists = {key: options[key] or None for key, entry in keys_for("analyze").items() if entry.kind == "list"}
    found = run_analysis(chosen, **(options | lists | reported), implementation=own.implementation, time_limit=seconds)
    print(json.dumps(found.to_dict(), indent=2) if as_json else found, flush=True)
    if out is not None or (found.by_look and not as_json):
        folder, stream = out or Path("reports", "analysis"), sys.stderr if as_json else sys.stdout
        check_writable(folder, _FILES)
        print(f"Page: {found.write(folder)}", file=stream)
        if found.by_look:
            print(f"Plot: {folder / 'trajectory.png'}", file=stream)
    return found.exit_status


def _take_reported_sd(options: dict[str, Any], *, is_planned: bool) -> dict[str, Any]:
    """Beside --mean, --sd is the data's. A z test of means that no plan fixes takes it as its own too."""
    if options["mean"] is None:
        return {}
    reported = {"sd": options["sd"]}
    if is_planned or not (options["outcome"] or "").strip().lower().startswith("mean"):
        options["sd"] = None
    return reported


def _check_routine_has_hypotheses(test: "Test", models: "Mapping[str, CustomTest] | None") -> None:
    """A black box's routine is never told them, so others than its model's would only be misreported."""
    from analytic.model.families.own_model import is_black_box

    if models and is_black_box(test):
        asked = test.settings()
        for key, value in models[str(asked["model"])].settings().items():
            if key != "model" and asked[key] != value:
                raise ValueError(
                    f"the {key} is {asked[key]} here, but {value} in the model, whose routine takes no other; change "
                    "both in the file of code"
                )


def _from_options(options: dict[str, Any], models: "Mapping[str, CustomTest] | None") -> "Test":
    """The test. Naming a regression's columns says how many there are, and naming a kind rules out the others."""
    for key, columns in (("predictors", "predictor_columns"), ("covariates", "covariate_columns")):
        if options[columns] and options[key] is None and options["groups"] is None and options["test"] in (None, "f"):
            options[key] = str(len(options[columns]))
    if options["kind"] is not None and options["file"] is not None and len(options["sheets"] or ()) < 2:
        options["independent"] = True
    return take_test(options, models)


def _from_plan(path: Path, options: dict[str, Any], models: "Mapping[str, CustomTest] | None") -> "Test":
    """The plan's test; its thresholds, sizes, looks, direction and design priors go into `options`."""
    from analytic.model.families.custom import known_models
    from compare._api.load import read_plan
    from compare._records.keys import names_of_test_keys
    from compare._study.analysis.planned import follow_plan, refuse_beside_plan

    refuse_beside_plan({key: options.pop(key) for key in ("test", *names_of_test_keys())})
    with known_models(models):
        return follow_plan(read_plan(path), options, str(path))
