"""The main job: keys, chords and Roman numerals over time."""

import functools
import json
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Unpack

from clausula import _display, _native, _sources
from clausula._errors import OptionError, warn
from clausula._model import Model, as_model
from clausula._options import PathLike, keywords
from clausula._rows import Note, PhraseEnd

if TYPE_CHECKING:
    import pandas

Show = Literal["symbols", "numerals", "both"]


class ChartOptions(TypedDict, total=False):
    """How a chart is written: so many semitones higher, for a capo at a fret, and in which notation."""

    transpose: int
    capo: int
    notation: Literal["symbols", "nashville", "roman", "german"]


@dataclass(frozen=True)
class RunnerUp:
    """A chord that a stretch may have instead, in root position, with the probability that it is right."""

    chord: str
    confidence: float


@dataclass(frozen=True)
class Stretch:
    """A stretch of time with one chord, inversion and key. Music without bars has no measure or beat."""

    start_quarter: float | None
    end_quarter: float | None
    start_sec: float
    end_sec: float
    measure: int | None
    beat: float | None
    chord: str
    """In Harte syntax: `G:7/3`, or `N` for no chord."""
    key: str
    roman: str | None
    confidence: float | None
    """The probability that root and quality are right. The perceptrons give none."""
    symbol: str
    """As on a lead sheet, over the bass that sounds: `G7/B`."""
    runners_up: tuple[RunnerUp, ...]
    numeral: str | None = None
    """As a textbook prints it: `V65/V`, `Vsus4`, `IVmaj7`. `roman` is the same in RomanText."""
    degree: str | None = None
    """The numeral's root, and any chord that it is applied to: `5/5`."""
    quality: str | None = None
    inversion: int | None = None
    mode: str | None = None
    """`major`, `minor`, `dorian`, `phrygian`, `lydian`, `mixolydian` or `blues`."""
    pedal: str | None = None
    """The note of a pedal point under the chord."""
    cadence: str | None = None
    """`PAC`, `IAC`, `HC`, `DC`, `EC` or `PC`, at the chord of arrival."""
    pivot: str | None = None
    """A pivot chord's reading in the key that is left: `C major: vi`."""
    pinned: bool = False
    """Whether its chord or its key is from the user's labels."""


class Analysis:
    """The harmony of one piece, as `analyze` gives it. It is a sequence of stretches, and can be pickled."""

    __module__ = "clausula"
    mode: str | None = None
    labelled_by: str | None = None
    cadences: tuple[PhraseEnd, ...] = ()
    """The end of each phrase, with any cadence."""
    _labels: str | None = None

    def __init__(self, source: _sources.Source, options: tuple[str, str], model: Model, labels: str | None) -> None:
        self._source, self._options, self._labels = source, options, labels
        self._found: _native.Analysis | None = None
        self.model: Model = model
        piece = json.loads(self._result.piece())
        self.file: str = piece["file"]
        self.key: str = piece["key"]
        self.mode = piece["mode"]
        self.labelled_by = piece["labelled_by"]
        self.grid: Literal["kept", "shifted", "replaced", "none"] = piece["grid"]
        self.time_signature: str | None = piece["time_signature"]
        self.warnings: tuple[str, ...] = tuple(piece["warnings"])
        self.stretches: tuple[Stretch, ...] = tuple(
            Stretch(**{**row, "runners_up": tuple(RunnerUp(**other) for other in row["runners_up"])})
            for row in piece["stretches"]
        )
        self.cadences = tuple(PhraseEnd(**row) for row in piece["cadences"])

    @functools.cached_property
    def notes(self) -> tuple[Note, ...]:
        """Every note that was analysed, with its role."""
        return tuple(Note(**row) for row in json.loads(self._result.notes())["notes"])

    @property
    def _result(self) -> _native.Analysis:
        """One that was unpickled is analysed again when it is first written."""
        if self._found is None:
            music, name = self._source.music, self._source.name
            self._found = _native.Analysis(music, name, *self._options, self.model._native, self._labels)
        return self._found

    def to_dataframe(self) -> "pandas.DataFrame":
        """A row for each stretch, with the columns of the command's CSV."""
        columns = ["file", *(field.name for field in fields(Stretch) if field.name != "runners_up")]
        return _display.dataframe([{"file": self.file, **vars(stretch)} for stretch in self.stretches], columns)

    def to_bytes(
        self, format: str, *, chord_track: bool = False, show: Show | None = None, **chart: Unpack[ChartOptions]
    ) -> bytes:
        """The file that `clausula analyze --format FORMAT` writes.

        The formats are table, csv, json, html, chart, lab, jams, rntxt, dcml, midi, musicxml, mxl and kern. In
        MusicXML, `show` chooses the labels. `transpose`, `capo` and `notation` are for chart and html.
        """
        if unknown := chart.keys() - ChartOptions.__optional_keys__:
            raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
        contents, warnings = self._result.render(format, chord_track, show, keywords(**chart), self.model._file)
        warn(warnings)
        return contents

    def to_text(self, format: str = "table", **chart: Unpack[ChartOptions]) -> str:
        """The same as text, for any format but midi, musicxml and mxl."""
        if format.lower() in ("midi", "mid", "musicxml", "xml", "mxl"):
            raise OptionError(f"{format} has an encoding of its own; use to_bytes or write")
        return self.to_bytes(format, **chart).decode()

    def write(
        self,
        path: PathLike,
        format: str | None = None,
        *,
        chord_track: bool = False,
        show: Show | None = None,
        force: bool = False,
        **chart: Unpack[ChartOptions],
    ) -> None:
        """Writes a file, by default in the format of its extension. The music and its labels are never replaced.

        Unless `force` is set, other music and read-only files are refused, and any other file in the way is kept
        under another name, with a warning.
        """
        name = os.fspath(path)
        format = format or os.path.splitext(name)[1][1:]
        os.stat(os.path.dirname(name) or ".")
        inputs = [path for path in (self._source.path, self._labels) if path]
        contents = self.to_bytes(format, chord_track=chord_track, show=show, **chart)
        kept = _native.Analysis.save(name, format, contents, inputs, force)
        warn([kept] if kept else [])

    def __len__(self) -> int:
        return len(self.stretches)

    def __getitem__(self, index: int) -> Stretch:
        return self.stretches[index]

    def __iter__(self) -> Iterator[Stretch]:
        return iter(self.stretches)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Analysis) and (self.key, self.stretches) == (other.key, other.stretches)

    def __hash__(self) -> int:
        return hash((self.key, self.stretches))

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_found": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        # An earlier release pickled its options as flags.
        if isinstance(flags := state["_options"], list):
            given = {name[2:].replace("-", "_"): text for name, _, text in (flag.partition("=") for flag in flags)}
            keep_all, tempo = given.pop("keep_all", None) is not None, given.pop("tempo", None)
            parts = keywords(tracks=given.pop("tracks", None), channels=given.pop("channels", None), keep_all=keep_all)
            self._options = keywords(**given, tempo=tempo and float(tempo)), parts

    def __repr__(self) -> str:
        return f"<clausula.Analysis of {self.file}: {self.key}, {len(self)} stretches>"

    def __str__(self) -> str:
        return self.to_text()

    def _repr_html_(self) -> str:
        return _display.framed(self.to_text("html"))


def analyze(
    source: object,
    *,
    model: Model | PathLike = "auto",
    labels: PathLike | None = None,
    key: str | None = None,
    per: Literal["beat", "bar", "change"] | None = None,
    vocabulary: Literal["majmin", "sevenths", "full"] | None = None,
    decoder: Literal["viterbi", "carpediem"] | None = None,
    meter: Literal["auto", "file", "estimate", "none"] | None = None,
    time_signature: str | None = None,
    tempo: float | None = None,
    tracks: Iterable[int] | None = None,
    channels: Iterable[int] | None = None,
    keep_all: bool = False,
    unit: _sources.Unit | None = None,
) -> Analysis:
    """Finds the keys, chords and Roman numerals of one piece.

    `source` is a path, the bytes of a MIDI file or a score, an open file, a pretty_midi, mido, symusic or music21
    object, or a note array. That has a row for each note: start, end, MIDI pitch and, if you like, velocity. Its times
    are in seconds, unless `unit` or its columns' names say quarters. `labels` is a file of chords and keys
    to hold, or a folder of such files. The other options are those of the command.
    """
    music = _sources.read(source, unit, time_signature)
    options = keywords(
        key=key,
        per=per,
        vocabulary=vocabulary,
        decoder=decoder,
        meter=meter,
        time_signature=time_signature,
        tempo=tempo,
    )
    parts = keywords(tracks=tracks, channels=channels, keep_all=keep_all)
    analysis = Analysis(music, (options, parts), as_model(model), None if labels is None else os.path.abspath(labels))
    warn(f"{analysis.file}: {warning}" for warning in analysis.warnings)
    return analysis
