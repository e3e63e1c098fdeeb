"""Draw the user's own lines in each font, and rank the fonts by how like the scans they are."""

import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from datagen.core.errors import InputError
from datagen.core.progress import progress
from datagen.core.sample import Sample
from datagen.fitting.appearance import measure_line
from datagen.fitting.likeness import Scans
from datagen.fitting.specimens import Specimen
from datagen.fonts.finding import find_fonts
from datagen.fonts.font import Font, bundled_fonts
from datagen.fonts.font_sets import SETS, font_set
from datagen.generate.recipe.recipe import Recipe
from datagen.generate.samples import Samples

_COMPARED = 12  # lines
_EM = 44  # pixels
_NOT_FOR_TEXT = ("display", "held-out", "unbundled")
_FALLBACK_COST = 0.03  # for a font that draws every line with another's help; it settles a tie with that other


class RankedFont(NamedTuple):
    """A font, as `--fonts` names it, and how unlike the scans it is."""

    name: str
    id: str
    distance: float


def installed_fonts() -> list[str]:
    """Return the bundled fonts, with those of the font sets that are installed."""
    names = list(bundled_fonts())
    for name in SETS:
        with suppress(InputError):
            names += font_set(name) * (name not in _NOT_FOR_TEXT)
    return list(dict.fromkeys(names))


def rank_fonts(specimens: Sequence[Specimen], names: Sequence[str]) -> list[RankedFont]:
    """Return the fonts that can draw these lines, the likeliest first."""
    specimens, ranked = specimens[:_COMPARED], []
    scans, texts = Scans([each.measured for each in specimens]), [each.text for each in specimens]
    for font in progress(find_fonts(names), "comparing fonts", "font"):
        with suppress(InputError):  # it can draw none of the lines
            drawn = {
                each.truth["text"]: each for each in draw(texts, {"fonts": [_name(font)], "sizes": [_EM], "dpi": 72})
            }
            distance = scans.distance(
                [measure_line(drawn[text].image, text) if text in drawn else None for text in texts]
            )
            helped = sum(bool(each.truth.get("fallback")) for each in drawn.values()) / len(texts)
            ranked += [RankedFont(_name(font), font.id, distance * (1 + _FALLBACK_COST * helped))] * (distance < np.inf)
    if not ranked:
        raise InputError("none of the fonts can draw these lines: `datagen fonts` tells what each font lacks")
    return sorted(ranked, key=lambda font: font.distance)


def draw(texts: Sequence[str], settings: Mapping[str, Any]) -> list[Sample]:
    """Return lines of these texts, by a recipe's settings. With no `count`, each is drawn once in each font."""
    with tempfile.TemporaryDirectory(prefix="mashq-") as scratch:
        (file := Path(scratch, "lines.txt")).write_text("\n".join(texts), encoding="utf-8")
        fixed = {"kind": "lines", "text": file, "splits": (1, 0, 0), "shaper": "harfbuzz", "max_width": 16_000}
        return list(Samples(Recipe(**fixed, **settings), truth="text"))


def _name(font: Font) -> str:
    if bundled_fonts().get(font.id) == font:
        return font.id
    face = f"#{font.index}" * ("#" in font.id)
    return str(font.path) + face + "".join(f"@{tag}={value:g}" for tag, value in font.axes)
