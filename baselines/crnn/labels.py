"""Reduce a label to the characters that the network is to read."""

import re
import unicodedata

from datagen.arabic.normalise import strip_marks

ZWNJ = "\u200c"
_LETTER = "[\u0620-\u063f\u0641-\u064a\u066e\u066f\u0671-\u06d3]"
_KASHIDAS = re.compile(f"ـ+(?={_LETTER})")
_IDLE_ZWNJ = re.compile(f"(?<!\\S){ZWNJ}+|{ZWNJ}+(?!\\S)|{ZWNJ}+(?={ZWNJ})")


def readable_text(text: str, *, marks: bool = False, zwnj: bool = False) -> str:
    """Return the label in NFC, without kashidas and invisible characters, and without vowel marks unless asked."""
    visible = "".join(char for char in text if unicodedata.category(char) != "Cf" or (zwnj and char == ZWNJ))
    visible = unicodedata.normalize("NFC", visible)
    return " ".join(_IDLE_ZWNJ.sub("", _KASHIDAS.sub("", visible if marks else strip_marks(visible))).split())


def keeps_zwnj(language: str, marks: bool) -> bool:
    """Return whether ZWNJ is written with these options."""
    return marks or language != "ar"


def counts_as_blank(char: str, *, marks: bool, zwnj: bool) -> bool:
    """Return whether a class of the network is merged into the blank, because it was not asked for."""
    return (char == ZWNJ and not zwnj) or (not marks and not strip_marks(char))
