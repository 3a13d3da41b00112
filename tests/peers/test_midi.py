"""We hear in a MIDI file what mido does."""

import subprocess
import sys
from collections import Counter, defaultdict

import mido
import mir_eval
import pytest


def events_by_mido(path):
    """Plays the file, and gives the seconds, pitch classes and bass of each event."""
    sounding, events, now, start = Counter(), [], 0.0, None
    for message in mido.MidiFile(path):
        now += message.time
        if message.type not in ("note_on", "note_off") or message.channel == 9:
            continue
        pitches = {pitch for (_, pitch), count in sounding.items() if count}
        if pitches and now > start:
            events.append((start, now, {pitch % 12 for pitch in pitches}, min(pitches) % 12))
        note = (message.channel, message.note)
        sounding[note] = sounding[note] + 1 if message.type == "note_on" and message.velocity else sounding[note] - 1
        sounding[note] = max(sounding[note], 0)
        start = now
    return events


def heard(events):
    """Joins neighbours that sound alike, which only a note of no length or a repeated note divides."""
    joined = []
    for start, end, *sound in events:
        if joined and joined[-1][2:] == sound and start - joined[-1][1] < 1e-5:
            joined[-1][1] = end
        else:
            joined.append([start, end, *sound])
    return joined


def test_raw_events_have_the_same_notes_at_the_same_seconds(clausula, music):
    semitone = mir_eval.chord.pitch_class_to_semitone
    files = defaultdict(list)
    for row in clausula("events", "--raw", music):
        notes = set(map(semitone, row["pitch_classes"].split()))
        files[row["file"]].append((float(row["start_sec"]), float(row["end_sec"]), notes, semitone(row["bass"])))
    assert len(files) == len(list(music.rglob("*.mid")))
    for path, events in files.items():
        ours, theirs = heard(events), heard(events_by_mido(path))
        assert [event[2:] for event in ours] == [event[2:] for event in theirs], path
        assert [event[1] for event in ours] == pytest.approx([event[1] for event in theirs], abs=1e-5), path


def test_the_examples_are_built_from_their_notes(examples, tmp_path):
    subprocess.run([sys.executable, examples.parent / "typed" / "build.py", tmp_path], check=True)
    built = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    assert built == {path.name: path.read_bytes() for path in examples.iterdir() if path.suffix in (".mid", ".csv")}
