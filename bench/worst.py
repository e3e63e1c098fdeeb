"""The samples that a run got most wrong, with small pictures for the report."""

import base64

import cv2
import numpy as np

from bench.answers import FIELDS
from bench.scoring import ERROR_RATES, Scoring, chief_metric
from datagen.sample import Pixels, Record
from datagen.store.reader import Dataset

_MOST = {"pages": 3, "lines": 12}
_MOST_OTHERWISE = 24
_LONGEST_SIDE = 1_100
_FOUND = (60, 60, 220)


def worst_samples(result: Record, dataset: Dataset, rows: list[Record], answers: list[Record]) -> list[Record]:
    task, metric, scoring = result["task"], chief_metric(result), Scoring(**result["scoring"])
    parts, wholes = np.array(result["paired"]["counts"][metric])
    errors = parts if metric in ERROR_RATES else wholes - parts
    order = np.lexsort((wholes, -errors))  # by rate, the worst would all be page numbers
    chosen: dict[object, Record] = {}
    for number in order[errors[order] > 0]:
        row, answer = rows[number], answers[number][FIELDS[task]]
        # One example of each confusion says more than many of the first.
        key = (row["label"], answer) if task == "classify" else number
        if key in chosen:
            continue
        sample = {"id": row.get("origin") or row["id"], "errors": int(errors[number]), "of": int(wholes[number])}
        boxes = []
        if task == "classify":
            sample |= {"truth": row["label"], "answer": answer}
        elif task == "read":
            sample |= {"truth": scoring.text(row["text"]), "answer": scoring.text(answer)}
        else:
            boxes = [part["box"] for found in answer for part in found.get("letters") or [found]]
        chosen[key] = {**sample, "error": answers[number].get("error"), "image": _picture(dataset.image(row), boxes)}
        if len(chosen) == _MOST.get(dataset.kind, _MOST_OTHERWISE):
            break
    return list(chosen.values())


def _picture(image: Pixels, boxes: list[list[float]]) -> str:
    scale = min(_LONGEST_SIDE / max(image.shape), 1)
    size = [max(round(side * scale), 1) for side in image.shape[::-1]]
    picture = cv2.resize(image, size, interpolation=cv2.INTER_AREA)
    if boxes:
        picture = cv2.cvtColor(picture, cv2.COLOR_GRAY2BGR)
    for x0, y0, x1, y1 in ([round(side * scale) for side in box] for box in boxes):
        cv2.rectangle(picture, (x0, y0), (x1, y1), _FOUND)
    kind = "jpeg" if picture.size > 100_000 else "png"  # a noisy page is a megabyte as PNG
    data = cv2.imencode(f".{kind}", picture, [cv2.IMWRITE_JPEG_QUALITY, 70] if kind == "jpeg" else [])[1]
    return f"data:image/{kind};base64,{base64.b64encode(data.tobytes()).decode()}"
