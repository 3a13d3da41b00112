"""Analyses a folder of music on a Dask cluster, and writes a row for each chord to Parquet.

    python dask_parquet.py MUSIC OUT [SCHEDULER]

Without a scheduler's address, it starts a cluster on this machine. Every worker needs clausula, and must see both
folders. A file that fails gets one row, with the cause in the column `error`.
"""

import sys
from pathlib import Path

import dask.dataframe
import pandas
from dask.distributed import Client, LocalCluster

import clausula

EXTENSIONS = {".mid", ".midi", ".kar", ".musicxml", ".mxl", ".mscz", ".mscx", ".krn"}
FILES_IN_A_PART = 100
COLUMNS = {
    **dict.fromkeys(["file", "chord", "key", "roman", "error"], "string"),
    **dict.fromkeys(["start_sec", "end_sec", "beat", "confidence"], "float64"),
    "measure": "Int64",
}


def analyse(path: Path) -> pandas.DataFrame:
    try:
        rows = clausula.analyze(path).to_dataframe()
    except (clausula.Error, OSError) as error:
        rows = pandas.DataFrame({"file": [str(path)], "error": [str(error)]})
    return rows.reindex(columns=list(COLUMNS)).astype(COLUMNS)


def analyse_all(paths: list[Path]) -> pandas.DataFrame:
    return pandas.concat(map(analyse, paths), ignore_index=True)


def main(music: str, out: str, scheduler: str | None = None) -> None:
    paths = sorted(path for path in Path(music).resolve().rglob("*") if path.suffix.lower() in EXTENSIONS)
    if not paths:
        sys.exit(f"{music}: no MIDI files or scores")
    with Client(scheduler or LocalCluster(dashboard_address=None)) as client:
        size = min(FILES_IN_A_PART, -(-len(paths) // max(sum(client.nthreads().values()), 1)))
        parts = [paths[first : first + size] for first in range(0, len(paths), size)]
        empty = pandas.DataFrame(columns=list(COLUMNS)).astype(COLUMNS)
        dask.dataframe.from_map(analyse_all, parts, meta=empty).to_parquet(Path(out).resolve(), write_index=False)


if __name__ == "__main__":
    main(*sys.argv[1:])
