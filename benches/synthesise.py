"""Renders a corpus of MIDI files with FluidSynth, and copies its tables of keys for the recordings.

Usage: python benches/synthesise.py CORPUS_FOLDER OUTPUT_FOLDER [SOUND_FONT]

The default sound font is FluidR3, which no built-in model has heard. Debian has both as `fluidsynth` and
`fluid-soundfont-gm`.
"""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

FLUID_R3 = Path("/usr/share/sounds/sf2/FluidR3_GM.sf2")


def synthesise(corpus: Path, output: Path, font: Path = FLUID_R3) -> None:
    def target(path: Path) -> Path:
        place = output / path.relative_to(corpus)
        place.parent.mkdir(parents=True, exist_ok=True)
        return place

    def render(midi: Path) -> None:
        settings = ["-ni", "-q", "-r", "22050", "-o", "synth.dynamic-sample-loading=1", "-o", "synth.lock-memory=0"]
        subprocess.run(["fluidsynth", *settings, "-F", target(midi).with_suffix(".wav"), font, midi], check=True)

    if not font.is_file():
        sys.exit(f"{font}: no such sound font")
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(render, sorted(corpus.rglob("*.mid"))))
    for table in corpus.rglob("*.csv"):
        target(table).write_text(table.read_text(encoding="utf-8").replace(".mid,", ".wav,"), encoding="utf-8")


if __name__ == "__main__":
    synthesise(*map(Path, sys.argv[1:]))
