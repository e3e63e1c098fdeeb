"""Picks the samples that a run got most wrong, with small pictures for the report."""

import base64
from collections.abc import Sequence
from typing import Any

import cv2
import numpy as np

from bench.metrics.scoring import Scoring
from bench.results.schema import Result, WorstSample, primary_metric
from bench.tasks import get_task
from bench.tasks.answers import Answer
from datagen import Dataset
from datagen.core.arrays import Picture
from datagen.core.truth import Truth

_MAX_SHOWN = {"pages": 3, "lines": 12}
_MAX_SHOWN_OTHERWISE = 24
_LONGEST_SIDE = 1_100
_LENGTH_RATIO, _SPARE_CHARACTERS = 3, 2_000  # of the longest answer that is shown whole
_BOX_COLOUR = (60, 60, 220)


def worst_samples(result: Result, dataset: Dataset, rows: list[Truth], answers: list[Answer[Any]]) -> list[WorstSample]:
    """Return the samples with the most errors, the worst first."""
    task, scoring = get_task(result["task"]), Scoring(**result["scoring"])
    assert result["paired"]
    counts = {name: np.array(pair) for name, pair in result["paired"]["counts"].items()}
    errors = {name: x[0] if name in task.error_rates else x[1] - x[0] for name, x in counts.items()}
    metric = primary_metric(task.name, result)
    # A page may have every letter right, and its tables or its order wrong.
    quotas = dict.fromkeys(counts, 1) if task.shown_as == "page" else {}
    quotas[metric] = _MAX_SHOWN.get(dataset.kind, _MAX_SHOWN_OTHERWISE)
    chosen: dict[object, WorstSample] = {}
    for name, quota in quotas.items():
        order = np.lexsort((counts[name][1], -errors[name]))  # by rate, the worst would all be page numbers
        wanted = len(chosen) + quota
        for number in order[errors[name][order] > 0]:
            row, answer = rows[number], answers[number]
            example = task.example(row, answer.value, scoring)
            # One example of each confusion says more than many of the first.
            key = example.texts if task.shown_as == "label" else number
            if key in chosen:
                continue
            chosen[key] = {
                "id": row.get("origin") or row["id"],
                "errors": int(errors[metric][number]),
                "of": int(counts[metric][1][number]),
                "error": answer.error,
                "image": _picture(dataset.image(row), example.boxes),
            }
            if example.texts:
                chosen[key]["truth"], chosen[key]["answer"] = example.texts[0], _abridged(*example.texts)
            if task.shown_as == "page":
                own = {title: pair[:, number].tolist() for title, pair in counts.items()}
                chosen[key]["figures"] = {title: part / whole for title, (part, whole) in own.items() if whole}
            if len(chosen) == wanted:
                break
    return list(chosen.values())


def _abridged(truth: str, answer: str) -> str:
    """Return the answer, cut short if it is far longer than the truth, as when a model loops."""
    most = _LENGTH_RATIO * len(truth) + _SPARE_CHARACTERS
    return answer if len(answer) <= most else f"{answer[:most]}…"


def _picture(image: Picture, boxes: Sequence[Sequence[float]]) -> str:
    height, width = image.shape[:2]
    scale = min(_LONGEST_SIDE / max(height, width), 1)
    picture = cv2.resize(image, [max(round(side * scale), 1) for side in (width, height)], interpolation=cv2.INTER_AREA)
    if boxes or picture.ndim == 3:
        picture = cv2.cvtColor(picture, cv2.COLOR_RGB2BGR if picture.ndim == 3 else cv2.COLOR_GRAY2BGR)
    for x0, y0, x1, y1 in ([round(side * scale) for side in box] for box in boxes):
        cv2.rectangle(picture, (x0, y0), (x1, y1), _BOX_COLOUR)
    kind = "jpeg" if picture.size > 100_000 else "png"  # a noisy page is a megabyte as PNG
    data = cv2.imencode(f".{kind}", picture, [cv2.IMWRITE_JPEG_QUALITY, 70] if kind == "jpeg" else [])[1]
    return f"data:image/{kind};base64,{base64.b64encode(data.tobytes()).decode()}"
