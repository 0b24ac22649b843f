"""The user's word for those who take part in a study, such as "visitors"."""

import re
from dataclasses import dataclass
from typing import Self

from analytic._support.checks import shown
from analytic._support.display import Lines
from analytic.model import Test
from analytic.model.wording import units_text
from compare._families import presentation

_LONGEST = 40


def read_units(given: object) -> str | None:
    if given is None:
        return None
    if not isinstance(given, str) or not re.fullmatch(rf"[^\W\d_][\w '’-]{{0,{_LONGEST}}}", given.strip()):
        raise ValueError(f'units must be a word or a few, in the plural, such as "visitors", got {shown(given)}')
    return given.strip()


@dataclass(frozen=True)
class Units:
    #: The product's word, and the one to use in its place.
    usual: str = ""
    word: str | None = None

    @classmethod
    def of(cls, test: Test, word: str | None) -> Self:
        """Events stay events: the word is for those to whom they happen."""
        return cls("participants" if presentation(test).n_counts_events else units_text(test), word)

    def __call__(self, text: str) -> str:
        """Only where they are counted or compared: "a file of observations" is no file of mice.

        >>> Units("patients", "visitors")("n (patients per group): 20 patients, and 3.5 more patients")
        'n (visitors per group): 20 visitors, and 3.5 more visitors'
        """
        counted = rf"(^|\d |\bn \(|\b(?:more|number of|of the|enough|between|within) ){re.escape(self.usual)}\b"
        return re.sub(counted, rf"\g<1>{self.word}", text) if self.word else text

    def in_lines(self, lines: Lines) -> Lines:
        return [(label, self(text)) for label, text in lines]
