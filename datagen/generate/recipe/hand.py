"""The settings of `hand`."""

from datagen.generate.recipe.shared import LetterSettings, SplitSettings


class HandSettings(LetterSettings, SplitSettings):
    """Single letters, by writers who are dealt out to the splits."""
