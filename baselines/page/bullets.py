"""Takes the bullet off a list's item, where a line reader would make a letter of it."""

import cv2
import numpy as np

from baselines.layout import TextLine


def without_bullet(line: TextLine, size: float) -> TextLine | None:
    """Return the rest of a line that starts with a disc, ring, square or diamond, set well apart."""
    inked = np.flatnonzero(line.ink.any(axis=0))
    breaks = np.flatnonzero(np.diff(inked) > 1)
    if len(breaks) < 2:
        return None
    end, start = inked[breaks[-1]] + 1, inked[breaks[-1] + 1]
    contours = cv2.findContours(np.ascontiguousarray(line.ink[:, start:]), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)[0]
    _, top, width, height = cv2.boundingRect(contours[0])
    if len(contours) > 1 or start - end < 0.55 * size or not 0.3 * size < width < 0.9 * size:
        return None
    shape = cv2.drawContours(np.zeros_like(line.ink[:, start:]), contours, 0, 1, cv2.FILLED)
    shape = shape[top : top + height, :width]
    is_symmetric = min((shape & shape[::-1]).sum(), (shape & shape[:, ::-1]).sum()) > 0.88 * shape.sum()
    if not (is_symmetric and abs(width - height) <= 0.15 * width + 1 and top + height / 2 < line.baseline_row):
        return None
    return line.columns(0, min(end + inked[0], start - 2))
