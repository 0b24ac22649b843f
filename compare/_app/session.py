"""One open page: it starts a calculation for each press of a button, and shows how that stands."""

import io
import zipfile
from collections.abc import Callable, Iterator

from shiny import Inputs, Session, reactive, render

from compare._app.calculations import Calculation, Workers
from compare._app.entries import Entries, FieldError
from compare._app.fields import Task
from compare._app.jobs import AnalysisJob, Job, PlanJob, Status
from compare._app.page import ALL_FILES, DOWNLOADS, download_id

_SECONDS_BETWEEN_LOOKS = 0.1
_MOST_COLUMNS = 100


def open_session(inputs: Inputs, session: Session, workers: Workers) -> None:
    def plan_job(sent: dict[str, object]) -> PlanJob:
        return PlanJob(Entries.of("plan", sent))

    def analysis_job(sent: dict[str, object]) -> AnalysisJob:
        planned = plans.calculation()
        if planned is None or plans.is_stale() or not planned.status.files:
            raise ValueError("There is no plan for the present inputs yet. Calculate it first, under Plan a study.")
        if not sent.get("upload") or not inputs.upload.is_set() or not inputs.upload():
            raise FieldError({"upload": "choose a file"})
        file = inputs.upload()[0]
        if file["name"] != sent["upload"]:
            raise FieldError({"upload": "the file has not arrived yet"})
        entries = Entries.of("analyze", sent)
        return AnalysisJob(entries, planned.job.entries, planned.status.files, file["datapath"], file["name"])

    plans = _Panel("plan", plan_job, inputs, session, workers)
    analyses = _Panel("analyze", analysis_job, inputs, session, workers)

    @reactive.effect
    @reactive.event(inputs.upload)
    def _analyze_upload() -> None:
        analyses.start(inputs.analyze_values())


class _Panel:
    """A task's fields and its answer."""

    def __init__(
        self, task: Task, job_of: Callable[[dict[str, object]], Job], inputs: Inputs, session: Session, workers: Workers
    ) -> None:
        self._task, self._job_of, self._session, self._workers = task, job_of, session, workers
        self._values, pressed = inputs[f"{task}_values"], inputs[f"{task}_start"]
        self.calculation = reactive.value[Calculation | None](None)
        #: What is shown while there is no calculation.
        self._refusal = reactive.value(Status())
        self._latest: Calculation | None = None
        self._shown: dict[str, object] = {}

        reactive.effect(reactive.event(pressed)(lambda: self.start(pressed())))
        reactive.effect(reactive.event(inputs[f"{task}_cancel"])(self._cancel))
        reactive.effect(priority=-1)(self._show)
        session.on_ended(self._cancel)
        for file in DOWNLOADS[task]:
            self._offer(file)

    def start(self, sent: dict[str, object]) -> None:
        self._cancel()
        self._shown = {}
        try:
            self._latest = Calculation(self._job_of(sent), self._workers)
        except ValueError as error:
            mistakes = error.by_field if isinstance(error, FieldError) else {}
            self._latest = None
            self._refusal.set(Status("failed", "" if mistakes else str(error), mistakes=mistakes))
        self.calculation.set(self._latest)

    def is_stale(self) -> bool:
        calculation = self.calculation()
        try:
            return calculation is not None and calculation.job != self._job_of(self._values())
        except ValueError:
            return True

    def _standing_refusal(self) -> Status:
        """One that is about no field, such as the lack of a plan, goes with its cause."""
        refusal = self._refusal()
        if not refusal.step:
            return refusal
        try:
            self._job_of(self._values())
        except FieldError:
            pass
        except ValueError:
            reactive.invalidate_later(5 * _SECONDS_BETWEEN_LOOKS)
            return refusal
        self._refusal.set(Status())
        return Status()

    def _cancel(self) -> None:
        if self._latest is not None:
            self._latest.cancel()

    async def _show(self) -> None:
        calculation = self.calculation()
        status = self._standing_refusal() if calculation is None else calculation.status
        detail = ""
        if calculation is not None and status.state == "running":
            reactive.invalidate_later(_SECONDS_BETWEEN_LOOKS)
            detail = " · ".join(filter(None, [status.detail, f"{calculation.seconds} s"]))
        view = {
            "state": status.state,
            "step": _step(status),
            "detail": detail,
            "share": status.share,
            "page": status.page,
            "warnings": "\n".join(status.warnings),
            "command": status.command,
            "python": status.python,
            "columns": status.columns[:_MOST_COLUMNS],
            "mistakes": status.mistakes,
            "stale": self.is_stale(),
        }
        changes = {name: value for name, value in view.items() if name not in self._shown or self._shown[name] != value}
        self._shown = dict(view)
        if changes:
            await self._session.send_custom_message("show", {"task": self._task, **changes})

    def _offer(self, file: str) -> None:
        def content() -> Iterator[bytes]:
            files = self._latest.status.files if self._latest else {}
            yield _zipped(files) if file == ALL_FILES else files[file]

        name = f"bfcheck-{self._task}.zip" if file == ALL_FILES else file
        output = self._session.output(id=download_id(self._task, file), suspend_when_hidden=False)
        output(render.download_link(filename=name)(content))


def _step(status: Status) -> str:
    if status.mistakes:
        return "No answer yet: see the message beside the field."
    if status.state == "cancelled" and status.page:
        return "Cancelled. This is the answer so far; each figure says whether it was checked."
    return status.step


def _zipped(files: dict[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, one in files.items():
            archive.writestr(name, one)
    return content.getvalue()
