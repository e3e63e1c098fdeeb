"""The settings of `glyphs`."""

from collections.abc import Mapping
from typing import ClassVar

from datagen.generate.recipe.shared import LetterSettings


class GlyphSettings(LetterSettings):
    own_defaults: ClassVar[Mapping[str, object]] = {"sizes": "12-72", "dpi": 110}
