"""Synthetic Arabic OCR datasets with exact truth.

The names in `__all__` are the public interface. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from datagen.errors import InputError

if TYPE_CHECKING:
    from datagen.production.render import render
    from datagen.recipe import Recipe
    from datagen.recipe_file import read_recipe
    from datagen.sample import Sample
    from datagen.samples import Samples
    from datagen.store.reader import Dataset

__all__ = ["Dataset", "InputError", "Recipe", "Sample", "Samples", "read_recipe", "render"]

# Resolved on first use, so that `datagen --help` imports no NumPy.
_HOMES = {
    "Dataset": "datagen.store.reader",
    "Recipe": "datagen.recipe",
    "Sample": "datagen.sample",
    "Samples": "datagen.samples",
    "read_recipe": "datagen.recipe_file",
    "render": "datagen.production.render",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'datagen' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
