"""Draws the bullets of lists, which are graphics and never text."""

import numpy as np

from datagen.rendering.canvas.graphics import Rule
from datagen.rendering.page.artwork.outlines import mirrored, star
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.page import Page
from datagen.rendering.page.rules import Ornament
from datagen.rendering.page.strokes import stroke

# The filled parts of each bullet in a unit square, as it looks where lines run from the left.
_PARTS = {
    "arrow": [[(0, 0), (1, 0.5), (0, 1), (0.3, 0.5)]],
    "triangle": [[(0.1, 0), (1, 0.5), (0.1, 1)]],
    "tick": [[(0, 0.6), (0.3, 1), (1, 0), (0.3, 0.75)]],
    "star": [star(0.5, 0.55, 0.55, 5, 0.4).tolist()],
    "diamonds": [star(x, y, 0.15, 2, 1).tolist() for x, y in ((0.5, 0.12), (0.12, 0.5), (0.88, 0.5), (0.5, 0.88))],
}


def draw_bullet(page: Page, depth: int, frame: PageFrame, baseline: int, em: float, rtl: bool) -> None:
    """Draw the design's bullet before the frame of an item. Every second depth has a plain one."""
    kind = page.design.bullet
    if depth % 2:
        kind = "disc" if kind == "square" else "square"
    side = max(round((0.32 if kind in ("disc", "square") else 0.55) * em), 2)  # larger than any font's zero
    centre = frame.right + 0.7 * em if rtl else frame.left - 0.7 * em
    x, y = round(centre - side / 2), round(baseline - 0.25 * em - side / 2)
    box = (x, y, x + side, y + side)
    if kind in _PARTS:
        parts = [np.multiply(part, side) + box[:2] for part in _PARTS[kind]]
        stroke(page, [mirrored(part, box) if rtl else part for part in parts], 0)
    elif kind == "shadowed":
        weight = page.hairline
        page.border(box, weight)
        page.rule((x + weight, box[3], box[2] + weight, box[3] + weight))
        page.rule((box[2], y + weight, box[2] + weight, box[3]))
    else:
        page.graphics.append(Ornament(box, "disc") if kind == "disc" else Rule(box))
    page.tint(box, page.design.bullet_ink, page.hairline + 1)
