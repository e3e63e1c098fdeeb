"""Draw what a recognizer found on its page, for `bench read --draw`."""

from pathlib import Path

import cv2

from bench.reading.notes import open_output, write_note
from bench.tasks.answers import FoundLine
from datagen.core.arrays import Picture

_COLOURS = {"letters": (60, 60, 220), "words": (70, 160, 30), "lines": (210, 110, 20)}  # blue, green and red


def save_drawing(image: Picture, lines: list[FoundLine], folder: Path, stem: str) -> Path:
    """Write `STEM-read.png`, with a number if that name is taken."""
    picture = cv2.cvtColor(image, cv2.COLOR_GRAY2BGR if image.ndim == 2 else cv2.COLOR_RGB2BGR)
    boxes = {
        "letters": [letter["box"] for line in lines for letter in line["letters"]],
        "words": [box for line in lines for box in [word["box"] for word in line["words"]] or line["paws"]],
        "lines": [line["box"] for line in lines],
    }
    for gap, (level, colour) in enumerate(_COLOURS.items()):
        for x0, y0, x1, y1 in (map(round, box) for box in boxes[level]):
            cv2.rectangle(picture, (x0 - 2 * gap, y0 - 2 * gap), (x1 - 1 + 2 * gap, y1 - 1 + 2 * gap), colour)
    path, number = folder / f"{stem}-read.png", 1
    while path.exists():
        number += 1
        path = folder / f"{stem}-read-{number}.png"
    write_note(path, {})
    with open_output(path) as file:
        file.write(cv2.imencode(".png", picture)[1].tobytes())
    return path
