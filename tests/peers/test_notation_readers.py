"""Humdrum and MuseScore files have the notes that other programs find in them."""

import csv
import io
import re
from collections import Counter
from fractions import Fraction
from itertools import accumulate
from xml.etree import ElementTree

import mido
import pytest
import verovio

MEI = "{http://www.music-encoding.org/ns/mei}"
ID = "{http://www.w3.org/XML/1998/namespace}id"


@pytest.fixture(scope="module")
def notes(run):
    """Each note that has a length, as its start and end in quarter notes and its pitch."""

    def read(path):
        file = mido.MidiFile(file=io.BytesIO(run("analyze", path, "--quiet", "--format", "midi")))
        found = []
        for track in file.tracks:
            held = {}
            for tick, message in zip(accumulate(message.time for message in track), track, strict=True):
                if message.type == "note_on" and message.velocity:
                    held.setdefault(message.note, []).append(tick)
                elif message.type in ("note_on", "note_off"):
                    found.append((held[message.note].pop(0), tick, message.note))
        return [(start / file.ticks_per_beat, end / file.ticks_per_beat, key) for start, end, key in found]

    return read


def edges(notes):
    """Onsets and offsets apart, since MIDI cannot pair those of a unison."""
    sounding = [note for note in notes if note[1] > note[0]]
    return Counter((side, round(note[side] * 96 + 0.01), note[2]) for note in sounding for side in (0, 1))


def differences(ours, theirs):
    return sorted((edges(ours) - edges(theirs)) + (edges(theirs) - edges(ours)), key=lambda edge: edge[1])


def joined(notes):
    """Each is a start, an end, a pitch, and whether it is tied to the one before."""
    whole, last = [], {}
    for start, end, key, is_tied in sorted(notes):
        if is_tied and last.get((key, round(start * 96))):
            note = last[key, round(start * 96)].pop()
            note[1] = end
        else:
            whole.append(note := [start, end, key])
        last.setdefault((key, round(end * 96)), []).append(note)
    return whole


def as_verovio_reads(path):
    toolkit = verovio.toolkit()
    toolkit.setOptions({"expandNever": True})
    assert toolkit.loadData(re.sub(r"(?m)^!!!filter.*\n", "", path.read_text()))
    mei = ElementTree.fromstring(toolkit.getMEI())
    graces = {note.get(ID) for element in mei.iter() if element.get("grace") for note in element.iter(f"{MEI}note")}
    tied = {tie.get("endid", "#")[1:] for tie in mei.iter(f"{MEI}tie") if tie.get("startid")}
    times = {}
    for moment in toolkit.renderToTimemap():
        for side, name in enumerate(("on", "off")):
            for note in moment.get(name, []):
                times.setdefault(note, [0, 0])[side] = moment["qstamp"]
    pitch = lambda note: toolkit.getMIDIValuesForElement(note)["pitch"]  # noqa: E731
    return joined((*span, pitch(note), note in tied) for note, span in times.items() if note not in graces)


def as_dcml_lists(table):
    with table.open() as notes, (table.parents[1] / "measures" / table.name.replace(".notes", ".measures")).open() as bars:
        lengths = [4 * Fraction(row["act_dur"]) for row in csv.DictReader(bars, delimiter="\t")]
        starts, found = [0, *accumulate(lengths)], []
        for row in csv.DictReader(notes, delimiter="\t"):
            start = starts[int(row["mc"]) - 1] + 4 * Fraction(row["mc_onset"])
            if length := 4 * Fraction(row["duration"]):
                found.append((float(start), float(start + length), int(row["midi"]), row["tied"] in ("0", "-1")))
    return joined(found)


def dcml_table(dcml, path, kind):
    (folder,) = (it for it in dcml.iterdir() if path.name.startswith(f"{it.name}_"))
    return folder / kind / f"{path.stem.removeprefix(f'{folder.name}_')}.{kind}.tsv"
