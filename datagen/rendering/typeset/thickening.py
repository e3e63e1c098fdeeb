"""Repairs synthetic bold. HarfBuzz thickens a contour by its winding, so one wound against the others grows thinner."""

from collections.abc import Sequence
from functools import lru_cache, partial
from itertools import product

import numpy as np
import uharfbuzz as hb

from datagen.core.arrays import Coverage
from datagen.core.cache import CachedFunction, code_version
from datagen.rendering.typeset.face import Face

GlyphOffsets = Sequence[tuple[int, float, float]]

_EM = 64  # pixels
_MOST_LOST = 2  # pixels of solid ink; corners lose a little


def thins(face: Face, glyph: int) -> bool:
    """Return whether thickening takes ink away from a glyph, which then needs `dilated_coverage` too."""
    return _thinned(face)[glyph]


@lru_cache(maxsize=256)
def _thinned(face: Face) -> CachedFunction[int, bool]:
    subject = "thins", face.identity, code_version(), hb.version_string()
    return CachedFunction("glyphs", subject, partial(_loses_ink, face))


def _loses_ink(face: Face, glyph: int) -> bool:
    scale, raster = _EM / face.hb.face.upem, hb.RasterDraw()
    raster.extents = area = hb.RasterExtents(-_EM, -2 * _EM, 4 * _EM, 3 * _EM, 4 * _EM)
    raster.transform = (scale, 0, 0, -scale, 0, 0)
    raster.draw_glyph(face.hb, glyph)
    thick = np.ndarray((area.height, area.stride), np.uint8, raster.render().buffer)
    lost = np.subtract(_plain_coverage(face, scale, [(glyph, 0, 0)], area, 0.5, 0.5), thick, dtype=np.int16)
    return bool(lost.clip(0).sum() > 255 * _MOST_LOST)


def dilated_coverage(face: Face, scale: float, glyphs: GlyphOffsets, area: hb.RasterExtents) -> Coverage:
    """Thicken glyphs however they are wound, by drawing them at nine places."""
    places = product((0, 0.5, 1), repeat=2)
    dilated: Coverage = np.maximum.reduce(
        [_plain_coverage(face, scale, glyphs, area, right, up) for right, up in places]
    )
    return dilated


def _plain_coverage(
    face: Face, scale: float, glyphs: GlyphOffsets, area: hb.RasterExtents, right: float, up: float
) -> Coverage:
    """Draw glyphs without their thickening, moved by these shares of it. It grows them to the right and upwards."""
    growth = face.hb.synthetic_bold[0] * face.hb.face.upem * scale
    raster = hb.RasterDraw()
    raster.extents = area
    for glyph, x, y in glyphs:
        raster.transform = (scale, 0, 0, -scale, x + right * growth, y - up * growth)
        raster.draw_glyph(_unthickened(face), glyph)
    image = raster.render()
    return np.ndarray((area.height, image.extents.stride), np.uint8, image.buffer)[:, : area.width]


@lru_cache(maxsize=256)
def _unthickened(face: Face) -> hb.Font:
    plain = hb.Font(face.hb.face)
    plain.set_var_coords_normalized(face.hb.get_var_coords_normalized())
    plain.synthetic_slant = face.slant
    return plain
