"""Define what a recognizer of lines must give for whole pages to be read with it."""

from collections.abc import Callable
from typing import NamedTuple

from baselines.shared.arrays import Probabilities
from datagen.core.arrays import Grey


class LineReading(NamedTuple):
    """The text that a recognizer read in a line, and its confidence."""

    text: str
    confidence: float  # from 0 to 1


LineReader = Callable[[Grey], LineReading]


def ctc_confidence(probabilities: Probabilities) -> float:
    """Return the mean probability of the best class, over the frames that are not surely blank (class 0)."""
    inked = probabilities[probabilities[:, 0] < 0.9]
    return float(inked.max(axis=1).mean()) if len(inked) else 0.0


def memoised(read_line: LineReader) -> LineReader:
    """Return a reader that reads each array only once."""
    known: dict[int, tuple[Grey, LineReading]] = {}  # holding the array keeps its id from being used again

    def read(image: Grey) -> LineReading:
        if id(image) not in known:
            known[id(image)] = image, read_line(image)
        return known[id(image)][1]

    return read
