"""The class that draws each kind."""

from datagen.kinds.glyphs import Glyphs
from datagen.kinds.kind import Kind
from datagen.kinds.lines import Lines, Words
from datagen.kinds.mix import Mix
from datagen.kinds.pages import Pages
from datagen.kinds.text_kind import TextKind
from datagen.recipe.recipe import Recipe

_TEXT_KINDS: dict[str, type[TextKind]] = {"words": Words, "lines": Lines, "pages": Pages}


def open_kind(recipe: Recipe) -> Kind:
    if recipe.kind == "hand":
        from datagen.kinds.hand import Hand

        return Hand(recipe)
    if recipe.kind == "glyphs":
        return Glyphs(recipe)
    if recipe.kind == "pages" and (recipe.markup or any(part.recipe.markup for part in recipe.mix)):
        from datagen.kinds.markup import MarkupPages

        return MarkupPages(recipe)
    kind = _TEXT_KINDS[recipe.kind]
    return Mix(recipe, kind) if recipe.mix else kind(recipe)
