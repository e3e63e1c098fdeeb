"""Save and load a CRNN: the network's shape and arrays, what it can read, and how it was trained."""

import json
import shlex
from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from baselines.crnn.language_model import LetterCounts, WordCounts
from baselines.crnn.shape import MAX_CLASSES, SIZES, NetworkShape
from baselines.shared.arrays import Weights
from baselines.shared.model_file import StoredArrays
from baselines.shared.network.history import TrainingRun
from baselines.shared.network.storage import HeaderFormat, header_array, header_of, loaded_weights, stored_weights
from datagen.arabic.languages import AUTO

_SPARE_CLASSES = 100


class ReadingDefaults(NamedTuple):
    """The options with which a model reads when none are given: those that it was tuned with."""

    language: str
    marks: bool

    @classmethod
    def of(cls, language: str, marks: bool, known: Collection[str]) -> "ReadingDefaults":
        """Return these options, but with no language that the model does not know."""
        return cls(language if language in known else AUTO, marks)


def _describe_network(arrays: StoredArrays) -> StoredArrays:
    """Format 1 had one shape, and wrote its alphabet as it was, without marks."""
    implied = {"shape": asdict(SIZES["small"]), "marks": False, "languages": {"ar": {"folds": {}, "letters": None}}}
    return {**arrays, "about": header_array(header_of(arrays) | implied)}


def _add_defaults(arrays: StoredArrays) -> StoredArrays:
    """Format 2 had the options of its last training only in that training's command."""
    header = header_of(arrays)
    last = header["history"][-1] if header["history"] else {}
    options = dict(word.split("=", 1) for word in shlex.split(last.get("command", "")) if "=" in word)
    is_tuned = len(header["history"]) > 1 or "samples" in last or "text" in options
    language = options.get("language", "ar" if is_tuned else AUTO)
    defaults = ReadingDefaults.of(language, header["marks"], header["languages"])
    return {**arrays, "about": header_array(header | {"defaults": defaults._asdict()})}


FORMAT = HeaderFormat("crnn", {1: _describe_network, 2: _add_defaults}, max_bytes=64 * 2**20)


class Spelling(NamedTuple):
    """How a model writes one language: the characters that it replaces, and what it knows of the words."""

    folds: dict[str, str]  # as in `languages.FOLDS`
    counts: LetterCounts | None = None
    words: WordCounts | None = None  # only beside `counts`


@dataclass(frozen=True)
class CrnnModel:
    """A trained network. Class n + 1 is `alphabet[n]`, and `history` has an entry for each training."""

    weights: dict[str, Weights]
    alphabet: str
    history: list[TrainingRun]
    shape: NetworkShape
    languages: dict[str, Spelling]
    marks: bool  # whether it was taught to read them
    defaults: ReadingDefaults

    def with_room(self) -> "CrnnModel":
        """Return the model with enough spare classes for the letters of a new language."""
        old, each = self.shape.classes, self.shape.frames_per_step
        new = min(max(old, len(self.alphabet) + 1 + _SPARE_CLASSES), MAX_CLASSES)
        weights = dict(self.weights)
        for name in ("out.weight", "out.bias"):
            rows = weights[name].reshape(each, old, -1)
            rows = np.pad(rows, ((0, 0), (0, max(new - old, 0)), (0, 0)))
            weights[name] = rows.reshape(-1, *weights[name].shape[1:])
        return replace(self, weights=weights, shape=replace(self.shape, classes=max(new, old)))

    def averaged_with(self, start: "CrnnModel", share: float) -> "CrnnModel":
        """Return the model with a share of its weights from the one that it was tuned from, but for new characters'."""
        is_known = np.tile(np.arange(self.shape.classes) <= len(start.alphabet), self.shape.frames_per_step)
        weights = {}
        for name, own in self.weights.items():
            change = np.float32(share) * (start.weights[name] - own)
            weights[name] = own + ((change.T * is_known).T if name.startswith("out.") else change)
        return replace(self, weights=weights)

    def save(self, path: Path) -> None:
        """Write the file."""
        arrays = stored_weights(self.weights)
        languages = {}
        for name, (folds, counts, words) in self.languages.items():
            languages[name] = {"folds": folds, "letters": counts.letters if counts else None}
            if counts:  # by column, the differences of sorted numbers compress to a third
                arrays[f"ngrams.{name}"] = np.ascontiguousarray(np.diff(counts.rows.T, prepend=0))
            if words:
                arrays[f"words.{name}"] = np.frombuffer(words.words.encode(), np.uint8)
                arrays[f"word_counts.{name}"] = words.counts
        header = {"shape": asdict(self.shape), "alphabet": self.alphabet, "marks": self.marks, "languages": languages}
        header |= {"defaults": self.defaults._asdict(), "history": self.history}
        FORMAT.write(path, {"about": json.dumps(header), **arrays})

    @classmethod
    def load(cls, path: Path) -> "CrnnModel":
        """Read a model file of any format so far."""

        def build(arrays: StoredArrays) -> CrnnModel:
            header = header_of(arrays)
            shape, alphabet = NetworkShape.from_json(header["shape"]), header["alphabet"]
            weights = loaded_weights(arrays, shape.arrays())
            if not (isinstance(alphabet, str) and len(alphabet) < shape.classes):
                raise ValueError("the arrays do not fit together")
            languages = {name: _language(name, each, arrays) for name, each in dict(header["languages"]).items()}
            defaults = ReadingDefaults(str(header["defaults"]["language"]), bool(header["defaults"]["marks"]))
            return cls(weights, alphabet, list(header["history"]), shape, languages, bool(header["marks"]), defaults)

        return FORMAT.read(path, build)


def _language(name: str, stored: Mapping[str, Any], arrays: StoredArrays) -> Spelling:
    folds = dict(stored["folds"])
    if not all(isinstance(spelling, str) and len(spelling) <= 2 for spelling in folds.values()):
        raise ValueError("not characters")
    if stored["letters"] is None:
        return Spelling(folds)
    counts = LetterCounts(stored["letters"], arrays[f"ngrams.{name}"].cumsum(axis=1).T)
    counts.check()
    if f"words.{name}" not in arrays:
        return Spelling(folds, counts)
    words = WordCounts(arrays[f"words.{name}"].tobytes().decode(), arrays[f"word_counts.{name}"])
    words.check()
    return Spelling(folds, counts, words)
