"""Runs the measures that are named, or all, and prints a table in Markdown."""

import sys
import tempfile
from pathlib import Path

from . import own, peers
from .timing import Row

ALL = [
    *(peers.midly, peers.music21_keys, peers.music21_numerals, peers.loading, peers.hmmlearn, peers.crfsuite),
    *(peers.chroma, own.decoders, own.threads, own.start, own.notes, own.files),
]
MEASURES = {measure.__name__: measure for measure in ALL}

if unknown := set(sys.argv[1:]) - set(MEASURES):
    sys.exit(f"there is no measure {min(unknown)}; use {', '.join(MEASURES)}")
print(Row("measure", "time", "against", "result", "target"), "|---" * 5 + "|", sep="\n")
for name in sys.argv[1:] or MEASURES:
    with tempfile.TemporaryDirectory() as scratch:
        for row in MEASURES[name](Path(scratch)):
            print(row, flush=True)
