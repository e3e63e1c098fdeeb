"""Draws the habits that a simulated writer of joined text keeps from line to line. Lengths are in ems."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

SHAPE_TERMS = 10  # of a letter's distortion: four linear and six quadratic
_SHAPES, _POOL = 256, 2**17


@cache
def _deviates() -> NDArray[np.float64]:
    """Return normal numbers from which writers' shapes are cut, since drawing them anew for each is slow."""
    return np.random.default_rng(0).standard_normal(_POOL + _SHAPES * SHAPE_TERMS)


@dataclass(frozen=True, eq=False)
class Habits:
    """One writer's pen, proportions, spacing and favourite shapes."""

    pen: float  # the width of a round pen, or of a broad one's thinnest line
    nib: tuple[float, float]  # from one corner of a broad pen's edge to the other
    slant: float  # how far the top of an upright leans to the right, for its height
    proportion: float  # width for height
    descent: float  # how far a sub-word steps down to the left, for its length
    tallness: float  # of uprights and tails, against the font's
    teeth: float  # their height, against the font's
    toothless: float  # the chance that seen is one plain stroke
    loops: float  # their size, against the font's; a small one fills with ink
    rounding: float  # the length over which corners are cut
    join: float  # added between joined letters
    gap: float  # added between sub-words
    space: float  # between words, against the line's own
    joined_dots: float  # the chance that two dots are a dash, and three a caret
    dot_drag: tuple[float, float]  # how the pen moves while it makes a dot
    dot_shift: tuple[float, float]  # sideways, and away from the letter
    wobble: float  # scales all that differs from one letter to the next
    drift: float  # of the baseline
    shapes: NDArray[np.float64]  # [letter body, term]: the writer's own way with each
    allographs: float  # the chance that a sub-word has handwriting's own shapes, and not the font's
    favourites: NDArray[np.float64]  # the first and second choice among each part's shapes, from 0 to 1
    flicks: bool  # whether a flick of the tail stands for the dots of a last noon, dad or qaf

    @classmethod
    def draw(cls, hand: str, rng: Generator, allographs: float) -> Self:
        """Return random habits for a kind of hand.

        `everyday` is quick, with a thin round pen. `scribe` is steadier and closer, with a cut reed.
        """
        quick = hand == "everyday"

        def either(everyday: tuple[float, float], scribe: tuple[float, float]) -> float:
            low, high = everyday if quick else scribe
            return low + (high - low) * rng.random()

        def one_of(*choices: tuple[float, int]) -> float:
            """Return one of some values, each given with its weight."""
            values = [value for value, weight in choices for _ in range(weight)]
            return values[int(len(values) * rng.random())]

        edge, angle = either((0, 0.012), (0.03, 0.085)), rng.uniform(0.6, 1.4)
        drag, way = either((0.035, 0.08), (0.02, 0.045)), rng.normal(0.6, 0.6)
        return cls(
            pen=either((0.035, 0.085), (0.04, 0.095)),
            nib=(edge * math.cos(angle), -edge * math.sin(angle)),
            slant=rng.normal(0.02, 0.17 if quick else 0.11),
            proportion=math.exp(rng.normal(0.05, 0.18) if quick else rng.normal(-0.15, 0.2)),
            descent=either((-0.03, 0.14), (-0.01, 0.12)),
            tallness=either((0.45, 1.25), (0.55, 1.3)),
            teeth=either((0.55, 1.3), (0.7, 1.2)),
            toothless=one_of((0, 5), (0.5, 2), (1, 3)) if quick else one_of((0, 1), (0.15, 1), (0.6, 1)),
            loops=either((0.35, 1.2), (0.45, 1.1)),
            rounding=either((0.02, 0.055), (0.012, 0.035)),
            join=either((-0.03, 0.09), (-0.04, 0.03)),
            gap=either((-0.04, 0.14), (-0.1, 0.04)),
            space=either((0.6, 1.9), (0.1, 1.0)),
            joined_dots=one_of((0, 2), (0.6, 2), (1, 6)) if quick else one_of((0, 5), (0.6, 3), (1, 2)),
            dot_drag=(drag * math.cos(way), drag * math.sin(way)),
            dot_shift=(rng.normal(-0.02, 0.04), either((0, 0.09), (0, 0.05))),
            wobble=either((0.7, 1.4), (0.4, 0.95)),
            drift=either((0.02, 0.12), (0.01, 0.06)),
            shapes=_deviates()[int(rng.random() * _POOL) :][: _SHAPES * SHAPE_TERMS].reshape(_SHAPES, -1),
            allographs=min(max(allographs + rng.uniform(-2, 2) * min(allographs, 1 - allographs), 0), 1),
            favourites=rng.random((_SHAPES, 2)),
            flicks=rng.random() < (0.15 if quick else 0.03),
        )
