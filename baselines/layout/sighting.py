"""Turn the finder's maps into lines, each with what can be seen of its role on the page."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from baselines.layout import finder
from baselines.layout.course import CORE_FOOT, CORE_INSET, CORE_TOP, Course, upwards, usual_height
from baselines.layout.finder import RGB, Finder
from baselines.shared.arrays import Floats, Integers, Probabilities, Scores
from datagen.core.errors import InputError

MAX_LINES = 2_000  # the arranger weighs every pair
_MARKED, _SURELY_MARKED = 0.4, 0.47  # the probability of each pixel of a core, and of its surest
_STACKED = 1.4  # cores above one another, on average along a piece, at which it is several lines
_PARTING_LEVELS = (0.55, 0.7, 0.82)  # at which such a piece is cut, until it falls apart
_FAINT, _LONE_AREA, _LONE_SURENESS = 0.18, 16, 0.7  # a cell's lone character has only a few pixels, and those faint
_SPAN = 2.5  # ascents of a line for each point of its baseline
_STRAIGHT = 0.08  # ascents by which the points of a straight baseline may scatter
_SHORT = 4  # ascents, under which a line shows no slope of its own
_ALIKE = 0.97  # the cosine between the directions of two lines
_SURE = 0.7  # the length of the finder's vector of direction, which is shorter where it is in doubt
_RAY = 30  # line heights, for which a cell's edge is sought
_EDGES = (0.7, 0.25)  # the probability summed along a ray at a sure edge, and at a doubtful one

# What the arranger knows of a line. Lengths are in pixels of the finder's input.
SIGHTING = np.dtype(
    [
        ("ends", np.float32, (2, 2)),  # of the baseline: the left and the right, as x and y
        ("ascent", np.float32),
        ("descent", np.float32),
        ("is_empty_cell", np.bool_),
        ("sureness", np.float32),
        ("types", np.float16, len(finder.REGION_TYPES)),  # scores, as are the next
        ("traits", np.float16, len(finder.TRAITS)),
        ("edges", np.float16, (len(_EDGES), 4)),  # how far its cell reaches past it: left, right, above and below
        ("colour", np.uint8, 3),
    ]
)


class Sightings(NamedTuple):
    """The lines and empty cells that the finder saw in an image."""

    courses: list[Course]
    records: np.ndarray  # a `SIGHTING` for each

    @property
    def lines(self) -> list[Course]:
        """Return the courses that have text."""
        return [course for course, empty in zip(self.courses, self.records["is_empty_cell"], strict=True) if not empty]


def sight_lines(image: RGB, network: Finder) -> Sightings:
    """Return what the finder sees in an image, at the scale that it has."""
    scores = network(finder.finder_input(image))
    masks = _masks(scores)[:, : -(-len(image) // 2), : -(-image.shape[1] // 2)]
    courses, records = _traced(_cores(masks[finder.CORE], scores), scores, image)
    if not courses:
        return Sightings([], records)
    height = usual_height(courses)
    cells, empty = _traced(masks[finder.EMPTY_CELL], scores, image, courses)
    empty["is_empty_cell"] = True
    courses, records = courses + cells, np.concatenate([records, empty])
    records["ends"] = [course.baseline[[0, -1]] for course in courses]
    records["edges"] = _cell_edges(courses, masks[finder.CELL_EDGE], height)
    return Sightings(courses, records)


def sigmoid(scores: Scores) -> Probabilities:
    """Return the probabilities that logits stand for."""
    probabilities: Probabilities = 0.5 + 0.5 * np.tanh(0.5 * scores)
    return probabilities


def _masks(scores: Scores) -> Probabilities:
    """Return the three masks, with a pixel for every 2 × 2 of the image."""
    _, rows, columns = scores.shape
    fine = scores[finder.MASKS].reshape(3, 2, 2, rows, columns).transpose(0, 3, 1, 4, 2)
    return sigmoid(fine.reshape(3, 2 * rows, 2 * columns))


def _cores(mask: Probabilities, scores: Scores) -> Probabilities:
    """Return the mask of cores, with touching lines parted, and the lone zeros and dashes of tables made sure."""
    for level in _PARTING_LEVELS:
        count, labels, stats, _ = cv2.connectedComponentsWithStats((mask > _MARKED).view(np.uint8), connectivity=4)
        tops = np.bincount(labels[1:][labels[1:] != labels[:-1]], minlength=count)
        width, height = stats[:, cv2.CC_STAT_WIDTH], stats[:, cv2.CC_STAT_HEIGHT]
        if not (is_stacked := (tops > _STACKED * width) & (width > height) & (np.arange(count) > 0)).any():
            break
        mask = mask * ~(is_stacked[labels] & (mask < level))
    _, labels, stats, centres = cv2.connectedComponentsWithStats((mask > _FAINT).view(np.uint8), connectivity=4)
    for number in np.flatnonzero(stats[:, cv2.CC_STAT_AREA] <= _LONE_AREA):
        (left, top, width, height, _), (x, y) = stats[number], centres[number].astype(int) // 2
        if finder.REGION_TYPES[scores[finder.TYPES, y, x].argmax()] == "table":
            area = mask[top : top + height, left : left + width]
            area *= max(_LONE_SURENESS / area.max(), 1)
    return mask


def _traced(
    mask: Probabilities, scores: Scores, image: RGB, lines: Sequence[Course] = ()
) -> tuple[list[Course], np.ndarray]:
    """Return a course and a record for each piece of a mask. Short ones run as `lines` do, or as the rest."""
    _, labels = cv2.connectedComponents((mask > _MARKED).view(np.uint8), connectivity=4)
    y, x = np.nonzero(labels)
    order = np.argsort(labels[y, x], kind="stable")
    y, x = y[order], x[order]
    starts = np.flatnonzero(np.diff(labels[y, x], prepend=0))
    if not len(starts):
        return [], np.zeros(0, SIGHTING)
    weights, stops = mask[y, x], np.append(starts[1:], len(x))
    peaks = np.maximum.reduceat(weights, starts)
    if (count := np.count_nonzero(kept := peaks > _SURELY_MARKED)) > MAX_LINES:
        raise InputError(f"the page seems to have {count:,} lines; the limit is {MAX_LINES:,}")

    def means(values: Floats | Integers) -> Floats:
        sums: Floats = np.add.reduceat(values * weights[:, None], starts) / np.add.reduceat(weights, starts)[:, None]
        return sums[kept]

    seen, records = means(scores[:, y // 2, x // 2].T), np.zeros(count, SIGHTING)
    records["ascent"], records["descent"] = finder.extents_of(seen[:, finder.EXTENTS])
    records["types"], records["traits"] = seen[:, finder.TYPES], seen[:, finder.TRAIT_SCORES]
    records["sureness"], records["colour"] = means(weights[:, None])[:, 0], means(image[2 * y, 2 * x])
    points = np.column_stack([x, y]) * 2.0 + 1
    pieces = [(points[start:stop], weights[start:stop]) for start, stop in zip(starts[kept], stops[kept], strict=True)]
    extents, guesses = records[["ascent", "descent"]].tolist(), seen[:, finder.DIRECTION]
    courses = [_course(*piece, guess, *extent) for piece, guess, extent in zip(pieces, guesses, extents, strict=True)]
    certainties = np.hypot(*guesses.T)
    guides = lines or [course for course, certainty in zip(courses, certainties, strict=True) if certainty > _SURE]
    short = [at for at, course in enumerate(courses) if lines or course.length < (_SHORT + 0.5) * course.ascent]
    if guides and short:
        directions = _directions([courses[at] for at in short], certainties[short], guides)
        for at, along in zip(short, directions, strict=True):
            courses[at] = _course(*pieces[at], along, *extents[at], slopes=False)
    return courses, records


def _directions(short: Sequence[Course], certainties: Floats, guides: Sequence[Course]) -> Floats:
    """Return the direction of each short line: that of the longer lines near it which run much the same way.

    Where the finder is unsure, as of a number in a turned table, the nearest of the guides says which way that is.
    """
    alongs, lengths = np.array([line.along for line in guides]), np.array([line.length for line in guides])
    here, there = (np.array([line.baseline.mean(axis=0) for line in lines]) for lines in (short, guides))
    distances = np.linalg.norm(here[:, None] - there, axis=2) + 4 * usual_height(guides)
    own = np.where(certainties[:, None] > _SURE, [line.along for line in short], alongs[distances.argmin(axis=1)])
    directions: Floats = ((own @ alongs.T > _ALIKE) * (lengths / distances) ** 3) @ alongs + 1e-9 * own
    return directions


def _course(
    points: Floats, weights: Floats, along: Floats, ascent: float, descent: float, *, slopes: bool = True
) -> Course:
    """Fit a baseline under the pixels of a core. If it `slopes` and is long, `along` only says which end is which."""
    centre, along = np.average(points, 0, weights), along / np.hypot(*along) if along.any() else np.array([1.0, 0.0])
    points = points - centre
    if slopes and np.ptp(points @ along) > _SHORT * ascent:
        axis = np.linalg.eigh(points.T * weights @ points)[1][:, 1]
        along = axis if axis @ along > 0 else -axis
    x, y = points @ along, points @ upwards(along)
    left, right = x.min() - 1 - CORE_INSET * ascent, x.max() + 1 + CORE_INSET * ascent
    places = np.array([left, right])
    rises: Floats = np.zeros(2)
    if (spans := round((right - left) / (_SPAN * ascent))) > 2:
        places = np.linspace(left, right, spans + 1)
        rises = _smoothed(x, y, weights, places, 0.6 * _SPAN * ascent)
        if rises.std() < _STRAIGHT * ascent:
            places, rises = places[[0, -1]], np.zeros(2)
    rises = rises - (CORE_FOOT + CORE_TOP) / 2 * ascent
    return Course(centre + np.outer(places, along) + np.outer(rises, upwards(along)), ascent, descent)


def _smoothed(x: Floats, y: Floats, weights: Floats, places: Floats, window: float) -> Floats:
    """Return y at some places by local linear regression, which follows a curve to its ends."""
    away = x - places[:, None]
    near = weights * np.exp(-0.5 * (away / window) ** 2) + 1e-12
    total, first, second = near.sum(axis=1), (near * away).sum(axis=1), (near * away**2).sum(axis=1) + 1e-6
    fitted: Floats = (second * (near @ y) - first * ((near * away) @ y)) / (total * second - first**2)
    return fitted


def _cell_edges(courses: list[Course], mask: Probabilities, height: float) -> Floats:
    """Return how far a ray gets from each side of each line before it meets a cell's edge."""
    starts, directions = [], []
    for course in courses:
        line = course.baseline + 0.3 * course.ascent * course.up
        middle = (line[len(line) // 2] + line[(len(line) - 1) // 2]) / 2
        starts += [line[0], line[-1], middle, middle]
        directions += [-course.along, course.along, course.up, -course.up]
    distances = np.arange(0, min(_RAY * height, 2_000), 2, dtype=np.float32)
    rays = (np.array(starts, np.float32)[:, None] + distances[:, None] * np.array(directions, np.float32)[:, None]) / 2
    met = (cv2.remap(np.ascontiguousarray(mask), rays - 0.5, None, cv2.INTER_LINEAR) - 0.04).clip(0).cumsum(axis=1)
    return np.stack([2.0 * (met < edge).sum(axis=1).reshape(-1, 4) for edge in _EDGES], axis=1)
