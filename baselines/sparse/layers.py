"""The two layers of sparse coding and max pooling, which turn a square of ink into features."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from baselines.shared.arrays import Features, Ink, Integers
from baselines.sparse.pursuit import Codes, Dictionary, max_pool, unit_rows
from baselines.sparse.settings import SIDE, Settings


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
        return (signals - self.low) / self.span

    def encode(self, signals: Features, sparsity: int) -> Codes:
        return self._dictionary.encode(self.scale(signals), sparsity)


def patches_of(square: Ink, settings: Settings) -> Features:
    """Return the first layer's signals: each patch's pixels, row by row."""
    return square.ravel()[_patch_pixels(settings.patch)]


def windows_of(codes: Codes, first: Layer, settings: Settings) -> Features:
    """Return the second layer's signals: the first layer's response to each window."""
    starts = np.arange(0, SIDE - settings.window + 1, settings.stride)
    return max_pool(codes, len(first.templates), starts, settings.window - settings.patch + 1)


def features_of(square: Ink, first: Layer, second: Layer, settings: Settings) -> Features:
    """With one cell, the second layer pooled over the whole letter, as published. With more, both layers by cell."""
    lower = first.encode(patches_of(square, settings), settings.sparsity)
    upper = second.encode(windows_of(lower, first, settings), settings.sparsity)
    if settings.cells == 1:
        return _by_cell(upper, second, 1)
    return np.concatenate((_by_cell(lower, first, settings.cells), _by_cell(upper, second, settings.cells // 2)))


def _by_cell(codes: Codes, layer: Layer, cells: int) -> Features:
    """Pool over cells × cells squares that overlap, and even out the strong and the weak."""
    starts, side = _cells(round(len(codes.atoms) ** 0.5), cells)
    return unit_rows(np.sqrt(max_pool(codes, len(layer.templates), starts, side)).reshape(1, -1))[0]


@cache
def _cells(grid: int, cells: int) -> tuple[Integers, int]:
    side = -(-2 * grid // (cells + 1))
    return np.linspace(0, grid - side, cells).round().astype(int), side


@cache
def _patch_pixels(side: int) -> Integers:
    numbers = np.arange(SIDE * SIDE).reshape(SIDE, SIDE)
    return sliding_window_view(numbers, (side, side)).reshape(-1, side * side)
