"""Works out where glyphs lie, in plain loops. They run as they are at first, and `glyph_loops` compiles them."""

import math

import numpy as np

from datagen.core.arrays import Boxes, Indexes, Numbers

PHASES = 4  # positions within a pixel, along each axis


def keys_and_origins(glyphs: Numbers, runs: Numbers) -> tuple[Indexes, Boxes]:
    """Return each glyph's key in a strike, and the pixel that holds its origin as a box with no area.

    `glyphs` has the id, x and y of one after another. `runs` has each run's count of glyphs, left end and em.
    """
    keys, origins, at = np.empty(len(glyphs) // 3, np.intp), np.empty((len(glyphs) // 3, 4), np.intp), 0
    for run in range(0, len(runs), 3):
        left, scale = runs[run + 1], runs[run + 2] * PHASES
        for _ in range(int(runs[run])):
            x = math.floor((glyphs[3 * at + 1] + left) * scale + 0.5)
            y = math.floor(glyphs[3 * at + 2] * scale + 0.5)
            keys[at] = (int(glyphs[3 * at]) * PHASES + x % PHASES) * PHASES + y % PHASES
            origins[at, 0] = origins[at, 2] = x // PHASES
            origins[at, 1] = origins[at, 3] = y // PHASES
            at += 1
    return keys, origins


def unions(boxes: Boxes, firsts: Indexes) -> Boxes:
    """Return the union of each stretch of boxes, from one of `firsts` to the next."""
    found = np.empty((len(firsts), 4), np.intp)
    for number in range(len(firsts)):
        first, end = firsts[number], firsts[number + 1] if number + 1 < len(firsts) else len(boxes)
        x0, y0, x1, y1 = boxes[first, 0], boxes[first, 1], boxes[first, 2], boxes[first, 3]
        for at in range(first + 1, end):
            x0, y0, x1, y1 = min(x0, boxes[at, 0]), min(y0, boxes[at, 1]), max(x1, boxes[at, 2]), max(y1, boxes[at, 3])
        found[number, 0], found[number, 1], found[number, 2], found[number, 3] = x0, y0, x1, y1
    return found


def pixel_boxes(extents: Numbers, reach: float, height: int, width: int) -> Boxes:
    """Return the box of an image's pixels within `reach` of each extent. It holds one at least."""
    boxes = np.empty((len(extents), 4), np.intp)
    for at in range(len(extents)):
        for axis, side in ((0, width), (1, height)):
            boxes[at, axis] = min(max(-math.floor(reach - extents[at, axis]), 0), side - 1)
            boxes[at, axis + 2] = min(max(math.floor(extents[at, axis + 2] + reach), 1), side)
    return boxes
