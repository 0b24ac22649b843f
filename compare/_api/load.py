"""Find and read a scenario file or a built-in suite."""

import warnings
from collections.abc import Mapping
from pathlib import Path

from analytic._support.checks import shown, suggestion
from analytic.model import CustomTest, Draws
from analytic.model.families.custom import known_models
from compare._files.results_json import read_run
from compare._files.scenario_table import read_csv
from compare._files.scenario_toml import read_toml
from compare._records.scenario import Origin, Scenario
from compare._records.source import Source
from compare._suites import derived_scenarios

_SUITES = Path(__file__).parent.parent / "_suites"


def suite_names() -> list[str]:
    return sorted(folder.name.replace("_", "-") for folder in _SUITES.iterdir() if folder.is_dir() and _is_ours(folder))


def load(path_or_suite: str | Path, *, models: Mapping[str, CustomTest] | None = None) -> list[Scenario]:
    """The scenarios of a TOML, CSV or .xlsx file, of an earlier run's results.json, or of a built-in suite.

    Parameters
    ----------
    path_or_suite : str or Path
        A suite's name comes before a file of that name, unless it is given as a Path.
    models : dict of CustomTest, optional
        What the file's key `model` may name.

    Returns
    -------
    list of Scenario

    Warns
    -----
    UserWarning
        For what was guessed or only carried along.

    Examples
    --------
    >>> len(load("binomial")) > 10
    True
    """
    with known_models(models):
        source = read_source(path_or_suite)
    for message in source.warnings:
        warnings.warn(message, stacklevel=2)
    return source.scenarios


def read_source(path_or_suite: str | Path) -> Source:
    path = Path(path_or_suite)
    if isinstance(path_or_suite, str) and path_or_suite in suite_names():
        return _read_suite(path_or_suite)
    if not path.suffix and not path.is_file():
        names = suite_names()
        raise ValueError(
            f"{path}: no such file or suite; the suites are {', '.join(names)}{suggestion(str(path), names)}"
        )
    return _read_file(path, Origin(str(path), str(path)))


def read_plan(path: Path) -> Source:
    """A plan.toml, or the folder that holds one."""
    return read_source(path / "plan.toml" if path.is_dir() else path)


def files_read(name: str, source: Source) -> list[Path]:
    """The user's files that `read_source(name)` read: the scenario file, and the files of draws that it names."""
    if name in suite_names():
        return []
    path = Path(name)
    if path.suffix.lower() == ".json":  # It holds its draws itself.
        return [path]
    designs = (scenario.design for scenario in source.scenarios)
    draws = {design.source for design in designs if isinstance(design, Draws) and design.source}
    return [path, *(path.parent / file for file in sorted(draws))]


def _read_file(path: Path, origin: Origin) -> Source:
    if path.suffix.lower() == ".json":
        run = read_run(path)
        scenarios = [outcome.scenario for outcome in run.unplanted]
        # The file only names that code, and never runs it.
        judged = f"{path} judged {shown(run.implementation)}; that is judged again only if you name it again"
        return Source(scenarios, run.title, run.seed, warnings=[] if run.implementation == "analytic" else [judged])
    return read_toml(path, origin) if path.suffix.lower() == ".toml" else read_csv(path, origin)


def _is_ours(path: Path) -> bool:
    """Systems and editors leave files of their own, such as .DS_Store, ._t.toml, ~$table3.csv and __MACOSX."""
    return path.name[0].isalnum()


def _read_suite(name: str) -> Source:
    folder = _SUITES / name.replace("-", "_")
    files = [path for path in folder.iterdir() if path.suffix in (".toml", ".csv") and _is_ours(path)]
    files.sort(key=lambda path: (path.suffix != ".toml", path.name))
    parts = [_read_file(path, Origin(name, f"{name}/{path.name}", built_in=True)) for path in files]
    scenarios = [scenario for part in parts for scenario in part.scenarios]
    return Source(scenarios + derived_scenarios(name), parts[0].title)
