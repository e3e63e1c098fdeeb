"""Keep the training letters as chain codes, and classify by the weighted vote of the k nearest."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from baselines.shared.arrays import Features, Labels, Symbols
from baselines.shared.model_file import StoredArrays
from baselines.strokes.chain_codes import ChainCodes, even_steps, turns
from baselines.strokes.settings import StrokeSettings
from baselines.strokes.shape import WEIGHTS, TracedLetter, pen_path, trace
from datagen import Sample
from datagen.core.arrays import Points
from datagen.core.errors import InputError
from datagen.core.progress import progress
from datagen.recognizer import Input

_PATH_STEPS, _OUTLINE_STEPS = 32, 40
_VOTE_DECAY = 6.0  # a template this much farther than the nearest has 1/e of its vote
_END = 8  # after each string of a list that is stored as one array


class Templates:
    """The chain codes of the training letters, with their labels."""

    def __init__(
        self, settings: StrokeSettings, labels: Labels, secondaries: Features, strings: Mapping[str, Sequence[Symbols]]
    ) -> None:
        """`strings` has one for each label under `path`, and perhaps under `pen` and `outline`."""
        fitting = all(len(each) == len(labels) for each in strings.values()) and "path" in strings
        if not fitting or secondaries.shape != (len(labels), len(WEIGHTS)) or labels.dtype.kind != "U":
            raise ValueError("the arrays do not fit together")
        self.settings, self.labels, self.secondaries, self.strings = settings, labels, secondaries, strings
        self._names, self._classes = np.unique(labels, return_inverse=True)
        self._columns = np.ascontiguousarray(secondaries.T)
        self._laid_out = {name: ChainCodes(each) for name, each in strings.items()}

    @classmethod
    def learn(cls, samples: Iterable[Sample], settings: StrokeSettings) -> Self:
        """Make a template of each sample that has ink."""
        labels, secondaries, described = [], [], []
        for sample in progress(samples, "tracing", "letters"):
            if shape := trace(sample.image):
                labels.append(sample.truth["label"])
                secondaries.append(shape.secondaries)
                described.append(_strings(shape, pen_path(sample.truth.get("strokes")), settings))
        if not labels:
            raise InputError("strokes needs training samples with ink")
        # A letter that came without pen strokes stands among those that did with its traced path.
        names = dict.fromkeys(name for each in described for name in each)
        strings = {name: [each.get(name, each["path"]) for each in described] for name in names}
        return cls(settings, np.array(labels), np.array(secondaries), strings)

    def classify(self, letter: Input) -> str:
        """Return the label that the nearest templates vote for, or "" for a blank image."""
        shape = trace(letter.image)
        if shape is None:
            return ""
        strings = _strings(shape, pen_path(letter.strokes) if "pen" in self.strings else None, self.settings)
        if "pen" in strings:
            del strings["path"]
        distances = self.settings.secondaries * WEIGHTS @ np.abs(self._columns - shape.secondaries[:, None])
        for name, string in strings.items():
            distances += self._laid_out[name].distances(string)
        if letter.form and (fits := np.strings.endswith(self._names, f".{letter.form}")).any():
            distances[~fits[self._classes]] = np.inf
        # All that tie for the last place vote, so that the order of the templates does not matter.
        last = min(self.settings.neighbours, len(distances)) - 1
        nearest = np.flatnonzero(distances <= np.partition(distances, last)[last])
        votes = np.exp((distances.min() - distances[nearest]) / _VOTE_DECAY)
        return str(self._names[np.bincount(self._classes[nearest], votes).argmax()])

    def arrays(self) -> dict[str, ArrayLike]:
        end = np.array([_END], np.uint8)
        joined = {
            name: np.concatenate([part for string in each for part in (string, end)])
            for name, each in self.strings.items()
        }
        settings = json.dumps(asdict(self.settings))
        return {"settings": settings, "labels": self.labels, "secondaries": self.secondaries, **joined}

    @classmethod
    def from_arrays(cls, arrays: StoredArrays) -> Self:
        settings = StrokeSettings(**json.loads(str(arrays["settings"])))
        strings = {}
        for name in ("path", *["outline"] * settings.outline, *["pen"] * ("pen" in arrays)):
            joined = arrays[name]
            strings[name] = [part[:-1] for part in np.split(joined, np.flatnonzero(joined == _END) + 1)[:-1]]
        return cls(settings, arrays["labels"], arrays["secondaries"], strings)


def _strings(shape: TracedLetter, pen: Points | None, settings: StrokeSettings) -> dict[str, Symbols]:
    def chain_code(path: Points, steps: int) -> Symbols:
        return even_steps(path, steps) if settings.even_steps else turns(path)

    strings = {"path": chain_code(shape.path, _PATH_STEPS)}
    if settings.pen and pen is not None:
        strings["pen"] = chain_code(pen, _PATH_STEPS)
    if settings.outline:
        strings["outline"] = chain_code(shape.outline, _OUTLINE_STEPS)
    return strings
