"""Compositing a sheet's layers into its image: figures over the paper, and ink over both."""

import cv2
import numpy as np

from datagen.arrays import Coverage
from datagen.compose.sheet import BLACK, WHITE, Colour, Picture, Sheet


def composite(sheet: Sheet, *, last: bool = False) -> None:
    """If this is the `last` that is done with the sheet, its coverage is given up: a page's memory is slow to get."""
    coverage = sheet.coverage if sheet.rules is None else cv2.max(sheet.coverage, sheet.rules)
    if sheet.figures is None and not sheet.tints and (sheet.paper_colour, sheet.ink_colour) == (WHITE, BLACK):
        sheet.image = cv2.bitwise_not(coverage, coverage if last else None)
        return
    channels = len(sheet.paper_colour)
    background, ink = _flat(sheet, sheet.paper_colour), _flat(sheet, sheet.ink_colour)
    if sheet.figures is not None:
        *planes, alpha = cv2.split(sheet.figures)
        background = _over(cv2.merge(planes), alpha, background)
    for box, colour in sheet.tints:
        polygon = np.rint(sheet.outline(box) - 0.5).astype(np.int32)
        cv2.fillPoly(ink, [polygon], _levels(colour, channels))
    sheet.image = blend(ink, coverage, background)
    sheet.background, sheet.blank_margins = background, False


def with_channels(picture: Picture, channels: int) -> Picture:
    """Return a grey or RGB picture as grey, for one channel, or as RGB."""
    if (picture.ndim == 2) == (channels == 1):
        return picture
    return cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY if channels == 1 else cv2.COLOR_GRAY2RGB)


def blend(over: Picture, alpha: Coverage, under: Picture) -> Picture:
    """Return `over` where `alpha` is 255, `under` where it is 0, and a mixture between."""
    return _over(_times(over, alpha), alpha, under)


def _levels(colour: Colour, channels: int) -> list[int]:
    pixel = np.array([[colour if len(colour) > 1 else colour[0]]], np.uint8)
    return with_channels(pixel, channels).ravel().tolist()


def _flat(sheet: Sheet, colour: Colour) -> Picture:
    return cv2.merge([np.full(sheet.shape, level, np.uint8) for level in _levels(colour, len(sheet.paper_colour))])


def _times(picture: Picture, alpha: Coverage) -> Picture:
    return cv2.multiply(picture, with_channels(alpha, 1 if picture.ndim == 2 else 3), scale=1 / 255)


def _over(premultiplied: Picture, alpha: Coverage, under: Picture) -> Picture:
    return cv2.add(premultiplied, _times(under, cv2.bitwise_not(alpha)))
