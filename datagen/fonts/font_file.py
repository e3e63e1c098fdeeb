"""Reads a font file's names, coverage and axes with fontTools, and checks that it is whole."""

import io
import logging
import re
from pathlib import Path

from fontTools.pens.boundsPen import ControlBoundsPen
from fontTools.ttLib import TTCollection, TTFont, woff2
from fontTools.ttLib.sfnt import calcChecksum

from datagen.arabic.labels import BASIC_LETTERS
from datagen.core.errors import InputError
from datagen.fonts.font import FaceInfo

_LICENCES = {
    "OFL-1.1": r"open font licen[sc]e|scripts\.sil\.org/ofl|openfontlicense",
    "Apache-2.0": r"apache licen[sc]e",
}

# It warns of harmless oddities, such as old timestamps, in many healthy fonts.
logging.getLogger("fontTools").setLevel(logging.CRITICAL)


def inspect_faces(path: Path) -> list[FaceInfo]:
    """Return what each face of a font file says of itself. Raise `InputError` if the file is damaged."""
    data = path.read_bytes()
    try:
        stream = io.BytesIO(data)
        fonts = TTCollection(stream).fonts if data[:4] == b"ttcf" else [TTFont(stream)]
        return [_inspect(font) for font in fonts]
    except Exception as error:  # fontTools reports damage by whatever its parser ran into
        reason = str(error).partition("\n")[0][:120] or type(error).__name__
        raise InputError(f"{path} is damaged or is not a font file ({reason})") from error


def _inspect(font: TTFont) -> FaceInfo:
    _check_tables(font)
    glyph_names = font.getBestCmap() or {}
    glyphs = font.getGlyphSet()
    for letter in BASIC_LETTERS:
        if name := glyph_names.get(ord(letter)):
            glyphs[name].draw(ControlBoundsPen(glyphs))
    names = font.get("name")
    family, version, terms, terms_url = (
        (names.getDebugName(number) if names else None) or "" for number in (1, 5, 13, 14)
    )
    known = (name for name, pattern in _LICENCES.items() if re.search(pattern, terms + terms_url, re.I))
    axes = font["fvar"].axes if "fvar" in font else []
    return FaceInfo(
        family,
        version.removeprefix("Version ").partition(";")[0].strip(),
        next(known, terms_url or " ".join(terms.split())[:200] or "unknown"),
        len(glyph_names),
        sum(ord(letter) in glyph_names for letter in BASIC_LETTERS) > len(BASIC_LETTERS) // 2,
        {axis.axisTag: (axis.minValue, axis.maxValue) for axis in axes},
    )


def _check_tables(font: TTFont) -> None:
    """Refuse a file that is cut short or whose bytes changed, since it would draw wrong letters."""
    wrong = []
    for tag, entry in font.reader.tables.items():
        data = font.reader[tag]
        if font.flavor != "woff2" and tag != "head" and calcChecksum(data) != entry.checkSum:
            wrong.append((tag, entry.checkSum))
    for tag, stored in wrong:
        # Some tools write no checksums at all, and editors leave stale ones on tables of names.
        if stored and tag in ("glyf", "loca", "CFF ", "CFF2", "cmap", "hmtx", "GSUB", "GPOS"):
            raise ValueError(f"the checksum of its {tag.strip()} table is wrong")


def unpack_woff(data: bytes) -> bytes:
    """Return a web font as the plain OpenType file that HarfBuzz reads."""
    plain = io.BytesIO()
    woff2.decompress(io.BytesIO(data), plain)
    return plain.getvalue()
