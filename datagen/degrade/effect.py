"""What every effect is: settings with ranges, parameters drawn from them, and their application."""

from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from datagen.degrade.sheet import Sheet

# Named here and built in presets.py, so that a recipe can be checked without importing every effect.
PRESETS = ("none", "noisy", "scan", "photocopy", "photo")

Range = tuple[float, float]
Drawn = dict[str, float]


def within(low: float, high: float) -> BeforeValidator:
    """Accept a number or a `[low, high]` pair inside these bounds, as in `Annotated[Range, within(0, 1)]`."""

    def check(value: Any) -> Range:
        pair = tuple(value) if isinstance(value, list | tuple) else (value, value)
        if len(pair) != 2 or not all(isinstance(end, int | float) and not isinstance(end, bool) for end in pair):
            raise ValueError("give a number or a range such as [0.1, 0.3]")
        if not low <= pair[0] <= pair[1] <= high:
            raise ValueError(f"give a number or a rising range between {low:g} and {high:g}")
        return float(pair[0]), float(pair[1])

    return BeforeValidator(check)


class Effect(BaseModel):
    """One degradation, applied with probability `p`.

    Effects of the `ink` stage change the ink's shape or place, and the truth is fitted to what they
    leave. Effects of the `image` stage then change the grey image and leave the truth alone.
    An effect of the `ink` stage that also has work to do on the grey image does it in `develop`.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    name: ClassVar[str]
    stage: ClassVar[Literal["ink", "image"]]
    seeded: ClassVar[bool] = False  # whether `apply` needs random numbers of its own
    reads_ink: ClassVar[bool] = False  # whether it needs `sheet.coverage`
    spares_margins: ClassVar[bool] = False  # whether white paper away from the text stays white

    p: Annotated[float, Field(ge=0, le=1)] = 1.0

    def draw(self, rng: np.random.Generator) -> Drawn:
        """Draw each range uniformly. The keys never vary, so records keep one set of columns."""
        drawn = {key: round(float(rng.uniform(*value)), 4) for key, value in self if isinstance(value, tuple)}
        if self.seeded:
            drawn["seed"] = int(rng.integers(2**31))
        return drawn

    def suits(self, sheet: Sheet) -> bool:
        """Whether an effect on the ink can be applied to this sheet. If not, it is recorded as not applied."""
        return True

    def blurs(self, sheet: Sheet, drawn: Drawn) -> float:
        """Return the deviation, in pixels, by which an effect on the grey image blurs it."""
        return 0.0

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        """Change the sheet, depending on nothing but the settings and `drawn`."""
        raise NotImplementedError

    def develop(self, sheet: Sheet, drawn: Drawn) -> None:
        """Take the effect's turn at the grey image."""
        if self.stage == "image":
            self.apply(sheet, drawn)
            sheet.blank_margins &= self.spares_margins


def seeded_rng(drawn: Drawn) -> np.random.Generator:
    return np.random.default_rng(int(drawn["seed"]))
