"""HarfBuzz thickens a contour by the way that it is wound, so one that is wound against the others grows thinner."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import uharfbuzz as hb

from datagen.arrays import Coverage
from datagen.typeset.face import Face

_EM = 64  # pixels
_MOST_LOST = 2  # pixels of solid ink; corners lose a little


@lru_cache(maxsize=65_536)
def thins(face: Face, glyph: int) -> bool:
    """Whether thickening takes ink away from a glyph, which then needs its plain outline drawn too."""
    scale, raster = _EM / face.hb.face.upem, hb.RasterDraw()
    raster.extents = area = hb.RasterExtents(-_EM, -2 * _EM, 4 * _EM, 3 * _EM, 4 * _EM)
    raster.transform = (scale, 0, 0, -scale, 0, 0)
    raster.draw_glyph(face.hb, glyph)
    thick = np.ndarray((area.height, area.stride), np.uint8, raster.render().buffer)
    lost = np.subtract(plain_coverage(face, scale, [(glyph, 0, 0)], area), thick, dtype=np.int16)
    return bool(lost.clip(0).sum() > 255 * _MOST_LOST)


def plain_coverage(
    face: Face, scale: float, glyphs: Sequence[tuple[int, float, float]], area: hb.RasterExtents
) -> Coverage:
    """Draw glyphs without their thickening, in the middle of where they lie with it."""
    shift = face.hb.synthetic_bold[0] / 2 * face.hb.face.upem * scale
    raster = hb.RasterDraw()
    raster.extents = area
    for glyph, x, y in glyphs:
        raster.transform = (scale, 0, 0, -scale, x + shift, y - shift)
        raster.draw_glyph(_unthickened(face), glyph)
    image = raster.render()
    return np.ndarray((area.height, image.extents.stride), np.uint8, image.buffer)[:, : area.width]


@lru_cache(maxsize=256)
def _unthickened(face: Face) -> hb.Font:
    plain = hb.Font(face.hb.face)
    plain.set_var_coords_normalized(face.hb.get_var_coords_normalized())
    plain.synthetic_slant = face.slant
    return plain
