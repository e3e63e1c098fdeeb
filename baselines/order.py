"""Between logical order and a line recognizer's: characters from right to left, as they lie on the paper."""

import re
import unicodedata

from datagen.script.bidi import embedding_levels, visual_order
from datagen.script.normalise import strip_marks

_MIRRORED = str.maketrans("()[]{}«»<>", ")(][}{»«><")
_LATIN = "A-Za-z\u00c0-\u024f\u1e00-\u1eff"
_ARABIC = re.compile("[\u0620-\u064a\u066e-\u06d3\u0750-\u077f\ufdf0-\ufdfd]")
_KASHIDAS = re.compile("ـ+(?=[\u0620-\u063f\u0641-\u064a\u066e-\u06d3])")
_NUMBER = r"\d+(?:[.,:/،٫٬]\d+)*"
_NEUTRAL = r"[^\u0600-\u06ff\u0750-\u077f\ufdf0-\ufdfd]"
# What runs from left to right, matched on the paper from the left. The likelier reading comes first.
_RUNS = (
    re.compile(rf"[{_LATIN}](?:{_NEUTRAL}*[{_LATIN}0-9])?[)\]]?|{_NUMBER}"),
    re.compile(rf"[{_LATIN}](?:{_NEUTRAL}*[{_LATIN}0-9])?|{_NUMBER}"),
)


def plain(text: str) -> str:
    """Return what the network is to read of a label: no vowel marks, kashidas or invisible characters."""
    visible = "".join(char for char in text if unicodedata.category(char) != "Cf")
    return " ".join(_KASHIDAS.sub("", strip_marks(unicodedata.normalize("NFC", visible))).split())


def line_direction(text: str) -> str:
    return "ltr" if re.search(f"[{_LATIN}]", text) and not _ARABIC.search(text) else "rtl"


def to_paper(text: str, direction: str = "rtl") -> str:
    """Return the characters from the right. A bracket is named by its shape, as it would be among Arabic words."""
    levels = embedding_levels(text, direction)
    return "".join(text[at] if levels[at] % 2 else text[at].translate(_MIRRORED) for at in visual_order(levels)[::-1])


def to_logical(paper: str) -> str:
    """Undo `to_paper`. Where several texts look the same on paper, Latin words keep the number after them."""
    from_left = _turned(paper)
    if line_direction(paper) == "ltr":
        return from_left
    readings = [_turned(runs.sub(lambda run: _turned(run[0]), from_left)) for runs in _RUNS]
    if readings[1] == paper:
        return paper
    return next((text for text in (*readings, to_paper(paper)) if to_paper(text) == paper), readings[1])


def _turned(text: str) -> str:
    return text[::-1].translate(_MIRRORED)
