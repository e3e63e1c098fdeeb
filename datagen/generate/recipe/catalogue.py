"""The settings model of each kind."""

from datagen.generate.recipe.glyphs import GlyphSettings
from datagen.generate.recipe.hand import HandSettings
from datagen.generate.recipe.lines import LineSettings
from datagen.generate.recipe.pages import PageSettings
from datagen.generate.recipe.shared import Settings

KINDS: dict[str, type[Settings]] = {
    "glyphs": GlyphSettings,
    "words": LineSettings,
    "lines": LineSettings,
    "pages": PageSettings,
    "hand": HandSettings,
}


def kinds_taking(setting: str) -> list[str]:
    return [kind for kind, model in KINDS.items() if setting in model.model_fields]


def name_kinds(kinds: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(kinds[:-1]), kinds[-1]]))
