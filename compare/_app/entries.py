"""What was typed, read as the arguments of `plan` or `analyze`."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self

from analytic._support.checks import choice, shown
from analytic.model import Test
from analytic.model.families.settings import make_test
from compare._app.fields import DESIGN_OPTIONS, DESIGNS, QUESTIONS, Field, Task, shown_fields
from compare._records.keys import names_of_test_keys
from compare._records.values import read_flag, read_value

_OPTION = re.compile(r"(?<![^\s(])--(?:(?:kind|test) )?[a-z][\w-]*")


class FieldError(ValueError):
    def __init__(self, by_field: dict[str, str]) -> None:
        super().__init__("; ".join(by_field.values()))
        self.by_field = by_field


@dataclass(frozen=True)
class Entries:
    task: Task
    design: str
    question: str
    #: The text of each field that is shown and not empty.
    typed: dict[str, str]

    @classmethod
    def of(cls, task: Task, sent: Mapping[str, object]) -> Self:
        """Whatever else a browser sends is dropped, so it can name no other test, file or code."""
        design = choice("the design", sent.get("study"), DESIGNS)
        question = choice("the question", sent.get("question"), QUESTIONS)
        texts = {name: str(sent.get(name, "")).strip() for name in shown_fields(task, design, question)}
        return cls(task, design, question, {name: text for name, text in texts.items() if text})

    @property
    def fields(self) -> dict[str, Field]:
        return shown_fields(self.task, self.design, self.question)

    @property
    def fixed(self) -> dict[str, str]:
        return DESIGNS[self.design].fixed if self.task == "plan" else {}

    def check(self) -> None:
        """Read each field alone, so that all such mistakes are shown at once."""
        mistakes = {name: "this is needed" for name, one in self.fields.items() if one.is_needed}
        for name, text in self.typed.items():
            mistakes.pop(name, None)
            try:
                read_value(name, self._argument(name, text))
            except ValueError as error:
                mistakes[name] = str(error).removeprefix(f"{name}: ")
        if mistakes:
            raise FieldError(mistakes)

    def test(self) -> Test:
        settings = {name: read_value(name, text) for name, text in self.settings().items()}
        return make_test(self.fixed["test"], settings)

    def settings(self) -> dict[str, str]:
        """The keys of the test."""
        return {name: text for name, text in (self.fixed | self.typed).items() if name in names_of_test_keys()}

    def keywords(self) -> dict[str, Any]:
        """The other keys, as the command would pass them on."""
        others = {name: text for name, text in self.typed.items() if name not in names_of_test_keys()}
        return {name: self._argument(name, text) for name, text in others.items()}

    def mistakes_in(self, error: Exception) -> dict[str, str]:
        """By field. An error names its argument, so it goes to the first field that it names; failing that, to none."""
        if isinstance(error, FieldError):
            return error.by_field
        message, options = str(error), {one.key.option: one for one in self.fields.values()}
        name = next(self._named_in(message, options), "upload" if self.task == "analyze" else None)
        return {} if name is None else {name: self.in_own_words(message).removeprefix(f"{name}: ")}

    def in_own_words(self, message: str) -> str:
        """With the form's labels for the command's options. A whole command stays as it is, to be copied."""
        labels = {
            one.key.option: f"“{one.label}”{'' if one.is_main else ' (under More options)'}"
            for one in (shown_fields("plan", self.design, self.question) | self.fields).values()
        }
        labels |= {option: f"the design “{DESIGNS[design].title}”" for option, design in DESIGN_OPTIONS.items()}
        words, *command = re.split(r"(?=bfcheck (?:analyze|plan) )", message, maxsplit=1)
        return "".join([_OPTION.sub(lambda one: labels.get(one[0], f"the command's {one[0]}"), words), *command])

    def _named_in(self, message: str, options: Mapping[str, Field]) -> Iterator[str]:
        words = re.findall(r"\w+", re.sub(r"(?<!\w)'[^']*'", "", message))
        # An analysis speaks of groups and columns in any message, so there a key counts only as the first word.
        yield from (word for word in (words if self.task == "plan" else words[:1]) if word in self.fields)
        for quoted in re.findall(r"(?<!\w)'([^']*)'", message)[:1]:
            yield from (name for name, text in self.typed.items() if quoted in map(str.strip, text.splitlines()))
        yield from (options[option].key.name for option in _OPTION.findall(message) if option in options)

    def _argument(self, name: str, text: str) -> object:
        match self.fields[name].key.kind:
            case "list":
                return [line.strip() for line in text.splitlines() if line.strip()]
            case "flag":
                return read_flag(text)
            case "seed" if not text.isdecimal():
                raise ValueError(f"{name} must be a whole number, 0 or more, got {shown(text)}")
            case "seed":
                return int(text)
        return text
