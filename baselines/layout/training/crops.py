"""Cut a labelled page into the finder's training crops, each scaled, turned and coloured anew, with its targets."""

from typing import NamedTuple

import cv2
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from baselines.layout import finder
from baselines.layout.course import Course
from baselines.layout.finder import RGB
from baselines.layout.training.labels import LabelledPage
from baselines.shared.arrays import Floats, Integers

SIDE = 448
_LONE = 0.6  # line heights, under which a line is one character
_SHIFT = 4  # bits after the point, in the coordinates that OpenCV draws at
# The chance of each range of line heights. The outer two serve the first look at a page, when its scale is unknown.
_HEIGHTS = {(11, 20): 0.8, (5, 11): 0.1, (20, 44): 0.1}


class Crop(NamedTuple):
    """An image for the finder to learn from, and what it should answer."""

    image: RGB
    masks: Floats  # [mask, row, column], at half the size
    weights: Floats  # of the pixels of those masks
    places: Integers  # the flat indexes of the output's pixels that lie on a core. The rest are about those
    extents: Floats
    directions: Floats
    labels: np.ndarray
    importance: Floats  # [pixel, for its line's geometry or its role]


def draw_crop(image: RGB, page: LabelledPage, rng: Generator) -> Crop:
    """Return a crop of a page, mostly around one of its lines."""
    low, high = [*_HEIGHTS][rng.choice(len(_HEIGHTS), p=[*_HEIGHTS.values()])]
    scale = max(np.exp(rng.uniform(np.log(low), np.log(high))) / page.height, SIDE / max(image.shape))
    is_tiny = scale * page.height < 9
    turns = rng.integers(1, 4) if rng.random() < (0.3 if is_tiny else 0.12) else 0
    angle = np.radians(90 * turns + rng.normal(0, rng.choice((0, 1, 4, 14), p=(0.5, 0.3, 0.15, 0.05))))
    cos, sin = np.cos(angle), np.sin(angle)
    linear = np.array([[cos, -sin], [sin, cos]]) @ np.diag([np.exp(rng.normal(0, 0.12)), 1]) * scale
    size = np.array(image.shape[1::-1])
    chances = 1 + 1.5 * (page.labels["cell"] >= 0)  # tables take the most learning
    centre = page.courses[rng.choice(len(chances), p=chances / chances.sum())].baseline.mean(axis=0) + rng.normal(
        0, SIDE / 5 / scale, 2
    )
    if rng.random() < 0.15:
        centre = rng.uniform(0, size)
    inset = np.minimum(0.44 * SIDE / scale, size / 2)
    matrix = np.column_stack([linear, SIDE / 2 - linear @ centre.clip(inset, size - inset)])
    courses = {number: course.moved(matrix) for number, course in _visible(page.courses, matrix, scale)}
    masks, weights, owners = _targets(courses, page, matrix)
    places = np.flatnonzero(owners >= 0)
    numbers, own = np.unique(owners.ravel()[places], return_inverse=True)
    shown = [courses[number] for number in numbers]
    ascent, descent, length = np.array([(*each[1:], each.length) for each in shown]).reshape(-1, 3).T
    # A page number matters more than its few pixels say, and a headline less.
    importance = (6 * ascent / (length + 1)).clip(1, 5) * (0.7 * finder.LINE_HEIGHT / ascent).clip(0.2, 1.3) ** 2
    return Crop(
        _recoloured(warped(image, matrix, (SIDE, SIDE), rng), rng),
        masks,
        weights,
        places,
        finder.extent_scores(ascent, descent)[own],
        np.array([each.along for each in shown]).reshape(-1, 2)[own],
        page.labels[numbers][own],
        np.outer(importance[own], (1, not (is_tiny or turns == 2))),
    )


def warped(image: RGB, matrix: Floats, size: tuple[int, int], rng: Generator) -> RGB:
    """Return the image that a 2 × 3 matrix makes, without aliasing, on a ground of its own colour or another."""
    fine = min(int(1.3 / abs(np.linalg.det(matrix[:, :2])) ** 0.5), 3) or 1
    ground = [image[0, 0].tolist(), [255] * 3, [int(rng.integers(256))] * 3][rng.choice(3, p=(0.6, 0.25, 0.15))]
    between_centres = fine * matrix + np.outer(fine * matrix[:, :2].sum(axis=1) / 2 - 0.5, (0, 0, 1))
    large = cv2.warpAffine(image, between_centres, (fine * size[0], fine * size[1]), borderValue=ground)
    return cv2.resize(large, size, interpolation=cv2.INTER_AREA)


def fill(image: NDArray[np.integer], outline: Floats, value: int, stride: int = 1) -> None:
    """Fill an outline in a map that has a pixel for so many of the outline's."""
    cv2.fillPoly(image, [_fixed(outline, stride)], value, shift=_SHIFT)


def _fixed(points: Floats, stride: int) -> Integers:
    fixed: Integers = np.rint((points / stride - 0.5) * 2**_SHIFT).astype(np.int32)
    return fixed


def _visible(courses: list[Course], matrix: Floats, scale: float) -> list[tuple[int, Course]]:
    ends = np.array([course.baseline[[0, -1]] for course in courses]) @ matrix[:, :2].T + matrix[:, 2]
    reach = scale * np.array([[course.height] for course in courses])
    shows = ((ends.max(axis=1) > -reach) & (ends.min(axis=1) < SIDE + reach)).all(axis=1)
    return [(number, courses[number]) for number in np.flatnonzero(shows).tolist()]


def _targets(courses: dict[int, Course], page: LabelledPage, matrix: Floats) -> tuple[Floats, Floats, Integers]:
    """Return the three masks, their weights, and the number of the line that each pixel of the output lies on."""
    masks, owners = np.zeros((3, SIDE, SIDE), np.uint8), np.full((SIDE // 4,) * 2, -1, np.int16)
    weights = np.full((SIDE // 2,) * 2, 3, np.uint8)
    for number, course in courses.items():
        # OpenCV fills half a pixel past an outline.
        fill(masks[finder.CORE if number < len(page.texts) else finder.EMPTY_CELL], course.core(0.5), 255)
        fill(owners, course.core(min(1.5, 0.2 * course.ascent)), number, 4)
        fill(weights, course.band(-course.descent - 2, course.ascent + 2), 6, 2)
    for course in courses.values():  # where a line ends is the hardest to tell, and the costliest to get wrong
        for end in _fixed(course.baseline[[0, -1]] + 0.27 * course.ascent * course.up, 2):
            cv2.circle(weights, end.tolist(), round(min(0.8 * course.ascent, 12) / 2 * 2**_SHIFT), 20, -1, shift=_SHIFT)
    for number, course in courses.items():  # a lone zero or dash is a cell's whole text, in two or three pixels
        if number < len(page.texts) and course.length < _LONE * page.height * abs(np.linalg.det(matrix[:, :2])) ** 0.5:
            fill(weights, course.core(-0.5), 70, 2)
    outlines = [_fixed(cell @ matrix[:, :2].T + matrix[:, 2], 1) for cell in page.cells]
    cv2.polylines(masks[finder.CELL_EDGE], outlines, True, 255, 2, shift=_SHIFT)
    halves = np.stack([cv2.resize(mask, weights.shape, interpolation=cv2.INTER_AREA) for mask in masks])
    return halves / np.float32(255), weights / np.float32(6), owners


def _recoloured(image: RGB, rng: Generator) -> RGB:
    """Change the colours, contrast and sharpness, so that the finder relies on none of them."""
    if rng.random() < 0.2:
        image = cv2.cvtColor(cv2.cvtColor(image, cv2.COLOR_RGB2GRAY), cv2.COLOR_GRAY2RGB)
    elif rng.random() < 0.3:
        image = np.ascontiguousarray(image[..., rng.permutation(3)])
    if rng.random() < 0.15:  # heavy ink, or thin
        spread = (cv2.erode if rng.random() < 0.7 else cv2.dilate)(image, np.ones((2, 2), np.uint8))
        image = cv2.addWeighted(image, 0.5, spread, 0.5, 0)
    if rng.random() < 0.2:
        image = cv2.GaussianBlur(image, (0, 0), rng.uniform(0.4, 0.9))
    if rng.random() < 0.6:
        black, white = rng.uniform(-60, 80), rng.uniform(190, 300)
        levels = black + (white - black) * np.linspace(0, 1, 256) ** np.exp(rng.normal(0, 0.3))
        image = cv2.LUT(image, levels.clip(0, 255).astype(np.uint8))
    if rng.random() < 0.15:
        image = cv2.imdecode(cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(30, 80))])[1], 1)
    return 255 - image if rng.random() < 0.03 else image
