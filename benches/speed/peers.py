"""The measures that have another program on the other side. Its imports and its first, cold call are not timed."""

import csv
import json
import subprocess
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import Any

import librosa
import music21
import numpy as np
import pretty_midi
import pycrfsuite
import soundfile
from hmmlearn.hmm import CategoricalHMM

from .timing import CHORALES, PRELUDES, Row, clausula, command, faster, in_rust, seconds, slower

FILES = sorted(PRELUDES.rglob("*.mid"))
RATE = 22_050
MINUTES = 4


def parsed(path: Path) -> Any:
    return music21.converter.parse(path, forceSource=True, storePickle=False)


def our_keys() -> float:
    return clausula("key", PRELUDES, "--method", "hmm")


def our_analyses() -> float:
    return clausula("analyze", PRELUDES, "--format", "csv")


def midly(_: Path) -> Iterator[Row]:
    theirs = in_rust("midly", PRELUDES)
    assert theirs["parsed"] == len(FILES)
    yield slower(
        "`key --method hmm`, against reading the files and midly's `Smf::parse`", our_keys(), theirs["seconds"], 5
    )


def music21_keys(_: Path) -> Iterator[Row]:
    parsed(FILES[0]).analyze("key")
    theirs = seconds(lambda: [parsed(path).analyze("key") for path in FILES])
    yield faster("`key --method hmm`, against music21's `analyze('key')`", our_keys(), theirs, 1000)


def music21_numerals(_: Path) -> Iterator[Row]:
    def numerals(path: Path) -> list[str]:
        score = parsed(path)
        key, chords = score.analyze("key"), score.chordify().recurse().getElementsByClass("Chord")
        return [music21.roman.romanNumeralFromChord(chord, key).figure for chord in chords]

    numerals(FILES[0])
    theirs = seconds(lambda: [numerals(path) for path in FILES])
    yield faster("`analyze`, against music21's `chordify` and `romanNumeralFromChord`", our_analyses(), theirs, 100)


def loading(_: Path) -> Iterator[Row]:
    theirs = seconds(lambda: [len(pretty_midi.PrettyMIDI(str(path)).instruments) for path in FILES])
    yield slower("`analyze`, against only loading the files with pretty_midi", our_analyses(), theirs, 1.5)


def hmmlearn(_: Path) -> Iterator[Row]:
    ours = in_rust("hmm", PRELUDES)
    model = CategoricalHMM(24, n_features=12)
    model.startprob_ = np.full(24, 1 / 24)
    # JSON has null for the logarithm of 0.
    emissions = np.nan_to_num(np.exp(np.array(ours["emissions"], dtype=float)))
    model.transmat_, model.emissionprob_ = np.exp(ours["transitions"]), emissions.T
    notes, lengths = np.concatenate(ours["notes"])[:, None], list(map(len, ours["notes"]))
    assert np.isclose(model.decode(notes, lengths)[0] + len(lengths) * np.log(24), sum(ours["scores"]), rtol=1e-10)
    theirs = seconds(lambda: model.decode(notes, lengths))
    yield faster("Viterbi on the key HMM, against hmmlearn's", ours["seconds"]["viterbi"], theirs, 10)


def chorales() -> dict[str, tuple[list[list[str]], list[str]]]:
    """Each event's attributes and label. They tell what BREVE is told: its notes, its bass, the next notes, accents."""
    pieces = defaultdict(list)
    table = CHORALES / "jsbach_chorals_harmony.data"
    for row in csv.reader(table.read_text().splitlines()):
        if row[1].strip().isdigit():
            pieces[row[0].strip()].append([cell.strip() for cell in row])

    def attributes(rows: list[list[str]], at: int) -> list[str]:
        near = [(step, rows[at + step]) for step in (-1, 0, 1) if 0 <= at + step < len(rows)]
        notes = [f"{step}:{own}" for step, row in near if step >= 0 for own in range(12) if row[2 + own] == "YES"]
        return [*notes, f"bass {rows[at][14]}", *(f"accent {step}" for step, row in near if int(row[15]) >= 3)]

    return {
        name: ([attributes(rows, at) for at in range(len(rows))], [row[16] for row in rows])
        for name, rows in pieces.items()
    }


def crfsuite(scratch: Path) -> Iterator[Row]:
    pieces, folds = chorales(), dict(list(csv.reader((CHORALES / "folds.csv").read_text().splitlines()))[1:])
    right: dict[str, int] = {}

    def cross_validate() -> None:
        for fold in set(folds.values()):
            trainer = pycrfsuite.Trainer("ap", {"max_iterations": 10}, verbose=False)
            for name in (name for name in pieces if folds[name] != fold):
                trainer.append(*pieces[name])
            trainer.train(str(scratch / "model"))
            tagger = pycrfsuite.Tagger()
            tagger.open(str(scratch / "model"))
            for name in (name for name in pieces if folds[name] == fold):
                right[name] = sum(map(str.__eq__, tagger.tag(pieces[name][0]), pieces[name][1]))

    words = ["eval", "chords", CHORALES, "--model", "breve", "--folds", "folds.csv", "--format", "json"]
    ours, theirs, scores = (
        clausula(*words),
        seconds(cross_validate),
        json.loads(subprocess.check_output(command(*words))),
    )
    accuracies = (
        f"{scores['accuracy']:.1%} right, against python-crfsuite's {sum(right.values()) / scores['total']:.1%}"
    )
    yield faster(f"ten folds of `breve`, {accuracies}", ours, theirs, 10)


def chroma(scratch: Path) -> Iterator[Row]:
    random, times = np.random.default_rng(1), np.arange(RATE // 2) / RATE
    roots = [48 + root % 12 for root in accumulate(random.integers(0, 12, 120 * MINUTES))]
    speeds = [2 * np.pi * 440 * 2 ** ((root + np.array([0, 12, 16, 19, 24, 28]) - 69) / 12) for root in roots]
    sound = np.concatenate([np.sin(np.outer(chord, times)).mean(axis=0) * np.exp(-3 * times) for chord in speeds])
    soundfile.write(path := scratch / "chords.wav", 0.9 * sound + random.normal(0, 0.002, len(sound)), RATE)

    def librosas(kind: str) -> object:
        return getattr(librosa.feature, f"chroma_{kind}")(y=librosa.load(path)[0], sr=RATE)

    for kind in ["stft", "cqt", "cens"]:
        librosas(kind)
        ours, theirs = clausula("chroma", path, "--chroma", kind, enough=3), seconds(partial(librosas, kind), 5)
        yield faster(f"`chroma --chroma {kind}`, against librosa's", ours, theirs, 5)
