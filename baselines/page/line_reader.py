"""Define what a recognizer of lines must give for whole pages to be read with it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from datagen.core.arrays import Grey
from datagen.recognizer import Word


class LineReading(NamedTuple):
    """The words that a recognizer read in a line, in logical order, boxed in its image."""

    words: Sequence[Word] = ()
    legibility: float = 0.0  # from 0 to 1: how much the image looked like writing, to a reader that knows no words

    @property
    def text(self) -> str:
        return " ".join(word.text for word in self.words)


LineReader = Callable[[Sequence[Grey]], list[LineReading]]  # the lines are of one page, and may inform each other
