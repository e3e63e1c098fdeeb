"""Holds the compiled loops over the points of a handwritten line. Lengths are in ems until it is inked.

`firsts` has the first point of each letter or sub-word, and then the number of points.
"""

import math

import numpy as np

from datagen.core.arrays import Boxes, Coverage, Indexes, Numbers, Points
from datagen.core.compiled import compiled
from datagen.rendering.typeset.bitmap import Joined

# The columns of a template's points. The first three have an x, and in the next column a y.
PLACE, ROUNDING, LOOP, TOOTH, DRAG, AWAY, IS_BODY, STARTS_STROKE = 0, 2, 4, 6, 7, 8, 9, 10

_X_HEIGHT = 0.25  # about the baseline, which `tallness` leaves alone
_BENT_REACH = 0.45  # from a letter's middle; past it a letter is bent no further, lest it fold
_PHASES = 4  # places of the pen within a pixel, along each axis


@compiled
def nearest_points(before: Points, after: Points, x: float, y: float) -> tuple[int, int, float, float]:
    """Return the point of one stroke and of another, moved by (x, y), that are nearest, and the step between them."""
    least, found = np.inf, (0, 0, 0.0, 0.0)
    for leaves in range(len(before)):
        for enters in range(len(after)):
            across, down = after[enters, 0] + x - before[leaves, 0], after[enters, 1] + y - before[leaves, 1]
            if across * across + down * down < least:
                least, found = across * across + down * down, (leaves, enters, across, down)
    return found


@compiled
def by_habit(
    rows: Numbers, firsts: Indexes, places: Numbers, quirks: Numbers, rounding: float, drag_x: float, drag_y: float
) -> tuple[Points, Numbers]:
    """Return the points of templates with a writer's corners, loops, teeth and dots, and their heights in print.

    Each letter's `places` are its x, y and size. Its `quirks` are its loops' and teeth's growth and its dots' shift.
    """
    points, heights = np.empty((len(rows), 2)), np.empty(len(rows))
    for letter in range(len(places)):
        x, y, scale = places[letter, 0], places[letter, 1], 1 / places[letter, 2]
        loops, teeth, sideways, away = quirks[letter, 0], quirks[letter, 1], quirks[letter, 2], quirks[letter, 3]
        for at in range(firsts[letter], firsts[letter + 1]):
            across = rows[at, PLACE] + rows[at, ROUNDING] * rounding + rows[at, LOOP] * loops
            down = rows[at, PLACE + 1] + rows[at, ROUNDING + 1] * rounding + rows[at, LOOP + 1] * loops
            points[at, 0] = x + across * scale + abs(rows[at, AWAY]) * sideways + rows[at, DRAG] * drag_x
            points[at, 1] = (
                y + (down + rows[at, TOOTH] * teeth) * scale + rows[at, AWAY] * away + rows[at, DRAG] * drag_y
            )
            heights[at] = y + rows[at, PLACE + 1] * scale
    return points, heights


@compiled
def distort(points: Points, firsts: Indexes, terms: Numbers, tallness: float) -> None:
    """Distort each letter by its ten terms, about a point on the baseline, or an unjoined letter would leave it."""
    for letter in range(len(terms)):
        own, term = points[firsts[letter] : firsts[letter + 1]], terms[letter]
        middle = own[:, 0].sum() / len(own)
        for at in range(len(own)):
            x, y = own[at, 0] - middle, own[at, 1]
            y += (tallness - 1) * (y - min(max(y, -_X_HEIGHT), _X_HEIGHT / 2))
            u, v = min(max(x, -_BENT_REACH), _BENT_REACH), min(max(y, -_BENT_REACH), _BENT_REACH)
            own[at, 0] = middle + x * (1 + term[0]) + y * term[1] + u * u * term[4] + u * v * term[5] + v * v * term[6]
            own[at, 1] = y * (1 + term[3]) + x * term[2] + u * u * term[7] + u * v * term[8] + v * v * term[9]


@compiled
def chain(points: Points, firsts: Indexes, joins: Numbers, stretches: Numbers) -> None:
    """Move each joined letter to where the one before it ends, and stretch the join.

    A letter's join is its own point and that of the letter before, or -1, and the step between them in print.
    """
    for letter in range(1, len(joins)):
        if joins[letter, 0] >= 0:
            leaves, enters = firsts[letter - 1] + int(joins[letter, 0]), firsts[letter] + int(joins[letter, 1])
            step = min(joins[letter, 2] - stretches[letter], max(joins[letter, 2], -0.02))
            across = points[leaves, 0] + step - points[enters, 0]
            down = points[leaves, 1] + joins[letter, 3] - points[enters, 1]
            for at in range(firsts[letter], firsts[letter + 1]):
                points[at, 0] += across
                points[at, 1] += down


@compiled
def pose(
    points: Points,
    rows: Numbers,
    heights: Numbers,
    firsts: Indexes,
    chances: Numbers,
    proportion: float,
    slant: float,
    descent: float,
) -> Numbers:
    """Centre each sub-word, and scale, turn, lean and raise it by its four `chances`. Return half of each one's width.

    That is measured on the upright bodies, since neighbours lean alike.
    """
    halves = np.empty(len(chances))
    for paw in range(len(chances)):
        left, right, sunk = np.inf, -np.inf, 0.0
        for at in range(firsts[paw], firsts[paw + 1]):
            # Chaining lets errors add up, so the sub-word as a whole goes back to the height that it had in print.
            sunk += (points[at, 1] - heights[at]) / (firsts[paw + 1] - firsts[paw])
            if rows[at, IS_BODY]:
                left, right = min(left, points[at, 0]), max(right, points[at, 0])
        size, slope = math.exp(chances[paw, 0]), (chances[paw, 1] - descent) / max(right - left, 1.5) * 1.5
        for at in range(firsts[paw], firsts[paw + 1]):
            x, y = points[at, 0] - (left + right) / 2, points[at, 1] - sunk
            points[at, 0] = (x * proportion - y * (slant + chances[paw, 2])) * size
            points[at, 1] = (y + x * slope) * size + chances[paw, 3]
        halves[paw] = (right - left) / 2 * proportion * size
    return halves


@compiled
def set_down(points: Points, firsts: Indexes, middles: Numbers, waves: Numbers) -> None:
    """Move each sub-word to its middle, and then all points by some `waves`, and start the line at x = 0.

    A wave has its cycles an em in x and in y, its phase in cycles, and its height in x and in y.
    """
    for paw in range(len(middles)):
        for at in range(firsts[paw], firsts[paw + 1]):
            points[at, 0] += middles[paw]
    x, y = points[:, 0].copy(), points[:, 1].copy()
    new_x, new_y = x.copy(), y.copy()
    for across, down, phase, sideways, upwards in waves:
        for at in range(len(x)):
            turn = x[at] * across + y[at] * down + phase
            turn -= np.rint(turn)
            height = 8 * turn * (1 - 2 * abs(turn))  # parabolas, which are as smooth as a sine and far quicker
            new_x[at] += sideways * height
            new_y[at] += upwards * height
    left = new_x.min()
    for at in range(len(x)):
        points[at, 0], points[at, 1] = new_x[at] - left, new_y[at]


@compiled
def with_joins(points: Points, rows: Numbers, firsts: Indexes, joins: Numbers) -> tuple[Points, Indexes, Indexes]:
    """Return the fields of a `Writing`, in which each join is one more stroke of the letter before it."""
    most = len(points) + 2 * len(joins)
    written, strokes, letters = np.empty((most, 2)), np.empty(most, np.intp), np.empty(len(joins), np.intp)
    count = stroke = 0
    for letter in range(len(joins)):
        letters[letter] = stroke
        for at in range(firsts[letter], firsts[letter + 1]):
            if rows[at, STARTS_STROKE]:
                strokes[stroke], stroke = count, stroke + 1
            written[count, 0], written[count, 1], count = points[at, 0], points[at, 1], count + 1
        if letter + 1 < len(joins) and joins[letter + 1, 0] >= 0:
            strokes[stroke], stroke = count, stroke + 1
            for end in range(2):
                at = firsts[letter + end] + int(joins[letter + 1, end])
                written[count, 0], written[count, 1], count = points[at, 0], points[at, 1], count + 1
    return written[:count], strokes[:stroke], letters


@compiled
def inked(
    points: Points, strokes: Indexes, letters: Indexes, boxes: Boxes, pen: float, nib_x: float, nib_y: float
) -> Joined:
    """Return each letter's bitmap in its box, which has room for the pen. The pen is stamped all along the strokes."""
    stamps = _stamps(pen, nib_x, nib_y)
    _, _, rows, columns = stamps.shape
    spacing = max(1.1 * math.sqrt(pen / 2), 0.5)  # the scallops between two stamps are at most 0.15 pixels deep
    size = 0
    for box in boxes:
        size += (box[2] - box[0]) * (box[3] - box[1])
    pixels, start = np.zeros(size, np.uint8), 0
    for letter in range(len(letters)):
        left, top, width = boxes[letter, 0], boxes[letter, 1], boxes[letter, 2] - boxes[letter, 0]
        for stroke in range(letters[letter], letters[letter + 1] if letter + 1 < len(letters) else len(strokes)):
            first, end = strokes[stroke], strokes[stroke + 1] if stroke + 1 < len(strokes) else len(points)
            for at in range(first, end):
                x, y, before = points[at, 0] - left, points[at, 1] - top, max(at - 1, first)
                back_x, back_y = points[before, 0] - points[at, 0], points[before, 1] - points[at, 1]
                steps = int(math.sqrt(back_x * back_x + back_y * back_y) / spacing) + 1
                for step in range(steps):
                    column, phase_x = divmod(int((x + back_x * step / steps) * _PHASES), _PHASES)
                    row, phase_y = divmod(int((y + back_y * step / steps) * _PHASES), _PHASES)
                    corner = start + (row - rows // 2) * width + column - columns // 2
                    _stamp(pixels, corner, width, stamps[phase_y, phase_x])
        start += width * (boxes[letter, 3] - top)
    return pixels


@compiled
def pen_reach(pen: float, nib: float) -> int:
    """Return how many pixels beyond the one that it stands in a pen may ink, along an axis."""
    return math.ceil((pen + abs(nib)) / 2)


@compiled
def _stamps(pen: float, nib_x: float, nib_y: float) -> Coverage:
    """Return the coverage that the pen leaves at each place within a pixel."""
    across, down, length = pen_reach(pen, nib_x), pen_reach(pen, nib_y), max(nib_x**2 + nib_y**2, 1e-9)
    stamps = np.empty((_PHASES, _PHASES, 2 * down + 1, 2 * across + 1), np.uint8)
    for phase_y, phase_x, row, column in np.ndindex(stamps.shape):
        x, y = column - across + 0.5 - (phase_x + 0.5) / _PHASES, row - down + 0.5 - (phase_y + 0.5) / _PHASES
        along = min(max((x * nib_x + y * nib_y) / length, -0.5), 0.5)
        away = math.sqrt((x - along * nib_x) ** 2 + (y - along * nib_y) ** 2)
        stamps[phase_y, phase_x, row, column] = int(255 * min(max(pen / 2 + 0.5 - away, 0), 1) + 0.5)
    return stamps


@compiled
def _stamp(pixels: Joined, corner: int, width: int, stamp: Coverage) -> None:
    for row in range(stamp.shape[0]):
        for column in range(stamp.shape[1]):
            at = np.uintp(corner + row * width + column)
            pixels[at] = max(pixels[at], stamp[row, column])


@compiled
def letter_boxes(points: Points, firsts: Indexes, across: int, down: int) -> Boxes:
    """Return a box around the points of each letter, which starts at one of `firsts`, with so many pixels to spare."""
    boxes = np.empty((len(firsts), 4), np.intp)
    for letter in range(len(firsts)):
        own = points[firsts[letter] : firsts[letter + 1] if letter + 1 < len(firsts) else len(points)]
        for axis, spare in ((0, across), (1, down)):
            boxes[letter, axis] = math.floor(own[:, axis].min()) - spare
            boxes[letter, axis + 2] = math.floor(own[:, axis].max()) + spare + 1
    return boxes
