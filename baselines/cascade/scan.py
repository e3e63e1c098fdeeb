"""Slide the window of all cascades over one pair of integral images. It accepts the windows that OpenCV does."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, TypeVar

import cv2
import numpy as np
from numpy import float32, int32, uint64

from baselines.cascade.haar import SIDE, integrate
from baselines.cascade.stages import Cascades, Stumps
from baselines.shared.arrays import Floats, Integers
from datagen.core.arrays import Grey
from datagen.core.compiled import compiled

_STRIP_ROWS = 96
_LANES = 32  # windows are taken in whole multiples of this, to fill the vector registers
_LONGEST_RUN = 1024
_DENSE_RATIO = 6  # while one window in this many survives, it is quicker to go on with all than to pick them out

_Strip = tuple[Integers, Floats, Integers]  # the integral images, the windows' normalisers, and each corner's offset
_Corners = tuple[uint64, uint64, uint64, uint64]
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


class Hits(NamedTuple):
    """The windows that passed every stage of a cascade, as parallel arrays."""

    cascade: Integers
    x: Integers  # of the window's top left corner
    y: Integers
    margin: Integers  # by which it passed the last stage, in 1024ths


def in_threads(function: Callable[[_Item], _Result], items: Iterable[_Item], threads: int) -> list[_Result]:
    """Return the function's result for each item, computed in so many threads."""
    if threads == 1:
        return list(map(function, items))
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(function, items))


def scan_scales(cascades: Cascades, image: Grey, scales: Sequence[float], threads: int = 1) -> list[Hits]:
    """Scan the pyramid of OpenCV's `detectMultiScale`. Each level's hits are in its own pixels."""

    def scan_level(scale: float) -> Hits:
        size = np.rint(np.array(image.shape[::-1], float32) / float32(scale)).astype(int).tolist()
        level = cv2.resize(image, size, interpolation=cv2.INTER_LINEAR_EXACT)
        return scan(cascades, level, step=1 if scale >= 2 else 2, threads=threads)

    return list(map(scan_level, scales))


def scan(cascades: Cascades, image: Grey, step: int = 2, threads: int = 1, every: int = 1) -> Hits:
    """Return the windows that pass a cascade. With `every`, look at only one window in so many."""

    def scan_strip(top: int) -> Integers:
        upright, tilted, norms = integrate(image[top : top + _STRIP_ROWS * step + SIDE - 1], step, step)
        if not norms.any():
            return np.empty((0, 4), int32)
        # Each phase of the step gets a plane, so that one corner of consecutive windows is consecutive in memory.
        rows, pitch = upright.shape[0] // step + 2 + _LANES * step // SIDE, upright.shape[1] // step + 1
        table, flat_norms = np.zeros((2, step, step, rows, pitch), int32), np.zeros((rows, pitch), float32)
        for y, x in np.ndindex(step, step):
            for plane, source in zip(table[:, y, x], (upright, tilted), strict=True):
                part = source[y::step, x::step]
                plane[: part.shape[0], : part.shape[1]] = part
        flat_norms[: norms.shape[0], : norms.shape[1]] = norms
        if every > 1:
            flat_norms.ravel()[np.arange(flat_norms.size) % every > 0] = 0
        plane, y, x = np.ogrid[:2, : SIDE + 1, : SIDE + 1]
        offsets = (((plane * step + y % step) * step + x % step) * rows + y // step) * pitch + x // step
        cascade, window, margin = _scan(
            (table.ravel(), flat_norms.ravel(), offsets.ravel().astype(uint64)),
            len(norms) * pitch,
            cascades.first_stages,
            cascades.first_stumps,
            cascades.stage_thresholds,
            cascades.stumps,
        ).T
        return np.column_stack([cascade, window % pitch * step, window // pitch * step + top, margin])

    tops = range(0, image.shape[0] - SIDE + 1, _STRIP_ROWS * step) if image.shape[1] >= SIDE else ()
    return Hits(*np.concatenate([np.empty((0, 4), int32), *in_threads(scan_strip, tops, threads)]).T)


@compiled
def _scan(
    strip: _Strip,
    windows: int,
    first_stages: Integers,
    first_stumps: Integers,
    stage_thresholds: Integers,
    stumps: Stumps,
) -> Integers:
    norms = strip[1]
    hits, found = np.empty((4 * _LONGEST_RUN, 3), int32), 0
    sums, survivors = np.empty(_LONGEST_RUN, int32), np.empty(_LONGEST_RUN, np.uint32)
    skips = np.zeros(len(first_stages), np.bool_)
    start = 0
    while start < windows:
        length = 0
        while length < _LONGEST_RUN and start + length < windows and norms[start + length :][:_LANES].any():
            length += _LANES
        if not length:
            start += _LANES
            skips[:] = False
            continue
        for cascade in range(len(first_stages) - 1):
            count = length
            for stage in range(first_stages[cascade], first_stages[cascade + 1]):
                first, end, threshold = first_stumps[stage], first_stumps[stage + 1], stage_thresholds[stage]
                dense = count * _DENSE_RATIO > length
                if dense:
                    _evaluate_run(strip, stumps, first, end, uint64(start), uint64(length), sums)
                else:
                    _evaluate_survivors(strip, stumps, first, end, uint64(start), survivors[:count], sums)
                kept = uint64(0)
                if stage == first_stages[cascade]:
                    # As in OpenCV, a window that fails the first stage takes the next one with it.
                    skip = skips[cascade]
                    for window in range(uint64(length)):
                        seen, passed = (norms[uint64(start) + window] > 0) & ~skip, sums[window] >= threshold
                        survivors[kept] = window
                        kept += uint64(seen & passed)
                        skip = seen & ~passed
                    skips[cascade] = skip
                else:
                    for number in range(uint64(count)):
                        survivor = survivors[number]
                        survivors[kept] = survivor
                        kept += uint64(sums[survivor] >= threshold)
                count = int(np.int64(kept))
                if not count:
                    break
            if found + count > len(hits):
                hits = np.concatenate((hits, hits))
            for survivor in survivors[:count]:
                hits[found, 0], hits[found, 1], hits[found, 2] = cascade, start + survivor, sums[survivor] - threshold
                found += 1
        start += length
    return hits[:found]


# Indexes are unsigned below, or numba's check for negative ones would stop the loops from being vectorised.


@compiled
def _rectangle(table: Integers, corners: _Corners, window: int) -> int32:
    a, b, c, d = corners
    return int32(table[a + window] - table[b + window] - table[c + window] + table[d + window])


@compiled
def _corner_offsets(offsets: Integers, corners: Integers, stump: int, first: int, start: uint64) -> _Corners:
    return (
        offsets[corners[stump, first]] + start,
        offsets[corners[stump, first + 1]] + start,
        offsets[corners[stump, first + 2]] + start,
        offsets[corners[stump, first + 3]] + start,
    )


@compiled
def _evaluate_run(
    strip: _Strip, stumps: Stumps, first: int, end: int, start: uint64, length: uint64, sums: Integers
) -> None:
    (table, norms, offsets), (corners, weights, stump_thresholds, leaf_values) = strip, stumps
    sums[:length] = 0
    for stump in range(first, end):
        whole, part = (
            _corner_offsets(offsets, corners, stump, 0, start),
            _corner_offsets(offsets, corners, stump, 4, start),
        )
        other = _corner_offsets(offsets, corners, stump, 8, start)
        weight, split, under, over = (
            weights[stump],
            stump_thresholds[stump],
            leaf_values[stump, 0],
            leaf_values[stump, 1],
        )
        diagonal = other[0] != other[3]
        for window in range(length):
            inner = _rectangle(table, part, window)
            if diagonal:
                inner = int32(inner + _rectangle(table, other, window))
            value = float32(int32(weight * inner - _rectangle(table, whole, window))) * norms[start + window]
            sums[window] += under if value < split else over


@compiled
def _evaluate_survivors(
    strip: _Strip, stumps: Stumps, first: int, end: int, start: uint64, survivors: Integers, sums: Integers
) -> None:
    (table, norms, offsets), (corners, weights, stump_thresholds, leaf_values) = strip, stumps
    for window in survivors:
        sums[window] = 0
    for stump in range(first, end):
        whole, part = (
            _corner_offsets(offsets, corners, stump, 0, start),
            _corner_offsets(offsets, corners, stump, 4, start),
        )
        weight, split = weights[stump], stump_thresholds[stump]
        diagonal = corners[stump, 8] != corners[stump, 11]
        for window in survivors:
            inner = _rectangle(table, part, window)
            if diagonal:
                inner = int32(inner + _rectangle(table, _corner_offsets(offsets, corners, stump, 8, start), window))
            value = float32(int32(weight * inner - _rectangle(table, whole, window))) * norms[start + window]
            sums[window] += leaf_values[stump, uint64(value >= split)]
