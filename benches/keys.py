"""Prints the tables of docs/key-results.md: every key method on notes and on synthesised audio, beside the peers.

Usage: python benches/keys.py target/release/clausula CORPORA_FOLDER WORK_FOLDER

It needs FluidSynth with the sound font FluidR3, cargo, the packages of tests/peers/requirements.txt, and
`pip install essentia`. Recordings and the peers' answers take 4 GB, and are kept in WORK_FOLDER for the next run.
"""

import json
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import key_peers
from synthesise import synthesise

TEMPLATES = ["binary", "profile", "harmonic"]
METHODS = ["auto", "hmm", "binary --rule tonic", *TEMPLATES, "learnt", "gaussian", "gaussian --first 20", "sections"]

Scores = dict[str, Any]


def percent(*shares: float) -> str:
    return " / ".join(f"{100 * share:.1f}" for share in shares)


def of_pieces(scores: Scores) -> list[str]:
    return [str(scores["correct"]), percent(scores["weighted_score"])]


def of_time(scores: Scores) -> list[str]:
    cuts = (scores["segmentation"][name] for name in ("over", "under", "combined", "mean"))
    return [percent(scores["accuracy"]), percent(scores["weighted_score"]), percent(*cuts)]


def table(header: list[str], rows: Iterable[list[str]]) -> None:
    print("\n| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
    for row in rows:
        print("| " + " | ".join(row) + " |", flush=True)


def main(binary: Path, corpora: Path, work: Path) -> None:
    def score(corpus: Path, *options: str | Path) -> Scores:
        call = [binary, "eval", "key", corpus, "--quiet", "--format", "json", *options]
        scores: Scores = json.loads(subprocess.run(call, check=True, stdout=subprocess.PIPE).stdout)
        return scores

    def rows(
        sets: dict[str, Path], methods: list[str], cells: Callable[[Scores], list[str]], *scope: str
    ) -> Iterator[list[str]]:
        for method in methods:
            options = ["--model", "open"] if method == "open" else ["--method", *method.split()]
            yield [
                f"`{method}`",
                *(cell for corpus in sets.values() for cell in cells(score(corpus, *scope, *options))),
            ]
        for place, (name, corpus) in enumerate(sets.items()):
            if not (work / "peers" / name).exists():
                key_peers.main("local" if scope else "global", corpus, work / "peers" / name)
            for answers in sorted((work / "peers" / name).iterdir()):
                own = cells(score(corpus, *scope, "--predictions", answers))
                yield [answers.stem, *(cell if side == place else "" for side in range(2) for cell in own)]

    preludes = {"preludes-midi": corpora / "preludes-24-keys", "preludes-audio": work / "preludes-audio"}
    dcml = {"dcml-midi": work / "dcml-midi", "dcml-audio": work / "dcml-audio"}
    if not dcml["dcml-midi"].exists():
        example = ["cargo", "run", "--release", "--example", "render", "--", "--splits", "test"]
        subprocess.run([*example, corpora / "dcml", dcml["dcml-midi"]], check=True)
    for notes, audio in (preludes.values(), dcml.values()):
        if not audio.exists():
            synthesise(notes, audio)

    table(
        ["method", "MIDI", "weighted", "audio", "weighted"], rows(preludes, ["auto", "open", *METHODS[1:]], of_pieces)
    )
    header = [cell for medium in ("MIDI", "audio") for cell in (medium, "weighted", "segmentation")]
    table(["method", *header], rows(dcml, [method for method in METHODS if "first" not in method], of_time, "--local"))
    chromas = [f"{kind}{compression}" for compression in ("", " --compression 100") for kind in ("stft", "cqt", "cens")]
    crossed = (
        [f"`{chroma}`"]
        + [
            str(score(preludes["preludes-audio"], "--method", method, "--chroma", *chroma.split())["correct"])
            for method in TEMPLATES
        ]
        for chroma in chromas
    )
    table(["chroma", *(f"`{method}`" for method in TEMPLATES)], crossed)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
