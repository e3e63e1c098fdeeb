"""Read each line of a page with the model of print or that of handwriting."""

from collections.abc import Callable, Sequence
from functools import cached_property

from baselines.crnn.line_reader import DOUBTFUL, ModelReader, ReadLine, readings_of
from baselines.crnn.vowel_marks import is_vocalised
from baselines.page import LineReading
from datagen.core.arrays import Grey

_HAND_ADVANTAGE = 0.02  # nats a character. Real writing is stranger to both models than real print is to its own
_MARKS_DOUBT = 0.15  # likewise: what the model of print has over the other for seeing more vowel marks
_DECISIVE = 0.2  # likewise: the lead at which the model of print alone reads a line
_PAGE_CHARACTERS = 80  # how many of a line's own characters the rest of its page counts for


class PrintOrHandReader:
    """Reads each line with the model of print or that of handwriting, whichever reads it and its page better.

    One was trained from the other, so they number their classes alike and put a letter in about the same frame.
    """

    def __init__(self, printed: ModelReader, open_handwritten: Callable[[], ModelReader]) -> None:
        self._printed, self._open_handwritten = printed, open_handwritten

    def __call__(self, images: Sequence[Grey]) -> list[LineReading]:
        printed, handwritten = self.read(images)
        return readings_of(printed | handwritten, len(images))

    def read(self, images: Sequence[Grey]) -> tuple[dict[int, ReadLine], dict[int, ReadLine]]:
        """Return all the lines as read for print, and those that are handwritten as read for that, by number."""
        printed = self._printed.read(inks := self._printed.measure(images))
        doubtful = {number: inks[number] for number, line in printed.items() if line.frames.doubt > DOUBTFUL}
        written = self._handwritten.read(doubtful) if doubtful else {}
        lengths = {number: len(line.frames.text) for number, line in printed.items()}
        gains = {number: -DOUBTFUL * length for number, length in lengths.items()}
        for number, (frames, decoded, _) in written.items():
            gains[number] = lengths[number] * (printed[number].frames.doubt - frames.doubt + _HAND_ADVANTAGE)
            gains[number] -= lengths[number] * _MARKS_DOUBT * is_vocalised(printed[number].frames.text)
            gains[number] += decoded.score - printed[number].decoded.score
        page = _PAGE_CHARACTERS * sum(gains.values()) / max(sum(lengths.values()), 1)
        by_hand = {}
        for number, line in printed.items():
            lead = (gains[number] + page) / (lengths[number] + _PAGE_CHARACTERS)
            if (other := written.get(number)) and lead > 0:
                by_hand[number] = self._handwritten.checked(other, line)
                continue
            if other:
                line = self._printed.advised(line, self._handwritten, other.frames, 0.5 + lead / _DECISIVE / 2)
            printed[number] = self._printed.checked(line, other)
        return printed, by_hand

    @cached_property
    def _handwritten(self) -> ModelReader:
        return self._open_handwritten()
