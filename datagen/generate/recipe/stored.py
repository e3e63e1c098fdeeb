"""Reads the recipe in a manifest that another release may have written."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from pydantic import TypeAdapter

from datagen.degrade.effect import Effect
from datagen.generate.recipe.catalogue import kinds_taking
from datagen.generate.recipe.effects import with_preset
from datagen.generate.recipe.recipe import Recipe, quiet_recipe


def comparable(stored: Mapping[str, Any], recipe: Recipe, across_releases: bool = False) -> dict[str, Any]:
    """Return stored settings in a form that is equal for equal datasets of the recipe's kind.

    A key that they lack has its default, and one that the kind ignores is left out. `across_releases` also leaves
    out what each release defines for itself: the effects of the preset, and the default direction.
    """
    settings = {**quiet_recipe({"kind": recipe.kind, "layout": recipe.layout, "effects": ()}).settings(), **stored}
    if isinstance(tables := settings["effects"], list):
        defaults = {effect.name: _defaults(effect) for effect in recipe.all_effects()}
        settings["effects"] = [
            {**defaults.get(str(table.get("name")), {}), **table} if isinstance(table, dict) else table
            for table in tables
        ]
        if across_releases:
            settings["effects"] = _beyond_preset(settings["effects"], recipe)
    if across_releases and settings["direction"] == "script":
        settings["direction"] = "rtl"  # the default of 0.1.0
    if isinstance(parts := settings["mix"], list) and len(parts) == len(recipe.mix):
        settings["mix"] = [
            comparable(table, part.recipe, across_releases) | {"text": None, "backgrounds": None}
            if isinstance(table, dict)
            else table
            for table, part in zip(parts, recipe.mix, strict=True)
        ]
    return {name: value for name, value in settings.items() if recipe.kind in (kinds_taking(name) or [recipe.kind])}


def _beyond_preset(tables: list[Any], recipe: Recipe) -> list[Any]:
    """Return the effects that the user added to the preset, and any that `rotate` changes."""
    of_preset = Counter(effect.name for effect in with_preset(recipe.model_copy(update={"rotate": None}), ()))
    own = []
    for table in tables:
        name = table.get("name") if isinstance(table, dict) else None
        of_preset[str(name)] -= 1
        if of_preset[str(name)] < 0 or name == "rotation":
            own.append(table)
    return own


def _defaults(effect: Effect) -> dict[str, Any]:
    fields = type(effect).model_fields.items()
    defaults = {name: field.get_default(call_default_factory=True) for name, field in fields if not field.is_required()}
    return dict(TypeAdapter(dict).dump_python(defaults, mode="json"))
