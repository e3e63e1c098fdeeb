"""Give hierarchical sparse coding the `Recognizer` interface."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from baselines.shared.model_file import ModelFormat
from baselines.sparse.settings import SparseSettings
from datagen import Sample
from datagen.recognizer import Input, Published, Recognizer, UsualData

if TYPE_CHECKING:  # numba takes long to import
    from baselines.sparse.model import SparseModel

FORMAT = ModelFormat("sparse")
_PAPER = {"patch": 14, "window": 25, "stride": 1, "first": 500, "second": 700, "cells": 1, "components": 0}


class Sparse(Recognizer):
    """Two layers of sparse coding and max pooling, then an SVM (Alsaidi et al.)."""

    tasks = ("classify",)
    saves_npz = True
    datasets: ClassVar[Mapping[str, UsualData]] = {"classify": UsualData("hand")}
    variants: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "paper": _PAPER,
        "random": {**_PAPER, "scaling": False, "kmeans": False, "ranking": False},
    }
    stand_ins: ClassVar = {"classify": ("hmbd",)}
    published = (Published("classify", "accuracy", 0.6375, "Alsaidi et al., on 113 classes cut from IFN/ENIT"),)

    model: "SparseModel"

    def __init__(
        self,
        patch: int = 6,
        window: int = 10,
        stride: int = 2,
        first: int = 64,
        second: int = 128,
        sparsity: int = 3,
        scaling: bool = True,
        kmeans: bool = True,
        ranking: bool = True,
        cells: int = 6,
        components: int = 160,
        c: float = 10.0,
    ) -> None:
        self.settings = SparseSettings(
            patch, window, stride, first, second, sparsity, scaling, kmeans, ranking, cells, components, c
        )

    def fit(self, samples: Sequence[Sample] | None) -> None:
        from baselines.sparse.model import SparseModel

        assert samples is not None
        self.model = SparseModel.train(samples, self.settings, self.context.seed)

    def save(self, path: Path) -> None:
        FORMAT.write(path, self.model.arrays())

    def load(self, path: Path) -> None:
        from baselines.sparse.model import SparseModel

        self.model = FORMAT.read(path, SparseModel.from_arrays)

    def classify(self, inputs: Sequence[Input]) -> list[str]:
        return self.model.classify(inputs)
