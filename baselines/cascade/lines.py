"""Sort candidates into lines, by the points at which they stand on the baseline. The image is never turned."""

import numpy as np

from baselines.cascade.letters import CONFIDENT_SCORE, Candidates
from baselines.shared.arrays import Flags, Floats, Integers
from datagen.core.arrays import Points

_MAX_DEGREES = 25
# In ems.
_LINK = (5.0, 0.22)  # along and across the line
_SAME_ROW = 0.45
_GUTTER = 0.9
_MIN_COLUMN = 6


def group_into_lines(letters: Candidates) -> list[tuple[Candidates, Floats]]:
    """Return, in reading order, each line's candidates from right to left, and their places along it."""
    confident = letters["score"] > CONFIDENT_SCORE
    if not confident.any():
        return []
    em = float(np.median(letters["em"][confident]))
    angle = _skew_angle(letters["anchor"][confident] / em)
    places = letters["anchor"] @ [[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]
    lines = []
    for column in _columns(places / em, confident):
        for row in _rows(letters[column], places[column], em):
            members = column[row]
            members = members[np.argsort(-places[members, 0], kind="stable")]
            lines.append((letters[members], places[members, 0]))
    return lines


def _skew_angle(anchors: Points) -> float:
    """Return the angle at which the anchors fall into the sharpest rows."""

    def sharpness(angle: float) -> float:
        rows = anchors @ (-np.sin(angle), np.cos(angle)) * 16
        profile = np.convolve(np.bincount((rows - rows.min()).astype(int)), (1, 2, 3, 2, 1))
        return float(profile @ profile)

    return float(max(sorted(np.radians(np.arange(-_MAX_DEGREES, _MAX_DEGREES, 0.2)), key=abs), key=sharpness))


def _columns(places: Points, confident: Flags) -> list[Integers]:
    """Cut at each strip that has almost no letters, with many lines on both sides."""
    along = np.sort(places[confident, 0])
    starts = np.arange(along[0] + _MIN_COLUMN, along[-1] - _MIN_COLUMN, 0.1)

    def between(low: Floats, high: Floats) -> Integers:
        return np.searchsorted(along, high) - np.searchsorted(along, low)

    width = _GUTTER + 0.3  # anchors are in the middle of their letters
    sides = np.minimum(between(starts - 4, starts), between(starts + width, starts + width + 4))
    gutters = starts[(sides >= 20) & (between(starts, starts + width) <= sides / 60)] + width / 2
    columns = np.searchsorted(gutters[np.diff(gutters, prepend=-np.inf) > _MIN_COLUMN], places[:, 0])
    return [np.flatnonzero(columns == column) for column in np.unique(columns[confident])[::-1]]


def _rows(letters: Candidates, places: Points, em: float) -> list[Integers]:
    """Follow each line leftwards through its confident letters, so that it may bend. Faint ones only join."""
    ends = np.empty((0, 3))  # of each piece of a line so far: along, across and em
    pieces = np.full(len(letters), -1)
    confident = letters["score"] > CONFIDENT_SCORE
    # A faint letter may be the first of its line, so it gets its turn a little late.
    for number in np.argsort(-(places[:, 0] - ~confident * letters["em"])).tolist():
        (along, across), size = places[number], letters["em"][number]
        drift = abs(ends[:, 1] - across) / size
        fits = (ends[:, 0] - along < _LINK[0] * size) & (drift < _LINK[1]) & (abs(np.log(ends[:, 2] / size)) < 0.25)
        if fits.any():
            pieces[number] = piece = np.where(fits, drift, np.inf).argmin()
            if confident[number]:
                ends[piece] += ((along, across, size) - ends[piece]) * (1, 0.3, 0.2)
        elif confident[number]:
            pieces[number] = len(ends)
            ends = np.vstack([ends, (along, across, size)])

    # The strongest pieces found the lines. A weak one beside a line is its dots and marks, mistaken for letters.
    strengths = np.bincount(pieces[confident], letters["score"][confident])
    rows: list[tuple[float, float, float, list[int]]] = []
    for piece in np.argsort(-strengths).tolist():
        members = np.flatnonzero(pieces == piece)
        across, size = np.median(places[members, 1]), np.median(letters["em"][members])
        near = min(rows, key=lambda row: abs(row[0] - across) / row[1], default=None)
        distance = abs(near[0] - across) / near[1] if near else np.inf
        if near and distance < _SAME_ROW and (strengths[piece] > 2 or (distance < _LINK[1] and size > 0.8 * near[1])):
            near[3].extend(members)
        elif not near or (distance > 0.9 and strengths[piece] > 1.5) or (distance > _SAME_ROW and strengths[piece] > 8):
            rows.append((across, size, strengths[piece], list(members)))
    return [np.array(row[3]) for row in sorted(rows)]
