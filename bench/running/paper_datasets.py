"""Tells whether a dataset stands in for a paper's, so that the paper's figures may be shown beside ours."""

import json
from collections.abc import Sequence

from datagen import Dataset
from datagen.recognizer import UsualData

# These draw other samples of the same difficulty. A paper's fonts and texts are never ours in any case.
_FREE_SETTINGS = {"count", "seed", "splits", "masks", "fonts", "text"}


def stands_in(dataset: Dataset, stand_ins: Sequence[UsualData | str]) -> bool:
    """Return whether the dataset is one of `stand_ins`: recipes, or names of public sets, such as `ahcd`."""
    if "source" in dataset.manifest:
        from datagen.formats.importing.known_sets import known_set

        return any(isinstance(each, str) for each in stand_ins) and known_set(dataset) in stand_ins
    return any(_is_drawn_as(dataset, each) for each in stand_ins if isinstance(each, UsualData))


def _is_drawn_as(dataset: Dataset, usual: UsualData) -> bool:
    if dataset.kind != usual.kind or not (stored := dataset.manifest.get("recipe")):
        return False
    from datagen.generate.recipe.recipe import quiet_recipe
    from datagen.generate.recipe.stored import comparable

    recipe = quiet_recipe({"kind": usual.kind, **usual.settings})
    ours, wanted = (json.loads(json.dumps(comparable(each, recipe))) for each in (stored, recipe.settings()))
    return all(ours.get(name) == value for name, value in wanted.items() if name not in _FREE_SETTINGS)
