"""Train one stage of a cascade to a hit rate, by Gentle AdaBoost on stumps."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import cv2
import numpy as np
from numpy import float32, int32, uint64

from baselines.cascade.haar import POINTS, SIDE, HaarFeatures, corners_of, integrate, random_features
from baselines.cascade.stages import LEAF_SCALE, Stage
from baselines.shared.arrays import Features, Flags, Floats, Integers, Symbols
from datagen.core.arrays import Grey
from datagen.core.compiled import compiled

_FEATURES = 1536  # drawn afresh for each stage
_BLOCK = 64  # features whose histograms fit in the processor's first cache together
_BINS = 64
_FALSE_ALARM_RATE = 0.4
_MAX_STUMPS = 100
_TRIMMED_WEIGHT = 0.03


class Windows(NamedTuple):
    """Windows as columns of their integral images, so that a feature is a sum of whole rows."""

    table: Integers
    norms: Floats

    @classmethod
    def of(cls, patches: Grey) -> Self:
        """Compute the integral images of square patches."""
        upright, tilted, norms = integrate(patches.reshape(-1, SIDE), 1, SIDE)
        table = np.empty((2, POINTS // 2, len(patches)), int32)
        for plane, source in zip(table, (upright, tilted), strict=True):
            rows = np.lib.stride_tricks.sliding_window_view(source.ravel(), POINTS // 2)[:: SIDE * (SIDE + 1)]
            cv2.transpose(np.ascontiguousarray(rows), plane)
        return cls(table.reshape(POINTS, -1), norms.ravel())

    def values(self, features: HaarFeatures) -> Features:
        """Return the value of each [feature, window]."""
        return _values(self.table, self.norms, corners_of(features), features[:, 1].astype(int32))

    def passing(self, stages: Sequence[Stage]) -> Flags:
        """Return for each window whether it passes all the stages."""
        passed = self.norms > 0
        for features, stump_thresholds, leaf_values, threshold in stages:
            passed &= (
                np.where(self.values(features) < stump_thresholds[:, None], leaf_values[:, :1], leaf_values[:, 1:]).sum(
                    axis=0
                )
                >= threshold
            )
        return passed


def train_stage(positives: Grey, negatives: Grey, hit_rate: float, rng: np.random.Generator) -> Stage:
    """Add stumps until the stage rejects enough of the negative patches while it passes `hit_rate` of the positive."""
    # The stage's threshold is set on held-out positives: on those that the stumps have seen, it would be too high.
    held_out, positives = np.split(rng.permutation(positives), [len(positives) * 2 // 5])
    validation = Windows.of(held_out if len(held_out) else positives)
    windows, count = Windows.of(np.concatenate([positives, negatives])), len(positives)
    features = random_features(_FEATURES, rng)
    blocks = [_quantise(windows.values(block), count) for block in np.split(features, _FEATURES // _BLOCK)]
    codes, edges = np.stack([codes for codes, _ in blocks]), np.concatenate([edges for _, edges in blocks])

    targets = np.where(np.arange(len(windows.norms)) < count, 1.0, -1.0)
    weights = np.where(targets > 0, 1 / count, 1 / len(negatives))
    sums, validation_sums = np.zeros(len(targets), int), np.zeros(len(validation.norms), int)
    chosen, stump_thresholds, leaf_values = [], [], []
    for _ in range(_MAX_STUMPS):
        weights /= weights.sum()
        sorted_weights = np.sort(weights)
        untrimmed = np.flatnonzero(weights >= sorted_weights[np.searchsorted(sorted_weights.cumsum(), _TRIMMED_WEIGHT)])
        feature, edge = _best_stump(codes, untrimmed, weights.astype(float32), count)
        sides, validation_sides = (
            (each.values(features[[feature]])[0] >= edges[feature, edge]).astype(int) for each in (windows, validation)
        )
        means = np.bincount(sides, weights * targets, 2) / (np.bincount(sides, weights, 2) + 1e-9)
        leaves = np.rint(means * LEAF_SCALE).astype(int32)
        chosen.append(feature)
        stump_thresholds.append(edges[feature, edge])
        leaf_values.append(leaves)
        sums += leaves[sides]
        validation_sums += leaves[validation_sides]
        weights *= np.exp(-targets * leaves[sides] / LEAF_SCALE)
        threshold = int(np.quantile(validation_sums, 1 - hit_rate, method="lower"))
        if np.mean(sums[count:] >= threshold) <= _FALSE_ALARM_RATE:
            break
    return Stage(features[chosen], np.array(stump_thresholds, float32), np.array(leaf_values), threshold)


def _quantise(values: Features, positives: int) -> tuple[Symbols, Floats]:
    """Cut the positives' range into bins. Return each value's bin, as [window, feature], and the bins' upper edges."""
    low, high = values[:, :positives].min(axis=1, keepdims=True), values[:, :positives].max(axis=1, keepdims=True)
    width = (high - low + float32(1e-6)) / (_BINS - 2)
    values -= low - width
    values /= width
    codes = np.clip(values, 0, _BINS - 1, out=values).astype(np.uint8)
    return cv2.transpose(codes), low + width * np.arange(_BINS, dtype=float32)


@compiled
def _values(table: Integers, norms: Floats, corners: Integers, weights: Integers) -> Features:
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
def _best_stump(codes: Symbols, untrimmed: Integers, weights: Floats, positives: int) -> tuple[int, int]:
    """Return the feature and the last bin under the split that leave the least weighted squared error."""
    best, best_feature, best_edge = -1.0, 0, 0
    histograms = np.empty((2, _BLOCK, _BINS), float32)
    for block in range(len(codes)):
        histograms[:] = 0
        for window in untrimmed:
            side, weight = uint64(window >= positives), weights[window]
            for feature in range(_BLOCK):
                histograms[side, feature, codes[block, uint64(window), feature]] += weight
        all_positive, all_negative = histograms[0, 0].sum(), histograms[1, 0].sum()
        for feature in range(_BLOCK):
            positive = negative = 0.0
            for edge in range(_BINS - 1):
                positive += histograms[0, feature, edge]
                negative += histograms[1, feature, edge]
                gain = (positive - negative) ** 2 / (positive + negative + 1e-4)
                gain += (all_positive - positive - all_negative + negative) ** 2 / (
                    all_positive - positive + all_negative - negative + 1e-4
                )
                if gain > best:
                    best, best_feature, best_edge = gain, block * _BLOCK + feature, edge
    return best_feature, best_edge
