"""Makes the pictures of figures. No made-up one holds a letter, or a code that can be scanned."""

import math
from collections.abc import Sequence
from random import Random

import cv2
import numpy as np

from datagen.core.arrays import Colour, Picture
from datagen.rendering.page.blocks import Photo

_LONGEST_PHOTO_SIDE = 2_000
_LONGEST_SIDE = 360  # a scene is drawn no larger, and scaled to its box


def draw_picture(kind: str, width: int, height: int, series: Sequence[Colour], rng: Random) -> Picture:
    """Return a made-up picture of this kind, as RGB or RGBA."""
    colours = [rgb(colour) for colour in rng.sample(list(series), len(series))]
    if kind == "emblem":
        return _emblem(max(width, height), colours, rng)
    if kind in ("barcode", "matrix"):
        return _code(kind, width, height, rng)
    shrink = min(_LONGEST_SIDE / max(width, height), 1)
    size = (max(round(width * shrink), 8), max(round(height * shrink), 8))
    picture = _sky(size, colours[0], rng)
    rng.choice({"portrait": [_portrait], "town": [_town]}.get(kind, [_hills, _hills, _sea]))(picture, colours, rng)
    return picture


def encode_photo(picture: Picture) -> Photo:
    """Return an RGB picture in a form that is small enough to keep until its page is drawn."""
    if (shrink := _LONGEST_PHOTO_SIDE / max(picture.shape[:2])) < 1:
        height, width = (max(round(side * shrink), 1) for side in picture.shape[:2])
        picture = cv2.resize(picture, (width, height), interpolation=cv2.INTER_AREA)
    return Photo(cv2.imencode(".jpg", cv2.cvtColor(picture, cv2.COLOR_RGB2BGR))[1].tobytes())


def decode_photo(photo: Photo, width: int, height: int) -> Picture:
    """Return the user's picture at this size, as RGB."""
    picture = cv2.imdecode(np.frombuffer(photo.jpeg, np.uint8), cv2.IMREAD_COLOR_RGB)
    return cv2.resize(picture, (width, height), interpolation=cv2.INTER_AREA)


def rgb(colour: Colour) -> Colour:
    """Return a grey or RGB colour as RGB."""
    return colour * 3 if len(colour) == 1 else colour


def _lit(colour: Colour, light: float) -> Colour:
    """Return the colour darkened or lightened: black at -1, and white at 1."""
    return tuple(round(level + light * (255 - level if light > 0 else level)) for level in colour)


def _sky(size: tuple[int, int], colour: Colour, rng: Random) -> Picture:
    corners = [_lit(colour, rng.uniform(*light)) for light in ((0.2, 0.6),) * 2 + ((0.7, 0.9),) * 2]
    return cv2.resize(np.array(corners, np.uint8).reshape(2, 2, 3), size)


def _polygon(picture: Picture, points: Sequence[tuple[float, float]], colour: Colour) -> None:
    """Points are shares of the width and height."""
    cv2.fillPoly(picture, [np.rint(np.array(points) * picture.shape[1::-1]).astype(np.int32)], colour, cv2.LINE_AA)


def _disc(picture: Picture, x: float, y: float, radii: tuple[float, float], colour: Colour) -> None:
    """Radii are shares of the height."""
    height, width = picture.shape[:2]
    axes = (round(radii[0] * height), round(radii[1] * height))
    cv2.ellipse(picture, (round(x * width), round(y * height)), axes, 0, 0, 360, colour, -1, cv2.LINE_AA)


def _hills(picture: Picture, colours: list[Colour], rng: Random) -> None:
    _disc(picture, rng.random(), rng.uniform(0.12, 0.3), (0.08, 0.08), (250, 250, 250))
    count = rng.randint(3, 5)
    for number in range(count):
        level, waves = 0.4 + 0.5 * number / count, [(rng.uniform(2, 16), rng.uniform(0, 7)) for _ in range(3)]
        ridge = [(x / 48, level + sum(0.25 / f * math.sin(f * x / 48 + at) for f, at in waves)) for x in range(49)]
        _polygon(picture, [*ridge, (1, 1), (0, 1)], _lit(colours[1 + number % 2], 0.3 - 0.9 * number / count))


def _town(picture: Picture, colours: list[Colour], rng: Random) -> None:
    for light, tallest in ((0.3, 0.2), (-0.35, 0.45)):
        x = -0.02
        while x < 1:
            width, top = rng.uniform(0.05, 0.16), rng.uniform(tallest, tallest + 0.35)
            colour = _lit(rng.choice(colours[1:]), light + rng.uniform(-0.2, 0.2))
            _polygon(picture, [(x, top), (x + width, top), (x + width, 1), (x, 1)], colour)
            if rng.random() < 0.2:
                radius = 0.4 * width * picture.shape[1] / picture.shape[0]
                _disc(picture, x + width / 2, top, (radius, radius), colour)
            for floor in np.arange(top + 0.05, 0.95, 0.09) if light < 0 else ():
                x0, x1 = x + 0.2 * width, x + 0.8 * width
                _polygon(picture, [(x0, floor), (x1, floor), (x1, floor + 0.02), (x0, floor + 0.02)], _lit(colour, 0.4))
            x += width + rng.uniform(0, 0.02)


def _sea(picture: Picture, colours: list[Colour], rng: Random) -> None:
    horizon = rng.uniform(0.45, 0.65)
    _disc(picture, rng.random(), horizon - rng.uniform(0, 0.3), (0.09, 0.09), (250, 250, 250))
    for step in range(6):
        y = horizon + (1 - horizon) * (step / 6) ** 1.5
        _polygon(picture, [(0, y), (1, y), (1, 1), (0, 1)], _lit(colours[1], 0.1 - 0.1 * step))
    for y in sorted(rng.uniform(horizon + 0.05, 0.92) for _ in range(rng.randint(1, 4))):
        x, size = rng.uniform(0.1, 0.9), 0.04 + 0.25 * (y - horizon)
        hull = [(x - size, y - size / 2), (x + size, y - size / 2), (x + size / 2, y), (x - size / 2, y)]
        _polygon(picture, hull, _lit(colours[2], -0.7))
        _polygon(picture, [(x - size / 2, y - 0.6 * size), (x + size, y - 0.6 * size), (x, y - 3 * size)], (240,) * 3)


def _portrait(picture: Picture, colours: list[Colour], rng: Random) -> None:
    x = rng.uniform(0.45, 0.55)
    _disc(picture, x, 1.02, (0.38, 0.38), _lit(colours[1], -0.5))
    _disc(picture, x, 0.42, (0.17, 0.22), _lit(colours[1], -0.3))


def _emblem(side: int, colours: list[Colour], rng: Random) -> Picture:
    picture = np.zeros((side, side, 4), np.uint8)
    picture[..., :3] = colours[0]
    points, turn = rng.choice((4, 5, 8, 8, 10, 12)), rng.choice((0, 0.5))
    for colour, radius in zip(colours, (0.49, rng.uniform(0.28, 0.38), rng.uniform(0.08, 0.18)), strict=False):
        dent = rng.choice((0.6, 0.77, 0.77, 1))
        angles = [math.pi * (step / points + turn) for step in range(2 * points)]
        radii = [radius, radius * dent] * points
        star = [(0.5 + r * math.sin(angle), 0.5 - r * math.cos(angle)) for r, angle in zip(radii, angles, strict=True)]
        _polygon(picture, star, (*colour, 255))
    return picture


def _code(kind: str, width: int, height: int, rng: Random) -> Picture:
    if kind == "barcode":
        modules = np.array([[bar % 2 == 0 for bar in range(45) for _ in range(rng.choice((1, 1, 2, 3)))]])
    else:
        modules = np.array([rng.random() < 0.5 for _ in range(25 * 25)]).reshape(25, 25)
        distance = np.abs(np.mgrid[-3:5, -3:5]).max(axis=0)
        for corner in (modules, modules[::-1], modules[:, ::-1]):
            corner[:8, :8] = (distance != 2) & (distance != 4)
    picture = np.full((height, width, 4), 20, np.uint8)
    picture[..., 3] = cv2.resize(modules.astype(np.uint8) * 255, (width, height), interpolation=cv2.INTER_NEAREST)
    return picture
