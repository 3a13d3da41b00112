"""The measures that have Clausula on both sides."""

import os
import subprocess
from collections.abc import Iterator
from pathlib import Path

from scale import chords, scattered

from .timing import CHORALES, PRELUDES, PROGRAM, Row, clausula, command, faster, in_rust, seconds, shown, slower

NOTES = 20_000
FOLDERS = 32


def decoders(_: Path) -> Iterator[Row]:
    times = in_rust("breve", CHORALES)
    ours, theirs, share = times["breve"]["carpediem"], times["every_edge"], times["share_of_edges"]
    result, missed = f"{share:.2%} of the edges, {ours / theirs:.2%} of the time", ": **missed**" * (share > 0.05)
    measure = "CarpeDiem on `breve`, against a Viterbi that scores every edge"
    yield Row(measure, shown(ours), shown(theirs), result, f"5% of the edges{missed}")
    times["hmm"] = in_rust("hmm", PRELUDES)["seconds"]
    for name in ["hmm", "breve", "breve-plus"]:
        yield faster(f"our Viterbi on `{name}`, against CarpeDiem", times[name]["viterbi"], times[name]["carpediem"])
    viterbi, carpe_diem = (clausula("analyze", PRELUDES, "--decoder", name) for name in ["viterbi", "carpediem"])
    yield faster("the whole of `analyze` with Viterbi, against CarpeDiem", viterbi, carpe_diem)


def threads(_: Path) -> Iterator[Row]:
    two, one = (clausula("analyze", PRELUDES, "--format", "csv", jobs=jobs) for jobs in (2, 1))
    yield faster("`analyze` on two threads, against one", two, one, 1.8)


def start(_: Path) -> Iterator[Row]:
    def bare(*words: str) -> float:
        return seconds(lambda: subprocess.run([PROGRAM, *words], stdout=subprocess.DEVNULL, check=True))

    chorale = bare("analyze", "corpora/examples/bwv269.mid")
    yield slower("one chorale in a new process, against `--version`", chorale, bare("--version"), 10)


def megabytes(words: list[str]) -> float:
    """A child of this process would start from this one's peak, so GNU time comes between."""
    done = subprocess.run(["time", "-f", "%M", *words], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True)
    return int(done.stderr.split()[-1]) / 1024


def notes(scratch: Path) -> Iterator[Row]:
    for name, make in [("in block chords", chords), ("at random", scattered)]:
        for count in (NOTES, 10 * NOTES):
            (scratch / f"{count}.mid").write_bytes(b"".join(make(count)))
        many, few = (clausula("analyze", scratch / f"{count}.mid", "--format", "csv") for count in (10 * NOTES, NOTES))
        yield slower(f"`analyze` on {10 * NOTES:,} notes {name}, against a tenth", many, few, 11)


def files(scratch: Path) -> Iterator[Row]:
    pieces, runs = sorted(CHORALES.resolve().rglob("*.mid")), []
    for count in (10 * FOLDERS, FOLDERS):
        for folder in (scratch / str(count) / str(number) for number in range(count)):
            folder.mkdir(parents=True)
            for piece in pieces:
                os.symlink(piece, folder / piece.name)
        words = ["analyze", scratch / str(count), "--format", "csv", "-o", f"{scratch}/{count}.out/"]
        runs.append((clausula(*words), megabytes(command(*words))))
    (many, more), (few, less) = runs
    yield slower(f"`analyze -o DIR` on {10 * FOLDERS * len(pieces):,} chorales, against a tenth", many, few, 11)
    yield Row("the peak memory of those", f"{more:.1f} MB", f"{less:.1f} MB", f"{more / less:.2f} times", "the same")
