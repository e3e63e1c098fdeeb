"""Splits a level page into columns."""

import numpy as np

from baselines.arrays import Integers
from baselines.layout.blobs import Blobs

# In text heights.
_GUTTER = 1.3
_MIN_WIDTH = 6
_MIN_HEIGHT = 9
_MAX_DEPTH = 6


def blocks(blobs: Blobs, bodies: Integers, depth: int = 0) -> list[Integers]:
    """Return the bodies of each block in reading order: above the columns, right, left, below."""
    if not len(bodies):
        return []
    gutter = _gutter(blobs, bodies) if depth < _MAX_DEPTH else None
    if gutter is None:
        return [bodies]
    x, top, bottom = gutter
    above, below = blobs.y[bodies] < top, blobs.y[bodies] > bottom
    right = ~above & ~below & (blobs.x[bodies] > x)
    parts = (above, right, ~(above | below | right), below)
    return [block for part in parts for block in blocks(blobs, bodies[part], depth + 1)]


def _gutter(blobs: Blobs, bodies: Integers) -> tuple[float, float, float] | None:
    """Return the x, top and bottom of the tall white strip with the most text on both sides."""
    size = blobs.size
    bodies = bodies[np.argsort(blobs.y[bodies])]
    left, right, y = blobs.left[bodies], blobs.right[bodies], blobs.y[bodies]
    best, most = None, 0.0
    for x in np.arange(left.min() + _MIN_WIDTH * size, right.max() - _MIN_WIDTH * size, size / 4):
        crossing = y[(left < x + _GUTTER * size / 2) & (right > x - _GUTTER * size / 2)]
        # The rest of a line that crosses the strip is not in the columns either.
        tops, bottoms = np.append(y[0] - 1, crossing + size), np.append(crossing - size, y[-1] + 1)
        for run in np.flatnonzero(bottoms - tops > _MIN_HEIGHT * size):
            inside = slice(*np.searchsorted(y, (tops[run], bottoms[run])))
            sides = [bodies[inside][side] for side in (left[inside] > x, right[inside] < x)]
            widths = [blobs.width[side].sum() for side in sides]
            # A column to the right must have several lines; the left one may have only begun.
            if widths[0] > 4 * _MIN_WIDTH * size and widths[1] > _MIN_WIDTH * size and sum(widths) > most:
                level = abs(blobs.y[sides[0]].min() - blobs.y[sides[1]].min()) < 4 * size
                # One row to the left, beside a short run, is a line with a wide space between short lines.
                tall = np.ptp(blobs.y[sides[1]]) > 2 * size or bottoms[run] - tops[run] > 3 * _MIN_HEIGHT * size
                if level and tall and min(np.ptp(blobs.x[side]) for side in sides) > _MIN_WIDTH * size:
                    best, most = (x, tops[run], bottoms[run]), sum(widths)
    return best
