"""Opens a font in HarfBuzz."""

import hashlib
from functools import lru_cache

import fontTools
import numpy as np
import uharfbuzz as hb

from datagen.core.cache import cached_bytes
from datagen.fonts.font import Font, bundled_fonts

_EMBOLDEN = 0.025
_BOLD_WEIGHT = 700
_EM = 48  # pixels
_LEAST_INK = 1e-4  # square ems: some fonts' blanks are outlines of no area, and the least real dot has 2.6e-4


def open_hb_font(font: Font, bold: bool) -> hb.Font:
    """Return the font in HarfBuzz. Bold is the bundled bold, or a variable font's weight 700, or a thicker outline."""
    if bold and font.bundled_as:
        font, bold = bundled_fonts()[f"{font.bundled_as.removesuffix('-bold')}-bold"], False
    face = hb.Face(_open_blob(font), font.index)
    opened, axes = hb.Font(face), dict(font.axes)
    heaviest = next((axis.max_value for axis in face.axis_infos if axis.tag == "wght"), 0)
    if bold and heaviest >= _BOLD_WEIGHT > axes.get("wght", 0):
        axes["wght"], bold = _BOLD_WEIGHT, False
    if axes:
        opened.set_variations(axes)
    if bold:
        opened.synthetic_bold = (_EMBOLDEN, _EMBOLDEN, False)
    return opened


class InkedGlyphs(dict[int, bool]):
    """Tells whether each glyph has ink. It ignores synthetic bold and slant, which give extents even to a space."""

    def __init__(self, face: hb.Face) -> None:
        self._font, self._units = hb.Font(face), face.upem

    def __missing__(self, glyph: int) -> bool:
        scale, raster = _EM / self._units, hb.RasterDraw()
        raster.transform = (scale, 0, 0, -scale, 0, 0)
        raster.draw_glyph(self._font, glyph)
        image = raster.render()
        drawn = image.extents.width and image.extents.height
        self[glyph] = bool(drawn and np.frombuffer(image.buffer, np.uint8).sum() >= _LEAST_INK * 255 * _EM**2)
        return self[glyph]


@lru_cache(maxsize=8)
def _open_blob(font: Font) -> hb.Blob:
    data = font.path.read_bytes()
    if data[:4] in (b"wOFF", b"wOF2"):
        data = _unpacked(data)
    return hb.Blob(data)


def _unpacked(web_font: bytes) -> bytes:
    """Return a web font unpacked. fontTools takes up to a second over a WOFF2 file, so the result is cached."""

    def unpack() -> bytes:
        from datagen.fonts.font_file import unpack_woff

        return unpack_woff(web_font)

    return cached_bytes("web-fonts", (hashlib.sha256(web_font).hexdigest(), fontTools.version), unpack)
