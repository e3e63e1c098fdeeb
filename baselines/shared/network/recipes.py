"""Choose the recipe that a network is trained on, and describe it for the model's history."""

from collections import Counter
from pathlib import Path
from typing import Any

from baselines.shared.network.history import TrainingFont, TrainingRun
from datagen import Recipe, read_recipe
from datagen.dataset.manifest import library_versions
from datagen.fonts.finding import find_fonts
from datagen.generate.recipe.mix import blended, overridden


def recipe_settings(recipes: str, seed: int, fonts: str | None = None, text: str | None = None) -> dict[str, Any]:
    """Return the settings of a recipe, or of an even mix of several that are parted by commas."""
    names = [recipes] if Path(recipes).is_file() else recipes.split(",")
    settings = blended(
        {Path(name).stem: read_recipe(name) for name in names}, Counter(Path(name).stem for name in names)
    )
    flags: dict[str, Any] = {"seed": seed or settings.get("seed", 0)}
    if fonts:
        flags["fonts"] = fonts
    if text:
        flags |= {"text": text, "text_licence": None}
    return overridden(settings, flags)


def describe_recipe(recipe: Recipe) -> TrainingRun:
    """Return a recipe's settings, fonts and libraries, without the folders of this machine."""
    settings, parts = _without_folders(recipe.settings(), recipe), [part.recipe for part in recipe.mix]
    settings["mix"] = [_without_folders(*pair) for pair in zip(settings["mix"], parts, strict=True)]
    fonts = {
        (font.id, font.sha256): TrainingFont(id=font.id, version=font.version, sha256=font.sha256)
        for names in dict.fromkeys(each.fonts for each in parts or [recipe])
        for font in find_fonts(names, check=False)
    }
    return {"recipe": settings, "fonts": list(fonts.values()), "versions": library_versions()}


def _without_folders(settings: dict[str, Any], recipe: Recipe) -> dict[str, Any]:
    fonts = {key: [Path(name).name for name in getattr(recipe, key)] for key in ("fonts", "fallback")}
    return settings | fonts | {"text": recipe.text_names()}
