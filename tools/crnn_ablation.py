"""Measure what each part of a recipe is worth, on real lines.

    python tools/crnn_ablation.py OUT FOLDER... --recipe print --size medium --marks

It trains once for each part, without it, for the same number of steps.
Each FOLDER is images of lines with their .gt.txt files. Those named persian and urdu, or persian-NAME and so
on, are read in that language, with Persian letters folded, and those named vocalised with marks.
With --own-lines, a run without a part also reads held-out lines of that part, as does the whole recipe's run.
Checkpoints, models and scores are kept in OUT, so the same command goes on where it stopped.
"""

import argparse
import hashlib
import json
import logging
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from rapidfuzz.distance import Levenshtein

import bench
from baselines.crnn import Crnn
from baselines.crnn.labels import readable_text
from baselines.crnn.model import CrnnModel
from baselines.crnn.plan import TrainingPlan
from baselines.crnn.shape import SIZES
from baselines.crnn.stream import TrainingStream
from baselines.shared.network.recipes import describe_recipe
from bench.metrics.scoring import normalise
from datagen import InputError, Recipe, Samples, read_recipe
from datagen.core.files.atomic import write_atomic
from datagen.generate.recipe.mix import overridden
from datagen.recognizer import Input
from datagen.text.splits import SplitCycle

RecipeKeywords = dict[str, Any]

LANGUAGES = {"persian": "fa", "urdu": "ur"}
VOCALISED = "vocalised"
OWN_LINES = 100
HALVES = {"first": ["first"], "second": ["second"], "whole": ["first", "second"]}
FAMILIES = {
    "geometry": {"stretch", "shear", "rotation", "elastic", "perspective"},
    "ink": {"ink_spread", "erosion", "broken_strokes", "binarise"},
    "dirt": {"neighbours", "speckle"},
    "optics": {"blur", "motion_blur", "paper", "gaussian_noise", "jpeg"},
    "spacing": {"jitter", "crowding", "lost_spaces"},
    "wear": {"blots", "faded_ink", "stains", "mottling", "bleed_through"},
    "edges": {"frame", "cut_out"},
}
OVERRIDES: dict[str, RecipeKeywords] = {
    "five-fonts": {"fonts": "all"},
    "no-marks": {"marks": "strip"},
    # The reshaper can't place marks, nor stretch every font, so this is to be compared with no-marks.
    "no-marks-reshaper": {"marks": "strip", "shaper": "auto", "kashidas": 0},
    "no-hand": {"hand": None},
    "no-allographs": {"allographs": 0},
}


def variations(name: str, seed: int = 0) -> dict[str, RecipeKeywords]:
    """Return the recipe, the same with another seed, and it without each thing that it has."""
    whole = Recipe(**{"kind": "lines", **read_recipe(name)}).settings()
    whole["seed"] += seed
    if name == "books":  # short lines, for short runs
        whole["line_words"] = [2, 4]
    tables = whole["mix"] or [whole]

    def without(names: set[str]) -> RecipeKeywords:
        def kept(table: RecipeKeywords) -> RecipeKeywords:
            return table | {"effects": [effect for effect in table["effects"] if effect["name"] not in names]}

        return kept(whole) | {"mix": [kept(part) for part in whole["mix"]]}

    runs = {Path(name).stem: whole, "another-seed": whole | {"seed": whole["seed"] + 1}}
    for part in whole["mix"] if len(tables) > 1 else ():
        runs[f"no-part-{part['name']}"] = whole | {"mix": [other for other in whole["mix"] if other is not part]}
    for run, flags in OVERRIDES.items():
        affected = [table for table in tables if table["hand"] or run != "no-allographs"]
        if any(table[key] != value for table in affected for key, value in flags.items()):
            runs[run] = overridden(whole, flags)
    effects = {effect["name"] for table in tables for effect in table["effects"]}
    groups = FAMILIES | {name: {name} for name in sorted(effects.difference(*FAMILIES.values()))} | {"effects": effects}
    return runs | {f"no-{group}": without(names) for group, names in groups.items() if names & effects}


def trained_model(name: str, settings: RecipeKeywords, options: argparse.Namespace) -> Path:
    """Return the model file of one run, and train it unless an earlier call did."""
    start = options.start and CrnnModel.load(options.start)
    shape = start.shape if start else SIZES[options.size]
    stream, plan = TrainingStream(settings), TrainingPlan(shape, options.steps, 5e-3, "ar", options.marks)
    manifest = describe_recipe(stream.recipe)
    texts = [path for table in (settings, *settings["mix"]) for path in map(Path, table["text"]) if path.is_file()]
    model = options.out / f"{name}-{digest(manifest, repr(plan), options.start, *texts)}.npz"
    if not model.exists():
        from baselines.crnn.training import train

        checkpoints = model.with_suffix(".checkpoints")
        checkpoints.mkdir(exist_ok=True)
        context = bench.Context(threads=options.threads, seed=stream.recipe.seed, checkpoints=checkpoints)
        train(stream, stream.texts(), start, manifest, plan, context).save(model)
        shutil.rmtree(checkpoints)
    return Path(model)


def digest(*things: object) -> str:
    """Hash JSON values, and files by their content."""
    parts = [each.read_bytes() if isinstance(each, Path) else json.dumps(each).encode() for each in things]
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:12]


def kind_of_folder(folder: Path) -> str:
    """Return the part of a folder's name that says how it is read, such as `persian`."""
    return folder.name.partition("-")[0]


def entrant_for(reader: Path, folder: Path) -> tuple[bench.Entrant, bool]:
    """Return the entrant that reads a folder, and whether it has the folder's language and marks."""
    model, language, marks = (
        CrnnModel.load(reader),
        LANGUAGES.get(kind_of_folder(folder), "ar"),
        kind_of_folder(folder) == VOCALISED,
    )
    options = {"language": language if language in model.languages else "ar", "marks": marks and model.marks}
    return bench.Entrant("crnn", options=options, model=reader), options == {"language": language, "marks": marks}


def files_of(folder: Path, half: str) -> list[Path]:
    """Return the images and texts of half of a folder, in name order. An odd one goes to the second half."""
    images = sorted(path for path in folder.iterdir() if path.suffix != ".txt" and path.with_suffix(".gt.txt").exists())
    if len(images) < 2:
        raise InputError(f"{folder} has fewer than two images with .gt.txt files")
    chosen = images[: len(images) // 2] if half == "first" else images[len(images) // 2 :]
    return [path for image in chosen for path in (image, image.with_suffix(".gt.txt"))]


def count_errors(entrant: bench.Entrant, folder: Path, half: str, out: Path) -> list[int]:
    """Return the number of errors and of characters in half of a folder."""
    files, model = files_of(folder, half), entrant.model and Path(entrant.model)
    kept = out / "scores" / f"{folder.name}-{half}-{digest(entrant.options, model, *files)}.json"
    if not kept.exists():
        scoring = bench.Scoring(
            "strict" if kind_of_folder(folder) == VOCALISED else "standard", kind_of_folder(folder) in LANGUAGES
        )
        with tempfile.TemporaryDirectory() as data:
            for path in files:
                shutil.copy(path, data)
            run = bench.run(entrant, data, scoring=scoring, results=None)
        if run["failures"] or not run["paired"]:
            raise InputError(f"{entrant.recognizer} failed on {folder}: {run['failure_reasons']}")
        kept.parent.mkdir(exist_ok=True)
        write_atomic(kept, json.dumps([sum(column) for column in run["paired"]["counts"]["cer"]]).encode())
    return list(json.loads(kept.read_bytes()))


def error_rate(entrant: bench.Entrant, folder: Path, lines: str, out: Path) -> float:
    """Return the CER on a folder's first half, second half or whole."""
    pairs = [count_errors(entrant, folder, half, out) for half in HALVES[lines]]
    return sum(errors for errors, _ in pairs) / sum(characters for _, characters in pairs)


def own_error_rates(whole: RecipeKeywords, part: str, models: list[Path]) -> Iterator[float]:
    """Yield each model's CER on the part's test lines, with marks if the part has them and the model reads them."""
    (settings,) = (table for table in whole["mix"] if table["name"] == part)
    drawn = Samples(Recipe(**whole | {"mix": [settings], "count": 10 * OWN_LINES}), truth="text")
    cycle = SplitCycle(drawn.recipe.splits)
    samples = drawn.__getitems__([index for index in range(len(drawn)) if cycle[index][0] == 2])
    for path in models:
        model, language = CrnnModel.load(path), settings["language"]
        reader = Crnn(language=language if language in model.languages else "ar", marks=model.marks)
        reader.load(path)
        profile = "strict" if settings["lexicon"] in ("vocalised", "uthmani") else "standard"
        truths = [normalise(readable_text(each.truth["text"], marks=True), profile, True) for each in samples]
        found = reader.read([Input(each.image, "line") for each in samples])
        texts = (normalise("".join(line.text for line in lines), profile, True) for lines in found)
        edits = map(Levenshtein.distance, truths, texts)
        yield sum(edits) / sum(map(len, truths))


def ablation(options: argparse.Namespace) -> Iterator[list[str]]:
    """Yield the table's header, and then a row for each run."""
    runs = variations(options.recipe, options.seed)
    if unknown := [name for name in options.only or () if name not in runs]:
        raise InputError(f"there is no run {unknown[0]}, only {', '.join(runs)}")
    yield ["Run", *(folder.name for folder in options.folders), "Mean", *["Own lines"] * options.own_lines]
    for name in options.only or runs:
        model, rates, cells = trained_model(name, runs[name], options), [], []
        for folder in options.folders:
            entrant, able = entrant_for(model, folder)
            rates.append(error_rate(entrant, folder, options.lines, options.out))
            cells.append(f"{rates[-1]:.1%}" + "†" * (not able))
        cells.append(f"{sum(rates) / len(rates):.1%}")
        if options.own_lines and name.startswith("no-part-"):
            first = next(iter(runs))
            pair = [trained_model(first, runs[first], options), model]
            known, unknown_rate = own_error_rates(runs[first], name.removeprefix("no-part-"), pair)
            cells.append(f"{known:.1%} → {unknown_rate:.1%}")
        elif options.own_lines:
            cells.append("")
        yield [name, *cells]


def main(arguments: list[str] | None = None) -> None:
    """Run the ablation that the arguments describe."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("out", type=Path)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--lines", choices=HALVES, default="first", help="of each folder [first]")
    parser.add_argument("--recipe", default="books")
    parser.add_argument("--size", choices=SIZES, default="small")
    parser.add_argument("--start", type=Path, metavar="MODEL", help="begin each run from it, and not from nothing")
    parser.add_argument("--marks", action="store_true", help="learn vowel marks and ZWNJ")
    parser.add_argument("--own-lines", action="store_true", help="also score each part on generated lines of its own")
    parser.add_argument("--steps", type=int, default=400)
    parser.add_argument("--seed", type=int, default=0, help="added to the recipe's, to repeat a run")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--only", nargs="+", metavar="RUN")
    options = parser.parse_args(arguments)
    options.out.mkdir(parents=True, exist_ok=True)
    has_note = False
    try:
        for number, row in enumerate(ablation(options)):
            print("|", " | ".join(row), "|" + ("" if number else "\n" + "|---" * len(row) + "|"), flush=True)
            has_note |= "†" in "".join(row)
    except (InputError, OSError) as error:
        parser.error(str(error))
    if has_note:
        print("\n† Read as Arabic without marks: the model lacks that language, or marks.")


if __name__ == "__main__":
    logging.basicConfig(stream=sys.stderr, format="%(message)s")
    logging.getLogger("baselines").setLevel(logging.INFO)
    main()
