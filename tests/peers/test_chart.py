"""The chart view of the page, in Chromium."""

import re
import subprocess

import pytest
from conftest import HOSTILE, corpus
from playwright.sync_api import expect

PHONE = {"width": 360, "height": 740}


@pytest.fixture(scope="module")
def song():
    return min(corpus("rwc-pop").rglob("*.mid"))


@pytest.fixture
def page_of(run, visit, tmp_path):
    def write(music, *args, **options):
        run("analyze", music, *args, "--quiet", "-o", tmp_path / "page.html")
        return visit(tmp_path / "page.html", **options)

    return write


def test_it_has_the_bars_and_the_form_of_the_text(page_of, run, song):
    text = run("analyze", song, "--quiet", "--format", "chart", "--capo", "2").decode()
    page = page_of(song, "--capo", "2")
    bars = [bar for line in text.splitlines() for bar in line.split("|")[1:-1]]
    chords = [re.findall(r"N\.C\.|[A-G][^\s~:]*", bar) for bar in bars]
    shown = page.locator(".bar").evaluate_all(
        "all => all.map((bar) => [...bar.querySelectorAll('b')].map((chord) => chord.firstChild.textContent))"
    )
    assert [[name.replace("♭", "b").replace("♯", "#") for name in bar] for bar in shown] == chords
    assert page.locator("#chart h2 span").all_text_contents() == re.findall(r"^\[(.*)\]", text, re.MULTILINE)
    expect(page.locator("#chart .facts")).to_contain_text("capo 2")


def test_the_bar_that_sounds_is_lit(page_of, examples):
    page = page_of(examples / "bwv269.mid")
    expect(page.locator("#chart")).to_be_hidden()
    page.keyboard.press("c")
    lit = page.locator(".bar[aria-current]")
    page.locator(".bar[title='Bar 5']").click()
    expect(lit).to_have_attribute("title", "Bar 5")
    page.locator("#play").click()
    expect(lit).to_have_attribute("title", "Bar 6", timeout=20_000)
    page.locator("#switch").click()
    expect(page.locator("#chart")).to_be_hidden()
    expect(page.locator("#music .cursor")).to_be_visible()


def test_a_song_opens_as_its_chart_on_a_phone_and_prints_on_one_page(page_of, song, tmp_path):
    page = page_of(song, viewport=PHONE)
    expect(page.locator("#chart")).to_be_visible()
    width, height = page.evaluate("[document.documentElement.scrollWidth, document.documentElement.scrollHeight]")
    assert width <= PHONE["width"] and height < 3 * PHONE["height"]
    assert page.locator(".bar").evaluate_all("all => all.filter((bar) => bar.scrollWidth > bar.clientWidth + 1)") == []
    page.pdf(path=tmp_path / "chart.pdf", format="A4")
    facts = subprocess.run(["pdfinfo", tmp_path / "chart.pdf"], check=True, capture_output=True, text=True).stdout
    assert re.search(r"Pages:\s+1\n", facts)


def test_a_name_stays_text_and_a_correction_marks_the_chart_as_out_of_date(page_of, examples, tmp_path):
    music = tmp_path / f"{HOSTILE.replace('/', '')}.mid"
    music.symlink_to(examples / "bwv269.mid")
    page = page_of(music)
    page.locator("#switch").click()
    expect(page.locator("h1")).to_contain_text("<script>")
    expect(page.locator("#stale")).to_be_hidden()
    page.locator("#switch").click()
    page.locator("button.chord").first.click()
    page.locator("#chord").fill("Em")
    page.keyboard.press("Enter")
    page.locator("#switch").click()
    expect(page.locator("#stale")).to_be_visible()
