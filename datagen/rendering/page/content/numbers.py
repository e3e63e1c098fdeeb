"""Spells out numbers in Arabic words."""

from collections.abc import Sequence

_UNITS = ("", "واحد", "اثنان", "ثلاثة", "أربعة", "خمسة", "ستة", "سبعة", "ثمانية", "تسعة", "عشرة")
_TENS = ("", "", "عشرون", "ثلاثون", "أربعون", "خمسون", "ستون", "سبعون", "ثمانون", "تسعون")
_HUNDREDS = ("", "مائة", "مائتان", "ثلاثمائة", "أربعمائة", "خمسمائة", "ستمائة", "سبعمائة", "ثمانمائة", "تسعمائة")


def in_words(count: int, noun: Sequence[str]) -> str | None:
    """Spell out a count of a masculine noun, given as singular, plural and accusative, as a cheque does.

    Return None where it ends in 01 or 02, which takes another construction, and from 100,000.
    """
    thousands, rest = divmod(count, 1000)
    if count % 100 in (1, 2) or not 0 < count < 100_000:
        return None
    parts = [_HUNDREDS[rest // 100], _below_hundred(rest % 100)]
    if thousands > 2:
        parts.insert(0, f"{_below_hundred(thousands)} {'آلاف' if thousands <= 10 else 'ألفا' if rest else 'ألف'}")
    elif thousands:
        parts.insert(0, ("ألف", "ألفان")[thousands - 1])
    words = " و".join(filter(None, parts))
    if words.endswith(("مائتان", "ألفان")):  # a dual loses its nun before the noun
        words = words[:-1]
    return f"{words} {noun[0 if not rest % 100 else 1 if rest % 100 <= 10 else 2]}"


def _below_hundred(count: int) -> str:
    tens, units = divmod(count, 10)
    if count <= 10:
        return _UNITS[count]
    if tens == 1:
        return f"{({1: 'أحد', 2: 'اثنا'}).get(units, _UNITS[units])} عشر"
    return " و".join(filter(None, (_UNITS[units], _TENS[tens])))
