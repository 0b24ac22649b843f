"""A plan as a page, a scenario file and figures."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from analytic.model import Draws
from compare._files.scenario_toml import toml_text
from compare._records.outcome import INCONCLUSIVE, PASSED
from compare._records.scenario_text import written_keys
from compare._report.marks import (
    findings,
    given,
    warning,
)
from compare._report.plan.figures import plan_figures
from compare._report.plan.looks import look_tables, table_notes
from compare._report.plan.methods import methods_paragraph
from compare._report.plan.text import fact_lines, size_line
from compare._report.statement_page import KINDS, Drawn, StatementPage
from compare._report.style import Picture, themed
from compare._study.illustrations.plan import PlanIllustrations
from compare._study.plan.failures import Failures, warnings_of
from compare._study.plan.record import PlanRecord
from compare._study.plan.saved import source_of

_DRAWS_FILE = "design_draws.csv"


class PlanFiles(NamedTuple):
    contents: dict[str, bytes]
    #: The files of the figures that could not be drawn, and a warning for each such figure or failed curve.
    left_out: list[str]
    warnings: list[str]
    #: With the checks of the curves too.
    exit_status: int
    pictures: list[Picture]


def plan_files(plan: PlanRecord, illustrations: PlanIllustrations, reworded: Callable[[str], str] = str) -> PlanFiles:
    plan = replace(plan, statements=(*plan.statements, *illustrations.statements))
    question, page, side = plan.question, StatementPage(plan.statements, plan.units, reworded), Failures()
    scenarios = source_of(plan).scenarios
    if isinstance(plan.design, Draws):
        # Seventeen digits read back exactly, and can never be taken for thousands.
        page.files[_DRAWS_FILE] = ("effect\n" + "".join(f"{value:.16e}\n" for value in plan.design.values)).encode()
        saved = replace(plan.design, source=_DRAWS_FILE)
        scenarios = [replace(one, design=saved) if isinstance(one.design, Draws) else one for one in scenarios]
    scenario_file = toml_text(
        question.name,
        question.seed,
        [written_keys(scenario) for scenario in scenarios],
        **question.direction,
        **({"units": question.units} if question.units else {}),
    )
    page.files["plan.toml"] = scenario_file.encode(errors="replace")

    def add_figure(stem: str, draw: Callable[[], Drawn]) -> None:
        page.add_figure(stem, draw())

    with themed():
        for stem, draw in plan_figures(plan, illustrations).items():
            side.attempt(stem, add_figure, stem, draw)
    answer, missing = size_line(plan), illustrations.missing | side.missing
    files = page.finished(
        "plan.html",
        answer._replace(text=f"{answer.label}: {answer.text}"),
        fact_lines(plan),
        [*map(warning, plan.all_cautions), *(given("", text) for text in warnings_of(missing))],
        methods_paragraph(plan),
        title=question.name,
        status=plan.exit_status or (INCONCLUSIVE if plan.n is None or plan.summary is None else PASSED),
        look_tables=look_tables(plan, plan.by_look) if plan.by_look else [],
        looks_notes=list(map(plan.units, table_notes(plan))),
        scenario_file=scenario_file,
    )
    left_out = [f"{stem}.{kind}" for stem in missing for kind in KINDS]
    failed_curves = [f"not confirmed: {text}" for _, text in findings(illustrations.statements)]
    return PlanFiles(files, left_out, [*failed_curves, *warnings_of(missing)], plan.exit_status, page.pictures)
