"""Generates backgrounds. Each function returns an RGB picture that is to be stretched over the sheet."""

import math
from collections.abc import Callable
from random import Random

import cv2
import numpy as np

from datagen.core.arrays import Colour, Grey, Picture
from datagen.rendering.canvas.compositing import flat
from datagen.rendering.canvas.contrast import mixed
from datagen.rendering.canvas.grain import clouds, grain, reduced
from datagen.rendering.canvas.palette import RGB_BLACK, RGB_WHITE, hsv

Shape = tuple[int, ...]
# From the sheet's shape, its pen and its paper.
Texture = Callable[[Shape, float, Colour, Random], Picture]

_SUBPIXEL_BITS = 4
_MOST_LEAVES = 400


def plain(shape: Shape, pen: float, tone: Colour, rng: Random) -> Picture:
    """Return one flat colour."""
    return flat((1, 1), tone)


def paper(shape: Shape, pen: float, tone: Colour, rng: Random) -> Picture:
    """Return paper that is a little yellowed in places."""
    field = grain(reduced(shape, 8 * pen), rng.uniform(3, 20), numpy_rng(rng))
    return mapped(field, mixed(tone, (150, 120, 70), rng.uniform(0.02, 0.12)), tone)


def gradient(shape: Shape, pen: float, tone: Colour, rng: Random) -> Picture:
    """Return a smooth blend of colours near the paper's."""
    ends = np.array([tone, _near(tone, rng), _near(tone, rng), _near(tone, rng)], np.uint8)
    return cv2.resize(ends[rng.sample(range(4), 4)].reshape(2, 2, 3), (4, 4), interpolation=cv2.INTER_CUBIC)


def marble(shape: Shape, pen: float, tone: Colour, rng: Random) -> Picture:
    """Return veined marble, or cloudy plaster."""
    field = clouds(reduced(shape, pen), rng.uniform(10, 60), numpy_rng(rng))
    if rng.random() < 0.5:
        field = cv2.convertScaleAbs(field, alpha=5, beta=-5 * 128)
    return mapped(field, _near(tone, rng), tone)


def wood(shape: Shape, pen: float, tone: Colour, rng: Random) -> Picture:
    """Return grain that runs one way, as in wood, brushed metal or cloth."""
    fine, coarse = reduced(shape, pen / 2), reduced(shape, pen * rng.uniform(6, 20))
    field = grain(rng.choice(((fine[0], coarse[1]), (coarse[0], fine[1]))), rng.uniform(3, 8), numpy_rng(rng))
    return mapped(field, hsv(rng.uniform(0.04, 0.11), rng.uniform(0, 0.8), rng.uniform(0.3, 0.6)), tone)


def guilloche(shape: Shape, pen: float, tone: Colour, rng: Random) -> Picture:
    """Return the woven waves of cheques and certificates."""
    scale = max(pen / 2, 1)
    height, width = reduced(shape, scale)
    period, gap = rng.uniform(50, 140), rng.uniform(6, 14)
    swing, drift = gap * rng.uniform(0.8, 2.5), rng.uniform(0, 0.6)
    x, rows = np.arange(0, width + period / 8, period / 16), np.arange(-3, height / gap + 3)[:, None]
    waves = swing * np.sin(math.tau * x / period + drift * rows + rng.uniform(0, math.tau))
    y = np.concatenate([gap * rows + waves, gap * rows - waves])
    curves = np.stack([np.broadcast_to(x, y.shape), y], axis=-1) * 2**_SUBPIXEL_BITS
    field = np.full((height, width), 255, np.uint8)
    cv2.polylines(field, list(curves.astype(np.int32)), False, 0, 1, cv2.LINE_AA, _SUBPIXEL_BITS)
    return mapped(field, mixed(tone, hsv(rng.random(), 0.8, 0.7), rng.uniform(0.12, 0.3)), tone)


def tiles(shape: Shape, pen: float, tone: Colour, rng: Random) -> Picture:
    """Return bricks or tiles, with mortar between."""
    height, width = reduced(shape, pen / 2)
    tall, joint = rng.randint(14, 40), _near(tone, rng)
    wide, base = tall * rng.choice((1, 2, 3)), _any_colour(rng)
    picture, top = flat((height, width), joint), -rng.randrange(tall)
    for row, y in enumerate(range(top, height, tall)):
        for x in range(top - row % 2 * (wide > tall) * wide // 2, width, wide):
            colour = mixed(base, rng.choice((RGB_BLACK, RGB_WHITE)), rng.uniform(0, 0.25))
            cv2.rectangle(picture, (x, y), (x + wide - 3, y + tall - 3), colour, cv2.FILLED)
    return cv2.blur(picture, (2, 2))


def leaves(shape: Shape, pen: float, tone: Colour, rng: Random) -> Picture:
    """Return blurred shapes of every size that hide each other: the "dead leaves" model of a photograph."""
    height, width = reduced(shape, max(pen, math.sqrt(shape[0] * shape[1]) / 400))
    colours = [tone, *(_any_colour(rng) for _ in range(4))]
    picture, largest = flat((height, width), colours[1]), max(min(height, width) / 2, 16)
    count = min(int(12 * height * width / largest**2) + 8, _MOST_LEAVES)
    for radius in sorted((largest * 0.08 ** rng.random() for _ in range(count)), reverse=True):
        x, y = rng.randrange(width), rng.randrange(height)
        across, down = (math.ceil(radius * rng.uniform(0.3, 1.7)) for _ in range(2))
        colour = mixed(rng.choice(colours), rng.choice((RGB_BLACK, RGB_WHITE)), rng.uniform(0, 0.4))
        if rng.random() < 0.5:
            cv2.rectangle(picture, (x - across, y - down), (x + across, y + down), colour, cv2.FILLED)
        else:
            cv2.ellipse(picture, (x, y), (across, down), rng.uniform(0, 180), 0, 360, colour, cv2.FILLED)
    return cv2.GaussianBlur(picture, (0, 0), rng.uniform(0.7, 2.5))


# A texture that is listed twice is drawn twice as often.
BEHIND_PAGES: tuple[Texture, ...] = (*[paper] * 9, gradient, marble, guilloche)
BEHIND_LINES: tuple[Texture, ...] = (*[paper] * 4, gradient, gradient, marble, wood, guilloche, leaves)
AROUND_BOARDS: tuple[Texture, ...] = (leaves, leaves, tiles, marble, wood)
ON_SCREENS: tuple[Texture, ...] = (leaves,)


def numpy_rng(rng: Random) -> np.random.Generator:
    """Return a NumPy generator that is seeded from the sample's own."""
    return np.random.default_rng(rng.getrandbits(32))


def _any_colour(rng: Random) -> Colour:
    return hsv(rng.choice((0.03, 0.08, 0.12, 0.28, 0.57, rng.random())), rng.uniform(0.05, 0.7), rng.uniform(0.2, 0.95))


def _near(tone: Colour, rng: Random) -> Colour:
    return mixed(tone, hsv(rng.random(), rng.uniform(0.2, 0.9), rng.uniform(0.4, 0.9)), rng.uniform(0.2, 0.6))


def mapped(field: Grey, low: Colour, high: Colour) -> Picture:
    """Return a field in RGB, from the colour `low` at 0 to `high` at 255."""
    table = np.rint(np.linspace(low, high, 256)).astype(np.uint8)
    picture: Picture = cv2.LUT(cv2.cvtColor(field, cv2.COLOR_GRAY2RGB), table[:, None])
    return picture
