"""Name the reader's classes: a letter, letters that print as one shape, a speck, or none of these."""

from functools import cache
from typing import NamedTuple

from datagen.arabic.labels import label_of, letter_name, text_of

NOT_A_LETTER = "none"
SPECK = "speck"


class LabelledSpan(NamedTuple):
    """Pieces `first:end` of a line, read as the class `label`."""

    first: int
    end: int
    label: str


def class_of(text: str, form: str) -> str:
    """Return a dataset's label, or for a ligature other than lam-alef one such as `lam+meem.init`."""
    label = label_of(text, form)
    return label if text_of(label) == text else f"{'+'.join(map(letter_name, text))}.{form}"


@cache
def class_text(label: str) -> str:
    """Return the letters that a class stands for, or "" if it stands for none."""
    return "".join(text_of(name) or "" for name in label.partition(".")[0].split("+"))


def joins_previous(label: str) -> bool:
    """Return whether a class's form joins the letter before it."""
    return label.endswith((".medi", ".fina"))


def joins_next(label: str) -> bool:
    """Return whether a class's form joins the letter after it."""
    return label.endswith((".init", ".medi"))
