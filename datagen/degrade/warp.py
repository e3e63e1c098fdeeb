"""Defines the effects that move the ink by one matrix."""

import numpy as np

from datagen.core.arrays import Matrix
from datagen.degrade.effect import Drawn, Effect
from datagen.rendering.canvas.geometry import translation
from datagen.rendering.canvas.sheet import Sheet

_IDENTITY = np.eye(3).tolist()


class Warp(Effect):
    """An effect that moves the ink by one affine or projective matrix."""

    stage = "ink"
    confined = True

    def matrix(self, sheet: Sheet, drawn: Drawn) -> tuple[Matrix, float]:
        """Return a 3 × 3 matrix about the sheet's centre, and the most that it lengthens anything."""
        raise NotImplementedError

    def turn(self, drawn: Drawn) -> float:
        """Return the degrees that it adds to the sample's angle."""
        return 0.0

    def is_jagged(self) -> bool:
        """Return whether it takes the nearest pixel rather than a blend."""
        return False

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        (matrix, gain), (height, width) = self.matrix(sheet, drawn), sheet.shape
        sheet.moves.angle += self.turn(drawn)
        if matrix.tolist() != _IDENTITY:
            about_centre = translation(width / 2, height / 2) @ matrix @ translation(-width / 2, -height / 2)
            sheet.warp(about_centre, nearest=self.is_jagged(), gain=gain)
