"""Builds the report of `datagen fonts`: how much of each set of characters a font draws rightly, and its faults."""

import os
import string
from collections.abc import Sequence
from typing import TypedDict

from datagen.arabic.joining import FORMS
from datagen.arabic.labels import BASIC_LETTERS, alphabet, forms_of
from datagen.arabic.presentation_forms import presentation_form
from datagen.core.errors import InputError
from datagen.fonts import split_font_names
from datagen.fonts.check.repertoire import ABSENT, Fault, Repertoire, open_repertoire, refusal
from datagen.fonts.finding import find_fonts
from datagen.fonts.font import Font
from datagen.fonts.font_file import inspect_faces

CHARACTER_SETS = {
    "arabic": BASIC_LETTERS + "ءآأؤإئةى",
    "marks": "".join(map(chr, range(0x64B, 0x653))),
    "digits": "٠١٢٣٤٥٦٧٨٩" + string.digits,
    "persian": "پچژکگی۰۱۲۳۴۵۶۷۸۹",
    "urdu": "ٹڈڑںھہےۓ۔",
    "latin": string.ascii_letters,
}
_ARABIC_BLOCKS = (range(0x600, 0x700), range(0x750, 0x780), range(0x870, 0x900))
_SHADDA = "\u0651"
_VOWELS = "\u064b\u064c\u064d\u064e\u064f\u0650"


class FaultReport(TypedDict):
    """Something that is in a font's character map, and yet counts as missing."""

    text: str  # a character, or a letter with its marks
    form: str  # "" for every form
    reason: str


class FontReport(TypedDict):
    """What `describe_fonts` says of one font."""

    id: str
    family: str
    version: str
    licence: str
    sha256: str
    axes: dict[str, tuple[float, float]]
    characters: int
    coverage: dict[str, float]
    refused: str  # why `render` won't use the font, or ""
    faults: list[FaultReport]


def describe_fonts(fonts: str | os.PathLike[str] | Sequence[str] = "all") -> list[FontReport]:
    """Return each font's id, family, version, licence, hash, axes, coverage as fractions, and faults.

    A character is covered if the regular style draws it rightly in each form that Arabic's spelling gives it.
    `forms` is the share of the joined presentation forms, which the `reshaper` shaper needs. `faults` lists
    what is in the font's character map and yet counts as missing.
    """
    names = split_font_names(os.fspath(fonts)) if isinstance(fonts, str | os.PathLike) else list(map(os.fspath, fonts))
    if not names:
        raise InputError("fonts: name at least one")
    return [_report(font) for font in find_fonts(names, check=False)]


def _report(font: Font) -> FontReport:
    face, repertoire = inspect_faces(font.path)[font.index], open_repertoire(font)
    coverage = {
        name: sum(not repertoire.reasons(char).keys() & {"", *forms_of(char)} for char in chars) / len(chars)
        for name, chars in CHARACTER_SETS.items()
    }
    joined = [(text, form, presentation_form(text, form)) for text, form in alphabet("extended") if form in FORMS[1:]]
    sound = [not repertoire.presentation_fault(text, form, shown) for text, form, shown in joined if shown]
    return {
        "id": font.id,
        "family": font.family,
        "version": font.version,
        "licence": font.licence,
        "sha256": font.sha256,
        "axes": face.axes,
        "characters": face.characters,
        "coverage": coverage | {"forms": sum(sound) / len(sound)},
        "refused": refusal(font),
        "faults": [{"text": text, "form": form, "reason": reason} for text, form, reason in _faults(repertoire)],
    }


def _faults(repertoire: Repertoire) -> list[Fault]:
    characters = [*map(chr, (code for block in _ARABIC_BLOCKS for code in block)), *string.printable]
    stacks = [*CHARACTER_SETS["marks"], *(vowel + _SHADDA for vowel in _VOWELS)]
    marked = [letter + stack for letter in CHARACTER_SETS["arabic"] for stack in stacks]
    return [
        Fault(unit, form, reason)
        for unit in (*characters, *marked)
        for form, reason in repertoire.reasons(unit).items()
        if reason != ABSENT
    ]
