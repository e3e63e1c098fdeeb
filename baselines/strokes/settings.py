"""Check the recognizer's options, which its model keeps; docs/baselines/strokes.md explains each."""

from dataclasses import dataclass

from datagen.core.errors import InputError


@dataclass(frozen=True)
class StrokeSettings:
    """The options of `strokes`."""

    even_steps: bool
    outline: bool
    secondaries: float
    neighbours: int
    pen: bool

    def __post_init__(self) -> None:
        if not (isinstance(self.neighbours, int) and self.neighbours >= 1):
            raise InputError("neighbours must be a whole number from 1")
        if not 0 <= self.secondaries <= 1_000:
            raise InputError("secondaries must be from 0 to 1000")
