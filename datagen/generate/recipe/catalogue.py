"""Names the settings model of each kind."""

from datagen.generate.recipe.letters import GlyphSettings, HandSettings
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
    """Return the kinds that have a setting."""
    return [kind for kind, model in KINDS.items() if setting in model.model_fields]


def name_kinds(kinds: list[str]) -> str:
    """Join names as in "words, lines and pages"."""
    return " and ".join(filter(None, [", ".join(kinds[:-1]), kinds[-1]]))
