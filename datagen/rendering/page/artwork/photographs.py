"""Makes pictures with the detail and contrast of photographs: landscapes, streets, crowds, heaps and portraits."""

import math
from random import Random

import cv2
import numpy as np
from numpy.typing import NDArray

from datagen.core.arrays import Colour, Picture
from datagen.rendering.canvas.palette import hsv
from datagen.rendering.page.artwork.drawing import Drawing, lit
from datagen.rendering.page.artwork.outlines import arc, blob, curve

_SKINS = ((236, 196, 168), (214, 166, 130), (186, 134, 98), (140, 96, 68), (96, 64, 46))
_HAIRS = ((18, 14, 12), (18, 14, 12), (58, 38, 24), (96, 70, 44), (170, 168, 165))
_PALE: Colour = (240, 238, 232)


def photograph(kind: str, width: int, height: int, rng: Random) -> Picture:
    """Return an RGB picture of a `town`, of a `scene` in nature, or of anything."""
    drawing = Drawing(width, height, (width, height))
    subjects = {"town": [_street], "scene": [_land, _land, _sea]}.get(kind, [_street, _land, _crowd, _heap, _heap])
    _sky(drawing, rng)
    rng.choice(subjects)(drawing, height / width, rng)
    return _exposed(cv2.cvtColor(drawing.pixels, cv2.COLOR_RGBA2RGB), rng)


def portrait(width: int, height: int, rng: Random, *, cut_out: bool) -> Picture:
    """Return a head and shoulders: as RGBA if it is `cut_out`, or else as RGB before a blurred background."""
    drawing = Drawing(width, height, (width, height))
    size = min(rng.uniform(0.19, 0.27), 0.3 * width / height)
    _person(drawing, rng.uniform(0.44, 0.56), rng.uniform(1.3, 1.6) * size, size * 0.76 * height / width, size, rng)
    picture = drawing.picture()
    if cut_out:
        picture[..., :3] = _exposed(cv2.cvtColor(picture, cv2.COLOR_RGBA2RGB), rng, 0.4)
        return picture
    behind = cv2.resize(photograph("any", 24, 24, rng), (width, height), interpolation=cv2.INTER_CUBIC)
    share = rng.random()
    behind = cv2.addWeighted(behind, share, behind, 0, (1 - share) * rng.choice((40, 150, 235)))
    return _exposed(np.where(picture[..., 3:] > 127, picture[..., :3], behind), rng, 0.4)


def clouds(shape: tuple[int, ...], rng: Random, coarsest: int = 3, fading: float = 0.6) -> NDArray[np.float32]:
    """Return noise that has detail at every scale, mostly between -1 and 1."""
    random, height, width = np.random.default_rng(rng.getrandbits(32)), *shape[:2]
    field, cells, strength = np.zeros((2, 2), np.float32), coarsest, 1.0
    while cells < max(height, width):
        field = cv2.resize(field, (cells, cells), interpolation=cv2.INTER_CUBIC)
        field += (random.random((cells, cells), np.float32) * 2 - 1) * np.float32(strength)
        cells, strength = cells * 2, strength * fading
    return cv2.resize(field, (width, height))


def halftone(picture: Picture, pitch: float) -> Picture:
    """Return an RGB or RGBA picture in grey, screened into dots that are `pitch` pixels apart."""
    height, width = picture.shape[:2]
    across, down = (np.cos(np.arange(side, dtype=np.float32) * (math.tau / pitch / 2**0.5)) for side in (width, height))
    grey = cv2.cvtColor(np.ascontiguousarray(picture[..., :3]), cv2.COLOR_RGB2GRAY).astype(np.float32)
    screened = picture.copy()
    screened[..., :3] = np.clip(2 * (grey + 100 * np.outer(down, across)) - 128, 0, 255).astype(np.uint8)[..., None]
    return screened


def engraving(picture: Picture, rng: Random) -> Picture:
    """Return an RGB or RGBA picture as line art: its edges, with hatching where it is dark."""
    grey = cv2.GaussianBlur(cv2.cvtColor(np.ascontiguousarray(picture[..., :3]), cv2.COLOR_RGB2GRAY), (0, 0), 1.2)
    ys, xs = (np.arange(side, dtype=np.float32) for side in grey.shape)
    phase = (ys[:, None] + rng.uniform(-1, 1) * xs) * rng.uniform(1.1, 1.7) + grey * np.float32(0.04)
    hatched = np.clip(4 * (grey + 70 * np.sin(phase) - rng.uniform(10, 80)), 0, 255).astype(np.uint8)
    engraved = picture.copy()
    engraved[..., :3] = cv2.subtract(hatched, cv2.Canny(grey, 30, 80))[..., None]
    return engraved


def _exposed(picture: Picture, rng: Random, texture: float = 1) -> Picture:
    """Return flat shapes as a camera would see them: unevenly lit, textured, and a little soft."""
    light = clouds(picture.shape, rng, fading=rng.uniform(0.55, 0.95) if texture == 1 else 0.6)
    light = cv2.convertScaleAbs(light, alpha=rng.uniform(14, 30) * texture**0.5, beta=128)
    picture = cv2.GaussianBlur(picture, (3, 3), rng.uniform(0.4, 0.9))
    picture = cv2.multiply(picture, cv2.cvtColor(light, cv2.COLOR_GRAY2RGB), scale=1 / 128)
    if rng.random() < 0.2:
        picture = cv2.cvtColor(cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY), cv2.COLOR_GRAY2RGB)
    return picture


def _any_colour(rng: Random) -> Colour:
    return hsv(rng.random(), rng.random() ** 2, rng.choice((0.1, 0.3, 0.6, 0.9)) + rng.uniform(-0.08, 0.08))


def _sky(drawing: Drawing, rng: Random) -> None:
    top = hsv(rng.choice((0.57, 0.6, 0.62, 0.08)), rng.uniform(0.1, 0.7), rng.choice((0.25, 0.7, 0.85, 0.95)))
    corners = np.array([[(*top, 255)], [(*lit(top, 0.8), 255)]], np.uint8)
    drawing.pixels = cv2.resize(corners, drawing.pixels.shape[1::-1])


def _specks(drawing: Drawing, area: tuple[float, ...], colour: Colour, size: tuple[float, float], rng: Random) -> None:
    """Scatter light and dark strokes about a point, for leaves, grass and waves."""
    random, (x, y, across, down) = np.random.default_rng(rng.getrandbits(32)), area
    for light in (-0.7, -0.3, 0.35):
        starts = random.normal((x, y), (across, down), (45, 2))
        ends = starts + random.normal(0, size, starts.shape)
        drawing.lines(np.stack([starts, ends], axis=1), lit(colour, light), rng.choice((1, 2)))


def _tree(drawing: Drawing, x: float, y: float, size: float, aspect: float, rng: Random) -> None:
    green = hsv(rng.uniform(0.18, 0.36), rng.uniform(0.5, 0.9), rng.uniform(0.25, 0.55))
    drawing.lines([[(x, y), (x + rng.uniform(-0.02, 0.02), y - size)]], (40, 28, 20), 10 * size)
    drawing.fill(blob(x, y - size, 0.5 * size * aspect, 0.45 * size, rng, 0.3), lit(green, -0.4))
    _specks(drawing, (x, y - size, 0.27 * size * aspect, 0.24 * size), green, (0.01, 0.012), rng)


def _land(drawing: Drawing, aspect: float, rng: Random) -> None:
    count, hue, xs = rng.randint(3, 5), rng.choice((0.08, 0.1, 0.22, 0.3)), np.linspace(0, 1, 97)
    for number in range(count):
        level, waves = 0.25 + 0.6 * number / count, [rng.uniform(2, 5) * 2.2**octave for octave in range(6)]
        ridge = level + sum(0.3 / wave * np.sin(wave * xs + rng.uniform(0, 7)) for wave in waves)
        colour = hsv(hue + rng.uniform(-0.04, 0.04), 0.2 + 0.15 * number, rng.uniform(0.25, 0.8))
        drawing.fill([*zip(xs, np.asarray(ridge), strict=True), (1, 1), (0, 1)], colour)
        _specks(drawing, (0.5, level + 0.2, 0.3, 0.05), colour, (0.012, 0.008 * (1 + number)), rng)
    for y in sorted(rng.uniform(0.6, 1) for _ in range(rng.randint(0, 4))):
        _tree(drawing, rng.random(), y, y - 0.45, aspect, rng)


def _sea(drawing: Drawing, aspect: float, rng: Random) -> None:
    horizon, water = rng.uniform(0.35, 0.6), hsv(rng.uniform(0.5, 0.62), rng.uniform(0.4, 0.9), rng.uniform(0.3, 0.7))
    drawing.fill(blob(rng.random(), horizon, 0.3, 0.15, rng, 0.4), _any_colour(rng))
    drawing.fill([(0, horizon), (1, horizon), (1, 1), (0, 1)], water)
    for y in (horizon + 0.12, 0.75, 0.92):
        _specks(drawing, (0.5, y, 0.35, 0.05), water, (0.04, 0.003), rng)
    for y in sorted(rng.uniform(horizon + 0.05, 0.92) for _ in range(rng.randint(1, 4))):
        x, size = rng.uniform(0.1, 0.9), 0.05 + 0.3 * (y - horizon)
        half = size * aspect
        drawing.fill([(x - half, y - size / 2), (x + half, y - size / 2), (x + half / 2, y), (x - half / 2, y)], (30,))
        drawing.fill([(x - half / 2, y - 0.6 * size), (x + half, y - 0.6 * size), (x, y - 3 * size)], _PALE)


def _street(drawing: Drawing, aspect: float, rng: Random) -> None:
    for highest, narrowest in ((0.05, 0.08), (0.35, 0.16)):
        x = -0.05
        while x < 1:
            width, top, slope = narrowest * rng.uniform(1, 2), highest + rng.uniform(0, 0.35), rng.uniform(-0.06, 0.06)
            wall = hsv(rng.uniform(0.04, 0.14), rng.uniform(0, 0.45), rng.uniform(0.3, 0.95))
            if rng.random() < 0.2:
                drawing.disc(x + width / 2, top, 0.35 * width, 0.35 * width / aspect, lit(wall, -0.3))
            drawing.fill([(x, top), (x + width, top + slope), (x + width, 1), (x, 1)], wall, lit(wall, -0.6))
            bays, storey = rng.randint(2, 6), rng.uniform(0.05, 0.11)
            corners = [
                (x + width * share, y + slope * share)
                for y in np.arange(top + 0.05, 0.9, storey).tolist()
                for share in ((bay + 0.5) / bays for bay in range(bays))
            ]
            windows = np.array([[(a, b), (a, b + 0.4 * storey)] for a, b in corners]).reshape(-1, 2, 2)
            drawing.lines(
                windows, lit(wall, rng.choice((-0.85, -0.7, 0.7))), drawing.pixels.shape[1] * width / bays / 3
            )
            x += width
    drawing.fill([(0, rng.uniform(0.82, 0.95)), (1, rng.uniform(0.82, 0.95)), (1, 1), (0, 1)], (rng.randint(40, 130),))
    _specks(drawing, (0.5, 0.9, 0.3, 0.03), _any_colour(rng), (0.004, 0.03), rng)
    for _ in range(rng.randint(0, 2)):
        _tree(drawing, rng.random(), 0.97, rng.uniform(0.2, 0.4), aspect, rng)


def _heap(drawing: Drawing, aspect: float, rng: Random) -> None:
    """Draw things of every size that hide each other, which gives the edges and contrast of a close view."""
    colours, corners, stretch = [_any_colour(rng) for _ in range(4)], rng.choice((4, 5, 7, 16)), rng.uniform(1, 3)
    for number in range(110):
        radius, x, y, turn = 0.7 / (1 + number) ** 0.65, rng.random(), rng.random(), rng.random()
        outline = arc(x, y, radius * aspect * rng.uniform(1, stretch), radius, turn, turn + 1, corners)
        colour = lit(rng.choice(colours), rng.uniform(-0.6, 0.6))
        drawing.fill(outline + 0.12 * radius, lit(colour, -0.75))
        drawing.fill(outline, colour)


def _crowd(drawing: Drawing, aspect: float, rng: Random) -> None:
    drawing.fill([(0, 0), (1, 0), (1, 1), (0, 1)], _any_colour(rng))
    _specks(drawing, (0.5, 0.15, 0.3, 0.1), _any_colour(rng), (0.002, 0.2), rng)
    size = rng.uniform(0.08, 0.14)
    for y in (0.28, 0.55)[: rng.randint(1, 2)]:
        count = min(max(round(0.3 / size / aspect), 2), 6)
        for place in range(count):
            x = (place + rng.uniform(0.2, 0.8)) / count
            _person(drawing, x, y + rng.uniform(-0.05, 0.05), 0.76 * size * aspect, size, rng)


def _person(drawing: Drawing, x: float, y: float, across: float, down: float, rng: Random) -> None:
    """Draw someone whose face has this centre and these radii, down to the foot of the picture."""
    skin, hair, clothes, turn = rng.choice(_SKINS), rng.choice(_HAIRS), _any_colour(rng), rng.uniform(-0.2, 0.2)
    head, lean, foot = rng.choice(("short", "short", "long", "scarf")), rng.uniform(-0.3, 0.3), (1.02 - y) / down
    pixels = down * drawing.pixels.shape[0]

    def at(points: object) -> NDArray[np.float64]:
        return np.asarray(points, np.float64) * (across, down) + (x, y)

    shoulders = [
        curve((side * 0.4, 1.15), (side * 2.3, 1.5), (side * 2.2, 1.6), (side * 2.5, foot)) for side in (-1, 1)
    ]
    drawing.fill(at(np.concatenate([shoulders[0][::-1], shoulders[1]]) + np.array([lean, 0])), clothes)
    folds = [curve(*((a + rng.uniform(-0.4, 0.4), b) for b in (1.8, 2.3, foot))) for a in (-1.5, -0.9, 0.9, 1.5)]
    drawing.lines([at(fold) for fold in folds], lit(clothes, rng.choice((-0.6, 0.3))), pixels / 25)
    cover = _any_colour(rng) if head == "scarf" else hair
    drawing.fill(
        at(blob(0, -0.25, 1.1, 0.9, rng, 0.05) if head == "short" else blob(0, 0.2, 1.4, 1.4, rng, 0.06)), cover
    )
    if head == "short":
        drawing.fill(at([(-0.65, 1.1), (0.65, 1.1), (lean, 2.7)]), _PALE)
        drawing.fill(at([(-0.12, 1.5), (0.12, 1.5), (lean + 0.2, 2.6), (lean - 0.2, 2.6)]), _any_colour(rng))
    if head != "scarf":
        drawing.fill(at([(-0.5, 0.6), (0.5, 0.6), (0.5, 1.2), (0, 1.55), (-0.5, 1.2)]), lit(skin, -0.35))
    for step in range(5):  # from the shadow at its edge to the light on its cheek
        shrink = 1 - 0.13 * step
        drawing.fill(
            at(arc(turn * step / 4, 0.1, 0.95 * shrink, 0.95 * shrink, count=24)), lit(skin, 0.07 * step - 0.25)
        )
    drawing.fill(at(blob(-turn, -0.75, 0.85, 0.28, rng, 0.15)), cover)
    for side in (turn - 0.38, turn + 0.38):
        drawing.fill(at(arc(side, -0.03, 0.19, 0.07, count=12)), lit(skin, 0.5), lit(skin, -0.7))
        drawing.fill(at(arc(side, -0.03, 0.085, 0.07, count=10)), (22, 16, 14))
        drawing.lines([at(arc(side, -0.15, 0.25, 0.1, 0.55, 0.95, 6))], hair, pixels / 20)
    drawing.lines([at([(turn + 0.08, 0), (turn + 0.18, 0.33), (turn - 0.12, 0.38)])], lit(skin, -0.4), pixels / 30)
    drawing.fill(at(arc(turn, 0.61, 0.3, rng.uniform(0.04, 0.09), count=12)), (130, 56, 54))
    if head == "short" and rng.random() < 0.4:
        drawing.lines([at(arc(turn, 0.55, 0.33, 0.08, 0.5, 1, 6))], hair, pixels / 10)
    if rng.random() < 0.25:
        drawing.lines([at(arc(turn + side, 0, 0.32, 0.19, count=14)) for side in (-0.38, 0.38)], (20,), pixels / 30)
