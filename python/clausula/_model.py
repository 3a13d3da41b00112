"""Models of chords and of keys."""

import functools
import json
import os
from typing import Any, Self

from clausula import _native
from clausula._errors import warn
from clausula._options import PathLike


class Model:
    """A trained model of chords or of keys. It can be pickled, and shared between threads.

    `Model("breve")` is a built-in one, and `Model("mine.json")` reads a file that `save` or `clausula train` wrote.
    """

    __module__ = "clausula"

    def __init__(self, name: PathLike = "auto") -> None:
        path = os.fspath(name)
        if os.path.dirname(path) or os.path.splitext(path)[1]:
            os.stat(path)
        self._native = _native.Model.load(path)
        self._file = os.path.basename(path)

    @classmethod
    def _of(cls, native: _native.Model, file: str = "") -> Self:
        model = cls.__new__(cls)
        model._native, model._file = native, file
        return model

    @functools.cached_property
    def _bytes(self) -> bytes:
        return self._native.to_bytes()

    @property
    def kind(self) -> str:
        """`flagship`, `breve-plus` or `breve` for chords; `learnt`, `gaussian`, `sections` or `audio` for keys."""
        return str(json.loads(self._bytes)["kind"])

    @property
    def card(self) -> dict[str, Any]:
        """What it learnt from and how, with the credit and the licences of that data."""
        return dict(json.loads(self._bytes)["card"])

    def save(self, path: PathLike, *, force: bool = False) -> None:
        """Writes a model file, whole or not at all. Unless `force` is set, a file in the way gets another name."""
        kept = self._native.save(os.fspath(path), force)
        warn([kept] if kept else [])

    def __getstate__(self) -> tuple[bytes, str | None, bool, str]:
        return self._bytes, self._native.name, self._native.is_of_keys, self._file

    def __setstate__(self, state: tuple[bytes, str | None, bool, str]) -> None:
        self._native, self._file = _native.Model.from_bytes(*state[:3]), state[3]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self._bytes == other._bytes

    def __hash__(self) -> int:
        return hash(self._bytes)

    def __repr__(self) -> str:
        return f"<clausula.Model: {self._file or 'trained'}, {self.kind}>"


def as_model(model: Model | PathLike) -> Model:
    return model if isinstance(model, Model) else Model(model)
