"""Checks a line's letters by its pixels and Unicode's data, using nothing of the renderer."""

import unicodedata
from collections.abc import Iterator
from functools import cache
from itertools import combinations, pairwise
from typing import Any, NamedTuple

import cv2
import numpy as np
import regex
from numpy.typing import NDArray
from PIL import ImageFont

from datagen import Sample
from tools.font_sweep.cases import BUNDLED

LineCoverage = NDArray[np.uint8]  # coverage: 0 is paper and 255 full ink

VISIBLE = 40
_JOINS = regex.compile(r"[\p{jt=D}\p{jt=L}\p{jt=C}](?=\p{jt=T}*[\p{jt=D}\p{jt=R}\p{jt=C}])")
_DIGITS = {"European": "0123456789", "Arabic": "٠١٢٣٤٥٦٧٨٩"}
_CLEAR_LEAD = 0.1  # in correlation: plain digits lead by about 0.7, and ornamented ones look like neither script's
_LEAST_DIFFERENCE = 50  # of coverage somewhere, after a blur, between letters that can be told apart


class InkedLetter(NamedTuple):
    """A letter's truth, with its own ink."""

    text: str
    span: range
    label: str
    box: list[int]
    ink: LineCoverage  # the whole line's, with all other letters blanked


def letters_of(sample: Sample) -> list[InkedLetter]:
    """Return each letter of a one-line sample, with its own ink."""
    ink, (line,) = 255 - sample.image, sample.truth["lines"]
    return [
        InkedLetter(
            line["text"][slice(*each["span"])],
            range(*each["span"]),
            each["label"],
            each["box"],
            ink * (sample.mask == number),
        )
        for number, each in enumerate(line["letters"], 1)
    ]


def crop(ink: LineCoverage) -> LineCoverage:
    """Cut an image to the box of its visible ink."""
    x, y, width, height = cv2.boundingRect((ink >= VISIBLE).astype(np.uint8))
    return ink[y : y + height, x : x + width]


def joints(text: str) -> set[int]:
    """Return the offsets of the characters that join the next letter."""
    return {match.start() for match in _JOINS.finditer(text)}


def check_ink(sample: Sample, letters: list[InkedLetter]) -> Iterator[str]:
    """Yield a fault for each character in no letter, each loose or empty box, and any ink outside the boxes."""
    visible, boxed = 255 - sample.image >= VISIBLE, np.zeros(sample.image.shape, bool)
    spanned = {offset for letter in letters for offset in letter.span}
    for offset, char in enumerate(sample.truth["text"]):
        if offset not in spanned and char not in " \u200c\u200d":
            yield f"{char} is in no letter"
    for letter in letters:
        x0, y0, x1, y1 = letter.box
        boxed[y0:y1, x0:x1] = True
        # Not the letter's own ink: where two overlap, the mask gives the pixel to only one of them.
        inside = visible[y0:y1, x0:x1]
        if letter.ink.max() < VISIBLE:
            yield f"{letter.text} has no visible ink"
        elif not all(side.any() for side in (inside[0], inside[-1], inside[:, 0], inside[:, -1])):
            yield f"the box of {letter.text} is loose"
    if (visible & ~boxed).any():
        yield "some ink is in no box"


def check_joins(sample: Sample, letters: list[InkedLetter]) -> Iterator[str]:
    """Yield a fault where letters that Unicode joins are not labelled so, or are not one piece of ink."""
    joining = joints(sample.truth["text"])
    pieces = cv2.connectedComponents((sample.image <= 255 - VISIBLE).astype(np.uint8))[1]
    for first, second in pairwise(letters):
        last = max((at for at, char in zip(first.span, first.text, strict=True) if not _is_mark(char)), default=-1)
        joined = last in joining
        if joined != first.label.endswith(("init", "medi")) or joined != second.label.endswith(("medi", "fina")):
            yield f"{first.text}{second.text} is labelled {first.label}, {second.label}"
        if joined and not np.intersect1d(pieces[first.ink >= VISIBLE], pieces[second.ink >= VISIBLE]).size:
            yield f"{first.text} and {second.text} do not touch"


def check_digits(_sample: Sample, letters: list[InkedLetter]) -> Iterator[str]:
    """Yield a fault if a row of digits looks more like the other script's, in the bundled fonts, than its own."""
    digits = [letter for letter in letters if letter.text.isdecimal() and letter.ink.max() >= VISIBLE]
    if len(digits) == 10:
        likeness = {
            script: np.mean([(_digit_shapes(row[int(each.text)]) @ _shape(each.ink)).max() for each in digits])
            for script, row in _DIGITS.items()
        }
        own, other = ("European", "Arabic") if digits[0].text.isascii() else ("Arabic", "European")
        if likeness[other] > likeness[own] + _CLEAR_LEAD:
            yield f"{''.join(each.text for each in digits)} is drawn in {other} digits"


def check_marks(_sample: Sample, letters: list[InkedLetter]) -> Iterator[str]:
    """Yield a fault where lone letters that differ only in their marks look the same."""
    lone = [each for each in letters if each.label.endswith("isol") and each.ink.max() >= VISIBLE]
    for first, second in combinations(lone, 2):
        if first.label == second.label and first.text != second.text and _is_mark((max(first.text, second.text))[-1]):
            side = 2 * max(*crop(first.ink).shape, *crop(second.ink).shape)
            if cv2.absdiff(_centred(first.ink, side), _centred(second.ink, side)).max() < _LEAST_DIFFERENCE:
                yield f"{first.text} and {second.text} look the same"


def _is_mark(char: str) -> bool:
    return unicodedata.category(char) == "Mn"


def _centred(ink: LineCoverage, side: int) -> NDArray[Any]:
    moments = cv2.moments(ink)
    shift = [[1, 0, side / 2 - moments["m10"] / moments["m00"]], [0, 1, side / 2 - moments["m01"] / moments["m00"]]]
    return np.asarray(cv2.GaussianBlur(cv2.warpAffine(ink, np.array(shift), (side, side)), (0, 0), 0.7))


def _shape(ink: LineCoverage) -> NDArray[Any]:
    """Return a unit vector, such that the product of two is their correlation."""
    small = cv2.GaussianBlur(cv2.resize(crop(ink), (16, 16), interpolation=cv2.INTER_AREA).astype(float), (0, 0), 1)
    small -= small.mean()
    return np.asarray(small.ravel() / (np.linalg.norm(small) or 1))


@cache
def _digit_shapes(digit: str) -> NDArray[Any]:
    shapes = []
    for file in sorted(BUNDLED.glob("*/*.ttf")):
        mask = ImageFont.truetype(file, 48, layout_engine=ImageFont.Layout.BASIC).getmask(digit)
        upright = np.pad(np.array(mask, np.uint8).reshape(mask.size[::-1]), 12)
        shapes += [_shape(upright), _shape(slanted(upright))]
    return np.array(shapes)


def slanted(ink: LineCoverage) -> LineCoverage:
    """Shear by 0.2, as the style `slant` is documented to."""
    height, width = ink.shape
    shear = np.array([[1, -0.2, 0.2 * height], [0, 1, 0]])
    return np.asarray(cv2.warpAffine(ink, shear, (width + height // 5 + 1, height)), np.uint8)
