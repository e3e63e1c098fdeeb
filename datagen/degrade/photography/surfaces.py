"""Generates surfaces for a sheet to lie on. Each material returns a square RGB picture, as seen from above."""

import math
from collections.abc import Callable
from random import Random

import cv2
import numpy as np

from datagen.core.arrays import Colour, Grey, Picture
from datagen.degrade.photography.clutter import scatter
from datagen.rendering.canvas.compositing import dim
from datagen.rendering.canvas.contrast import mixed
from datagen.rendering.canvas.geometry import translation
from datagen.rendering.canvas.grain import clouds, grain, reduced
from datagen.rendering.canvas.palette import RGB_BLACK, RGB_WHITE, hsv
from datagen.rendering.colour.textures import mapped, numpy_rng

_SIDE = 512
_SQUARE = (_SIDE, _SIDE)
_LONGEST = 640  # pixels of the picture, which is then enlarged
_STEPS = np.arange(_SIDE)
_TABLES_EDGE, _CLUTTER = 0.35, 0.55  # chances


def surface(shape: tuple[int, ...], rng: Random) -> Picture:
    """Return a picture to stretch over an image: a material, perhaps with its edge and the floor, and things on it."""
    shape = reduced(shape, max(shape) / _LONGEST)
    picture = _seen(rng.choice(_TOPS)(rng), shape, rng)
    if rng.random() < _TABLES_EDGE:
        _end_table(picture, rng)
    if rng.random() < _CLUTTER:
        scatter(picture, rng)
    return picture


def _wood(rng: Random) -> Picture:
    numbers = numpy_rng(rng)
    drift = cv2.resize(grain((7, 16), 0, numbers).astype(np.float32), _SQUARE, interpolation=cv2.INTER_CUBIC)
    phase = drift * rng.uniform(1, 5) + _STEPS.astype(np.float32) * rng.uniform(6, 22)
    rings = phase.astype(np.int32).astype(np.uint8)  # wraps around, as a year's growth ends sharply
    fibres = cv2.resize(grain((_SIDE // 14, 2 * _SIDE), 0, numbers), _SQUARE)
    field = cv2.addWeighted(rings, share := rng.uniform(0.1, 0.45), fibres, 1.2, -128 * (share + 0.2))
    if rng.random() < 0.5:
        width = rng.randint(50, 140)
        for left in range(0, _SIDE, width):
            plank = np.roll(field[:, left : left + width], rng.randrange(_SIDE), axis=0)
            field[:, left : left + width] = cv2.convertScaleAbs(plank, alpha=rng.uniform(0.75, 1.2))
            field[:, left] = 0
    colour = hsv(rng.uniform(0.04, 0.1), rng.uniform(0.25, 0.7), rng.uniform(0.35, 0.92))
    return mapped(field, mixed(colour, (30, 12, 4), rng.uniform(0.35, 0.7)), colour)


def _cloth(rng: Random) -> Picture:
    numbers, period = numpy_rng(rng), rng.randint(10, 60)
    threads = cv2.resize(grain((_SIDE // 8, 3 * _SIDE), 0, numbers), _SQUARE)
    weave = cv2.addWeighted(threads, 0.5, cv2.transpose(threads), 0.5, 90)
    stripes = np.tile((_STEPS % period < period * rng.uniform(0.15, 0.5)).astype(np.uint8) * 255, (_SIDE, 1))
    pattern = rng.choice(("plain", "plain", "stripes", "checks", "print"))
    if pattern == "checks":
        stripes = cv2.addWeighted(stripes, 0.5, cv2.transpose(stripes), 0.5, 0)
    elif pattern == "print":
        motif = cv2.threshold(clouds((period + 20,) * 2, period / 3, numbers), 135, 255, cv2.THRESH_BINARY)[1]
        stripes = cv2.copyMakeBorder(motif, 0, _SIDE - len(motif), 0, _SIDE - len(motif), cv2.BORDER_REFLECT)
    colour = _any_colour(rng)
    picture = mapped(stripes, colour, colour if pattern == "plain" else mixed(colour, _any_colour(rng), 0.8))
    wrinkles = cv2.resize(
        grain((rng.randint(6, 14), rng.randint(14, 40)), 0, numbers), _SQUARE, interpolation=cv2.INTER_CUBIC
    )
    dim(picture, cv2.addWeighted(weave, 1, wrinkles, depth := rng.uniform(0.1, 0.7), -128 * depth))
    return picture


def _stone(rng: Random) -> Picture:
    """Marble with veins, or speckled granite."""
    numbers = numpy_rng(rng)
    colour = hsv(rng.uniform(0.03, 0.15), rng.uniform(0, 0.3), rng.uniform(0.25, 0.95))
    if rng.random() < 0.5:
        cloud = clouds(_SQUARE, rng.uniform(60, 200), numbers)
        veins = cv2.convertScaleAbs(cloud, alpha=(sharp := rng.uniform(6, 25)), beta=-128 * sharp)
        field = cv2.addWeighted(veins, 0.35, clouds(_SQUARE, 30, numbers), 0.7, 70)
    else:
        field = cv2.addWeighted(grain(_SQUARE, 0, numbers), 1.2, grain(_SQUARE, rng.uniform(4, 12), numbers), 1, -120)
    return mapped(field, mixed(colour, RGB_BLACK if sum(colour) > 300 else RGB_WHITE, rng.uniform(0.3, 0.7)), colour)


def _tiles(rng: Random) -> Picture:
    picture, side, joint = rng.choice((_stone, _plain))(rng), rng.choice((32, 64, 128, 256)), rng.randint(1, 3)
    tones = numpy_rng(rng).integers(rng.randint(190, 245), 256, (_SIDE // side,) * 2, np.uint8)
    dim(picture, cv2.resize(tones, _SQUARE, interpolation=cv2.INTER_NEAREST))
    joints = _STEPS % side < joint
    picture[joints] = picture[:, joints] = hsv(0.1, 0.15, rng.uniform(0.15, 0.8))
    return picture


def _plain(rng: Random) -> Picture:
    """Paint, laminate or leather. Some is as white as the paper."""
    colour = rng.choice((_any_colour(rng), hsv(rng.random(), rng.uniform(0, 0.12), rng.uniform(0.1, 0.97))))
    return mapped(_mottle(rng), mixed(colour, RGB_BLACK, rng.uniform(0.08, 0.3)), colour)


def _studded(rng: Random) -> Picture:
    """A mat or a metal plate with rows of bumps or holes, which must not be taken for print."""
    picture, step = _plain(rng), rng.choice((16, 32, 32, 64))
    stud = np.full((step, step), 215, np.uint8)
    radius, middle = round(step * rng.uniform(0.1, 0.22)), step // 4
    for shift, level in ((1, 110), (-1, 255), (0, rng.choice((60, 200, 240)))):
        cv2.circle(stud, (middle + shift, middle + shift), radius, (level,), cv2.FILLED, cv2.LINE_AA)
    stud[step // 2 :, step // 2 :] = stud[: step // 2, : step // 2]
    dim(picture, np.tile(stud, (_SIDE // step,) * 2))
    return picture


# A material that is listed twice is drawn twice as often.
_TOPS: tuple[Callable[[Random], Picture], ...] = (*[_wood] * 4, *[_cloth, _stone, _plain] * 2, _tiles, _studded)
_FLOORS: tuple[Callable[[Random], Picture], ...] = (_tiles, _tiles, _wood, _cloth, _plain)


def _seen(material: Picture, shape: tuple[int, ...], rng: Random) -> Picture:
    """Return a material turned and in slight perspective, mirrored where it runs out."""
    (height, width), side = shape, max(shape)
    turn = rng.choice((0, 90)) + rng.gauss(0, 12)
    matrix = np.vstack([cv2.getRotationMatrix2D((0, 0), turn, rng.uniform(0.7, 1.1) * _SIDE / side), (0, 0, 1)])
    matrix[2, :2] = rng.uniform(-0.1, 0.1) / side, rng.uniform(0, 0.25) / side
    matrix = translation(_SIDE / 2, _SIDE / 2) @ matrix @ translation(-width / 2, -height / 2)
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpPerspective(material, matrix, (width, height), flags=flags, borderMode=cv2.BORDER_REFLECT)


def _end_table(picture: Picture, rng: Random) -> None:
    """Let the table end near one side of the picture, with a rim, and the floor out of focus below it."""
    shape = picture.shape[:2]
    floor = cv2.resize(_seen(rng.choice(_FLOORS)(rng), reduced(shape, 3), rng), shape[::-1])
    turn = math.radians(90 * rng.randrange(4) + rng.gauss(0, 7))
    outwards, along = np.array([math.cos(turn), math.sin(turn)]), np.array([-math.sin(turn), math.cos(turn)])
    ends = (0.5 + rng.uniform(0.3, 0.46) * outwards) * shape[::-1] + np.outer((-2, 2), along) * max(shape)
    beyond = np.concatenate([ends, ends[::-1] + outwards * max(shape)]).astype(np.int32)
    mask = cv2.fillConvexPoly(np.zeros(shape, np.uint8), beyond, (255,))
    rim = mixed(tuple(round(level) for level in cv2.mean(picture)[:3]), rng.choice((RGB_BLACK, RGB_WHITE)), 0.35)
    cv2.copyTo(cv2.convertScaleAbs(floor, alpha=rng.uniform(0.35, 0.9)), mask, picture)
    cv2.polylines(picture, [beyond[:2]], False, rim, rng.randint(2, 12), cv2.LINE_AA)


def _mottle(rng: Random) -> Grey:
    numbers = numpy_rng(rng)
    return cv2.addWeighted(grain(_SQUARE, 0, numbers), rng.uniform(0.2, 0.9), grain(_SQUARE, 90, numbers), 0.6, 20)


def _any_colour(rng: Random) -> Colour:
    return hsv(rng.choice((0, 0.08, 0.12, 0.35, 0.6, rng.random())), rng.uniform(0.05, 0.7), rng.uniform(0.2, 0.9))
