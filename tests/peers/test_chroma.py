"""Chroma against librosa's, and the keys of recordings that FluidSynth makes."""

import os
import shutil
import subprocess
import sys

import librosa
import numpy as np
import pytest
import soundfile
from conftest import ROOT, corpus

NAMES = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"]
KINDS = {"stft": librosa.feature.chroma_stft, "cqt": librosa.feature.chroma_cqt, "cens": librosa.feature.chroma_cens}


def synthesise(source, folder):
    if not shutil.which("fluidsynth"):
        (pytest.fail if os.environ.get("CLAUSULA_REQUIRE_CORPORA") else pytest.skip)("FluidSynth is not installed")
    subprocess.run([sys.executable, ROOT / "benches" / "synthesise.py", source, folder], check=True)


@pytest.fixture(scope="module")
def recordings(examples, tmp_path_factory):
    """The examples in stereo: one as it is, one at another rate, and one in noise and compressed."""
    folder = tmp_path_factory.mktemp("recordings")
    synthesise(examples, folder)
    plain, resampled, noisy = (soundfile.read(path, 30 * 22050)[0] for path in sorted(folder.glob("*.wav")))
    noise = np.random.default_rng(0).normal(0, noisy.std() / 3, noisy.shape)
    soundfile.write(folder / "a.wav", plain, 22050)
    soundfile.write(folder / "b.flac", librosa.resample(resampled, orig_sr=22050, target_sr=48000, axis=0), 48000)
    soundfile.write(folder / "c.mp3", 4 * (noisy + noise), 22050)
    return [folder / name for name in ("a.wav", "b.flac", "c.mp3")]


def ours(clausula, *args):
    rows = clausula("chroma", *args)
    assert np.allclose([float(row["time_sec"]) for row in rows], librosa.times_like(len(rows)), atol=1e-6)
    return np.array([[float(row[name]) for row in rows] for name in NAMES])


def correlations(found, expected):
    # An MP3's padding is kept.
    assert 0 <= found.shape[1] - expected.shape[1] <= 3
    pairs = [(a, b) for a, b in zip(found.T, expected.T, strict=False) if b.std() > 0]
    return [np.corrcoef(a, b)[0, 1] if a.std() > 0 else 0 for a, b in pairs]


@pytest.mark.parametrize("kind", KINDS)
def test_each_chroma_agrees_with_librosas_defaults(clausula, recordings, kind):
    for path in recordings:
        frames = correlations(ours(clausula, path, "--chroma", kind), KINDS[kind](y=librosa.load(path)[0]))
        print(f"{kind}, {path.name}: mean {np.mean(frames):.3f}, median {np.median(frames):.4f}")
        assert np.mean(frames) >= 0.95 and np.median(frames) >= 0.99


@pytest.mark.parametrize("kind", ["stft", "cqt"])
def test_compression_and_tuning_apply_to_librosas_own_strengths(clausula, recordings, kind):
    # Its constant-Q transform counts the tuning in thirds of a semitone.
    tuning = np.log2(450 / 440) * (12 if kind == "stft" else 36)
    strengths = KINDS[kind](y=librosa.load(recordings[0])[0], norm=None, tuning=tuning)
    expected = librosa.util.normalize(np.log1p(100 * strengths))
    found = ours(clausula, recordings[0], "--chroma", kind, "--compression", "100", "--tuning", "450")
    assert np.abs(found - expected).mean() < 0.01


def test_auto_finds_the_preludes_keys_in_a_sound_font_that_it_has_not_heard(clausula, tmp_path):
    synthesise(corpus("preludes-24-keys"), tmp_path / "audio")
    pieces = clausula("eval", "key", tmp_path / "audio")
    shutil.rmtree(tmp_path / "audio")
    assert len(pieces) == 124
    assert sum(piece["score"] == "1" for piece in pieces) >= 112
