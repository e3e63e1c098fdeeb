"""Checks that digits are drawn in the script that their code points name.

Many fonts draw 0-9 as ٠-٩, or the reverse. Shapes are compared with the bundled fonts' digits, a whole set at a time.
"""

from functools import cache, lru_cache

import cv2
import numpy as np
from numpy.typing import NDArray

from datagen.core.arrays import Bilevel
from datagen.fonts.check.letters import ink_fault
from datagen.fonts.check.probe import Glyph, Probe
from datagen.fonts.font import bundled_fonts
from datagen.fonts.hb_font import open_hb_font

EUROPEAN, ARABIC, PERSIAN = "0123456789", "٠١٢٣٤٥٦٧٨٩", "۰۱۲۳۴۵۶۷۸۹"
DIGITS = EUROPEAN + ARABIC + PERSIAN
_REFERENCES = ("amiri", "ibm-plex-sans-arabic-bold", "noto-kufi-arabic", "noto-naskh-arabic")
_TELLING = (2, 3, 7, 8)  # unlike in European and Arabic, and alike in Arabic and Persian
_SIDE = 16
_TWINS = dict(zip("٤٥٦۴۵", "۴۵۶٤٥", strict=True))
# In correlation, by which the other shape must win. Among Debian's fonts, display faces reach 0.28 and 0.62.
_CLEAR_LEAD = {"٤": 0.4, "۴": 0.4, "٦": 0.8}


def digit_fault(probe: Probe, digit: str, script: str | None) -> str:
    """Return why a digit is wrong under the font's rules for `script` (with None, its character map), or ""."""
    if fault := ink_fault(probe, _glyphs(probe, digit, script)):
        return fault
    own = next(digits for digits in (EUROPEAN, ARABIC, PERSIAN) if digit in digits)
    if _look_european(probe, own, script) not in (None, own == EUROPEAN):
        return f"it is drawn as {'an Arabic' if own == EUROPEAN else 'a European'} digit"
    picture = _picture(probe, digit, script)
    if any(np.array_equal(picture, _picture(probe, other, script)) for other in own if other != digit):
        return "it is drawn as another digit is"
    # Urdu writes its six as Arabic does, so that one is right either way.
    if digit in "٤٥٦۴۵" and _is_its_twin(probe, digit, script):
        return f"it is drawn as {'a Persian' if own == ARABIC else 'an Arabic'} digit"
    return ""


def _is_its_twin(probe: Probe, digit: str, script: str | None) -> bool:
    """Whether an Arabic four, five or six has the Persian shape, or the reverse."""
    picture, twin = _picture(probe, digit, script), _TWINS[digit]
    if not picture.size:
        return False
    lead = _likeness(picture, twin) - _likeness(picture, digit)
    if np.array_equal(picture, _picture(probe, twin, script)):
        return lead > 0
    if digit == "٥":  # the two fives are too alike to tell, so it goes with its neighbours
        return all(_is_its_twin(probe, other, script) for other in "٤٦")
    return lead > _CLEAR_LEAD.get(digit, 1)


@lru_cache(maxsize=64)
def _look_european(probe: Probe, digits: str, script: str | None) -> bool | None:
    """Return None where the font has too few of these digits to tell."""
    pictures = {value: picture for value in _TELLING if (picture := _picture(probe, digits[value], script)).size}
    if len(pictures) < 2:
        return None
    return (
        sum(_likeness(seen, EUROPEAN[value]) - _likeness(seen, ARABIC[value]) for value, seen in pictures.items()) > 0
    )


@lru_cache(maxsize=256)
def _picture(probe: Probe, digit: str, script: str | None) -> Bilevel:
    return probe.picture(glyph for glyph in _glyphs(probe, digit, script) if glyph.id)


def _glyphs(probe: Probe, digit: str, script: str | None) -> list[Glyph]:
    return probe.shape(digit, rtl=False, script=script) if script else probe.side_by_side(digit)


def _likeness(picture: Bilevel, digit: str) -> float:
    thumbnail = _thumbnail(picture)
    return max(float(thumbnail @ reference) for reference in _references(digit))


@cache
def _references(digit: str) -> list[NDArray[np.float32]]:
    pictures = [_picture(probe, digit, None) for probe in _reference_probes()]
    return [_thumbnail(picture) for picture in pictures if picture.size]


@cache
def _reference_probes() -> list[Probe]:
    return [Probe(open_hb_font(bundled_fonts()[name], False), "und") for name in _REFERENCES]


def _thumbnail(picture: Bilevel) -> NDArray[np.float32]:
    """Return a blurred square of zero mean and unit length, so that a product of two is their correlation."""
    small = cv2.resize(picture.astype(np.float32), (_SIDE, _SIDE), interpolation=cv2.INTER_AREA)
    flat = cv2.GaussianBlur(small, (0, 0), 1).ravel()
    flat -= flat.mean()
    return np.asarray(flat / max(np.linalg.norm(flat), 1e-6), np.float32)
