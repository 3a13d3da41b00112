"""Our scores for keys are mir_eval's."""

import shutil

import mir_eval
from test_notation import ROOTS


def test_the_weighted_score_of_every_relation(clausula, examples, tmp_path):
    lines = []
    for source in ("bwv269.mid", "bwv26-6.mid"):
        for name in (f"{tonic} {mode}" for tonic in ROOTS for mode in ("major", "minor")):
            shutil.copy(examples / source, tmp_path / f"{len(lines)}.mid")
            lines.append(f"{len(lines)}.mid,{name}\n")
    (tmp_path / "keys.csv").write_text("".join(lines))
    rows = clausula("eval", "key", tmp_path)
    assert len(rows) == 48
    for row in rows:
        assert float(row["score"]) == mir_eval.key.weighted_score(row["reference"], row["found"]), row
