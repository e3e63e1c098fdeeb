"""Draws the diagrams that are made of labelled shapes: flow charts, trees, cycles, pyramids and timelines."""

from functools import partial
from itertools import pairwise

import numpy as np

from datagen.core.arrays import Points
from datagen.rendering.page.artwork.outlines import ShapeBox, arc, star
from datagen.rendering.page.diagrams.sketch import Sketch

_EDGE = 3  # pixels kept clear around a diagram


def flow_chart(sketch: Sketch) -> None:
    """Draw steps in rows, each with an arrow to the next. Every second row runs back."""
    rng = sketch.rng
    across, down = _count(sketch, sketch.width, 8.5, 4), _count(sketch, sketch.height, 4.2, 4)
    across = max(across, 2) if down == 1 else across
    width, height = sketch.width / across, sketch.height / down
    half = np.array([min(width / 2 - sketch.em, 7 * sketch.em), min(height / 2 - 0.7 * sketch.em, 2 * sketch.em)])
    places = [(column, row) for row in range(down) for column in range(across)[:: -1 if row % 2 else 1]]
    centres = [(np.array(place) + 0.5) * (width, height) for place in places]
    for one, other in pairwise(centres):
        step = np.sign(other - one) * (half + 2)
        sketch.arrow([one + step, other - step])
    for number, centre in enumerate(centres):
        if half[1] > 1.7 * sketch.em and rng.random() < 0.2:
            sketch.node(_box(centre, half / 2), number, outline=star(0, 0, 1, 2, 1) * half + centre)
        else:
            sketch.node(_box(centre, half), number, oval=number == 0 and rng.random() < 0.4)


def tree(sketch: Sketch) -> None:
    """Draw a root over its branches, and leaves under some of those."""
    count, levels = max(_count(sketch, sketch.width, 6.5, 5), 2), 2 + (sketch.height > 12 * sketch.em)
    width, height = sketch.width / count, sketch.height / levels
    half = np.array([min(width / 2 - 0.4 * sketch.em, 6 * sketch.em), min(height / 2 - 0.7 * sketch.em, 2 * sketch.em)])
    root, elbowed = np.array([sketch.width / 2, half[1] + _EDGE]), sketch.rng.random() < 0.7
    sketch.node(_box(root, half * (1.4, 1)))
    for number in range(count):
        x, y = (number + 0.5) * width, 1.5 * height
        top, bottom = root[1] + half[1], y - half[1] - 2
        bend = [(root[0], (top + bottom) / 2), (x, (top + bottom) / 2)] * elbowed
        sketch.arrow([(root[0], top), *bend, (x, bottom)])
        sketch.node(_box(np.array([x, y]), half), 1 + number)
        if levels > 2 and sketch.rng.random() < 0.75:
            sketch.line([(x, y + half[1]), (x, y + height - half[1])])
            sketch.node(_box(np.array([x, y + height]), half), 1 + number)


def branches(sketch: Sketch) -> None:
    """Draw a root at the start, with lines that fan out to a stack of longer texts."""
    count, width = max(_count(sketch, sketch.height, 3, 6), 2), sketch.width
    height, middle = sketch.height / count, sketch.height / 2
    sketch.node((_EDGE, middle - 1.8 * sketch.em, 0.33 * width, middle + 1.8 * sketch.em))
    for number in range(count):
        y, half = (number + 0.5) * height, min(height / 2 - 0.3 * sketch.em, 2.4 * sketch.em)
        sketch.line([(0.33 * width, middle), (0.48 * width, y)])
        sketch.node((0.48 * width, y - half, width - _EDGE, y + half), 1 + number)


def cycle(sketch: Sketch) -> None:
    """Draw steps around a ring of arrows, or around a hub with spokes."""
    rng, centre = sketch.rng, np.array([sketch.width, sketch.height]) / 2
    count = (
        rng.randint(3, 6) if sketch.height > 11 * sketch.em and sketch.width > 20 * sketch.em else rng.choice((2, 4))
    )
    half = np.minimum(centre * (0.3 if count > 2 else 0.6, 0.28), (4.5 * sketch.em, 2 * sketch.em))
    radii = np.minimum(centre - half - _EDGE, (1.8 * centre[1], centre[1]))
    radii[0] = max(radii[0], 2 * half[0] + 2 if count > 2 else half[0] + sketch.em)
    ring = partial(arc, centre[0], centre[1], radii[0], radii[1])
    places, oval = ring(-0.25, 0.75, count + 1)[:-1], rng.random() < 0.4
    if count in (4, 6) and radii[0] > 2.5 * half[0] and rng.random() < 0.5:
        for place in places:
            sketch.line([centre, place])
        sketch.node(_box(centre, half), oval=True)
    else:
        for number in range(count):
            path = ring(number / count - 0.25, (number + 1) / count - 0.25)
            if len(path := path[(np.abs(path[:, None] - places) > half + _EDGE).any(axis=2).all(axis=1)]) > 1:
                sketch.arrow(path)
    for number, place in enumerate(places):
        sketch.node(_box(place, half), 1 + number, oval=oval)


def pyramid(sketch: Sketch) -> None:
    """Draw layers that widen downwards, or a funnel."""
    count, middle = max(_count(sketch, sketch.height, 2.4, 6), 2), sketch.width / 2
    height, widest = (sketch.height - 2 * _EDGE) / count, min(middle - _EDGE, 0.9 * sketch.height)
    halves = np.linspace(min(2.5 * sketch.em, widest / 2), widest, count + 1)[:: sketch.rng.choice((1, 1, -1))].tolist()
    for number, (upper, lower) in enumerate(pairwise(halves)):
        top, bottom, half = _EDGE + number * height, _EDGE + (number + 1) * height - 2, min(upper, lower)
        corners = [(middle - upper, top), (middle + upper, top), (middle + lower, bottom), (middle - lower, bottom)]
        sketch.node((middle - half, top, middle + half, bottom), number, outline=np.array(corners))


def timeline(sketch: Sketch) -> None:
    """Draw an arrow with years along it, each over a note."""
    count, em, year = max(_count(sketch, sketch.width, 6.5, 6), 2), sketch.em, sketch.rng.randint(1700, 1990)
    width, y = (sketch.width - em) / count, 2.2 * em
    sketch.arrow([(_EDGE, y), (sketch.width - _EDGE, y)])
    for number in range(count):
        x, year = (number + 0.5) * width, year + sketch.rng.randint(1, 12)
        sketch.line([(x, y), (x, y + 1.2 * em)])
        sketch.drawing.disc(x, y, 0.3 * em, 0.3 * em, sketch.palettes[number % len(sketch.palettes)].accent)
        sketch.tag(sketch.labels.number(year), x, y - 1.2 * em)
        half = width / 2 - 0.3 * em
        sketch.node((x - half, y + 1.2 * em, x + half, min(y + 6 * em, sketch.height - _EDGE)), number)


def _count(sketch: Sketch, pixels: float, least_ems: float, most: int) -> int:
    """Return how many nodes to put along a side, each with at least so many ems."""
    most = max(min(int(pixels / sketch.em / least_ems), most), 1)
    return sketch.rng.randint((most + 2) // 2, most)


def _box(centre: Points, half: Points) -> ShapeBox:
    return [*(centre - half).tolist(), *(centre + half).tolist()]
