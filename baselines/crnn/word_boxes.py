"""Box a line's words. The network says about where each letter is, and the gaps in the ink say where a word ends."""

from collections.abc import Sequence
from itertools import pairwise

import cv2
import numpy as np

from baselines.shared.line_normaliser import PlacedInk

_INKED = 110  # of 255
_SLACK = 0.7  # spreads by which a gap may lie beyond the letters on its two sides


def word_boxes(
    placed: PlacedInk, letters: Sequence[tuple[float, float]], spread: float
) -> list[tuple[int, int, int, int]]:
    """Return each word's box in the line's image. `letters` has the columns in `placed` of its outermost letters."""
    ink = cv2.threshold(placed.ink, _INKED, 1, cv2.THRESH_BINARY)[1]
    profile, width = cv2.reduce(ink, 0, cv2.REDUCE_SUM, dtype=cv2.CV_32S)[0], ink.shape[1]
    # The best cut is in the middle of the widest gap, or where there is none, through the least ink.
    depths = cv2.distanceTransform((profile == 0).view(np.uint8)[None], cv2.DIST_L1, 3)[0] - profile
    from_left, cuts = sorted(set(letters)), [0]
    for (_, end), (start, _) in pairwise(from_left):
        first = min(max(round(end - _SLACK * spread), cuts[-1] + 1), width - 1)
        window = depths[first : max(round(start + _SLACK * spread), first) + 1]
        cuts.append(first + int(window.argmax()))
    boxes = {}
    for own, (left, right) in zip(from_left, pairwise([*cuts, width]), strict=True):
        x, y, across, down = cv2.boundingRect(ink[:, left : max(right, left + 1)])
        if not across:
            across, down = max(right - left, 1), len(ink)
        tops, x = placed.tops[left + x : left + x + across], placed.left + left + x
        boxes[own] = x, max(int(tops.min()) + y, 0), x + across, int(tops.max()) + y + down
    return [boxes[own] for own in letters]
