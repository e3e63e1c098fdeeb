"""Finds the class that draws each kind."""

from datagen.generate.kinds.kind import Kind
from datagen.generate.kinds.lines import Lines, Words
from datagen.generate.kinds.mix import Mix
from datagen.generate.kinds.text_kind import TextKind
from datagen.generate.recipe.recipe import Recipe


def open_kind(recipe: Recipe) -> Kind:
    """Return the object that draws a recipe's samples. This finds its fonts and reads its text."""
    if recipe.kind == "hand":
        from datagen.generate.kinds.hand import Hand

        return Hand(recipe)
    if recipe.kind == "glyphs":
        from datagen.generate.kinds.glyphs import Glyphs

        return Glyphs(recipe)
    kind: type[TextKind] = Words if recipe.kind == "words" else Lines
    if recipe.kind == "pages":  # the other kinds start sooner without the layout engine
        if recipe.template or any(part.recipe.template for part in recipe.mix):
            from datagen.generate.kinds.template import TemplatePages

            return TemplatePages(recipe)
        if recipe.markup or any(part.recipe.markup for part in recipe.mix):
            from datagen.generate.kinds.markup import MarkupPages

            return MarkupPages(recipe)
        from datagen.generate.kinds.pages import Pages

        kind = Pages
    return Mix(recipe, kind) if recipe.mix else kind(recipe)
