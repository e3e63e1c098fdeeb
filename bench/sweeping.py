"""Accuracy against noise, blur, angle and size: one model, and the test samples drawn again at each level."""

import random
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path
from typing import Any

import orjson

from bench.asking import TIMEOUT, Asker
from bench.data import identify
from bench.entrant import Entrant, PathLike
from bench.protocols import Fold, Protocol
from bench.reporting.charts import sweep_chart
from bench.reporting.text import encode_csv
from bench.results import FORMAT, describe_entrant, new_folder, slug
from bench.scoring import Scoring, score_answers
from bench.session import Session
from bench.tables import entrant_title
from bench.trial import Trial
from datagen import Recipe
from datagen.errors import InputError, suggest
from datagen.progress import progress
from datagen.recognizer import Input
from datagen.sample import Record
from datagen.samples import Samples
from datagen.store.atomic import write_atomic
from datagen.store.layout import index_of

LEVELS: dict[str, Sequence[float]] = {
    "noise": (0, 10, 20, 40, 60, 80),
    "blur": (0, 0.2, 0.4, 0.6, 0.8, 1),
    "angle": (0, 1, 2, 5, 10, 15),
    "size": (6, 8, 10, 14, 20, 28),
}
_EFFECTS = {"noise": ("gaussian_noise", "sigma"), "blur": ("blur", "sigma"), "angle": ("rotation", "angle")}


def sweep(
    recognizer: str | Entrant,
    data: PathLike | None = None,
    *,
    levels: Mapping[str, Sequence[float]] | None = None,
    count: int = 500,
    fonts: str | None = None,
    text: Sequence[PathLike] = (),
    train: PathLike | None = None,
    task: str | None = None,
    protocol: str | Protocol | None = None,
    scoring: Scoring | None = None,
    threads: int = 1,
    timeout: float = TIMEOUT,
) -> Record:
    """Return the figures at each of `levels`, by default `LEVELS`, on at most `count` test samples.

    `fonts` and `text` say where the dataset's own files are. The rest is as for `run`.
    """
    protocol = protocol if isinstance(protocol, Protocol) else Protocol(protocol)
    levels, scoring = levels or LEVELS, scoring or Scoring()
    with Session(recognizer, threads) as session, ExitStack() as stack:
        asker = Asker(session, timeout)
        trial = Trial(session, stack, data, train, task, protocol)
        settings = _settings(trial, fonts, text)
        recipes = {(axis, at): _recipe(settings, axis, at) for axis in levels for at in sorted(levels[axis])}
        folds = _smaller(trial, count, levels.get("size", ()))
        pairs: dict[tuple[str, float], list[tuple[Record, Record]]] = defaultdict(list)
        for fold, _ in trial.models(folds):
            for key, recipe in progress(recipes.items(), fold.name or "sweep", "level"):
                rows = fold.test
                if key[0] == "size" and trial.dataset.kind == "glyphs":  # at one size a class has one image
                    rows = list({(row["font"], row["style"], row["label"]): row for row in rows}.values())
                pairs[key] += _ask(trial, asker, Samples(recipe), rows)
        points = []
        for (axis, level), found in pairs.items():
            rows, answers = [row for row, _ in found], [answer for _, answer in found]
            scores = score_answers(trial.task, rows, answers, scoring, breakdowns=False)
            counts = {"samples": len(rows), "failures": sum("error" in answer for answer in answers)}
            points.append({"axis": axis, "level": level, **counts, **{k: scores[k] for k in ("metrics", "intervals")}})
        return {
            "format": FORMAT,
            **describe_entrant(session.entrant),
            "task": trial.task,
            "protocol": trial.protocol_name,
            "dataset": identify(trial.dataset, trial.data),
            "scoring": asdict(scoring),
            "points": points,
        }


def _settings(trial: Trial, fonts: str | None, text: Sequence[PathLike]) -> Record:
    """Return the dataset's recipe, after checking that it still draws the dataset."""
    settings = trial.dataset.manifest.get("recipe")
    if not settings or "fonts" not in settings:
        raise InputError("a sweep draws the test samples again, so it needs a dataset made by `datagen render`")
    settings = {**settings, **{name: value for name, value in (("fonts", fonts), ("text", text)) if value}}
    row = trial.folds[0].test[0]
    try:
        truth = Samples(Recipe(**settings))[index_of(row["id"])].truth
    except (InputError, IndexError) as error:
        raise InputError(f"the dataset cannot be drawn again; give its --fonts and --text. {error}") from None
    if any(truth.get(field) != row.get(field) for field in ("text", "font", "split")):
        raise InputError("the dataset's recipe no longer draws it: give its --fonts and --text, or render it again")
    return {**settings, "effects": [], "masks": False}


def _recipe(settings: dict[str, Any], axis: str, level: float) -> Recipe:
    if axis not in LEVELS:
        raise InputError(f"there is no axis {axis!r}. {suggest(axis, LEVELS)}")
    if axis == "size":
        # As many sizes as before, so that each index stays the same class or text, in the same split.
        recipe = Recipe(**{**settings, "sizes": [level]})
        return recipe.model_copy(update={"sizes": recipe.sizes * len(settings["sizes"])})
    name, parameter = _EFFECTS[axis]
    return Recipe(**{**settings, "effects": [{"name": name, parameter: [level, level]}] if level else []})


def _smaller(trial: Trial, count: int, sizes: Sequence[float]) -> list[Fold]:
    if count < 1:
        raise InputError("--count must be at least 1")
    folds, rng = [], random.Random(trial.protocol.seed)
    for name, train, test in trial.folds:
        if train and trial.dataset.kind == "glyphs":  # or the very images of a swept size would be trained on
            train = [row for row in train if row.get("size") not in sizes]
            if not train:
                raise InputError("the sizes to sweep leave no other to train on")
        folds.append(Fold(name, train, rng.sample(test, min(len(test), max(count // len(trial.folds), 1)))))
    return folds


def _ask(trial: Trial, asker: Asker, samples: Samples, rows: list[Record]) -> list[tuple[Record, Record]]:
    truths: dict[int, Record] = {}

    def get(number: int) -> Input:
        sample = samples[index_of(rows[number]["id"])]
        truths[number] = {key: value for key, value in sample.truth.items() if key != "lines" or trial.task != "read"}
        return trial.make_input(sample.image, sample.truth)

    return [(truths[number], answer) for number, answer in enumerate(asker.stream(len(rows), get))]


def keep_sweeps(sweeps: list[Record], results: PathLike = "results") -> Path:
    """Write sweeps of one task into a new folder as sweep.json, sweep.csv and sweep.svg, and return it."""
    folder = new_folder(Path(results), slug("sweep", sweeps[0]["recognizer"], sweeps[0]["task"]))
    rows = [
        [entrant_title(each), point["axis"], point["level"], name, value, *point["intervals"][name], point["samples"]]
        for each in sweeps
        for point in each["points"]
        for name, value in point["metrics"].items()
    ]
    header = ["recognizer", "axis", "level", "metric", "value", "low", "high", "samples"]
    write_atomic(folder / "sweep.json", orjson.dumps(sweeps, option=orjson.OPT_INDENT_2))
    write_atomic(folder / "sweep.csv", encode_csv(header, rows))
    write_atomic(folder / "sweep.svg", sweep_chart(sweeps).encode())
    return folder
