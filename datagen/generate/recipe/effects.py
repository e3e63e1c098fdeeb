"""Builds a recipe's effects from its preset and from the tables that name them."""

from collections.abc import Sequence
from typing import Any

from pydantic import ValidationError

from datagen.core.errors import InputError
from datagen.core.limits import MAX_EFFECTS
from datagen.degrade.catalogue import find_effect
from datagen.degrade.effect import Effect
from datagen.degrade.effects.rotation import Rotation
from datagen.degrade.presets import PRESETS
from datagen.generate.recipe.pages import PageSettings
from datagen.generate.recipe.shared import Settings
from datagen.generate.recipe.values import explain
from datagen.rendering.page.layouts import layout_names


def build_effects(tables: Any) -> tuple[Effect, ...]:
    """Return the effects that a recipe's `[[effects]]` tables describe."""
    if not isinstance(tables, list | tuple):
        raise ValueError("write each effect as an [[effects]] table with a name")
    _check_count(len(tables))
    return tuple(table if isinstance(table, Effect) else _build_effect(table) for table in tables)


def with_preset(settings: Settings, own: Sequence[Effect]) -> tuple[Effect, ...]:
    """Return the preset's effects, then the recipe's own, with `rotate` applied."""
    effects = [*_till_printers(settings), *map(_build_effect, PRESETS[settings.degrade](settings.kind)), *own]
    if settings.rotate is not None:
        at = next((at for at, effect in enumerate(effects) if effect.name in ("rotation", "camera")), None)
        if at is not None:
            effects[at] = effects[at].model_copy(update={"sigma": settings.rotate, "p": 1.0})
        elif settings.rotate:
            effects.append(Rotation(sigma=settings.rotate))
    _check_count(len(effects))  # as the manifest will list them
    return tuple(effects)


def _till_printers(settings: Settings) -> list[Effect]:
    """Return the effects that any preset but `none` gains where there are receipts."""
    has_receipts = isinstance(settings, PageSettings) and "receipt" in layout_names(settings.layout)
    if settings.degrade == "none" or settings.kind != "pages" or not has_receipts:
        return []
    from datagen.degrade.effects.dot_matrix import DotMatrix
    from datagen.degrade.effects.thermal import Thermal

    return [Thermal(by_layout=True), DotMatrix(by_layout=True)]


def _check_count(count: int) -> None:
    if count > MAX_EFFECTS:
        raise InputError(f"{count:,} effects are past the limit of {MAX_EFFECTS} for a recipe with its preset")


def _build_effect(table: Any) -> Effect:
    if not isinstance(table, dict) or not isinstance(table.get("name"), str):
        keys = f"; one has only {', '.join(map(str, table))}" if isinstance(table, dict) and table else ""
        raise ValueError(f"each effect needs a `name`{keys}")
    name = table["name"]
    effect = find_effect(name)
    try:
        return effect.model_validate({key: value for key, value in table.items() if key != "name"})
    except ValidationError as error:
        raise ValueError(f"{name}: {explain(error, effect)}") from None
