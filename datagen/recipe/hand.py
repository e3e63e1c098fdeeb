"""The settings of `hand`."""

from typing import Annotated

from pydantic import Field

from datagen.recipe.shared import LetterSettings, SplitSettings
from datagen.recipe.values import Flag


class HandSettings(LetterSettings, SplitSettings):
    writers: Annotated[int, Field(ge=1, le=1_000_000), Flag("N", "Simulated writers.")] = 60
