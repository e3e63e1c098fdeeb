"""Defines the settings that are a chance, or a range from which each sample draws its own value."""

from functools import partial
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

Range = tuple[float, float]
Chance = Annotated[float, Field(ge=0, le=1)]


def within(low: float, high: float) -> BeforeValidator:
    """Return a validator of a number or a `[low, high]` pair within bounds: `Annotated[Range, within(0, 1)]`."""
    return BeforeValidator(partial(_checked, low, high))


def _checked(low: float, high: float, value: Any) -> Range:
    pair = tuple(value) if isinstance(value, list | tuple) else (value, value)
    if len(pair) != 2 or not all(isinstance(end, int | float) and not isinstance(end, bool) for end in pair):
        raise ValueError("give a number or a range such as [0.1, 0.3]")
    if not low <= pair[0] <= pair[1] <= high:
        raise ValueError(f"give a number or a rising range between {low:g} and {high:g}")
    return float(pair[0]), float(pair[1])
