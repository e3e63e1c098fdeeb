"""Read the lines of one page with a line model."""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Prefix

from baselines.crnn.confidence import character_doubts, dissent, word_confidences
from baselines.crnn.decoding import DecodedLine, Decoder, greedy_decode, join_split_spikes, literal_classes
from baselines.crnn.inference import Inference
from baselines.crnn.language_choice import LanguageChooser
from baselines.crnn.model import CrnnModel
from baselines.crnn.strip import measure_line, natural_width
from baselines.crnn.vowel_marks import closer_look, is_vocalised
from baselines.crnn.word_boxes import word_boxes
from baselines.page import LineReading
from baselines.shared.arrays import Probabilities
from baselines.shared.line_normaliser import LineInk
from datagen.arabic.languages import AUTO, FOLDS
from datagen.core.arrays import Grey
from datagen.core.errors import InputError
from datagen.recognizer import Word

_OTHER_ZOOMS, _UNCLEAR = (0.92, 0.8), 0.2
_SOMETHING = 0.35  # the probability of any character at all, at which a line is not left empty
_CHECKING_ZOOMS = (0.9, 1.1)
_SHORT_LINE = 6  # characters
_RAREST_DIGITS = 0.03  # the least weight of the set of digits that a page has few of
DOUBTFUL = 0.12  # nats of doubt a character, past which a line gets more readings
_LEAST_SAY = 0.08  # the share under which another model is not worth a second decoding


class Frames(NamedTuple):
    """What a network made of one line."""

    probabilities: Probabilities
    text: str  # its likeliest characters, from the right
    doubt: float  # about those, in nats a character
    ink: LineInk
    right: float  # the column of `ink.placed` at frame 0
    pitch: float  # columns a frame


class ReadLine(NamedTuple):
    """A line's frames, and their words."""

    frames: Frames
    decoded: DecodedLine
    language: str

    def reading(self) -> LineReading:
        """Return the words, with their boxes and confidences."""
        (_, _, doubt, ink, right, pitch), line, _ = self
        assert ink.placed
        if not line.words:
            return LineReading()
        letters = [(right - last * pitch, right - first * pitch) for first, last in line.frames]
        boxes = word_boxes(ink.placed, letters, ink.spread * ink.placed.ink.shape[1] / ink.ink.shape[1])
        return LineReading(list(map(Word, boxes, line.words, word_confidences(line.evidence))), math.exp(-doubt))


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
        self._chooser = LanguageChooser(model.languages) if len(names) > 1 else None
        numbers = {char: number for number, char in enumerate(model.alphabet, 1)}
        self._twins = {numbers[a]: numbers[b[0]] for a, b in FOLDS["ar"].items() if a in numbers and b[0] in numbers}
        self._literal = literal_classes(model.alphabet)
        digits = [(number, char) for number, char in enumerate(model.alphabet, 1) if char.isdecimal()]
        self._digit_sets = [[number for number, char in digits if char.isascii() == west] for west in (True, False)]

    def __call__(self, images: Sequence[Grey]) -> list[LineReading]:
        lines = self.read(self.measure(images))
        return readings_of({number: self.checked(line) for number, line in lines.items()}, len(images))

    def measure(self, images: Sequence[Grey]) -> dict[int, LineInk]:
        """Return the ink of each image that has some, by the image's number."""
        return {number: ink for number, image in enumerate(images) if (ink := measure_line(image, self.model.shape))}

    def read(self, inks: Mapping[int, LineInk]) -> dict[int, ReadLine]:
        """Read the lines of one page."""
        lines = [self._best_look(ink) for ink in inks.values()]
        weights = self._digit_weights(lines)

        @cache
        def decoded(number: int, language: str) -> DecodedLine:
            probabilities = lines[number].probabilities
            return self._decoders[language](probabilities if weights is None else _weighted(probabilities, weights))

        languages = [*self._decoders] * len(lines)
        if self._chooser and lines:
            languages = self._chooser([line.text for line in lines], lambda *which: decoded(*which).score)
        return {key: ReadLine(lines[at], decoded(at, languages[at]), languages[at]) for at, key in enumerate(inks)}

    def advised(self, line: ReadLine, adviser: "ModelReader", other: Frames, share: float) -> ReadLine:
        """Read a line again, with a share of each frame's probability taken from another model of the same lineage."""
        own, classes = line.frames.probabilities, 1 + Prefix.similarity(self.model.alphabet, adviser.model.alphabet)
        if share < _LEAST_SAY or len(line.frames.text) <= _SHORT_LINE or len(own) != len(other.probabilities):
            return line
        mixed = own * np.float32(1 - share)
        mixed[:, :classes] += np.float32(share) * other.probabilities[:, :classes]
        return line._replace(decoded=self._decoders[line.language](mixed))

    def checked(self, line: ReadLine, other: ReadLine | None = None) -> ReadLine:
        """Add to a doubtful line's evidence whether its words are also read at other zooms, and by another model."""
        zooms = _CHECKING_ZOOMS if line.frames.doubt > DOUBTFUL else ()
        looks = [self._decoders[line.language](self._look(line.frames.ink, zoom).probabilities).words for zoom in zooms]
        more = dissent(line.decoded.words, looks, other.decoded.words if other else None)
        return line._replace(decoded=line.decoded._replace(evidence=np.hstack([line.decoded.evidence, more])))

    def _best_look(self, ink: LineInk) -> Frames:
        """Look at a line, and again at another zoom if it is vocalised or a digit or sign in it is unclear.

        A character that falls between two steps of the network may be lost, and in a number nothing would show that.
        """
        best = self._look(ink)
        if is_vocalised(best.text):
            return self._look(ink, closer_look(ink, self.model.shape.strip))
        is_short = len(best.text) <= _SHORT_LINE
        for zoom in _OTHER_ZOOMS[: 2 if is_short else best.doubt < DOUBTFUL]:
            if self._hesitation(best) + is_short * best.doubt < _UNCLEAR:
                break
            looks = best, self._look(ink, zoom)
            best = min(looks, key=lambda look: self._hesitation(look) + is_short * look.doubt)
        return best

    def _hesitation(self, line: Frames) -> float:
        """Return how unsure the network is whether the digits, signs and Latin letters of a line are there."""
        joined = join_split_spikes(line.probabilities, self._literal, self.model.shape.frames_per_step)
        chances = np.zeros(len(joined) + 2, np.float32)
        chances[1:-1] = joined @ self._literal.astype(np.float32)
        peaks = chances[1:-1][(chances[1:-1] > chances[:-2]) & (chances[1:-1] >= chances[2:])]
        return float(np.minimum(peaks, (1 - peaks) / 2).sum())

    def _look(self, ink: LineInk, zoom: float = 1.0) -> Frames:
        assert ink.placed
        shape, columns = self.model.shape, len(ink.placed.tops)
        width = natural_width(ink, shape, zoom)
        probabilities = self._network(shape.strip.strip(ink, width, zoom=zoom))
        blank = probabilities[:, 0]
        if 1 - blank.min() > _SOMETHING and not probabilities[blank < 0.5].argmax(axis=1).any():
            # A lone ٥ may as well be ه or o, so that none of them outweighs the blank.
            peak = probabilities[blank.argmin()]
            peak[:] = np.append(0, peak[1:] / peak[1:].sum())
        text, starts = greedy_decode(probabilities, self.model.alphabet)
        shapes = probabilities.copy()  # to waver between ٢ and ۲ is no doubt about what is printed
        for twin, usual in self._twins.items():
            shapes[:, usual] += shapes[:, twin]
        classes = [self._twins.get(number, number) for number in probabilities[starts].argmax(axis=1).tolist()]
        doubts = character_doubts(shapes, classes, starts)
        across = columns / (width - 2 * shape.strip.margin)
        pitch = across * width / len(probabilities)
        first = columns + across * shape.strip.margin - pitch / 2
        return Frames(probabilities, text, float(doubts.mean()) if text else 1.0, ink, first, pitch)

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


def _weighted(probabilities: Probabilities, weights: Probabilities) -> Probabilities:
    """Weigh the characters of each frame anew. The blank keeps its probability, so that none is lost."""
    weighted = probabilities * weights
    weighted[:, 1:] *= ((1 - probabilities[:, 0]).clip(0) / (weighted[:, 1:].sum(axis=1) + 1e-12))[:, None]
    return weighted


def readings_of(lines: Mapping[int, ReadLine], count: int) -> list[LineReading]:
    """Return a reading for each of so many images, of which those with ink have a line."""
    return [lines[number].reading() if number in lines else LineReading() for number in range(count)]
