"""The handout, as Verovio and MuseScore 3 engrave it."""

import os
import re
import subprocess
from itertools import combinations, groupby
from statistics import median
from xml.etree import ElementTree

import pytest
import verovio

CADENCE = "PAC|IAC|[HDEP]C"
BOXES = """systems => systems.map(system => [...system.querySelectorAll(".harm, .verse")].map(label => {
    const text = label.querySelector("text"), shown = text.textContent.trim().replace(/[ \\n]+/g, " ");
    const box = text.getBoundingClientRect(), staff = label.closest(".staff");
    const figures = [...shown].flatMap((sign, at) => /[0-9]/.test(sign) ? [text.getStartPositionOfChar(at).x] : []);
    return {text: shown, left: box.left, right: box.right, y: +text.getAttribute("y"), figures,
            kind: staff ? [...staff.parentNode.querySelectorAll(".staff")].indexOf(staff) : "symbol"};
}))"""


def musescore(source, target):
    settings = {**os.environ, "QT_QPA_PLATFORM": "offscreen", "HOME": str(target.parent)}
    subprocess.run(["mscore3", "-o", target, source], check=True, capture_output=True, env=settings)
    return target


@pytest.fixture(scope="module")
def handouts(analyses, examples, scores, other_scores):
    return analyses([examples / "bwv26-6.mid", other_scores / "humdrum" / "sonata11-1a.krn", *scores[:3]], "musicxml")


def test_in_verovio_labels_keep_their_lines_and_do_not_collide(handouts, browser):
    page, stacks = browser.new_page(), []
    for path, _, piece in handouts:
        toolkit = verovio.toolkit()
        assert toolkit.loadData(path.read_text())
        page.set_content("".join(toolkit.renderToSVG(number + 1) for number in range(toolkit.getPageCount())))
        systems = page.eval_on_selector_all(".system", BOXES)
        assert not page.locator(".verse .label").count()
        labels = [label for system in systems for label in system]
        words = [word for label in labels if label["kind"] != "symbol" for word in label["text"].split()]
        shown = [key for key, _ in groupby(row["symbol"] for row in piece["stretches"])]
        assert sum(label["kind"] == "symbol" for label in labels) == len(shown)
        keys = [row["key"] for row in piece["stretches"] if row["roman"]]
        assert sum(word.endswith(":") for word in words) == len(list(groupby(keys)))
        assert [word for word in words if re.fullmatch(CADENCE, word)] == [
            row["cadence"] for row in piece["stretches"] if row["cadence"]
        ]
        for system in systems:
            numerals = [label for label in system if label["kind"] != "symbol" and re.search("[A-Za-z]", label["text"])]
            cadences = [label for label in numerals if re.fullmatch(CADENCE, label["text"])]
            numerals = [label for label in numerals if label not in cadences]
            symbols = [label for label in system if label["kind"] == "symbol"]
            for line in (numerals, symbols, cadences):
                assert len({label["y"] for label in line}) <= 1
                assert all(a["right"] <= b["left"] or b["right"] <= a["left"] for a, b in combinations(line, 2)), path
            uppers = [x for label in numerals for x in label["figures"]]
            lowers = [x for label in system if label not in numerals + symbols for x in label["figures"]]
            stacks += [min(abs(upper - lower) for upper in uppers) for lower in lowers]
    # A figure is some 200 units wide. Verovio moves a crowded lyric by up to 270, and each verse by itself.
    assert len(stacks) > 20 and median(stacks) < 50 and max(stacks) < 320
    page.close()


def test_musescore_opens_it_and_its_own_file_gives_the_same_notes_and_numerals(handouts, clausula, tmp_path):
    for path, _, piece in handouts[:3]:
        saved = musescore(path, tmp_path / "saved.mscz")
        ours, theirs = (clausula("events", file) for file in (path, saved))
        # MuseScore numbers the bars anew.
        blank = dict.fromkeys(["file", "start_sec", "end_sec", "measure"])
        assert [row | blank for row in theirs] == [row | blank for row in ours]
        read = clausula("analyze", saved, "--labels", saved)
        assert [(row["key"], row["numeral"]) for row in read] == [
            (row["key"], row["numeral"]) for row in piece["stretches"]
        ]


def test_in_musescore_the_numerals_of_a_system_share_a_baseline(handouts, tmp_path):
    path, _, piece = handouts[0]
    musescore(path, tmp_path / "page.pdf")
    boxes = ElementTree.fromstring(subprocess.check_output(["pdftotext", "-bbox", tmp_path / "page.pdf", "-"]))
    words = [word for word in boxes.iter("{http://www.w3.org/1999/xhtml}word") if re.match("[IViv]", word.text)]
    words = [word for word in words if word.text != "IAC"]
    assert len(words) >= 0.9 * len(piece["stretches"])
    assert len({round(float(word.get("yMax")) / 4) for word in words}) <= 3
