"""Classify the image of one glyph."""

import cv2
import numpy as np

from baselines.cascade.chain import JOINS_NEXT, JOINS_PREVIOUS
from baselines.cascade.dots import count_dots, name_letter
from baselines.cascade.patches import WORKING_EM, resized
from baselines.cascade.search import LetterSearch, sizes_between
from datagen.arabic.dots import DOTLESS_LABELS
from datagen.core.arrays import Bilevel, Grey

_EXTENTS = (0.4, 1.5)  # of a glyph's longer side, in ems
_LONGEST_TATWEEL = 0.45
_MISFIT_COST = 8


def classify_glyph(search: LetterSearch, image: Grey, form: str | None) -> str:
    """Return the label of the detection that best explains the image's ink, or "" if there is none."""
    background = int(image.max())
    middle = (background + int(image.min())) / 2
    left, top, width, height = cv2.boundingRect(np.uint8(1) * (image < middle))
    if not width:
        return ""
    glyph = image[max(top - 1, 0) : top + height + 1, max(left - 1, 0) : left + width + 1]
    glyph = resized(glyph, min(2 * WORKING_EM / max(glyph.shape), 1))[0]
    extent = max(glyph.shape)
    ems = sizes_between(extent / _EXTENTS[1], extent / _EXTENTS[0], search.scale_factor)
    letters = search.letters(glyph, background, ems)
    if form:
        letters = letters[np.strings.endswith(np.array(DOTLESS_LABELS)[letters["body"]], form)]
    if not len(letters):
        return ""
    # What the box leaves out on each side. On a side that joins, a tatweel may be left.
    rest = (letters["box"] - (0, 0, *glyph.shape[::-1])) * (1, 1, -1, -1) / letters["em"][:, None]
    ink = glyph < middle
    for side, joins, seen in ((0, JOINS_NEXT, ink), (2, JOINS_PREVIOUS, ink[:, ::-1])):
        tatweel = np.minimum(_flat_length(seen) / letters["em"], _LONGEST_TATWEEL)
        rest[:, side] -= rest[:, side].clip(0, tatweel) * joins[letters["body"]]
    best = letters[[np.argmax(np.log(letters["score"]) - _MISFIT_COST * abs(rest).sum(axis=1))]]
    if not search.verified:
        count_dots(glyph, best)
    return name_letter(best[0])[1]


def _flat_length(ink: Bilevel) -> int:
    """Return how many columns, from the first, hold no more than a level stroke."""
    heights = ink.sum(axis=0)
    pen = np.quantile(heights[heights > 0], 0.3) if heights.any() else 0
    return int(np.sum(np.logical_or.accumulate(ink, axis=1).sum(axis=0) <= 1.3 * pen + 1))
