"""Rasterises glyphs, once for each size and sub-pixel position."""

import atexit
import struct
import threading
from collections.abc import Sequence

import cv2
import numpy as np
import uharfbuzz as hb
from numpy.typing import NDArray

from datagen.core.arrays import Coverage
from datagen.core.errors import InputError
from datagen.rendering.typeset.face import Face
from datagen.rendering.typeset.thickening import dilated_coverage, thins

PHASES = 4  # positions within a pixel, along each axis
# Outer rows and columns fainter than this are cut, so that each side of a box touches visible ink.
FAINT = 40
_DARKENED = 64  # the darkest pixel of a glyph that would be fainter than that all over
_LEGIBLE_EM = 64  # pixels
_CACHE_BYTES = 48_000_000
_EXTENT, _CORNERS = struct.Struct("4i"), struct.Struct("8h")
_OVERHEAD_BYTES = 450  # of the Python objects around one bitmap


class Bitmap:
    """One glyph's coverage, extent and outlines. They are bytes, so that those of a line can be joined in one step."""

    __slots__ = ("_contour", "_hull", "extent", "height", "left", "packed", "top", "width")

    def __init__(self, pixels: Coverage, left: int, top: int) -> None:
        self.packed = pixels.tobytes()
        self.left, self.top = left, top  # from the pixel that holds the glyph's origin
        self.height, self.width = height, width = pixels.shape
        self.extent = _EXTENT.pack(left, top, left + width, top + height)
        self._contour = self._hull = b""

    @property
    def pixels(self) -> Coverage:
        """Return the coverage, which can't be written to."""
        return np.ndarray((self.height, self.width), np.uint8, self.packed)

    @property
    def contour(self) -> bytes:
        """Return the x and y, as 16-bit numbers, of each pixel on the ink's outer edge."""
        if not self._contour:
            edges = cv2.findContours(_visible(self.pixels), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)[0]
            self._contour = _joined(edges).astype(np.int16).tobytes()
        return self._contour

    @property
    def corners(self) -> bytes:
        """Return the x and y, as 16-bit numbers, of the four corner pixels."""
        right, bottom = self.width - 1, self.height - 1
        return _CORNERS.pack(0, 0, right, 0, right, bottom, 0, bottom)

    @property
    def hull(self) -> bytes:
        """Return the x and y, as 16-bit numbers, of each corner of the ink's convex hull."""
        if not self._hull:
            ends_of_rows = cv2.findContoursLinkRuns(_visible(self.pixels))[0]
            self._hull = cv2.convexHull(_joined(ends_of_rows)).astype(np.int16).tobytes()
        return self._hull


def _joined(contours: Sequence[NDArray[np.int32]]) -> NDArray[np.int32]:
    return contours[0] if len(contours) == 1 else np.concatenate(contours)


def _visible(coverage: Coverage) -> Coverage:
    return cv2.threshold(coverage, FAINT - 1, 255, cv2.THRESH_BINARY)[1]


def trimmed(coverage: Coverage, left: int, top: int) -> Bitmap | None:
    """Return a bitmap with visible ink on each side, or None if it is blank. The coverage lies at `left`, `top`."""
    x, y, width, height = cv2.boundingRect(_visible(coverage))
    if not width:
        if not coverage.any():
            return None
        # Dropout control: at a tiny size a dot or mark can be too faint to see, though it is in the label.
        return trimmed(cv2.convertScaleAbs(coverage, alpha=_DARKENED / int(coverage.max())), left, top)
    return Bitmap(coverage[y : y + height, x : x + width], left + x, top + y)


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
    left, top = int((large.left + large.width / 2) // zoom), int((large.top + large.height / 2) // zoom)
    return Bitmap(np.full((1, 1), _DARKENED, np.uint8), left, top)


class Strike(dict[int, Bitmap]):
    """One face at one size. The key is `(glyph id * PHASES + x phase) * PHASES + y phase`."""

    def __init__(self, face: Face, em: float, cache: "GlyphCache") -> None:
        self.face, self.em, self.cache = face, em, cache

    def __missing__(self, key: int) -> Bitmap:
        glyph, phases = divmod(key, PHASES * PHASES)
        x, y = divmod(phases, PHASES)
        bitmap = self[key] = rasterise(self.face, self.em, [(glyph, x / PHASES, y / PHASES)])
        self.cache.size += len(bitmap.packed) + _OVERHEAD_BYTES
        return bitmap


class GlyphCache:
    """Strikes by face and size. When it is full those used longest ago go."""

    def __init__(self) -> None:
        self.strikes: dict[tuple[Face, float], Strike] = {}
        self.size = 0

    def strike(self, face: Face, em: float) -> Strike:
        """Return the bitmaps of a face at `em` pixels to the em."""
        while self.size > _CACHE_BYTES and self.strikes:
            oldest = self.strikes.pop(next(iter(self.strikes)))
            self.size -= sum(len(bitmap.packed) + _OVERHEAD_BYTES for bitmap in oldest.values())
        key = face, em
        strike = self.strikes[key] = self.strikes.pop(key) if key in self.strikes else Strike(face, em, self)
        return strike


GLYPHS = GlyphCache()
atexit.register(GLYPHS.strikes.clear)  # as for shaped words
