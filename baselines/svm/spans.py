"""List the runs of neighbouring pieces that might be one letter, and compute their features."""

from itertools import accumulate

import cv2
import numpy as np

from baselines.shared.arrays import Components, Features, Flags, Floats, Integers
from baselines.svm.features import FEATURES, write_features
from baselines.svm.strip import SIZE, CutLine
from datagen.core.compiled import compiled

_MAX_PIECES = 7
_GRID = 4
_DIRECTIONS = 8
_AROUND = 6  # places across a span, and beyond its ends, at which the marks' ink is sampled

# Each group's number of features, and how much they count once all vary alike within a class.
_GROUPS = (
    (16, 0.6),  # the thesis's ratios
    (FEATURES - 16, 0.4),  # and its profiles
    (_GRID * _GRID * _DIRECTIONS, 1.0),  # the directions of the body's outline
    (2 * _DIRECTIONS, 1.4),  # and of the marks' outlines, above and below
    (3 * 5, 1.7),  # the places and sizes of the body and of the marks
    (2 * _AROUND, 1.3),  # all marks nearby, since a dot may have gone to a neighbour
    (2, 1.0),  # whether each end is a cut
)
_, _OUTLINE, _MARK_OUTLINE, _PARTS, _NEARBY, _, _WIDTH = accumulate(count for count, _ in _GROUPS)
FEATURE_WEIGHTS = np.concatenate([np.full(*group) for group in _GROUPS])


def find_spans(strip: CutLine) -> Integers:
    """Return [span, (first piece, end)], in order of first piece."""
    spans = []
    boxes, body = strip.boxes.tolist(), strip.body.tolist()
    for first, (left, _, right, _) in enumerate(boxes):
        spans.append((first, first + 1))
        for last in range(first + 1, min(first + _MAX_PIECES, len(boxes))):
            apart = left - boxes[last][2] > 0.2 * SIZE or len(set(body[first : last + 1])) > 3
            left = min(left, boxes[last][0])
            if apart or (right - left > 2.2 * SIZE and last > first + 3):
                break
            spans.append((first, last + 1))
    return np.array(spans, np.int32).reshape(-1, 2)


def joins(strip: CutLine) -> Flags:
    """Say, for each place before, between and after the pieces, whether a cut was made there."""
    last = np.zeros(strip.body.max(initial=0) + 1, np.intp)
    last[strip.body] = np.arange(len(strip))
    return np.append(False, np.maximum.accumulate(last[strip.body]) > np.arange(len(strip)))


def span_features(strip: CutLine, spans: Integers) -> Features:
    """Return the features of each span, as [span, feature]."""
    ink = cv2.GaussianBlur((strip.pieces != 0).astype(np.float32), (0, 0), 1)
    magnitude, angle = cv2.cartToPolar(cv2.Sobel(ink, -1, 1, 0), cv2.Sobel(ink, -1, 0, 1))
    angle *= _DIRECTIONS / (2 * np.pi)
    features = np.zeros((len(spans), _WIDTH))
    _describe(strip.pieces, strip.boxes, spans, strip.baseline, magnitude, angle, features)
    features[:, :14] = np.log(features[:, :14] + 0.1)  # ratios have long tails
    features[:, _OUTLINE:_PARTS] **= 0.5
    features[:, _NEARBY:-2] = _nearby_marks(strip, spans)
    features[:, -2:] = joins(strip)[spans]
    return features.astype(np.float32)


def _nearby_marks(strip: CutLine, spans: Integers) -> Features:
    left = np.array([strip.stems[first:end, 0].min() for first, end in spans.tolist()]) - 0.2 * SIZE
    right = np.array([strip.stems[first:end, 2].max() for first, end in spans.tolist()]) + 0.2 * SIZE
    places = np.linspace(left, right, _AROUND, axis=1).astype(np.intp)
    profiles = [half.sum(axis=0, dtype=np.float32)[None] for half in np.split(strip.pieces < 0, [strip.baseline])]
    sampled: Features = (
        np.hstack([cv2.GaussianBlur(each, (0, 1), SIZE / 14).take(places, mode="clip") for each in profiles]) ** 0.5
    )
    return sampled


@compiled
def _describe(
    pieces: Components,
    boxes: Integers,
    spans: Integers,
    baseline: int,
    magnitude: Floats,
    angle: Floats,
    features: Features,
) -> None:
    for number in range(len(spans)):
        first, end, out = spans[number, 0], spans[number, 1], features[number]
        left, top, right, bottom = boxes[first, 0], boxes[first, 1], boxes[first, 2], boxes[first, 3]
        for piece in range(first + 1, end):
            left, top = min(left, boxes[piece, 0]), min(top, boxes[piece, 1])
            right, bottom = max(right, boxes[piece, 2]), max(bottom, boxes[piece, 3])
        ink = np.zeros((bottom - top, right - left), np.uint8)
        # For the body, the marks above and the marks below: the ink's reach left, up, right and down, and its area.
        parts = np.zeros((3, 5), np.int32)
        for y in range(top, bottom):
            for x in range(left, right):
                if first < abs(pieces[y, x]) <= end:
                    ink[y - top, x - left] = 1
                    part = 0 if pieces[y, x] > 0 else 1 if y < baseline else 2
                    parts[part, 0], parts[part, 1] = max(parts[part, 0], right - x), max(parts[part, 1], bottom - y)
                    parts[part, 2], parts[part, 3] = max(parts[part, 2], x + 1), max(parts[part, 3], y + 1)
                    parts[part, 4] += 1
        write_features(ink, out)
        body_left, body_top = right - parts[0, 0], bottom - parts[0, 1]
        width, height = parts[0, 2] - body_left, parts[0, 3] - body_top
        for part in range(3):
            if parts[part, 4]:
                x0, y0, at = right - parts[part, 0], bottom - parts[part, 1], _PARTS + 5 * part
                out[at], out[at + 1] = (baseline - y0) / SIZE, (parts[part, 3] - y0) / SIZE
                out[at + 2], out[at + 3] = ((parts[part, 2] - x0) / SIZE) ** 0.5, parts[part, 4] ** 0.5 / SIZE
                out[at + 4] = ((x0 + parts[part, 2]) / 2 - body_left) / (width + SIZE / 2)
        out[_PARTS + 4] = (parts[0, 3] - baseline) / SIZE

        for y in range(top, bottom):
            for x in range(left, right):
                if ink[y - top, x - left] and magnitude[y, x] > 0.3:
                    direction = int(angle[y, x])
                    turn = angle[y, x] - direction
                    one, other = direction % _DIRECTIONS, (direction + 1) % _DIRECTIONS
                    if pieces[y, x] < 0:
                        at = _MARK_OUTLINE + _DIRECTIONS * (y >= baseline)
                        out[at + one] += magnitude[y, x] * (1 - turn) / SIZE
                        out[at + other] += magnitude[y, x] * turn / SIZE
                        continue
                    # Each edge pixel is shared among the four nearest cells and the two nearest directions.
                    u = (x + 0.5 - body_left) / width * (_GRID - 1)
                    v = (y + 0.5 - body_top) / height * (_GRID - 1)
                    for row in range(int(v), int(v) + 2):
                        for column in range(int(u), int(u) + 2):
                            share = magnitude[y, x] * (1 - abs(v - row)) * (1 - abs(u - column)) / (width + height)
                            at = _OUTLINE + (row * _GRID + column) * _DIRECTIONS
                            out[at + one] += share * (1 - turn)
                            out[at + other] += share * turn
