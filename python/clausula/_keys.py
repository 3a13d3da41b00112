"""Finding keys, in notes or in a recording."""

import json
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Literal, TypeAlias, TypedDict, Unpack

from clausula import _display, _native, _sources
from clausula._errors import warn
from clausula._model import Model, as_model
from clausula._options import PathLike, keywords

if TYPE_CHECKING:
    import pandas

Method: TypeAlias = Literal["auto", "hmm", "binary", "profile", "harmonic", "learnt", "gaussian", "sections"]


class MethodOptions(TypedDict, total=False):
    """The options of `clausula key` that belong to a method."""

    alpha: float
    profile: PathLike
    major_profile: PathLike
    minor_profile: PathLike
    summary: Literal["closest", "frequent"]
    rule: Literal["scale", "tonic"]
    window: float
    first: float
    modes: Literal["majmin", "all"]
    chroma: Literal["stft", "cqt", "cens"]
    compression: float
    tuning: float
    decoder: Literal["viterbi", "carpediem"]


@dataclass(frozen=True)
class KeyRegion:
    """A stretch of time in one key. A recording has no quarters, measure or beat."""

    start_quarter: float | None
    end_quarter: float | None
    start_sec: float
    end_sec: float
    key: str
    confidence: float | None
    measure: int | None
    beat: float | None
    mode: str | None
    camelot: str | None = None


@dataclass(frozen=True, repr=False)
class Keys:
    """A piece's key and its key regions. A key is like `F# minor`, or `X` for silence and noise."""

    file: str
    key: str
    confidence: float | None
    mode: str | None
    regions: tuple[KeyRegion, ...]
    warnings: tuple[str, ...]
    camelot: str | None = None

    def to_dataframe(self) -> "pandas.DataFrame":
        """A row for each region, with the columns of `clausula key --local --format csv`."""
        columns = ["file", *(field.name for field in fields(KeyRegion))]
        return _display.dataframe([{"file": self.file, **vars(region)} for region in self.regions], columns)

    def __repr__(self) -> str:
        return f"<clausula.Keys of {self.file}: {self.key}, {len(self.regions)} regions>"

    def _repr_html_(self) -> str:
        spans = [(region.key, region.end_sec - region.start_sec) for region in self.regions]
        return _display.timeline(f"{self.file}: {self.key}", spans)


def method_keywords(method: Method | None, options: MethodOptions) -> str:
    if unknown := options.keys() - MethodOptions.__optional_keys__:
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    return keywords(method=method, **options)


def find_key(
    source: object,
    *,
    method: Method | None = None,
    model: Model | PathLike | None = None,
    unit: _sources.Unit | None = None,
    **options: Unpack[MethodOptions],
) -> Keys:
    """Finds one piece's key and its key regions.

    `source` is whatever `analyze` takes, or a recording or a table of chroma, as a path or as bytes. The method is by
    default `auto`, or the one that `model` or an option belongs to.
    """
    music: str | bytes | _sources.Notes
    # A recording may be long, so a file is read a little at a time.
    if (path := _sources.path_of(source)) is not None and unit is None:
        open(path, "rb").close()
        name, music = _sources.readable(path), path
    else:
        found = _sources.read(source, unit, None)
        name, music = found.name, found.music
    native = None if model is None else as_model(model)._native
    piece = json.loads(_native.find_keys(music, name, method_keywords(method, options), native))
    warn(f"{name}: {warning}" for warning in piece["warnings"])
    regions = tuple(KeyRegion(**row) for row in piece["regions"])
    confidence, warnings = piece.get("confidence"), tuple(piece["warnings"])
    return Keys(name, piece["key"], confidence, piece["mode"], regions, warnings, piece["camelot"])
