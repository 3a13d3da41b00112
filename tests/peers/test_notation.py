"""What we write means the same notes to mir_eval and to music21."""

import subprocess

import mir_eval
import pytest
from music21 import key, roman

ROOTS = ["C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B"]
BASSES = ["1", "b2", "2", "b3", "3", "4", "b5", "5", "b6", "6", "b7", "7"]
QUALITIES = [
    *["maj", "min", "dim", "aug", "7", "maj7", "min7", "hdim7", "dim7", "minmaj7", "sus2", "sus4", "5"],
    *["maj6", "min6", "maj(4)", "min(4)", "dim(4)", "maj(9)", "9", "min9", "sus4(b7)", "7(b9)", "7(#9)", "7(13)"],
    *["aug(b7)", "(1,3,#6)", "(1,3,#4,#6)", "(1,3,5,#6)"],
]


def harte_notes(label):
    root, shape, bass = mir_eval.chord.encode(label, reduce_extended_chords=True)
    return {(root + step) % 12 for step in range(12) if shape[step]}, (root + bass) % 12


def numeral_notes(figure, name):
    tonic, mode = name.split()
    numeral = roman.RomanNumeral(figure, key.Key(tonic[0] + tonic[1:].replace("b", "-"), mode))
    return set(numeral.pitchClasses), numeral.bass().pitchClass


@pytest.mark.parametrize("name", [f"{tonic} {mode}" for mode in ("major", "minor") for tonic in ROOTS])
def test_every_chord_keeps_its_notes_and_bass(programs, name):
    # Each key takes a quarter of the basses, in turn.
    basses = BASSES[ROOTS.index(name.split()[0]) % 4 :: 4]
    chords = [f"{root}:{kind}/{bass}" for root in ROOTS for kind in QUALITIES for bass in basses]
    lines = "".join(f"{name},{chord}\n" for chord in chords)
    named = subprocess.run(programs["name_chords"], input=lines, check=True, capture_output=True, encoding="utf-8")
    wrong = []
    for chord, line in zip(chords, named.stdout.splitlines(), strict=True):
        harte, _, figure = line.split()
        if not harte_notes(chord) == harte_notes(harte) == numeral_notes(figure, name):
            wrong.append(line)
    assert wrong == []


def test_every_row_of_an_analysis_agrees_with_itself(clausula, music):
    check_rows(clausula, music)


def test_so_does_every_row_that_is_spelt_by_a_score(clausula, when_in_rome):
    check_rows(clausula, when_in_rome)


def check_rows(clausula, music):
    rows = {(row["chord"], row["roman"], row["key"]) for row in clausula("analyze", music)}
    assert len(rows) > 20
    for _, _, name in rows:
        mir_eval.key.validate_key(name)
    assert all(figure == "" for chord, figure, _ in rows if chord == "N")
    assert [row for row in sorted(rows) if row[0] != "N" and harte_notes(row[0]) != numeral_notes(*row[1:])] == []
