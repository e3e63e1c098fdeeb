"""Colours one sample, from choosing its palette to casting a shadow on it."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from random import Random

import cv2
import numpy as np

from datagen.core.arrays import Picture
from datagen.core.truth import BoxTruth, ColourTruth
from datagen.rendering.canvas.backdrop import covered
from datagen.rendering.canvas.compositing import flat, in_channels
from datagen.rendering.canvas.contrast import darkened, is_light, lightened, most_level
from datagen.rendering.canvas.palette import (
    RGB_BLACK,
    RGB_WHITE,
    Palette,
    colour_record,
    document_palette,
    ink_and_ground,
    roomy,
)
from datagen.rendering.canvas.sheet import Sheet
from datagen.rendering.canvas.sheet_state import Backdrop
from datagen.rendering.colour import textures
from datagen.rendering.colour.levels import hold_contrast
from datagen.rendering.colour.pictures import Background
from datagen.rendering.colour.seals import stamp, watermark
from datagen.rendering.colour.shading import fold, shadow

_FROM_DOCUMENTS = 0.5  # of words and lines; the rest are in any two colours
_LIGHT_INK = 0.35  # of that rest
_DARK_PICTURE = 100  # the mean level under which a picture takes light ink
_AFTER_PICTURE = 1.2  # times the least contrast, kept for marks and light
_FAINT_TEXTURE = 0.45  # the most that a generated picture shows behind a page


class Colouring:
    """One sample's colours. `finish_lines` calls its methods in this order, and each keeps the least contrast."""

    def __init__(self, contrast: float, chances: Mapping[str, float], picture: Background | None, rng: Random) -> None:
        """`chances` gives the probability of a watermark, a stamp, a fold and a shadow."""
        self.palette: Palette = document_palette(rng, contrast)
        self._contrast, self._picture, self._rng = contrast, picture, rng
        self._wear = {name: rng.random() < chance for name, chance in chances.items()}
        # Not its name, so that renaming a picture leaves the digest alone.
        self._background = picture.sha256[:12] if picture else ""

    def stamp_page(self, press: Callable[[], bool], has_own: bool) -> None:
        """If the page is to be stamped, call `press`, which says whether it found room. It may have its own."""
        self._wear["stamp"] = (self._wear["stamp"] and press()) or has_own

    def prepare(self, sheet: Sheet) -> None:
        """Give a painted sheet its ink and paper. An effect may then mount the text on something else."""
        rng, palette, contrast = self._rng, self.palette, self._contrast
        sheet.colours.least_contrast = contrast
        sheet.colours.ink, sheet.colours.paper = palette.text, palette.paper
        if sheet.margin is None:
            return
        if rng.random() < _FROM_DOCUMENTS:
            sheet.colours.ink = rng.choice((palette.text, palette.accent, palette.pen))
        else:
            sheet.colours.ink, sheet.colours.paper = ink_and_ground(rng, contrast, light_ink=rng.random() < _LIGHT_INK)

    def ground(self, sheet: Sheet) -> Picture:
        """Return the background, veiled in the paper's colour as far as the text needs."""
        is_page = sheet.margin is None
        surface = sheet.backdrop if sheet.backdrop and sheet.backdrop.is_surface else None
        if self._picture and surface and not sheet.moves and _is_hidden(surface, sheet.shape):
            self._picture, self._background = None, ""
        if self._picture and surface:
            surface.ground = partial(self._picture.part, rng=self._rng)
        if self._picture and not surface:
            picture, strength = self._picture.part(sheet.shape, self._rng), 1.0
            if sheet.colours.mount == "paper":
                self._suit_picture(sheet, picture)
        else:
            texture = self._rng.choice(_textures(sheet))
            picture = texture(sheet.shape, sheet.pen, sheet.colours.paper, self._rng)
            self._background = self._background or texture.__name__
            strength = _FAINT_TEXTURE if is_page and texture is not textures.paper else 1.0
            if surface and texture is not textures.paper:
                strength /= 2  # it would hide the shading
        if sheet.colours.mount != "board":  # a board hides the scene behind the text
            dark_inks = [in_channels(colour, 3) for _, colour in sheet.colours.tints if not is_light(colour)]
            sheet.contrast.add((ink, sheet.colours.paper) for ink in set(dark_inks))
            sheet.contrast.add((sheet.colours.ink, ground) for ground in set(sheet.colours.grounds))
            share = sheet.contrast.spend_on_picture(picture, strength, _AFTER_PICTURE)
            picture = cv2.addWeighted(picture, share, flat(picture.shape, sheet.colours.paper), 1 - share, 0)
            if is_page and (sheet.figures or sheet.blank is not None):
                palette = self.palette
                lightest_ink = max([sheet.colours.ink, *dark_inks], key=most_level)
                sheet.contrast.add([(lightest_ink, palette.shade)])
                if len(dark_inks) < len(sheet.colours.tints):
                    sheet.contrast.add([(palette.on_dark, palette.dark)])
        return cv2.resize(picture, sheet.shape[::-1])

    def add_wear(self, sheet: Sheet) -> None:
        """Mark and shade a composited sheet. Only paper is stamped or folded, and a screen takes no shadow."""
        on_paper = sheet.colours.mount == "paper"
        pale_paper = on_paper and not sheet.contrast.ink_is_light
        for name, suits, add in (
            ("watermark", on_paper, watermark),
            ("stamp", pale_paper, stamp),
            ("fold", on_paper, fold),
            ("shadow", sheet.colours.mount != "screen", shadow),
        ):
            self._wear[name] &= suits
            if self._wear[name]:
                add(sheet, self._rng)

    def finish(self, sheet: Sheet, words: Sequence[BoxTruth]) -> ColourTruth:
        """Give back what contrast the effects on the image took, and return the record."""
        measured = hold_contrast(sheet, words)
        contrast, faint = math.floor(100 * measured) / 100, bool(words) and measured < sheet.colours.least_contrast
        return colour_record(
            sheet.colours.paper, sheet.colours.ink, self._background, contrast, faint=faint, **self._wear
        )

    def _suit_picture(self, sheet: Sheet, picture: Picture) -> None:
        """Choose the ink and veil that let most of the user's picture show. A page keeps its layout's inks."""
        light_ink = sheet.margin is not None and sum(cv2.mean(picture)) / 3 < _DARK_PICTURE
        sheet.colours.paper = RGB_BLACK if light_ink else RGB_WHITE
        if sheet.margin is not None:
            ink, _ = ink_and_ground(self._rng, sheet.colours.least_contrast, light_ink=light_ink)
            strengthened = lightened if light_ink else darkened
            sheet.colours.ink = strengthened(ink, sheet.colours.paper, roomy(max(2 * sheet.colours.least_contrast, 9)))


def _is_hidden(backdrop: Backdrop, shape: tuple[int, ...]) -> bool:
    """Return whether the paper and what lies beside it, as they were drawn, leave next to no ground in view."""
    coverage = covered(backdrop.outline, shape)
    for (x0, y0, x1, y1), picture in backdrop.beside:
        if (part := coverage[max(y0, 0) : y1, max(x0, 0) : x1]).size:
            has_alpha = picture.ndim == 3 and picture.shape[2] == 4
            np.maximum(part, cv2.resize(picture[..., 3], part.shape[::-1]) if has_alpha else 255, out=part)
    return bool(coverage.mean() > 0.99 * 255)


def _textures(sheet: Sheet) -> tuple[textures.Texture, ...]:
    if sheet.margin is None and sheet.colours.paper == RGB_WHITE:
        return (textures.plain,)
    if sheet.colours.mount == "paper":
        return textures.BEHIND_PAGES if sheet.margin is None else textures.BEHIND_LINES
    return textures.AROUND_BOARDS if sheet.colours.mount == "board" else textures.ON_SCREENS
