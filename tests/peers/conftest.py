"""Builds the programs under test, and finds the corpora."""

import csv
import fcntl
import io
import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[2]
HOSTILE = "=<script>alert(\"x\"),'y'& ]]> --><img src=x onerror=alert(1)>"


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    """Workers import by turns: each import of ms3 empties and rewrites one of its own modules."""
    with Path(__file__).open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        return (yield)


@pytest.fixture(scope="session")
def programs():
    build = ["cargo", "build", "--profile", "test", "--bins", "--examples", "--message-format", "json"]
    lines = subprocess.run(build, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    return {item["target"]["name"]: item["executable"] for item in map(json.loads, lines) if item.get("executable")}


@pytest.fixture(scope="session")
def clausula(programs):
    """Runs the command, and returns the rows of its CSV."""

    def run(*args):
        done = subprocess.run([programs["clausula"], *args, "--format", "csv"], check=True, stdout=subprocess.PIPE)
        return list(csv.DictReader(io.StringIO(done.stdout.decode())))

    return run


@pytest.fixture(scope="session")
def run(programs):
    """Runs the command, and returns its output as bytes."""
    return lambda *args: subprocess.run([programs["clausula"], *args], check=True, stdout=subprocess.PIPE).stdout


@pytest.fixture(scope="session")
def analyses(run, tmp_path_factory):
    """Writes each piece in a format, and returns those files, each with its piece and its analysis as JSON has it."""

    def write(pieces, extension, *options):
        folder = tmp_path_factory.mktemp(extension)
        for index, piece in enumerate(pieces):
            (folder / f"{index:04}{piece.suffix}").symlink_to(piece)
        run("analyze", folder, "--quiet", "--format", extension, "-o", f"{folder}.out/", *options)
        found = json.loads(run("analyze", folder, "--quiet", "--format", "json"))["pieces"]
        return list(zip(sorted(Path(f"{folder}.out").glob("[0-9]*")), pieces, found, strict=True))

    return write


@pytest.fixture(scope="session")
def scores(when_in_rome):
    """Every 24th score, or every one if CLAUSULA_ALL_SCORES is set."""
    return sorted(when_in_rome.rglob("*.mxl"))[:: 1 if os.environ.get("CLAUSULA_ALL_SCORES") else 24]


@pytest.fixture(scope="session")
def midi_files(examples):
    """Pickups, compound metres, pop, and a performance whose beats must be found."""
    preludes = sorted(corpus("preludes-24-keys").rglob("*.mid"))[::12]
    others = [min(corpus(name).rglob(pattern)) for name, pattern in [("rwc-pop", "*.mid"), ("asap", "Bach/**/B*M.mid")]]
    return [*sorted(examples.glob("*.mid")), *preludes, *others]


@pytest.fixture(scope="session")
def examples():
    return ROOT / "corpora" / "examples"


@pytest.fixture(scope="session", params=["examples", "bach-choral-harmony", "preludes-24-keys"])
def music(request, examples):
    """Each folder of MIDI files."""
    return examples if request.param == "examples" else corpus(request.param)


@pytest.fixture(scope="session")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser") or pytest.fail("Chromium is not installed")
    quiet = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=quiet)


@pytest.fixture
def visit(browser):
    """Opens a file, offline. The test fails if the page has an error, opens a dialog or asks for anything else."""
    faults, contexts = [], []

    def open_page(path, script=None, **options):
        contexts.append(browser.new_context(offline=True, **{"viewport": {"width": 1200, "height": 800}, **options}))
        page = contexts[-1].new_page()
        page.set_default_timeout(20_000)
        page.on("pageerror", faults.append)
        page.on("dialog", faults.append)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))
        if script:
            page.add_init_script(script)
        page.goto(path.as_uri())
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture(scope="session")
def when_in_rome():
    return corpus("when-in-rome")


@pytest.fixture(scope="session")
def other_scores():
    """The folder of Humdrum and MuseScore files."""
    if folder := os.environ.get("CLAUSULA_SCORES"):
        return Path(folder)
    return (pytest.fail if os.environ.get("CLAUSULA_REQUIRE_CORPORA") else pytest.skip)("CLAUSULA_SCORES is not set")


def corpus(name):
    cache = os.environ.get("CLAUSULA_CORPORA")
    if cache and (Path(cache) / name).is_dir():
        return Path(cache) / name
    missing = pytest.fail if os.environ.get("CLAUSULA_REQUIRE_CORPORA") else pytest.skip
    missing(f"CLAUSULA_CORPORA holds no {name}")
