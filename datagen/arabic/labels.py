"""Names the classes of letters, as `<letter>.<form>`, and lists the alphabets of glyph datasets."""

import unicodedata
from functools import cache

from datagen.arabic.joining import ALEFS, FORMS, LAMS, TATWEEL, joining_type

BASIC_LETTERS = "ابتثجحخدذرزسشصضطظعغفقكلمنهوي"
_OTHER_LETTERS = ("ء", "ة", "ى", "آ", "أ", "إ", "ؤ", "ئ", "لا", "لآ", "لأ", "لإ")
_DIGITS = "٠١٢٣٤٥٦٧٨٩0123456789"
_PUNCTUATION = ".،؛:؟!()«»-/%"


@cache
def letter_name(text: str) -> str:
    """Return Unicode's name in lower case: `beh`, `teh_marbuta`, or for a ligature `lam_alef`."""
    names = []
    for char in text:
        name = "TATWEEL" if char == TATWEEL else unicodedata.name(char, f"U{ord(char):04X}")
        names.append(name.removeprefix("ARABIC LETTER ").lower().replace(" ", "_").replace("-", "_"))
    return "_".join(names)


def label_of(text: str, form: str) -> str:
    """Return the class label of a letter in a form, such as `beh.init`."""
    return f"{letter_name(text)}.{form}"


@cache
def _texts_by_name() -> dict[str, str]:
    blocks = (range(0x21, 0x250), range(0x600, 0x780), range(0x870, 0x900), range(0x2010, 0x2060))
    texts = [chr(code) for block in blocks for code in block]
    return {letter_name(text): text for text in texts + [lam + alef for lam in LAMS for alef in ALEFS]}


def text_of(label: str) -> str | None:
    """Return the letter or lam-alef that a label names, with or without its form; else None."""
    return _texts_by_name().get(label.partition(".")[0])


def forms_of(text: str) -> tuple[str, ...]:
    """Return the forms in which Arabic writes a letter or a lam-alef."""
    if text == "ى":  # dual-joining in Unicode for Uyghur's sake, but only ever last in Arabic
        return ("isol", "fina")
    return {"D": FORMS, "R": ("isol", "fina")}.get(joining_type(text[-1]), ("isol",))


@cache
def alphabet(name: str) -> tuple[tuple[str, str], ...]:
    """Return the (text, form) of each class: the thesis's 100 for `basic`, more for `extended`."""
    texts = [*BASIC_LETTERS]
    if name == "extended":
        texts += [*_OTHER_LETTERS, *_DIGITS, *_PUNCTUATION]
    return tuple((text, form) for text in texts for form in forms_of(text))
