"""Compares two drawings of a line, allowing for their spacing."""

import cv2
import numpy as np
from numba import njit
from numpy.typing import NDArray

from tools.font_sweep.letters import LineCoverage, crop

_LEAST_FAULT = 5  # pixels of unmatched ink in one piece; a dot has about 35
_WARP_COSTS = (0.05, 4.0)  # in a gap, and through ink, where one dot must not stretch into two
_BAND = 48  # pixels that a column may lie from its proportional place


def difference(ours: LineCoverage, theirs: LineCoverage, reach: int) -> str:
    """Return "" if each line's ink lies within `reach` pixels of the other's, once their columns are aligned."""
    ours, theirs = crop(ours), crop(theirs)
    if not ours.size or not theirs.size or not 0.8 < ours.shape[1] / theirs.shape[1] < 1.25:
        return f"it is {ours.shape[1]} px wide, and Raqm's {theirs.shape[1]}"
    height = max(len(ours), len(theirs)) + 2
    ours, theirs = (_padded(ink, height) for ink in (ours, theirs))
    fault = _unmatched_ink(ours, theirs, reach)
    # Centring on the ink's box can be a pixel out.
    return fault if fault and all(_unmatched_ink(ours, np.roll(theirs, by, 0), reach) for by in (1, -1)) else ""


def _unmatched_ink(ours: LineCoverage, theirs: LineCoverage, reach: int) -> str:
    theirs = theirs[:, _align_columns(ours, theirs)]
    near = np.ones((2 * reach + 1,) * 2, np.uint8)
    for ink, other, fault in ((ours, theirs, "has ink that Raqm's lacks"), (theirs, ours, "lacks ink that Raqm's has")):
        unmatched = cv2.subtract(ink, cv2.dilate(other, near)) >= 128
        if np.count_nonzero(unmatched) >= _LEAST_FAULT:
            _, _, pieces, centres = cv2.connectedComponentsWithStats(unmatched.astype(np.uint8))
            areas = pieces[1:, cv2.CC_STAT_AREA]
            if areas.max() >= _LEAST_FAULT:
                return f"it {fault}: {areas.max()} px at x = {centres[1 + areas.argmax(), 0]:.0f}"
    return ""


def _padded(ink: LineCoverage, height: int) -> LineCoverage:
    above = (height - len(ink)) // 2
    return np.pad(ink, ((above, height - len(ink) - above), (2, 2)))


def _align_columns(ours: LineCoverage, theirs: LineCoverage) -> NDArray[np.intp]:
    """Return their column for each of ours, by dynamic time warping in steps of 0, 1 or 2."""
    a, b = (cv2.GaussianBlur(ink.T.astype(np.float32, order="C") / 255, (0, 0), 1) for ink in (ours, theirs))
    return _cheapest_path(a, b, np.take(_WARP_COSTS, a.max(axis=1) > 0.3))


@njit(cache=True, fastmath=True)
def _cheapest_path(
    ours: NDArray[np.float32], theirs: NDArray[np.float32], warp_costs: NDArray[np.float64]
) -> NDArray[np.intp]:
    totals, steps = np.full((2, len(theirs)), 1e30), np.zeros((len(ours), len(theirs)), np.uint8)
    totals[0, 0] = 0
    for at in range(1, len(ours)):
        before, here, middle = totals[(at - 1) % 2], totals[at % 2], at * len(theirs) // len(ours)
        here[:] = 1e30
        for other in range(max(middle - _BAND, 0), min(middle + _BAND, len(theirs))):
            cost = np.float32(0)
            for row in range(ours.shape[1]):
                cost += (ours[at, row] - theirs[other, row]) ** 2
            for step in range(min(other, 2) + 1):
                total = before[other - step] + cost + warp_costs[at] * (step != 1)
                if total < here[other]:
                    here[other], steps[at, other] = total, step
    path = np.full(len(ours), len(theirs) - 1)
    for at in range(len(ours) - 1, 0, -1):
        path[at - 1] = path[at] - steps[at, path[at]]
    return path
