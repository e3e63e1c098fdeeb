"""Measures contrast as WCAG 2 defines it, and tracks how much of it a sheet's text can still lose.

A colour is judged by a grey level that errs against it: `least_level` where it is the lighter of
two, and `most_level` where it is the darker. Both bounds also hold for mixtures of colours, so
veiling, shading and resampling can be worked out on single numbers.
"""

import math
from collections.abc import Iterable

import cv2
import numpy as np
from numpy.typing import NDArray

from datagen.core.arrays import Colour, Picture

USUAL_CONTRAST = 4.5  # WCAG's level AA for body text

_WEIGHTS = _RED, _GREEN, _BLUE = (0.2126, 0.7152, 0.0722)
_LEVELS = np.arange(256)
_LIGHT = np.where(_LEVELS <= 10, _LEVELS / 255 / 12.92, ((_LEVELS / 255 + 0.055) / 1.055) ** 2.4)
_LIGHT_OF = _LIGHT.tolist()
_FLARE = 0.05
_ROUNDING = 1.5  # levels that 8-bit blending may lose
_STEPS = np.linspace(0, 1, 65)[:, None]


def least_level(colour: Colour) -> float:
    """Return a grey level that is no lighter than the colour."""
    red, green, blue = rgb(colour)
    return _RED * red + _GREEN * green + _BLUE * blue


def most_level(colour: Colour) -> float:
    """Return the grey level that is as light as the colour."""
    red, green, blue = rgb(colour)
    return _level(_RED * _LIGHT_OF[red] + _GREEN * _LIGHT_OF[green] + _BLUE * _LIGHT_OF[blue])


def darkest_level(picture: Picture) -> float:
    """Return the lowest `least_level` among an RGB picture's pixels."""
    return float(cv2.transform(picture, np.array([_WEIGHTS])).min())


def lightest_level(picture: Picture) -> float:
    """Return the highest `most_level` among an RGB picture's pixels."""
    return _level(float(cv2.transform(cv2.LUT(picture, _LIGHT.astype(np.float32)), np.array([_WEIGHTS])).max()))


def ratios(colours: NDArray[np.float64], others: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the contrast of each pair of colours, whose last axis is red, green and blue."""
    first, second = (_light(each) @ _WEIGHTS + _FLARE for each in (colours, others))
    return np.maximum(first / second, second / first)


def is_light(colour: Colour) -> bool:
    """Return whether the colour is at least as light as middle grey."""
    return most_level(colour) >= 128


def mixed(colour: Colour, other: Colour, share: float) -> Colour:
    """Return the colour with this share of another in it."""
    return tuple(round(own + (far - own) * share) for own, far in zip(colour, other, strict=True))


def darkened(colour: Colour, against: Colour, contrast: float) -> Colour:
    """Return the colour, darkened until it has this contrast with a light one, or is black."""
    wanted = _level((_LIGHT_OF[int(least_level(against) + 1e-6)] + _FLARE) / contrast - _FLARE)
    while (level := most_level(colour)) > wanted:
        colour = tuple(int(each * min(wanted / level, 0.98)) for each in colour)
    return colour


def lightened(colour: Colour, against: Colour, contrast: float) -> Colour:
    """Return the colour, lightened until it has this contrast with a dark one, or is white."""
    wanted, level = (
        _level((_LIGHT_OF[math.ceil(most_level(against) - 1e-6)] + _FLARE) * contrast - _FLARE),
        least_level(colour),
    )
    if level >= wanted - 1e-6:
        return colour
    return mixed(colour, (255,) * len(colour), min((wanted + 0.5 - level) / (255 - level), 1))


def legible(colour: Colour, darkest: float, lightest: float, contrast: float) -> tuple[Colour, Colour]:
    """Return the colour, changed until it has this contrast with a ground between two levels, and the worse level."""
    dark, light = (int(darkest),) * len(colour), (math.ceil(lightest - 1e-6),) * len(colour)
    if (_LIGHT_OF[dark[0]] + _FLARE) * (_LIGHT_OF[light[0]] + _FLARE) >= _FLARE * (1 + _FLARE):  # black beats white
        return darkened(colour, dark, contrast), dark
    return lightened(colour, light, contrast), light


class Contrast:
    """The worst pairs of ink and ground on a sheet, and the `least` ratio that each must keep.

    Whatever tints the ground or lights the sheet asks `spend` how strong it may be.
    """

    def __init__(self, least: float, pairs: Iterable[tuple[Colour, Colour]]) -> None:
        self.least = least
        # Rows of the lighter level, the darker level, and whether the ink is the lighter.
        self._rows: list[list[float]] = []
        self.add(pairs)

    def add(self, pairs: Iterable[tuple[Colour, Colour]]) -> None:
        """Take in more pairs of ink and ground that must keep the contrast."""
        for ink, ground in pairs:
            lighter, darker = sorted((ink, ground), key=most_level, reverse=True)
            self._rows.append([least_level(lighter), most_level(darker), lighter is ink])

    @property
    def ink_is_light(self) -> bool:
        """Return whether the sheet's own ink is lighter than its paper."""
        return bool(self._rows[0][2])

    @property
    def divide(self) -> float:
        """Return the level nearest to middle grey that clearly parts the sheet's own ink from its paper."""
        lighter, darker, _ = self._rows[0]
        return (max if self.ink_is_light else min)(128, (lighter + darker) / 2)

    def spend(self, colour: Colour, strength: float, *, over_ink: bool = False, headroom: float = 1.0) -> float:
        """Return the share, up to `strength`, of a colour that may be mixed into the ground, or into all."""
        return self._mix(least_level(colour), most_level(colour), strength, over_ink, headroom)

    def spend_on_picture(self, picture: Picture, strength: float, headroom: float) -> float:
        """Return the share, up to `strength`, of an RGB picture that may be mixed into the ground."""
        level = lightest_level(picture) if self.ink_is_light else darkest_level(picture)
        return self._mix(level, level, strength, False, headroom)

    def _mix(self, least: float, most: float, strength: float, over_ink: bool, headroom: float) -> float:
        lighter, darker, light_ink = np.array(self._rows, np.float64).T
        shares = _STEPS * strength
        # The colour covers only part of the sheet, so it counts where it harms and never where it helps.
        lighter = lighter + np.minimum(least - lighter, 0) * shares * (over_ink or 1 - light_ink)
        darker = darker + np.maximum(most - darker, 0) * shares * (over_ink or light_ink)
        left = (_light(lighter - _ROUNDING) + _FLARE) / (_light(darker + _ROUNDING) + _FLARE)
        holds = ((left >= self.least * headroom) | (left == left[0])).all(axis=1)
        step = int(holds.sum()) - 1
        self._rows = np.stack([lighter[step], darker[step], light_ink], axis=1).tolist()
        return float(shares[step, 0])


def rgb(colour: Colour) -> Colour:
    """Return a grey or RGB colour as RGB."""
    return colour * 3 if len(colour) == 1 else colour


def _light(levels: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.interp(levels, _LEVELS, _LIGHT)


def _level(light: float) -> float:
    light = min(max(light, 0), 1)
    return 255 * (12.92 * light if light <= 0.0031308 else 1.055 * light ** (1 / 2.4) - 0.055)
