"""Lines and sentences that name the statements behind them, so that no figure is shown without its status."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any, NamedTuple

from analytic._support.display import Lines, listed
from compare._records.statement import Caution, Statement, status_of
from compare._report.prose import with_powers_of_ten
from compare._report.words import read_words

MARKS = {
    "agrees": "checked",
    "unchecked": "not checked",
    "measured": "approximate",
    "inconclusive": "inconclusive",
    "disagrees": "DISAGREES",
    "error": "CHECK FAILED",
}
_UNCONFIRMED = ("inconclusive", "disagrees", "error")
_TITLES: dict[str, str] = read_words("statements.toml")


class Said(NamedTuple):
    """A labelled line, or a sentence."""

    label: str
    text: str
    #: The statements that its figures are. It has none if it only repeats the input.
    about: tuple[str, ...]


def said(label: str, text: str, first: str, *others: str) -> Said:
    return Said(label, text, (first, *others))


def given(label: str, text: str) -> Said:
    return Said(label, text, ())


def warning(caution: Caution) -> Said:
    return Said("Warning", caution.text, (caution.about,) if caution.about else ())


def mark(statements: Sequence[Statement], *names: str) -> str:
    return f"[{MARKS[status_of(statements, *names)]}]"


def marked(lines: Iterable[Said], statements: Sequence[Statement]) -> Lines:
    return [(label, f"{text}  {mark(statements, *about)}" if about else text) for label, text, about in lines]


def findings(statements: Sequence[Statement]) -> Lines:
    """Why the statements that failed did so. Several may have one cause."""
    causes: dict[str, list[str]] = {}
    for statement in statements:
        if statement.status in ("disagrees", "error"):
            causes.setdefault(statement.how, []).append(title_of(statement.name))
    return [("Not confirmed", f"{listed(dict.fromkeys(titles))}: {how}") for how, titles in causes.items()]


def paragraph(sentences: Sequence[Said], statements: Sequence[Statement], *, lists_unchecked: bool = True) -> str:
    """A sentence that is in doubt says so itself, and a last one lists what went unchecked."""
    texts = [
        f"{text.removesuffix('.')} (NOT confirmed by its check)."
        if about and status_of(statements, *about) in _UNCONFIRMED
        else text
        for _, text, about in sentences
    ]
    names = dict.fromkeys(name for sentence in sentences for name in sentence.about)
    unchecked = [title_of(name) for name in names if status_of(statements, name) == "unchecked"]
    if unchecked and lists_unchecked:
        texts.append(f"Not checked by a second method: {listed(dict.fromkeys(unchecked))}.")
    return with_powers_of_ten(" ".join(texts))


def as_plain(statements: Sequence[Statement]) -> list[dict[str, Any]]:
    return [asdict(statement) for statement in statements]


def title_of(name: str) -> str:
    """A name may number one of several, as in outlooks.0."""
    return _TITLES[name.partition(".")[0]]


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
