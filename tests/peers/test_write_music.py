"""MIDI and MusicXML keep all that they had, and gain the analysis."""

import io
import re
import zipfile
from itertools import accumulate
from xml.etree import ElementTree

import mido
import pytest
from conftest import HOSTILE
from music21 import converter
from test_notation import harte_notes

ADDED = re.compile(
    rb'<harmony placement="above">.*?</harmony>\s*|'
    rb'(?:<lyric number="\d+" name="numerals">.*?</lyric>)+\s*|'
    rb'<direction placement="below"><direction-type><words font-style="normal">.*?</direction>\s*'
)
PRINTED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹♭♯°", "0123456789b#o")


def events(track):
    timed = zip(accumulate(message.time for message in track), track, strict=True)
    return [(tick, message.copy(time=0)) for tick, message in timed if message.type != "end_of_track"]


def sounding(row):
    """The notes and the bass of a row's chord, over any pedal point."""
    notes, bass = harte_notes(row["chord"])
    pedal = harte_notes(row["pedal"])[1] if row["pedal"] else bass
    return notes | {pedal}, pedal


def as_music21_reads(row):
    """It takes an added seventh for a major one, where the standard makes it minor."""
    (notes, bass), (root, kind) = sounding(row), row["chord"].split(":")
    if not re.search(r"\([^)]*\bb7", kind):
        return notes, bass
    seventh = (harte_notes(root)[1] + 10) % 12
    return notes - {seventh} | {(seventh + 1) % 12, bass}, bass


def changes(items):
    return [item for index, item in enumerate(items) if index == 0 or item[1] != items[index - 1][1]]


def test_midi_keeps_every_event_and_gains_markers_and_a_chord_track(analyses, midi_files):
    for path, music, piece in analyses(midi_files, "midi", "--chord-track"):
        before, after, rows = mido.MidiFile(music), mido.MidiFile(path), piece["stretches"]
        ticks = [round(row["start_quarter"] * before.ticks_per_beat) for row in rows]
        markers = [
            (tick, mido.MetaMessage("marker", text=row["symbol"])) for tick, row in zip(ticks, rows, strict=True)
        ]
        first, *others, chords = map(events, after.tracks)
        assert after.ticks_per_beat == before.ticks_per_beat
        assert first == sorted(events(before.tracks[0]) + markers, key=lambda event: event[0])
        assert others == [events(track) for track in before.tracks[1:]]

        channels = {message.channel for track in before.tracks for message in track if hasattr(message, "channel")}
        onsets = [(tick, message) for tick, message in chords if message.type == "note_on"]
        if len(channels | {9}) < 16:
            assert not {message.channel for _, message in onsets} & (channels | {9})
        assert sum(message.type == "note_off" for _, message in chords) == len(onsets)
        for tick, row in zip(ticks, rows, strict=True):
            keys = [message.note for at, message in onsets if at == tick]
            assert row["chord"] == "N" or ({key % 12 for key in keys}, min(keys) % 12) == sounding(row)


def test_a_score_becomes_midi_with_the_same_notes(analyses, scores, clausula):
    for path, music, piece in analyses(scores[:3], "midi"):
        markers = [message.text for message in mido.MidiFile(path).tracks[0] if message.type == "marker"]
        assert markers == [row["symbol"] for row in piece["stretches"]]
        theirs, ours = (clausula("events", file, "--raw", "--meter", "file") for file in (path, music))
        for column in ["start_quarter", "start_sec", "beat"]:
            assert [float(row[column]) for row in theirs] == pytest.approx(
                [float(row[column]) for row in ours], abs=1e-3
            )


def score_in(path):
    with zipfile.ZipFile(path) as archive:
        name = ElementTree.fromstring(archive.read("META-INF/container.xml")).find(".//rootfile").get("full-path")
        return archive.read(name), {other: archive.read(other) for other in archive.namelist() if other != name}


def numerals_of(note):
    """Those in a note's lyrics, as the table has them. A pivot chord has the one in its new key."""
    upper, *lower = [lyric.text for lyric in note.lyrics if lyric.identifier == "numerals"] or [""]
    figures = iter(re.findall(r"\d", "".join(lower)))
    stacked = re.sub(r"(?<![/♭♯])[46]", lambda match: match[0] + next(figures), upper)
    stacked = re.sub(r"\S+ = ", "", stacked)
    return [word for word in stacked.translate(PRINTED).split() if not word.endswith(":")]


def labels_in(score):
    """The symbols' notes and the numerals that music21 finds, each with its bar and its offset in that."""

    def place(item):
        bar = item.getContextByClass("Measure")
        return bar.number, round(float(item.getOffsetInHierarchy(bar)), 3)

    flat = [(part.index(bar), item) for part in score.parts for bar in part["Measure"] for item in bar.recurse()]
    flat = [item for _, item in sorted(flat, key=lambda pair: (pair[0], pair[1].offset))]
    symbols = [item for item in flat if "ChordSymbol" in item.classes]
    sounds = [symbol.pitches and (set(symbol.pitchClasses), symbol.bass().pitchClass) for symbol in symbols]
    numerals = [(place(item), word) for item in flat if "NotRest" in item.classes for word in numerals_of(item)]
    return list(zip(map(place, symbols), sounds, strict=True)), numerals


def with_new_numeral(rows):
    return [row for row, _ in changes([(row, (row["key"], row["numeral"])) for row in rows]) if row["numeral"]]


def check_labels(score, rows):
    """Returns the places of the symbols, each with its row."""
    symbols, numerals = labels_in(score)
    wanted = [row for row, _ in changes([(row, row["symbol"]) for row in rows])]
    assert [sound or "N" for _, sound in symbols] == [
        "N" if row["chord"] == "N" else as_music21_reads(row) for row in wanted
    ]
    named = with_new_numeral(rows)
    assert [(bar, word) for (bar, _), word in numerals] == [(row["measure"], row["numeral"]) for row in named]
    # A numeral hangs on a note, so over a held bass it stands before its symbol.
    assert len({place for place, _ in numerals} & {place for place, _ in symbols}) > 0.6 * len(wanted)
    return [(place, row) for (place, _), row in zip(symbols, wanted, strict=True)]


def test_a_score_is_untouched_but_for_its_symbols_and_numerals(analyses, scores):
    for path, music, piece in analyses(scores, "mxl"):
        (before, others), (after, kept), rows = score_in(music), score_in(path), piece["stretches"]
        assert kept == others
        assert ADDED.sub(b"", after) == ADDED.sub(b"", before)
        if b"<harmony" in before:
            continue
        score = converter.parse(after, format="musicxml")
        places = check_labels(score, rows)
        # music21 moves later bars if one does not add up, so times count from the bar's own start.
        starts = {}
        for (bar, offset), row in places:
            if row["beat"] == 1:
                assert (bar, offset) == (row["measure"], 0), music
            starts.setdefault(round(row["start_quarter"] - offset, 2), bar)
        assert len(starts) <= len(score.parts[0]["Measure"]), music


def test_midi_gets_a_reduction_whose_bars_add_up(analyses, midi_files):
    for path, _, piece in analyses(midi_files, "musicxml"):
        score, rows = converter.parse(path, forceSource=True), piece["stretches"]
        places = check_labels(score, rows)
        assert all(bar == row["measure"] for (bar, _), row in places)
        for bar in list(score.parts[1]["Measure"])[1:]:
            assert bar.duration.quarterLength == bar.barDuration.quarterLength
        upper, lower = (
            [item for item in part.recurse().notes if item.quarterLength and (not item.tie or item.tie.type == "start")]
            for part in score.parts
        )
        sounds = [
            ({*high.pitchClasses, low.pitch.pitchClass}, low.pitch.pitchClass)
            for high, low in zip(upper, lower, strict=True)
        ]
        assert sounds == [sounding(row) for row in rows if row["roman"]]
        # To music21, a bar of 3/8 is one beat.
        if piece["time_signature"] != "3/8":
            beats = [row["beat"] for row in rows if row["roman"]]
            assert [float(low.beat) for low in lower] == pytest.approx(beats, abs=0.13)


def test_a_hostile_name_stays_text_in_a_reduction(run, examples, tmp_path):
    (tmp_path / f"{HOSTILE}.mid").write_bytes((examples / "bwv269.mid").read_bytes())
    score, _ = score_in(io.BytesIO(run("analyze", tmp_path, "--format", "mxl")))
    assert ElementTree.fromstring(score).find("work/work-title").text == HOSTILE
