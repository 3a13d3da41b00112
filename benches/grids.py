"""Exports the scores of a split as plain MIDI, under their true grid and under wrong ones, for `clausula eval beats`.

Usage: python benches/grids.py CORPUS_FOLDER SPLIT OUTPUT_FOLDER

The corpus is `dcml` or `when-in-rome`. Each way of exporting gets a folder, with the true beats beside each file:

    short     a pickup or split bar has a time signature of its own, as notation programs write it
    padded    a pickup is filled up with a rest, and a split bar is whole, as in a sequencer
    early     the music starts one beat too early in the bar
    offset    it is three tenths of a quarter note late
    default   music in 3/4 or 6/8 has a sequencer's 4/4

The last three are made only from pieces that have one metre throughout.
"""

import csv
import sys
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import mido
from music21 import converter, stream

TICKS = 480
Signature = tuple[int, int]


class Bar(NamedTuple):
    """Times are in quarter notes. `missing` is what comes before a pickup."""

    start: Fraction
    length: Fraction
    missing: Fraction
    signature: Signature


class Piece(NamedTuple):
    """A note is its start, its end and its pitch."""

    notes: list[tuple[Fraction, Fraction, int]]
    bars: list[Bar]


def table(path: Path, delimiter: str = "\t") -> list[dict[str, str]]:
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter=delimiter))


def from_dcml(corpus: Path, name: str) -> Piece:
    folder, stem = name.split("/")
    bars: dict[str, Bar] = {}
    time = Fraction(0)
    for row in table(corpus / folder / "measures" / f"{stem}.measures.tsv"):
        above, below = map(int, row["timesig"].split("/"))
        bars[row["mc"]] = Bar(time, 4 * Fraction(row["act_dur"]), 4 * Fraction(row["mc_offset"]), (above, below))
        time += bars[row["mc"]].length
    notes: list[tuple[Fraction, Fraction, int]] = []
    last: dict[int, int] = {}
    for row in table(corpus / folder / "notes" / f"{stem}.notes.tsv"):
        start, pitch = bars[row["mc"]].start + 4 * Fraction(row["mc_onset"]), int(row["midi"])
        end = start + 4 * Fraction(row["duration"])
        if row["tied"] in ("0", "-1") and pitch in last:
            notes[last[pitch]] = (notes[last[pitch]][0], end, pitch)
        elif end > start:
            last[pitch] = len(notes)
            notes.append((start, end, pitch))
    return Piece(notes, list(bars.values()))


def from_musicxml(corpus: Path, name: str) -> Piece:
    score = converter.parse(next((corpus / name).glob("score.*")))
    assert isinstance(score, stream.Score)
    measures = list(score.parts[0].getElementsByClass(stream.Measure))
    starts = [Fraction(measure.offset) for measure in measures] + [Fraction(score.highestTime)]
    bars, signature = [], (4, 4)
    for measure, start, end in zip(measures, starts, starts[1:], strict=False):
        if measure.timeSignature:
            signature = (measure.timeSignature.numerator, measure.timeSignature.denominator)
        bars.append(Bar(start, end - start, Fraction(measure.paddingLeft), signature))
    notes = [
        (Fraction(note.offset), Fraction(note.offset) + Fraction(note.quarterLength), pitch.midi)
        for note in score.stripTies().flatten().notes
        for pitch in note.pitches
        if note.quarterLength
    ]
    return Piece(notes, [bar for bar in bars if bar.length])


def quarters(signature: Signature) -> Fraction:
    return Fraction(4 * signature[0], signature[1])


def beat(signature: Signature) -> Fraction:
    return Fraction(4, signature[1]) * (3 if signature[0] > 3 and signature[0] % 3 == 0 else 1)


def joined(bars: list[Bar]) -> list[Bar]:
    """With the pickup and the last bar filled up, and split bars whole."""
    first = bars[0]
    lack = max(quarters(first.signature) - first.length, Fraction(0))
    whole = [Bar(first.start - lack, first.length + lack, Fraction(0), first.signature)]
    for bar in bars[1:]:
        if whole[-1].length + bar.length == quarters(bar.signature) == quarters(whole[-1].signature):
            whole[-1] = whole[-1]._replace(length=quarters(bar.signature))
        else:
            whole.append(bar)
    return [*whole[:-1], whole[-1]._replace(length=max(whole[-1].length, quarters(whole[-1].signature)))]


def signatures(bars: list[Bar]) -> list[tuple[Fraction, Signature]]:
    """Each bar that has an odd length gets a signature of that length."""
    changes: list[tuple[Fraction, Signature]] = []
    for bar in bars:
        units = [unit for unit in (1, 2, 4, 8, 16, 32, 64) if unit >= bar.signature[1]]
        unit = next((unit for unit in units if (bar.length * unit / 4).denominator == 1), 64)
        signature = (min(max(round(bar.length * unit / 4), 1), 255), unit)
        if not changes or changes[-1][1] != signature:
            changes.append((bar.start - bars[0].start, signature))
    return changes


def exports(piece: Piece) -> Iterator[tuple[str, Fraction, list[tuple[Fraction, Signature]]]]:
    """Each way's name, how much later the music is in it, and its signatures."""
    whole = joined(piece.bars)
    delay, changes = -whole[0].start, signatures(whole)
    yield "short", Fraction(0), signatures(piece.bars)
    yield "padded", delay, changes
    if len(changes) == 1:
        signature = changes[0][1]
        yield "early", (delay - beat(signature)) % quarters(signature), changes
        yield "offset", delay + Fraction(3, 10), changes
        if signature in ((3, 4), (6, 8)):
            yield "default", delay, []


def write(path: Path, piece: Piece, delay: Fraction, changes: list[tuple[Fraction, Signature]]) -> None:
    events = [
        (time, 0, mido.MetaMessage("time_signature", numerator=above, denominator=below))
        for time, (above, below) in changes
    ]
    for start, end, pitch in piece.notes:
        events.append((start + delay, 2, mido.Message("note_on", note=pitch, velocity=80)))
        events.append((end + delay, 1, mido.Message("note_off", note=pitch)))
    track, now = mido.MidiTrack(), 0
    for time, _, message in sorted(events, key=lambda event: event[:2]):
        message.time = round(time * TICKS) - now
        now += message.time
        track.append(message)
    path.parent.mkdir(parents=True, exist_ok=True)
    mido.MidiFile(type=0, ticks_per_beat=TICKS, tracks=[track]).save(path)

    first, last = min(note[0] for note in piece.notes), max(note[1] for note in piece.notes)
    with path.with_suffix(".beats").open("w") as file:
        for bar in joined(piece.bars):
            step = beat(bar.signature)
            for count in range(-(-bar.missing // step), -(-(bar.missing + bar.length) // step)):
                time = bar.start - bar.missing + count * step
                if first <= time < last:
                    print(f"{float(time + delay) / 2:.4f}\t{count + 1}", file=file)


def main(corpus: Path, split: str, output: Path) -> None:
    names = [row["piece"] for row in table(corpus / "splits.csv", ",") if row["split"] == split]
    for name in names:
        piece = from_musicxml(corpus, name) if (corpus / name).is_dir() else from_dcml(corpus, name)
        stem = "".join(letter if letter.isalnum() else "_" for letter in name)
        for way, delay, changes in exports(piece):
            write(output / way / f"{stem}.mid", piece, delay, changes)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2], Path(sys.argv[3]))
