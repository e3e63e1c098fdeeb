"""Prepare a page for finding lines: make it dark on white and level, and remove its border and rules."""

from dataclasses import dataclass, field

import cv2
import numpy as np

from baselines.layout.background import flatten_background
from baselines.layout.blobs import Blobs, Extent, check_blob_count
from baselines.layout.panels import invert_panels
from baselines.layout.rules import FoundRules, erase_rules
from baselines.layout.skew import deskew, skew_angle
from baselines.shared.arrays import Floats
from datagen.core.arrays import Grey
from datagen.core.limits import check_image_size


@dataclass(frozen=True, eq=False)
class LevelPage:
    """A page that has been cleaned and deskewed, with the way back to the original image."""

    grey: Grey
    level: int  # the grey of the palest ink
    matrix: Floats  # 2 × 3, from `grey` to the image
    image_size: tuple[int, int]  # width and height
    blobs: Blobs
    rules: FoundRules = field(default_factory=FoundRules)
    panels: list[Extent] = field(default_factory=list)  # where the text was light on dark


def level_page(image: Grey, *, one_line: bool = False) -> LevelPage | None:
    """Return the prepared page, or None if it has no text. One line's image is not searched for panels and rules."""
    height, width = image.shape
    check_image_size(width, height)
    if not image.size:
        return None
    image, outlines = (image, []) if one_line else invert_panels(image)
    grey, level = flatten_background(image)
    blobs = Blobs((grey <= level).view(np.uint8))
    check_blob_count(len(blobs.area))
    size = blobs.size
    border = blobs.border(spare_rules=not one_line)
    if not size or not (blobs.is_body & ~border).any():
        return None
    if border.any():
        grey[cv2.dilate(blobs.mask(border), np.ones((5, 5), np.uint8)) > 0] = 255
    kept = bodies = blobs.mask(blobs.is_body & ~border)
    if not one_line and (blobs.is_figure & ~border).any():
        kept = blobs.mask((blobs.is_body | blobs.is_figure) & ~border)
    grey, matrix = deskew(grey, kept, skew_angle(bodies, size), round(2.5 * size))
    del blobs, bodies, kept
    blobs = Blobs((grey <= level).view(np.uint8), size)
    if one_line:
        return LevelPage(grey, level, matrix, (width, height), blobs)
    panels = []
    for outline in outlines:
        points = (outline - matrix[:, 2]) @ matrix[:, :2]
        (x0, y0), (x1, y1) = points.min(axis=0), points.max(axis=0)
        panels.append((round(x0), round(y0), round(x1), round(y1)))
    rules, blobs = erase_rules(grey, level, blobs, panels)
    return LevelPage(grey, level, matrix, (width, height), blobs, rules, panels)
