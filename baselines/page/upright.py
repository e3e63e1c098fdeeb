"""Find which way up a page is: its lines' direction from the ink, and their top from how well they read."""

from collections.abc import Iterable
from dataclasses import dataclass

import cv2
import numpy as np

from baselines.layout import TextLine
from baselines.layout.background import flatten_background
from baselines.layout.blobs import Blobs
from baselines.layout.blocks import FoundBlock, find_blocks
from baselines.layout.level_page import level_page
from baselines.layout.rules import FoundRules
from baselines.page.line_reader import LineReader, LineReading
from baselines.shared.arrays import Integers
from datagen.core.arrays import Grey
from datagen.core.errors import InputError
from datagen.core.limits import check_image_size

_ORIENTATION_PIXELS = 1_000_000
_READING_SIZE = 36  # pixels of text height; a line reader reduces larger print anyway
_TRIAL_LINES, _TRIAL_LETTERS = 12, 150
_USUAL_INK_OFFSET, _INK_OFFSET_WEIGHT = 0.25, 0.05  # in spreads of the ink, and in confidence
_CLEARLY_HORIZONTAL = 0.25
_SURE = 0.9  # no turned page scores this
_MARGIN = 0.03  # by which a turn must be surer than the page as it came


@dataclass(frozen=True, eq=False)
class UprightPage:
    """A page's blocks, as found once it is reduced and turned."""

    blocks: list[FoundBlock]
    rules: FoundRules
    size: float  # of the text
    turns: int  # quarter turns, anticlockwise
    reduced_size: tuple[int, int]  # width and height, before turning
    image_size: tuple[int, int]

    def to_image(self, points: Integers) -> Integers:
        """Return where these corners of pixels, as [point, x or y], lie in the image as it came."""
        (width, height), (x, y) = self.reduced_size, points.T
        unturned = ((x, y), (width - y, x), (width - x, height - y), (y, height - x))[self.turns]
        placed: Integers = np.rint(np.transpose(unturned) * np.divide(self.image_size, self.reduced_size)).astype(
            np.intp
        )
        return placed


def upright_page(image: Grey, read_line: LineReader) -> UprightPage:
    """Return the page the way up in which it reads best."""
    height, width = image.shape
    check_image_size(width, height)
    size, horizontality = _estimate_size_and_orientation(image)
    reduced = _reduced(image, int(size / _READING_SIZE))

    def view(turns: int) -> UprightPage:
        page = level_page(np.ascontiguousarray(np.rot90(reduced, turns)))
        found = (find_blocks(page), page.rules, page.blobs.size) if page else ([], FoundRules(), 0.0)
        return UprightPage(*found, turns, (reduced.shape[1], reduced.shape[0]), (width, height))

    views: dict[int, UprightPage] = {}
    scores: dict[int, float] = {}
    for turns in (1, 0) if horizontality < 0 else (0, 1):
        try:
            views[turns] = view(turns)
        except InputError:  # seen from the side, a page may seem to have too many rows
            if not views:
                raise
            break
        lines = sorted((line for block in views[turns].blocks for line in block.lines), key=_length)[::-1][
            :_TRIAL_LINES
        ]
        uprightness = _INK_OFFSET_WEIGHT * _ink_above_baseline(lines)
        scores[turns] = _confidence((line.image for line in lines), read_line) + uprightness
        if scores[turns] < _SURE:
            scores[turns + 2] = _confidence((cv2.flip(line.image, -1) for line in lines), read_line) - uprightness
        if max(scores.values()) >= _SURE or (lines and abs(horizontality) > _CLEARLY_HORIZONTAL):
            break
    best = max(scores, key=lambda turns: scores[turns] + _MARGIN * (turns == 0))
    return views.get(best) or view(best)


def _length(line: TextLine) -> float:
    return float(line.ink.shape[1] / line.ink.shape[0])


def _ink_above_baseline(lines: list[TextLine]) -> float:
    """Return up to 1 if the lines' ink lies above their densest rows, as in upright Arabic, or down to -1.

    This decides for a hand or a script that the line reader can hardly read either way.
    """
    offsets = []
    for line in lines:
        profile = np.convolve(line.ink.sum(axis=1), np.hanning(max(len(line.ink) // 6, 3)), "same")
        rows = np.arange(len(profile))
        centre = np.average(rows, weights=profile)
        spread = np.sqrt(np.average((rows - centre) ** 2, weights=profile)) + 1e-6
        offsets.append(
            np.clip((profile.argmax() - centre) / spread / _USUAL_INK_OFFSET, -1, 1) * min(_length(line) / 5, 1)
        )
    return float(np.sum(offsets)) / max(len(offsets), 4)


def _confidence(lines: Iterable[Grey], read_line: LineReader) -> float:
    """Return the mean confidence over the letters of the first lines. A few stray letters count for less."""
    readings: list[LineReading] = []
    letters = 0
    for line in lines:
        readings.append(read_line(line))
        if (letters := letters + len(readings[-1].text)) >= _TRIAL_LETTERS:
            break
    if not letters:
        return 0.0
    mean = sum(len(text) * confidence for text, confidence in readings) / letters
    return mean * min(0.8 + 0.05 * letters / len(readings), 1)


def _reduced(image: Grey, factor: int) -> Grey:
    if factor < 2:
        return image
    return cv2.resize(image, [max(round(side / factor), 1) for side in image.shape[::-1]], interpolation=cv2.INTER_AREA)


def _estimate_size_and_orientation(image: Grey) -> tuple[float, float]:
    """Return about the text's height, and a number that is positive for horizontal lines and negative for vertical."""
    if not image.size:
        return 0.0, 0.0
    factor = max(round((image.size / _ORIENTATION_PIXELS) ** 0.5), 1)
    grey, level = flatten_background(_reduced(image, factor))
    blobs = Blobs((grey <= level).view(np.uint8))
    if not blobs.is_body.any():
        return 0.0, 0.0
    ink = blobs.mask(blobs.is_text)
    sizes = blobs.size, Blobs(cv2.transpose(ink)).size
    # Smeared along its lines, text keeps its stripes. Smeared across them, it turns an even grey.
    side = (sum(sizes) / 2) or 1
    ink = _reduced(ink * np.uint8(255), step := max(int(side / 6), 1)).astype(np.float32)
    long, short = round(4 * side / step) | 1, round(0.4 * side / step) | 1
    across, down = (cv2.norm(cv2.blur(ink, kernel), cv2.NORM_L2SQR) + 1 for kernel in ((long, short), (short, long)))
    return factor * sizes[across < down], float(np.log(across / down))
