"""Read the lines of one page with a line model, or with whichever of two suits each line."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from baselines.crnn.confidence import frame_doubt, word_confidences
from baselines.crnn.decoding import DecodedLine, Decoder, greedy_decode
from baselines.crnn.inference import Inference
from baselines.crnn.language_choice import LanguageChooser
from baselines.crnn.languages import AUTO
from baselines.crnn.model import CrnnModel
from baselines.crnn.strip import measure_line, natural_width
from baselines.page import LineReading, WordReading
from baselines.shared.arrays import Probabilities
from baselines.shared.line_normaliser import LineInk
from datagen.core.arrays import Grey
from datagen.core.errors import InputError

_RAREST_DIGITS = 0.03  # the least weight of the set of digits that a page has few of
# In nats a character.
_SURELY_PRINT = 0.06
_PRINT_ADVANTAGE = 0.0
_PAGE_CHARACTERS = 25  # how many of a line's own characters the rest of its page counts for


class Frames(NamedTuple):
    """What a network made of one line."""

    probabilities: Probabilities
    text: str  # its likeliest characters, from the right
    doubt: float
    right: float  # the column of the image at frame 0
    pitch: float  # columns a frame


class ModelReader:
    """One line model, with the options that it reads by."""

    def __init__(self, model: CrnnModel, language: str, marks: bool, ngram_weight: float, threads: int) -> None:
        if language not in (AUTO, *model.languages):
            raise InputError(
                f"this model was not trained on language={language}, only on {', '.join(model.languages)}: "
                f"give another --model, or tune this one with --option language={language}"
            )
        if marks and not model.marks:
            raise InputError("this model was not trained to read vowel marks: give another --model, or tune it on some")
        self.model, self._network = model, Inference(model, threads)
        names = model.languages if language == AUTO else [language]
        self._decoders = {name: Decoder(model, name, marks, ngram_weight) for name in names}
        digits = [(number, char) for number, char in enumerate(model.alphabet, 1) if char.isdecimal()]
        self._digit_sets = [[number for number, char in digits if char.isascii() == west] for west in (True, False)]

    def look(self, line: LineInk) -> Frames:
        """Run the network on a line that `measure_line` found."""
        shape, (left, right) = self.model.shape, line.columns
        width = natural_width(line, shape)
        probabilities = self._network(shape.strip.strip(line, width))
        across = (right - left) / (width - 2 * shape.strip.margin)
        pitch = across * width / len(probabilities)
        text = greedy_decode(probabilities, self.model.alphabet)[0]
        return Frames(
            probabilities, text, frame_doubt(probabilities), right + across * shape.strip.margin - pitch / 2, pitch
        )

    def decode(self, lines: Sequence[Frames]) -> list[DecodedLine]:
        """Return the words of the lines of one page."""
        languages = (
            self._chooser([line.text for line in lines]) if len(self._decoders) > 1 else [*self._decoders] * len(lines)
        )
        weights = self._digit_weights(lines)
        return [
            self._decoders[language](line.probabilities if weights is None else _weighted(line.probabilities, weights))
            for line, language in zip(lines, languages, strict=True)
        ]

    def __call__(self, images: Sequence[Grey]) -> list[LineReading]:
        return self.readings(
            [line and self.look(line) for line in (measure_line(each, self.model.shape) for each in images)]
        )

    def readings(self, lines: Sequence[Frames | None]) -> list[LineReading]:
        """Return what the lines of one page say. A blank one is None."""
        decoded = iter(self.decode([line for line in lines if line]))
        return [_reading(line, next(decoded)) if line else LineReading() for line in lines]

    @cached_property
    def _chooser(self) -> LanguageChooser:
        return LanguageChooser(self.model.languages, {name: each.listed_words for name, each in self._decoders.items()})

    def _digit_weights(self, lines: Sequence[Frames]) -> Probabilities | None:
        """Return a weight for each class that favours the page's own set of digits. Alone, 0 and ٥ look alike."""
        is_western = [char.isascii() for line in lines if len(line.text) > 1 for char in line.text if char.isdecimal()]
        if len(lines) < 2 or not is_western:
            return None
        counts = np.array([sum(is_western), len(is_western) - sum(is_western)]) + 0.5
        weights = np.ones(len(self.model.alphabet) + 1, np.float32)
        for classes, share in zip(self._digit_sets, counts / counts.max(), strict=True):
            weights[classes] = max(share, _RAREST_DIGITS)
        return weights


class PrintOrHandReader:
    """Reads each line with the model of print or of handwriting, whichever is in less doubt about it and its page."""

    def __init__(self, printed: ModelReader, open_handwritten: Callable[[], ModelReader]) -> None:
        self._printed, self._open_handwritten = printed, open_handwritten

    def __call__(self, images: Sequence[Grey]) -> list[LineReading]:
        printed, handwritten = self.sorted_frames(images)
        if not any(handwritten):
            return self._printed.readings(printed)
        readings = zip(
            self._printed.readings(printed), self._handwritten.readings(handwritten), handwritten, strict=True
        )
        return [by_hand if frames else in_print for in_print, by_hand, frames in readings]

    def sorted_frames(self, images: Sequence[Grey]) -> tuple[list[Frames | None], list[Frames | None]]:
        """Return the frames of the lines that are printed, and of those that are written, each with None for the rest."""
        lines = [measure_line(image, self._printed.model.shape) for image in images]
        printed = [line and self._printed.look(line) for line in lines]
        handwritten: list[Frames | None] = [None] * len(lines)
        gains, lengths = np.zeros(len(lines)), np.array([len(frames.text) if frames else 0 for frames in printed])
        for number, (line, frames) in enumerate(zip(lines, printed, strict=True)):
            if line and frames:
                gains[number] = -_SURELY_PRINT
                if frames.doubt > _SURELY_PRINT:
                    handwritten[number] = other = self._handwritten.look(line)
                    gains[number] = frames.doubt - other.doubt - _PRINT_ADVANTAGE
        page = _PAGE_CHARACTERS * (gains @ lengths) / max(lengths.sum(), 1)
        for number, gain in enumerate(gains * lengths + page):
            (printed if gain > 0 and handwritten[number] else handwritten)[number] = None
        return printed, handwritten

    @cached_property
    def _handwritten(self) -> ModelReader:
        return self._open_handwritten()


def _weighted(probabilities: Probabilities, weights: Probabilities) -> Probabilities:
    """Weigh the characters of each frame anew. The blank keeps its probability, so that none is lost."""
    weighted = probabilities * weights
    weighted[:, 1:] *= ((1 - probabilities[:, 0]).clip(0) / (weighted[:, 1:].sum(axis=1) + 1e-12))[:, None]
    return weighted


def _reading(frames: Frames, line: DecodedLine) -> LineReading:
    words = [
        WordReading(text, confidence, (frames.right - last * frames.pitch, frames.right - first * frames.pitch))
        for text, confidence, (first, last) in zip(
            line.words, word_confidences(line.evidence), line.frames, strict=True
        )
    ]
    return LineReading(words, math.exp(-frames.doubt) if words else 0.0)
