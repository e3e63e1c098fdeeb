"""Flows text around a picture: along its box, or along the outline of one that is cut out."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import cv2
import numpy as np

from datagen.arabic.controls import without_controls
from datagen.core.arrays import Picture
from datagen.core.boxes import Rect, union
from datagen.rendering.canvas import graphics
from datagen.rendering.page.artwork.drawing import fixed
from datagen.rendering.page.artwork.outlines import arc
from datagen.rendering.page.blocks import Figure, PictureKind, Text, with_texts
from datagen.rendering.page.flow import flow_text
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.page import Page, Region
from datagen.rendering.page.pictures import draw_picture
from datagen.rendering.page.placing import place_whole
from datagen.rendering.page.styles import TextStyle

_GAP = 0.6  # ems between the text and a picture beside it
_NARROWEST = 5  # ems of a line beside a picture
_STRIP = 0.7  # ems: the height of the steps in a cut-out's outline


def float_picture(
    page: Page, frame: PageFrame, kind: PictureKind, caption: str, across: float, down: float
) -> list[Rect]:
    """Draw a picture in a frame, and return the boxes that text must keep out of.

    `across` and `down` say where it goes, from 0 at the left or top to 1.
    """
    rng = page.rng
    aspect = rng.uniform(*{"portrait": (0.7, 1), "cut-out": (0.85, 1.1), "clip-art": (1, 1)}.get(kind, (0.9, 1.5)))
    height = round(min(rng.uniform(0.45, 0.75) * frame.room, rng.uniform(0.33, 0.58) * frame.width / aspect))
    width, spare = round(height * aspect), max(frame.room - height - round(2.5 * page.em) * bool(caption), 0)
    left, top = frame.left + round(across * (frame.width - width)), frame.y + round(down * spare)
    covered = _draw(page, kind, (left, top, left + width, top + height), oval=rng.random() < 0.2)
    under = PageFrame(left, width, top + height + 2, frame.bottom)
    if caption and width > 6 * page.em and place_whole(page, under, Text("caption", caption), align="centre"):
        covered.append((left, top + height, left + width, under.y))
    return covered


def _draw(page: Page, kind: PictureKind, box: Rect, *, oval: bool) -> list[Rect]:
    x0, y0, x1, y1 = box
    picture = draw_picture(kind, x1 - x0, y1 - y0, page.palette.series, page.rng)
    if oval and picture.shape[2] == 3:
        height, width = picture.shape[:2]
        ellipse = fixed(arc(width / 2, height / 2, width / 2 - 1, height / 2 - 1))
        alpha = cv2.fillPoly(np.zeros((height, width), np.uint8), [ellipse], (255,), cv2.LINE_AA, 4)
        picture = np.dstack([picture, alpha])
    page.graphics.append(graphics.Illustration(box, picture))
    strips = _strips(picture, box, _STRIP * page.em) if picture.shape[2] == 4 else []
    page.regions.append(Region(Figure(shows=kind), [], union(strips or [box]), strips=strips or None))
    return [*strips] or [box]


def _strips(picture: Picture, box: Rect, step: float) -> list[Rect]:
    x0, y0, x1, y1 = box
    opaque, strips = cv2.resize(picture[..., 3], (x1 - x0, y1 - y0)) > 0, []
    for top, bottom in pairwise([*range(0, y1 - y0, max(round(step), 1)), y1 - y0]):
        if len(columns := np.flatnonzero(opaque[top:bottom].any(axis=0))):
            strips.append((x0 + int(columns[0]), y0 + top, x0 + int(columns[-1]) + 1, y0 + bottom))
    return strips


def flow_around(page: Page, block: Text, style: TextStyle, frames: list[PageFrame], obstacles: Sequence[Rect]) -> bool:
    """Set a text from the first frame on, beside any obstacles, and return whether all of it fitted.

    The frames may differ in width, and those that are full are taken off the list.
    """
    printable = with_texts(block, page.printable)
    assert isinstance(printable, Text)
    rest, label = printable if printable.text else None, without_controls(printable.text)
    while rest and frames:
        frame, last = frames[0], None
        height = ((style.leading or page.style.leading) + style.space_before + 0.3) * page.style.scaled(style.scale)
        while rest:
            band, count = _band(page, frame, obstacles, height), len(page.regions)
            if wide_enough := band.width >= min(_NARROWEST * page.em, frame.width):
                rest = flow_text(page, rest, style, [band])
            else:
                frame.move_to(min(frame.y + 0.5 * page.em, frame.bottom))
                last = None  # the text goes on as another region, below the picture
            if len(page.regions) > count:
                frame.follow(band)
                style, last = replace(style, indent=0, space_before=0), _joined(page, last, label)
                last.strips = [] if band.width < frame.width else last.strips
            elif band.bottom >= frame.bottom:
                del frames[0]
                break
            elif wide_enough:
                height = band.bottom - frame.y + 0.4 * page.em
    return not rest


def _band(page: Page, frame: PageFrame, obstacles: Sequence[Rect], height: float) -> PageFrame:
    """Return the free part of the frame for its next `height` pixels, reaching as far down as it stays so."""
    gap, left, right = round(_GAP * page.em), frame.left, frame.right
    top, bottom = min(frame.y, frame.lowest_ink if frame.baseline else frame.y), frame.y + round(height)
    near = [(x0 - gap, y0 - gap // 2, x1 + gap, y1 + gap // 2) for x0, y0, x1, y1 in obstacles]
    near = [box for box in near if box[0] + gap < right and box[2] - gap > left and box[3] > top]
    if beside := [box for box in near if box[1] < bottom]:
        x0, _, x1, _ = union(beside)
        first, _, last, _ = union(obstacles)  # all lines keep to one side of a picture, whatever its outline
        left, right = (left, min(x0, right)) if first - left > right - last else (max(x1, left), right)
        bottom = max(bottom, min(box[3] for box in beside))
    else:
        bottom = frame.bottom
    later = [box[1] for box in near if box not in beside and box[0] < right and box[2] > left]
    return replace(frame, left=left, width=right - left, bottom=min(bottom, frame.bottom, *later))


def _joined(page: Page, earlier: Region | None, label: str) -> Region:
    """Join the page's last region to an earlier part of the same text, and return the whole."""
    if not earlier:
        return page.regions[-1]
    later = page.regions.pop()
    assert isinstance(earlier.block, Text) and isinstance(later.block, Text)
    text = f"{earlier.block.text} {later.block.text}"
    if text not in label:  # a long word was cut
        text = earlier.block.text + later.block.text
    earlier.block, earlier.lines = replace(earlier.block, text=text), earlier.lines + later.lines
    return earlier
