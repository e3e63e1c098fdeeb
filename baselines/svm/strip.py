"""Bring a line to a standard size and cut it into pieces, each at most one letter (over-segmentation)."""

from dataclasses import dataclass
from typing import Self

import cv2
import numpy as np

from baselines.layout import TextLine
from baselines.shared.arrays import Binary, Components, Flags, Integers
from baselines.svm.features import binarise
from datagen.core.arrays import Points
from datagen.core.compiled import compiled
from datagen.core.errors import InputError

SIZE = 36  # pixels from the baseline to the top of an alef
_MAX_PIXELS = 8_000_000  # a row of dust must not be enlarged without end
_MAX_BLOBS = 3_000


def measure_ascent(line: TextLine) -> float:
    """Return how far the line's tall letters rise above its baseline."""
    _, _, stats, _ = cv2.connectedComponentsWithStats(line.ink)
    baseline = _baseline(line.ink)
    tops, heights = stats[1:, cv2.CC_STAT_TOP], stats[1:, cv2.CC_STAT_HEIGHT]
    rises = baseline - tops[(tops <= baseline) & (tops + 1.3 * heights > baseline)]
    return max(float(np.percentile(rises, 80)) if len(rises) else 0, 0.3 * heights.max(initial=0), 3.0)


def _baseline(ink: Binary) -> int:
    """Return the middle row of the stroke that joins the letters."""
    rows = ink.sum(axis=1, dtype=np.float32)
    return int(cv2.GaussianBlur(rows, (1, 0), 0, sigmaY=len(rows) / 40, borderType=cv2.BORDER_CONSTANT).argmax())


@dataclass(frozen=True, eq=False)
class CutLine:
    """A line cut into pieces, numbered from 0 at the right.

    A piece is a part of a letter body, with the marks nearest to it.
    """

    line: TextLine
    pieces: Components  # an image: 0 for paper, n + 1 for the body of piece n, -(n + 1) for its marks
    boxes: Integers  # [piece, (x0, y0, x1, y1)], marks included
    stems: Integers  # the same, without marks
    body: Integers  # the connected component that each piece was cut from
    baseline: int

    @classmethod
    def of(cls, line: TextLine, ascent: float) -> Self:
        """Cut a line whose `measure_ascent` is `ascent`."""
        height, width = line.image.shape
        scale = min(SIZE / ascent, (_MAX_PIXELS / line.image.size) ** 0.5)
        shape = max(round(width * scale), 1), max(round(height * scale), 1)
        ink = binarise(cv2.resize(line.image, shape, interpolation=cv2.INTER_CUBIC if scale > 0.7 else cv2.INTER_AREA))
        baseline = _baseline(ink)
        components: tuple[int, Components, Integers, Points] = cv2.connectedComponentsWithStats(ink)
        _, labels, stats, _ = components
        if len(stats) > _MAX_BLOBS:
            raise InputError(f"a line has {len(stats):,} connected components; the limit is {_MAX_BLOBS:,}")
        y, x = np.nonzero(ink)
        kept = stats[labels[y, x], cv2.CC_STAT_AREA] >= 5
        y, x = y[kept], x[kept]
        blob = labels[y, x]
        is_body = _bodies(stats, baseline)
        on_body = is_body[blob]
        pieces = np.zeros(ink.shape, np.int32)
        if not on_body.any():
            no_boxes = np.zeros((0, 4), np.int32)
            return cls(line, pieces, no_boxes, no_boxes, np.zeros(0, np.int32), baseline)

        bodies = np.zeros_like(ink)
        bodies[y[on_body], x[on_body]] = 1
        stroke_width = _stroke_width(bodies, baseline)
        for number in np.flatnonzero(is_body & (stats[:, cv2.CC_STAT_WIDTH] > 2 * stroke_width)).tolist():
            _cut_valleys(labels, number, stats[number], baseline, stroke_width, bodies)
        parts = cv2.connectedComponents(bodies)[1]
        # The pixels of a cut go to the piece on their right.
        part = np.where(bodies[y, x], parts[y, x], cv2.dilate(parts.astype(np.float32), _RIGHTWARDS)[y, x])
        on_body &= part > 0
        piece = np.zeros(len(x), np.int32)
        piece[on_body] = _rank(part[on_body].astype(np.intp), x[on_body], y[on_body] - baseline) + 1
        pieces[y, x] = piece
        mark_pieces = np.zeros(len(stats), np.int32)
        for number in np.unique(blob[~is_body[blob]]).tolist():
            mark_pieces[number] = _piece_of_mark(pieces, stats[number], baseline)
        piece -= mark_pieces[blob]
        pieces[y, x] = piece
        body = np.zeros(piece.max(), np.int32)
        body[piece[on_body] - 1] = blob[on_body]
        boxes, stems = (group_boxes(abs(piece[at]) - 1, x[at], y[at]) for at in (piece != 0, on_body))
        return cls(line, pieces, boxes, stems, body, baseline)

    def __len__(self) -> int:
        return len(self.boxes)

    def page_points(self) -> tuple[Integers, Integers]:
        """Return each ink pixel's value in `pieces`, and its place in the page as [x or y, pixel]."""
        y, x = np.nonzero(self.pieces)
        down, across = np.divide(self.line.image.shape, self.pieces.shape)
        return self.pieces[y, x], self.line.to_page((x + 0.5) * across - 0.5, (y + 0.5) * down - 0.5)


_RIGHTWARDS = np.array([[0, 0, 1]] * 3, np.uint8)


def group_boxes(group: Integers, x: Integers, y: Integers) -> Integers:
    """Return the box of each group's points. No group from 0 to the last may be empty."""
    order = np.argsort(group, kind="stable")
    starts = np.searchsorted(group[order], np.arange(group.max() + 1))
    points = np.column_stack((x, y))[order]
    return np.hstack((np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts) + 1)).astype(np.int32)


def _bodies(stats: Integers, baseline: int) -> Flags:
    """Flag the components that stand on the baseline, and those that float with no letter to belong to."""
    left, top, width, height, area = stats.T
    right, bottom = left + width, top + height
    real = (area >= 5) & (np.arange(len(stats)) > 0)
    standing = real & (top <= baseline + 1) & (bottom >= baseline - 0.06 * SIZE)
    standing |= real & (height > 0.62 * SIZE) & (top < baseline + 0.2 * SIZE) & (bottom > baseline - 0.4 * SIZE)
    # The dot in the bowl of a jeem is at the baseline too.
    inside = (left[:, None] > left) & (right[:, None] <= right) & (top[:, None] > top) & (bottom[:, None] < bottom)
    held = inside & standing & (top[:, None] - top > 0.15 * SIZE) & (bottom - bottom[:, None] > 0.15 * SIZE)
    standing &= ~(held.any(axis=1) & (height < 0.35 * SIZE))
    shared = np.minimum(right[:, None], right[standing]) - np.maximum(left[:, None], left[standing])
    free = shared.max(axis=1, initial=0) <= 0
    is_body: Flags = standing | (real & free & (bottom > baseline - 0.5 * SIZE) & (top < baseline + 0.15 * SIZE))
    return is_body


def _stroke_width(bodies: Binary, baseline: int) -> int:
    """Return the commonest thickness of the stroke along the baseline."""
    thickness = bodies.sum(axis=0, dtype=np.intp)[bodies[baseline] > 0]
    return int(np.clip(np.bincount(thickness, minlength=1).argmax(), 2, SIZE // 3))


@compiled
def _cut_valleys(
    labels: Components, number: int, stats: Integers, baseline: int, stroke_width: int, bodies: Binary
) -> None:
    """Erase from `bodies` one column of each valley in a component's stroke along the baseline."""
    left, top, width, height = stats[0], stats[1], stats[2], stats[3]
    starts, ends, level = np.zeros(width, np.int32), np.zeros(width, np.int32), np.zeros(width)
    for x in range(width):
        nearest, start, runs = 1e9, -1, 0
        for y in range(top, top + height + 1):
            if y < top + height and labels[y, left + x] == number:
                start = y if start < 0 else start
            elif start >= 0:
                runs += baseline - 0.6 * SIZE < y < baseline + 0.4 * SIZE
                distance = max(start - baseline, 0.5 * (baseline - y), 0)
                if distance < nearest:
                    nearest, starts[x], ends[x] = distance, start, y
                start = -1
        # Loops and bowls count as hills, though their lower stroke is thin.
        level[x] = (
            ends[x] - starts[x] + 0.3 * abs((starts[x] + ends[x]) / 2 - baseline) + stroke_width * max(runs - 1, 0)
        )
    depth = max(0.2 * stroke_width, 1.0)
    lowest, at, peak = 1e9, -1, level[0]
    for x in range(1, width):
        if at >= 0 and level[x] >= lowest + depth:
            first = last = at
            while level[first - 1] < lowest + depth * 0.75:
                first -= 1
            while level[last + 1] < lowest + depth * 0.75:
                last += 1
            # Most of a joining stroke belongs to the letter that it leaves.
            cut = first + min((last - first) // 2, SIZE // 7)
            if ends[cut] - starts[cut] <= 2.2 * stroke_width + 1:
                for y in range(starts[cut], ends[cut]):
                    bodies[y, left + cut] = 0
            lowest, at, peak = 1e9, -1, level[x]
        elif level[x] <= peak - depth and level[x] < lowest:
            lowest, at = level[x], x
        elif at < 0:
            peak = max(peak, level[x])


def _rank(part: Integers, x: Integers, depth: Integers) -> Integers:
    """Number the parts from the right, by where they meet the baseline: tails reach under later letters."""
    present = np.flatnonzero(np.bincount(part))
    weight = np.exp(-abs(depth) / (0.15 * SIZE))
    place = np.bincount(part, x * weight)[present] / np.bincount(part, weight)[present]
    rank = np.zeros(present[-1] + 1, np.int32)
    rank[present[np.argsort(-place)]] = np.arange(len(present))
    return rank[part]


@compiled
def _piece_of_mark(pieces: Components, stats: Integers, baseline: int) -> int:
    """Return the value of the piece nearest to a mark, looking mostly up and down; 0 if there is none."""
    middle_x, middle_y = stats[0] + (stats[2] - 1) / 2, stats[1] + (stats[3] - 1) / 2
    best, least = 0, 1e9
    for y in range(pieces.shape[0]):
        for x in range(max(int(middle_x) - SIZE // 2, 0), min(int(middle_x) + SIZE // 2, pieces.shape[1])):
            if pieces[y, x] > 0:
                distance = 4 * abs(x - middle_x) + abs(y - middle_y)
                if distance < least:
                    best, least = pieces[y, x], distance
    # What lies far below is the top of the next line.
    return 0 if least > 0.75 * SIZE and stats[1] > baseline + 0.65 * SIZE else best
