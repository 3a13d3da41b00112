"""The command in a terminal: colour, progress, completions in bash, and the page in man."""

import os
import pty
import re
import subprocess
import time

import mido
import pytest


def in_terminal(program, *args, **variables):
    ours, theirs = pty.openpty()
    environment = {"TERM": "xterm-256color", **variables}
    subprocess.run([program, *args], stdout=theirs, stderr=theirs, env=environment)
    shown = os.read(ours, 1 << 16)
    os.close(ours), os.close(theirs)
    return shown


@pytest.mark.parametrize("args", [["analyze", "missing.mid"], ["analyze", "--wrong"], ["model", "--help"]])
def test_no_color_takes_the_colour_away(programs, args):
    assert b"\x1b[1m" in in_terminal(programs["clausula"], *args)
    assert b"\x1b[" not in in_terminal(programs["clausula"], *args, NO_COLOR="1")


def test_a_terminal_is_sent_no_midi(programs, examples):
    assert b"give -o" in in_terminal(programs["clausula"], "analyze", examples / "bwv269.mid", "--format", "midi")


@pytest.mark.parametrize(
    "words",
    ["key", "key --format csv", "info", "info --format json", "analyze --format chart", "beats --resume", "man"],
)
def test_no_name_drives_the_terminal(programs, tmp_path, words):
    signs = "\x1b]0;title\x07\x9b2J\x08"
    track = mido.MidiTrack([mido.MetaMessage("track_name", name=signs), mido.Message("note_on", note=60)])
    track.append(mido.Message("note_off", note=60, time=480))
    mido.MidiFile(tracks=[track], charset="utf-8").save(tmp_path / f"good{signs}.mid")
    for name in [f"bad{signs}.mid", f"other.{signs}"]:
        (tmp_path / name).write_bytes(b"MThd")
    inputs = [tmp_path, tmp_path / f"missing{signs}.mid"]
    shown = in_terminal(programs["clausula"], *words.split(), *inputs[::-1], NO_COLOR="1").decode()
    assert shown and not re.search(r"[\x00-\x09\x0b\x0c\x0e-\x1f\x7f-\x9f]", shown)


@pytest.mark.parametrize("quiet", [[], ["--quiet"]])
def test_a_long_job_shows_a_bar(programs, examples, quiet):
    """The first input is slow to come."""
    ours, theirs = pty.openpty()
    words = [programs["clausula"], "key", "-", examples, "--method", "hmm", "--jobs", "1", *quiet]
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": theirs, "env": {"TERM": "xterm"}}
    with subprocess.Popen(words, **options) as job:
        time.sleep(2)
        printed = job.communicate((examples / "bwv269.mid").read_bytes())[0]
    os.write(theirs, b"end")
    shown = os.read(ours, 1 << 16)
    os.close(ours), os.close(theirs)
    assert len(printed.splitlines()) == 4
    assert shown == b"end" if quiet else re.search(rb"\d of 4 files", shown)


@pytest.mark.parametrize(
    ("words", "wanted"), [("comp", "compare completions"), ("analyze --format m", "midi musicxml mxl")]
)
def test_bash_completes(run, words, wanted):
    script = run("completions", "bash").decode()
    script += f"COMP_WORDS=(clausula {words}); COMP_CWORD={len(words.split())}\n"
    script += '_clausula clausula "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}"'
    assert subprocess.run(["bash"], input=script, capture_output=True, text=True).stdout.strip() == wanted


def test_man_shows_the_page(run):
    shown = subprocess.run(["man", "--warnings", "-l", "-"], input=run("man"), capture_output=True, check=True)
    assert shown.stderr == b""
    assert all(words in shown.stdout for words in [b"CLAUSULA TRAIN CHORDS", b"--chord-track", b"NO_COLOR"])
