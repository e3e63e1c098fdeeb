"""Reading the user's images, and drawing what was found."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NotRequired, TypedDict

import cv2

from bench.evaluation.batching import predict
from bench.evaluation.models import Models
from bench.names import PathLike
from bench.tasks.answers import FoundLine
from bench.worker.client import TIMEOUT, Worker
from bench.worker.entrant import Entrant
from datagen import InputError
from datagen.arrays import Grey
from datagen.production.pool import usable_cores
from datagen.recognizer import Input
from datagen.store.atomic import write_atomic

# Blue, green, red.
_COLOURS = {"letters": (60, 60, 220), "words": (70, 160, 30), "lines": (210, 110, 20)}


class Reading(TypedDict):
    text: str
    lines: NotRequired[list[FoundLine]]
    error: NotRequired[str]
    drawn: NotRequired[str]


def read(
    recognizer: str | Entrant,
    images: Sequence[PathLike],
    *,
    lines: bool = False,
    draw: PathLike | None = None,
    threads: int | None = None,
    timeout: float = TIMEOUT,
) -> Iterator[Reading]:
    """Yield each image's answer, in order: its `text`, perhaps its `lines`, and an `error` if it failed.

    With `lines`, each image is one line of text. With `draw`, a copy of each image with what was found
    is saved in that folder, and named in the answer as `drawn`.
    """
    from datagen import read_image

    paths = [Path(image) for image in images]
    for path in paths:
        if not path.is_file():
            raise InputError(f"there is no image file at {path}")
    with Worker(recognizer, threads or usable_cores(), timeout) as worker:
        about = worker.description
        models = Models(worker, about.choose_task("read"))
        if models.need_samples:
            raise InputError(f"{about.name} ships no model: make one with `bench train`, and give it as --model")
        models.use_pretrained()
        kind = "line" if lines else "page"
        for index, answer in predict(worker, "read", range(len(paths)), lambda at: Input(read_image(paths[at]), kind)):
            reading = Reading(text=" ".join(answer.value.split()) if lines else answer.value)
            if answer.lines is not None:
                reading["lines"] = answer.lines
            if answer.error is not None:
                reading["error"] = answer.error
            if draw is not None:
                picture = _outlined(read_image(paths[index]), answer.lines or [])
                reading["drawn"] = str(_save(picture, Path(draw), paths[index].stem))
            yield reading


def _outlined(image: Grey, lines: list[FoundLine]) -> bytes:
    """Return a PNG file."""
    picture = cv2.cvtColor(image, cv2.COLOR_GRAY2BGR)
    boxes = {
        "letters": [letter["box"] for line in lines for letter in line["letters"]],
        "words": [box for line in lines for box in line["words"] or line["paws"]],
        "lines": [line["box"] for line in lines],
    }
    for gap, (level, colour) in enumerate(_COLOURS.items()):
        for x0, y0, x1, y1 in (map(round, box) for box in boxes[level]):
            cv2.rectangle(picture, (x0 - 2 * gap, y0 - 2 * gap), (x1 - 1 + 2 * gap, y1 - 1 + 2 * gap), colour)
    return cv2.imencode(".png", picture)[1].tobytes()


def _save(picture: bytes, folder: Path, stem: str) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    path, number = folder / f"{stem}-read.png", 1
    while path.exists():
        number += 1
        path = folder / f"{stem}-read-{number}.png"
    write_atomic(path, picture)
    return path
