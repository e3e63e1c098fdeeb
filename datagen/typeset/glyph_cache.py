"""Glyph bitmaps, rasterised once for each size and sub-pixel position."""

from collections.abc import Iterable

import cv2
import numpy as np
import uharfbuzz as hb

from datagen.sample import Pixels
from datagen.typeset.face import Face

PHASES = 4  # positions within a pixel, along each axis
# Outer rows and columns fainter than this are cut, so that each side of a box touches visible ink.
FAINT = 40
_CACHE_BYTES = 64_000_000
_OVERHEAD_BYTES = 700  # of the Python objects around one bitmap


class Bitmap:
    """Coverage, 255 for full ink. `left` and `top` place it from the pixel that holds its origin."""

    __slots__ = ("_contour", "_hull", "height", "left", "pixels", "top", "width")

    def __init__(self, pixels: Pixels, left: int, top: int) -> None:
        self.pixels, self.left, self.top = pixels, left, top
        self.height, self.width = pixels.shape
        self._hull: Pixels | None = None
        self._contour: Pixels | None = None

    def outline(self, *, convex: bool) -> Pixels:
        """Return the (x, y) of the pixels on the ink's edge, or only of its convex hull."""
        points = self._hull if convex else self._contour
        if points is None:
            ink = _visible(self.pixels)
            edge = np.concatenate(cv2.findContours(ink, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)[0])
            points = (cv2.convexHull(edge) if convex else edge).reshape(-1, 2).astype(np.int16)
            setattr(self, "_hull" if convex else "_contour", points)
        return points


def _visible(coverage: Pixels) -> Pixels:
    visible = cv2.threshold(coverage, FAINT - 1, 255, cv2.THRESH_BINARY)[1]
    # A dot at a tiny size can be faint all over, and is still ink.
    return visible if cv2.hasNonZero(visible) else coverage


def rasterise(face: Face, em: float, glyphs: Iterable[tuple[int, float, float]]) -> Bitmap:
    """Draw (glyph id, x, y) at `em` pixels to the em into one bitmap that is tight on the ink."""
    scale = em / face.units
    raster = hb.RasterDraw()
    for glyph, x, y in glyphs:
        raster.transform = (scale, 0, 0, -scale, x, y)
        raster.draw_glyph(face.hb, glyph)
    image = raster.render()
    left, top, width, height, stride = image.extents
    if width and height:
        coverage = np.ndarray((height, width), np.uint8, image.buffer, strides=(stride, 1))
        x, y, width, height = cv2.boundingRect(_visible(coverage))
    if not width or not height:
        return Bitmap(np.ones((1, 1), np.uint8), left, top)
    return Bitmap(coverage[y : y + height, x : x + width], left + x, top + y)


class Strike(dict[int, Bitmap]):
    """One face at one size. The key is `(glyph id * PHASES + x phase) * PHASES + y phase`."""

    def __init__(self, face: Face, em: float, cache: "GlyphCache") -> None:
        self.face, self.em, self.cache = face, em, cache

    def __missing__(self, key: int) -> Bitmap:
        glyph, phases = divmod(key, PHASES * PHASES)
        x, y = divmod(phases, PHASES)
        bitmap = self[key] = rasterise(self.face, self.em, [(glyph, x / PHASES, y / PHASES)])
        self.cache.size += bitmap.pixels.size + _OVERHEAD_BYTES
        return bitmap


class GlyphCache:
    """Strikes by face and size. When it is full the oldest strikes go."""

    def __init__(self) -> None:
        self.strikes: dict[tuple[Face, float], Strike] = {}
        self.size = 0

    def strike(self, face: Face, em: float) -> Strike:
        while self.size > _CACHE_BYTES and self.strikes:
            oldest = self.strikes.pop(next(iter(self.strikes)))
            self.size -= sum(bitmap.pixels.size + _OVERHEAD_BYTES for bitmap in oldest.values())
        if (face, em) not in self.strikes:
            self.strikes[face, em] = Strike(face, em, self)
        return self.strikes[face, em]


GLYPHS = GlyphCache()
