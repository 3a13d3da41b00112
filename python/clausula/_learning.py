"""Training models, and scoring them against a corpus.

A corpus is a folder or a table in any layout that the command reads, or the name of a fetched one.
"""

import json
import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict, Unpack

from clausula import _display, _native
from clausula._errors import OptionError, warn
from clausula._keys import Method, MethodOptions, method_keywords
from clausula._model import Model, as_model
from clausula._options import PathLike, keywords

if TYPE_CHECKING:
    import pandas

Corpora: TypeAlias = PathLike | Iterable[PathLike]
# The shares that a notebook shows, where a report has them.
HEADLINES = ("accuracy", "weighted_score", "key", "root", "chord", "full", "numeral")


class Training(TypedDict):
    corpora: list[str]
    epochs: int | None
    seed: int
    credit: list[str]
    checkpoint: str | None
    jobs: int


@dataclass(frozen=True, repr=False)
class Evaluation:
    """How a model agrees with a corpus's labels."""

    accuracy: float
    """From 0 to 1: of chords (root and quality), or of keys."""
    report: dict[str, Any]
    """Every field of `clausula eval --format json`."""
    warnings: tuple[str, ...]
    """Pieces that could not be read, and anything that makes the figure unfair."""

    def to_dataframe(self) -> "pandas.DataFrame":
        """A row for each piece."""
        return _display.dataframe(self.report["pieces"])

    def _headlines(self) -> list[tuple[str, str]]:
        return [(name, f"{self.report[name]:.1%}") for name in HEADLINES if self.report.get(name) is not None]

    def __repr__(self) -> str:
        return f"<clausula.Evaluation: {', '.join(map(' '.join, self._headlines()))}>"

    def _repr_html_(self) -> str:
        return _display.table([("pieces", str(len(self.report["pieces"]))), *self._headlines()])


def _paths(corpora: Corpora) -> list[str]:
    paths = [os.fspath(corpora)] if isinstance(corpora, str | os.PathLike) else [os.fspath(one) for one in corpora]
    if not paths:
        raise OptionError("give at least one corpus")
    for path in filter(os.path.dirname, paths):
        os.stat(path)
    return paths


def _count(name: str, number: int, least: int) -> int:
    if not least <= number < 1 << 32:
        raise OptionError(f"{name} must be a whole number from {least} up, not {number}")
    return number


def _threads(jobs: int | None) -> int:
    return 0 if jobs is None else _count("jobs", jobs, 1)


def _training(
    corpora: Corpora, epochs: int | None, seed: int, credit: str | None, checkpoint: PathLike | None, jobs: int | None
) -> Training:
    return Training(
        corpora=_paths(corpora),
        epochs=None if epochs is None else _count("epochs", epochs, 1),
        seed=_count("seed", seed, 0),
        credit=[credit] if credit else [],
        checkpoint=None if checkpoint is None else os.fspath(checkpoint),
        jobs=_threads(jobs),
    )


def _evaluation(text: str, warnings: list[str]) -> Evaluation:
    report = json.loads(text)
    return Evaluation(report["accuracy"], report, tuple(warnings))


def train_chords(
    corpus: Corpora,
    *,
    kind: Literal["flagship", "breve-plus", "breve"] | None = None,
    init: Model | PathLike | None = None,
    epochs: int | None = None,
    seed: int = 0,
    credit: str | None = None,
    checkpoint: PathLike | None = None,
    jobs: int | None = None,
) -> Model:
    """Learns a chord model, as `clausula train chords` does. For a small corpus, give `init="auto"`."""
    start = None if init is None else as_model(init)._native
    model, warnings = _native.train_chords(_training(corpus, epochs, seed, credit, checkpoint, jobs), kind, start)
    warn(warnings)
    return Model._of(model)


def train_key(
    corpus: Corpora,
    *,
    method: Literal["auto", "learnt", "gaussian", "sections"] | None = None,
    init: Model | PathLike | None = None,
    epochs: int | None = None,
    seed: int = 0,
    credit: str | None = None,
    checkpoint: PathLike | None = None,
    jobs: int | None = None,
) -> Model:
    """Learns a key model, as `clausula train key` does. `auto`, the default, learns from recordings only."""
    start = None if init is None else as_model(init)._native
    model, warnings = _native.train_keys(_training(corpus, epochs, seed, credit, checkpoint, jobs), method, start)
    warn(warnings)
    return Model._of(model)


def evaluate_chords(
    corpus: Corpora,
    *,
    model: Model | PathLike = "auto",
    split: str | None = None,
    per: Literal["beat", "bar"] | None = None,
    vocabulary: Literal["majmin", "sevenths", "full"] | None = None,
    meter: Literal["auto", "file", "estimate", "none"] | None = None,
    jobs: int | None = None,
) -> Evaluation:
    """Scores a chord model, as `clausula eval chords` does."""
    options = keywords(per=per, vocabulary=vocabulary, meter=meter)
    text, warnings = _native.evaluate_chords(_paths(corpus), split, options, as_model(model)._native, _threads(jobs))
    warn(warnings)
    return _evaluation(text, warnings)


def evaluate_key(
    corpus: Corpora,
    *,
    method: Method | None = None,
    model: Model | PathLike | None = None,
    split: str | None = None,
    local: bool = False,
    jobs: int | None = None,
    **options: Unpack[MethodOptions],
) -> Evaluation:
    """Scores a key method, as `clausula eval key` does: for whole pieces or, with `local`, over time."""
    native, own = None if model is None else as_model(model)._native, method_keywords(method, options)
    text, warnings = _native.evaluate_keys(_paths(corpus), split, own, native, local, _threads(jobs))
    warn(warnings)
    return _evaluation(text, warnings)
