"""Draws things that lie on a desk around a sheet. None has any writing on it, which would have no label."""

import math
from collections.abc import Callable
from random import Random

import cv2
import numpy as np
from numpy.typing import NDArray

from datagen.core.arrays import Colour, Picture
from datagen.rendering.canvas.compositing import dim
from datagen.rendering.canvas.contrast import mixed
from datagen.rendering.canvas.palette import RGB_BLACK, RGB_WHITE, hsv

_SUBPIXEL_BITS = 3
_CIRCLE = np.stack([np.cos(turns := np.linspace(0, math.tau, 40, endpoint=False)), np.sin(turns)], axis=1)
_SHADOW_REACH = 0.008
_SHADOW_LIGHT = 0.55


class _Place:
    """Where one thing is drawn: near the picture's edge, and turned. Lengths are in the picture's longer side."""

    def __init__(self, picture: Picture, rng: Random) -> None:
        self._picture, self._side = picture, max(picture.shape[:2])
        shares = [rng.random(), rng.choice((0, 1)) + rng.uniform(-0.08, 0.08)]
        self._origin = np.array(rng.sample(shares, 2)) * picture.shape[1::-1]
        self._matrix = cv2.getRotationMatrix2D((0, 0), rng.uniform(0, 360), self._side)[:, :2]

    def shape(self, points: NDArray[np.float64], colour: Colour, *, raised: bool = False) -> None:
        """Fill an outline. One that is `raised` casts a shadow."""
        placed = points @ self._matrix + self._origin
        if raised:
            self._shade(placed + _SHADOW_REACH * self._side)
        cv2.fillPoly(self._picture, [_fixed(placed)], colour, cv2.LINE_AA, _SUBPIXEL_BITS)

    def box(self, x: float, y: float, width: float, height: float, colour: Colour, *, raised: bool = False) -> None:
        """Fill a box about (x, y), with slightly rounded corners."""
        radius = min(0.15 * min(width, height), 0.006)
        corners = np.sign(_CIRCLE + 1e-9) * (width / 2 - radius, height / 2 - radius)
        self.shape(corners + radius * _CIRCLE + (x, y), colour, raised=raised)

    def disc(self, x: float, y: float, radius: float, colour: Colour, *, raised: bool = False) -> None:
        self.shape(radius * _CIRCLE + (x, y), colour, raised=raised)

    def _shade(self, outline: NDArray[np.float64]) -> None:
        left, top = np.maximum(outline.min(axis=0) - 8, 0).astype(int).tolist()
        right, bottom = np.maximum(outline.max(axis=0) + 8, 0).astype(int).tolist()
        area = self._picture[top:bottom, left:right]
        if area.size:
            light = np.full(area.shape[:2], 255, np.uint8)
            cv2.fillPoly(light, [_fixed(outline - (left, top))], (255 * _SHADOW_LIGHT,), shift=_SUBPIXEL_BITS)
            dim(area, cv2.blur(light, (9, 9)))


def scatter(picture: Picture, rng: Random) -> None:
    """Draw a few things near the edges of an RGB picture."""
    for thing in sorted(rng.choices(_THINGS, k=rng.randint(1, 5)), key=_THINGS.index):
        thing(_Place(picture, rng), rng)


def _paper(place: _Place, rng: Random) -> None:
    """Blank, or ruled as a notebook is."""
    width, height = rng.uniform(0.12, 0.45), rng.uniform(0.15, 0.6)
    colour = hsv(rng.choice((0.13, 0.16, 0.55, 0.95)), rng.choice((0.02, 0.05, 0.45)), rng.uniform(0.75, 0.95))
    place.box(0, 0, width, height, colour, raised=True)
    if rng.random() < 0.4:
        for y in np.arange(0.04 - height / 2, height / 2 - 0.02, 0.02).tolist():
            place.box(0, y, 0.95 * width, 0.0002, mixed(colour, (60, 90, 160), 0.3))


def _book(place: _Place, rng: Random) -> None:
    """Or a phone, a wallet or a folder."""
    width, height, colour = rng.uniform(0.14, 0.4), rng.uniform(0.25, 0.5), _colour(rng)
    place.box(0, 0, width, height, colour, raised=True)
    place.box(0, 0, width - 0.02, height - 0.02, mixed(colour, _colour(rng), rng.random()))


def _keyboard(place: _Place, rng: Random) -> None:
    body, keys = (hsv(0.6, 0.05, rng.choice((0.1, 0.2, 0.75)) + lighter) for lighter in (0, 0.1))
    place.box(0, 0, 0.56, 0.24, body, raised=True)
    for row in range(-2, 3):
        for column in range(-5, 6):
            place.box(0.046 * column + 0.012 * (row % 2), 0.044 * row, 0.036, 0.034, keys)


def _cable(place: _Place, rng: Random) -> None:
    x = np.linspace(-0.6, 0.6, 50)
    curve = np.stack([x, rng.uniform(0.02, 0.12) * np.sin(x * rng.uniform(4, 12))], axis=1)
    outline = np.concatenate([curve, np.add(curve[::-1], (0, 0.007))])
    place.shape(outline, rng.choice(((20, 20, 22), (225, 225, 220))), raised=True)


def _cup(place: _Place, rng: Random) -> None:
    radius, colour = rng.uniform(0.06, 0.11), rng.choice((_colour(rng), (230, 228, 220)))
    place.box(1.15 * radius, 0, 0.8 * radius, 0.25 * radius, colour, raised=True)
    place.disc(0, 0, radius, colour, raised=True)
    place.disc(0, 0, 0.9 * radius, mixed(colour, RGB_BLACK, 0.25))
    place.disc(0.05 * radius, 0, 0.76 * radius, hsv(0.06, 0.8, rng.uniform(0.12, 0.5)))


def _pen(place: _Place, rng: Random) -> None:
    length, colour = rng.uniform(0.28, 0.4), _colour(rng)
    place.shape(np.array([(length / 2, -0.008), (length / 2 + 0.035, 0), (length / 2, 0.008)]), (170, 165, 150))
    place.box(0, 0, length, 0.018, colour, raised=True)
    place.box(-0.35 * length, 0, 0.3 * length, 0.022, _colour(rng))
    place.box(0, -0.003, 0.95 * length, 0.002, mixed(colour, RGB_WHITE, 0.5))


def _coins(place: _Place, rng: Random) -> None:
    for _ in range(rng.randint(1, 5)):
        x, y, radius = rng.gauss(0, 0.05), rng.gauss(0, 0.05), rng.uniform(0.012, 0.028)
        colour = hsv(0.12, rng.choice((0.05, 0.55)), rng.uniform(0.5, 0.8))
        place.disc(x, y, radius, colour, raised=True)
        place.disc(x, y, 0.8 * radius, mixed(colour, RGB_BLACK, 0.15))


# The lowest first.
_THINGS: tuple[Callable[[_Place, Random], None], ...] = (_paper, _paper, _book, _keyboard, _cable, _cup, _pen, _coins)


def _colour(rng: Random) -> Colour:
    return hsv(rng.random(), rng.uniform(0.1, 0.85), rng.choice((0.12, 0.3, 0.55, 0.8)))


def _fixed(points: NDArray[np.float64]) -> NDArray[np.int32]:
    return np.array(np.rint(points * 2**_SUBPIXEL_BITS), np.int32)
