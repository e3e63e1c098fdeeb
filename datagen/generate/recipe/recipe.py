"""Defines the recipe: every setting that decides what a dataset holds."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from pydantic import InstanceOf, TypeAdapter, ValidationError, field_validator

from datagen.core.errors import InputError, suggest
from datagen.degrade.effect import Effect
from datagen.generate.recipe.catalogue import KINDS, kinds_taking, name_kinds
from datagen.generate.recipe.colour import ONLY_IN_COLOUR
from datagen.generate.recipe.effects import build_effects, with_preset
from datagen.generate.recipe.letters import GlyphSettings, HandSettings
from datagen.generate.recipe.lines import LineSettings
from datagen.generate.recipe.mix import own_of_part, part_tables
from datagen.generate.recipe.pages import PageSettings
from datagen.generate.recipe.shared import LOW_RES, Settings
from datagen.generate.recipe.values import explain
from datagen.rendering.page.layouts import WRITTEN_LAYOUTS, layout_defaults

log = logging.getLogger("datagen")


@dataclass(frozen=True)
class Part:
    """One of the recipes in a mix, with its share of the samples."""

    name: str
    weight: float
    recipe: "Recipe"


class Recipe(HandSettings, PageSettings, LineSettings, GlyphSettings):
    """Settings for one kind of dataset; docs/settings.md explains each. Bad ones raise `InputError`.

    It takes the settings of every kind, and warns of those that its own kind ignores.
    """

    effects: tuple[Effect, ...] = ()
    mix: tuple[InstanceOf[Part], ...] = ()

    def __init__(self, /, **settings: Any) -> None:
        if "color" in settings:
            settings["colour"] = settings.pop("color")
        self._fill(settings)
        warn_of_ignored(_changed(self, settings), [self])

    @classmethod
    def _without_warning(cls, settings: Mapping[str, Any]) -> Self:
        """Build a recipe without warning of ignored settings, as when several kinds share them."""
        recipe = cls.__new__(cls)
        recipe._fill(settings)
        return recipe

    def _fill(self, settings: Mapping[str, Any]) -> None:
        try:
            super().__init__(**{**_implied(settings), **settings, "mix": ()})
        except ValidationError as error:
            raise InputError(explain(error, type(self))) from None
        if settings.get("mix"):  # once the settings that the parts share are known to be sound
            self.__dict__["mix"] = tuple(_part(*table) for table in part_tables(settings))

    @field_validator("kind")
    @classmethod
    def _known_kind(cls, name: str) -> str:
        if name not in KINDS:
            raise ValueError(f"{name!r} is unknown. {suggest(name, KINDS)}")
        return name

    _build_effects = field_validator("effects", mode="before")(build_effects)

    def all_effects(self) -> tuple[Effect, ...]:
        """Return the preset's effects, then the recipe's own, with `rotate` applied."""
        return with_preset(self, self.effects)

    def settings(self) -> dict[str, Any]:
        """Return JSON that builds the same recipe, with the preset spelled out as its effects."""
        effects = [{"name": effect.name, **effect.model_dump(mode="json")} for effect in self.all_effects()]
        plain = self.model_dump(mode="json", exclude={"effects", "mix"})
        mix = [{"name": part.name, "weight": part.weight, **own_of_part(part.recipe.settings())} for part in self.mix]
        return {**plain, "degrade": "none", "rotate": None, "effects": effects, "mix": mix}


quiet_recipe = Recipe._without_warning


def _part(name: str, weight: float, settings: Mapping[str, Any]) -> Part:
    try:
        return Part(name, weight, quiet_recipe(settings))
    except InputError as error:
        raise InputError(f"mix, part {name}: {error}") from None


def own_settings(recipe: Recipe) -> Settings:
    """Return only what the recipe's kind takes. A kind draws from this, so it can't depend on the rest."""
    model = KINDS[recipe.kind]
    return model.model_construct(**{name: getattr(recipe, name) for name in model.model_fields})


def warn_of_ignored(settings: Iterable[str], recipes: Sequence[Recipe]) -> None:
    """Warn of each setting that none of the recipes uses."""
    kinds = [recipe.kind for recipe in recipes]
    parts = [part.recipe for recipe in recipes for part in recipe.mix]
    of_parts = [name for part in parts for name in _changed(part, part.model_fields_set)]
    for name in dict.fromkeys([*settings, *sorted(of_parts)]):
        if (takers := kinds_taking(name)) and not set(takers) & set(kinds):
            flag = f"--{name.replace('_', '-')}"
            log.warning("%s is ignored: it is for %s, not %s", flag, name_kinds(takers), name_kinds(kinds))
        elif name == "writers" and not any(map(_has_writers, (*recipes, *parts))):
            log.warning("--writers is ignored without --hand")
        elif name == "stamps" and any(recipe.kind == "pages" and not recipe.stamps for recipe in (*recipes, *parts)):
            continue  # 0 leaves out the layouts' own stamps, in grey too
        elif name in ONLY_IN_COLOUR and not any(recipe.colour for recipe in (*recipes, *parts)):
            log.warning("--%s is ignored without --colour", name)


def _has_writers(recipe: Recipe) -> bool:
    is_written = recipe.kind == "hand" or bool(recipe.hand or recipe.template)
    return is_written or any(name in recipe.layout for name in WRITTEN_LAYOUTS)


def _changed(recipe: Recipe, names: Iterable[str]) -> list[str]:
    """Return the settings that differ from their defaults. `settings()` spells out all, and must cause no warning."""
    return [name for name in names if getattr(recipe, name) != Recipe.model_fields[name].default]


def _implied(settings: Mapping[str, Any]) -> dict[str, object]:
    """Return the defaults that follow from the kind and from other settings."""
    defaults = dict(KINDS.get(str(settings.get("kind")), Settings).own_defaults)
    if _is_true(settings.get("low_res", False)):
        defaults.update(LOW_RES)
    defaults.update(layout_defaults(settings))
    if settings.get("hand"):
        defaults["shaper"] = "harfbuzz"  # a hand stacks and joins letters as the font's own rules do
    if settings.get("backgrounds") or (
        settings.get("degrade") in ("scene", "phone") and settings.get("kind") in kinds_taking("colour")
    ):
        defaults["colour"] = True
    if (settings.get("degrade"), settings.get("kind")) == ("phone", "pages") and _is_true(settings.get("colour", True)):
        defaults.update(folds=0.0, shadows=0.0)  # the camera has its own, in three dimensions
    if "effects" in settings:
        defaults["degrade"] = "none"
    return defaults


def _is_true(value: object) -> bool:
    """Read a switch as its field will: 1 and "yes" are true. The field reports what is neither."""
    try:
        return value if isinstance(value, bool) else TypeAdapter(bool).validate_python(value)
    except ValidationError:
        return False
