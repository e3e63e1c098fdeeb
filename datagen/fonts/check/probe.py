"""Draws a few characters at one size, for the font check to look at."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import cv2
import numpy as np
import uharfbuzz as hb

from datagen.core.arrays import Bilevel
from datagen.fonts.hb_font import InkedGlyphs

EM = 64  # pixels
_CANVAS = hb.RasterExtents(-EM, -2 * EM, 5 * EM, 3 * EM + EM // 2, 5 * EM)
_VISIBLE = 64
_NEIGHBOURS = np.ones((3, 3), np.uint8)


class Glyph(NamedTuple):
    """A shaped glyph at its place."""

    offset: int  # of its character in the text
    id: int
    x: float  # font units, with y pointing up
    y: float


class Probe:
    """Shapes and draws short texts in one font, at `EM` pixels to the em."""

    def __init__(self, font: hb.Font, language: str) -> None:
        self.font, self.language = font, language
        self.has_outline = InkedGlyphs(font.face).__getitem__
        self._picture = lru_cache(maxsize=64)(self._cut_out)
        self._scale = EM / font.face.upem

    def shape(self, text: str, *, rtl: bool = True, script: str | None = "Arab") -> list[Glyph]:
        """Return a text's glyphs by the font's rules. Without a `script`, the text's own is taken, as in a sample."""
        buffer = hb.Buffer()
        buffer.add_str(text)
        buffer.direction, buffer.language = "rtl" if rtl else "ltr", self.language
        buffer.guess_segment_properties()
        buffer.script = script or buffer.script or "Arab"
        buffer.cluster_level = hb.BufferClusterLevel.MONOTONE_CHARACTERS
        hb.shape(self.font, buffer)
        glyphs, pen = [], 0
        for info, position in zip(buffer.glyph_infos, buffer.glyph_positions or (), strict=True):
            glyphs.append(Glyph(info.cluster, info.codepoint, pen + position.x_offset, position.y_offset))
            pen += position.x_advance
        return glyphs

    def side_by_side(self, text: str) -> list[Glyph]:
        """Set the character map's glyphs from right to left, with none of the font's rules."""
        glyphs, pen = [], 0
        for offset, char in reversed(list(enumerate(text))):
            glyph = self.font.get_nominal_glyph(ord(char)) or 0
            glyphs.append(Glyph(offset, glyph, pen, 0))
            pen += self.font.get_glyph_h_advance(glyph)
        return glyphs

    def ink(self, glyphs: Iterable[Glyph], area: hb.RasterExtents = _CANVAS) -> Bilevel:
        """Draw on a canvas that is the same for every call. The missing-glyph box is drawn like any other."""
        return self._draw(glyphs, area)[0]

    def picture(self, glyphs: Iterable[Glyph]) -> Bilevel:
        """Return the ink cut to its box, the same wherever the glyphs stand."""
        inked = [glyph for glyph in glyphs if self.has_outline(glyph.id)]
        return self._picture(tuple(Glyph(0, glyph.id, glyph.x - inked[0].x, glyph.y - inked[0].y) for glyph in inked))

    def _cut_out(self, glyphs: Iterable[Glyph]) -> Bilevel:
        ink = self._draw(glyphs)[0]
        x, y, width, height = cv2.boundingRect(ink.view(np.uint8)) if ink.size else (0, 0, 0, 0)
        return ink[y : y + height, x : x + width]

    def touch(self, glyphs: Sequence[Glyph], offset: int) -> bool:
        """Return whether the text before `offset` touches the rest, within a pixel. A ligature across it does."""
        before, area = self._draw(glyph for glyph in glyphs if glyph.offset < offset)
        after = [glyph for glyph in glyphs if glyph.offset >= offset and self.has_outline(glyph.id)]
        if not before.any() or not after:
            return True
        wider = hb.RasterExtents(area.x_origin - 1, area.y_origin - 1, area.width + 2, area.height + 2, 0)
        near = cv2.dilate(cv2.copyMakeBorder(before.view(np.uint8), 1, 1, 1, 1, cv2.BORDER_CONSTANT), _NEIGHBOURS)
        return bool(near[self.ink(after, wider)].any())

    def hidden(self, glyph: Glyph, others: Iterable[Glyph]) -> float:
        """Return the share of a glyph's ink that lies on the ink of others."""
        ink, area = self._draw([glyph])
        inked = np.count_nonzero(ink)
        return float(np.count_nonzero(self.ink(others, area) & ink) / inked) if inked else 0.0

    def _draw(self, glyphs: Iterable[Glyph], area: hb.RasterExtents | None = None) -> tuple[Bilevel, hb.RasterExtents]:
        scale, raster = self._scale, hb.RasterDraw()
        if area:
            raster.extents = area
        for glyph in (glyph for glyph in glyphs if self.has_outline(glyph.id)):
            raster.transform = (scale, 0, 0, -scale, glyph.x * scale, -glyph.y * scale)
            raster.draw_glyph(self.font, glyph.id)
        image = raster.render()
        area = image.extents
        if not area.width or not area.height:
            return np.zeros((0, 0), np.bool_), area
        return np.ndarray((area.height, area.stride), np.uint8, image.buffer)[:, : area.width] >= _VISIBLE, area
