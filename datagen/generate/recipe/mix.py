"""Works out the settings of each `[[mix]]` part of a recipe."""

import math
from collections.abc import Mapping
from typing import Any

from datagen.core.errors import InputError
from datagen.core.limits import MAX_MIX_PARTS
from datagen.generate.recipe.values import setting_name

_MIXED_KINDS = ("words", "lines", "pages")
_OF_THE_WHOLE = ("kind", "seed", "count", "masks", "splits", "split_by", "mix")
# A part that names one source of text takes none of the others from the whole.
TEXT_SOURCES = ("text", "lexicon", "pattern")


def part_tables(settings: Mapping[str, Any]) -> list[tuple[str, float, dict[str, Any]]]:
    """Return each part's name, its weight, and its own settings over those of the whole."""
    tables = settings["mix"]
    if not isinstance(tables, list | tuple) or not all(isinstance(table, Mapping) for table in tables):
        raise InputError("mix: write each part as a [[mix]] table with a weight")
    if len(tables) > MAX_MIX_PARTS:
        raise InputError(f"mix: {len(tables):,} parts are past the limit of {MAX_MIX_PARTS}")
    if settings.get("kind") not in _MIXED_KINDS:
        raise InputError(f"mix: only {', '.join(_MIXED_KINDS)} can be mixed, not {settings.get('kind')}")
    parts = []
    for number, table in enumerate(tables, 1):
        own = {setting_name(key): value for key, value in table.items()}
        name, weight = str(own.pop("name", number)), own.pop("weight", 1)
        if isinstance(weight, bool) or not isinstance(weight, int | float) or not 0 < weight < math.inf:
            raise InputError(f"mix, part {name}: give a weight above 0")
        if fixed := next((key for key in _OF_THE_WHOLE if key in own), None):
            raise InputError(f"mix, part {name}: {fixed} is the same for all parts, so set it above them")
        replaced = ("mix", *TEXT_SOURCES) if any(own.get(key) for key in TEXT_SOURCES) else ("mix",)
        # A part is drawn from at random, never in the order of its text, so it needs some count.
        whole = {key: value for key, value in settings.items() if key not in replaced}
        parts.append((name, float(weight), whole | own | {"count": settings.get("count") or 1}))
    if len({name for name, _, _ in parts}) < len(parts):
        raise InputError("mix: two parts have the same name")
    return parts


def own_of_part(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return the settings that a part may choose for itself."""
    return {key: value for key, value in settings.items() if key not in _OF_THE_WHOLE}


def blended(recipes: Mapping[str, Mapping[str, Any]], shares: Mapping[str, int]) -> dict[str, Any]:
    """Return the settings of one mix that gives these named recipes their shares. The first has the kind and seed."""
    first = next(iter(recipes.values()))
    if len(recipes) == 1:
        return dict(first)
    mix = []
    for recipe, settings in recipes.items():
        parts = part_tables({"kind": "lines", **settings, "mix": settings.get("mix") or [{}]})
        total = sum(weight for _, weight, _ in parts) / shares[recipe]
        mix += [
            own_of_part(own) | {"name": f"{recipe}-{name}", "weight": weight / total} for name, weight, own in parts
        ]
    return {key: value for key, value in first.items() if key in _OF_THE_WHOLE} | {"mix": mix}


def overridden(settings: Mapping[str, Any], flags: Mapping[str, Any]) -> dict[str, Any]:
    """Return a recipe's settings with the flags applied. A flag wins over the parts' settings too."""
    beaten = {*flags, *(TEXT_SOURCES if flags.keys() & set(TEXT_SOURCES) else ())}

    def without(table: Any) -> Any:
        if not isinstance(table, Mapping):
            return table
        return {key: value for key, value in table.items() if setting_name(key) not in beaten}

    kept: dict[str, Any] = without(settings)
    if isinstance(kept.get("mix"), list):
        kept["mix"] = list(map(without, kept["mix"]))
    return kept | dict(flags)
