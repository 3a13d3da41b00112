"""Writes music21's chord-by-chord reading of a corpus's test split, for `clausula eval chords --predictions`.

Usage: python benches/music21_chords.py target/release/clausula CORPUS_FOLDER OUTPUT_FOLDER

Like Clausula's models, music21 is given pitches without spelling. Each set of sounding notes is one chord, and the
piece has one key.
"""

import csv
import io
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import accumulate, pairwise
from pathlib import Path

from music21 import chord, note, pitch, stream

NAMES = ["C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B"]
TRIADS = {"major": "maj", "minor": "min", "diminished": "dim", "augmented": "aug"}
SEVENTHS = {
    ("maj", 10): "7",
    ("maj", 11): "maj7",
    ("min", 10): "min7",
    ("min", 11): "minmaj7",
    ("dim", 9): "dim7",
    ("dim", 10): "hdim7",
}

# Start and end in quarter notes, the bass, and the pitch classes.
Event = tuple[float, float, int, frozenset[int]]


def table(path: Path, delimiter: str = "\t") -> list[dict[str, str]]:
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter=delimiter))


def dcml_events(corpus: Path, piece: str) -> Iterator[Event]:
    folder, name = piece.split("/")
    bars, notes = (table(corpus / folder / kind / f"{name}.{kind}.tsv") for kind in ("measures", "notes"))
    lengths = (Fraction(bar["act_dur"]) for bar in bars)
    starts = dict(zip((bar["mc"] for bar in bars), accumulate(lengths, initial=Fraction()), strict=False))
    changes: dict[Fraction, Counter[int]] = {}
    for row in notes:
        start = starts[row["mc"]] + Fraction(row["mc_onset"])
        changes.setdefault(start, Counter())[int(row["midi"])] += 1
        changes.setdefault(start + Fraction(row["duration"]), Counter())[int(row["midi"])] -= 1
    sounding: Counter[int] = Counter()
    for start, end in pairwise(sorted(changes)):
        sounding.update(changes[start])
        if keys := +sounding:
            yield float(4 * start), float(4 * end), min(keys) % 12, frozenset(key % 12 for key in keys)


@cache
def pitch_class(name: str) -> int:
    return pitch.Pitch(name[0] + name[1:].replace("b", "-")).pitchClass


def file_events(program: str, corpus: Path, piece: str) -> Iterator[Event]:
    [path] = [corpus / piece / "score.mxl"] if "/" in piece else corpus.rglob(f"{piece}.mid")
    # POP909-CL's later track holds the answers.
    piano = ["--tracks", "2"] if corpus.name == "pop909-cl" else []
    command = [program, "events", str(path), "--format", "csv", "--quiet", *piano]
    for row in csv.DictReader(io.StringIO(subprocess.check_output(command, encoding="utf-8"))):
        classes = frozenset(map(pitch_class, row["pitch_classes"].split()))
        yield float(row["start_quarter"]), float(row["end_quarter"]), pitch_class(row["bass"]), classes


@cache
def label(bass: int, classes: frozenset[int]) -> str:
    read = chord.Chord([48 + bass, *sorted(60 + other for other in classes - {bass})])
    root, kind = read.root().pitchClass, TRIADS.get(read.quality, "5")
    if read.seventh is not None:
        kind = SEVENTHS.get((kind, (read.seventh.pitchClass - root) % 12), kind)
    return f"{NAMES[root]}:{kind}/{NAMES[bass]}"


def key(events: list[Event]) -> str:
    lengths = (sum(end - start for start, end, _, classes in events if own in classes) for own in range(12))
    notes = [note.Note(60 + own, quarterLength=round(length)) for own, length in enumerate(lengths) if length > 0.5]
    found = stream.Stream(notes).analyze("key")
    return f"{NAMES[found.tonic.pitchClass]} {found.mode}"


def main(program: str, corpus: Path, output: Path) -> None:
    for piece in (row["piece"] for row in table(corpus / "splits.csv", ",") if row["split"] == "test"):
        events = list(dcml_events(corpus, piece) if corpus.name == "dcml" else file_events(program, corpus, piece))
        # With no ends, each chord lasts through the rest after it.
        home = key(events)
        rows = [f"{start},{label(bass, classes)},{home}\n" for start, _, bass, classes in events]
        path = output / f"{piece}.csv"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("start_quarter,chord,key\n" + "".join(rows), encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3]))
