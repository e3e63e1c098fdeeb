"""Defines a sample: one image with its truth."""

from dataclasses import dataclass

from datagen.core.arrays import Mask, Picture
from datagen.core.truth import Truth

SPLITS = ("train", "validation", "test")


@dataclass(frozen=True, slots=True, eq=False)
class Sample:
    """An image and the fields of its record (docs/dataset.md).

    `image` is 8-bit grey, dark on light, indexed [y, x]; in colour it is RGB, indexed [y, x, channel].
    `mask`, if asked for, holds 0 for paper and n for the ink of the nth letter, counted from 1 through
    all lines.
    """

    image: Picture
    truth: Truth
    mask: Mask | None = None
