"""Reading the user's images, and drawing what was found."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import cv2

from bench.asking import TIMEOUT, Asker
from bench.entrant import Entrant, PathLike
from bench.session import Session
from datagen.errors import InputError
from datagen.production.pool import usable_cores
from datagen.recognizer import Input
from datagen.sample import Pixels, Record
from datagen.store.atomic import write_atomic

# Blue, green, red.
_COLOURS = {"letters": (60, 60, 220), "words": (70, 160, 30), "lines": (210, 110, 20)}


def read(
    recognizer: str | Entrant,
    images: Sequence[PathLike],
    *,
    lines: bool = False,
    draw: PathLike | None = None,
    threads: int | None = None,
    timeout: float = TIMEOUT,
) -> Iterator[Record]:
    """Yield each image's answer, in order: its `text`, perhaps its `lines`, and an `error` if it failed.

    With `lines`, each image is one line of text. With `draw`, a copy of each image with what was found
    is saved in that folder, and named in the answer as `drawn`.
    """
    from datagen import read_image

    paths = [Path(image) for image in images]
    for path in paths:
        if not path.is_file():
            raise InputError(f"there is no image file at {path}")
    with Session(recognizer, threads or usable_cores()) as session:
        name = session.description.name
        session.begin(session.description.choose_task("read"))
        if session.needs_samples:
            raise InputError(f"{name} ships no model: make one with `bench train`, and give it as --model")
        session.make_ready()
        kind = "line" if lines else "page"
        answers = Asker(session, timeout).stream(len(paths), lambda index: Input(read_image(paths[index]), kind))
        for path, answer in zip(paths, answers, strict=True):
            if lines:
                answer["text"] = " ".join(answer["text"].split())
            if draw is not None:
                answer["drawn"] = str(_save(_outline(read_image(path), answer.get("lines", [])), Path(draw), path.stem))
            yield answer


def _outline(image: Pixels, lines: list[Record]) -> Pixels:
    picture = cv2.cvtColor(image, cv2.COLOR_GRAY2BGR)
    boxes = {
        "letters": [letter["box"] for line in lines for letter in line["letters"]],
        "words": [box for line in lines for box in line["words"] or line["paws"]],
        "lines": [line["box"] for line in lines],
    }
    for gap, (level, colour) in enumerate(_COLOURS.items()):
        for x0, y0, x1, y1 in (map(round, box) for box in boxes[level]):
            cv2.rectangle(picture, (x0 - 2 * gap, y0 - 2 * gap), (x1 - 1 + 2 * gap, y1 - 1 + 2 * gap), colour)
    return picture


def _save(picture: Pixels, folder: Path, stem: str) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    path, number = folder / f"{stem}-read.png", 1
    while path.exists():
        number += 1
        path = folder / f"{stem}-read-{number}.png"
    write_atomic(path, cv2.imencode(".png", picture)[1].tobytes())
    return path
