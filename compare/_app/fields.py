"""The form's fields: the table of keys, with the words and starting values of form.toml."""

import re
import tomllib
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from typing import Literal, TypeAlias

from compare._records.key_groups import families_of, group_of, place_of
from compare._records.keys import Key, keys_for
from compare._report.marks import capitalised

Task: TypeAlias = Literal["plan", "analyze"]

_WORDS = tomllib.loads(files("compare._app").joinpath("form.toml").read_text(encoding="utf-8"))
_YES_OR_NO = {"": "Default", "true": "Yes", "false": "No"}
#: The plan fixes the rest of an analysis, and the file gives its statistic.
_GROUPS_OF_FILES = ("Files of observations", "Files of counts")
_ALSO_OF_FILES = ("first", "second", "against", "taken", "final")


@dataclass(frozen=True)
class Design:
    title: str
    fixed: dict[str, str]
    start: dict[str, str]
    help: dict[str, str] = field(default_factory=dict)


DESIGNS = {name: Design(**entry) for name, entry in _WORDS["designs"].items()}
#: The designs that a message may name by their options.
DESIGN_OPTIONS: dict[str, str] = _WORDS["options"]
QUESTIONS: dict[str, str] = _WORDS["questions"]


@dataclass(frozen=True)
class Field:
    key: Key
    label: str
    help: str
    start: str
    #: Labels by value. Without any, the field takes text.
    choices: dict[str, str]
    designs: tuple[str, ...]
    questions: tuple[str, ...]
    is_main: bool
    is_needed: bool


@cache
def fields_of(task: Task) -> dict[str, Field]:
    keys = [key for key in keys_for(task).values() if key.name != "test" and (task == "plan" or _is_of_files(key))]
    fields = map(_field, sorted(keys, key=lambda key: place_of(group_of(key))))
    return {one.key.name: one for one in fields if one.designs}


def shown_fields(task: Task, design: str, question: str) -> dict[str, Field]:
    return {name: one for name, one in fields_of(task).items() if design in one.designs and question in one.questions}


def starting_values(design: str) -> dict[str, str]:
    return {name: one.start for name, one in fields_of("plan").items()} | DESIGNS[design].start


def _is_of_files(key: Key) -> bool:
    return group_of(key) in _GROUPS_OF_FILES or key.name in _ALSO_OF_FILES


def _field(key: Key) -> Field:
    words, families = _WORDS["fields"].get(key.name, {}), families_of(key)
    designs = [name for name, design in DESIGNS.items() if not families or design.fixed["test"] in families]
    text = words.get("help", capitalised(re.sub(r"^For \w+: ", "", key.help)))
    return Field(
        key,
        label=words.get("label", capitalised(key.name.replace("_", " "))),
        help=f"{text} One on each line.".strip() if key.kind == "list" else text,
        start=words.get("start", ""),
        choices=words.get("choices", _YES_OR_NO if key.kind == "flag" else {}),
        designs=tuple(words["designs"].split() if "designs" in words else designs),
        questions=tuple(words["questions"].split() if "questions" in words else QUESTIONS),
        is_main=words.get("main", False),
        is_needed=words.get("needed", False),
    )
