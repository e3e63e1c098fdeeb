"""Applies effects that are one matrix. Those in a row are resampled once, which is quicker and keeps dots darker."""

from collections.abc import Sequence

import numpy as np

from datagen.core.arrays import Matrix
from datagen.degrade.effect import Drawn, Effect
from datagen.rendering.canvas.geometry import translation
from datagen.rendering.canvas.sheet import Sheet


class Warp(Effect):
    """An effect that moves the ink by one affine or projective matrix."""

    stage = "ink"

    def matrix(self, sheet: Sheet, drawn: Drawn) -> tuple[Matrix, float]:
        """Return a 3 × 3 matrix about the sheet's centre, and the most that it lengthens anything."""
        raise NotImplementedError

    def joins(self) -> bool:
        """Return whether it can share the resampling of a warp just before it."""
        return True

    def turn(self, drawn: Drawn) -> float:
        """Return the degrees that it adds to the sample's angle."""
        return 0.0

    def is_jagged(self) -> bool:
        """Return whether it takes the nearest pixel rather than a blend."""
        return False

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        warp_once(sheet, [(self, drawn)])


def warp_once(sheet: Sheet, warps: Sequence[tuple[Warp, Drawn]]) -> None:
    """Apply several warps to the sheet as one."""
    whole, gain = np.eye(3), 1.0
    for warp, drawn in warps:
        matrix, own_gain = warp.matrix(sheet, drawn)
        whole, gain = matrix @ whole, gain * own_gain
        sheet.moves.angle += warp.turn(drawn)
    if (whole != np.eye(3)).any():
        height, width = sheet.shape
        about_centre = translation(width / 2, height / 2) @ whole @ translation(-width / 2, -height / 2)
        sheet.warp(about_centre, nearest=any(warp.is_jagged() for warp, _ in warps), gain=gain)
