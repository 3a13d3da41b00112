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
from conftest import corpus
from music21.humdrum.spineParser import HumdrumFile
from test_notation import harte_notes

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
    with (
        table.open() as notes,
        (table.parents[1] / "measures" / table.name.replace(".notes", ".measures")).open() as bars,
    ):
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


def test_humdrum_has_the_notes_that_verovio_finds(notes, other_scores):
    files = sorted(other_scores.glob("humdrum/*.krn"))
    assert files
    for path in files:
        assert differences(notes(path), as_verovio_reads(path)) == ([], []), path.name


def test_musescore_4_has_the_notes_and_bars_of_its_own_export(notes, other_scores, clausula):
    files = sorted(other_scores.glob("musescore/*.mscz"))
    assert files
    for path in files:
        assert differences(notes(path), notes(path.with_suffix(".mxl"))) == ([], []), path.name
        ours, theirs = (clausula("events", file, "--quiet") for file in (path, path.with_suffix(".mxl")))
        assert [(row["measure"], row["beat"]) for row in ours] == [(row["measure"], row["beat"]) for row in theirs], (
            path.name
        )


def test_musescore_3_has_the_notes_and_labels_of_dcmls_tables(notes, other_scores, clausula):
    files, same, count = sorted(other_scores.glob("musescore/*.mscx")), 0, 0
    for path in files:
        assert differences(notes(path), as_dcml_lists(dcml_table(corpus("dcml"), path, "notes"))) == ([], []), path.name
        with dcml_table(corpus("dcml"), path, "harmonies").open() as table:
            plain = [row for row in csv.DictReader(table, delimiter="\t") if row["chord"] and not row["changes"]]
        ours, theirs = (
            {
                (row["start_quarter"], row["chord"], row["key"])
                for row in clausula("analyze", path, "--labels", labels, "--quiet")
            }
            for labels in (path, dcml_table(corpus("dcml"), path, "harmonies"))
        )
        same, count = same + min(len(ours & theirs), len(plain)), count + len(plain)
    # A table's labels keep their suspensions, and a label that repeats the last is no new row.
    assert count > 1000 and same > 0.9 * count


def test_a_handout_keeps_the_notes_of_every_score(notes, other_scores, run, tmp_path):
    for path in sorted([*other_scores.glob("*/*.krn"), *other_scores.glob("*/*.msc?")])[::3]:
        run("analyze", path, "--quiet", "--force", "-o", tmp_path / "a.musicxml")
        assert differences(notes(path), notes(tmp_path / "a.musicxml")) == ([], []), path.name


def test_music21_and_verovio_read_the_harm_spine_and_the_same_notes(other_scores, examples, analyses):
    pieces = [other_scores / "humdrum" / name for name in ("sonata11-1a.krn", "reger_17.krn")]
    for path, music, piece in analyses([*pieces, examples / "bwv26-6.mid"], "kern"):
        # music21 moves a numeral to its staff only if a note starts there.
        file = HumdrumFile(path)
        file.parseFilename()
        harm = next(spine for spine in file.spineCollection.spines if spine.spineType == "harm")
        numerals = harm.stream["RomanNumeral"]
        assert music.suffix != ".mid" or len(file.stream["RomanNumeral"]) == len(numerals)
        found = [(set(numeral.pitchClasses), numeral.bass().pitchClass) for numeral in numerals]
        # music21 drops the m of iiom7, and so makes it fully diminished.
        assert found == [harte_notes(row["chord"].replace("hdim7", "dim7")) for row in piece["stretches"]]
        assert music.suffix == ".mid" or as_verovio_reads(path) == as_verovio_reads(music)
