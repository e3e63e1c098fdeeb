"""Measures accuracy against noise, blur, angle and size, by drawing the test samples again at each level."""

import logging
import random
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, cast

from bench.adapters.entrant import Entrant
from bench.metrics.scoring import Scoring
from bench.names import PathLike
from bench.results.identity import dataset_info
from bench.results.schema import FORMAT, Sweep, SweepPoint
from bench.results.scores import score_answers
from bench.results.wording import describe_failures
from bench.results.writing import scoring_info
from bench.running.batching import predict
from bench.running.evaluation import Evaluation, entrant_info, open_evaluation
from bench.running.protocols import Fold, Protocol
from bench.tasks.answers import Answer
from bench.worker.client import TIMEOUT, Worker
from datagen import Recipe, Samples
from datagen.core.errors import InputError, suggest
from datagen.core.progress import progress
from datagen.core.truth import Truth
from datagen.dataset.file_names import index_of
from datagen.recognizer import Input

LEVELS: dict[str, Sequence[float]] = {
    "noise": (0, 10, 20, 40, 60, 80),
    "blur": (0, 0.2, 0.4, 0.6, 0.8, 1),
    "angle": (0, 1, 2, 5, 10, 15),
    "size": (6, 8, 10, 14, 20, 28),
}
_EFFECTS = {"noise": ("gaussian_noise", "sigma"), "blur": ("blur", "sigma"), "angle": ("rotation", "angle")}
_REMEDY = "give its --fonts and --text, or another --data"

log = logging.getLogger("bench")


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
) -> Sweep:
    """Return the metrics at each of `levels`, by default `LEVELS`, on at most `count` test samples.

    `fonts` and `text` say where the dataset's own files are. The rest is as for `run`.
    """
    protocol = protocol if isinstance(protocol, Protocol) else Protocol(protocol)
    levels, scoring = levels or LEVELS, scoring or Scoring()
    with (
        Worker(recognizer, threads, timeout) as worker,
        open_evaluation(worker, data, train, task, protocol) as evaluation,
    ):
        settings = _settings(evaluation, fonts, text)
        recipes = {(axis, at): _recipe(settings, axis, at) for axis in levels for at in sorted(levels[axis])}
        pairs: dict[tuple[str, float], list[tuple[Truth, Answer[Any]]]] = defaultdict(list)
        for fold in _sampled_folds(evaluation, count, levels.get("size", ())):
            evaluation.make_model(fold)
            for key, recipe in progress(recipes.items(), fold.name or "sweep", "level"):
                rows = fold.test
                if key[0] == "size" and evaluation.dataset.kind == "glyphs":  # at one size a class has one image
                    rows = list({(row["font"], row["style"], row["label"]): row for row in rows}.values())
                pairs[key] += _predict_redrawn(evaluation, Samples(recipe), rows)
        fields = {
            "format": FORMAT,
            **entrant_info(worker.entrant),
            "task": evaluation.task.name,
            "protocol": evaluation.protocol_name,
            "dataset": dataset_info(evaluation.dataset, evaluation.data),
            "scoring": scoring_info(scoring),
            "rules": evaluation.task.rules,
            "points": [_point(evaluation, axis, level, found, scoring) for (axis, level), found in pairs.items()],
        }
        return cast(Sweep, fields)


def _settings(evaluation: Evaluation, fonts: str | None, text: Sequence[PathLike]) -> dict[str, Any]:
    """Return the keywords of the dataset's recipe, after checking that it still draws the dataset."""
    settings = evaluation.dataset.manifest.get("recipe")
    if not settings or "fonts" not in settings:
        raise InputError(f"a sweep draws its samples again, but {evaluation.data} was not made by `datagen render`")
    if settings.get("mix"):
        raise InputError(
            f"{evaluation.data} is a mix, whose parts set their own effects and sizes: render one part to sweep"
        )
    settings = {**settings, **{name: value for name, value in (("fonts", fonts), ("text", text)) if value}}
    row = evaluation.folds[0].test[0]
    try:
        truth = Samples(Recipe(**settings))[index_of(row["id"])].truth
    except (InputError, IndexError) as error:
        raise InputError(f"{evaluation.data} cannot be drawn again: {_REMEDY}. {error}") from None
    if any(truth.get(field) != row.get(field) for field in ("text", "font", "split")):
        raise InputError(f"the recipe of {evaluation.data} draws other samples than it holds: {_REMEDY}")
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


def _sampled_folds(evaluation: Evaluation, count: int, sizes: Sequence[float]) -> list[Fold]:
    if count < 1:
        raise InputError("--count must be at least 1")
    folds, rng = [], random.Random(evaluation.protocol.seed)
    for name, train, test in evaluation.folds:
        if train and evaluation.dataset.kind == "glyphs":  # or the very images of a swept size would be trained on
            train = [row for row in train if row.get("size") not in sizes]
            if not train:
                raise InputError("the sizes to sweep leave no other to train on")
        folds.append(Fold(name, train, rng.sample(test, min(len(test), max(count // len(evaluation.folds), 1)))))
    return folds


def _predict_redrawn(evaluation: Evaluation, samples: Samples, rows: list[Truth]) -> list[tuple[Truth, Answer[Any]]]:
    truths: dict[int, Truth] = {}

    def get(number: int) -> Input:
        sample = samples[index_of(rows[number]["id"])]
        truths[number] = sample.truth.copy()
        if not evaluation.task.needs_boxes:
            truths[number].pop("lines", None)
        return evaluation.make_input(sample.image, sample.truth)

    return [
        (truths[number], answer)
        for number, answer in predict(evaluation.worker, evaluation.task.name, range(len(rows)), get)
    ]


def _point(
    evaluation: Evaluation, axis: str, level: float, pairs: list[tuple[Truth, Answer[Any]]], scoring: Scoring
) -> SweepPoint:
    rows, answers = zip(*pairs, strict=True)
    scores = score_answers(evaluation.task, rows, answers, scoring, breakdowns=False)
    reasons = Counter(answer.error for answer in answers if answer.error is not None)
    for reason, times in reasons.most_common(1):
        log.warning("%s at %s %g: %s", evaluation.data, axis, level, describe_failures(times, len(rows), reason))
    return {
        "axis": axis,
        "level": level,
        "samples": len(rows),
        "failures": reasons.total(),
        "metrics": scores["metrics"],
        "intervals": scores["intervals"],
    }
