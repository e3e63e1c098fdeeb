"""Draws the face of a rubber stamp: round, oval or oblong, with rows of text. It imitates no real seal."""

import math
from collections.abc import Sequence
from random import Random

import cv2
import numpy as np

from datagen.core.arrays import Coverage
from datagen.rendering.colour.seals import lettering

DIE_EM = 32  # pixels to the em of a die's smaller type
_LARGE_EM = 44
_SHORT = 14  # characters of a row that is set large
_LONGEST_ARC = 2.7  # radians
_WIDEST_ROUND = 7 * DIE_EM  # of the rows inside a ring
_RING = round(1.7 * DIE_EM)


def draw_die(rows: Sequence[str], font: str, rng: Random) -> Coverage:
    """Return a stamp that has these rows. In a round or oval one, the first and last of three or more are bent."""
    large = min(range(len(rows)), key=lambda at: (len(rows[at]) > _SHORT, not rows[at][0].isalpha(), at))
    ems = [_LARGE_EM if at == large and len(row) <= _SHORT else DIE_EM for at, row in enumerate(rows)]
    strips = [lettering(row, font, em) for row, em in zip(rows, ems, strict=True)]
    bent = len(rows) > 2
    middle = _stacked(strips[1:-1] if bent else strips)
    rim, stretch = rng.randint(3, 7), rng.choice((1, 1, 1, 1.35, None, None))
    if stretch is None or middle.shape[1] > _WIDEST_ROUND * stretch:
        return _oblong(_stacked(strips), rim, rng)
    inner = math.hypot(middle.shape[1] / stretch, middle.shape[0]) / 2 + 6
    if bent:
        strips[0], strips[-1] = (lettering(rows[at], font, DIE_EM) for at in (0, -1))
        longest = max(strips[0].shape[1], strips[-1].shape[1]) / math.sqrt(stretch)
        inner = max(inner, longest / _LONGEST_ARC - _RING / 2)
    radius = round(inner + (_RING if bent else rng.choice((6, 10, 24))))
    centre = radius + rim + 8
    die = np.zeros((2 * centre, 2 * centre), np.uint8)
    rings = [(round(inner), 2), (radius + rim // 2, rim), *[(radius + rim + 5, 2)] * (rng.random() < 0.4)]
    for each, thickness in rings:
        cv2.circle(die, (centre, centre), each, 255, thickness, cv2.LINE_AA)
    if bent:
        die = cv2.max(die, _arcs(strips[0], strips[-1], centre, inner + _RING / 2, math.sqrt(stretch)))
        for x in (centre - round(inner + _RING / 2), centre + round(inner + _RING / 2)):
            cv2.drawMarker(die, (x, centre), 255, cv2.MARKER_STAR, 16, 2, cv2.LINE_AA)
    die = cv2.resize(die, (round(2 * centre * stretch), 2 * centre))
    top, left = ((whole - part) // 2 for whole, part in zip(die.shape, middle.shape, strict=True))
    under = die[top : top + len(middle), left : left + middle.shape[1]]
    np.maximum(under, middle, out=under)
    return die


def _stacked(strips: Sequence[Coverage]) -> Coverage:
    width = max(strip.shape[1] for strip in strips)
    spare = [width - strip.shape[1] for strip in strips]
    return np.vstack([np.pad(strip, ((4, 4), (x // 2, x - x // 2))) for strip, x in zip(strips, spare, strict=True)])


def _oblong(rows: Coverage, rim: int, rng: Random) -> Coverage:
    down, across = rim + rng.randint(14, 24), rim + rng.randint(20, 50)
    die = np.pad(rows, ((down, down), (across, across)))
    for inset, thickness in [(rim, rim), *[(2 * rim + 3, 2)] * (rng.random() < 0.5)]:
        cv2.rectangle(die, (inset, inset), (die.shape[1] - inset, len(die) - inset), 255, thickness)
    return die


def _arcs(upper: Coverage, lower: Coverage, centre: int, radius: float, squeeze: float) -> Coverage:
    """Return two rows bent along a circle, both the right way up."""
    offsets = np.arange(-centre, centre, dtype=np.float32)
    across, down = np.meshgrid(offsets, offsets[centre:])
    along, outward = np.arctan2(across, down) * radius * squeeze, np.hypot(across, down) - radius

    def half(strip: Coverage, sign: int) -> Coverage:
        rows = sign * outward * max(len(strip) / (_RING - 6), 1) + len(strip) / 2
        return cv2.remap(strip, along + strip.shape[1] / 2, rows, cv2.INTER_LINEAR)

    return np.vstack([half(upper, -1)[::-1], half(lower, 1)])
