"""Writes the keys that music21 finds in MIDI files, or Essentia in recordings, for `clausula eval key --predictions`.

Usage: python benches/key_peers.py global|local CORPUS_FOLDER OUTPUT_FOLDER

There is one table for each of their finders. Local keys come from the window of 30 seconds that Clausula's templates
have by default: each second for music21, and each fifth second for Essentia. It needs `pip install essentia`.
"""

import csv
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pretty_midi
from music21 import converter, note, stream

FINDERS = ["KrumhanslSchmuckler", "AardenEssen", "BellmanBudge", "TemperleyKostkaPayne", "SimpleWeights"]
# The first is KeyExtractor's default.
PROFILES = ["bgate", "temperley", "krumhansl"]
WINDOW = 30
# KeyExtractor's frames are set for this rate.
RATE = 44100

# A finder's name, the start and end in seconds of a local key, and the key.
Answer = tuple[str, tuple[float, ...], str]


def windows(seconds: float, hop: int) -> Iterator[tuple[tuple[float, float], float, float]]:
    """Each stretch that gets a key, with the start and the end of its window."""
    for start in range(0, int(seconds) + 1, hop):
        middle = start + hop / 2
        yield (start, start + hop), max(0.0, middle - WINDOW / 2), middle + WINDOW / 2


def analysed(music: stream.Stream[note.NotRest], span: tuple[float, ...]) -> Iterator[Answer]:
    for finder in FINDERS:
        key = music.analyze(finder)
        yield f"music21 {finder}", span, f"{key.tonic.name.replace('-', 'b')} {key.mode}"


def music21_keys(path: Path, is_local: bool) -> Iterator[Answer]:
    if not is_local:
        yield from analysed(stream.Stream(converter.parse(path, forceSource=True).flatten().notes), ())
        return
    notes = [(n.start, n.end, n.pitch % 12) for part in pretty_midi.PrettyMIDI(path).instruments for n in part.notes]
    starts, ends, classes = np.array(notes).T
    for span, start, end in windows(ends.max(), 1):
        # These finders see no more of a window than how long each pitch class sounds in it.
        lengths = np.bincount(classes.astype(int), (np.minimum(ends, end) - np.maximum(starts, start)).clip(0), 12)
        held = [
            note.Note(60 + int(at), quarterLength=round(64 * lengths[at] + 1) / 64) for at in np.flatnonzero(lengths)
        ]
        if held:
            yield from analysed(stream.Stream(held), span)


def essentia_keys(path: Path, is_local: bool) -> Iterator[Answer]:
    import essentia.standard

    samples = essentia.standard.MonoLoader(filename=str(path), sampleRate=RATE, resampleQuality=4)()
    seconds = len(samples) / RATE
    for profile in PROFILES[: 2 if is_local else None]:
        extractor = essentia.standard.KeyExtractor(profileType=profile)
        for span, start, end in windows(seconds, 5) if is_local else [((), 0.0, seconds)]:
            tonic, mode, _ = extractor(samples[int(start * RATE) : int(end * RATE)])
            yield f"Essentia {profile}", span, f"{tonic} {mode}"


def main(scope: str, corpus: Path, output: Path) -> None:
    tables: dict[str, list[list[object]]] = {}
    for path in sorted([*corpus.rglob("*.mid"), *corpus.rglob("*.wav")]):
        for finder, span, key in (music21_keys if path.suffix == ".mid" else essentia_keys)(path, scope == "local"):
            tables.setdefault(finder, []).append([path.relative_to(corpus), *span, key])
    output.mkdir(parents=True, exist_ok=True)
    header = ["file", "start_sec", "end_sec", "key"] if scope == "local" else ["file", "key"]
    for finder, rows in tables.items():
        with (output / f"{finder}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([header, *rows])


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3]))
