"""`bfcheck app` as a user meets it: the real command, in a real browser."""

import json
import re
import shutil
import subprocess
import sys
import zipfile
from http.client import HTTPConnection
from urllib.parse import urlsplit

import numpy as np
import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from analytic._support.limits import MAX_FILE_BYTES

playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
expect = playwright.expect
pytestmark = pytest.mark.large

MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def address():
    command = [sys.executable, "-m", "compare", "app", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"http://\S+", server.stdout.readline())[0]
        finally:
            server.terminate()


@pytest.fixture(scope="module")
def tab(address):
    """It may load nothing but the form's own files, and nothing on it may fail."""
    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if path is None:
        pytest.skip("Chromium is not installed")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=path, args=["--disable-background-networking"])
        tab, problems = browser.new_context(permissions=["clipboard-read", "clipboard-write"]).new_page(), []
        tab.on("pageerror", lambda error: problems.append(error))
        tab.on("dialog", lambda dialog: problems.append(dialog.message))
        tab.on("console", lambda message: message.type == "error" and problems.append(message.text))
        tab.on("request", lambda request: request.url.startswith((address, "data:")) or problems.append(request.url))
        tab.set_default_timeout(90_000)
        expect.set_options(timeout=90_000)
        tab.goto(address)
        wait(tab, "done")
        yield tab
        browser.close()
        assert not problems


@pytest.fixture
def form(tab):
    tab.set_viewport_size({"width": 1280, "height": 800})
    tab.get_by_role("button", name="Plan a study").click()
    return tab


def wait(form, state, task="plan"):
    form.wait_for_selector(f"#{task}[data-state={state}]:not(.outdated)")


def answer(form, task="plan"):
    return form.frame_locator(f"#{task} iframe").locator(".answer")


def calculate(form, study, question, **typed):
    form.get_by_label("Design", exact=True).select_option(study)
    form.get_by_label("What to find").select_option(question)
    form.locator("#plan form details").evaluate("details => details.open = true")
    for name, text in typed.items():
        form.fill(f"#plan-{name}", text)
    form.get_by_role("button", name="Calculate").click()


def downloaded(form, label, task="plan"):
    with form.expect_download() as download:
        form.locator(f"#{task}").get_by_role("link", name=label).click()
    return download.value.path()


def assert_has_the_lines(form, printed, task="plan"):
    """Each line that the command printed is on the page, with its mark. Advice names fields there, not options."""
    page = form.frame_locator(f"#{task} iframe").locator("main")
    lines = [re.split(r"\s{2,}", line, maxsplit=1) for line in printed.split("\n\n")[0].splitlines()]
    assert len(lines) > 5
    for label, text in lines:
        if label != "Warning":
            expect(page).to_contain_text(text.partition(" --")[0], timeout=5000)


def test_the_first_answer_needs_no_typing_and_can_be_taken_away(form, bfcheck):
    expect(answer(form)).to_contain_text("per group, 240 in total [checked]")
    expect(form.frame_locator("#plan iframe").get_by_role("img", name="Priors")).to_be_visible()
    form.locator("#plan .code summary").click()
    form.get_by_role("button", name="Copy the command").click()
    command = form.evaluate("navigator.clipboard.readText()")
    assert_has_the_lines(form, bfcheck(command.removeprefix("bfcheck ").removesuffix(" --out plan")).out)

    form.get_by_role("button", name="Copy the Python").click()
    assert "bfcheck.plan(test, design=0.5, power=0.8" in form.evaluate("navigator.clipboard.readText()")
    assert re.search(r"120 \w+ per group", downloaded(form, "Paragraph").read_text(encoding="utf-8"))
    assert "240 in total [checked]" in downloaded(form, "Page").read_text(encoding="utf-8")
    with zipfile.ZipFile(downloaded(form, "All, with figures")) as archive:
        assert archive.read("plan.toml") == downloaded(form, "plan.toml").read_bytes()
        assert "power.png" in archive.namelist()


def test_a_mistake_is_corrected_by_keyboard_in_a_narrow_window(form, bfcheck):
    form.set_viewport_size({"width": 360, "height": 700})
    keyboard, power = form.keyboard, form.get_by_label("Target power")
    form.locator("#study").focus()
    keyboard.press("ArrowDown")
    expect(answer(form)).to_contain_text("63 pairs")
    for _ in range(5):
        keyboard.press("Tab")
    keyboard.type(MARKUP)
    expect(form.get_by_text("Out of date").first).to_be_visible()
    keyboard.press("Tab")
    keyboard.press("Enter")
    expect(form.locator("#plan-power-mistake")).to_contain_text(MARKUP)
    expect(power).to_be_focused()
    expect(power).to_be_in_viewport()
    expect(power).to_have_value(MARKUP)
    expect(form.locator("#plan iframe")).to_be_hidden()

    keyboard.press("ControlOrMeta+a")
    keyboard.type("90%\n")
    options = "--test t --kind paired --prior 'cauchy(0, 0.707)' --design 0.5 --bf10 10 --power 0.9"
    n = json.loads(bfcheck(f"plan {options} --no-check --json").out)["n"]
    expect(answer(form)).to_contain_text(f"{n} pairs")
    expect(form.locator("#plan-power-mistake")).to_be_empty()
    expect(form.locator("#plan iframe")).to_be_in_viewport()
    assert form.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_long_check_shows_progress_and_is_cancelled(form):
    calculate(form, "one_mean", "size", replicates="1e9", name=MARKUP)
    expect(form.frame_locator("#plan iframe").locator("h1")).to_have_text(MARKUP)
    expect(form.locator("#plan progress[value]")).to_be_visible()
    form.get_by_role("button", name="Cancel").press("Enter")
    wait(form, "cancelled")
    expect(answer(form)).to_contain_text("[not checked]")
    expect(form.get_by_role("button", name="Calculate")).to_be_focused()


def test_a_mixed_anova(form, bfcheck):
    calculate(form, "mixed", "power", n="24", replicates="2000")
    expect(form.locator("#plan-groups")).to_be_hidden()
    options = "--between 2 --within 2 --prior 'jzs(0.5)' --design 'truth(0.25, correlation=0.5)' --n 24"
    printed = bfcheck(f"plan {options} --bf10 10 --bf01 6 --replicates 2000").out
    expect(form.frame_locator("#plan iframe").locator("main")).to_contain_text("2,000")
    assert_has_the_lines(form, printed)


def test_a_sequential_plan_and_its_data(form, bfcheck, folder):
    calculate(form, "two_means", "looks", looks="20 to 60 by 20", replicates="20000")
    options = "--test t --prior 'cauchy(0, 0.707)' --design 0.5 --looks '20 to 60 by 20' --bf10 10 --bf01 6"
    printed = bfcheck(f"plan {options} --replicates 20000 --jobs 1").out
    expect(answer(form)).to_contain_text("at most 60")
    wait(form, "done")
    assert_has_the_lines(form, printed)
    shutil.copy(downloaded(form, "plan.toml"), folder / "plan.toml")

    form.get_by_role("button", name="Analyse its data").click()
    upload, mistake = form.get_by_label("File of observations"), form.locator("#upload-mistake")
    with (folder / "huge.csv").open("wb") as huge:
        huge.truncate(MAX_FILE_BYTES + 1)
    upload.set_input_files(folder / "huge.csv")
    expect(mistake).to_contain_text("limit of 100 MB")

    values = np.random.default_rng(0).normal([1, 0], size=(40, 2)).ravel()
    rows = [f"{[MARKUP, 'control'][row % 2]},{value:.3f},{20 + row % 7}" for row, value in enumerate(values)]
    (folder / "my data.csv").write_text("\n".join(["arm,score,age", *rows]))
    upload.set_input_files(folder / "my data.csv")
    expect(form.locator("#columns")).to_have_text("Its columns: arm, score, age")
    expect(form.locator("#analyze-group-mistake")).to_contain_text("the values with “Columns of values”")
    form.get_by_label("Columns of values").fill("scor")
    form.get_by_label("Column of groups").fill("arm")
    form.keyboard.press("Enter")
    expect(form.locator("#analyze-columns-mistake")).to_contain_text("did you mean 'score'")
    form.get_by_label("Columns of values").fill("score")
    form.get_by_role("button", name="Analyse", exact=True).click()
    wait(form, "done", "analyze")
    printed = bfcheck("analyze 'my data.csv' --plan plan.toml --column score --group arm").out
    expect(answer(form, "analyze")).to_be_visible()
    for name in ("BF01", "BF10", "Decision"):
        text = re.search(rf"^{name} +(.*?)  \[", printed, re.MULTILINE)[1]
        expect(form.frame_locator("#analyze iframe").locator("main")).to_contain_text(text, timeout=5000)
    assert "BF10" in downloaded(form, "Paragraph", "analyze").read_text(encoding="utf-8")

    # The analysis is by the plan, so it goes out of date with it.
    form.get_by_role("button", name="Plan a study").click()
    form.fill("#plan-bf10", "30")
    form.get_by_role("button", name="Analyse its data").click()
    expect(form.locator("#analyze .stale")).to_be_visible()
    form.get_by_role("button", name="Analyse", exact=True).click()
    expect(form.locator("#analyze .step")).to_contain_text("Calculate it first")
    assert form.locator("#plan iframe").evaluate("frame => frame.inert")
    form.get_by_role("button", name="Plan a study").click()
    form.get_by_role("button", name="Calculate").click()
    expect(form.locator("#analyze .step")).to_be_empty()


def test_the_server_refuses_other_sites(address):
    def status(**headers):
        connection = HTTPConnection(urlsplit(address).netloc)
        connection.request("GET", "/", headers=headers)
        with connection.getresponse() as response:
            return response.status

    assert (status(), status(Host="example.org"), status(Origin="http://example.org")) == (200, 403, 403)
    socket = f"ws://{urlsplit(address).netloc}/websocket/"
    with connect(socket, origin=address.rstrip("/"), proxy=None) as own:
        assert "sessionId" in own.recv(timeout=30)
    with pytest.raises(InvalidStatus, match="403"), connect(socket, origin="http://example.org", proxy=None):
        pass
