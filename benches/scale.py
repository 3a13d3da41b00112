"""Measures what ten times the notes cost, and how soon a file past a limit is refused.

Usage: python3 benches/scale.py target/release/clausula
"""

import os
import random
import struct
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path

NOTES = 2_000_000
CHORDS = [(48, 64, 67, 72), (53, 65, 69, 72), (55, 62, 65, 71), (45, 64, 69, 72)]
NAMES = "CCDDEFFGGAAB"


def midi(events: bytes) -> bytes:
    track = events + b"\0\xff\x2f\0"
    return b"MThd" + struct.pack(">IHHH", 6, 0, 1, 96) + b"MTrk" + struct.pack(">I", len(track)) + track


def chords(notes: int) -> Iterator[bytes]:
    def strokes(keys: tuple[int, ...]) -> bytes:
        ons = b"".join(bytes([0, 0x90, key, 80]) for key in keys)
        return ons + b"".join(bytes([0 if place else 96, 0x80, key, 0]) for place, key in enumerate(keys))

    yield midi(b"".join(map(strokes, CHORDS)) * (notes // 16))


def scattered(notes: int) -> Iterator[bytes]:
    """Random keys at random times, a few of them down at once."""
    rng, events, held = random.Random(1), bytearray(), [0] * 4
    for count in range(notes):
        events += bytes([rng.randrange(24), 0x80, held[count % 4], 0]) if count >= 4 else b""
        held[count % 4] = rng.randrange(36, 96)
        events += bytes([rng.randrange(24), 0x90, held[count % 4], 80])
    yield midi(bytes(events))


def score(notes: int) -> Iterator[bytes]:
    def note(place: int, key: int) -> str:
        pitch = f"<pitch><step>{NAMES[key % 12]}</step><octave>{key // 12 - 1}</octave></pitch>"
        return f"<note>{'<chord/>' if place else ''}{pitch}<duration>1</duration></note>\n"

    bar = "".join(note(place, key) for keys in CHORDS for place, key in enumerate(keys))
    yield b'<score-partwise><part id="P1">'
    for number in range(1, notes // 16 + 1):
        yield f'<measure number="{number}"><attributes><divisions>1</divisions></attributes>{bar}</measure>'.encode()
    yield b"</part></score-partwise>"


def write(path: Path, make: Callable[[int], Iterator[bytes]], notes: int) -> Path:
    # In a process of its own, since a child inherits its parent's peak memory.
    if os.fork() == 0:
        if path.suffix == ".mxl":
            with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive, archive.open("a.xml", "w") as entry:
                entry.writelines(make(notes))
        else:
            with path.open("wb") as file:
                file.writelines(make(notes))
        os._exit(0)
    os.wait()
    return path


def run(program: str, path: Path, *options: str) -> tuple[float, float, int]:
    """The seconds, peak megabytes and exit status of one analysis."""
    command = [program, "analyze", str(path), "--model", "breve", "--jobs", "1", "--format", "csv", *options]
    command += ["--meter", "file"]
    start = time.perf_counter()
    _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL).pid, 0)
    return time.perf_counter() - start, usage.ru_maxrss / 1024, os.waitstatus_to_exitcode(status)


def main(program: str, folder: Path) -> None:
    for name, make, decoder in [
        ("chords.mid", chords, "viterbi"),
        ("scattered.mid", scattered, "viterbi"),
        ("scattered.mid", scattered, "carpediem"),
        ("chords.xml", score, "viterbi"),
    ]:
        small, large = (run(program, write(folder / name, make, n), "--decoder", decoder) for n in (NOTES // 10, NOTES))
        if small[2] or large[2]:
            sys.exit(f"{name} failed")
        growth = f"{large[0] / small[0]:.1f} times the time, {large[1] / small[1]:.1f} times the memory"
        print(f"{name}, {decoder}: {large[0]:.1f} s and {large[1]:.0f} MB; {growth}")
    for name, make, notes in [
        ("many.mid", chords, 5_100_000),
        ("large.mid", chords, 9_000_000),
        ("many.xml", score, 5_100_000),
        ("many.mxl", score, 5_100_000),
        ("large.mxl", score, 6_500_000),
    ]:
        seconds, _, status = run(program, write(folder / name, make, notes))
        print(f"{name}: exit status {status} after {seconds:.2f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], Path(scratch))
