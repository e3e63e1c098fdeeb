"""Find the scale and the quarter turn at which the finder sees a page best, and sight its lines there."""

from typing import NamedTuple

import cv2
import numpy as np

from baselines.layout.course import Course, usual_direction, usual_height
from baselines.layout.finder import LINE_HEIGHT, Finder
from baselines.layout.sighting import Sightings, sight_lines
from baselines.shared.arrays import Floats
from datagen.core.arrays import Picture
from datagen.core.channels import with_channels
from datagen.core.limits import check_image_size

_FIRST_PIXELS, _MOST_PIXELS = 300_000, 12_000_000  # of the finder's input
_OTHER_SCALES = (2.5, 0.4)  # are tried if the first look finds nothing
_MOST_ENLARGEMENT = 2.5
_SMALLEST = 10.5  # pixels of height for the page's small type
_SURE = 0.66  # the mean probability of a line's core
_NEAR_ENOUGH = (0.85, 1.3)  # of the best scale
_LOOKS = 3


class Survey(NamedTuple):
    """The lines of a page, as seen once it is scaled and turned."""

    seen: Sightings
    to_page: Floats  # 2 × 3, from the finder's input
    scale: float
    turns: int  # quarter turns, anticlockwise

    @property
    def courses(self) -> list[Course]:
        """Return the courses in the page's own pixels."""
        return [course.moved(self.to_page) for course in self.seen.courses]


def survey_page(image: Picture, finder: Finder) -> Survey:
    """Return the lines of a grey or RGB page, at any resolution and any way up."""
    height, width = image.shape[:2]
    check_image_size(width, height)
    largest = min((_MOST_PIXELS / (width * height)) ** 0.5, _MOST_ENLARGEMENT)
    first = min((_FIRST_PIXELS / (width * height)) ** 0.5, 1)
    survey = look_at(image, finder, first, 0)
    for factor in _OTHER_SCALES:
        if not survey.seen.lines:
            survey = look_at(image, finder, min(first * factor, largest), 0)
    for _ in range(_LOOKS):
        if not (lines := _sure_lines(survey.seen)):
            break
        across, down = usual_direction(lines)
        turns = (survey.turns + round(np.arctan2(down, across) / (np.pi / 2))) % 4
        wanted = LINE_HEIGHT / usual_height(lines), _SMALLEST / usual_height(lines, 0.08)
        scale = min(survey.scale * max(wanted), largest)
        if turns == survey.turns and _NEAR_ENOUGH[0] < survey.scale / scale < _NEAR_ENOUGH[1]:
            break
        survey = look_at(image, finder, scale, turns)
    return survey


def _sure_lines(seen: Sightings) -> list[Course]:
    """Return the lines that may set the scale. The grain of paper passes for tiny ones, though not surely."""
    sureness = seen.records["sureness"] * ~seen.records["is_empty_cell"]
    least = min(_SURE, sureness.max(initial=0) - 0.1)
    return [course for course, sure in zip(seen.courses, sureness, strict=True) if sure > max(least, 0)]


def look_at(image: Picture, finder: Finder, scale: float, turns: int) -> Survey:
    """Return what the finder sees in a page that is scaled and turned."""
    size = np.array(image.shape[1::-1])
    width, height = np.maximum(np.rint(size * scale), 1).astype(int).tolist()
    while 4 * width <= image.shape[1] and 4 * height <= len(image):  # halving is far quicker than any other ratio
        image = cv2.resize(
            image[: len(image) // 2 * 2, : image.shape[1] // 2 * 2], None, None, 0.5, 0.5, cv2.INTER_AREA
        )
    reduced = cv2.resize(image, (width, height), interpolation=cv2.INTER_AREA if scale < 1 else cv2.INTER_CUBIC)
    unturn = (
        [[1, 0, 0], [0, 1, 0]],
        [[0, -1, width], [1, 0, 0]],
        [[-1, 0, width], [0, -1, height]],
        [[0, 1, 0], [-1, 0, height]],
    )
    seen = sight_lines(with_channels(np.ascontiguousarray(np.rot90(reduced, turns)), 3), finder)
    return Survey(seen, unturn[turns] * (size / (width, height))[:, None], scale, turns)
