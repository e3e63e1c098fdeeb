"""Draws what a page's paper has at its edges: a turned-down corner, or the rest of its book. Boxes are as drawn."""

from random import Random

import cv2
import numpy as np

from datagen.core.arrays import Picture, Points
from datagen.core.boxes import Rect, corners
from datagen.rendering.canvas.compositing import in_channels
from datagen.rendering.canvas.palette import hsv
from datagen.rendering.canvas.sheet import Sheet

_SMALLEST_EAR = 8  # pixels
_EAR_SIDE = 64


def paper_outline(sheet: Sheet) -> Points:
    """Return the four corners of the page."""
    return np.array(corners((0, 0, *sheet.drawn_shape[::-1])), np.float64)


def turn_down_corner(sheet: Sheet, rng: Random) -> Points:
    """Add the flap of a dog-ear to the figures, if a corner has room beside the print, and return the outline."""
    outline, (height, width), corner = paper_outline(sheet), sheet.drawn_shape, rng.randrange(4)
    at_right, at_foot = corner in (1, 2), corner > 1
    x0, y0, x1, y1 = sheet.ink
    room = max(width - x1 if at_right else x0, height - y1 if at_foot else y0) - 2 * sheet.pen
    side = int(min(room, min(height, width) * rng.uniform(0.05, 0.14)))
    if side < _SMALLEST_EAR:
        return outline
    # As at the top left: the flap is lightest at the fold, and has a thin shadow along its two free edges.
    steps = np.linspace(0, 1, _EAR_SIDE)
    light = (0.97 - 0.12 * np.abs(steps + steps[:, None] - 1)) * np.where(np.maximum.outer(steps, steps) > 0.96, 0.7, 1)
    flap = _lit(sheet, light[:: -1 if at_foot else 1, :: -1 if at_right else 1])
    left, top = at_right * (width - side), at_foot * (height - side)
    sheet.figures.append(((left, top, left + side, top + side), flap))
    ends = [outline[corner] + side * np.sign(outline[(corner + step) % 4] - outline[corner]) for step in (-1, 1)]
    return np.concatenate([outline[:corner], ends, outline[corner + 1 :]])


def rest_of_book(sheet: Sheet, bound_at_right: bool, facing: float, rng: Random) -> list[tuple[Rect, Picture]]:
    """Return the cover, the edges of the leaves below, and a blank facing page of `facing` times the page's width."""
    height, width = sheet.drawn_shape
    leaves, rim, other = (max(round(width * share), 1) for share in (rng.uniform(0.008, 0.04), 0.012, facing))
    cover = np.array(
        [[hsv(rng.choice((0, 0.05, 0.35, 0.62)), rng.uniform(0.3, 0.8), rng.uniform(0.12, 0.5))]], np.uint8
    )
    edges = np.array([[rng.uniform(0.55, 0.9) for _ in range(max(leaves // 2, 2))]])
    from_gutter = np.linspace(0, facing, 128)[None]
    page = 0.92 - rng.uniform(0.15, 0.4) * np.exp(from_gutter / -0.07) - 0.3 * np.exp(from_gutter / -0.008)
    parts = [
        ((-leaves - rim, -rim, width + other, height + rim), cover),
        ((-leaves, 1, 2, height - 1), _lit(sheet, edges)),
        ((width - 1, 0, width + other, height), _lit(sheet, page)),
    ]
    if bound_at_right:
        return parts
    return [((width - x1, y0, width - x0, y1), cv2.flip(picture, 1)) for (x0, y0, x1, y1), picture in parts]


def _lit(sheet: Sheet, light: Points) -> Picture:
    """Return the sheet's paper under a light from 0 to 1."""
    lit: Picture = (light[..., None] * in_channels(sheet.colours.paper, 3)).astype(np.uint8)
    return lit
