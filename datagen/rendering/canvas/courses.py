"""Turns or bends a set line before it is painted, and follows the course that it then takes."""

from collections.abc import Callable

import numpy as np

from datagen.core.arrays import Boxes, Matrix, Numbers, Points
from datagen.rendering.typeset.bitmap import Joined
from datagen.rendering.typeset.line import Course, SetLine

_POINTS_ON_A_WAVE = 17


def course_of(line: SetLine, points: int = 2) -> Course:
    """Return a line's course. That of a level line has so many points."""
    if line.course:
        return line.course
    x0, y0, x1, y1 = line.ink
    return Course(*(np.linspace((x0, y), (x1, y), points) for y in (y0, 0, y1)))


def padded(course: Course, pad: float, points: int = 2) -> Course:
    """Return the course with `pad` pixels more around its ink, and at least so many points in each path."""
    if len(course.top) < points:
        given = np.arange(len(course.top))
        places = np.linspace(0, given[-1], points)
        course = Course(*(np.stack([np.interp(places, given, axis) for axis in path.T], axis=1) for path in course))
    top, baseline, bottom = course
    down = (bottom[0] - top[0]) * pad / np.linalg.norm(bottom[0] - top[0])
    along = np.linspace(-1, 1, len(top)).astype(int)[:, None] * (down[1], -down[0])  # only the ends move
    return Course(top - down + along, baseline, bottom + down + along)


def turned(line: SetLine, axes: Matrix, shift: Points) -> SetLine:
    """Return the line with each point of the page at `axes @ point + shift`."""
    origin = axes @ (line.x, line.y) + shift
    whole = np.floor(origin)
    matrix = np.column_stack([axes, origin - whole])
    course = Course(*(path @ axes.T + matrix[:, 2] for path in course_of(line)))
    moved = _redrawn(line, np.tile(matrix, (len(line.glyph_boxes), 1, 1)), course)
    moved.x, moved.y = int(whole[0]), int(whole[1])
    return moved


def bent(line: SetLine, sag: Callable[[Numbers], Numbers]) -> SetLine:
    """Return a level line with each column lowered by `sag(x)` pixels, a gentle curve over the page's x."""
    left, right = line.glyph_boxes[:, ::2].T.astype(np.float64)
    matrices = np.tile(np.eye(2, 3), (len(left), 1, 1))
    matrices[:, 1, 0] = slopes = (sag(right + line.x) - sag(left + line.x)) / (right - left)
    matrices[:, 1, 2] = sag(left + line.x) - slopes * left
    course = course_of(line, _POINTS_ON_A_WAVE)
    drop = sag(course.top[:, 0] + line.x)[:, None] * (0, 1)
    return _redrawn(line, matrices, Course(*(path + drop for path in course)))


def _redrawn(line: SetLine, matrices: Numbers, course: Course) -> SetLine:
    moved = line.redrawn(*resampled(line, matrices))
    moved.course = course
    return moved


def resampled(line: SetLine, matrices: Numbers) -> tuple[Joined, Boxes]:
    """Return the pixels and boxes of a line's glyphs, each moved by its own 2 × 3 matrix."""
    from datagen.rendering.canvas.geometry_loops import transformed
    from datagen.rendering.typeset.glyph_loops import trim

    pixels, boxes = transformed(line.pixels, line.glyph_boxes, matrices)
    return pixels[: trim(pixels, boxes)], boxes
