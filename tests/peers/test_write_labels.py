"""Files of labels say the same to the programs that read them as the analysis does."""

import csv
import json
import subprocess
from fractions import Fraction
from itertools import pairwise

import jams
import jsonschema
import mir_eval
import ms3
import numpy
import pandas
import pytest
from conftest import HOSTILE
from ms3.expand_dcml import expand_labels
from ms3.utils.constants import DCML_REGEX
from music21 import converter, meter, note, stream
from test_notation import harte_notes


def at_middles(rows, intervals, labels):
    middles = [(row["start_sec"] + row["end_sec"]) / 2 for row in rows]
    return mir_eval.util.interpolate_intervals(numpy.array(intervals), labels, middles)


def test_mir_eval_reads_lab(analyses, midi_files):
    for path, _, piece in analyses(midi_files, "lab"):
        intervals, labels = mir_eval.io.load_labeled_intervals(str(path))
        assert intervals[0, 0] == 0
        assert all(one[1] == other[0] for one, other in pairwise(intervals))
        assert at_middles(piece["stretches"], intervals, labels) == [row["chord"] for row in piece["stretches"]]
        assert mir_eval.chord.evaluate(intervals, labels, intervals, labels)["tetrads_inv"] == pytest.approx(1)


def test_jams_validates_and_has_the_chords_keys_and_beats(analyses, midi_files, clausula):
    for path, music, piece in analyses(midi_files[::3], "jams"):
        file, rows = jams.load(str(path), validate=True, strict=True), piece["stretches"]
        chords, keys, numerals, beats, cadences, pivots = file.annotations
        assert [end.value.split()[-1] for end in cadences.data] == [
            end["cadence"] or "end" for end in piece["cadences"]
        ]
        assert len(pivots.data) == sum(row["pivot"] is not None for row in rows)
        assert at_middles(rows, *chords.to_interval_values()) == [row["chord"] for row in rows]
        assert at_middles(rows, *keys.to_interval_values()) == [row["key"].replace(" ", ":") for row in rows]
        found = at_middles(rows, *numerals.to_interval_values())
        assert [text and text.split()[1] for text in found] == [row["roman"] for row in rows]
        assert [beat.time for beat in beats.data] == [float(row["time_sec"]) for row in clausula("beats", music)]
        assert jams.eval.chord(chords, chords)["sevenths"] == pytest.approx(1)


def numerals_in(path):
    """Each change of chord or key that music21 finds: its bar, its offset from that downbeat, and what it is."""
    found = []
    for bar in converter.parse(path, format="romantext", forceSource=True).recurse().getElementsByClass("Measure"):
        for chord in bar.getElementsByClass(["RomanNumeral", "NoChord"]):
            read = getattr(chord, "pivotChord", None) or chord
            assert set(read.pitchClasses) == set(chord.pitchClasses)
            key = chord.figure != "N.C." and (read.key.tonic.pitchClass, read.key.mode)
            said = key and (key, set(chord.pitchClasses), chord.bass().pitchClass)
            if not found or found[-1][-1] != said:
                found.append((bar.number, float(chord.beat), float(bar.offset + chord.offset), said))
    return found


def numerals_of(piece):
    found = []
    for row in piece["stretches"]:
        tonic, mode = mir_eval.key.split_key_string(row["key"])
        said = row["chord"] != "N" and ((tonic, mode), *harte_notes(row["chord"]))
        if not found or found[-1][-1] != said:
            found.append((row["measure"], row["beat"], row["start_quarter"], said))
    return found


def check_romantext(path, piece):
    theirs, ours = numerals_in(path), numerals_of(piece)
    assert [one[3] for one in theirs] == [one[3] for one in ours], path
    text = path.read_text()
    if "counted through" not in text:
        assert [one[0] for one in theirs] == [one[0] for one in ours], path
    # A bar of irregular length is written in a signature of its own, whose beats may be others.
    if text.count("Time Signature") == 1:
        assert [one[1] for one in theirs] == pytest.approx([one[1] for one in ours], abs=0.06), path
    return theirs, ours


def test_music21_finds_the_same_chords_at_the_same_places(analyses, midi_files, scores):
    written = analyses([*midi_files, *scores], "rntxt")
    assert {"3/4", "6/8", "12/16"} <= {piece["time_signature"] for *_, piece in written}
    for path, _, piece in written:
        check_romantext(path, piece)


@pytest.mark.parametrize(
    ("signature", "pickup", "step"),
    [
        ("6/8", 0.5, 0.5),
        ("6/8", 1.5, 1.5),
        ("9/8", 1, 1),
        ("12/8", 2, 2.5),
        ("3/8", 0.5, 0.5),
        ("6/4", 1, 2),
        ("6/16", 0.25, 0.75),
        ("2/2", 1, 1),
        ("5/8", 1, 1.5),
        ("3/4", 1, Fraction(2, 3)),
    ],
)
def test_pickups_and_compound_metres_keep_their_offsets(analyses, tmp_path, signature, pickup, step):
    length = meter.TimeSignature(signature).barDuration.quarterLength
    score = stream.Score()
    for voice in ["C3 F3 G3 A2 D3 G2", "G3 A3 B3 A3 A3 B3", "E4 F4 D4 E4 F4 D4", "C5 C5 G4 C5 D5 G4"]:
        part = stream.Part([meter.TimeSignature(signature), note.Rest(length - pickup)])
        part.append([note.Note(name, quarterLength=step) for name in voice.split() * 4])
        part.makeNotation(inPlace=True)
        for number, bar in enumerate(part.getElementsByClass("Measure")):
            bar.number = number
        score.insert(0, part)
    ((path, _, piece),) = analyses([score.write("musicxml", tmp_path / "score.musicxml")], "rntxt")
    theirs, ours = check_romantext(path, piece)
    assert len(ours) >= 8
    assert ours[0][:1] == (0,)
    assert [one[2] - theirs[0][2] for one in theirs] == pytest.approx([one[2] - ours[0][2] for one in ours], abs=1e-4)


def test_ms3_expands_each_dcml_label_to_its_notes(analyses, midi_files, scores):
    for path, _, piece in analyses([*midi_files, *scores], "dcml"):
        table, rows = ms3.load_tsv(str(path)), piece["stretches"]
        assert all(DCML_REGEX.match(label) for label in table["label"])
        assert list(table["mn"]) == [row["measure"] for row in rows], path
        # Under pandas 3, ms3 carries the keys forward only if it is told of an ending, so it gets an empty one.
        labels = table[["mc", "mn", "mc_onset", "label"]]
        expanded = expand_labels(labels, volta_structure={1: {1: []}}, chord_tones=True, skip_checks=True)
        for row, (_, own), (_, theirs) in zip(rows, table.iterrows(), expanded.iterrows(), strict=True):
            if row["chord"] == "N":
                assert own["chord"] == "@none"
                continue
            home, is_minor = theirs["globalkey"], theirs["globalkey_is_minor"]
            tonic = ms3.name2fifths(home) + ms3.roman_numeral2fifths(theirs["localkey"], is_minor)
            mode = "minor" if theirs["localkey_is_minor"] else "major"
            assert (7 * tonic % 12, mode) == mir_eval.key.split_key_string(row["key"])
            notes = [7 * (tonic + fifths) % 12 for fifths in theirs["chord_tones"] + theirs["added_tones"]]
            assert (set(notes), notes[0]) == harte_notes(row["chord"]), (own["label"], row)
            for column in [
                "numeral",
                "form",
                "figbass",
                "changes",
                "relativeroot",
                "chord_type",
                "chord_tones",
                "root",
            ]:
                cells = ["" if cell is pandas.NA or cell != cell else cell for cell in (own[column], theirs[column])]
                assert cells[0] == cells[1], (own["label"], column)


def test_json_meets_its_schema(run, examples, midi_files, scores, tmp_path):
    schema = json.loads(run("schema"))
    jsonschema.Draft202012Validator.check_schema(schema)
    (tmp_path / f"{HOSTILE}.mid").write_bytes((examples / "bwv269.mid").read_bytes()[:-40])
    for options in [[*midi_files[-3:], scores[-1]], [examples, "--model", "breve"], [tmp_path, "--meter", "none"]]:
        result = json.loads(run("analyze", *options, "--format", "json"))
        jsonschema.validate(result, schema)
    assert "cut off" in result["pieces"][0]["warnings"][0]
    result["pieces"][0]["stretches"][0]["chord"] = "G7"
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(result, schema)


def test_graphviz_reads_the_graph_that_the_csv_lists(run, midi_files, scores):
    music = [*midi_files[:6], *scores[-4:], "--quiet", "--top", "1000"]
    drawn = subprocess.run(["dot", "-Tdot_json"], input=run("stats", *music, "--format", "dot"), capture_output=True)
    graph = json.loads(drawn.stdout)
    kinds = {"chord": "progression", "key": "modulation"}
    nodes = [(kinds[node["class"].split()[0]], node["class"].split()[1], node["label"]) for node in graph["objects"]]
    edges = [(*nodes[edge["tail"]], nodes[edge["head"]][2], edge["label"]) for edge in graph["edges"]]
    rows = csv.DictReader(run("stats", *music, "--format", "csv").decode().splitlines())
    listed = [(row["kind"], row["mode"], row["from"], row["to"], row["count"]) for row in rows if row["to"]]
    assert len(listed) > 100
    assert sorted(edges) == sorted(listed)
