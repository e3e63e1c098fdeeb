"""Define what a recognizer of lines must give for whole pages to be read with it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from datagen.core.arrays import Grey


class LineReading(NamedTuple):
    """The text that a recognizer read in a line, and its confidence."""

    text: str
    confidence: float  # from 0 to 1


LineReader = Callable[[Sequence[Grey]], list[LineReading]]  # the lines are of one page, and may inform each other
