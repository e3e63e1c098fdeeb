"""Between logical order and visual order, which here runs from the right, as a line of Arabic is scanned."""

import regex

from datagen.arabic.bidi import embedding_levels, visual_order

MIRRORED = str.maketrans("()[]{}«»<>", ")(][}{»«><")
_LEFT_TO_RIGHT = r"\p{Bidi_Class=L}\u00c0-\u024f"
_HAS_LEFT_TO_RIGHT = regex.compile(f"[{_LEFT_TO_RIGHT}]").search
_ARABIC = regex.compile("[\u0620-\u064a\u066e-\u06d3\u0750-\u077f\ufdf0-\ufdfd]")
_NUMBER = r"\d+(?:[.,:/،٫٬]\d+)*"
_NEUTRAL = r"[^\u0600-\u06ff\u0750-\u077f\ufdf0-\ufdfd]"
# What runs from left to right, matched in visual order from the left. The likelier reading comes first.
_RUNS = (
    regex.compile(rf"[{_LEFT_TO_RIGHT}](?:{_NEUTRAL}*[{_LEFT_TO_RIGHT}0-9])?[)\]]?|{_NUMBER}"),
    regex.compile(rf"[{_LEFT_TO_RIGHT}](?:{_NEUTRAL}*[{_LEFT_TO_RIGHT}0-9])?|{_NUMBER}"),
)


def line_direction(text: str) -> str:
    return "ltr" if _HAS_LEFT_TO_RIGHT(text) and not _ARABIC.search(text) else "rtl"


def visual_indexes(text: str, direction: str = "rtl") -> list[int]:
    """Return the index of each character, from the rightmost."""
    return visual_order(embedding_levels(text, direction))[::-1]


def to_visual_order(text: str, direction: str = "rtl") -> str:
    """Return the characters from the right. A bracket is named by its shape, as it would be among Arabic words."""
    levels = embedding_levels(text, direction)
    return "".join(text[at] if levels[at] % 2 else text[at].translate(MIRRORED) for at in visual_order(levels)[::-1])


def to_logical_order(visual: str) -> str:
    """Undo `to_visual_order`. Where several texts look the same, Latin words keep the number after them."""
    from_left = _reversed(visual)
    if line_direction(visual) == "ltr":
        return from_left
    readings = [_reversed(runs.sub(lambda run: _reversed(run[0]), from_left)) for runs in _RUNS]
    if readings[1] == visual:
        return visual
    return next((text for text in (*readings, to_visual_order(visual)) if to_visual_order(text) == visual), readings[1])


def _reversed(text: str) -> str:
    return text[::-1].translate(MIRRORED)
