"""Simulates a black-and-white scan or copy."""

import math
from functools import reduce
from typing import Annotated

import cv2
from pydantic import Field

from datagen.core.arrays import Coverage, Grey
from datagen.core.channels import with_channels
from datagen.degrade.edges import SLOPE, WOBBLES, cut_levels, spare_thin_ink
from datagen.degrade.effect import Drawn, Effect, Range, seeded_rng, within
from datagen.degrade.filters import brightest, soften, thicken
from datagen.rendering.canvas.boxes import INK
from datagen.rendering.canvas.placing import placed
from datagen.rendering.canvas.sheet import Sheet

_WIDEST_BLUR = 0.5  # pen widths; more would melt dots into their letters
_FAINTEST = 40  # coverage that a letter's outline takes in
_OVERPRINT = 80  # the coverage from which a stamp or a signature is black


class Binarise(Effect):
    """Leaves only black and white.

    The ink is blurred by `sigma` pen widths and cut at `threshold` of the darkest ink nearby, so a low
    threshold gives bold print, and dots always stay. The edge wobbles by `roughness` pen widths.
    This happens before the truth is fitted, and takes in any blur listed earlier. On the composited
    image, the effect thresholds the paper and its dirt, and puts the same letters on it.
    Text with a pen under `min_pen` pixels is left grey.
    """

    name = "binarise"
    stage = "ink"
    seeded = True
    handles_colour = True
    confined = True

    threshold: Annotated[Range, within(0.15, 0.8)] = (0.35, 0.6)
    sigma: Annotated[Range, within(0, _WIDEST_BLUR)] = (0.1, 0.25)
    roughness: Annotated[Range, within(0, 0.2)] = (0.01, 0.05)
    min_pen: Annotated[float, Field(ge=0)] = 1.0

    def suits(self, sheet: Sheet) -> bool:
        return sheet.pen >= self.min_pen

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        sigma = min(math.hypot(drawn["sigma"] * sheet.pen, sheet.image_state.coming_blur), _WIDEST_BLUR * sheet.pen)
        sigma = max(sigma, 0.5 * sheet.sturdiness)
        shift = sigma * math.log(1 / drawn["threshold"] - 1) / SLOPE
        roughness = drawn["roughness"] * sheet.pen
        reach = max(round(shift + WOBBLES * roughness), 0)
        sheet.let_ink_spread(reach + 0.5)  # faint pixels at the edge may turn black
        rng = seeded_rng(drawn)
        for ink in sheet.ink_areas(2):
            soft = soften(ink, sigma, cv2.BORDER_CONSTANT)
            levels = spare_thin_ink(cut_levels(soft, sigma, shift, roughness, sheet.pen, rng), soft, sigma)
            allowed = thicken(_at_least(ink, _FAINTEST * sheet.sturdiness), reach)
            cv2.bitwise_and(cv2.compare(soft, levels, cv2.CMP_GT), allowed, dst=ink)

    def develop(self, sheet: Sheet, drawn: Drawn) -> None:
        if sheet.pen < self.min_pen:  # the line has been scaled down since
            return
        black = _darker_than_half_the_paper(with_channels(sheet.image, 1), sheet)
        text = sheet.text_slices(2)
        ink, found = _at_least(reduce(cv2.max, sheet.ink_areas(2)), INK), black[text]
        if sheet.image_state.haze:
            cv2.subtract(found, brightest(ink, math.ceil(sheet.image_state.haze)), dst=found)
        cv2.bitwise_or(found, ink, dst=found)
        if sheet.image_state.background is not None:
            # A dark fill turns black, and the ink on it white.
            dark = with_channels(sheet.image_state.background, 1) < sheet.contrast.divide
            black[dark] = 255
            found[dark[text] & (ink > 0)] = 0
        _keep_overprints(sheet, black)
        sheet.image = with_channels(cv2.bitwise_not(black, dst=black), len(sheet.colours.paper))


def _keep_overprints(sheet: Sheet, black: Coverage) -> None:
    for box, shape in sheet.overprints:
        if found := placed(shape, box, sheet):
            area, moved = found
            clear = cv2.subtract(_at_least(moved, _OVERPRINT), brightest(_at_least(sheet.coverage[area], INK), 1))
            black[area] |= clear


def _at_least(pixels: Coverage, level: float) -> Coverage:
    return cv2.threshold(pixels, level - 1, 255, cv2.THRESH_BINARY)[1]


def _darker_than_half_the_paper(image: Grey, sheet: Sheet) -> Coverage:
    if sheet.image_state.blank_margins:
        return cv2.threshold(image, 127, 255, cv2.THRESH_BINARY_INV)[1]
    step = math.ceil(2 * sheet.pen) + 2
    half = brightest(image[::step, ::step] // 2, 2)
    return cv2.compare(image, cv2.resize(half, image.shape[::-1]), cv2.CMP_LE)
