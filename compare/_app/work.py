"""The worker process: it takes jobs from standard input, and reports on standard output."""

import os
import pickle
import re
import shutil
import sys
import tempfile
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager, suppress
from functools import partial
from pathlib import Path, PureWindowsPath
from typing import Any

from analytic._support.errors import describe
from analytic._support.tables import read_table
from analytic.model.prior_text import files_refused
from compare._api.analysis import analyze
from compare._api.plan import Plan, plan
from compare._app.equivalents import analysis_command, analysis_python, plan_command, plan_python
from compare._app.jobs import PARAGRAPH, AnalysisJob, Job, PlanJob
from compare._report.analysis_page import analysis_files
from compare._report.plan.page import plan_files
from compare._run.progress import progress_to
from compare._study.illustrations.plan import PlanIllustrations, illustrate_plan, illustrate_priors
from compare._study.plan.question import OnlySimulatedError

Report = Callable[..., None]


def do(job: Job, report: Report) -> None:
    """`report` takes fields of a `Status`."""
    try:
        with progress_to(_Progress(report)), _warnings_to(report):
            if isinstance(job, PlanJob):
                _plan(job, report)
            else:
                _analyze(job, report)
    except ValueError as error:
        mistakes = job.entries.mistakes_in(error)
        report(state="failed", step="" if mistakes else job.entries.in_own_words(str(error)), mistakes=mistakes)
    except ArithmeticError as error:
        report(state="failed", step=str(error))
    except Exception as error:
        traceback.print_exc()
        report(state="failed", step=f"bfcheck failed: {describe(error)}")


@files_refused()
def _plan(job: PlanJob, report: Report) -> None:
    entries = job.entries
    entries.check()
    test, keywords = entries.test(), entries.keywords()

    def show(found: Plan, pictures: PlanIllustrations, **status: object) -> None:
        files = plan_files(found.record, pictures, entries.in_own_words).contents
        files |= {PARAGRAPH: found.methods.encode(errors="replace")}
        page = files["plan.html"].decode()
        report(page=page, files=files, detail="", share=None, **status)

    report(step="Calculating.", command=plan_command(entries), python=plan_python(entries))
    try:
        exact = plan(test, **keywords, check=False)
    except OnlySimulatedError:
        report(step="This design has no exact solution, so it is being simulated.", detail="")
        found = plan(test, **keywords)
    else:
        show(exact, illustrate_priors(exact.record), step="This is the exact answer. A simulation is checking it.")
        found = exact.check()
    show(found, illustrate_priors(found.record), step="The simulation is done. The figures are being drawn.")
    show(found, illustrate_plan(found.record), state="done", step="Finished.")


def _analyze(job: AnalysisJob, report: Report) -> None:
    job.entries.check()
    equivalent = job.planned, job.entries, job.name
    report(step="Analysing.", command=analysis_command(*equivalent), python=analysis_python(*equivalent))
    keywords, name = job.entries.keywords(), plain_file_name(job.name)
    # Messages and the page name the file, so it is read under its own name.
    # The copies go beside the upload, so that they are deleted with it even if this process is ended.
    scratch = partial(tempfile.TemporaryDirectory, dir=Path(job.path).parent)
    with scratch() as saved, scratch() as folder, chdir(folder):
        for file, content in job.plan_files.items():
            Path(saved, file).write_bytes(content)
        shutil.copyfile(job.path, name)
        with suppress(ValueError):  # The analysis says what is wrong with the file.
            table = read_table(Path(name), sheet=next(iter(keywords.get("sheets", ())), None))
            report(columns=tuple(filter(None, table.header)))
        found = analyze(plan=saved, file=name, **keywords)
    files = analysis_files(found.record, job.entries.in_own_words)
    files |= {PARAGRAPH: found.paragraph.encode(errors="replace")}
    report(state="done", step="Finished.", page=files["analysis.html"].decode(), files=files)


def plain_file_name(sent: str) -> str:
    """Without a folder, or anything that a file system refuses.

    >>> plain_file_name("../data/a<b>.csv"), plain_file_name("a: b.csv"), plain_file_name("..")
    ('a_b_.csv', 'a_ b.csv', 'data.csv')
    """
    return PureWindowsPath(re.sub(r'[\x00-\x1f<>:"|?*]', "_", sent)).name.rstrip(". ") or "data.csv"


@contextmanager
def _warnings_to(report: Report) -> Iterator[None]:
    seen: list[str] = []

    def show(message: Warning | str, *_: object, **__: object) -> None:
        seen.append(f"Warning: {message}")
        report(warnings=tuple(dict.fromkeys(seen)))

    with warnings.catch_warnings():
        warnings.showwarning = show
        yield


class _Progress:
    """Reports what the terminal's progress line would show."""

    def __init__(self, report: Report) -> None:
        self._report = report

    def describe(self, step: str) -> None:
        self._report(detail=step)

    @contextmanager
    def bar(self, title: str) -> Iterator[Callable[[float], None]]:
        self._report(detail=title, share=0.0)
        yield lambda share: self._report(share=share)
        self._report(detail="", share=None)


def main() -> None:
    # Anything that is printed goes to standard error, and leaves the reports alone.
    reports = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)

    def report(**changes: Any) -> None:
        reports.write(pickle.dumps(changes))
        reports.flush()

    with suppress(EOFError, BrokenPipeError):
        while True:
            do(pickle.load(sys.stdin.buffer), report)


if __name__ == "__main__":
    main()
