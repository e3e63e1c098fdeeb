"""What the network is to read of a label."""

import re
import unicodedata

from datagen.script.normalise import strip_marks

_KASHIDAS = re.compile("ـ+(?=[\u0620-\u063f\u0641-\u064a\u066e-\u06d3])")


def readable_text(text: str) -> str:
    """Return the label without vowel marks, kashidas or invisible characters."""
    visible = "".join(char for char in text if unicodedata.category(char) != "Cf")
    return " ".join(_KASHIDAS.sub("", strip_marks(unicodedata.normalize("NFC", visible))).split())
