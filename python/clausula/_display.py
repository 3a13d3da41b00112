"""Results as DataFrames, and as HTML for notebooks."""

import html
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas

# A column keeps its type where all its cells are empty, so that the frames of any pieces can be joined.
TYPES = {
    **dict.fromkeys(["start_quarter", "end_quarter", "start_sec", "end_sec", "beat", "confidence"], "float64"),
    **dict.fromkeys(["file", "chord", "key", "roman", "symbol", "mode", "camelot"], "string"),
    **dict.fromkeys(["numeral", "degree", "quality", "pedal", "cadence", "pivot"], "string"),
    **dict.fromkeys(["measure", "inversion"], "Int64"),
    "pinned": "bool",
}


def dataframe(rows: Sequence[Mapping[str, Any]], columns: list[str] | None = None) -> "pandas.DataFrame":
    """With `columns`, it has those, each of its usual type."""
    try:
        import pandas
    except ImportError as error:
        raise ImportError("a DataFrame needs pandas: pip install pandas") from error
    frame = pandas.DataFrame(list(rows), columns=columns)
    return frame.astype({name: TYPES[name] for name in columns}) if columns else frame


def framed(page: str) -> str:
    """A whole page, kept apart from the notebook's own."""
    return (
        f'<iframe title="Analysis" sandbox="allow-scripts allow-downloads" srcdoc="{html.escape(page)}" '
        'style="width: 100%; height: 42rem; border: 1px solid #8886; border-radius: 6px"></iframe>'
    )


def timeline(heading: str, spans: Iterable[tuple[str, float]]) -> str:
    """A heading, over a strip with a block for each name, as wide as its seconds."""
    hues: dict[str, int] = {}
    blocks = (
        f'<span title="{html.escape(name)}" style="flex: {seconds:.3f} 0 0; min-width: 0; overflow: hidden; '
        f"white-space: nowrap; text-indent: 3px; color: #111; background: "
        f'hsl({hues.setdefault(name, (210 + 137 * len(hues)) % 360)} 55% 82%)">{html.escape(name)}</span>'
        for name, seconds in spans
    )
    return f'<p><b>{html.escape(heading)}</b></p><div style="display: flex; gap: 1px">{"".join(blocks)}</div>'


def table(rows: Iterable[tuple[str, str]]) -> str:
    cells = (f"<tr><th>{html.escape(name)}</th><td>{html.escape(value)}</td></tr>" for name, value in rows)
    return f"<table>{''.join(cells)}</table>"
