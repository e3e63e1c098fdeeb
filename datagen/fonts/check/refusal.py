"""Telling a font that can't write Arabic at all from one that lacks some of it."""

from collections import Counter
from functools import lru_cache

from datagen.arabic.joining import FORMS
from datagen.arabic.labels import alphabet
from datagen.core.errors import InputError
from datagen.fonts.check.repertoire import open_repertoire
from datagen.fonts.font import Font
from datagen.fonts.hb_font import open_hb_font

_OTHER_ENGINES = {"Silf": "Graphite", "morx": "Apple's AAT"}


class RefusedFontError(InputError):
    pass


@lru_cache(maxsize=1_024)
def refusal(font: Font) -> str:
    """Return why the font can't be used, or "" if it draws most joined forms of the alphabet."""
    repertoire = open_repertoire(font)
    joined = [(repertoire.reasons(letter), form) for letter, form in alphabet("basic") if form in FORMS[1:]]
    reasons = Counter(filter(None, (reasons.get("") or reasons.get(form) for reasons, form in joined)))
    if reasons.total() <= len(joined) / 2:
        return ""
    face = open_hb_font(font, False).face
    engine = next((name for table, name in _OTHER_ENGINES.items() if table in face.table_tags), None)
    cause = f". Its rules are written for {engine}, and only OpenType's are applied" if engine else ""
    commonest = reasons.most_common(1)[0][0]
    return f"{reasons.total()} of the alphabet's {len(joined)} joined forms fail, mostly as {commonest}{cause}"
