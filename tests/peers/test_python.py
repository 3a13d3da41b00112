"""The Python package, as it is installed from its wheel."""

import doctest
import io
import json
import os
import pickle
import re
import shutil
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import mido
import numpy
import pandas
import pretty_midi
import pytest
import symusic
from conftest import HOSTILE, ROOT
from music21 import converter
from playwright.sync_api import expect

import clausula

CHORALE = ROOT / "corpora" / "examples" / "bwv269.mid"
EXAMPLES = CHORALE.parent
pytestmark = pytest.mark.filterwarnings("error::clausula.ClausulaWarning")


def labels(analysis):
    return [(stretch.chord, stretch.key, stretch.roman) for stretch in analysis]


def notes_in_quarters():
    score = symusic.Score(CHORALE, ttype="quarter")
    return [(note.start, note.end, note.pitch, note.velocity) for track in score.tracks for note in track.notes]


@pytest.mark.parametrize("options", [{}, {"model": "breve", "per": "bar", "key": "Em", "tracks": [2, 5]}])
def test_the_dataframe_is_the_commands_csv(run, options):
    texts = dict.fromkeys(["degree", "quality", "pedal", "cadence", "pivot"], "string")
    flags = [f"--{name}={','.join(map(str, value)) if name == 'tracks' else value}" for name, value in options.items()]
    theirs = pandas.read_csv(io.BytesIO(run("analyze", CHORALE, "--format", "csv", *flags)), dtype=texts)
    ours = clausula.analyze(CHORALE, **options).to_dataframe()
    pandas.testing.assert_frame_equal(ours[theirs.columns], theirs, check_dtype=False)


@pytest.mark.parametrize(
    "format",
    ["table", "csv", "json", "html", "chart", "lab", "jams", "rntxt", "dcml", "midi", "musicxml", "mxl", "kern"],
)
def test_each_format_is_the_commands(run, format):
    assert clausula.analyze(CHORALE).to_bytes(format) == run("analyze", CHORALE, "--format", format)


def test_a_chart_takes_the_commands_options(run):
    flags = ["--format", "chart", "--per", "change", "--transpose", "-2", "--capo", "3", "--notation", "german"]
    analysis = clausula.analyze(CHORALE, per="change")
    assert (
        analysis.to_text("chart", transpose=-2, capo=3, notation="german") == run("analyze", CHORALE, *flags).decode()
    )
    for format, options in [("csv", {"capo": 2}), ("chart", {"capo": 13}), ("chart", {"notation": "tab"})]:
        with pytest.raises(clausula.OptionError):
            analysis.to_text(format, **options)
    with pytest.raises(TypeError, match="kapo"):
        analysis.to_text("chart", kapo=2)
    assert clausula.find_key(CHORALE).camelot == "9B"


def test_labels_are_pinned_and_shown_as_the_command_does(run, tmp_path):
    labels = shutil.copy(ROOT / "docs" / "homework.txt", tmp_path)
    analysis = clausula.analyze(CHORALE, labels=labels)
    assert [stretch.roman for stretch in analysis if stretch.measure == 3 and stretch.pinned] == ["ii", "viio6", "I"]
    assert not analysis[-1].pinned
    handout = run("analyze", CHORALE, "--labels", labels, "--format", "musicxml", "--show", "numerals")
    assert analysis.to_bytes("musicxml", show="numerals") == handout
    with pytest.raises(clausula.Error, match="never"):
        analysis.write(labels, "table", force=True)


@pytest.mark.parametrize(
    "read",
    [
        str,
        Path.read_bytes,
        lambda path: io.BytesIO(path.read_bytes()),
        lambda path: pretty_midi.PrettyMIDI(str(path)),
        mido.MidiFile,
        symusic.Score,
        lambda path: symusic.Score(path, ttype="second"),
        converter.parse,
    ],
)
def test_every_source_gives_the_same_analysis(read):
    source = read(CHORALE)
    assert labels(clausula.analyze(source)) == labels(clausula.analyze(CHORALE))
    assert clausula.find_key(read(CHORALE)).key == "G major"


def test_a_note_array_may_have_any_usual_shape():
    notes = notes_in_quarters()
    frame = pandas.DataFrame(notes, columns=["start", "end", "pitch", "velocity"])
    named = frame.assign(duration_quarter=frame.end - frame.start).rename(columns={"start": "onset_quarter"})
    found = [
        clausula.analyze(source, time_signature="3/4", unit=unit)
        for source, unit in [
            (notes, "quarters"),
            (numpy.array(notes), "quarters"),
            (frame, "quarters"),
            (named.drop(columns="end").to_records(index=False), None),
        ]
    ]
    assert all(analysis.stretches == found[0].stretches for analysis in found)
    places = [
        {(stretch.measure, stretch.beat, stretch.roman) for stretch in one}
        for one in (found[0], clausula.analyze(CHORALE))
    ]
    assert len(places[0] & places[1]) > 0.9 * len(places[1])

    played = clausula.analyze(numpy.array(notes)[:, :3] * [0.7, 0.7, 1])
    assert (played.key, played[0].start_sec, played[-1].roman) == ("G major", pytest.approx(1.4, abs=1e-3), "I")


def test_keys_are_the_commands(run):
    music = EXAMPLES / "bwv26-6.mid"
    for options in [{}, {"method": "hmm", "alpha": 2}, {"method": "profile", "window": 5}]:
        flags = [f"--{name}={value}" for name, value in options.items()]
        theirs = pandas.read_csv(io.BytesIO(run("key", music, "--local", "--format", "csv", *flags)))
        ours = clausula.find_key(music, **options).to_dataframe()
        pandas.testing.assert_frame_equal(ours, theirs, check_dtype=False)


def test_a_recording_has_a_key():
    import soundfile

    sound, wave = pretty_midi.PrettyMIDI(str(CHORALE)).synthesize(22050), io.BytesIO()
    soundfile.write(wave, sound, 22050, format="WAV")
    assert clausula.find_key(wave.getvalue(), method="profile").key == "G major"


def test_a_file_in_the_way_is_kept_unless_it_is_forced_out(tmp_path):
    for save, name in [(clausula.analyze(CHORALE).write, "a.csv"), (clausula.Model("breve").save, "a.json")]:
        (tmp_path / name).write_text("mine")
        with pytest.warns(clausula.ClausulaWarning, match=f"{name}.1.bak"):
            save(tmp_path / name)
        save(tmp_path / name)
        (tmp_path / name).write_text("scrap")
        save(tmp_path / name, force=True)
        assert [path.read_text() for path in tmp_path.glob(f"{name}.*")] == ["mine"]
        assert (tmp_path / name).read_text() != "scrap"


def test_training_and_evaluating_are_the_commands(run, tmp_path):
    model = clausula.train_chords(EXAMPLES, kind="breve", seed=3)
    run("train", "chords", EXAMPLES, "--model", "breve", "--seed", "3", "-o", tmp_path / "theirs.json")
    model.save(tmp_path / "ours.json")
    ours, theirs = (json.loads((tmp_path / name).read_text()) for name in ["ours.json", "theirs.json"])
    assert ours["weights"] == theirs["weights"]
    assert clausula.Model(tmp_path / "ours.json") == model != clausula.Model("breve")

    with pytest.warns(clausula.ClausulaWarning, match="learnt from"):
        found = clausula.evaluate_chords(EXAMPLES, model=model)
    assert found.report == json.loads(
        run("eval", "chords", EXAMPLES, "--model", tmp_path / "ours.json", "--format", "json")
    )
    assert len(found.to_dataframe()) == 2

    keys = clausula.train_key(EXAMPLES, method="gaussian")
    with pytest.warns(clausula.ClausulaWarning, match="learnt from"):
        assert clausula.evaluate_key(EXAMPLES, model=keys).accuracy == 1
    assert clausula.find_key(CHORALE, model=pickle.loads(pickle.dumps(keys))) == clausula.find_key(CHORALE, model=keys)


@pytest.mark.parametrize("name", ["auto", "breve"])
def test_models_and_results_pickle(name):
    model = pickle.loads(pickle.dumps(clausula.Model(name)))
    analysis = pickle.loads(pickle.dumps(clausula.analyze(CHORALE, model=model)))
    assert analysis.to_bytes("json") == clausula.analyze(CHORALE, model=name).to_bytes("json")


def test_options_may_be_of_numpys_types_or_from_an_earlier_pickle():
    wanted = clausula.analyze(CHORALE, per="bar", tempo=90, tracks=[2, 5], keep_all=True)
    assert wanted == clausula.analyze(
        CHORALE, per="bar", tempo=numpy.float32(90), tracks=numpy.array([2, 5]), keep_all=True
    )
    earlier = clausula.Analysis.__new__(clausula.Analysis)
    earlier.__setstate__(
        {**wanted.__getstate__(), "_options": ["--per=bar", "--tempo=90", "--tracks=2,5", "--keep-all"]}
    )
    assert earlier.to_bytes("json") == wanted.to_bytes("json")


@pytest.mark.parametrize(
    ("call", "kind", "words"),
    [
        (lambda: clausula.analyze("missing.mid"), FileNotFoundError, "missing.mid"),
        (lambda: clausula.analyze(EXAMPLES), OSError, "examples"),
        (lambda: clausula.analyze(ROOT / "README.md"), clausula.InputError, "README.md"),
        (lambda: clausula.analyze(b"MThd"), clausula.InputError, "<bytes>"),
        (lambda: clausula.analyze([]), clausula.InputError, "no pitched notes"),
        (lambda: clausula.analyze([(0, 1, 60), (2, 1, 60)]), clausula.InputError, "note 2"),
        (lambda: clausula.analyze([(0, float("nan"), 60)]), clausula.InputError, "note 1"),
        (lambda: clausula.analyze([(0, 1, 200)]), clausula.InputError, "note 1"),
        (lambda: clausula.analyze([(0, 1e8, 60)]), clausula.InputError, "<notes>"),
        (lambda: clausula.analyze(7), TypeError, "int"),
        (lambda: clausula.analyze([CHORALE]), TypeError, "one piece at a time"),
        (lambda: clausula.analyze(CHORALE).write("nowhere/a.csv"), FileNotFoundError, "nowhere"),
        (lambda: clausula.analyze(CHORALE, key="H dur"), clausula.OptionError, "H dur"),
        (lambda: clausula.analyze(CHORALE, time_signature="3"), clausula.OptionError, "time_signature"),
        (lambda: clausula.analyze(CHORALE, channels=[17]), clausula.OptionError, "channels"),
        (lambda: clausula.analyze(CHORALE, tempo=float("nan")), clausula.OptionError, "tempo"),
        (lambda: clausula.analyze(CHORALE, per="bar", meter="none"), clausula.OptionError, "per needs"),
        (lambda: clausula.analyze(CHORALE, model="brave"), clausula.Error, "breve"),
        (lambda: clausula.analyze(CHORALE).to_text("pdf"), clausula.OptionError, "rntxt"),
        (lambda: clausula.analyze(CHORALE).write(CHORALE), clausula.OptionError, "never overwritten"),
        (lambda: clausula.find_key(CHORALE, method="hmm", window=3), clausula.OptionError, "window"),
        (lambda: clausula.train_chords(EXAMPLES, epochs=0), clausula.OptionError, "epochs"),
    ],
)
def test_errors_are_ordinary_exceptions(call, kind, words):
    with pytest.raises(kind, match=words) as raised:
        call()
    assert "--" not in str(raised.value)
    assert type(pickle.loads(pickle.dumps(raised.value))) is type(raised.value)


def test_a_file_that_was_opened_as_text_gives_an_equal_analysis():
    with open(CHORALE) as file:
        assert clausula.analyze(file) == clausula.analyze(CHORALE) != clausula.analyze(CHORALE, per="bar")


def test_a_repair_is_a_warning():
    with pytest.warns(clausula.ClausulaWarning, match="cut off") as caught:
        assert clausula.analyze(CHORALE.read_bytes()[:-40]).key == "G major"
    assert caught[0].filename == __file__


def test_other_threads_run_meanwhile():
    notes = [(beat, beat + 1, pitch + beat % 5) for beat in range(4000) for pitch in (48, 64, 67)]
    music, model = clausula.analyze(notes, unit="quarters").to_bytes("midi"), clausula.Model()
    turns, is_over = [0], threading.Event()

    def count():
        while not is_over.wait(0.001):
            turns[0] += 1

    # The interpreter now takes the GIL from nobody, so the counter runs only if it is given up.
    interval, counter = sys.getswitchinterval(), threading.Thread(target=count)
    sys.setswitchinterval(1000)
    counter.start()
    try:
        for job in [clausula.analyze, clausula.find_key]:
            before = turns[0]
            job(music, model=model)
            assert turns[0] > before + 5
    finally:
        sys.setswitchinterval(interval)
        is_over.set()


def test_training_can_be_interrupted():
    # A background job is started with the signal ignored.
    script = "import clausula, signal; signal.signal(signal.SIGINT, signal.default_int_handler); print(flush=True); "
    script += f"clausula.train_chords({str(EXAMPLES)!r}, kind='breve', epochs=9999)"
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        child.stdout.readline()
        time.sleep(0.2)
        child.send_signal(signal.SIGINT)
        assert child.communicate()[1].endswith(b"KeyboardInterrupt\n")


def test_open_brings_its_own_beat_model(tmp_path):
    for model in ["open", ROOT / "models/open.json"]:
        clausula.analyze(CHORALE, model=model).write(tmp_path / "open.json", force=True)
        beat_model = json.loads((tmp_path / "open.json").read_text())["beat_model"]
        assert beat_model == {"name": "beats-open", "licence": "CC BY-SA 4.0"}


def test_training_goes_on_only_from_its_own_checkpoint(tmp_path):
    options = {"kind": "flagship", "epochs": 20, "checkpoint": tmp_path / "state"}
    model = clausula.train_chords(EXAMPLES, **options)
    saved = (tmp_path / "state").stat().st_mtime_ns
    assert clausula.train_chords(EXAMPLES, **options) == model
    assert (tmp_path / "state").stat().st_mtime_ns == saved
    with pytest.raises(clausula.InputError, match="start afresh"):
        clausula.train_chords(EXAMPLES, seed=1, **options)


def test_the_command_is_included(run):
    command = Path(sys.executable).with_name("clausula")
    assert subprocess.run([command, "analyze", CHORALE], capture_output=True).stdout == run("analyze", CHORALE)
    wrong = subprocess.run([sys.executable, "-m", "clausula", "analyze"], capture_output=True, text=True)
    assert wrong.returncode == 2 and "Usage: clausula analyze" in wrong.stderr


def test_results_draw_themselves_in_a_notebook(visit, tmp_path):
    music = shutil.copy(CHORALE, tmp_path / f"{HOSTILE}.mid")
    analysis, keys = clausula.analyze(music), clausula.find_key(music)
    (tmp_path / "notebook.html").write_text(f"<meta charset=utf-8>{keys._repr_html_()}{analysis._repr_html_() * 2}")
    page = visit(tmp_path / "notebook.html")
    expect(page.locator("b")).to_have_text(f"{music}: G major")
    frame = page.frame_locator("iframe").last
    expect(frame.locator("h1")).to_have_text(HOSTILE)
    frame.locator("button.chord").first.click()
    frame.locator("#chord").fill("Em")
    frame.locator("#chord").press("Enter")
    expect(frame.locator("button.corrected")).to_have_count(1)
    with page.expect_download():
        frame.locator("#save").click()


def test_dask_writes_parquet_despite_a_bad_file(tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "music")
    (tmp_path / "music" / "bad.mid").write_bytes(b"MThd")
    example = ROOT / "python" / "examples" / "dask_parquet.py"
    subprocess.run([sys.executable, example, "music", "out"], cwd=tmp_path, check=True)
    rows = pandas.read_parquet(tmp_path / "out")
    (failure,) = rows.dropna(subset="error").itertuples()
    assert failure.file.endswith("bad.mid") and "bad.mid" in failure.error
    wanted = [stretch.chord for path in sorted(EXAMPLES.glob("*.mid")) for stretch in clausula.analyze(path)]
    assert list(rows["chord"].dropna()) == wanted


def test_the_stubs_describe_the_module(tmp_path):
    assert Path(clausula.__file__).with_name("py.typed").exists()
    subprocess.run([sys.executable, "-m", "mypy.stubtest", "clausula._native"], cwd=tmp_path, check=True)


def test_the_examples_in_the_docs_run(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "corpora" / "examples")
    monkeypatch.chdir(tmp_path)
    page = re.sub("^```.*", "", (ROOT / "python" / "README.md").read_text(), flags=re.MULTILINE)
    for text in [page, clausula.__doc__]:
        outcome = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, "docs", os.curdir, 0))
        assert outcome.attempted and not outcome.failed
