"""What every effect is: settings with ranges, parameters drawn from them, and their application."""

from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from datagen.core.ranges import Range, within
from datagen.degrade.presets import PRESETS
from datagen.rendering.canvas.sheet import Sheet

__all__ = ["PRESETS", "Drawn", "Effect", "Range", "seeded_rng", "within"]

Drawn = dict[str, float]

# Unused generators by seed, made for a whole batch at once. Only speed depends on them.
READY: dict[int, np.random.Generator] = {}


class Effect(BaseModel):
    """One degradation, applied with probability `p`. docs/writing-effects.md shows how to write one.

    Effects of the `ink` stage change the ink's shape or place, and the truth is fitted to what they
    leave. Effects of the `image` stage then change the composited image and leave the truth alone.
    Before both, a `Rearrangement` moves the sub-words of lines that are yet to be painted.

    A sample's effects draw their `first_parameters` from one random stream, in turn. Any other
    parameter was added later: it has a stream of its own, and is recorded only when it is set.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    name: ClassVar[str]
    stage: ClassVar[Literal["sub-words", "ink", "image"]]
    # The settings that it was published with, and "seed" if it was `seeded`. Never add to them.
    # If they are not given, they are all but those whose default is None.
    first_parameters: ClassVar[tuple[str, ...] | None] = None
    seeded: ClassVar[bool] = False  # whether `apply` needs random numbers of its own
    confined: ClassVar[bool] = False  # whether it adds ink only as far out as it tells `let_ink_spread`
    spares_margins: ClassVar[bool] = False  # whether white paper away from the text stays white
    handles_colour: ClassVar[bool] = False  # whether it takes an RGB image whole, or a channel at a time
    reads_ink: ClassVar[bool] = False  # users' effects may set it, but `sheet.coverage` is always there

    later_defaults: ClassVar[dict[str, Any]] = {}  # the later parameters, worked out for each subclass

    p: Annotated[float, Field(ge=0, le=1)] = 1.0

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        first, cls.later_defaults = cls.first_parameters, {}
        for key, field in cls.model_fields.items():
            is_first = field.default is not None if first is None else key in ("p", *first)
            if is_first:
                continue
            default = field.get_default(call_default_factory=True)
            if field.is_required() or (isinstance(default, tuple) and len(set(default)) > 1):
                raise TypeError(
                    f"{cls.__name__}.{key} is not among the first_parameters, so it needs a default that leaves "
                    "older recipes as they are: None, or one fixed value"
                )
            cls.later_defaults[key] = default
        if cls.seeded and first is not None and "seed" not in first:
            cls.later_defaults["seed"] = None

    def draw(self, rng: np.random.Generator) -> Drawn:
        """Draw each first parameter that is a range. The keys never vary, so records keep one set of columns."""
        drawn = {key: draw_uniform(bounds, rng) for key, bounds in first_ranges(self).items()}
        if has_first_seed(self):
            drawn["seed"] = draw_seed(rng)
        return drawn

    def suits(self, sheet: Sheet) -> bool:
        """Whether an effect on the ink can be applied to this sheet. If not, it is recorded as not applied."""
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
            sheet.blank_margins &= self.spares_margins


def first_ranges(effect: Effect) -> dict[str, tuple[float, ...]]:
    later = effect.later_defaults
    return {key: value for key, value in effect.__dict__.items() if isinstance(value, tuple) and key not in later}


def has_first_seed(effect: Effect) -> bool:
    return effect.seeded and "seed" not in effect.later_defaults


def draw_uniform(bounds: tuple[float, ...], rng: np.random.Generator) -> float:
    """Return what `round(rng.uniform(*bounds), 4)` would, in a fraction of the time."""
    value = bounds[0] + (bounds[1] - bounds[0]) * rng.random()
    whole = round(scaled := value * 10_000)
    return whole / 10_000 if whole and abs(scaled - whole) < 0.499 else round(value, 4)


def draw_seed(rng: np.random.Generator) -> int:
    return int(rng.integers(2**31))


def seeded_rng(drawn: Drawn, parameter: str = "") -> np.random.Generator:
    """Return a `seeded` effect's generator. The work of a later parameter names it, and gets one of its own."""
    seed = int(drawn["seed"])
    if parameter:
        return named_rng([seed], parameter)
    return READY.pop(seed, None) or np.random.default_rng(seed)


def named_rng(seed: list[int], name: str) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=tuple(name.encode())))
