"""What each part of the `books` recipe is worth: short trainings of equal length, scored on real lines.

    python tools/crnn_ablation.py OUT FOLDER...

Each FOLDER is scanned lines with their text. Models are kept in OUT, so a second call only scores them.
"""

import argparse
from pathlib import Path
from typing import Any

import bench
from baselines.crnn.stream import Stream
from baselines.crnn.training import train
from datagen import read_recipe

BOOKS: dict[str, Any] = read_recipe("books") | {"line_words": [2, 4]}


def without(*names: str) -> dict[str, Any]:
    return {"effects": [effect for effect in BOOKS["effects"] if effect["name"] not in names]}


CHANGES: dict[str, dict[str, Any]] = {
    "books": {},
    "no-effects": {"effects": []},
    "five-fonts": {"fonts": "all"},
    "no-marks": {"marks": "strip"},
    # The reshaper can't place marks, nor stretch every font, so this is to be compared with no-marks.
    "no-marks-reshaper": {"marks": "strip", "shaper": "auto", "kashidas": 0},
    "no-geometry": without("stretch", "shear", "rotation", "elastic"),
    "no-ink": without("ink_spread", "erosion", "broken_strokes", "binarise"),
    "no-dirt": without("neighbours", "speckle"),
    "no-optics": without("blur", "paper", "gaussian_noise"),
    "another-seed": {"seed": 1},
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("out", type=Path)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--steps", type=int, default=400)
    parser.add_argument("--only", nargs="+", choices=CHANGES, default=CHANGES)
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    print("| Run |", *(f"{folder.name} |" for folder in options.folders), "Mean |")
    print("|---" * (len(options.folders) + 2) + "|")
    for name in options.only:
        model = options.out / f"{name}-{options.steps}.npz"
        if not model.exists():
            stream = Stream(BOOKS | CHANGES[name])
            context = bench.Context(seed=stream.recipe.seed)
            train(stream, None, stream.manifest(), options.steps, 3e-3, context).save(model)
        entrant = bench.Entrant("crnn", model=model)
        rates = [bench.run(entrant, folder, results=None)["metrics"]["cer"] for folder in options.folders]
        print(f"| {name} |", *(f"{rate:.1%} |" for rate in (*rates, sum(rates) / len(rates))), flush=True)


if __name__ == "__main__":
    main()
