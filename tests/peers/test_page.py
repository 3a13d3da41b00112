"""The page of `analyze --format html`, in Chromium."""

import csv
import json
import re
import shutil
import subprocess

import pytest
from conftest import HOSTILE, ROOT, corpus
from music21 import roman
from playwright.sync_api import expect
from test_notation import harte_notes

# Keeps the frequency of each note that is started, and an analyser on whatever goes to the loudspeakers.
LISTEN = """
window.started = [];
const [start, connect] = [OscillatorNode.prototype.start, AudioNode.prototype.connect];
OscillatorNode.prototype.start = function (time) { started.push(this.frequency.value); start.call(this, time); };
AudioNode.prototype.connect = function (to) {
  if (to === this.context.destination) connect.call(this, window.ear = new AnalyserNode(this.context));
  return connect.call(this, to);
};
window.loudest = () => {
  const samples = new Float32Array(2048);
  ear.getFloatTimeDomainData(samples);
  return Math.max(...samples);
};
"""
CLIPPED = """[...document.querySelectorAll("button.chord:not(.held), .numeral:not(.held)")]
  .filter((label) => label.scrollWidth > label.clientWidth + 1).map((label) => label.textContent)"""


@pytest.fixture
def page_of(run, visit, tmp_path):
    def write(music, *args, command="analyze", **options):
        run(command, music, *args, "--quiet", "-o", tmp_path / "page.html")
        return visit(tmp_path / "page.html", **options)

    return write


@pytest.fixture
def chorale(examples):
    return examples / "bwv269.mid"


def stretches(run, music):
    return json.loads(run("analyze", music, "--format", "json"))["pieces"][0]["stretches"]


def chords(page):
    return page.locator("button.chord:not(.held)")


def plain(text):
    return text.replace("♭", "b").replace("♯", "#")


def saved(page, folder):
    with page.expect_download() as download:
        page.locator("#save").click()
    path = folder / download.value.suggested_filename
    download.value.save_as(path)
    return path, list(csv.DictReader(path.read_text().splitlines()))


def test_it_shows_the_analysis(page_of, run, examples):
    music = examples / "bwv26-6.mid"
    page, rows = page_of(music), stretches(run, music)
    expect(chords(page)).to_have_count(len(rows))
    for row, button in zip(rows, chords(page).all(), strict=True):
        assert f"{row['symbol']}, {row['numeral']} in {row['key']}" in plain(button.get_attribute("aria-label"))
        assert ("doubtful" in button.get_attribute("class")) == (row["confidence"] < 0.6)
    assert page.locator(".numeral:not(.held)").all_text_contents() == [row["numeral"] for row in rows]
    keys = {row["key"] for row in rows}
    assert set(page.locator("#keymap .names div").all_text_contents()) == keys
    colours = page.locator(".band").evaluate_all("all => all.map((band) => getComputedStyle(band).backgroundColor)")
    assert len(set(colours)) == len(keys) > 1
    assert page.evaluate(CLIPPED) == []


def test_a_doubtful_chord_shows_its_runner_up(page_of, examples):
    page = page_of(examples / "bwv26-6.mid", "--tracks", "2")
    assert page.locator("button.doubtful small").first.text_content().startswith("or ")


def test_notes_outside_the_chord_are_set_apart(page_of, chorale):
    page = page_of(chorale)
    outside = page.locator("path.outside").first
    before = outside.get_attribute("d").count("M")
    chords(page).first.click()
    page.locator("#chord").fill("Em")
    page.keyboard.press("Enter")
    # The tenor's D, twice.
    assert before > 0 and outside.get_attribute("d").count("M") == before + 2
    assert (
        len(
            {
                path.evaluate("path => getComputedStyle(path).fill")
                for path in (outside, page.locator("path.inside").first)
            }
        )
        == 2
    )


def test_it_plays_with_a_moving_cursor_and_seeks(page_of, chorale):
    page = page_of(chorale, script=LISTEN)
    cursor = page.locator("#music .cursor")
    first = cursor.bounding_box()["x"]
    page.locator("#play").click()
    page.wait_for_function("() => loudest() > 0.02")
    assert sorted(round(hertz) for hertz in page.evaluate("started")[:4]) == [98, 247, 294, 392]
    expect(page.locator("#clock")).to_contain_text("0:03 /", timeout=20_000)
    page.keyboard.press("Space")
    expect(page.locator("#play")).to_have_text("Play")
    page.wait_for_function("() => loudest() < 0.001")
    assert cursor.bounding_box()["x"] > first + 30

    roll = page.locator(".system").nth(1).bounding_box()
    page.mouse.click(roll["x"] + 400, roll["y"] + roll["height"] / 2)
    assert cursor.bounding_box()["x"] == pytest.approx(roll["x"] + 400, abs=3)
    assert cursor.bounding_box()["y"] == pytest.approx(roll["y"], abs=60)
    page.locator("#keymap .rows").click()
    expect(page.locator("#clock")).to_have_text("0:22 / 0:44")


def test_corrections_by_keyboard_are_read_by_eval_and_train(page_of, run, chorale, tmp_path):
    page, rows = page_of(chorale), stretches(run, chorale)
    while page.evaluate("document.activeElement.id") != "music":
        page.keyboard.press("Tab")
    for key in ["Home", "ArrowRight", "Enter", *"nonsense", "Enter"]:
        page.keyboard.press(key)
    expect(page.locator("#problem")).to_contain_text("nonsense")
    for key in [
        "Control+a",
        *"vi",
        "Enter",
        "ArrowRight",
        "Enter",
        *"F#m7b5/A",
        "Enter",
        "End",
        "Enter",
        *"Eb",
        "Enter",
        "u",
    ]:
        page.keyboard.press(key)
    (folder := tmp_path / "corpus").mkdir()
    _, labels = saved(page, folder)
    changed = [(row["chord"], row["roman"]) for row in labels if row["corrected"] == "true"]
    assert changed == [("E:min", "vi"), ("F#:hdim7/b3", "viiø65")]
    assert [row["chord"] for row in labels[3:]] == [row["chord"] for row in rows[3:]]

    shutil.copy(chorale, folder)
    report = json.loads(run("eval", "chords", folder, "--format", "json"))
    assert (report["key"], report["total"] - report["correct"]) == (1, pytest.approx(2, rel=0.4))
    run("train", "chords", folder, "--init", "auto", "--epochs", "40", "-o", tmp_path / "mine.json")
    adapted = json.loads(run("analyze", chorale, "--model", tmp_path / "mine.json", "--format", "json"))
    before, after = (
        {one["chord"]: one["confidence"] for one in [row, *row["runners_up"]]}["E:min"]
        for row in (rows[1], adapted["pieces"][0]["stretches"][1])
    )
    assert after > 2 * before


def test_a_new_key_renames_its_chords_as_music21_reads_them(page_of, run, examples, tmp_path):
    music = examples / "bwv846.mid"
    page, rows = page_of(music), stretches(run, music)
    for index, key, scope in [(4, "G major", "onward"), (10, "F minor", "onward"), (1, "D minor", "chord")]:
        chords(page).nth(index).click()
        page.locator("#key").select_option(key)
        page.locator("#scope").select_option(scope)
        page.locator("#key-form button").click()
    page.locator("#split-form button").click()
    _, labels = saved(page, tmp_path)
    assert len(labels) == len(rows) + 1
    assert [row["key"] for row in labels[:6]] == ["C major", "D minor", "D minor", "C major", "C major", "G major"]
    assert labels[11]["key"] == "F minor"
    for row in labels:
        tonic, mode = row["key"].split()
        chord = roman.RomanNumeral(
            row["roman"],
            tonic if mode == "major" else tonic.lower(),
            sixthMinor=roman.Minor67Default.CAUTIONARY,
            seventhMinor=roman.Minor67Default.CAUTIONARY,
        )
        assert (set(chord.pitchClasses), chord.bass().pitchClass) == harte_notes(row["chord"]), row


def test_a_runner_up_is_taken_with_a_click(page_of, run, chorale, tmp_path):
    page, rows = page_of(chorale), stretches(run, chorale)
    index = next(index for index, row in enumerate(rows) if row["confidence"] < 0.6)
    page.locator("#next").click()
    page.locator("#others button").first.click()
    assert saved(page, tmp_path)[1][index]["chord"].split("/")[0] == rows[index]["runners_up"][0]["chord"]


def test_music_without_bars_is_saved_in_seconds(page_of, run, chorale, tmp_path):
    path, labels = saved(page_of(chorale, "--meter", "none"), tmp_path)
    assert labels[0]["measure"] == ""
    found = json.loads(run("compare", chorale, path, "--meter", "none", "--format", "json"))["comparisons"][0]
    assert found["same"] == len(labels)


def test_a_comparison_shows_each_verdict(page_of, run, chorale):
    homework = ROOT / "docs" / "homework.rntxt"
    page = page_of(chorale, homework, command="compare")
    found = json.loads(run("compare", chorale, homework, "--quiet", "--format", "json"))["comparisons"][0]
    for verdict in ["same", "equivalent", "plausible", "against"]:
        expect(page.locator(f".place.{verdict}")).to_have_count(found[verdict])
    page.keyboard.press("n")
    expect(page.locator("#verdicts")).to_contain_text("ii is against the notes")


def test_names_stay_text(page_of, chorale, tmp_path):
    music, labels = tmp_path / f"{HOSTILE}.mid", tmp_path / f"{HOSTILE}.rntxt"
    shutil.copy(chorale, music)
    labels.write_text("m0 b3 G: I\nm1 </script><script>alert(2)</script>\nm2 I\n")
    page = page_of(music, labels, command="compare")
    assert page.title() == page.locator("h1").text_content() == HOSTILE
    expect(page.locator("#tallies strong")).to_have_text(labels.name)
    expect(page.locator("#warnings")).to_contain_text("</script><script>")
    assert (page.locator("script").count(), page.locator("img").count()) == (2, 0)


def contrast(page, selector):
    """Of the text against the page, as WCAG has it."""

    def luminance(colour):
        parts = [float(part) / 255 for part in re.findall(r"[\d.]+", colour)[:3]]
        linear = [part / 12.92 if part <= 0.04045 else ((part + 0.055) / 1.055) ** 2.4 for part in parts]
        return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2] + 0.05

    style = "(item, name) => getComputedStyle(item)[name]"
    ink = luminance(page.locator(selector).first.evaluate(style, "color"))
    paper = luminance(page.locator("body").evaluate(style, "backgroundColor"))
    return max(ink, paper) / min(ink, paper), paper > 0.5


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_it_fits_a_phone_in_either_scheme(page_of, chorale, scheme):
    phone = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}
    page = page_of(chorale, color_scheme=scheme, **phone)
    page.locator("button.doubtful").first.tap()
    expect(page.locator("#chord")).to_be_in_viewport()
    expect(page.locator("button.chosen").first).to_be_in_viewport()
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert page.evaluate(CLIPPED) == []
    for selector in ["h1", "button.chord", "button.doubtful", ".numeral", ".number", "#legend"]:
        ratio, is_light = contrast(page, selector)
        assert ratio >= 4.5 and is_light == (scheme == "light"), selector


def test_paper_has_every_bar_and_no_controls(page_of, examples, tmp_path):
    page_of(examples / "bwv846.mid", color_scheme="dark").pdf(path=tmp_path / "page.pdf", format="A4")
    text = subprocess.run(["pdftotext", tmp_path / "page.pdf", "-"], capture_output=True, text=True).stdout
    assert set(map(str, range(1, 36))) <= set(text.split())
    assert "Dm7/C" in text and "Play" not in text and "Save" not in text


def test_a_whole_sonata_is_drawn_and_can_be_corrected(page_of, run, tmp_path):
    music = corpus("asap") / "Liszt" / "Sonata" / "midi_score.mid"
    page, rows = page_of(music), stretches(run, music)
    for key in ["ArrowRight", "End", "Enter", *"Bm", "Enter"]:
        page.keyboard.press(key)
    expect(page.locator("button.corrected").first).to_be_in_viewport()
    expect(chords(page)).to_have_count(len(rows), timeout=60_000)
    # Notes are drawn together, so the size of the document goes by the chords.
    assert len(rows) > 1000 and page.locator("*").count() < 15 * len(rows)
    assert saved(page, tmp_path)[1][-1]["chord"] == "B:min"
