"""Timing a function or the command, and the rows that come of it."""

import json
import os
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

PROGRAM = str(Path(os.environ.get("CARGO_TARGET_DIR", "target"), "release", "clausula"))
CORPORA = Path(os.environ["CLAUSULA_CORPORA"])
PRELUDES = CORPORA / "preludes-24-keys"
CHORALES = CORPORA / "bach-choral-harmony"
# A job is run again, up to this many times, until it has taken this many seconds in all.
MOST_RUNS = 200
ENOUGH = 10.0


@dataclass(frozen=True)
class Row:
    measure: str
    ours: str
    theirs: str
    result: str
    target: str = ""

    def __str__(self) -> str:
        return f"| {self.measure} | {self.ours} | {self.theirs} | {self.result} | {self.target} |"


def shown(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def faster(measure: str, ours: float, theirs: float, least: float | None = None) -> Row:
    ratio = theirs / ours
    target = "" if least is None else f"{least:,} or more" + ("" if ratio >= least else ": **missed**")
    return Row(measure, shown(ours), shown(theirs), f"{ratio:,.{0 if ratio > 100 else 2}f} times as fast", target)


def slower(measure: str, ours: float, theirs: float, most: float) -> Row:
    target = f"{most} or less" + ("" if ours / theirs <= most else ": **missed**")
    return Row(measure, shown(ours), shown(theirs), f"{ours / theirs:.2f} times the time", target)


def seconds(job: Callable[[], object], enough: float = ENOUGH) -> float:
    """The least of several runs."""
    times: list[float] = []
    while sum(times) < enough and len(times) < MOST_RUNS:
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def command(*words: object, jobs: int = 1) -> list[str]:
    return [PROGRAM, *map(str, words), "--quiet", "--jobs", str(jobs)]


def clausula(*words: object, jobs: int = 1, enough: float = ENOUGH) -> float:
    """The seconds of the whole process, with its start and its output."""
    return seconds(lambda: subprocess.run(command(*words, jobs=jobs), stdout=subprocess.DEVNULL, check=True), enough)


def in_rust(measure: str, corpus: Path) -> Any:
    bench = ["cargo", "bench", "--quiet", "-p", "clausula-benches", "--bench", "measures", "--", measure]
    return json.loads(subprocess.check_output([*bench, str(corpus.resolve())]))
