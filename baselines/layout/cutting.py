"""Cut each line out of its page: straight, dark on white, and without its neighbours' ink or its cell's rules."""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from baselines.layout.course import CORE_TOP, Course, usual_height
from baselines.layout.text_line import TextLine
from baselines.shared.arrays import Binary, Flags, Floats
from datagen.core.arrays import Grey

# In heights of the line.
_MARGIN, _END_MARGIN = 0.3, 0.4
_SLACK, _END_SLACK = 0.12, 0.22  # by which a dot or a stop may lie outside the line's course
_LEVEL = 0.05  # by which a baseline may rise and still be cut without resampling
_SPECK = 0.045  # the side of the largest piece of ink that is too small for a dot
_SMALL, _LARGE = 24, 96  # pixels of height
_MIN_CONTRAST, _PALEST = 16, 200  # grey levels


def cut_lines(page: Grey, courses: Sequence[Course]) -> list[TextLine | None]:
    """Return the line on each course, or None if there is no ink. All are at one scale."""
    pairs = zip(courses, _rooms(courses), strict=True)
    if courses and usual_height(courses) < _SMALL:
        return [_cut_enlarged(page, course, room) for course, room in pairs]
    if courses and usual_height(courses) > _LARGE:  # every reader reduces such lines, and cutting them whole is slow
        half = cv2.resize(page, None, None, 0.5, 0.5, cv2.INTER_AREA)
        lines = (cut_line(half, course.moved(np.eye(2, 3) / 2), None, *(room / 2)) for course, room in pairs)
        size, to_centre = (page.shape[1], len(page)), np.array([0, 0, 0.5])
        return [line and replace(line, matrix=2 * line.matrix + to_centre, page_size=size) for line in lines]
    return [cut_line(page, course, None, *room) for course, room in pairs]


def _cut_enlarged(page: Grey, course: Course, room: Floats) -> TextLine | None:
    """Cut a small line from its part of the page at twice the size, since its dots would not survive straightening."""
    size, reach = np.array(page.shape[::-1]), 2 * course.height + 4
    x0, y0 = corner = (course.baseline.min(axis=0) - reach).clip(0, size - 1).astype(int)
    x1, y1 = (course.baseline.max(axis=0) + reach).clip(corner + 1, size).astype(int)
    part = cv2.resize(page[y0:y1, x0:x1], None, None, 2, 2, cv2.INTER_LANCZOS4)
    if not (line := cut_line(part, course.moved(2 * np.column_stack([np.eye(2), -corner])), None, *(2 * room))):
        return None
    matrix = line.matrix / 2 + np.outer(corner - 0.25, (0, 0, 1))
    return replace(line, matrix=matrix, page_size=(page.shape[1], len(page)))


def cut_line(
    page: Grey, course: Course, paper: float | None, above: float = np.inf, below: float = np.inf
) -> TextLine | None:
    """Return the line on a course, whose ink may reach no further `above` and `below` its baseline.

    `paper` is the grey level outside a cropped image, whose edges may have ink.
    """
    height = course.height
    top, bottom = min(course.ascent + _MARGIN * height, above), min(course.descent + _MARGIN * height, below)
    top, bottom, margin = (max(round(reach), 2) for reach in (top, bottom, _END_MARGIN * height))
    strip, matrix, drop = _straightened(page, paper, course, top, bottom, margin)
    body = slice(max(round(top - course.ascent), 0), round(top + course.descent) + 1), slice(margin // 2, -margin // 2)
    if (image := _dark_on_white(strip, body, height)) is None:
        return None
    level = cv2.threshold(image[body], 0, 255, cv2.THRESH_OTSU)[0]
    dark = (image <= max(level, (int(image[body].min()) + 255) // 2)).view(np.uint8)
    ink = _own_ink(dark & ~_rules(dark, top, course), top, margin, course)
    if not ink.any():
        return None
    # Within the line, what is paler than the threshold stays: hairlines, and words in a pale colour.
    rim = np.ones((2 * max(1, round(height / 24)) + 1,) * 2, np.uint8)
    kept = cv2.dilate(ink, rim)
    kept[max(body[0].start - round(_SLACK * height), 0) : body[0].stop + round(_SLACK * height), body[1]] = 1
    image[(kept <= cv2.dilate(dark - ink, rim)) & (ink == 0)] = 255
    _, first, _, tall = cv2.boundingRect(ink | (image < _PALEST))
    rows = slice(max(min(first, top - 1) - len(rim), 0), first + tall + len(rim))
    matrix[:, 2] += rows.start * matrix[:, 1]
    return TextLine(image[rows], ink[rows], matrix, drop, top - rows.start, (page.shape[1], page.shape[0]))


def _rooms(courses: Sequence[Course]) -> Floats:
    """Return how far each line's ink may reach above and below its baseline, before the next line's core."""
    rooms = np.full((len(courses), 2), np.inf)
    if len(courses) < 2:
        return rooms
    ends, ascents = np.array([each.baseline[[0, -1]] for each in courses]), np.array([each.ascent for each in courses])
    alongs = np.array([each.along for each in courses])
    for number, course in enumerate(courses):
        x, rise = ((ends - course.baseline[0]) @ axis for axis in (course.along, course.up))
        shared = np.minimum(x[:, 1], course.length) - np.maximum(x[:, 0], 0)
        others = np.flatnonzero((shared > course.length / 2) & (alongs @ course.along > 0.9))
        others = others[(others != number) & (np.abs(rise[others].mean(axis=1)) < 4 * course.height)]
        places, rises = ((course.baseline - course.baseline[0]) @ axis for axis in (course.along, course.up))
        for other in others:
            its_places, its_rises = (
                (courses[other].baseline - course.baseline[0]) @ axis for axis in (course.along, course.up)
            )
            at = np.linspace(max(x[other, 0], 0), min(x[other, 1], course.length), 5)
            pitch = float(np.mean(np.interp(at, its_places, its_rises) - np.interp(at, places, rises)))
            if pitch > 0:
                rooms[number, 0] = min(rooms[number, 0], max(pitch - 0.12 * ascents[other], 0.75 * course.ascent))
            else:
                rooms[number, 1] = min(rooms[number, 1], max(-pitch - CORE_TOP * ascents[other], 0.8 * course.descent))
    return rooms


def _straightened(
    page: Grey, paper: float | None, course: Course, top: int, bottom: int, margin: int
) -> tuple[Grey, Floats, Floats]:
    """Return the page along a course, with its baseline at row `top`, and `TextLine`'s matrix and drop."""
    along, start, width = course.along, course.baseline[0], round(course.length) + 2 * margin
    square = np.rint(along)
    if np.abs(square).sum() == 1 and np.ptp(course.baseline @ square[::-1]) < _LEVEL * course.height:
        middle = course.baseline.mean(axis=0)
        along, start = square, np.rint(middle + square * ((start - middle) @ square))
        course = course._replace(baseline=start + np.outer((0, course.length), along))
    down = -course.up
    matrix = np.column_stack([along, down, start + (0.5 - margin) * along + (0.5 - top) * down - 0.5])
    x, y = ((course.baseline - start) @ axis for axis in (along, down))
    drop = np.interp(np.arange(width) - margin, x, y)
    columns, rows = (
        np.arange(width, dtype=np.float32),
        np.arange(top + bottom, dtype=np.float32)[:, None] + drop.astype(np.float32),
    )
    across, downwards = (row[0] * columns + row[1] * rows + row[2] for row in matrix.astype(np.float32))
    smoothly = cv2.INTER_CUBIC if course.height < 48 else cv2.INTER_LINEAR
    border = cv2.BORDER_REPLICATE if paper is None else cv2.BORDER_CONSTANT
    return cv2.remap(page, across, downwards, smoothly, borderMode=border, borderValue=paper or 0), matrix, drop


def _dark_on_white(strip: Grey, body: tuple[slice, slice], height: float) -> Grey | None:
    """Return the strip with dark ink and white paper, or None if it is all one tone."""
    counts = cv2.calcHist([strip[body]], [0], None, [256], [0, 256]).cumsum()
    darkest, paper, lightest = np.searchsorted(counts, counts[-1] * np.array([0.003, 0.5, 0.997]))
    if lightest - darkest < _MIN_CONTRAST:
        return None
    # Ink is what the paper is not, and even bold ink covers under half of a line. The paper must also surround it.
    around = np.median(np.concatenate([strip[body][[0, -1]].ravel(), strip[body][:, [0, -1]].ravel()]))
    if (paper + around) / 2 < darkest + 0.4 * (lightest - darkest):
        strip, lightest = 255 - strip, 255 - darkest
    step = max(int(height / 12), 1)
    side = int(0.7 * height / step) | 1
    ground = cv2.morphologyEx(cv2.blur(strip[::step, ::step], (2, 2)), cv2.MORPH_CLOSE, np.ones((side, side), np.uint8))
    ground = cv2.resize(ground, strip.shape[::-1], interpolation=cv2.INTER_LINEAR)
    # A closing follows the peaks of the grain; slightly below them, grain turns white.
    even: Grey = cv2.divide(
        strip, np.maximum(ground, np.uint8(lightest // 3)), scale=260 if ground.min() < 255 else 255
    )
    return even


def _rules(dark: Binary, baseline: int, course: Course) -> Flags:
    """Mark the rules that cross the whole strip: down it, or along it clear of the letters' bodies."""
    rows = dark.mean(axis=1) > 0.93
    rows[max(round(baseline - 0.7 * course.ascent), 0) : round(baseline + 0.12 * course.height) + 1] = False
    columns = dark.min(axis=0) > 0
    columns[round(course.height * 0.7) : -round(course.height * 0.7) - 1] = False
    is_tall = len(dark) > 1.15 * course.height
    rules: Flags = rows[:, None] | (columns & is_tall)
    return rules


def _own_ink(dark: Binary, baseline: int, margin: int, course: Course) -> Binary:
    """Keep the pieces of ink that touch the line's core, and those that lie wholly near it."""
    count, labels, stats, centres = cv2.connectedComponentsWithStats(dark)
    (rows, columns), height = dark.shape, course.height
    left, top, width, tall, area = stats.T
    core = labels[max(round(baseline - CORE_TOP * course.ascent), 0) : baseline + 1, margin : columns - margin]
    on_core = np.bincount(core.ravel(), minlength=count)
    is_cut = (top == 0) | (top + tall == rows)
    is_at_end = (left == 0) | (left + width == columns)
    x, rise = centres[:, 0] - margin, baseline - centres[:, 1]
    is_near = (np.abs(x - course.length / 2) < course.length / 2 + _END_SLACK * height) & (
        (rise < course.ascent + _SLACK * height) & (-rise < course.descent + _SLACK * height)
    )
    is_rule = (width > 3 * height) & (tall < 0.3 * height)
    is_own = np.where(is_at_end, on_core > 0.1 * area, on_core > 0) | (is_near & ~is_cut & ~is_at_end & ~is_rule)
    is_own &= area > (_SPECK * height) ** 2
    is_own[0] = False
    ink: Binary = is_own.view(np.uint8).take(labels)
    return ink
