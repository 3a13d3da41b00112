"""Our scores for keys and chords are mir_eval's."""

import json
import random
import shutil
import subprocess
from itertools import pairwise

import mir_eval
import pytest
from test_notation import ROOTS


def test_the_weighted_score_of_every_relation(clausula, examples, tmp_path):
    lines = []
    for source in ("bwv269.mid", "bwv26-6.mid"):
        for name in (f"{tonic} {mode}" for tonic in ROOTS for mode in ("major", "minor")):
            shutil.copy(examples / source, tmp_path / f"{len(lines)}.mid")
            lines.append(f"{len(lines)}.mid,{name}\n")
    (tmp_path / "keys.csv").write_text("".join(lines))
    rows = clausula("eval", "key", tmp_path)
    assert len(rows) == 48
    for row in rows:
        assert float(row["score"]) == mir_eval.key.weighted_score(row["reference"], row["found"]), row


def random_labels(rng):
    kinds = ["maj", "min", "7", "maj/3", "min7/b3", "dim7", "sus4"]
    cuts = [0, *sorted(rng.sample(range(1, 120), 30)), 120]
    labels = [f"{rng.choice('CG')}:{rng.choice(kinds)}" for _ in cuts[1:]]
    return [(start / 4, end / 4, label) for (start, end), label in zip(pairwise(cuts), labels, strict=True)]


@pytest.mark.parametrize("seed", range(5))
def test_chord_figures_and_segmentation(programs, examples, tmp_path, seed):
    rng = random.Random(seed)
    for name in ("reference", "answer"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "a.lab").write_text("".join(f"{a} {b} {label}\n" for a, b, label in random_labels(rng)))
    shutil.copy(examples / "bwv269.mid", tmp_path / "reference" / "a.mid")
    command = [programs["clausula"], "eval", "chords", "reference", "--predictions", "answer", "--format", "json"]
    ours = json.loads(subprocess.check_output(command, cwd=tmp_path))
    load = mir_eval.io.load_labeled_intervals
    theirs = mir_eval.chord.evaluate(*load(tmp_path / "reference" / "a.lab"), *load(tmp_path / "answer" / "a.lab"))
    names = {
        "root": "root",
        "chord": "tetrads",
        "full": "tetrads_inv",
        "segmentation": "seg",
        "over_segmentation": "overseg",
        "under_segmentation": "underseg",
    }
    # Our times are rounded to the file's ticks.
    assert [ours[name] for name in names] == pytest.approx([theirs[name] for name in names.values()], abs=1e-3)
