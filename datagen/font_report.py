"""What share of each useful set of characters a font has."""

import string
from collections.abc import Sequence
from typing import TypedDict

from datagen.recipe.recipe import Recipe
from datagen.script.labels import BASIC_LETTERS, alphabet
from datagen.typeset.font_file import inspect_faces
from datagen.typeset.fonts import find_fonts
from datagen.typeset.reshaper import presentation_form

CHARACTER_SETS = {
    "arabic": BASIC_LETTERS + "ءآأؤإئةى",
    "marks": "".join(map(chr, range(0x64B, 0x653))),
    "digits": "٠١٢٣٤٥٦٧٨٩" + string.digits,
    "persian": "پچژکگی۰۱۲۳۴۵۶۷۸۹",
    "urdu": "ٹڈڑںھہےۓ۔",
    "latin": string.ascii_letters,
}


class FontReport(TypedDict):
    id: str
    family: str
    version: str
    licence: str
    sha256: str
    axes: dict[str, tuple[float, float]]
    characters: int
    coverage: dict[str, float]


def describe_fonts(fonts: str | Sequence[str] = "all") -> list[FontReport]:
    """Return each font's id, family, version, licence, hash, axes and coverage, as fractions.

    `forms` is the share of the joined presentation forms, which the `reshaper` shaper needs.
    """
    joined = {presentation_form(text, form) for text, form in alphabet("extended") if form != "isol"}
    sets = {**CHARACTER_SETS, "forms": "".join(filter(None, joined))}
    descriptions: list[FontReport] = []
    for font in find_fonts(Recipe(kind="glyphs", fonts=fonts).fonts):
        face = inspect_faces(font.path)[font.index]
        descriptions.append(
            {
                "id": font.id,
                "family": font.family,
                "version": font.version,
                "licence": font.licence,
                "sha256": font.sha256,
                "axes": face.axes,
                "characters": len(face.characters),
                "coverage": {name: len(face.characters & set(chars)) / len(chars) for name, chars in sets.items()},
            }
        )
    return descriptions
