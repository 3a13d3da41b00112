"""We read the notes of When in Rome's scores as music21 does, but for differences whose causes are checked here."""

import subprocess
import warnings
import zipfile
from collections import Counter, defaultdict
from multiprocessing import Pool

import music21
import pytest


def notes_by_music21(path):
    """The start, end, MIDI number and name of each note at concert pitch, with tied notes joined."""
    warnings.simplefilter("ignore")
    score = music21.converter.parse(path, forceSource=True).toSoundingPitch()
    heads = []
    for staff in score.parts:
        part = str(staff.id).split("-Staff")[0]
        for item in staff.flatten().getElementsByClass(["Note", "Chord"]):
            start, end = round(float(item.offset), 4), round(float(item.offset + item.quarterLength), 4)
            heads += [(start, end, part, head) for head in (item.notes if item.isChord else [item])]
    notes, ties = [], defaultdict(list)
    for start, end, part, head in sorted(heads, key=lambda head: head[0]):
        waiting = ties[part, head.pitch.midi, start]
        if waiting and end > start:
            note = waiting.pop(0)
            note[1] = end
        else:
            note = [start, end, head.pitch.midi, head.pitch.name.replace("-", "b")]
            notes.append(note)
        if head.tie and head.tie.type in ("start", "continue") and end > start:
            ties[part, head.pitch.midi, end].append(note)
    return Counter(map(tuple, notes))


@pytest.fixture(scope="module")
def readings(programs, when_in_rome):
    """For each score, its notes by us and by music21."""
    paths = sorted(when_in_rome.rglob("score.mxl"))
    listed = subprocess.run([programs["list_notes"], *paths], check=True, stdout=subprocess.PIPE, text=True)
    ours = [Counter() for _ in paths]
    for line in listed.stdout.splitlines():
        index, start, end, midi, name = line.split(",")
        ours[int(index)][round(float(start), 4), round(float(end), 4), int(midi), name] += 1
    with Pool() as pool:
        return dict(zip(paths, zip(ours, pool.map(notes_by_music21, paths, 4), strict=True), strict=True))


def text(path):
    with zipfile.ZipFile(path) as archive:
        return b"".join(map(archive.read, archive.namelist())).decode()


def column(notes, *places):
    return sorted(tuple(note[place] for place in places) for note in notes)


def cue_notes(path, ours, theirs):
    """music21 sounds cue notes, which the standard says are silent."""
    return not ours and len(theirs) == text(path).count("<cue/>")


def natural_sharp(path, ours, theirs):
    """music21 names an F sharp by its courtesy natural."""
    return column(ours, 0, 1, 2) == column(theirs, 0, 1, 2) and len(ours) == text(path).count("natural-sharp")


def unison_ties(path, ours, theirs):
    """Two voices tie one pitch at once. We follow each voice, where the joining above takes the older note."""
    return column(ours, 0, 2) == column(theirs, 0, 2) and column(ours, 1, 2) == column(theirs, 1, 2)


def short_bar_rests(path, ours, theirs):
    """music21 stretches the singer's rests in two half bars to whole ones, so that she enters a bar late."""
    ours_whenever, theirs_whenever = (sorted((b - a, *pitch) for a, b, *pitch in notes) for notes in (ours, theirs))
    return ours_whenever == theirs_whenever and theirs[0][0] == ours[0][0] + 4


def rounded_tuplets(path, ours, theirs):
    """The divisions cannot hold sevens or nines. music21 takes the rounded durations, and so can miss a tie."""
    return len(theirs) - len(ours) in (0, 1) and all(
        any(pitch == other and abs(start - time) < 0.01 for time, _, other, _ in theirs) for start, _, pitch, _ in ours
    )


def tremolos(path, ours, theirs):
    """music21 gives each side of a two-note tremolo half of its time."""
    halves = {(*half, pitch) for a, b, pitch, _ in ours for half in [(a, (a + b) / 2), ((a + b) / 2, b)]}
    return len(ours) == len(theirs) and "<tremolo" in text(path) and set(column(theirs, 0, 1, 2)) <= halves


CAUSES = {
    "3_Liebe_und_Frühling_II": tremolos,
    "1_Oh_what_comes_over_the_Sea": tremolos,
    "6_Too_late_for_love": tremolos,
    "4_L\N{RIGHT SINGLE QUOTATION MARK}Heure_d\N{RIGHT SINGLE QUOTATION MARK}Azur": tremolos,
    "08_Der_Atlas": tremolos,
    "2_Marias_Kirchgang": cue_notes,
    "6_Gondellied": cue_notes,
    "2_Du_nah\N{RIGHT SINGLE QUOTATION MARK}st!": cue_notes,
    "1_Maiglöckchen": cue_notes,
    "1_Schmetterling": cue_notes,
    "3_Abermals_am_See": cue_notes,
    "01_Frühlingsblumen": cue_notes,
    "07_Ich_grolle_nicht": cue_notes,
    "Allons_prier!": natural_sharp,
    "3_Der_Rosenkranz": unison_ties,
    "02_Der_Sänger_geht": short_bar_rests,
    "11_Die_Stadt": rounded_tuplets,
    "3_Ich_kann\N{RIGHT SINGLE QUOTATION MARK}s_nicht_fassen": rounded_tuplets,
}


def test_every_note_is_the_same_or_differs_for_a_known_cause(readings):
    assert len(readings) == 471
    differing = {path: pair for path, pair in readings.items() if pair[0] != pair[1]}
    assert sorted(path.parent.name for path in differing) == sorted(CAUSES)
    for path, (ours, theirs) in differing.items():
        only_ours, only_theirs = sorted((ours - theirs).elements()), sorted((theirs - ours).elements())
        assert CAUSES[path.parent.name](path, only_ours, only_theirs), (path, only_ours[:3], only_theirs[:3])
