"""Turn a letter's image into features: fit it to a square, and apply two layers of sparse coding and max pooling."""

from dataclasses import dataclass
from functools import cache, cached_property

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from baselines.shared.arrays import Features, Ink, Integers
from baselines.shared.ink import letter_ink
from baselines.sparse.pursuit import Codes, Dictionary, max_pool, unit_rows
from baselines.sparse.settings import SIDE, SparseSettings
from datagen.core.arrays import Grey


@dataclass(frozen=True, eq=False)
class Layer:
    """Templates, one a row, and the min-max scaling that they had, which each signal gets too."""

    templates: Features
    low: Features
    span: Features

    @cached_property
    def _dictionary(self) -> Dictionary:
        return Dictionary(self.templates)

    def scale(self, signals: Features) -> Features:
        """Return the signals, scaled as the templates were."""
        return (signals - self.low) / self.span

    def encode(self, signals: Features, sparsity: int) -> Codes:
        """Return the sparse code of each signal."""
        return self._dictionary.encode(self.scale(signals), sparsity)


_FILLED = 28  # of the square's side, by the letter's longer side
_BLUR_SIGMA = 0.7


def to_square(image: Grey) -> Ink | None:
    """Return the ink, from 0 to 1, in the middle and in its own proportions. None if the image is blank."""
    ink = letter_ink(image, 1)
    if ink is None:
        return None
    scales = np.full(2, _FILLED / (max(ink.shape) - 2))
    sides = np.array(ink.shape[::-1])
    if scales[0] < 0.5:  # warping alone would skip over fine lines
        reduced = np.ceil(2 * scales * sides).astype(int)
        ink = cv2.resize(ink, reduced.tolist(), interpolation=cv2.INTER_AREA)
        scales, sides = scales * sides / reduced, reduced
    matrix = np.column_stack((np.diag(2 * scales), SIDE - 0.5 - scales * (sides - 1)))
    square = cv2.resize(cv2.warpAffine(ink, matrix, (2 * SIDE, 2 * SIDE)), (SIDE, SIDE), interpolation=cv2.INTER_AREA)
    square = cv2.GaussianBlur(square, (5, 5), _BLUR_SIGMA)
    return np.asarray(square / max(float(square.max()), 1e-6), np.float32)


def patches_of(square: Ink, settings: SparseSettings) -> Features:
    """Return the first layer's signals: each patch's pixels, row by row."""
    return square.ravel()[_patch_pixels(settings.patch)]


def windows_of(codes: Codes, first: Layer, settings: SparseSettings) -> Features:
    """Return the second layer's signals: the first layer's response to each window."""
    starts = np.arange(0, SIDE - settings.window + 1, settings.stride)
    return max_pool(codes, len(first.templates), starts, settings.window - settings.patch + 1)


def features_of(square: Ink, first: Layer, second: Layer, settings: SparseSettings) -> Features:
    """Return a letter's features.

    With one cell, they are the second layer pooled over the whole letter, as published. With more, they are both
    layers, pooled by cell.
    """
    lower = first.encode(patches_of(square, settings), settings.sparsity)
    upper = second.encode(windows_of(lower, first, settings), settings.sparsity)
    if settings.cells == 1:
        return _by_cell(upper, second, 1)
    return np.concatenate((_by_cell(lower, first, settings.cells), _by_cell(upper, second, settings.cells // 2)))


def _by_cell(codes: Codes, layer: Layer, cells: int) -> Features:
    """Pool over cells × cells squares that overlap, and even out the strong and the weak."""
    starts, side = _cells(round(len(codes.atoms) ** 0.5), cells)
    features: Features = unit_rows(np.sqrt(max_pool(codes, len(layer.templates), starts, side)).reshape(1, -1))[0]
    return features


@cache
def _cells(grid: int, cells: int) -> tuple[Integers, int]:
    side = -(-2 * grid // (cells + 1))
    return np.linspace(0, grid - side, cells).round().astype(int), side


@cache
def _patch_pixels(side: int) -> Integers:
    numbers = np.arange(SIDE * SIDE).reshape(SIDE, SIDE)
    return sliding_window_view(numbers, (side, side)).reshape(-1, side * side)
