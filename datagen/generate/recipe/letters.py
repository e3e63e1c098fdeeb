"""Defines the settings of the kinds that draw single letters: `glyphs` and `hand`."""

from collections.abc import Mapping
from typing import Annotated, ClassVar, Literal

from datagen.generate.recipe.shared import Settings, SplitSettings
from datagen.generate.recipe.values import Flag


class LetterSettings(Settings):
    """The settings that `glyphs` and `hand` share."""

    alphabet: Annotated[
        Literal["basic", "extended"],
        Flag("basic|extended", "The 100 letter forms, or also hamzas, lam-alefs, digits and punctuation."),
    ] = "basic"


class GlyphSettings(LetterSettings):
    """The settings of `glyphs`."""

    own_defaults: ClassVar[Mapping[str, object]] = {"sizes": "12-72", "dpi": 110}


class HandSettings(LetterSettings, SplitSettings):
    """The settings of `hand`, whose writers are divided among the splits."""
