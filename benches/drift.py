"""Hides the grid of the MIDI files of a split, and lets their tempo drift, for `clausula eval beats`.

Usage: python benches/drift.py FOLDER SPLIT OUTPUT_FOLDER

Each file's own grid must be true, as in `charts-played`. Its copy has a recorder's default tempo and no signature,
starts at a random time, and has the true beats beside it. The tempo wanders smoothly, up to 10% to either side, seeded
by the name.
"""

import csv
import random
import sys
from pathlib import Path

import mido
import numpy as np
import numpy.typing as npt
import pretty_midi

DRIFT = 0.1
# The tempo turns towards a new goal after this many seconds.
TURNS = (4.0, 16.0)
STEP = 0.01
TICKS_A_SECOND = 960

Times = npt.NDArray[np.float64]


def drifting(end: float, seed: str) -> tuple[Times, Times]:
    """Times from 0 to past `end`, and where each moves to."""
    draw, turns = random.Random(seed), [0.0]
    while turns[-1] <= end + 1:
        turns.append(turns[-1] + draw.uniform(*TURNS))
    times = np.arange(0.0, turns[-1], STEP)
    tempi = np.interp(times, turns, [1 + draw.uniform(-DRIFT, DRIFT) for _ in turns])
    return times, draw.uniform(0.5, 2.5) + np.cumsum(STEP / tempi)


def hide(source: Path, target: Path) -> None:
    file = mido.MidiFile(source)
    times, moved = drifting(file.length, source.stem)
    track, time, now = mido.MidiTrack(), 0.0, 0
    for message in file:
        time += message.time
        if not message.is_meta:
            tick = round(float(np.interp(time, times, moved)) * TICKS_A_SECOND)
            track.append(message.copy(time=tick - now))
            now = tick
    mido.MidiFile(type=0, ticks_per_beat=TICKS_A_SECOND // 2, tracks=[track]).save(target)

    true = pretty_midi.PrettyMIDI(str(source))
    onsets, downbeats, place = true.get_onsets(), true.get_downbeats(), 0
    with target.with_suffix(".beats").open("w") as table:
        for beat in true.get_beats():
            place = 1 if np.isclose(downbeats, beat, atol=1e-3).any() else place + 1
            if onsets[0] - 0.05 <= beat <= onsets[-1] + 0.05:
                print(f"{np.interp(beat, times, moved):.4f}\t{place}", file=table)


def main(folder: Path, split: str, output: Path) -> None:
    output.mkdir(parents=True, exist_ok=True)
    with (folder / "splits.csv").open(encoding="utf-8") as table:
        for row in csv.DictReader(table):
            if row["split"] == split:
                hide(folder / f"{row['piece']}.mid", output / f"{row['piece']}.mid")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2], Path(sys.argv[3]))
