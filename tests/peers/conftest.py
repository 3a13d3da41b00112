"""Builds the programs under test, and finds the corpora."""

import csv
import io
import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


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
def examples():
    return ROOT / "corpora" / "examples"


@pytest.fixture(scope="session", params=["examples", "bach-choral-harmony", "preludes-24-keys"])
def music(request, examples):
    """Each folder of MIDI files."""
    return examples if request.param == "examples" else corpus(request.param)


@pytest.fixture(scope="session")
def when_in_rome():
    return corpus("when-in-rome")


def corpus(name):
    cache = os.environ.get("CLAUSULA_CORPORA")
    if cache and (Path(cache) / name).is_dir():
        return Path(cache) / name
    missing = pytest.fail if os.environ.get("CLAUSULA_REQUIRE_CORPORA") else pytest.skip
    missing(f"CLAUSULA_CORPORA holds no {name}")
