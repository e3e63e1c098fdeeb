"""Paints a manuscript's paper: its tone, stains, foxing, show-through and wormholes. All of it lies under the ink."""

import math
from collections.abc import Sequence
from random import Random
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from datagen.core.arrays import Colour, Coverage, Picture, Points
from datagen.rendering.canvas.backdrop import covered
from datagen.rendering.canvas.boxes import INK
from datagen.rendering.canvas.compositing import dim, in_channels
from datagen.rendering.canvas.grain import DEVIATION, MEAN, clouds, grain
from datagen.rendering.page.codex.text_block import PenLine

_Field = NDArray[np.floating[Any]]

_SMALL_SIDE = 420  # pixels along the page at which smooth things are worked out
_BROWN = np.array([0.62, 0.9, 1.3], np.float32)  # what a stain takes of red, green and blue
_MOST_UNDER_TEXT, _MOST = 0.2, 0.6  # of a stain's density
_SHIFT = 4  # OpenCV draws at sixteenths of a pixel


def aged_paper(
    tone: Colour, ink: Coverage, em: float, outline: Points, spine: int | None, wear: float, rng: Random
) -> Picture:
    """Return an RGB picture of old paper, as large as `ink`, which is what is written on it. `wear` is from 0 to 1."""
    noise, scale = np.random.default_rng(rng.getrandbits(32)), min(_SMALL_SIDE / max(ink.shape), 1)
    written = cv2.resize(ink, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA).astype(np.float32) / 255
    shape, side = written.shape, max(written.shape)

    def cloud(size: float) -> _Field:
        return (clouds(shape, size * side, noise).astype(np.float32) - MEAN) / DEVIATION

    inside = np.pad(covered(outline * scale, shape), 1)
    from_edge = cv2.distanceTransform(inside, cv2.DIST_L2, 3)[1:-1, 1:-1] / side
    stains = cloud(0.3) * rng.uniform(0.005, 0.02) + cloud(0.04) * (0.003 + 0.01 * wear)
    rim = np.exp(-from_edge / rng.uniform(0.01, 0.06)) * rng.uniform(0.03, 0.1 + 0.2 * wear)
    stains += (rim + np.exp(-from_edge / 0.003) * rng.uniform(0, 0.2)) * (1 + 0.35 * cloud(0.12))
    for _ in range(rng.choice((0, 0, 1, 1, 2, 3)) + (wear > 0.7)):
        stains += _damp(shape, cloud(0.2), rng)
    if rng.random() < 0.5:  # foxing
        spots = cloud(rng.uniform(0.008, 0.025)) + 0.6 * cloud(0.35) - rng.uniform(2.1, 3)
        stains += np.clip(spots * 0.35, 0, 0.35)
    near_ink = np.minimum(cv2.GaussianBlur(written, (0, 0), side / 110) * 14, 1)
    stains += near_ink * rng.choice((0, 0.01, 0.04))  # the ink has browned the paper
    shades = np.zeros(shape, np.float32)
    if rng.random() < 0.65:
        shades += _other_side(written, em * scale, rng) * rng.uniform(0.05, 0.24)
    if rng.random() < 0.4:  # dirt, where thumbs have been
        shades += np.clip(cloud(0.15) - 1, 0, 2) * np.exp(-from_edge / 0.08) * (1 + 0.4 * cloud(0.015)) * 0.15
    if rng.random() < 0.4:  # the leaf is cockled
        shades += cv2.resize(cloud(0.08)[:, : shape[1] // 4 + 1], shape[::-1]) * 0.012
    if spine is not None:
        from_spine = np.abs(np.arange(shape[1], dtype=np.float32) - spine * scale) / side
        shades += np.exp(-from_spine / rng.uniform(0.01, 0.05)) * rng.uniform(0.08, 0.3)
        shades += np.exp(-from_spine / 0.003) * rng.uniform(0.2, 0.7)
    most = _MOST + (_MOST_UNDER_TEXT - _MOST) * near_ink
    share = most / np.maximum(stains + shades, most)
    light = np.exp(-((stains * share)[..., None] * _BROWN + (shades * share)[..., None]))
    small = np.clip(light * np.array(in_channels(tone, 3), np.float32), 0, 255).astype(np.uint8)
    paper = cv2.resize(small, ink.shape[::-1], interpolation=cv2.INTER_CUBIC)
    fibres = rng.uniform(1, 3.5) / DEVIATION
    dim(
        paper,
        cv2.convertScaleAbs(grain(ink.shape, max(ink.shape) / 600, noise), alpha=fibres, beta=251 - MEAN * fibres),
    )
    return paper


def _damp(shape: tuple[int, ...], cloud: _Field, rng: Random) -> _Field:
    """Return a water stain, which is darkest at the line where it dried. Most have crept in from an edge."""
    height, width = shape
    x, y, reach = rng.random() * width, rng.choice((0, 1, 1, rng.random())) * height, rng.uniform(0.05, 0.45) * height
    if rng.random() < 0.4:
        x, y = rng.choice((0, width)), rng.random() * height
    rows, columns = np.ogrid[:height, :width]
    depth = 1 - np.hypot(columns - x, rows - y).astype(np.float32) / reach + 0.1 * cloud
    wet = np.clip(depth * reach / 1.5, 0, 1)
    tide = np.exp(-np.maximum(depth, 0) * reach / rng.uniform(2, 7))
    stain: _Field = wet * (rng.uniform(0.02, 0.12) + rng.uniform(0.03, 0.16) * tide)
    return stain


def _other_side(written: _Field, em: float, rng: Random) -> _Field:
    """Return the writing as it would show from behind: mirrored about its own middle, and blurred past reading."""
    x, _, width, _ = cv2.boundingRect((written > 0).view(np.uint8))
    back = np.roll(written[:, ::-1], 2 * x + width - written.shape[1] + rng.randint(-5, 5), axis=1)
    blurred: _Field = cv2.GaussianBlur(np.roll(back, rng.randint(-8, 8), axis=0), (0, 0), rng.uniform(0.09, 0.16) * em)
    return blurred


def draw_strokes(paper: Picture, ink: Coverage, strokes: Sequence[PenLine]) -> None:
    """Draw overlines, dots and rules on the paper, but not under the ink, which a dark ground would hide."""
    bare = paper.copy()
    for points, width, colour in strokes:
        fixed = np.rint((points - 0.5) * 2**_SHIFT).astype(np.int32)
        cv2.polylines(paper, [fixed], False, in_channels(colour, 3), max(round(width - 0.5), 1), cv2.LINE_AA, _SHIFT)
    cv2.copyTo(bare, cv2.threshold(ink, INK - 1, 255, cv2.THRESH_BINARY)[1], paper)


def add_wormholes(paper: Picture, ink: Coverage, beneath: Colour, wear: float, rng: Random) -> None:
    """Bore holes and winding tunnels that show the colour `beneath`. They keep clear of the ink."""
    height, width = ink.shape
    bore, holes = max(ink.shape) * rng.uniform(0.0016, 0.003), np.zeros(ink.shape, np.uint8)
    for _ in range(rng.randint(2, 4 + round(10 * wear))):
        nest = rng.betavariate(0.5, 0.5) * width, rng.betavariate(0.5, 0.5) * height
        for _ in range(rng.randint(1, 6)):
            (x, y), way = (rng.gauss(middle, 14 * bore) for middle in nest), rng.uniform(0, 2 * math.pi)
            size = rng.uniform(0.5, 1.3)
            for _ in range(rng.choice((1, 1, 1, 3, rng.randint(8, 45)))):
                radius = bore * size * rng.uniform(0.75, 1.25)
                reach, column, row = math.ceil(radius + bore) + 1, round(x), round(y)
                if ink[
                    max(row - reach, 0) : max(row + reach, 0), max(column - reach, 0) : max(column + reach, 0)
                ].any():
                    break
                centre = round(x * 2**_SHIFT), round(y * 2**_SHIFT)
                cv2.circle(holes, centre, round(radius * 2**_SHIFT), (255,), cv2.FILLED, cv2.LINE_AA, _SHIFT)
                way += rng.gauss(0, 0.45)
                x, y = x + bore * size * math.cos(way), y + bore * size * math.sin(way)
    bored = holes.nonzero()
    paper[bored] = paper[bored] + (holes[bored] / 255)[:, None] * np.subtract(in_channels(beneath, 3), paper[bored])
