"""The page of a plan or of an analysis: marked lines, figures, a paragraph with its references, and the checks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from analytic.model import Test
from compare._records.statement import Statement, status_of
from compare._records.units import Units
from compare._report.analysis_text import scale_name
from compare._report.marks import MARKS, Said, capitalised, findings, given, mark, title_of
from compare._report.prose import typeset
from compare._report.references import bibtex, reference_list
from compare._report.style import GREY, Picture, figure_bytes, picture
from compare._report.templates import render

KINDS = ("svg", "png")


class Drawn(NamedTuple):
    title: str
    caption: str
    figure: Figure
    #: The statements that it draws.
    about: tuple[str, ...]


@dataclass
class StatementPage:
    statements: Sequence[Statement]
    units: Units
    #: Puts lines and warnings in the words of whatever asked for the page, such as a form's for its options.
    reworded: Callable[[str], str] = str
    files: dict[str, bytes] = field(default_factory=dict)
    pictures: list[Picture] = field(default_factory=list)
    _drawn: list[str] = field(default_factory=list)

    def add_figure(self, stem: str, drawn: Drawn) -> None:
        title, caption, figure, about = drawn
        for text in figure.findobj(Text) if self.units.word else ():
            text.set_text(self.units(text.get_text()))
        self.files |= {f"{stem}.{kind}": figure_bytes(figure, kind) for kind in KINDS}
        caption = f"{self.units(caption)} {mark(self.statements, *about)}"
        self.pictures.append(picture(title, caption, figure, self.files[f"{stem}.svg"]))
        self._drawn += about

    def finished(
        self, name: str, answer: Said, facts: Sequence[Said], cautions: Sequence[Said], paragraph: str, **values: object
    ) -> dict[str, bytes]:
        """All the files. `name` is the page's and its template's, which takes the further `values`."""
        statements, citations = self.statements, bibtex(paragraph, version("bfcheck"))
        # What was not confirmed comes first.
        doubts = [*(given("", f"{label}: {text}") for label, text in findings(statements)), *cautions]
        page = render(
            name,
            answer=self._marked(answer.text, answer.about),
            warnings=[self._marked(f"{capitalised(text)}.", about) for _, text, about in doubts],
            lines=[
                (label, self._worded(text), about and status_of(statements, *about)) for label, text, about in facts
            ],
            checks=self._checks([*(one for line in (*facts, *cautions) for one in line.about), *self._drawn]),
            marks=MARKS,
            pictures=self.pictures,
            paragraph=typeset(paragraph),
            references=reference_list(paragraph),
            bibtex=citations,
            **values,
        )
        return self.files | {"references.bib": citations.encode(), name: page.encode(errors="replace")}

    def _marked(self, text: str, about: Sequence[str]) -> str:
        return self._worded(f"{text} {mark(self.statements, *about)}" if about else text)

    def _worded(self, text: str) -> str:
        return self.reworded(self.units(text))

    def _checks(self, shown: Sequence[str]) -> list[tuple[str, str, str]]:
        """What, its status and how, for each statement and for all else that is shown."""
        rows = {one.name: (one.status, one.how) for one in self.statements}
        for name in shown:
            rows.setdefault(name, ("unchecked", "there is no second calculation"))
        return [
            (capitalised(title_of(name)), status, capitalised(self.reworded(how)))
            for name, (status, how) in rows.items()
        ]


def scale_axis(ax: Axes, test: Test) -> None:
    """For the factors by which the analysis prior is rescaled."""
    ax.axvline(1, color=GREY, ls=":")
    ax.set(xscale="log", xlabel=f"The analysis prior's {scale_name(test)}, times")
    ax.set_xticks([0.25, 0.5, 1, 2, 4], ["1/4", "1/2", "1", "2", "4"])
    ax.minorticks_off()
