"""The class that draws each kind."""

from datagen.kinds.glyphs import Glyphs
from datagen.kinds.kind import Kind
from datagen.kinds.lines import Lines, Words
from datagen.kinds.pages import Pages
from datagen.recipe.recipe import Recipe

_CLASSES: dict[str, type[Kind]] = {"glyphs": Glyphs, "words": Words, "lines": Lines, "pages": Pages}


def open_kind(recipe: Recipe) -> Kind:
    if recipe.kind == "hand":
        from datagen.kinds.hand import Hand

        return Hand(recipe)
    return _CLASSES[recipe.kind](recipe)
