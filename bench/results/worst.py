"""The samples that a run got most wrong, with small pictures for the report."""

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
from datagen.arrays import Grey
from datagen.truth import Truth

_MAX_SHOWN = {"pages": 3, "lines": 12}
_MAX_SHOWN_OTHERWISE = 24
_LONGEST_SIDE = 1_100
_BOX_COLOUR = (60, 60, 220)


def worst_samples(result: Result, dataset: Dataset, rows: list[Truth], answers: list[Answer[Any]]) -> list[WorstSample]:
    task, scoring = get_task(result["task"]), Scoring(**result["scoring"])
    metric = primary_metric(task.name, result)
    assert result["paired"]
    numerators, totals = np.array(result["paired"]["counts"][metric])
    errors = numerators if metric in task.error_rates else totals - numerators
    order = np.lexsort((totals, -errors))  # by rate, the worst would all be page numbers
    chosen: dict[object, WorstSample] = {}
    for number in order[errors[order] > 0]:
        row, answer = rows[number], answers[number]
        example = task.example(row, answer.value, scoring)
        # One example of each confusion says more than many of the first.
        key = example.texts if task.shown_as == "label" else number
        if key in chosen:
            continue
        chosen[key] = {
            "id": row.get("origin") or row["id"],
            "errors": int(errors[number]),
            "of": int(totals[number]),
            "error": answer.error,
            "image": _picture(dataset.image(row), example.boxes),
        }
        if example.texts:
            chosen[key]["truth"], chosen[key]["answer"] = example.texts
        if len(chosen) == _MAX_SHOWN.get(dataset.kind, _MAX_SHOWN_OTHERWISE):
            break
    return list(chosen.values())


def _picture(image: Grey, boxes: Sequence[Sequence[float]]) -> str:
    scale = min(_LONGEST_SIDE / max(image.shape), 1)
    size = [max(round(side * scale), 1) for side in image.shape[::-1]]
    picture = cv2.resize(image, size, interpolation=cv2.INTER_AREA)
    if boxes:
        picture = cv2.cvtColor(picture, cv2.COLOR_GRAY2BGR)
    for x0, y0, x1, y1 in ([round(side * scale) for side in box] for box in boxes):
        cv2.rectangle(picture, (x0, y0), (x1, y1), _BOX_COLOUR)
    kind = "jpeg" if picture.size > 100_000 else "png"  # a noisy page is a megabyte as PNG
    data = cv2.imencode(f".{kind}", picture, [cv2.IMWRITE_JPEG_QUALITY, 70] if kind == "jpeg" else [])[1]
    return f"data:image/{kind};base64,{base64.b64encode(data.tobytes()).decode()}"
