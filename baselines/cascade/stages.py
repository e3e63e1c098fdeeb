"""Hold trained cascades as flat arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from baselines.cascade.haar import HaarFeatures, corners_of, fit_window
from baselines.shared.arrays import Integers, Labels, Weights

# Leaf values are whole 1024ths, so that their sum is exact here and in OpenCV, in any order.
LEAF_SCALE = 1024

Stumps = tuple[Integers, Integers, Weights, Integers]


class Stage(NamedTuple):
    """One stage of a cascade: its decision stumps, and the threshold that their sum must reach."""

    features: HaarFeatures  # one for each stump
    stump_thresholds: Weights
    leaf_values: Integers  # [stump, 2]: for a value under the stump's threshold, and for any other
    threshold: int


@dataclass(frozen=True, eq=False)
class Cascades:
    """The stages and stumps of all cascades, end to end."""

    labels: Labels
    first_stages: Integers  # of each cascade, and one past the last
    first_stumps: Integers  # of each stage, likewise
    stage_thresholds: Integers
    features: HaarFeatures
    stump_thresholds: Weights
    leaf_values: Integers

    @classmethod
    def of(cls, cascades: Mapping[str, Sequence[Stage]]) -> Self:
        """Flatten each label's stages into arrays."""
        stages = [stage for cascade in cascades.values() for stage in cascade]
        return cls(
            np.array(list(cascades)),
            np.cumsum([0, *map(len, cascades.values())]),
            np.cumsum([0, *(len(stage.stump_thresholds) for stage in stages)]),
            np.array([stage.threshold for stage in stages], np.int32),
            np.concatenate([np.empty((0, 14), np.int8), *(stage.features for stage in stages)]),
            np.concatenate([np.empty(0, np.float32), *(stage.stump_thresholds for stage in stages)]),
            np.concatenate([np.empty((0, 2), np.int32), *(stage.leaf_values for stage in stages)]),
        )

    def by_label(self) -> dict[str, list[Stage]]:
        """Return each label's stages."""
        parts = (
            np.split(array, self.first_stumps[1:-1])
            for array in (self.features, self.stump_thresholds, self.leaf_values)
        )
        stages = list(map(Stage, *parts, self.stage_thresholds.tolist()))
        ends = self.first_stages.tolist()
        return {label: stages[ends[number] : ends[number + 1]] for number, label in enumerate(self.labels.tolist())}

    def cut(self, stages: int | None) -> Self:
        """Return the cascades with only their first stages, or with all."""
        return self.of({label: cascade[:stages] for label, cascade in self.by_label().items()})

    def is_valid(self) -> bool:
        """Return whether every index stays in bounds. The compiled scan does not check."""

        def divides(firsts: Integers, parts: int, total: int) -> bool:
            shaped = firsts.shape == (parts + 1,) and firsts.dtype.kind == "i"
            return bool(shaped and firsts[0] == 0 and firsts[-1] == total and (np.diff(firsts) > 0).all())

        stumps, stages = len(self.stump_thresholds), len(self.stage_thresholds)
        arrays = (self.stage_thresholds, self.features, self.stump_thresholds, self.leaf_values)
        wanted = [((stages,), "int32"), ((stumps, 14), "int8"), ((stumps,), "float32"), ((stumps, 2), "int32")]
        return (
            [(array.shape, str(array.dtype)) for array in arrays] == wanted
            and divides(self.first_stages, len(self.labels), stages)
            and divides(self.first_stumps, stages, stumps)
            and bool(fit_window(self.features).all())
        )

    @cached_property
    def stumps(self) -> Stumps:
        """Return the corners, weights, thresholds and leaf values, as the compiled scan takes them."""
        return corners_of(self.features), self.features[:, 1].astype(np.int32), self.stump_thresholds, self.leaf_values
