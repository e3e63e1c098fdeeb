"""Finds Unicode's presentation forms, which give a letter one character for each of its joined forms."""

import unicodedata
from collections.abc import Callable
from functools import cache

from bidi import get_display

from datagen.arabic.joining import TATWEEL

_TAGS = {"isol": "<isolated>", "init": "<initial>", "medi": "<medial>", "fina": "<final>"}


@cache
def _reshaper() -> Callable[[str], str]:
    from arabic_reshaper import ArabicReshaper  # here, since it is slow to import and many recipes have no use for it

    # Ligatures of whole words are off, so that every letter keeps a glyph and a class of its own.
    reshape: Callable[[str], str] = ArabicReshaper({"ARABIC LIGATURE ALLAH": False}).reshape
    return reshape


@cache
def presentation_form(text: str, form: str) -> str | None:
    """Return the one character that shows a letter or lam-alef in this form, if there is one."""
    before, after = TATWEEL * (form in ("medi", "fina")), TATWEEL * (form in ("init", "medi"))
    shown = str(get_display(_reshaper()(before + text + after), base_dir="R"))
    shown = shown.removeprefix(after).removesuffix(before)
    # The library gives the nearest form where Unicode has none, such as a final for a medial noon ghunna.
    wanted = " ".join([_TAGS[form], *(f"{ord(char):04X}" for char in text)])
    return (
        shown
        if len(shown) == 1 and (unicodedata.decomposition(shown) == wanted or (form, shown) == ("isol", text))
        else None
    )
