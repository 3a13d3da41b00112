"""Writes the mean of two networks' weights, where the second was trained on from the first.

Usage: python models/mean.py FIRST.json SECOND.json > MEAN.json

The mean keeps most of what the second has learnt, and drifts half as far on everything else. It has the second's card.
"""

import base64
import json
import struct
import sys
from pathlib import Path


def values(packed: str) -> tuple[float, ...]:
    data = base64.b64decode(packed)
    return struct.unpack(f"<{len(data) // 2}e", data)


def main() -> None:
    first, second = (json.loads(Path(name).read_text()) for name in sys.argv[1:])
    for name, matrix in second["weights"].items():
        pairs = zip(values(first["weights"][name]["values"]), values(matrix["values"]), strict=True)
        means = [(one + other) / 2 for one, other in pairs]
        matrix["values"] = base64.b64encode(struct.pack(f"<{len(means)}e", *means)).decode()
    second["card"]["command"] += ", and then the mean of its weights and those that it started from"
    second["card"]["validation"] = None
    print(json.dumps(second, indent=2, ensure_ascii=False))


if __name__ == "__main__":
    main()
