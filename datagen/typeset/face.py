"""A font in one style, opened by HarfBuzz. Lengths are in ems, with y pointing down."""

from functools import cached_property, lru_cache

import uharfbuzz as hb

from datagen.script.joining import TATWEEL, is_invisible
from datagen.typeset.fonts import Font, bundled_fonts

# What a shaper returns: the advance; the id, x and y of each inked glyph, one after another in the
# order of their letters; the letter of each; and the letters that were given an inkless glyph.
Shaped = tuple[float, list[float], tuple[int, ...], tuple[int, ...]]

_RAISED_SCALE, _RAISED_BY = 0.62, 0.38
_SLANT = 0.2
_EMBOLDEN = 0.025
_BOLD_WEIGHT = 700


class Face:
    def __init__(self, font: Font, style: str, raised: bool) -> None:
        self.id = font.id
        bold = "bold" in style and not (font.bundled_as or "").endswith("-bold")
        if bold and font.bundled_as:
            font, bold = bundled_fonts()[f"{font.bundled_as}-bold"], False
        face = hb.Face(_open_blob(font), font.index)
        # A raised face is for footnote numbers. More units to the em shrink everything that it draws.
        self.units, self.rise = (face.upem / _RAISED_SCALE, _RAISED_BY) if raised else (face.upem, 0.0)
        self.hb = hb.Font(face)
        axes = dict(font.axes)
        heaviest = next((axis.max_value for axis in face.axis_infos if axis.tag == "wght"), 0)
        if bold and heaviest >= _BOLD_WEIGHT > axes.get("wght", 0):
            axes["wght"], bold = _BOLD_WEIGHT, False
        if axes:
            self.hb.set_variations(axes)
        if bold:
            self.hb.synthetic_bold = (_EMBOLDEN, _EMBOLDEN, False)
        if "slant" in style:
            self.hb.synthetic_slant = _SLANT
        self.has_space = self.glyph(" ") != 0
        self.space = self.advance(self.glyph(" ")) if self.has_space else 0.25
        self._inked: dict[int, bool] = {}
        self._drawable: set[str] = set()

    def glyph(self, char: str) -> int:
        """Return the glyph id that the character map gives, or 0."""
        return self.hb.get_nominal_glyph(ord(char)) or 0

    def advance(self, glyph: int) -> float:
        return self.hb.get_glyph_h_advance(glyph) / self.units

    def has_ink(self, glyph: int) -> bool:
        if glyph not in self._inked:
            extents = self.hb.get_glyph_extents(glyph)
            self._inked[glyph] = bool(glyph and extents and extents.width and extents.height)
        return self._inked[glyph]

    def covers(self, text: str) -> bool:
        if self._drawable.issuperset(text):
            return True
        self._drawable.update(char for char in set(text) if is_invisible(char) or self._draws(char))
        return self._drawable.issuperset(text)

    def _draws(self, char: str) -> bool:
        glyph = self.glyph(char)
        # Some fonts map a letter to a blank glyph, which their rules then replace.
        return self.has_ink(glyph) or (
            glyph != 0 and any(self.has_ink(info.codepoint) for info in self._shape(char).glyph_infos)
        )

    def _shape(self, text: str) -> hb.Buffer:
        buffer = hb.Buffer()
        buffer.add_str(text)
        buffer.direction, buffer.script, buffer.language = "rtl", "Arab", "und"
        hb.shape(self.hb, buffer)
        return buffer

    @cached_property
    def slopes(self) -> bool:
        """Whether words step down to the baseline, as in Nastaliq and Ruqaa, and not along it."""
        rises = [position.y_offset for position in self._shape("محححصه").glyph_positions]
        return max(rises) > 0.25 * self.units

    @cached_property
    def pen(self) -> float:
        """The width of the pen: the thickness of the joining stroke."""
        tatweel = self.glyph(TATWEEL)
        extents = self.hb.get_glyph_extents(tatweel) if self.has_ink(tatweel) else None
        thickness = abs(extents.height) / self.units if extents else 0.08
        return min(max(thickness, 0.04), 0.14)


def _open_blob(font: Font) -> hb.Blob:
    data = font.path.read_bytes()
    if data[:4] in (b"wOFF", b"wOF2"):
        from datagen.typeset.font_file import unpack_woff

        data = unpack_woff(data)
    return hb.Blob(data)


@lru_cache(maxsize=256)
def open_face(font: Font, style: str = "regular", raised: bool = False) -> Face:
    return Face(font, style, raised)
