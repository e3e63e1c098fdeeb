"""Draws what a library's photograph shows around a leaf: the binding, other leaves, a scale and a printed caption."""

from dataclasses import replace
from random import Random

import cv2
import numpy as np

from datagen.core.arrays import Colour, Picture, Points
from datagen.core.boxes import Rect
from datagen.rendering.canvas.compositing import dim, flat, in_channels
from datagen.rendering.canvas.contrast import mixed
from datagen.rendering.canvas.grain import MEAN, clouds
from datagen.rendering.canvas.palette import RGB_BLACK, hsv
from datagen.rendering.page.blocks import Text
from datagen.rendering.page.content.vocabulary import vocabulary
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.page import Page
from datagen.rendering.page.placing import place_whole
from datagen.rendering.page.turning import turn_into

_LONGEST_SIDE = 1100  # pixels at which the binding is drawn
_SHIFT = 4  # OpenCV draws at sixteenths of a pixel
_CHART_HUES = (0.64, 0.52, 0.36, 0.15, 0.0, 0.9)


def binding(size: tuple[int, int], outline: Points, spine: int, tone: Colour, rng: Random) -> Picture:
    """Return an RGBA picture, for a page of this width and height, of the book that the leaf lies in."""
    scale = min(_LONGEST_SIDE / max(size), 1)
    leaf, fold, tone = outline * scale, spine * scale, in_channels(tone, 3)
    picture = np.zeros((round(size[1] * scale), round(size[0] * scale), 4), np.uint8)
    (x0, y0), (x1, y1) = leaf.min(axis=0), leaf.max(axis=0)
    unit, is_opening = (y1 - y0) / 100, x0 + 0.3 * (x1 - x0) < fold < x1 - 0.3 * (x1 - x0)
    outwards = np.array([max(fold - x0, x1 - fold), (y1 - y0) / 2])
    hinge = np.array([fold, (y0 + y1) / 2])

    def fill(points: Points, colour: Colour) -> None:
        fixed = np.rint((points - 0.5) * 2**_SHIFT).astype(np.int32)
        cv2.fillPoly(picture, [fixed], (*colour, 255), cv2.LINE_AA, _SHIFT)

    def spread(points: Points, across: float, down: float) -> Points:
        wider: Points = hinge + (points - hinge) * (1 + unit * np.array([across, down]) / outwards)
        return wider

    block, leather = rng.uniform(0.2, 2.4), hsv(rng.uniform(-0.02, 0.09), rng.uniform(0.4, 0.8), rng.uniform(0.15, 0.5))
    whole = hinge + outwards * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    if rng.random() < 0.6:
        lip = rng.uniform(0.6, 2)
        fill(spread(whole, block + lip, lip), leather)
        fill(spread(whole, block + 0.3 * lip, 0.3 * lip), mixed(leather, tone, rng.uniform(0, 0.4)))
    band = hinge + np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (rng.uniform(1, 3) * unit, outwards[1] + unit)
    fill(band, leather)
    facing = np.column_stack([2 * fold - leaf[:, 0], leaf[:, 1]])
    hulls = [cv2.convexHull(each.astype(np.float32))[:, 0] for each in ([leaf] if is_opening else [leaf, facing])]
    for depth in np.linspace(1, 0, 2 + round(3 * block)):  # the edges of the leaves below
        for hull in hulls:
            points = spread(hull, block * depth - 0.1, 0.25 * block * depth + rng.uniform(-0.3, 0.1))
            fill(points, mixed(tone, (60, 40, 20), rng.uniform(0.35, 0.6)))
            fill(spread(points, -0.12, -0.08), mixed(tone, (90, 60, 30), rng.uniform(0.08, 0.3)))
    if not is_opening:
        fill(facing, mixed(tone, RGB_BLACK, rng.uniform(0.02, 0.15)))
    colours = cv2.cvtColor(picture, cv2.COLOR_mRGBA2RGBA)
    shaded, noise = cv2.cvtColor(colours, cv2.COLOR_RGBA2RGB), np.random.default_rng(rng.getrandbits(32))
    gutter = 1 - rng.uniform(0.25, 0.6) * np.exp(-np.abs(np.arange(picture.shape[1]) - fold) / (1.5 * unit))
    mottled = cv2.convertScaleAbs(clouds(picture.shape[:2], 4 * unit, noise), alpha=0.2, beta=242 - 0.2 * MEAN)
    dim(shaded, (mottled * gutter.astype(np.float32)).astype(np.uint8))
    colours[..., :3] = shaded
    return colours


def scale_bar(box: Rect, rng: Random) -> tuple[Rect, Picture]:
    """Return a ruler or a chart of colours, without numerals, and its place in a strip beside the book."""
    x0, y0, x1, y1 = box
    length, breadth = max(x1 - x0, y1 - y0), min(x1 - x0, y1 - y0)
    used, thick = max(round(length * rng.uniform(0.35, 0.9)), 1), max(round(breadth * rng.uniform(0.55, 0.8)), 1)
    if rng.random() < 0.5:
        picture = flat((60, 1010), rng.choice(((240, 240, 235), (235, 215, 120), (190, 192, 195))))
        for tick in range(101):
            picture[: 36 if tick % 10 == 0 else 26 if tick % 5 == 0 else 16, 4 + 10 * tick : 6 + 10 * tick] = 25
    else:
        greys = [(level,) * 3 for level in (245, 190, 130, 75, 20)]
        strong, pale = ([hsv(hue, each, 0.88) for hue in _CHART_HUES] for each in (0.9, 0.35))
        patches = np.array([strong + greys, pale + greys[::-1]], np.uint8)
        picture = np.pad(patches.repeat(30, axis=0).repeat(60, axis=1), ((5, 5), (5, 5), (0, 0)), constant_values=15)
    start, inset = rng.randint(0, length - used), (breadth - thick) // 2
    if x1 - x0 == length:
        return (x0 + start, y0 + inset, x0 + start + used, y0 + inset + thick), picture
    return (x0 + inset, y0 + start, x0 + inset + thick, y0 + start + used), np.ascontiguousarray(np.rot90(picture))


def caption(page: Page, box: Rect) -> tuple[Rect, Picture]:
    """Print a made-up library's caption along a strip of the page, and return the strip's pale ground."""
    rng, lists = page.rng, vocabulary("classical")
    x0, y0, x1, y1 = box
    length, breadth = max(x1 - x0, y1 - y0), min(x1 - x0, y1 - y0)
    number, folio = rng.randint(1, 4999), rng.randint(1, 300)
    parts = (
        f"{rng.choice(lists['libraries'])}, {rng.choice(lists['shelves'])} {number}, fol. {folio}{rng.choice('rv')}",
        f"https://library.example.org/ms{number}/{folio:04}",
        f"{rng.choice(lists['libraries'])} - Public Domain",
    )
    draft = replace(page.draft(), write=None)
    frame = PageFrame(0, max(round(0.92 * length), 1), 0, round(0.92 * breadth))
    scale, align = min(breadth * rng.uniform(0.22, 0.3), length / 32) / page.em, rng.choice(("left", "right", "centre"))
    for text in rng.sample(parts, rng.randint(1, 2)):
        place_whole(draft, frame, Text("caption", text), scale=scale, align=align, space_before=0, space_after=0)
    turn_into(draft, 0 if x1 - x0 == length else rng.choice((90, -90)), box)
    page.paste(draft)
    return box, flat((1, 1), (rng.choice((255, 235, 205)),) * 3)
