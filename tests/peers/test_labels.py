"""We read every label of the corpora as music21 or mir_eval does, or differ for a known reason."""

import csv
import io
import re
import subprocess
from collections import Counter

import pytest
from conftest import corpus
from music21 import converter, key, meter, roman, stream
from music21.chord import Chord
from test_notation import harte_notes

# The figures of When in Rome on which we differ, with the reason.
WHEN_IN_ROME = {
    # A missing root is still the root, and the figures count from it.
    "root left out": {"iv64[no1]", "i[no1]", "i6[no1]", "I6[no1]", "v6[no1]"},
    # The third and fifth go without saying in figured bass, and music21 leaves them out.
    "abbreviated figures": {"iv4", "V4", "V74", "V7b9", "IV765", "i4#3"},
    # A flat that only reminds of the key, which music21 takes for a second flat.
    "courtesy flat": {"ib7", "viøb7653"},
    # No standard defines these.
    "irregular": {"V6-5", "Ger64", "It53[add4]"},
}


def labels(programs, name):
    """How often each label stands in each key, with the chord that we make of it."""
    command = [programs["clausula"], "corpus", "check", corpus(name), "--labels", "--format", "csv", "--quiet"]
    text = subprocess.check_output(command, encoding="utf-8")
    return Counter((row["label"], row["key"], row["chord"]) for row in csv.DictReader(io.StringIO(text)))


def music21_notes(figure, name, sixth_and_seventh):
    tonic, mode = name.split()
    local = key.Key(tonic[0] + tonic[1:].replace("b", "-"), mode)
    numeral = roman.RomanNumeral(figure, local, sixthMinor=sixth_and_seventh, seventhMinor=sixth_and_seventh)
    return set(numeral.pitchClasses), numeral.bass().pitchClass


def test_rwc(programs):
    found = labels(programs, "rwc-pop")
    assert found.total() == 10_723
    differing = {label for label, _, chord in found if label != chord and harte_notes(label) != harte_notes(chord)}
    # Our chords always hold their root.
    assert differing == {"B:maj(*1,*5)/3", "B:maj(*1,*3)/5"}


def test_when_in_rome(programs):
    found = labels(programs, "when-in-rome")
    assert found.total() > 29_000
    rule = roman.Minor67Default.CAUTIONARY
    differing = Counter()
    for (label, name, chord), count in found.items():
        if harte_notes(chord) != music21_notes(label, name, rule):
            differing[label] += count
    print(f"When in Rome: {differing.total()} of {found.total()} differ")
    assert set(differing) == set().union(*WHEN_IN_ROME.values())


def as_romantext(label):
    """DCML's sevenths are minor unless marked, and its changes in parentheses are not scored."""
    chord, slash, target = label.partition("/")
    chord = re.sub(r"\(.*\)", "", chord).replace("%", "ø")
    chord = {"Ger": "Ger65", "Fr": "Fr43", "It": "It6"}.get(chord, chord)
    return re.sub(r"(?<=[IV])(7|65|43|2)$", r"d\1", chord) + slash + target


def dcml_reason(label, ours, theirs):
    if re.match(r"V\(.*(6|#5).*4.*\)", label) and ours[1] == theirs[1]:
        return "cadential six-four"
    if re.search(r"M|\+\d|[iv](7|65|43|2)", label.split("(")[0].split("/")[0]) and len(ours[0] - theirs[0]) == 1:
        return "music21 takes the seventh from the key"
    if re.search(r"(^|/)#vi", label) and {(note + 1) % 12 for note in ours[0]} == theirs[0]:
        return "a sharp on a degree that is already raised"
    if label == "bii(2)":
        return "the suspended bass is the chord's third, spelt otherwise"
    return label


def test_dcml(programs):
    found = Counter({row: count for row, count in labels(programs, "dcml").items() if row[2]})
    assert found.total() == 155_801
    reasons = Counter()
    for (label, name, chord), count in found.items():
        ours, theirs = harte_notes(chord), music21_notes(as_romantext(label), name, roman.Minor67Default.FLAT)
        if ours != theirs:
            reasons[dcml_reason(label, ours, theirs)] += count
    print(f"DCML: {reasons}")
    assert len(reasons) == 4, reasons


@pytest.mark.parametrize("signature", ["3/8", "6/8", "9/8", "3/16", "3/4", "6/4", "5/8", "7/8", "2/2"])
def test_romantext_that_music21_writes_is_placed_where_it_was(clausula, tmp_path, signature):
    """A chord on each unit of the signature."""
    count, unit = map(int, signature.split("/"))
    figures = (["I", "IV6", "viiø7", "V65", "vi"] * count)[: 2 * count]
    labels, music = stream.Part([meter.TimeSignature(signature)]), stream.Part([meter.TimeSignature(signature)])
    for figure in figures:
        labels.append(roman.RomanNumeral(figure, "D", quarterLength=4 / unit))
        music.append(Chord(labels.last().pitches, quarterLength=4 / unit))
    stream.Score([labels.makeMeasures()]).write("romantext", tmp_path / "a.rntxt")
    music.write("musicxml", tmp_path / "a.musicxml")
    theirs = converter.parse(tmp_path / "a.rntxt", forceSource=True).flatten().getElementsByClass("RomanNumeral")
    ours = clausula("corpus", "check", tmp_path, "--labels")
    assert [harte_notes(row["chord"])[0] for row in ours] == [set(numeral.pitchClasses) for numeral in theirs]
    assert [float(row["start_quarter"]) for row in ours] == pytest.approx([4 / unit * n for n in range(2 * count)])
