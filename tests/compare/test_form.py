"""The form without a browser: its fields, its equivalents, its worker and its guard."""

import asyncio
import json
import os
import shlex
import socket
import sys
import time
import warnings
from contextlib import closing

import pytest

from analytic._support.limits import MAX_FILE_BYTES
from analytic.model.families.base import TEST_FAMILIES
from analytic.model.families.z import OUTCOMES
from compare import plan
from compare._app import fields, work
from compare._app.calculations import Calculation, Workers
from compare._app.entries import Entries
from compare._app.equivalents import plan_command, plan_python
from compare._app.fields import DESIGNS, QUESTIONS, fields_of, shown_fields, starting_values
from compare._app.guard import Guard
from compare._app.jobs import AnalysisJob, PlanJob
from compare._app.server import _listening
from compare._app.work import do
from compare._records.keys import key_table, keys_for
from compare._study.illustrations.plan import illustrate_priors
from compare._study.plan.question import OnlySimulatedError, Question

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell or process groups")
AWKWARD = "-a \"b\" 'c' $(d) `e` \\ <i>ü</i>"


def entries(study="two_means", question="size", **typed):
    return Entries.of("plan", starting_values(study) | {"study": study, "question": question} | typed)


def reports_of(job, until="state"):
    class Enough(BaseException):
        pass

    seen = {}

    def report(**changes):
        seen.update(changes)
        if until in changes:
            raise Enough

    with pytest.raises(Enough):
        do(job, report)
    return seen


def test_the_form_follows_the_table_of_keys():
    words = fields._WORDS["fields"]
    assert words.keys() <= key_table().keys()
    assert keys_for("plan").keys() - fields_of("plan").keys() == {"test", "kind", "k", "k1", "k0", "model", "budget"}
    for task in ("plan", "analyze"):
        for name, field in fields_of(task).items():
            assert "label" in words[name]
            assert set(field.designs) <= DESIGNS.keys() and set(field.questions) <= QUESTIONS.keys()
    assert {design.fixed["test"] for design in DESIGNS.values()} == TEST_FAMILIES.keys() - {"custom"}
    assert fields_of("plan")["outcome"].choices.keys() == {"", *OUTCOMES}


def test_a_design_has_only_its_own_fields():
    mixed, means = shown_fields("plan", "mixed", "size"), shown_fields("plan", "two_means", "looks")
    assert {"between", "within", "power"} <= mixed.keys() and not {"groups", "n", "looks", "ratio"} & mixed.keys()
    assert {"looks", "spending", "ratio"} <= means.keys() and not {"within", "power", "sd"} & means.keys()


@pytest.mark.parametrize("study", DESIGNS)
def test_every_question_starts_from_valid_values(study):
    aims = set()
    for question in QUESTIONS:
        typed = entries(study, question)
        typed.check()
        keywords = typed.keywords()
        aims.add(type(Question.of(typed.test(), keywords.pop("design", None), keywords).aim))
    assert len(aims) == len(QUESTIONS)


@pytest.mark.large
@pytest.mark.parametrize("study", DESIGNS)
def test_every_design_starts_with_a_sensible_answer(study):
    typed = entries(study, "power")
    assert 0.6 < plan(typed.test(), **typed.keywords(), check=False).power < 0.9


@posix
@pytest.mark.parametrize(
    "typed",
    [
        *(entries(study, "power") for study in DESIGNS),
        entries(name=AWKWARD, first="007", second="1", design="-0.5", alternative="less", ratio="3/2", power="90%"),
        entries("known_sd", "effect", sd="30/2", null="-1", n="0150", seed="3"),
        entries("regression", "power", random_predictors="true", covariates="2"),
        entries("repeated", "power", random_slopes="false", within="2x2", term="A", comparison="top"),
        entries("paired", "looks", looks="20, 40", bf10="by_look(30, 10)", null="interval(-0.1, 0.1)"),
        entries("one_rate", "looks", looks="40", null="0.4"),
    ],
    ids=lambda typed: f"{typed.design}-{typed.question}",
)
def test_the_command_and_the_python_give_the_forms_plan(typed, bfcheck):
    expected = plan(typed.test(), **typed.keywords(), check=False)
    words = shlex.split(plan_command(typed))
    assert words[0] == "bfcheck" and words[-2:] == ["--out", "plan"]
    status, out, err = bfcheck(shlex.join([*words[1:-2], "--no-check", "--json"]))
    assert status == 0, err
    assert json.loads(out) == json.loads(json.dumps(expected.to_dict()))
    names = {}
    exec(plan_python(typed).replace("plan(test, ", "plan(test, check=False, "), names)
    assert names["plan"].to_dict() == expected.to_dict()
    assert names["plan"].record.asked == expected.record.asked


@posix
def test_an_analysis_and_its_equivalents_agree(folder, bfcheck, capsys):
    typed, name = entries("one_mean", "power", n="5", replicates="1000"), "-my <'data'>: 1.csv"
    files = reports_of(PlanJob(typed), until="page")["files"]
    (folder / name).write_text('"it\'s <b>",site\n1,a\n2,a\n2,a\n4,a\n3,a\n-99,a\n50,b\n', encoding="utf-8")
    sent = {"study": "one_mean", "question": "power", "columns": "it's <b>", "missing": "-99\n99", "where": "site=a"}
    found = reports_of(AnalysisJob(Entries.of("analyze", sent), typed, files, str(folder / name), name))
    assert found["columns"] == ("it's <b>", "site") and "it's <b>" not in found["page"]

    names = {}
    exec(found["python"], names)
    assert names["analysis"].n == 5 and names["analysis"].paragraph.encode() == found["files"]["paragraph.txt"]
    (folder / "plan").mkdir()
    (folder / "plan" / "plan.toml").write_bytes(files["plan.toml"])
    capsys.readouterr()
    command = found["command"].splitlines()[1].removeprefix("bfcheck ").removesuffix("--out analysis")
    assert json.loads(bfcheck(f"{command} --json").out)["log_bf01"] == names["analysis"].log_bf01


@pytest.mark.parametrize(
    ("typed", "mistaken"),
    [
        (entries(power="eighty", prior="cauchy(0,", seed="1.5"), {"power", "prior", "seed"}),
        (entries(power=""), {"power"}),
        (entries(power="80"), {"power"}),
        (entries(bf10="0.1"), {"bf10"}),
        (entries(bf10="", bf01=""), {"bf10"}),
        (entries(dropout="2"), {"dropout"}),
        (entries(question="looks", looks="100 to 20"), {"looks"}),
        (entries(question="power", n="1"), {"n"}),
        (entries("mixed", within="x"), {"within"}),
        (entries("mixed", term="C"), {"term"}),
        (entries("mixed", design="0.25"), {"design"}),
        (entries("one_rate", design="1.5"), {"design"}),
        (entries("estimate", outcome="mean"), {"outcome"}),
    ],
)
def test_a_mistake_goes_to_its_field(typed, mistaken):
    found = reports_of(PlanJob(typed))
    assert (found["state"], found["mistakes"].keys()) == ("failed", mistaken), found


@pytest.mark.parametrize("key", ["design", "prior", "null"])
def test_a_prior_reads_no_file(key, folder):
    (folder / "draws.csv").write_text("effect\n0.4\n0.5\n0.6\n")
    found = reports_of(PlanJob(entries(**{key: f"DRAWS ('{folder / 'draws.csv'}')"})))
    assert "cannot read a file here" in found["mistakes"][key]


def test_only_the_shown_fields_are_taken():
    assert entries(test="custom", model="m", implementation="x.py", journal="j", file="f", within="2") == entries()
    with pytest.raises(ValueError, match="the design"):
        Entries.of("plan", {"study": "custom", "question": "size"})


def test_the_exact_answer_comes_first_and_says_that_it_is_unchecked():
    found = reports_of(PlanJob(entries(name=AWKWARD)), until="page")
    assert "240 in total [not checked]" in found["page"] and "priors.svg" in found["files"]
    assert "<i>ü" not in found["page"]


def test_a_warning_reaches_the_form(monkeypatch):
    monkeypatch.setattr(work, "plan", lambda *_, **__: warnings.warn("formulas differ", stacklevel=1))
    assert reports_of(PlanJob(entries()), until="warnings")["warnings"] == ("Warning: formulas differ",)


def test_a_target_out_of_reach_is_an_answer():
    assert "none reaches 80.0% power" in reports_of(PlanJob(entries("known_sd", design="0")), until="page")["page"]


def test_a_design_without_an_exact_solution_is_simulated():
    typed = entries("welch", "looks", looks="10, 20", replicates="200")
    with pytest.raises(OnlySimulatedError):
        plan(typed.test(), **typed.keywords(), check=False)
    assert "at most 20" in reports_of(PlanJob(typed), until="page")["page"]


@posix
@pytest.mark.large
def test_cancelling_ends_the_process_and_a_lost_one_is_reported():
    def wait_for(condition):
        deadline = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.05)

    with closing(Workers()) as workers:
        endless = PlanJob(entries(replicates="1e9"))
        cancelled = Calculation(endless, workers)
        wait_for(lambda: cancelled.status.share is not None)
        cancelled.cancel()
        with pytest.raises(ProcessLookupError):
            os.kill(cancelled.worker.process.pid, 0)
        assert cancelled.status.state == "cancelled" and "[not checked]" in cancelled.status.page

        lost = Calculation(endless, workers)
        lost.worker.process.kill()
        wait_for(lambda: lost.status.state == "failed")
        assert "ended unexpectedly" in lost.status.step


@pytest.mark.parametrize(
    ("headers", "refusal"),
    [
        ({"host": "127.0.0.1:8000"}, None),
        ({"host": "localhost:8000", "origin": "http://localhost:8000", "content-length": str(MAX_FILE_BYTES)}, None),
        ({}, 403),
        ({"host": "example.org:8000", "origin": "http://example.org:8000"}, 403),
        ({"host": "127.0.0.1:8000.example.org"}, 403),
        ({"host": "127.0.0.1:8000", "origin": "http://example.org"}, 403),
        ({"host": "127.0.0.1:8000", "origin": "http://127.0.0.1:8001"}, 403),
        ({"host": "127.0.0.1:8000", "origin": "null"}, 403),
        ({"host": "127.0.0.1:8000", "content-length": str(MAX_FILE_BYTES + 1)}, 413),
        ({"host": "127.0.0.1:8000", "transfer-encoding": "chunked"}, 411),
    ],
)
@pytest.mark.parametrize("kind", ["http", "websocket"])
def test_the_guard(kind, headers, refusal):
    reached, sent = [], []

    async def app(scope, receive, send):
        reached.append(scope)

    async def send(message):
        sent.append(message)

    scope = {"type": kind, "headers": [(name.encode(), value.encode()) for name, value in headers.items()]}
    asyncio.run(Guard(app, 8000)(scope, None, send))
    assert bool(reached) == (refusal is None)
    if refusal:
        assert sent[0]["status"] == refusal if kind == "http" else sent[0]["type"] == "websocket.close"


def test_it_listens_on_the_loopback_address_and_names_a_port_that_is_taken(bfcheck):
    with _listening(0) as listener:
        address, port = listener.getsockname()
        assert (listener.family, address) == (socket.AF_INET, "127.0.0.1")
        status, _, err = bfcheck(f"app --no-browser --port {port}")
    assert status == 2 and f"--port {port} cannot be used" in err


def test_without_the_extra_it_says_how_to_install_it(bfcheck, monkeypatch):
    monkeypatch.setitem(sys.modules, "shiny", None)
    status, _, err = bfcheck("app")
    assert status == 2 and 'pip install ".[app]"' in err


@pytest.mark.parametrize(
    ("typed", "labels"),
    [
        (entries("two_rates", "power", control_prior="beta(3, 7)"), ["H0", "H1", "H1", "design", "design"]),
        (entries("two_rates", "power", prior="normal(0, 1)", design="rates(beta(5, 5), 0.3)", n="20"), ["H0", "H1"]),
        (entries("repeated", "power", design="means([0, 0.2, 0.5], sd=1, correlation=0.5)"), ["H0", "H1"]),
    ],
)
def test_priors_are_pictured_where_the_design_is_not_on_the_effect(typed, labels):
    shapes = illustrate_priors(plan(typed.test(), **typed.keywords(), check=False).record).priors
    assert [shape.label.partition(":")[0] for shape in shapes] == labels


@pytest.mark.parametrize(
    ("study", "data", "words"),
    [
        ("two_means", "g,y a,1 a,2 a,3 b,4 b,2 b,-99", "with “Codes for missing values” (under More options)"),
        ("two_means", "id,a,b 1,1,2 2,3,5 3,2,6", "use the design “Pairs (paired t test)”; if they are from"),
        ("groups", "group,y a,1 a,2 b,4 b,2", "“Number of groups”"),
        ("groups", "id,a,b,c 1,1,2,6 2,2,4,7 3,4,5,9", "run: bfcheck analyze data.csv --test anova"),
    ],
)
def test_a_message_names_fields_and_not_options(folder, study, data, words):
    typed = entries(study, "power", n="3")
    files = reports_of(PlanJob(typed), until="page")["files"]
    (folder / "data.csv").write_text(data.replace(" ", "\n"))
    sent = Entries.of("analyze", {"study": study, "question": "power"})
    found = reports_of(AnalysisJob(sent, typed, files, str(folder / "data.csv"), "data.csv"))
    shown = found.get("page") or " ".join(found["mistakes"].values())
    assert words in shown and " --" not in shown.partition("run: ")[0].rpartition("</style>")[2]


def test_an_option_without_a_field_is_called_the_commands():
    assert entries().in_own_words("a--b: use --test anova") == "a--b: use the command's --test anova"
