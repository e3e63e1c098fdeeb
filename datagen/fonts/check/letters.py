"""Checks that a character has ink of its own, and that a joined letter has its form."""

import unicodedata
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import regex

from datagen.arabic.joining import LAMS, TATWEEL, ZWJ, joining_type
from datagen.arabic.labels import BASIC_LETTERS
from datagen.fonts.check.probe import Glyph, Probe

# These end in a stroke along the baseline, so one glyph can serve whether or not a letter follows.
_TAILLESS = regex.compile(r"[\p{Joining_Group=Tah}\p{Joining_Group=Knotted_Heh}\u0640]")
# Most letters can be joined from the right as they stand. These change their shape for it.
_RESHAPED_WHEN_LAST = regex.compile(
    r"[\p{Joining_Group=Ain}\p{Joining_Group=Heh}\p{Joining_Group=Heh_Goal}\p{Joining_Group=Teh_Marbuta}"
    r"\p{Joining_Group=Teh_Marbuta_Goal}]"
)
# Letters that are written alike in some form, or in some country.
_LOOK_ALIKES = ("كکڪ", "هھہە", "ةۃ", "ۀۂ", "يیى", "ىیٮں", "نں", "فڧ", "ڤڨ", "پڽۑ", "ٹڻ", "ٻې", "ئٸ")
_ARABIC_AND_ITS_FORMS = (range(0x620, 0x6D6), range(0xFB50, 0xFC00), range(0xFE80, 0xFEF5))
_BEH, _ALEF = "ب", "ا"
_BEH_INITIAL, _ALEF_FINAL = "\ufe91", "\ufe8e"
_AS_ISOLATED, _GAP = "it is drawn as the isolated one", "it does not touch its neighbour"


def ink_fault(probe: Probe, glyphs: Sequence[Glyph]) -> str:
    """Return why the glyphs show nothing of a character, or "" if they have ink of their own."""
    picture = probe.picture(glyphs)
    if not picture.size or all(glyph.id == 0 for glyph in glyphs):
        return "it is blank"
    if any(glyph.id == 0 for glyph in glyphs) or np.array_equal(picture, probe.picture([Glyph(0, 0, 0, 0)])):
        return "it is the missing-glyph box"
    return ""


def identity_fault(probe: Probe, letter: str, glyphs: Sequence[Glyph]) -> str:
    """Return a reason if the font's character map gives a letter's glyph to another letter, or else ""."""
    inked = [glyph.id for glyph in glyphs if probe.has_outline(glyph.id)]
    owners = _letters_by_glyph(probe).get(inked[0], set()) if len(inked) == len(letter) == 1 else set()
    others = owners.difference(letter, *(group for group in _LOOK_ALIKES if letter in group))
    # Where two letters share a glyph, it is the commoner one's.
    if letter in owners:
        others = set() if letter in BASIC_LETTERS else others.intersection(BASIC_LETTERS)
    elif others != owners:
        others = set()
    return "it is drawn as another letter" if others else ""


@lru_cache(maxsize=16)
def _letters_by_glyph(probe: Probe) -> dict[int, set[str]]:
    found: dict[int, set[str]] = {}
    for code in (code for block in _ARABIC_AND_ITS_FORMS for code in block):
        parts = unicodedata.decomposition(chr(code)).split() if code > 0xFB00 else ["", f"{code:X}"]
        if len(parts) == 2 and (glyph := probe.font.get_nominal_glyph(code)):
            found.setdefault(glyph, set()).add(chr(int(parts[1], 16)))
    return found


def form_fault(probe: Probe, letter: str, form: str) -> str:
    """Return why the font's own rules draw a joined form wrongly, or ""."""
    back, on = form in ("medi", "fina"), form in ("init", "medi")
    joined = probe.shape(ZWJ * back + letter + ZWJ * on)
    if fault := ink_fault(probe, joined):
        return fault
    if np.array_equal(probe.picture(joined), probe.picture(probe.shape(letter))):
        has_no_forms = not on and joining_type(letter) == "D" and form_fault(probe, letter, "init")
        if has_no_forms or _must_differ(letter, on):
            return _AS_ISOLATED
    if fault := identity_fault(probe, letter, joined):
        return fault
    if letter != TATWEEL and form == "medi" and not _TAILLESS.match(letter):
        final = probe.picture(probe.shape(ZWJ + letter))
        if np.array_equal(probe.picture(joined), final):
            return "it is drawn as the final one"
    return _gap_fault(probe, probe.shape(_BEH * back + letter + (_BEH if letter in LAMS else _ALEF) * on), back, on)


def presentation_fault(probe: Probe, letter: str, form: str, shown: str) -> str:
    """Return why the presentation form `shown` is wrong, or "". A font's maker may never have looked at it."""
    back, on = form in ("medi", "fina"), form in ("init", "medi")
    glyphs = probe.side_by_side(shown)
    if fault := ink_fault(probe, glyphs):
        return fault
    if fault := identity_fault(probe, letter, glyphs):
        return fault
    unchanged = form != "isol" and np.array_equal(probe.picture(glyphs), probe.picture(probe.shape(letter)))
    if unchanged and _must_differ(letter, on):
        return _AS_ISOLATED
    return _gap_fault(probe, probe.side_by_side(_BEH_INITIAL * back + shown + _ALEF_FINAL * on), back, on)


def _must_differ(letter: str, joins_next: bool) -> bool:
    return not _TAILLESS.match(letter) if joins_next else bool(_RESHAPED_WHEN_LAST.match(letter))


def _gap_fault(probe: Probe, word: Sequence[Glyph], back: bool, on: bool) -> str:
    joins = [1] * back + [1 + back] * on
    return "" if all(probe.touch(word, offset) for offset in joins) else _GAP
