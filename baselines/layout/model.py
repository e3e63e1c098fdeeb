"""Save, load and run the page model: the finder's and the arranger's arrays, and how they were trained."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import numpy as np

from baselines.layout.arranger import ARRANGER_ARRAYS, Operations, arranger_scores
from baselines.layout.features import features_of
from baselines.layout.finder import FINDER_ARRAYS, GRAPH, initializers
from baselines.shared.arrays import Floats, Scores, Weights
from baselines.shared.model_file import StoredArrays
from baselines.shared.network.history import TrainingRun
from baselines.shared.network.session import Session
from baselines.shared.network.storage import HeaderFormat, header_of, loaded_weights, stored_weights

SHIPPED = Path(__file__).with_name("pages.npz")
_FORMAT = HeaderFormat("layout", max_bytes=64 * 2**20)
ARRAYS: dict[str, Mapping[str, tuple[int, ...]]] = {"finder": FINDER_ARRAYS, "arranger": ARRANGER_ARRAYS}


def softmax(scores: Scores) -> Floats:
    """Return the probabilities that scores stand for, along the last axis."""
    powers = np.exp(scores - scores.max(axis=-1, keepdims=True))
    probabilities: Floats = powers / powers.sum(axis=-1, keepdims=True)
    return probabilities


_IN_NUMPY = Operations(
    lambda inputs, weight, bias: (inputs.reshape(-1, inputs.shape[-1]) @ weight.T + bias).reshape(
        *inputs.shape[:-1], -1
    ),
    lambda inputs: np.maximum(inputs, 0, out=inputs),
    softmax,
    lambda inputs: (inputs - inputs.mean(-1, keepdims=True)) / np.sqrt(inputs.var(-1, keepdims=True) + 1e-5),
    lambda first, second: np.concatenate([first, second], -1),
)


@dataclass(frozen=True)
class PageModel:
    """The two trained networks. `history` has an entry for each training."""

    weights: dict[str, dict[str, Weights]]  # by network, as in `ARRAYS`
    history: list[TrainingRun]
    threads: int = 1

    def save(self, path: Path) -> None:
        """Write the file."""
        arrays = {f"{network}.{name}": array for network, own in self.weights.items() for name, array in own.items()}
        _FORMAT.write(path, {"about": json.dumps({"history": self.history}), **stored_weights(arrays)})

    @classmethod
    def load(cls, path: Path, threads: int = 1) -> "PageModel":
        """Read a model file."""

        def build(arrays: StoredArrays) -> PageModel:
            weights = {
                network: loaded_weights({name: arrays[f"{network}.{name}"] for name in sizes}, sizes)
                for network, sizes in ARRAYS.items()
            }
            return cls(weights, list(header_of(arrays)["history"]), threads)

        return _FORMAT.read(path, build)

    def find(self, image: Floats) -> Scores:
        """Return the finder's maps for what `finder_input` returned."""
        maps: Scores = self._session({"image": np.ascontiguousarray(image)})[0]
        return maps

    def relate(self, records: np.ndarray, wording: np.ndarray) -> tuple[Scores, Scores]:
        """Return the arranger's scores of each line and of each pair."""
        return arranger_scores(*features_of(records, wording), self.weights["arranger"], _IN_NUMPY)

    @cached_property
    def _session(self) -> Session:
        return Session(GRAPH.read_bytes(), initializers(self.weights["finder"]), self.threads)


@cache
def shipped_page_model(threads: int = 1) -> PageModel:
    """Return the page model that comes with mashq."""
    return PageModel.load(SHIPPED, threads)
