"""Opens several kinds from one set of settings, as `datagen render` takes them."""

import shutil
import sys
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from datagen.generate.kinds.catalogue import open_kind
from datagen.generate.kinds.kind import Kind
from datagen.generate.recipe.file import read_recipe
from datagen.generate.recipe.mix import overridden
from datagen.generate.recipe.recipe import quiet_recipe, warn_of_ignored

_DEFAULT_KINDS = ("glyphs", "pages")
_ABOUT_TEXT = ("text", "text_licence", "encoding", "column", "lexicon")


def open_batch(names: Sequence[str], recipe_file: str | None, flags: dict[str, Any]) -> list[Kind]:
    """Open every kind before any is written, so that bad input is refused with nothing changed."""
    settings = overridden(read_recipe(recipe_file) if recipe_file else {}, flags)
    in_file = settings.pop("kind", ())
    chosen = list(dict.fromkeys(names or map(str, in_file if isinstance(in_file, list | tuple) else [in_file])))
    recipes = []
    for name in chosen or _DEFAULT_KINDS:
        # The glyph grid is whole unless it was asked for by name, and it reads no text.
        unused = (*_ABOUT_TEXT, *(() if chosen else ("count",))) if name in ("glyphs", "hand") else ()
        recipes.append(quiet_recipe({key: settings[key] for key in settings if key not in unused} | {"kind": name}))
    warn_of_ignored(settings, recipes)
    with ExitStack() as stack:
        if sum("-" in recipe.text for recipe in recipes) > 1:
            kept = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "standard-input"
            with kept.open("wb") as file:
                shutil.copyfileobj(sys.stdin.buffer, file)
            recipes = [
                recipe.model_copy(update={"text": tuple(str(kept) if path == "-" else path for path in recipe.text)})
                for recipe in recipes
            ]
        return [open_kind(recipe) for recipe in recipes]
