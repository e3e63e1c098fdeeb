"""Holds a glyph's coverage, and packs the bitmaps of a line together for the compiled loops."""

import struct
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from datagen.core.arrays import Boxes, Coverage

# Outer rows and columns fainter than this are cut, so that each side of a box touches visible ink.
FAINT = 40
DARKENED = 64  # the darkest pixel of a glyph that would be fainter than that all over
_EXTENT = struct.Struct("4i")

Joined = NDArray[np.uint8]  # the pixels of some bitmaps, one's after another's


class Bitmap:
    """One glyph's coverage and extent. They are bytes, so that those of a line can be joined in one step."""

    __slots__ = ("extent", "height", "left", "packed", "top", "width")

    def __init__(self, packed: bytes, left: int, top: int, right: int, bottom: int) -> None:
        self.packed = packed
        self.left, self.top = left, top  # from the pixel that holds the glyph's origin
        self.width, self.height = right - left, bottom - top
        self.extent = _EXTENT.pack(left, top, right, bottom)

    @classmethod
    def of(cls, pixels: Coverage, left: int, top: int) -> "Bitmap":
        """Return the bitmap of some coverage that lies at `left`, `top`."""
        return cls(pixels.tobytes(), left, top, left + pixels.shape[1], top + len(pixels))

    @property
    def pixels(self) -> Coverage:
        """Return the coverage, which can't be written to."""
        return np.ndarray((self.height, self.width), np.uint8, self.packed)


def joined(bitmaps: Sequence[Bitmap]) -> Joined:
    """Return the pixels of all the bitmaps."""
    return np.frombuffer(b"".join([bitmap.packed for bitmap in bitmaps]), np.uint8)


def parted(pixels: Joined, boxes: Boxes) -> list[Bitmap]:
    """Return the bitmaps that fill these boxes."""
    packed, start, bitmaps = pixels.tobytes(), 0, []
    for left, top, right, bottom in boxes.tolist():
        end = start + (right - left) * (bottom - top)
        bitmaps.append(Bitmap(packed[start:end], left, top, right, bottom))
        start = end
    return bitmaps
