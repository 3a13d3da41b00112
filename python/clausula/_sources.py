"""Whatever holds music, as a file's bytes or as plain notes. No other library is imported unless it is in use."""

import io
import math
import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from clausula._errors import InputError, OptionError

Unit: TypeAlias = Literal["seconds", "quarters"]
Notes: TypeAlias = tuple[list[tuple[int, int, int, int]], tuple[int, int]]

# Plain notes go at 120 quarters a minute.
TICKS: dict[Unit, int] = {"quarters": 20160, "seconds": 2 * 20160}
# One more than the largest file that is read.
MOST_BYTES = (512 << 20) + 1
# Far past the limit of 1000 hours, which is checked later.
LATEST = 1e9
# The names of a start, of an end and of a duration, with the unit that they imply.
TIMES: list[tuple[str, str, str, Unit | None]] = [
    ("start_quarter", "end_quarter", "duration_quarter", "quarters"),
    ("onset_quarter", "offset_quarter", "duration_quarter", "quarters"),
    ("start_sec", "end_sec", "duration_sec", "seconds"),
    ("onset_sec", "offset_sec", "duration_sec", "seconds"),
    ("start", "end", "duration", None),
    ("onset", "offset", "duration", None),
    ("time", "end", "duration", None),
]


@dataclass(frozen=True)
class Source:
    """`name` is for results and messages, and `path` is the file that it came from."""

    name: str
    music: bytes | Notes
    path: str | None = None


def path_of(source: object) -> str | None:
    return os.fsdecode(source) if isinstance(source, str | os.PathLike) else None


def readable(name: str) -> str:
    """A name that is not UTF-8 has characters that no text can hold."""
    return re.sub("[\ud800-\udfff]", "\ufffd", name)


def read(source: Any, unit: Unit | None, time_signature: str | None) -> Source:
    if (path := path_of(source)) is not None:
        with open(path, "rb") as file:
            found = Source(readable(path), _limited(file), os.path.abspath(path))
    elif (contents := _contents(source)) is not None:
        found = Source(f"<{type(source).__name__}>", contents)
    else:
        return Source("<notes>", (_notes(source, unit), _signature(time_signature)))
    if unit is not None:
        raise OptionError("unit is for a note array")
    return found


def _limited(file: Any) -> bytes:
    blocks, size = [], 0
    while size < MOST_BYTES and (block := file.read(1 << 20)):
        blocks.append(block if isinstance(block, bytes) else block.encode())
        size += len(block)
    return b"".join(blocks)


def _contents(source: Any) -> bytes | None:
    libraries = {kind.__module__.partition(".")[0] for kind in type(source).__mro__}
    written = io.BytesIO()
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source)
    if "pretty_midi" in libraries and hasattr(source, "instruments"):
        source.write(written)
    elif "mido" in libraries and hasattr(source, "tracks"):
        source.save(file=written)
    elif "symusic" in libraries and hasattr(source, "dumps_midi"):
        written.write(source.dumps_midi())
    elif "music21" in libraries:
        from music21.musicxml.m21ToXml import GeneralObjectExporter

        written.write(GeneralObjectExporter(source).parse())
    elif isinstance(source, io.TextIOWrapper):
        return _limited(source.buffer)
    elif hasattr(source, "read"):
        return _limited(source)
    else:
        return None
    return written.getvalue()


def _signature(text: str | None) -> tuple[int, int]:
    """A wrong one is refused with the other options."""
    match = re.fullmatch(r"\s*(\d{1,2})\s*/\s*(\d{1,2})\s*", str(text))
    return (int(match[1]), int(match[2])) if match else (4, 4)


def _columns(source: Any) -> dict[str, Any] | None:
    """Those of a structured array, a DataFrame or a dict, by their names in lower case."""
    names = getattr(getattr(source, "dtype", None), "names", None) or (source.keys() if hasattr(source, "keys") else [])
    return {name.lower(): source[name] for name in names if isinstance(name, str)} or None


def _named_rows(columns: dict[str, Any], unit: Unit | None) -> tuple[Iterable[Sequence[Any]], Unit | None]:
    for start, end, duration, implied in TIMES:
        has_columns = start in columns and "pitch" in columns and (end in columns or duration in columns)
        if has_columns and (unit is None or implied in (unit, None)):
            starts = columns[start]
            ends = columns[end] if end in columns else map(sum, zip(starts, columns[duration], strict=True))
            more = [columns["velocity"]] if "velocity" in columns else []
            return zip(starts, ends, columns["pitch"], *more, strict=True), implied or unit
    raise InputError(f"notes need the columns start, end (or duration) and pitch; these have {', '.join(columns)}")


def _notes(source: Any, unit: Unit | None) -> list[tuple[int, int, int, int]]:
    if unit is not None and unit not in TICKS:
        raise OptionError(f'unit is "seconds" or "quarters", not {unit!r}')
    if not isinstance(source, Iterable):
        raise TypeError(f"cannot take music from {type(source).__name__}; give a path, bytes, notes or a score")
    columns = _columns(source)
    rows, unit = _named_rows(columns, unit) if columns else (getattr(source, "values", source), unit)
    notes = [_note(row, number) for number, row in enumerate(rows, 1)]
    ticks, first = TICKS[unit or "seconds"], min((note[0] for note in notes), default=0)
    if first < 0:
        raise InputError(f"a note starts at {first:g}; add whole bars to the times, so that none is below 0")
    return [(round(start * ticks), round(end * ticks), pitch, velocity) for start, end, pitch, velocity in notes]


def _note(row: Any, number: int) -> tuple[float, float, int, int]:
    shape = "a note is start, end, MIDI pitch and, if you like, velocity"
    if path_of(row) is not None:
        raise TypeError("give one piece at a time, and not a list of paths")
    try:
        start, end, pitch, *more = map(float, row)
        (velocity,) = more or [64.0]
    except (TypeError, ValueError):
        raise InputError(f"note {number}: {shape}") from None
    if not (math.isfinite(start) and start <= end < LATEST):
        raise InputError(f"note {number}: it cannot start at {start:g} and end at {end:g}; {shape}")
    if not (pitch.is_integer() and 0 <= pitch <= 127 and 0 <= velocity <= 127):
        raise InputError(f"note {number}: {pitch:g} and {velocity:g} are not a pitch and a velocity; {shape}")
    return start, end, int(pitch), round(velocity)
