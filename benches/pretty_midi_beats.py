"""Prints pretty_midi's beats for the pieces of a split, for `clausula eval beats --predictions`.

Usage: python benches/pretty_midi_beats.py CORPUS_FOLDER SPLIT > beats.csv
"""

import csv
import sys
from pathlib import Path

import pretty_midi


def main(corpus: Path, split: str) -> None:
    with (corpus / "splits.csv").open(encoding="utf-8") as file:
        names = [row["piece"] for row in csv.DictReader(file) if row["split"] == split]
    table = csv.writer(sys.stdout)
    table.writerow(["file", "time_sec", "is_downbeat"])
    for name in names:
        music = pretty_midi.PrettyMIDI(str(next(corpus.rglob(f"{name}.mid"))))
        downbeats = set(music.get_downbeats())
        table.writerows([f"{name}.mid", time, time in downbeats] for time in music.get_beats())


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
