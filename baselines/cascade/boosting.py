"""One stage of a cascade: Gentle AdaBoost on stumps, to a hit rate."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import cv2
import numpy as np
from numpy import float32, int32, uint64

from baselines.cascade.haar import POINTS, SIDE, corners_of, integrate, random_features
from baselines.cascade.stages import VOTE, Stage
from baselines.compiled import compiled
from datagen.sample import Pixels

_FEATURES = 1536  # drawn afresh for each stage
_BLOCK = 64  # features whose histograms fit in the processor's first cache together
_BINS = 64
_FALSE_ALARM_RATE = 0.4
_MOST_STUMPS = 100
_TRIMMED_WEIGHT = 0.03


class Windows(NamedTuple):
    """Windows as columns of their integral images, so that a feature is a sum of whole rows."""

    table: Pixels
    norms: Pixels

    @classmethod
    def of(cls, patches: Pixels) -> Self:
        upright, tilted, norms = integrate(patches.reshape(-1, SIDE), 1, SIDE)
        table = np.empty((2, POINTS // 2, len(patches)), int32)
        for plane, source in zip(table, (upright, tilted), strict=True):
            rows = np.lib.stride_tricks.sliding_window_view(source.ravel(), POINTS // 2)[:: SIDE * (SIDE + 1)]
            cv2.transpose(np.ascontiguousarray(rows), plane)
        return cls(table.reshape(POINTS, -1), norms.ravel())

    def values(self, features: Pixels) -> Pixels:
        """Return [feature, window]."""
        return _values(self.table, self.norms, corners_of(features), features[:, 1].astype(int32))

    def passing(self, stages: Sequence[Stage]) -> Pixels:
        passed = self.norms > 0
        for features, splits, votes, mark in stages:
            passed &= np.where(self.values(features) < splits[:, None], votes[:, :1], votes[:, 1:]).sum(axis=0) >= mark
        return passed


def train_stage(positives: Pixels, negatives: Pixels, hit_rate: float, rng: np.random.Generator) -> Stage:
    """Add stumps until the stage rejects enough of the negative patches while it passes `hit_rate` of the positive."""
    # The pass mark is set on positives that the stumps have not seen: on those that they have, it would be too high.
    spare, positives = np.split(rng.permutation(positives), [len(positives) * 2 // 5])
    judges = Windows.of(spare if len(spare) else positives)
    windows, count = Windows.of(np.concatenate([positives, negatives])), len(positives)
    features = random_features(_FEATURES, rng)
    blocks = [_quantise(windows.values(block), count) for block in np.split(features, _FEATURES // _BLOCK)]
    codes, edges = np.stack([codes for codes, _ in blocks]), np.concatenate([edges for _, edges in blocks])

    signs = np.where(np.arange(len(windows.norms)) < count, 1.0, -1.0)
    weights = np.where(signs > 0, 1 / count, 1 / len(negatives))
    sums, judged = np.zeros(len(signs), int), np.zeros(len(judges.norms), int)
    chosen, splits, votes = [], [], []
    for _ in range(_MOST_STUMPS):
        weights /= weights.sum()
        rising = np.sort(weights)
        heavy = np.flatnonzero(weights >= rising[np.searchsorted(rising.cumsum(), _TRIMMED_WEIGHT)])
        feature, edge = _best_stump(codes, heavy, weights.astype(float32), count)
        sides, judges_sides = (
            (each.values(features[[feature]])[0] >= edges[feature, edge]).astype(int) for each in (windows, judges)
        )
        means = np.bincount(sides, weights * signs, 2) / (np.bincount(sides, weights, 2) + 1e-9)
        vote = np.rint(means * VOTE).astype(int32)
        chosen.append(feature)
        splits.append(edges[feature, edge])
        votes.append(vote)
        sums += vote[sides]
        judged += vote[judges_sides]
        weights *= np.exp(-signs * vote[sides] / VOTE)
        mark = int(np.quantile(judged, 1 - hit_rate, method="lower"))
        if np.mean(sums[count:] >= mark) <= _FALSE_ALARM_RATE:
            break
    return Stage(features[chosen], np.array(splits, float32), np.array(votes), mark)


def _quantise(values: Pixels, positives: int) -> tuple[Pixels, Pixels]:
    """Cut the positives' range into bins. Return each value's bin, as [window, feature], and the bins' upper edges."""
    low, high = values[:, :positives].min(axis=1, keepdims=True), values[:, :positives].max(axis=1, keepdims=True)
    width = (high - low + float32(1e-6)) / (_BINS - 2)
    values -= low - width
    values /= width
    codes = np.clip(values, 0, _BINS - 1, out=values).astype(np.uint8)
    return cv2.transpose(codes), low + width * np.arange(_BINS, dtype=float32)


@compiled
def _values(table: Pixels, norms: Pixels, corners: Pixels, weights: Pixels) -> Pixels:
    values = np.empty((len(corners), len(norms)), float32)
    sums = np.empty((3, len(norms)), int32)
    for feature in range(len(corners)):
        for part in range(3):
            a, b, c, d = corners[feature, 4 * part : 4 * part + 4]
            for window in range(len(norms)):
                sums[part, window] = table[a, window] - table[b, window] - table[c, window] + table[d, window]
        weight = weights[feature]
        for window in range(len(norms)):
            total = int32(weight * (sums[1, window] + sums[2, window]) - sums[0, window])
            values[feature, window] = float32(total) * norms[window]
    return values


@compiled
def _best_stump(codes: Pixels, heavy: Pixels, weights: Pixels, positives: int) -> tuple[int, int]:
    """Return the feature and the last bin under the split that leave the least weighted squared error."""
    best, best_feature, best_edge = -1.0, 0, 0
    histograms = np.empty((2, _BLOCK, _BINS), float32)
    for block in range(len(codes)):
        histograms[:] = 0
        for window in heavy:
            side, weight = uint64(window >= positives), weights[window]
            for feature in range(_BLOCK):
                histograms[side, feature, codes[block, uint64(window), feature]] += weight
        all_yes, all_no = histograms[0, 0].sum(), histograms[1, 0].sum()
        for feature in range(_BLOCK):
            yes = no = 0.0
            for edge in range(_BINS - 1):
                yes += histograms[0, feature, edge]
                no += histograms[1, feature, edge]
                gain = (yes - no) ** 2 / (yes + no + 1e-4)
                gain += (all_yes - yes - all_no + no) ** 2 / (all_yes - yes + all_no - no + 1e-4)
                if gain > best:
                    best, best_feature, best_edge = gain, block * _BLOCK + feature, edge
    return best_feature, best_edge
