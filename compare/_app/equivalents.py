"""The command and the Python that do what the form does."""

import json
import re
from collections.abc import Iterator, Mapping

from analytic.model.families.base import TEST_FAMILIES
from compare._app.entries import Entries
from compare._records.keys import key_table
from compare._records.values import read_flag, read_value
from compare._report.command_line import command_line, file_argument

_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?", re.ASCII)


def plan_command(plan: Entries) -> str:
    return command_line(["bfcheck", "plan", *_options(plan), "--out", "plan"])


def analysis_command(plan: Entries, analysis: Entries, file: str) -> str:
    words = ["bfcheck", "analyze", file_argument(file), "--plan", "plan/plan.toml", *_options(analysis)]
    return f"{plan_command(plan)}\n{command_line([*words, '--out', 'analysis'])}"


def plan_python(plan: Entries) -> str:
    return f"{_planning(plan)}\nprint(plan)"


def analysis_python(plan: Entries, analysis: Entries, file: str) -> str:
    arguments = _keywords({"file": file} | analysis.keywords())
    return f"{_planning(plan)}\nanalysis = bfcheck.analyze(plan=plan, {arguments})\nprint(analysis)"


def _options(entries: Entries) -> Iterator[str]:
    for name, value in (entries.fixed | entries.settings() | entries.keywords()).items():
        key = key_table()[name]
        yield from key.as_options(read_flag(value) if key.kind == "flag" else value)


def _planning(plan: Entries) -> str:
    # A test takes its priors as text, but not its numbers.
    settings = {
        name: text if key_table()[name].kind == "prior" else read_value(name, text)
        for name, text in plan.settings().items()
    }
    kind = TEST_FAMILIES[plan.fixed["test"]].__name__
    return (
        f"import bfcheck\n\ntest = bfcheck.{kind}({_keywords(settings)})\n"
        f"plan = bfcheck.plan(test, {_keywords(plan.keywords())})"
    )


def _keywords(values: Mapping[str, object]) -> str:
    return ", ".join(f"{name}={_literal(name, value)}" for name, value in values.items())


def _literal(name: str, value: object) -> str:
    if not isinstance(value, str | list):
        return repr(value).removesuffix(".0")
    is_numeric = name in key_table() and key_table()[name].kind in ("number", "threshold", "prior")
    if is_numeric and isinstance(value, str) and _PLAIN_NUMBER.fullmatch(value):
        return value
    # JSON's strings are Python's too, and have the usual double quotes.
    return json.dumps(value, ensure_ascii=False)
