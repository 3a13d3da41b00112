"""Humdrum and MuseScore files have the notes that other programs find in them."""

import csv
import re
import subprocess
from collections import Counter
from fractions import Fraction
from itertools import accumulate
from xml.etree import ElementTree

import pytest
import verovio

GRACE = r"[^!*=].*[qQ]|[qQ]"
MEI = "{http://www.music-encoding.org/ns/mei}"


@pytest.fixture(scope="module")
def notes(programs):
    """Each note as its start and end in quarter notes, and its pitch."""

    def read(path):
        lines = subprocess.check_output([programs["list_notes"], path], text=True).splitlines()
        return [(float(start), float(end), int(key)) for _, start, end, key, _ in csv.reader(lines)]

    return read


def differences(ours, theirs):
    """The notes that only one of them has. Grace notes have no length, and do not count."""
    ours, theirs = (
        Counter((round(start, 3), round(end, 3), key) for start, end, key in notes if end > start)
        for notes in (ours, theirs)
    )
    return sorted(ours - theirs), sorted(theirs - ours)


def joined(notes):
    """Each is a start, an end, a pitch, whether it is tied to the one before, and its voice."""
    whole, last = [], {}
    for start, end, key, is_tied, voice in sorted(notes):
        if held := is_tied and last.get((key, round(start * 96))):
            note = held.pop(voice if voice in held else max(held))
            note[1] = end
        else:
            whole.append(note := [start, end, key])
        last.setdefault((key, round(end * 96)), {})[voice] = note
    return whole


def as_verovio_reads(path):
    toolkit = verovio.toolkit()
    toolkit.setOptions({"expandNever": True})
    # It would apply a file's filters, roll its arpeggios, and give its grace notes time from the others.
    lines = [line for line in path.read_text().splitlines() if not line.startswith("!!!filter")]
    plain = (line if line[:1] in "!*=" else line.replace(":", "") for line in lines if not re.match(GRACE, line))
    assert toolkit.loadData("\n".join(plain))
    mei = ElementTree.fromstring(toolkit.getMEI())
    tied = {tie.get("endid", "#")[1:] for tie in mei.iter(f"{MEI}tie") if tie.get("startid")}
    times = {}
    for moment in toolkit.renderToTimemap():
        for side, name in enumerate(("on", "off")):
            for note in moment.get(name, []):
                times.setdefault(note, [0, 0])[side] = moment["qstamp"]
    pitch = lambda note: toolkit.getMIDIValuesForElement(note)["pitch"]  # noqa: E731
    return joined((*span, pitch(note), note in tied, note) for note, span in times.items())


def as_dcml_lists(table):
    with table.open() as notes, (table.parents[1] / "measures" / table.name.replace(".notes", ".measures")).open() as bars:
        lengths = [4 * Fraction(row["act_dur"]) for row in csv.DictReader(bars, delimiter="\t")]
        starts, found = [0, *accumulate(lengths)], []
        for row in csv.DictReader(notes, delimiter="\t"):
            start = starts[int(row["mc"]) - 1] + 4 * Fraction(row["mc_onset"])
            if length := 4 * Fraction(row["duration"]):
                is_tied, voice = row["tied"] in ("0", "-1"), row["staff"] + row["voice"]
                found.append((float(start), float(start + length), int(row["midi"]), is_tied, voice))
    return joined(found)


def dcml_table(dcml, path, kind):
    (folder,) = (it for it in dcml.iterdir() if path.name.startswith(f"{it.name}_"))
    return folder / kind / f"{path.stem.removeprefix(f'{folder.name}_')}.{kind}.tsv"
