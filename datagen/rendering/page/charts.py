"""Draws simple charts, whose labels are lines of text like any other. Categories run from the page's starting side."""

from itertools import accumulate, pairwise

import cv2
import numpy as np

from datagen.core.arrays import Colour, Picture
from datagen.core.boxes import Rect
from datagen.rendering.canvas import graphics
from datagen.rendering.canvas.contrast import rgb
from datagen.rendering.page.blocks import Chart
from datagen.rendering.page.page import Page
from datagen.rendering.typeset.line import SetLine

_SCALES = (0.8, 0.65)  # of the labels, tried in turn


def draw_chart(page: Page, chart: Chart, box: Rect) -> list[SetLine] | None:
    """Draw a chart, and return its labels in reading order. If they don't fit, draw nothing and return None."""
    for scale in _SCALES:
        em = page.style.scaled(scale)
        labels, ticks = (
            [page.set(page.fonts.regular, text, em) for text in texts] for texts in (chart.labels, chart.ticks)
        )
        if not all(line.runs for line in labels + ticks):
            return None
        plot = _Plot(page, box, em)
        if {"pie": _pie, "bars": _bars}.get(chart.kind, _columns)(plot, chart, labels, ticks):
            return labels + ticks if chart.kind == "bars" else ticks[::-1] + labels
    return None


class _Plot:
    """A chart's area. Here x runs from the side that the page starts on, and both x and y from the chart's corner."""

    def __init__(self, page: Page, box: Rect, em: float) -> None:
        self.page, self.em, self._box = page, em, box
        self.width, self.height = box[2] - box[0], box[3] - box[1]
        self.colours = page.rng.sample(list(page.palette.series), len(page.palette.series))

    def box(self, x0: float, y0: float, x1: float, y1: float) -> Rect:
        left, top, right, _ = self._box
        start, width = round(x0), max(round(x1 - x0), 1)
        x = right - start - width if self.page.style.rtl else left + start
        return x, top + round(y0), x + width, top + max(round(y1), round(y0) + 1)

    def label(self, line: SetLine, x: float, baseline: float) -> None:
        """Put the line's ink from `x` on."""
        left, y, _, _ = self.box(x, baseline, x + _width(line), baseline)
        line.x, line.y = left - line.ink[0], y

    def bar(self, box: Rect, colour: Colour) -> None:
        self.page.graphics.append(graphics.Fill(box, colour))

    def picture(self, box: Rect, picture: Picture) -> None:
        self.page.graphics.append(graphics.Illustration(box, cv2.flip(picture, 1) if self.page.style.rtl else picture))


def _width(line: SetLine) -> int:
    return line.ink[2] - line.ink[0]


def _heights(lines: list[SetLine]) -> tuple[int, int]:
    """Return how far the lines' ink reaches above and below the baseline."""
    return max(-line.ink[1] for line in lines), max(0, *(line.ink[3] for line in lines))


def _columns(plot: _Plot, chart: Chart, labels: list[SetLine], ticks: list[SetLine]) -> bool:
    em, weight = plot.em, plot.page.hairline
    (above, below), (tick_above, tick_below) = _heights(labels), _heights(ticks)
    axis = max(map(_width, ticks)) + 0.6 * em
    top, floor = tick_above + 1, plot.height - below - above - 0.6 * em
    slot, step = (plot.width - axis) / len(labels), (floor - top) / (len(ticks) - 1)
    if slot < max(map(_width, labels)) + 0.5 * em or step < tick_above + tick_below + 0.3 * em:
        return False
    for number, line in enumerate(ticks):
        y = floor - number * step
        plot.label(line, axis - 0.6 * em - _width(line), y + 0.25 * em)
        plot.page.rule(plot.box(axis - 0.25 * em, y, axis, y + weight))
    for number, line in enumerate(labels):
        plot.label(line, axis + (number + 0.5) * slot - _width(line) / 2, plot.height - below - 1)
    plot.page.rule(plot.box(axis, top, axis + weight, floor))
    plot.page.rule(plot.box(axis, floor, plot.width, floor + weight))
    points = [((number + 0.5) * slot, (1 - value) * (floor - top)) for number, value in enumerate(chart.values)]
    if chart.kind == "line":
        box = plot.box(axis, top, plot.width, floor)
        plot.picture(box, _curve(points, box, rgb(plot.colours[0]), weight + 1))
        return True
    half, varied = slot * plot.page.rng.uniform(0.2, 0.38), plot.page.rng.random() < 0.3
    for number, (x, y) in enumerate(points):
        colour = plot.colours[number * varied % len(plot.colours)]
        plot.bar(plot.box(axis + x - half, top + y, axis + x + half, floor), colour)
    return True


def _curve(points: list[tuple[float, float]], box: Rect, colour: Colour, weight: int) -> Picture:
    picture = np.empty((box[3] - box[1], box[2] - box[0], 4), np.uint8)
    alpha, corners = np.zeros(picture.shape[:2], np.uint8), np.rint(points).astype(np.int32)
    cv2.polylines(alpha, [corners], False, (255,), weight, cv2.LINE_AA)
    for corner in corners.tolist():
        cv2.circle(alpha, corner, 2 * weight, (255,), -1, cv2.LINE_AA)
    picture[..., :3], picture[..., 3] = colour, alpha
    return picture


def _bars(plot: _Plot, chart: Chart, labels: list[SetLine], ticks: list[SetLine]) -> bool:
    em, weight = plot.em, plot.page.hairline
    (above, below), (tick_above, tick_below) = _heights(labels), _heights(ticks)
    widest_tick = max(map(_width, ticks))
    axis, floor = max(map(_width, labels)) + 0.6 * em, plot.height - tick_above - tick_below - 0.6 * em
    length = plot.width - axis - widest_tick / 2 - 2
    slot, step = floor / len(labels), length / (len(ticks) - 1)
    if slot < above + below + 0.2 * em or step < widest_tick + 0.6 * em:
        return False
    for number, (line, value) in enumerate(zip(labels, chart.values, strict=True)):
        middle = (number + 0.5) * slot
        plot.label(line, axis - 0.6 * em - _width(line), middle + (above - below) / 2)
        plot.bar(plot.box(axis, middle - 0.3 * slot, axis + value * length, middle + 0.3 * slot), plot.colours[0])
    for number, line in enumerate(ticks):
        x = axis + number * step
        plot.label(line, x - _width(line) / 2, plot.height - tick_below - 1)
        plot.page.rule(plot.box(x, floor, x + weight, floor + 0.25 * em))
    plot.page.rule(plot.box(axis, 0, axis + weight, floor))
    plot.page.rule(plot.box(axis, floor, axis + length, floor + weight))
    return True


def _pie(plot: _Plot, chart: Chart, labels: list[SetLine], _: list[SetLine]) -> bool:
    em, (above, below) = plot.em, _heights(labels)
    step, legend = above + below + 0.4 * em, max(map(_width, labels)) + 1.3 * em
    side = int(min(plot.height, plot.width - legend - 1.5 * em))
    if step * len(labels) > plot.height or side < 4 * em:
        return False
    start, top = (plot.width - legend - 1.5 * em - side) / 2, (plot.height - step * len(labels)) / 2
    picture, centre = np.zeros((side, side, 4), np.uint8), (side // 2, side // 2)
    picture[..., :3] = 128
    angles = pairwise(accumulate((360 * share for share in chart.values), initial=-90.0))
    for number, (line, (first, last)) in enumerate(zip(labels, angles, strict=True)):
        colour, baseline = plot.colours[number % len(plot.colours)], top + number * step + above + 0.2 * em
        plot.bar(plot.box(start, baseline - 0.6 * em, start + 0.7 * em, baseline + 0.1 * em), colour)
        plot.label(line, start + 1.3 * em, baseline)
        cv2.ellipse(picture, centre, (side // 2 - 1,) * 2, 0, first, last, (*rgb(colour), 255), -1, cv2.LINE_AA)
    if plot.page.rng.random() < 0.4:
        cv2.circle(picture, centre, side // 4, (128, 128, 128, 0), -1, cv2.LINE_AA)
    x, y = start + legend + 1.5 * em, (plot.height - side) // 2
    plot.picture(plot.box(x, y, x + side, y + side), picture)
    return True
