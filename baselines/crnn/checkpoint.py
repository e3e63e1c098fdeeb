"""All that a training needs to go on as if it had never stopped."""

import json
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from baselines.crnn.history import TrainingRun
from baselines.crnn.model import HeaderFormat, header_of
from baselines.crnn.tally import Tally
from baselines.shared.model_file import StoredArrays

_FORMAT = HeaderFormat("crnn checkpoint")


class Checkpoint(NamedTuple):
    arrays: dict[str, np.ndarray]  # the weights in full precision, and the optimisers' state
    alphabet: str
    record: TrainingRun
    tally: Tally

    def save(self, path: Path) -> None:
        header = {"alphabet": self.alphabet, "record": self.record, **vars(self.tally)}
        _FORMAT.write(path, {"about": json.dumps(header), **self.arrays})

    @classmethod
    def load(cls, path: Path) -> "Checkpoint":
        def build(arrays: StoredArrays) -> Checkpoint:
            header = header_of(arrays)
            words = {language: Counter(counts) for language, counts in header["words"].items()}
            tally = Tally(Counter(header["characters"]), Counter(header["lines"]), words)
            state = {name: array for name, array in arrays.items() if name != "about"}
            return cls(state, header["alphabet"], header["record"], tally)

        return _FORMAT.read(path, build)
