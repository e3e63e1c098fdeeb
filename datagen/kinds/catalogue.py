"""The class that draws each kind."""

from datagen.kinds.kind import Kind
from datagen.kinds.lines import Lines, Words
from datagen.kinds.mix import Mix
from datagen.kinds.text_kind import TextKind
from datagen.recipe.recipe import Recipe


def open_kind(recipe: Recipe) -> Kind:
    if recipe.kind == "hand":
        from datagen.kinds.hand import Hand

        return Hand(recipe)
    if recipe.kind == "glyphs":
        from datagen.kinds.glyphs import Glyphs

        return Glyphs(recipe)
    kind: type[TextKind] = Words if recipe.kind == "words" else Lines
    if recipe.kind == "pages":  # the other kinds start sooner without the layout engine
        if recipe.markup or any(part.recipe.markup for part in recipe.mix):
            from datagen.kinds.markup import MarkupPages

            return MarkupPages(recipe)
        from datagen.kinds.pages import Pages

        kind = Pages
    return Mix(recipe, kind) if recipe.mix else kind(recipe)
