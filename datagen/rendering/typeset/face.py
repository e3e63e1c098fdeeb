"""Opens a font in one style with HarfBuzz. Lengths are in ems, with y pointing down."""

from functools import cached_property, lru_cache

import uharfbuzz as hb

from datagen.arabic.joining import TATWEEL, ZWJ
from datagen.core.cache import CachedFunction, code_version
from datagen.fonts.check.repertoire import open_repertoire
from datagen.fonts.font import Font
from datagen.fonts.hb_font import InkedGlyphs, open_hb_font

# What a shaper returns: the advance; the id, x and y of each inked glyph, one after another in the
# order of their letters; the letter of each; the letters that were given an inkless glyph; and those
# whose only ink is their marks, since a ligature drew their bodies.
Shaped = tuple[float, list[float], tuple[int, ...], tuple[int, ...], tuple[int, ...]]

_SHIFTED_SCALE = 0.62
_RISES = {0: 0.0, 1: 0.38, -1: -0.16}  # by shift
_SLANT = 0.2


class Face:
    """A font in one style, with its measurements."""

    def __init__(self, font: Font, style: str, shift: int, language: str) -> None:
        self.id = font.id
        self.hb = open_hb_font(font, "bold" in style)
        self.slant = _SLANT if "slant" in style else 0.0
        # Shaped upright: in a font without anchors HarfBuzz would place marks by the slanted letters' extents.
        self.upright = open_hb_font(font, "bold" in style) if self.slant else self.hb
        if self.slant:
            self.hb.synthetic_slant = self.slant
        self.thickened = bool(self.hb.synthetic_bold[0])
        self.repertoire = open_repertoire(font, "bold" in style, language)
        self.covers = self.repertoire.covers
        # A raised or lowered face is for notes and formulas. More units to the em shrink everything that it draws.
        units = self.hb.face.upem
        self.units, self.rise = units / _SHIFTED_SCALE if shift else units, _RISES[shift]
        self.has_space = self.glyph(" ") != 0
        self.space = self.advance(self.glyph(" ")) if self.has_space else 0.25
        self.identity = (font.sha256, font.index, font.axes, bool(font.bundled_as), style)
        outlines = InkedGlyphs(self.hb.face)
        subject = "ink", font.sha256, font.index, code_version(), hb.version_string()
        self.inked = CachedFunction[int, bool]("glyphs", subject, lambda glyph: glyph != 0 and outlines[glyph])
        self.space_has_ink = self.has_ink(self.glyph(" "))

    def glyph(self, char: str) -> int:
        """Return the glyph id that the character map gives, or 0."""
        return self.hb.get_nominal_glyph(ord(char)) or 0

    def advance(self, glyph: int) -> float:
        """Return how far a glyph moves the pen."""
        width: float = self.hb.get_glyph_h_advance(glyph) / self.units
        return width

    def has_ink(self, glyph: int) -> bool:
        """Return whether a glyph draws anything. The missing-glyph box does not count."""
        return self.inked[glyph]

    def _shape(self, text: str) -> hb.Buffer:
        buffer = hb.Buffer()
        buffer.add_str(text)
        buffer.direction, buffer.script, buffer.language = "rtl", "Arab", "und"
        hb.shape(self.upright, buffer)
        return buffer

    @cached_property
    def slopes(self) -> bool:
        """Return whether words step down to the baseline, as in Nastaliq and Ruqaa, and do not run along it."""
        rises = [position.y_offset for position in self._shape("محححصه").glyph_positions]
        return bool(max(rises) > 0.25 * self.units)

    @cached_property
    def stretches(self) -> bool:
        """Return whether a tatweel lengthens a join."""
        return not self.slopes and self.covers(ZWJ + TATWEEL + ZWJ)

    @cached_property
    def pen(self) -> float:
        """Return the width of the pen: the thickness of the joining stroke."""
        tatweel = self.glyph(TATWEEL)
        extents = self.hb.get_glyph_extents(tatweel) if tatweel else None
        thickness = abs(extents.height) / self.units if extents and extents.width and extents.height else 0.08
        return min(max(thickness, 0.04), 0.14)


@lru_cache(maxsize=256)
def open_face(font: Font, style: str = "regular", shift: int = 0, language: str = "und") -> Face:
    """Return the font in a style, opening it only once. A `shift` of 1 raises it, and -1 lowers it."""
    return Face(font, style, shift, language)
