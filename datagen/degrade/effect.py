"""Defines what an effect is: settings with ranges, parameters drawn from them, and how they are applied."""

from typing import ClassVar, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict

from datagen.core.ranges import Chance, Range, within
from datagen.core.seeds import named_rng
from datagen.rendering.canvas.sheet import Sheet
from datagen.rendering.canvas.subwords import SubWords

__all__ = ["Drawn", "Effect", "Range", "Rearrangement", "seeded_rng", "within"]

Drawn = dict[str, float]  # an effect's parameters for one sample
Ranges = list[tuple[str, float, float]]


class Effect(BaseModel):
    """One degradation, applied with probability `p`. docs/writing-effects.md shows how to write one.

    Effects of the `ink` stage change the ink's shape or place, and the truth is fitted to what they
    leave. Effects of the `image` stage then change the composited image and leave the truth alone.
    Before both, a `Rearrangement` moves the sub-words of lines that are yet to be painted.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    name: ClassVar[str]
    stage: ClassVar[Literal["sub-words", "ink", "image"]]
    seeded: ClassVar[bool] = False  # whether `apply` needs random numbers of its own
    confined: ClassVar[bool] = False  # whether it adds ink only as far out as it tells `let_ink_spread`
    spares_margins: ClassVar[bool] = False  # whether white paper away from the text stays white
    handles_colour: ClassVar[bool] = False  # whether it takes an RGB image whole, or a channel at a time
    first_parameters: ClassVar[object] = None  # unused; pydantic would refuse an effect for 0.1 that sets it

    p: Chance = 1.0

    def draw(self, rng: np.random.Generator) -> Drawn:
        """Return a uniform draw from each setting that is a range, and a `seed` if the effect is `seeded`."""
        ranges = ranges_of(self)
        return drawn_from({}, rng.integers(2**32, size=1 + len(ranges)).tolist(), ranges, self.seeded)

    def suits(self, sheet: Sheet) -> bool:
        """Return whether an effect on the ink can be applied to this sheet. If not, its record says so."""
        return True

    def blurs(self, sheet: Sheet, drawn: Drawn) -> float:
        """Return the deviation, in pixels, by which an effect on the image blurs it."""
        return 0.0

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        """Change the sheet, depending on nothing but the settings and `drawn`."""
        raise NotImplementedError

    def develop(self, sheet: Sheet, drawn: Drawn) -> None:
        """Run on the composited image. An ink effect overrides this if part of its work is there."""
        if self.stage == "image":
            self.apply(sheet, drawn)
            sheet.image_state.blank_margins &= self.spares_margins


class Rearrangement(Effect):
    """An effect that moves a line's sub-words. It runs before painting, so the truth needs no fitting."""

    stage = "sub-words"
    seeded = True
    finest_pen: ClassVar[float] = 0  # in pixels; under a finer one it is recorded as not applied

    def rearrange(self, sub_words: SubWords, drawn: Drawn, rng: np.random.Generator) -> None:
        """Move the sub-words of one line. `rng` runs on through the lines of a page."""
        raise NotImplementedError


def ranges_of(effect: Effect) -> Ranges:
    """Return the name, low end and high end of each setting that is a range."""
    return [(name, value[0], value[1]) for name, value in effect.__dict__.items() if isinstance(value, tuple)]


def drawn_from(drawn: Drawn, numbers: list[int], ranges: Ranges, seeded: bool) -> Drawn:
    """Add a parameter for each range to `drawn`, from uniform 32-bit numbers, and return it.

    The first number is for the seed, so that a setting added at the end changes no other.
    """
    for at, (name, low, high) in enumerate(ranges, 1):
        drawn[name] = round((low + (high - low) * numbers[at] * 2**-32) * 10_000) / 10_000
    if seeded:
        drawn["seed"] = numbers[0] >> 1
    return drawn


def seeded_rng(drawn: Drawn, purpose: str = "") -> np.random.Generator:
    """Return the random generator of a `seeded` effect. Each `purpose` gets an independent one."""
    return named_rng(f"{int(drawn['seed'])} {purpose}")
