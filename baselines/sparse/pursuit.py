"""Find sparse codes by batch orthogonal matching pursuit (Rubinstein, Zibulevsky and Elad, 2008), and pool them."""

import math
from typing import NamedTuple

import numpy as np

from baselines.shared.arrays import Features, Floats, Integers
from datagen.core.compiled import compiled

_RESIDUAL_TOLERANCE = 1e-5  # of the first correlation: what rounding leaves of a signal that is explained
_DEPENDENCE_TOLERANCE = 1e-5  # the squared distance of an atom from the span of those already chosen
_MAGNITUDE = 0x7FFFFFFF


class Codes(NamedTuple):
    """For each signal, the numbers of its atoms and their coefficients. Places not needed hold 0 in both."""

    atoms: Integers
    coefficients: Floats


class Dictionary:
    """The atoms that signals are coded with, and their Gram matrix."""

    def __init__(self, templates: Features) -> None:
        """Take each row, at unit length, as an atom."""
        atoms = unit_rows(templates)
        self._columns = np.ascontiguousarray(atoms.T)
        self._gram = atoms @ atoms.T

    def encode(self, signals: Features, sparsity: int) -> Codes:
        """Explain each row by at most `sparsity` atoms."""
        return Codes(*_batch_omp(signals.astype(np.float32, copy=False) @ self._columns, self._gram, sparsity))


def unit_rows(rows: Features) -> Features:
    """Return the rows scaled to length 1."""
    scaled: Features = (rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-12)).astype(
        np.float32, copy=False
    )
    return scaled


def max_pool(codes: Codes, atoms: int, starts: Integers, side: int) -> Features:
    """Return each atom's largest coefficient, or 0, in each window on a square grid of codes, as [window, atom].

    A window is `side` codes square, and there is one for each row and each column in `starts`.
    """
    grid = math.isqrt(len(codes.atoms))
    if starts.max() + side > grid:
        raise ValueError("a window leaves the grid")
    return _pool(codes.atoms, codes.coefficients, grid, atoms, starts, side)


@compiled
def _batch_omp(correlations: Floats, gram: Floats, sparsity: int) -> tuple[Integers, Floats]:
    count, size = correlations.shape
    atoms, coefficients = np.zeros((count, sparsity), np.int32), np.zeros((count, sparsity), np.float32)
    cholesky, solved = np.zeros((sparsity, sparsity)), np.zeros(sparsity)  # of the chosen atoms
    residual_correlations = np.empty(size, np.float32)
    # Without its sign bit a float sorts as an integer, and only a search among integers is vectorised.
    bits = residual_correlations.view(np.int32)
    for signal in range(count):
        for step in range(sparsity):
            for atom in range(size):
                residual_correlations[atom] = correlations[signal, atom]
            for earlier in range(step):
                chosen, coefficient = atoms[signal, earlier], coefficients[signal, earlier]
                for atom in range(size):
                    residual_correlations[atom] -= coefficient * gram[chosen, atom]
            top, best = np.int32(0), np.int32(size)
            for atom in range(size):
                top = max(top, np.int32(bits[atom] & _MAGNITUDE))
            if not top:
                break
            for atom in range(size):
                best = min(best, np.int32(atom) if np.int32(bits[atom] & _MAGNITUDE) == top else np.int32(size))
            if step and abs(residual_correlations[best]) <= _RESIDUAL_TOLERANCE * abs(solved[0]):
                break

            pivot, projection = np.float64(gram[best, best]), np.float64(correlations[signal, best])
            for row in range(step):
                value = np.float64(gram[atoms[signal, row], best])
                for column in range(row):
                    value -= cholesky[row, column] * cholesky[step, column]
                cholesky[step, row] = value / cholesky[row, row]
                pivot -= cholesky[step, row] ** 2
                projection -= cholesky[step, row] * solved[row]
            if not pivot > _DEPENDENCE_TOLERANCE:
                break
            atoms[signal, step], cholesky[step, step] = best, math.sqrt(pivot)
            solved[step] = projection / cholesky[step, step]
            for row in range(step, -1, -1):
                value = solved[row]
                for column in range(row + 1, step + 1):
                    value -= cholesky[column, row] * coefficients[signal, column]
                coefficients[signal, row] = value / cholesky[row, row]
    return atoms, coefficients


@compiled
def _pool(atoms: Integers, coefficients: Floats, grid: int, size: int, starts: Integers, side: int) -> Features:
    pooled = np.zeros((len(starts) ** 2, size), np.float32)
    for window in range(len(pooled)):
        top, left = starts[window // len(starts)], starts[window % len(starts)]
        for y in range(top, top + side):
            for code in range(y * grid + left, y * grid + left + side):
                for step in range(atoms.shape[1]):
                    atom = atoms[code, step]
                    pooled[window, atom] = max(pooled[window, atom], coefficients[code, step])
    return pooled
