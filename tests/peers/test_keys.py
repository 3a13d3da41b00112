"""Key methods against music21 and hmmlearn, and their scores against mir_eval."""

import json
import subprocess

import mir_eval
import numpy as np
import pytest
from conftest import ROOT
from hmmlearn.hmm import GaussianHMM
from music21 import note, stream

NAMES = ["C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B"]
KEYS = [f"{tonic} {mode}" for mode in ("major", "minor") for tonic in NAMES] + ["X"]
# A Gaussian model hears a frame for every two seconds, and adds this to each variance.
FRAME = 2
RIDGE = 0.05


@pytest.fixture(scope="module")
def document(programs):
    def run(*args):
        done = subprocess.run([programs["clausula"], *args], check=True, stdout=subprocess.PIPE)
        return json.loads(done.stdout)

    return run


def write_chroma(path, frames):
    rows = np.column_stack([FRAME * np.arange(len(frames)), frames])
    np.savetxt(path, rows, delimiter=",", header="time_sec," + ",".join(NAMES), comments="")
    return path


def random_frames(random, count):
    frames = random.random((count, 12)) * (random.random(12) ** 2 + 0.05)
    return frames / frames.max(axis=1, keepdims=True)


def scores(document, *args):
    return [row["score"] for row in document("key", *args, "--format", "json")["pieces"][0]["scores"]]


@pytest.mark.parametrize(
    ("profile", "finder"),
    [("krumhansl-kessler", "KrumhanslSchmuckler"), ("bellman-budge", "BellmanBudge"), ("aarden-essen", "AardenEssen")],
)
def test_profiles_correlate_as_music21s_do(document, tmp_path, profile, finder):
    lengths = np.random.default_rng(1).integers(1, 17, 12) / 4
    music = stream.Stream([note.Note(60 + index, quarterLength=length) for index, length in enumerate(lengths)])
    music.write("midi", tmp_path / "a.mid")
    best = music.analyze(finder)
    theirs = {key.tonic.pitchClass + 12 * (key.mode == "minor"): key for key in [best, *best.alternateInterpretations]}
    found = scores(document, tmp_path / "a.mid", "--method", "profile", "--profile", profile)
    assert found == pytest.approx([theirs[index].correlationCoefficient for index in range(24)], abs=1e-4)


def theirs(weights, mode, tonic=0, **options):
    """hmmlearn's model of one key, turned as the paper turns it."""
    means = np.array(weights[f"{mode} means"])
    model = GaussianHMM(len(means), "full", init_params="", **options)
    model.n_features = 12
    model.startprob_, model.transmat_ = np.array(weights[f"{mode} start"][0]), np.array(weights[f"{mode} transitions"])
    model.means_ = np.roll(means, tonic, axis=1)
    model.covars_ = np.roll([weights[f"{mode} covariance {n + 1}"] for n in range(len(means))], tonic, axis=(1, 2))
    return model


@pytest.mark.parametrize("model", ["models/gaussian.json", "models/gaussian-audio.json"])
@pytest.mark.parametrize("count", [3, 500])
def test_gaussian_likelihoods_are_hmmlearns(document, tmp_path, model, count):
    frames, weights = (
        random_frames(np.random.default_rng(count), count),
        json.loads((ROOT / model).read_text())["weights"],
    )
    expected = [
        theirs(weights, mode, tonic).score(np.sqrt(frames)) for mode in ("major", "minor") for tonic in range(12)
    ]
    found = scores(document, write_chroma(tmp_path / "a.csv", frames), "--model", ROOT / model)
    assert found == pytest.approx(expected, rel=1e-5, abs=1e-4)


def test_a_round_of_baum_welch_is_hmmlearns(document, tmp_path):
    random, start = np.random.default_rng(2), ROOT / "models" / "gaussian.json"
    pieces = {f"{index}.csv": (random_frames(random, 40 + index), index % 24) for index in range(0, 48, 5)}
    for name, (frames, _) in pieces.items():
        write_chroma(tmp_path / name, frames)
    (tmp_path / "keys.txt").write_text(
        "file,key\n" + "".join(f"{name},{KEYS[key]}\n" for name, (_, key) in pieces.items())
    )
    found = document("train", "key", tmp_path / "keys.txt", "--init", start, "--epochs", "1", "-o", "-")["weights"]
    for number, mode in enumerate(("major", "minor")):
        series = [np.roll(np.sqrt(frames), -key, axis=1) for frames, key in pieces.values() if key // 12 == number]
        model = theirs(json.loads(start.read_text())["weights"], mode, n_iter=1, covars_prior=0, covars_weight=0)
        model.fit(np.concatenate(series), [len(frames) for frames in series])
        assert np.allclose(found[f"{mode} means"], model.means_, atol=1e-5)
        assert np.allclose(found[f"{mode} covariance 2"], model.covars_[1] + RIDGE * np.eye(12), atol=1e-5)
        assert np.allclose(found[f"{mode} transitions"], model.transmat_, atol=1e-3)
        assert np.allclose(found[f"{mode} start"][0], model.startprob_, atol=1e-3)


def test_every_pair_of_keys_is_weighted_as_by_mir_eval(document, tmp_path):
    pairs = [(reference, found) for reference in KEYS for found in KEYS]
    for index in range(len(pairs)):
        write_chroma(tmp_path / f"{index}.tsv", np.eye(12))
    for name, side in (("keys.txt", 0), ("answers.txt", 1)):
        (tmp_path / name).write_text("file,key\n" + "".join(f"{n}.tsv,{pair[side]}\n" for n, pair in enumerate(pairs)))
    found = document(
        "eval", "key", tmp_path / "keys.txt", "--predictions", tmp_path / "answers.txt", "--format", "json"
    )
    expected = [mir_eval.key.weighted_score(*pair) for pair in pairs]
    assert [piece["score"] for piece in found["pieces"]] == expected
    assert found["weighted_score"] == pytest.approx(np.mean(expected))
    assert (found["correct"], found["confusion"]["matrix"]) == (len(KEYS), np.ones((25, 25)).tolist())


def random_keys(random, seconds):
    """With no two neighbours in one key."""
    edges = np.unique([0, *random.uniform(0, seconds, random.integers(0, 9)).round(2), seconds])
    choices = random.permutation([0, 7, 12, 21, 5, 24])
    labels = choices[np.cumsum(random.integers(1, len(choices), len(edges) - 1)) % len(choices)]
    return np.column_stack([edges[:-1], edges[1:]]), [KEYS[label] for label in labels]


def test_local_keys_are_scored_as_by_mir_eval(document, tmp_path):
    random = np.random.default_rng(3)
    pieces = {f"{n:02}.tsv": [random_keys(random, 20 + n) for _ in range(2)] for n in range(60)}
    for name, side in (("keys.txt", 0), ("answers.txt", 1)):
        rows = (
            f"{file},{a},{b},{key}\n" for file, both in pieces.items() for (a, b), key in zip(*both[side], strict=True)
        )
        (tmp_path / name).write_text("file,start_sec,end_sec,key\n" + "".join(rows))
    expected = []
    for name, (reference, answer) in pieces.items():
        write_chroma(tmp_path / name, np.eye(12))
        intervals, *labels = mir_eval.util.merge_labeled_intervals(*reference, *answer)
        credit = np.array([mir_eval.key.weighted_score(*pair) for pair in zip(*labels, strict=True)])
        lengths = mir_eval.util.intervals_to_durations(intervals)
        shares = [mir_eval.chord.weighted_accuracy(values, lengths) for values in (1.0 * (credit == 1), credit)]
        cuts = [
            measure(reference[0], answer[0])
            for measure in (mir_eval.chord.overseg, mir_eval.chord.underseg, mir_eval.chord.seg)
        ]
        expected.append([*shares, *cuts, np.mean(cuts[:2])])
    answers = ["--predictions", tmp_path / "answers.txt"]
    found = document("eval", "key", tmp_path / "keys.txt", "--local", *answers, "--format", "json")
    names = ["accuracy", "weighted_score", "over", "under", "combined", "mean"]
    assert np.allclose([[piece[name] for name in names] for piece in found["pieces"]], expected, atol=1e-6)
    pooled = np.average(expected, axis=0, weights=20 + np.arange(len(pieces)))
    assert np.allclose([(found | found["segmentation"])[name] for name in names], pooled)
