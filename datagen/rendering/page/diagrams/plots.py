"""Draws the diagrams whose labels stand beside lines: graphs, geometry, maps and the parts of a thing."""

import cv2
import numpy as np

from datagen.rendering.canvas.contrast import rgb
from datagen.rendering.page.artwork.clip_art import clip_art, doodle
from datagen.rendering.page.artwork.outlines import arc, blob, closed, curve, rounded
from datagen.rendering.page.diagrams.sketch import Sketch
from datagen.rendering.page.hues import in_hue
from datagen.rendering.page.pictures import draw_picture

_CURVE_NAMES = ("S", "D", "AS", "AD", "MC", "AC", "f", "g", "A", "B", "T", "V")
_SEA, _LANDS = 0.56, (0.14, 0.3, 0.07, 0.2, 0.92)  # hues


def graph(sketch: Sketch) -> None:
    """Draw two axes with named curves, and dashed guides from points on them."""
    rng, em = sketch.rng, sketch.em
    sketch.from_right &= rng.random() < 0.2  # most graphs run from the left in any language
    spare = max(sketch.width - 1.5 * sketch.height, 0) / 2
    left, top, right, bottom = spare + 2.8 * em, 2 * em, sketch.width - spare - 2 * em, sketch.height - 3.2 * em
    origin, size = np.array([left, bottom]), np.array([right - left, top - bottom])
    sketch.arrow([(left, bottom), (left, top)])
    sketch.arrow([(left, bottom), (right, bottom)])
    curves, name, count = [], rng.choice(_CURVE_NAMES), rng.randint(1, 4)
    for number in range(count):
        shift, bend = 0.14 * (number // 2), rng.uniform(-0.3, 0.1)
        ends = (0.9, 0.1) if number % 2 else (0.1, 0.9)
        points = curve(
            (0.08 + shift, ends[0]), (0.45 + shift + bend * (ends[0] - ends[1]), 0.5 + bend), (0.75 + shift, ends[1])
        )
        if count == 1 and rng.random() < 0.6:
            points[:, 1] = 0.5 + 0.35 * np.sin(points[:, 0] * rng.uniform(4, 14))
        curves.append((origin + points * size, sketch.palettes[number % len(sketch.palettes)].accent))
        sketch.line(*curves[-1], weight=1.6, dash=number > 1)
    guides = [curves[0][0][at].tolist() for at in sorted(rng.sample(range(6, 28, 7), rng.randint(0, 3)))]
    for x, y in guides:
        sketch.line([(left, y), (x, y), (x, bottom)], dash=True)
    in_letters, letters, step = rng.random() < 0.6, rng.choice(("PQ", "PY", "yx", "vt")), rng.choice((1, 5, 10, 50))
    sketch.tag(sketch.labels.phrase(2), left, top - em)
    for number, (points, colour) in enumerate(curves, 1):
        x, y = points[-1].tolist()
        sketch.tag(f"{name}{number}" if in_letters else sketch.labels.phrase(1), x + em, y, colour)
    for axis in (0, 1):
        for number, (x, y) in enumerate(guides, 1):
            text = f"{letters[axis]}{number}" if in_letters else sketch.labels.number(number * step)
            sketch.tag(text, *((x, bottom + 0.9 * em) if axis else (left - 1.3 * em, y)))
    sketch.tag(sketch.labels.phrase(2), right - em, bottom + 2.3 * em)


def geometry(sketch: Sketch) -> None:
    """Draw a polygon, perhaps in a circle, with letters at its corners and lengths at its sides."""
    rng, count = sketch.rng, sketch.rng.choice((3, 3, 4, 4, 5))
    x, y = centre = np.array([sketch.width, sketch.height]) / 2
    radius, palette = centre.min() - 1.7 * sketch.em, rng.choice(sketch.palettes)
    corners = np.concatenate(
        [arc(x, y, radius, radius, (at + rng.uniform(0, 0.5)) / count, count=1) for at in range(count)]
    )
    sketch.drawing.fill(corners, rng.choice((palette.shade, palette.paper)))
    sketch.line(closed(corners), palette.accent)
    sketch.line([corners[0], (corners[1] + corners[2]) / 2], dash=True)
    if rng.random() < 0.5:
        sketch.line(arc(x, y, radius, radius))
    letters = "أبجده" if sketch.page.source.language != "en" and rng.random() < 0.7 else "ABCDE"
    for letter, corner in zip(letters, corners, strict=False):
        sketch.tag(letter, *(centre + (corner - centre) * (1 + sketch.em / radius)))
    for middle in ((corners + np.roll(corners, 1, axis=0)) / 2)[: rng.randint(0, 3)]:
        sketch.tag(sketch.labels.number(rng.randint(2, 30)), *middle)


def country_map(sketch: Sketch) -> None:
    """Draw made-up lands in a sea, with their borders and towns."""
    rng, width, height, palette = sketch.rng, sketch.width, sketch.height, sketch.page.palette
    edge = rounded((2, 2, width - 2, height - 2), rng.choice((0, sketch.em)))
    light = sum(palette.shade) > sum(palette.text)
    sea, *lands = (in_hue(palette, hue).shade if light else palette.shade for hue in (_SEA, *_LANDS))
    sketch.drawing.fill(edge, sea)
    for _ in range(rng.randint(3, 7)):
        x, y, size = rng.uniform(0.2, 0.8) * width, rng.uniform(0.2, 0.8) * height, rng.uniform(0.15, 0.3)
        coast = blob(x, y, size * width, size * height, rng, 0.4)
        coast += np.random.default_rng(rng.getrandbits(32)).normal(0, 0.008 * height, coast.shape)
        coast = coast.clip(0.4 * sketch.em, (width - 0.4 * sketch.em, height - 0.4 * sketch.em))
        sketch.drawing.fill(coast, rng.choice((*lands, palette.paper)))
        cv2.fillPoly(sketch.taken, [np.rint(coast).astype(np.int32)], (0,))
        sketch.line(closed(coast), palette.text, weight=0.5)
    sketch.line(closed(edge))
    towns = sorted(
        (rng.uniform(0.15, 0.85) * height, rng.uniform(0.15, 0.85) * width) for _ in range(rng.randint(4, 10))
    )
    for y, x in towns[:: rng.choice((1, 2, 9))]:
        sketch.line(arc(x, y, 0.12 * sketch.em, 0.12 * sketch.em, count=8), weight=2)
    for y, x in towns:
        sketch.tag(sketch.labels.place(), x, y)


def labelled_parts(sketch: Sketch) -> None:
    """Draw a thing, with lines to the names of its parts at each side."""
    rng, em, middle = sketch.rng, sketch.em, sketch.width // 2
    side = min(sketch.height, round(0.45 * sketch.width))
    left, top = middle - side // 2, (sketch.height - side) // 2
    picture = rng.choice((doodle, clip_art))(side, side, [rgb(each) for each in sketch.page.palette.series], rng)
    sketch.drawing.pixels[top : top + side, left : left + side] = cv2.cvtColor(picture, cv2.COLOR_RGBA2mRGBA)
    count, room = max(min(int(side / em / 2.4), rng.randint(2, 4)), 1), min(left - em, 8 * em)
    for sign in (-1, 1):
        for y in (top + (number + 0.5) * side / count for number in range(count)):
            x = middle + sign * (side / 2 + 0.6 * em)
            sketch.line([(x, y), (middle + sign * rng.uniform(0, 0.2) * side, (y + sketch.height / 2) / 2)])
            x0, x1 = sorted((x + sign * 0.3 * em, x + sign * room))
            sketch.label((x0, y - 0.45 * side / count, x1, y + 0.45 * side / count))


def labelled_photograph(sketch: Sketch) -> None:
    """Draw a photograph with words on it: in a strip along its foot, or in tags that point into it."""
    rng, em, height = sketch.rng, sketch.em, sketch.height
    width = min(sketch.width, 2 * height)
    left, picture = (
        (sketch.width - width) // 2,
        draw_picture("photograph", width, height, sketch.page.palette.series, rng),
    )
    sketch.drawing.pixels[:, left : left + width] = cv2.cvtColor(
        cv2.resize(picture, (width, height)), cv2.COLOR_RGB2RGBA
    )
    if rng.random() < 0.5:
        sketch.node((left + 2, height - 2.6 * em, left + rng.uniform(0.6, 1) * width - 2, height - 2))
        return
    count, length = min(int(height / em / 3), rng.randint(1, 3)), min(7 * em, 0.6 * width)
    for number in range(count):
        x, y = left + rng.uniform(3, width - length - 3), (number + 0.5) * height / count
        sketch.line([(x + length / 2, y), (left + rng.uniform(0.2, 0.8) * width, y + 0.45 * height / count)])
        sketch.node((x, y - 1.1 * em, x + length, y + 1.1 * em), number)
