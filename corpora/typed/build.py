"""Builds the examples' MIDI files, chords.csv and keys.csv from the .notes files beside this script.

Usage: python build.py [FOLDER]. The notation is described in ../README.md.
"""

import csv
import sys
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import mido

HERE = Path(__file__).parent
TICKS_PER_QUARTER = 480
LETTERS = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
HEADER = ["Choral_ID", "Event_number", *(f"PC{n}" for n in range(1, 13)), "Bass", "Meter", "Chord"]


@dataclass
class Span:
    """A note or a chord label, timed in quarters."""

    name: str
    start: Fraction
    end: Fraction


@dataclass
class Piece:
    facts: dict[str, str] = field(default_factory=dict)
    voices: dict[str, list[Span]] = field(default_factory=dict)
    chords: list[Span] = field(default_factory=list)

    @property
    def signature(self) -> tuple[int, int]:
        numerator, denominator = self.facts["time"].split("/")
        return int(numerator), int(denominator)

    @property
    def bar(self) -> Fraction:
        return 4 * Fraction(*self.signature)


def midi_number(name: str) -> int:
    return 12 * (int(name[-1]) + 1) + LETTERS[name[0]] + name.count("#") - name.count("b")


def spans(text: str, bar: Fraction) -> list[Span]:
    """One voice. A short first bar is a pickup, and starts after rests."""
    found: list[Span] = []
    length, time = Fraction(1), Fraction(0)
    bars = text.split("|")
    for number, tokens in enumerate(bars):
        for token in tokens.split():
            names, _, written = token.partition(":")
            length = Fraction(written) if written else length
            if names == "~":
                found[-1].end += length
            elif names != "r":
                found += [Span(name, time, time + length) for name in names.split("+")]
            time += length
        if number == 0 and time < bar:
            found = [Span(span.name, span.start + bar - time, span.end + bar - time) for span in found]
            time = bar
        if number < len(bars) - 1 and time != (number + 1) * bar:
            raise ValueError(f"this bar has the wrong length: {tokens}")
    return found


def broken_chords(text: str) -> dict[str, str]:
    """The prelude's figure, twice a bar: two held notes, then the upper three twice."""
    voices = {"soprano": "", "tenor": "", "bass": ""}
    for chord in filter(str.strip, text.split("|")):
        low, middle, *upper = chord.split()
        voices["soprano"] += ("r:.5 " + "".join(f"{name}:.25 " for name in upper * 2)) * 2 + "|"
        voices["tenor"] += f"r:.25 {middle}:1.75 " * 2 + "|"
        voices["bass"] += f"{low}:2 " * 2 + "|"
    return voices


def read(path: Path) -> Piece:
    piece = Piece()
    texts: dict[str, str] = {}
    for line in filter(str.strip, path.read_text().splitlines()):
        name, _, text = line.partition(":")
        if name in ("title", "key", "time", "tempo"):
            piece.facts[name] = text.strip()
            continue
        for voice, more in (broken_chords(text) if name == "broken" else {name: text}).items():
            texts[voice] = texts.get(voice, "") + more
    piece.voices = {voice: spans(text, piece.bar) for voice, text in texts.items()}
    piece.chords = piece.voices.pop("chords", [])
    return piece


def midi(piece: Piece) -> mido.MidiFile:
    numerator, denominator = piece.signature
    conductor = [
        mido.MetaMessage("track_name", name=piece.facts["title"]),
        mido.MetaMessage("time_signature", numerator=numerator, denominator=denominator),
        mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(int(piece.facts["tempo"]))),
    ]
    tracks = [mido.MidiTrack(conductor)]
    for channel, (voice, notes) in enumerate(piece.voices.items()):
        edges = [(note.start, 80, midi_number(note.name)) for note in notes]
        edges += [(note.end, 0, midi_number(note.name)) for note in notes]
        track, now = mido.MidiTrack([mido.MetaMessage("track_name", name=voice)]), Fraction(0)
        for time, velocity, pitch in sorted(edges):
            delta = int((time - now) * TICKS_PER_QUARTER)
            kind = "note_on" if velocity else "note_off"
            track.append(mido.Message(kind, channel=channel, note=pitch, velocity=velocity, time=delta))
            now = time
        tracks.append(track)
    return mido.MidiFile(ticks_per_beat=TICKS_PER_QUARTER, tracks=tracks)


def labelled_events(name: str, piece: Piece) -> list[list[str]]:
    """Rows in the layout of the Bach Choral Harmony corpus."""
    notes = [note for voice in piece.voices.values() for note in voice]
    times = sorted({time for note in notes for time in (note.start, note.end)})
    rows = []
    for number, (start, _) in enumerate(pairwise(times), 1):
        sounding = sorted((note.name for note in notes if note.start <= start < note.end), key=midi_number)
        classes = {midi_number(note) % 12 for note in sounding}
        flags = ["YES" if pitch_class in classes else "NO" for pitch_class in range(12)]
        weight = 5 if start % piece.bar == 0 else 3 if start % 1 == 0 else 2
        chord = next(chord.name for chord in piece.chords if chord.start <= start < chord.end)
        rows.append([name, str(number), *flags, sounding[0][:-1], str(weight), chord])
    return rows


def build(folder: Path) -> None:
    chords, keys = [HEADER], [["file", "key"]]
    for path in sorted(HERE.glob("*.notes")):
        piece = read(path)
        midi(piece).save(folder / f"{path.stem}.mid")
        keys.append([f"{path.stem}.mid", piece.facts["key"]])
        if piece.chords:
            chords += labelled_events(path.stem, piece)
    for name, rows in (("chords.csv", chords), ("keys.csv", keys)):
        with (folder / name).open("w", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    build(Path(sys.argv[1]) if len(sys.argv) > 1 else HERE.parent / "examples")
