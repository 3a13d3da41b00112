"""Keyword arguments as JSON, from which Rust fills its option structs."""

import json
import math
import numbers
import os
from collections.abc import Iterable
from typing import TypeAlias

PathLike: TypeAlias = str | os.PathLike[str]


def keywords(**options: object) -> str:
    """`None` and `False` leave an option out."""
    given = {name: value for name, value in options.items() if value is not None and value is not False}
    return json.dumps({name: _plain(value) for name, value in given.items()})


def _plain(value: object) -> object:
    """NumPy's numbers, paths, ranges and music21's keys become what JSON has."""
    if isinstance(value, bool | str):
        return value
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real) and math.isfinite(value):
        return float(value)
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    return [_plain(item) for item in value] if isinstance(value, Iterable) else str(value)
