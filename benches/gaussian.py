"""Cross-validates the Gaussian key HMM beside its naive baseline, over numbers of states and sizes of training set.

Usage: python benches/gaussian.py target/release/clausula CORPUS...

Each cell is the accuracy in ten folds of the corpora's training splits. "The paper's" setting is told the mode, and
hears the first 20 seconds.
"""

import json
import subprocess
import sys

SETTINGS = {"the paper's": ["--given-mode", "--first", "20"], "mode found, whole piece": []}
VARIANTS = [f"--states {count}" for count in (1, 2, 4, 8)] + [f"--training-size {size}" for size in (20, 100, 500)]


def main(binary: str, *corpora: str) -> None:
    call = [binary, "eval", "key", *corpora, "--split", "train", "--method", "gaussian", "--folds", "10", "--quiet"]
    print("| training | " + " | ".join(SETTINGS) + " |\n" + "|---" * (1 + len(SETTINGS)) + "|")
    for variant in VARIANTS:
        runs = ([*call, *variant.split(), *setting, "--format", "json"] for setting in SETTINGS.values())
        scores = [json.loads(subprocess.run(run, check=True, stdout=subprocess.PIPE).stdout) for run in runs]
        print(f"| `{variant}` | " + " | ".join(f"{100 * one['accuracy']:.1f}" for one in scores) + " |", flush=True)
    print("| naive baseline | " + " | ".join(f"{100 * one['baseline']['accuracy']:.1f}" for one in scores) + " |")


if __name__ == "__main__":
    main(*sys.argv[1:])
