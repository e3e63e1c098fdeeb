"""Batch orthogonal matching pursuit (Rubinstein, Zibulevsky and Elad, 2008), and max pooling of its codes."""

import math
from typing import NamedTuple

import numpy as np

from baselines.compiled import compiled
from datagen.sample import Pixels

_NOTHING_LEFT = 1e-5  # of the first correlation: what rounding leaves of a signal that is explained
_DEPENDENT = 1e-5  # the squared distance of an atom from the span of those already chosen
_MAGNITUDE = 0x7FFFFFFF


class Codes(NamedTuple):
    """For each signal, the numbers of its atoms and their coefficients. Places not needed hold 0 in both."""

    atoms: Pixels
    coefficients: Pixels


class Dictionary:
    def __init__(self, templates: Pixels) -> None:
        """Take each row, at unit length, as an atom."""
        atoms = unit_rows(templates)
        self._columns = np.ascontiguousarray(atoms.T)
        self._gram = atoms @ atoms.T

    def encode(self, signals: Pixels, sparsity: int) -> Codes:
        """Explain each row by at most `sparsity` atoms."""
        return Codes(*_pursue(signals.astype(np.float32, copy=False) @ self._columns, self._gram, sparsity))


def unit_rows(rows: Pixels) -> Pixels:
    return (rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-12)).astype(np.float32, copy=False)


def max_pool(codes: Codes, atoms: int, starts: Pixels, side: int) -> Pixels:
    """Return each atom's largest coefficient, or 0, in each window on a square grid of codes, as [window, atom].

    A window is `side` codes square, and there is one for each row and each column in `starts`.
    """
    grid = math.isqrt(len(codes.atoms))
    if starts.max() + side > grid:
        raise ValueError("a window leaves the grid")
    return _pool(codes.atoms, codes.coefficients, grid, atoms, starts, side)


@compiled
def _pursue(correlations: Pixels, gram: Pixels, sparsity: int) -> tuple[Pixels, Pixels]:
    count, size = correlations.shape
    atoms, coefficients = np.zeros((count, sparsity), np.int32), np.zeros((count, sparsity), np.float32)
    lower, solved = np.zeros((sparsity, sparsity)), np.zeros(sparsity)  # the Cholesky factor of the chosen atoms
    left = np.empty(size, np.float32)  # each atom's correlation with the residual
    # Without its sign bit a float sorts as an integer, and only a search among integers is vectorised.
    bits = left.view(np.int32)
    for signal in range(count):
        for step in range(sparsity):
            for atom in range(size):
                left[atom] = correlations[signal, atom]
            for earlier in range(step):
                chosen, coefficient = atoms[signal, earlier], coefficients[signal, earlier]
                for atom in range(size):
                    left[atom] -= coefficient * gram[chosen, atom]
            top, best = np.int32(0), np.int32(size)
            for atom in range(size):
                top = max(top, np.int32(bits[atom] & _MAGNITUDE))
            if not top:
                break
            for atom in range(size):
                best = min(best, np.int32(atom) if np.int32(bits[atom] & _MAGNITUDE) == top else np.int32(size))
            if step and abs(left[best]) <= _NOTHING_LEFT * abs(solved[0]):
                break

            apart, ahead = np.float64(gram[best, best]), np.float64(correlations[signal, best])
            for row in range(step):
                value = np.float64(gram[atoms[signal, row], best])
                for column in range(row):
                    value -= lower[row, column] * lower[step, column]
                lower[step, row] = value / lower[row, row]
                apart -= lower[step, row] ** 2
                ahead -= lower[step, row] * solved[row]
            if not apart > _DEPENDENT:
                break
            atoms[signal, step], lower[step, step] = best, math.sqrt(apart)
            solved[step] = ahead / lower[step, step]
            for row in range(step, -1, -1):
                value = solved[row]
                for column in range(row + 1, step + 1):
                    value -= lower[column, row] * coefficients[signal, column]
                coefficients[signal, row] = value / lower[row, row]
    return atoms, coefficients


@compiled
def _pool(atoms: Pixels, coefficients: Pixels, grid: int, size: int, starts: Pixels, side: int) -> Pixels:
    pooled = np.zeros((len(starts) ** 2, size), np.float32)
    for window in range(len(pooled)):
        top, left = starts[window // len(starts)], starts[window % len(starts)]
        for y in range(top, top + side):
            for code in range(y * grid + left, y * grid + left + side):
                for step in range(atoms.shape[1]):
                    atom = atoms[code, step]
                    pooled[window, atom] = max(pooled[window, atom], coefficients[code, step])
    return pooled
