"""Defines the settings of `--colour`, which words, lines and pages take."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from datagen.core.ranges import Chance
from datagen.generate.recipe.shared import Settings
from datagen.generate.recipe.values import Flag, Paths

ONLY_IN_COLOUR = ("contrast", "stamps", "watermarks", "folds", "shadows")


class ColourSettings(Settings):
    """The settings of colour images."""

    colour: Annotated[bool, Flag("", "RGB images. --backgrounds, and --degrade scene or phone, imply it.")] = False
    backgrounds: Annotated[Paths, Flag("DIR", "Pictures to put behind the text. May be repeated. [generated]")] = ()
    contrast: Annotated[
        float, Field(ge=1.5, le=12), Flag("RATIO", "In colour, the least WCAG contrast of text with its ground.")
    ] = 4.5
    stamps: Annotated[Chance, Flag("P", "Chance of a stamp, in colour. 0 also leaves out the layouts' own.")] = 0.15
    watermarks: Annotated[Chance, Flag("P", "Chance of a watermark, in colour.")] = 0.12
    folds: Annotated[Chance, Flag("P", "Chance of folds, in colour.")] = 0.15
    shadows: Annotated[Chance, Flag("P", "Chance of a shadow, in colour.")] = 0.25

    @model_validator(mode="after")
    def _check_backgrounds(self) -> Self:
        if self.backgrounds and not self.colour:
            raise ValueError("backgrounds are drawn only in colour: leave out `colour = false`")
        if "" in self.backgrounds:
            raise ValueError("backgrounds: give a folder or a file, not an empty name")
        return self
