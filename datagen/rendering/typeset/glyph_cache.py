"""Rasterises glyphs, once for each size and sub-pixel position."""

import atexit
import struct
import threading
from collections.abc import Sequence

import cv2
import numpy as np
import uharfbuzz as hb

from datagen.core.arrays import Coverage
from datagen.core.errors import InputError
from datagen.rendering.typeset.bitmap import DARKENED, Bitmap
from datagen.rendering.typeset.face import Face
from datagen.rendering.typeset.glyph_pixels import visible_box
from datagen.rendering.typeset.glyph_places import PHASES
from datagen.rendering.typeset.thickening import dilated_coverage, thins

_LEGIBLE_EM = 64  # pixels
_CACHE_BYTES = 48_000_000
_OVERHEAD_BYTES = 250  # of the Python objects around one bitmap
_EXTENT = struct.Struct("4q")


def trimmed(coverage: Coverage, left: int, top: int) -> Bitmap | None:
    """Return a bitmap with visible ink on each side, or None if it is blank. The coverage lies at `left`, `top`."""
    x0, y0, x1, y1 = visible_box(coverage)
    if x0 == x1:
        if not coverage.any():
            return None
        # Dropout control: at a tiny size a dot or mark can be too faint to see, though it is in the label.
        return trimmed(cv2.convertScaleAbs(coverage, alpha=DARKENED / int(coverage.max())), left, top)
    return Bitmap(coverage[y0:y1, x0:x1], left + x0, top + y0)


class _Rasterisers(threading.local):
    """One for each thread: a used one has its buffers ready, and draws in half the time."""

    def __init__(self) -> None:
        self.raster = hb.RasterDraw()


_RASTERISERS = _Rasterisers()


def rasterise(face: Face, em: float, glyphs: Sequence[tuple[int, float, float]]) -> Bitmap:
    """Draw each (glyph id, x, y) at `em` pixels to the em. The bitmap is tight on visible ink."""
    scale, raster = em / face.units, _RASTERISERS.raster
    raster.clear()
    for glyph, x, y in glyphs:
        raster.transform = (scale, 0, 0, -scale, x, y)
        raster.draw_glyph(face.hb, glyph)
    image = raster.render()
    left, top, width, height, stride = image.extents
    if width and height:
        coverage = np.ndarray((height, stride), np.uint8, image.buffer)
        if face.thickened and any(thins(face, glyph) for glyph, _, _ in glyphs):
            pad = round(em * face.hb.synthetic_bold[0]) + 2  # what grew thinner may be the glyph's edge
            left, top = left - pad, top - pad
            area = hb.RasterExtents(left, top, width + 2 * pad, height + 2 * pad, 0)
            coverage = np.maximum(np.pad(coverage[:, :width], pad), dilated_coverage(face, scale, glyphs, area))
        if bitmap := trimmed(coverage, left, top):
            return bitmap
    if em >= _LEGIBLE_EM:
        raise InputError(f"the font {face.id} draws nothing for its glyph {', '.join(str(each[0]) for each in glyphs)}")
    # Too small to leave any coverage at all: a larger drawing shows which pixel it is in.
    zoom = _LEGIBLE_EM / em
    large = rasterise(face, _LEGIBLE_EM, [(glyph, x * zoom, y * zoom) for glyph, x, y in glyphs])
    height, width = large.pixels.shape
    left, top = int((large.left + width / 2) // zoom), int((large.top + height / 2) // zoom)
    return Bitmap(np.full((1, 1), DARKENED, np.uint8), left, top)


class Strike(dict[int, tuple[bytes, bytes]]):
    """One face's glyphs at one size. The key is `(glyph id * PHASES + x phase) * PHASES + y phase`.

    Each has its pixels, and its left, top, right and bottom as 64-bit numbers. A line joins such bytes in one step,
    and the garbage collector passes over them.
    """

    def __init__(self, face: Face, em: float, cache: "GlyphCache") -> None:
        self.face, self.em, self.cache = face, em, cache

    def __missing__(self, key: int) -> tuple[bytes, bytes]:
        glyph, x, y = key // PHASES**2, key // PHASES % PHASES, key % PHASES
        pixels, left, top = rasterise(self.face, self.em, [(glyph, x / PHASES, y / PHASES)])
        height, width = pixels.shape
        found = self[key] = pixels.tobytes(), _EXTENT.pack(left, top, left + width, top + height)
        self.cache.size += width * height + _OVERHEAD_BYTES
        return found


class GlyphCache:
    """Strikes by face and size. When it is full those used longest ago go."""

    def __init__(self) -> None:
        self.strikes: dict[tuple[Face, float], Strike] = {}
        self.size = 0

    def strike(self, face: Face, em: float) -> Strike:
        """Return the bitmaps of a face at `em` pixels to the em."""
        while self.size > _CACHE_BYTES and self.strikes:
            oldest = self.strikes.pop(next(iter(self.strikes)))
            self.size -= sum(len(pixels) + _OVERHEAD_BYTES for pixels, _ in oldest.values())
        key = face, em
        strike = self.strikes[key] = self.strikes.pop(key) if key in self.strikes else Strike(face, em, self)
        return strike


GLYPHS = GlyphCache()
atexit.register(GLYPHS.strikes.clear)  # as for shaped words
