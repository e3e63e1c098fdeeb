"""Tell a short line of text, such as a page number, from a blot or an ornament that was read as one.

The reader's confidence can't do this alone: a lone digit gives it no context, and a blot may well look like a letter.
"""

import math

import cv2
import numpy as np

from baselines.layout import TextLine
from baselines.page.line_reader import LineReader, LineReading
from baselines.page.paragraphs import BodyMetrics
from baselines.page.regions import ReadLine

_MAX_SIGNS = 3  # letters and digits; a line with more is text, if it has the room for them
_SURE, _UNSURE = 0.9, 0.6  # the reader's confidence
# A piece of ink's area, over that of the largest disc that fits in it. A stroke four times as long as wide has 5.
_DISC, _LUMP = 1.7, 4.0
# A lump's area, over that of its convex hull. Bold digits are more compact than any word.
_MIN_SOLIDITY, _MIN_SOLIDITY_AS_DIGIT = 0.68, 0.84


def is_blot(line: ReadLine, body: BodyMetrics) -> bool:
    """Return whether a line's few letters were read from ink that no type of this page would have made."""
    ink, weight = line.found.ink, line.stroke / body.stroke
    height, inked_columns = cv2.boundingRect(ink)[3], np.count_nonzero(ink.any(axis=0))
    if sum(map(str.isalnum, line.text)) > _MAX_SIGNS and inked_columns > 1.5 * body.ascent:
        return False
    if _is_lump(line, body) or inked_columns > 2 * max(body.ascent, height) * len(line.text):
        return True
    if line.confidence > _UNSURE:
        return weight < 0.33 and line.confidence < _SURE  # a hair, or the corner of a frame
    is_like_type = 0.55 < weight < 2.2 and 0.3 < height / body.ascent < 2.2 and line.darkness > 0.6 * body.darkness
    return not is_like_type


def read_lone_digit(line: TextLine, read_line: LineReader) -> LineReading | None:
    """Return the digit that a narrow line is, if any. It is read as a number of three, which gives it context."""
    left, _, width, height = cv2.boundingRect(line.ink)
    if width > 1.2 * height:
        return None
    gap = height // 6 + 1
    text, confidence = read_line(np.tile(line.image[:, max(left - gap, 0) : left + width + gap], 3))
    digits = text.replace(" ", "")
    return LineReading(digits[0], confidence) if digits.isdecimal() and digits == digits[0] * 3 else None


def _is_lump(line: ReadLine, body: BodyMetrics) -> bool:
    """Return whether the largest piece of ink is a solid mass, where a letter or digit is made of strokes."""
    _, labels, stats, _ = cv2.connectedComponentsWithStats(np.pad(line.found.ink, 1))
    largest = 1 + stats[1:, cv2.CC_STAT_AREA].argmax()
    width, height, area = stats[largest, cv2.CC_STAT_WIDTH :].tolist()
    piece = (labels == largest).view(np.uint8)
    radius = float(cv2.distanceTransform(piece, cv2.DIST_L2, 5).max())
    if height > 2.2 * width or height < 0.7 * stats[1:, cv2.CC_STAT_HEIGHT].max():
        return False  # the digit one, or a zero beside a taller digit
    hull = cv2.fillConvexPoly(np.zeros_like(piece), cv2.convexHull(cv2.findNonZero(piece)), 1)
    is_number = not any(map(str.isalpha, line.text))
    if area < (_MIN_SOLIDITY_AS_DIGIT if is_number else _MIN_SOLIDITY) * np.count_nonzero(hull):
        return False  # heavy type, whose strokes are thick where they meet
    return bool(area / (math.pi * radius**2) < (_LUMP if radius > 1.5 * body.stroke else _DISC))
