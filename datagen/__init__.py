"""Synthetic Arabic OCR datasets with exact truth.

The names in `__all__` are the public interface, with `datagen.recognizer`; see docs/python.md.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from datagen.errors import InputError

if TYPE_CHECKING:
    from datagen.compose.sheet import Sheet
    from datagen.convert.images import read_image
    from datagen.degrade.effect import Effect
    from datagen.exporting import export_dataset
    from datagen.font_report import describe_fonts
    from datagen.importing import import_dataset, open_data
    from datagen.preview import write_preview
    from datagen.production.rebuild import rebuild
    from datagen.production.render import render
    from datagen.publish.publishing import publish_dataset
    from datagen.recipe.file import read_recipe
    from datagen.recipe.recipe import Recipe
    from datagen.sample import Sample
    from datagen.samples import Samples
    from datagen.stats import measure
    from datagen.store.reader import Dataset
    from datagen.store.verify import verify

__all__ = [
    "Dataset",
    "Effect",
    "InputError",
    "Recipe",
    "Sample",
    "Samples",
    "Sheet",
    "describe_fonts",
    "export_dataset",
    "import_dataset",
    "measure",
    "open_data",
    "publish_dataset",
    "read_image",
    "read_recipe",
    "rebuild",
    "render",
    "verify",
    "write_preview",
]

# Resolved on first use, so that `datagen --help` imports no NumPy.
_HOMES = {
    "Dataset": "datagen.store.reader",
    "Effect": "datagen.degrade.effect",
    "Recipe": "datagen.recipe.recipe",
    "Sample": "datagen.sample",
    "Samples": "datagen.samples",
    "Sheet": "datagen.compose.sheet",
    "describe_fonts": "datagen.font_report",
    "export_dataset": "datagen.exporting",
    "import_dataset": "datagen.importing",
    "measure": "datagen.stats",
    "open_data": "datagen.importing",
    "read_image": "datagen.convert.images",
    "publish_dataset": "datagen.publish.publishing",
    "read_recipe": "datagen.recipe.file",
    "rebuild": "datagen.production.rebuild",
    "render": "datagen.production.render",
    "verify": "datagen.store.verify",
    "write_preview": "datagen.preview",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'datagen' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
