"""Places, trims and paints glyphs, and joins and tightens their boxes: the steps that visit every glyph.

In Python or with an OpenCV call a glyph, they are a quarter of a clean line's time. Compiled loops save that, but
loading numba doubles the time of a short run. So a process starts without them and moves on to them. The results are
equal.
"""

from collections.abc import Sequence
from types import ModuleType

import cv2
import numpy as np

from datagen.core.arrays import Boxes, Coverage, Indexes, Numbers
from datagen.rendering.typeset import glyph_places
from datagen.rendering.typeset.bitmap import FAINT, Joined, parted

_loops: ModuleType | None = None
_glyphs_until_loading = 10_000  # about 200 lines or three pages


def load_loops() -> None:
    """Use the compiled loops from here on."""
    global _loops
    from datagen.rendering.typeset import glyph_loops

    _loops = glyph_loops


def keys_and_origins(glyphs: Numbers, runs: Numbers) -> tuple[Indexes, Boxes]:
    """Return what the function of this name in `glyph_places` does."""
    found: tuple[Indexes, Boxes] = (_loops or glyph_places).keys_and_origins(glyphs, runs)
    return found


def unions(boxes: Boxes, firsts: Sequence[int] | Indexes) -> Boxes:
    """Return the union of each stretch of boxes, from one of `firsts` to the next."""
    found: Boxes = (_loops or glyph_places).unions(boxes, np.asarray(firsts, np.intp))
    return found


def pixel_boxes(extents: Numbers, reach: float, shape: tuple[int, ...]) -> Boxes:
    """Return the box of an image's pixels within `reach` of each extent. It holds one at least."""
    found: Boxes = (_loops or glyph_places).pixel_boxes(extents, reach, *shape)
    return found


def visible_box(coverage: Coverage) -> tuple[int, int, int, int]:
    """Return the box around a glyph's visible ink. Without any, it has no width."""
    if _loops:
        box: tuple[int, int, int, int] = _loops.visible_box(coverage)
        return box
    x, y, width, height = cv2.boundingRect(cv2.threshold(coverage, FAINT - 1, 255, cv2.THRESH_BINARY)[1])
    return x, y, x + width, y + height


def add_bitmaps(coverage: Coverage, pixels: Joined, boxes: Boxes, x: int, y: int) -> None:
    """Add each bitmap at its box moved by (x, y). Two letters that share a pixel at their join thus leave no seam."""
    global _glyphs_until_loading
    if _loops:
        _loops.add_bitmaps(coverage, pixels, boxes, x, y)
        return
    for bitmap, (x0, y0, x1, y1) in zip(parted(pixels, boxes), np.add(boxes, (x, y, x, y)).tolist(), strict=True):
        under = coverage[y0:y1, x0:x1]
        cv2.add(under, bitmap, under)
    _glyphs_until_loading -= len(boxes)
    if _glyphs_until_loading < 0:
        load_loops()


def inked_parts(coverage: Coverage, boxes: Boxes, least: int) -> Boxes:
    """Return the box around the pixels of each box that have `least` coverage or more. Without any, it has no area."""
    if _loops:
        tight = boxes.copy()
        _loops.tighten(coverage, tight, least)
        return tight
    ink = cv2.threshold(coverage, least - 1, 255, cv2.THRESH_BINARY)[1]
    tight = np.array([cv2.boundingRect(ink[y0:y1, x0:x1]) for x0, y0, x1, y1 in boxes.tolist()]).reshape(-1, 4)
    tight[:, :2] += boxes[:, :2]
    tight[:, 2:] += tight[:, :2]
    return tight
