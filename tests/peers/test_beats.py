"""Beats against mir_eval and pretty_midi, and grids in MIDI files that mido writes."""

import csv
import subprocess
import sys
from collections import defaultdict

import mir_eval
import numpy as np
import pretty_midi
import pytest
from conftest import ROOT, corpus


def beats_and_downbeats(rows):
    return np.array([time for time, _ in rows]), np.array([time for time, is_downbeat in rows if is_downbeat])


def by_file(rows):
    files = defaultdict(list)
    for row in rows:
        files[row["file"]].append((float(row["time_sec"]), row["is_downbeat"] == "true"))
    return files


def annotated(folder, piece):
    """The piece's music, and its beats as the corpus has them."""
    if folder.name == "asap":
        lines = [line.split("\t") for line in (folder / f"{piece}_annotations.txt").read_text().splitlines()]
        return folder / f"{piece}.mid", [(float(line[0]), line[2].startswith("db")) for line in lines]
    with (folder / "beats" / "RWC-P" / f"{piece}.csv").open() as file:
        beats = [(float(row["t"]), row["beat"] == "1") for row in csv.DictReader(file, delimiter=";")]
    return folder / "MIDI_aligned" / "RWC-P" / f"{piece}.mid", beats


@pytest.mark.parametrize(("name", "count"), [("asap", 23), ("rwc-pop", 19)])
def test_our_f_measures_are_mir_evals(clausula, name, count):
    folder = corpus(name)
    scores = clausula("eval", "beats", folder, "--split", "test", "--quiet")
    assert len(scores) == count
    for row in scores:
        music, known = annotated(folder, row["piece"])
        (ours,) = by_file(clausula("beats", music, "--quiet")).values()
        for column, *times in zip(["beats", "downbeats"], *map(beats_and_downbeats, [known, ours]), strict=True):
            # A beat that is just 70 ms off may fall either way once it is printed.
            assert float(row[column]) == pytest.approx(mir_eval.beat.f_measure(*times), abs=1.1 / len(times[0]))


def test_a_files_own_beats_are_pretty_midis(clausula):
    files = by_file(clausula("beats", corpus("bach-choral-harmony") / "midi", "--meter", "file"))
    assert len(files) == 60
    for file, rows in files.items():
        music = pretty_midi.PrettyMIDI(file)
        first = min(note.start for part in music.instruments for note in part.notes)
        for ours, theirs in zip(beats_and_downbeats(rows), [music.get_beats(), music.get_downbeats()], strict=True):
            within = theirs[(theirs > first - 1e-3) & (theirs < music.get_end_time() - 1e-3)]
            assert ours == pytest.approx(within[: len(ours)], abs=1e-3), file
            assert len(within) - len(ours) <= 1


@pytest.mark.parametrize(("name", "floors"), [("loops", [0.63, 0.63]), ("rock", [0.87, 0.86]), ("jazz", [0.91, 0.93])])
def test_a_bands_beats_are_found_without_its_grid(clausula, tmp_path, name, floors):
    drift = ROOT / "benches" / "drift.py"
    subprocess.run([sys.executable, drift, corpus("charts-played") / name, "test", tmp_path], check=True)
    scores = clausula("eval", "beats", tmp_path, "--quiet")
    means = np.mean([[float(row["beats"]), float(row["downbeats"])] for row in scores], axis=0)
    assert all(means >= floors), means


def test_true_grids_are_kept_and_wrong_ones_mended(clausula, tmp_path):
    for name in ["dcml", "when-in-rome"]:
        subprocess.run([sys.executable, ROOT / "benches" / "grids.py", corpus(name), "test", tmp_path], check=True)
    for way in ["short", "padded"]:
        grids = [row["grid"] for row in clausula("eval", "beats", tmp_path / way, "--quiet")]
        assert len(grids) > 140
        assert grids.count("kept") >= 0.98 * len(grids), way
    for way, least in [("early", 0.74), ("offset", 0.93), ("default", 0.84)]:
        scores = [float(row["downbeats"]) for row in clausula("eval", "beats", tmp_path / way, "--quiet")]
        assert np.mean(scores) >= least, way
