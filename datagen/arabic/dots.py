"""Splits a letter into a dotless body and its dots. The bodies are the 61 classes of AbdelRaouf et al."""

from typing import NamedTuple

from datagen.arabic.labels import BASIC_LETTERS, forms_of, label_of

_LETTERS_BY_BODY = {
    "ا": "اآأإ", "ب": "بتث", "ح": "جحخ", "د": "دذ", "ر": "رز", "س": "سش", "ص": "صض", "ط": "طظ",
    "ع": "عغ", "ف": "ف", "ق": "ق", "ك": "ك", "ل": "ل", "م": "م", "ن": "ن", "ه": "هة", "و": "وؤ",
    "ي": "يىئ", "ء": "ء", "لا": ("لا", "لآ", "لأ", "لإ"),
}  # fmt: skip
_BODIES = {letter: body for body, letters in _LETTERS_BY_BODY.items() for letter in letters}
# These three differ from their look-alikes only by a tail, which they lose when they join forwards.
_BODIES_WITHOUT_TAIL = {"ن": "ب", "ي": "ب", "ق": "ف"}


class Dots(NamedTuple):
    """How many dots a letter has, and on which side."""

    number: int
    place: str  # "above", "below" or "none"


_DOTS = {
    letter: dots
    for letters, dots in (
        ("خذزضظغفن", Dots(1, "above")),
        ("تقة", Dots(2, "above")),
        ("ثش", Dots(3, "above")),
        ("بج", Dots(1, "below")),
        ("ي", Dots(2, "below")),
    )
    for letter in letters
}


def dots_of(text: str) -> Dots:
    """Return how many dots a letter has, and where."""
    return _DOTS.get(text, Dots(0, "none"))


def dotless_label(text: str, form: str) -> str | None:
    """Return the label of the letter's body, or None for what is not one of Arabic's letters."""
    body = _BODIES.get(text)
    if body is None:
        return None
    if form in ("init", "medi"):
        body = _BODIES_WITHOUT_TAIL.get(body, body)
    return label_of(body, form)


DOTLESS_LABELS = tuple(
    dict.fromkeys(
        label for text in (*BASIC_LETTERS, "ء", "لا") for form in forms_of(text) if (label := dotless_label(text, form))
    )
)
