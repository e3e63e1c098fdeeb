"""Find the lines of a page, or the one line of a cropped image."""

import cv2
import numpy as np

from baselines.layout.blocks import find_blocks
from baselines.layout.level_page import level_page
from baselines.layout.text_line import TextLine, cut_lines
from baselines.layout.tracks import find_tracks
from datagen.core.arrays import Grey


def find_lines(image: Grey) -> list[TextLine]:
    """Return the lines of a grey page in reading order: columns from the right, verse and tables across."""
    page = level_page(image)
    return [line for block in find_blocks(page) for line in block.lines] if page else []


def find_line(image: Grey) -> TextLine | None:
    """Return the line in an image of one line or word, without the bits of its neighbours."""
    if not (page := level_page(image, one_line=True)):
        return None
    lines = cut_lines(page, page.blobs, find_tracks(page.blobs, np.flatnonzero(page.blobs.is_body)))
    return max(lines.values(), key=lambda line: cv2.countNonZero(line.ink), default=None)
