"""Simulates a writer of single letters, who has steady habits but never writes one alike twice. Lengths are in ems."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.random import Generator

from datagen.core.arrays import Matrix, Points
from datagen.rendering.hand.letter import LetterStrokes
from datagen.rendering.hand.strokes import bend, resample, smooth

_STEP = 0.03  # between the points of a stroke
_DOT_STYLES = {"apart": 0.4, "dash": 0.2, "joined": 0.4}
# The middle of each dot in a group, from right to left, in units of the writer's spacing.
_GROUPS = {1: [(0, 0)], 2: [(0.5, 0), (-0.5, 0)], 3: [(0.5, 0.3), (-0.5, 0.3), (0, -0.55)]}
_DOT_OFFSETS = np.array([(0, 0), (0, 0.04), (0, 0.08), (0.06, 0), (-0.06, 0), (0, 0.12), (0, -0.06), (0, 0.16)])


@dataclass(frozen=True)
class LetterWriter:
    """One writer's slant, proportions, pen and way with dots."""

    slant: float  # how far the top of an upright leans to the right, for its height
    tilt: float  # of the baseline, in radians
    proportion: float  # width for height
    wobble: float
    rounding: float  # the length over which corners are cut
    pen: float
    dot_style: str  # `dash` draws two dots as one stroke, and `joined` also three, as a caret
    dot_spacing: float
    dot_shift: tuple[float, float]
    dot_drag: float  # how far the pen moves while making a dot

    @classmethod
    def draw(cls, rng: Generator) -> Self:
        """Return a writer with random habits."""
        pen = rng.uniform(0.04, 0.085)
        return cls(
            slant=rng.normal(0.03, 0.14),
            tilt=rng.normal(0, 0.06),
            proportion=math.exp(rng.normal(0, 0.15)),
            wobble=rng.uniform(0.5, 1.3),
            rounding=rng.uniform(0.012, 0.04),
            pen=pen,
            dot_style=str(rng.choice(list(_DOT_STYLES), p=list(_DOT_STYLES.values()))),
            dot_spacing=pen + rng.uniform(0.11, 0.18),
            dot_shift=(rng.normal(0, 0.04), rng.uniform(0, 0.08)),
            dot_drag=rng.uniform(0.02, 0.06),
        )

    def write(self, letter: LetterStrokes, dots: int, above: bool, habit: Generator, chance: Generator) -> list[Points]:
        """Return the letter's strokes. `habit` must start alike whenever this writer writes this body."""
        strokes = [smooth(resample(stroke, _STEP / 3), self.rounding / (_STEP / 3)) for stroke in letter.strokes]
        middle = [] if letter.dots is None else [letter.dots[None]]
        points = np.concatenate(strokes + middle)
        points = bend(points, habit, 1.0, 0.05)
        points = bend(points, chance, 0.9, 0.03 * self.wobble)
        points = bend(points, chance, 0.25, 0.005 * self.wobble)
        parts = np.split(points, np.cumsum([len(stroke) for stroke in strokes]))
        strokes = parts[:-1]
        if middle:
            strokes += self._dots(parts[-1][0], dots, above, np.concatenate(strokes), chance)
        matrix = self._affine(chance)
        return [resample(stroke @ matrix.T, _STEP) for stroke in strokes]

    def _affine(self, chance: Generator) -> Matrix:
        slant, tilt, proportion, size = chance.normal(0, (0.05, 0.04, 0.06, 0.06))
        cos, sin = math.cos(self.tilt + tilt), math.sin(self.tilt + tilt)
        widen = math.sqrt(self.proportion * math.exp(proportion))
        lean = np.array([[widen, -(self.slant + slant) / widen], [0, 1 / widen]])
        matrix: Matrix = math.exp(size) * np.array([[cos, -sin], [sin, cos]]) @ lean
        return matrix

    def _dots(self, middle: Points, number: int, above: bool, body: Points, chance: Generator) -> list[Points]:
        away = np.array([0, -1 if above else 1])
        places = np.array(_GROUPS[number]) * self.dot_spacing + chance.normal(0, 0.012, (number, 2))
        places += middle + (self.dot_shift[0], 0) + away * self.dot_shift[1] + chance.normal(0, 0.025, 2)
        # Of the nearest few places, take the first that is clear of the body, or else the clearest.
        shifts = _DOT_OFFSETS * (1, away[1])
        gaps = np.linalg.norm((places + shifts[:, None])[:, :, None] - body, axis=3).min(axis=(1, 2))
        places += shifts[np.minimum(gaps, self.pen + 0.07).argmax()]
        drag = self.dot_drag * np.array([[0.4, -0.3], [-0.4, 0.3]])
        if number == 3 and self.dot_style == "joined":
            return [places[[0, 2, 1]]]
        if number > 1 and self.dot_style != "apart":
            return [places[:2], *(place + drag for place in places[2:])]
        return [place + drag for place in places]
