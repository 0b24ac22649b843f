"""What a user's program can rely on, as plain data.

At a release, `python tests/public_interface.py tests/release/VERSION` records it, with the numbers of that
folder's scenarios. test_release.py holds every later version to each record.
"""

import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import re
import shlex
import sys
from pathlib import Path

import numpy as np

import compare
from compare._cli import main
from compare._records.keys import keys_for

MODULES = ("bfcheck", "analytic", "analytic.model", "analytic.formulas", "simulate", "compare", "compare.plot")
COMMANDS = ("run", "report", "table", "diff", "plan", "analyze", "hunt", "app")
NUMBERS = ("quantity", "verdict", "claim_verdict", "n", "analytic", "simulated")


def parameters(function):
    try:
        signature = inspect.signature(function)
    except ValueError:  # An exception class without arguments of its own.
        return []
    return [
        {"name": item.name, "kind": item.kind.name, "default": _default(item.default)}
        for item in signature.parameters.values()
        if not item.name.startswith("_")
    ]


def _default(value):
    if value is inspect.Parameter.empty:
        return "required"
    return value.__name__ if inspect.ismodule(value) else repr(value)


def public_names():
    """Each public name and attribute, with its parameters if it can be called."""
    names = {}
    for module_name in MODULES:
        module = importlib.import_module(module_name)
        for name in module.__all__:
            value, path = getattr(module, name), f"{module_name}.{name}"
            names[path] = None
            if inspect.isfunction(value):
                names[path] = parameters(value)
            elif inspect.isclass(value):
                names[path] = parameters(value.__init__)[1:] if _is_made_by_users(value) else None
                names |= {f"{path}.{key}": found for key, found in _attributes(value).items()}
    return names


def _is_made_by_users(kind):
    """Results are only ever returned, and they are the classes that print a summary."""
    return kind is compare.Scenario or not hasattr(kind, "_repr_html_")


def _attributes(kind):
    fields = [item.name for item in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    inherited = {*dir(Exception), *dir(tuple)}
    return {
        name: parameters(member)[1:] if inspect.isfunction(member := getattr(kind, name, None)) else None
        for name in sorted({*fields, *dir(kind)} - inherited)
        if not name.startswith("_")
    }


def command_options():
    """For each command, the options that its help lists."""
    options = {}
    for command in COMMANDS:
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            main([command, "--help"])
        entries = re.findall(r"^  ((?:--[\w-]+(?:, )?)+)", printed.getvalue(), re.MULTILINE)
        options[command] = sorted(flag for entry in entries for flag in entry.split(", "))
    return options


def keys_by_place():
    return {place: sorted(keys_for(place)) for place in ("scenario", "plan", "analyze")}


def printed_json(line):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        status = main([*shlex.split(line), "--json"])
    return {"status": status, "json": json.loads(printed.getvalue())}


def run_numbers(folder):
    results = compare.run([*compare.load(folder / "families.toml"), *compare.load(folder / "table.csv")], jobs=1)
    return {
        "columns": list(results.to_frame()),
        "rows": [{name: getattr(row, name) for name in NUMBERS} for row in results.rows],
    }


def generator_fingerprint():
    """NumPy may change what a seed draws. While this stays the same, so must the simulated numbers."""
    rng = np.random.default_rng(0)
    draws = rng.standard_normal(), rng.chisquare(3), rng.binomial(50, 0.3), rng.beta(2, 3), rng.standard_t(3)
    return [round(float(draw), 12) for draw in draws]


def record(folder):
    with contextlib.chdir(folder):
        commands = {line: printed_json(line) for line in Path("commands.txt").read_text(encoding="utf-8").splitlines()}
    content = {
        "names": public_names(),
        "options": command_options(),
        "keys": keys_by_place(),
        "commands": commands,
        "generator": generator_fingerprint(),
        **run_numbers(folder),
    }
    sections = (f"{json.dumps(key)}: {_one_entry_a_line(value)}" for key, value in content.items())
    (folder / "record.json").write_text("{\n" + ",\n".join(sections) + "\n}\n", encoding="utf-8")


def _one_entry_a_line(value):
    if isinstance(value, dict):
        return "{\n" + ",\n".join(f"{json.dumps(key)}: {json.dumps(item)}" for key, item in value.items()) + "\n}"
    return "[\n" + ",\n".join(map(json.dumps, value)) + "\n]"


if __name__ == "__main__":
    record(Path(sys.argv[1]).absolute())
