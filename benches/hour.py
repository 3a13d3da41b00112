"""Measures the time and the peak memory of `key` and `chroma` on an hour of audio, and on a tenth of that.

Usage: python benches/hour.py target/release/clausula

The audio is a WAV file in stereo at 44,100 Hz. It takes 700 MB in the temporary folder.
"""

import math
import os
import subprocess
import sys
import tempfile
import time
import wave
from array import array
from pathlib import Path

RATE = 44_100
CHORDS = [(48, 60, 64, 67), (53, 60, 65, 69), (55, 59, 62, 67), (48, 60, 64, 67)]
COMMANDS = [
    "key --local",
    "key --local --method gaussian",
    "chroma --chroma cens",
    "chroma --chroma stft --format json",
]


def cadence() -> bytes:
    """Four seconds."""
    speeds = [[math.tau * 440 * 2 ** ((pitch - 69) / 12) / RATE for pitch in chord] for chord in CHORDS]
    samples = (int(4000 * sum(math.sin(speed * at) for speed in chord)) for chord in speeds for at in range(RATE))
    return array("h", (sample for sample in samples for _ in range(2))).tobytes()


def main(program: str, folder: Path) -> None:
    sound = cadence()
    for minutes in (6, 60):
        path = folder / f"{minutes}.wav"
        with wave.open(str(path), "wb") as file:
            file.setparams((2, 2, RATE, 0, "NONE", ""))
            for _ in range(15 * minutes):
                file.writeframes(sound)
        for command in COMMANDS:
            start = time.perf_counter()
            process = subprocess.Popen([program, *command.split(), path, "--jobs", "1"], stdout=subprocess.DEVNULL)
            _, status, usage = os.wait4(process.pid, 0)
            if status:
                sys.exit(f"{command} failed")
            print(f"{minutes} minutes, {command}: {time.perf_counter() - start:.1f} s, {usage.ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], Path(scratch))
