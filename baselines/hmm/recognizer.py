"""Give the HMMs the `Recognizer` interface."""

import json
import logging
import shlex
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Literal, TypedDict, TypeVar

from baselines.layout import find_line, find_lines
from baselines.shared.language_tags import check_arabic
from baselines.shared.model_file import ModelFormat, StoredArrays
from datagen import Sample
from datagen.core.errors import InputError
from datagen.core.progress import progress
from datagen.recognizer import Input, Line, Published, Recognizer, UsualData

if TYPE_CHECKING:  # numba takes long to import
    from baselines.hmm.glyphs.classifier import HmmClassifier
    from baselines.hmm.reader.model import ReaderModel
    from baselines.hmm.reader.reading import HmmReader

SHIPPED = Path(__file__).with_name("print.npz")
_MAX_STATES = 100
_MAX_LINES = 100_000
_MAX_WORDS = 1_000_000
_CREDIT = "Trained on text that holds words from wordfreq (Robyn Speer), whose data is CC BY-SA 4.0."

log = logging.getLogger("baselines")
_Model = TypeVar("_Model")

_FORMAT = ModelFormat("hmm")


class Header(TypedDict, total=False):
    """What a model's file says of its task and origin."""

    task: str
    command: str
    credit: str
    adapted_from: "Header"


class Hmm(Recognizer):
    """Discrete HMMs of pen directions or sliding windows, chained to read lines (Hassan et al.).

    `front_end`, `states` and `paper` are for training a classifier; `words`, `unlisted` and `ngram` for reading;
    `lines` and `fonts` for generating a reader's training data. docs/baselines/hmm.md explains each.
    """

    tasks = ("classify", "read")
    saves_npz = True
    reads_in_parallel = True
    datasets: ClassVar = {"read": UsualData("lines")}
    variants: ClassVar = {"paper": {"paper": True}}
    stand_ins: ClassVar = {"classify": ("adab",)}
    published = (
        Published("classify", "accuracy", 0.2143, "Hassan et al., at best, on unseen pen letters of their own"),
    )
    generates = ("read",)
    fine_tunes = True

    def __init__(
        self,
        front_end: Literal["auto", "pen", "directions", "window"] = "auto",
        states: int | None = None,
        paper: bool = False,
        words: Path | None = None,
        unlisted: float = 3.0,
        ngram: float = 1.0,
        lines: int = 14_000,
        fonts: str | None = None,
        language: str = "ar",
    ) -> None:
        check_arabic("hmm", language)
        if states is not None and not 1 <= states <= _MAX_STATES:
            raise InputError(f"states must be from 1 to {_MAX_STATES}")
        if not 1 <= lines <= _MAX_LINES:
            raise InputError(f"lines must be from 1 to {_MAX_LINES:,}")
        if not (unlisted >= 0 and 0 <= ngram <= 10):
            raise InputError("unlisted must be 0 or more, and ngram from 0 to 10")
        self.front_end, self.states, self.paper = front_end, states, paper
        self.unlisted, self.ngram, self.lines, self.fonts = unlisted, ngram, lines, fonts
        self._words: set[str] = set()
        if words is not None:
            from baselines.shared.word_list import read_words

            self._words = read_words(words, max_words=_MAX_WORDS)
        self._classifier: HmmClassifier | None = None
        self._reader: HmmReader | None = None
        self._header: Header = {}

    def shipped_model(self) -> Path | None:
        return SHIPPED if self.context.task == "read" else None

    def fit(self, samples: Sequence[Sample] | None) -> None:
        task = self.context.task or ("classify" if samples and "label" in samples[0].truth else "read")
        if task == "read":
            self._fit_reader(samples)
            return
        from baselines.hmm.glyphs.classifier import HmmClassifier

        if self._classifier is not None:
            raise InputError("an hmm classifier cannot be trained further: leave out --model")
        self._classifier = HmmClassifier.train(
            samples or (), self.front_end, paper=self.paper, states=self.states, seed=self.context.seed
        )
        options = {"front_end": self.front_end, "states": self.states, "paper": self.paper}
        self._header = {"command": self._command(task, options, "--data", "DATA")}

    def save(self, path: Path) -> None:
        if self._reader is not None:
            _write_model(path, "read", self._reader.model.arrays(), self._header)
        else:
            assert self._classifier is not None, "fit or load comes first"
            _write_model(path, "classify", self._classifier.arrays(), self._header)

    def load(self, path: Path) -> None:
        from baselines.hmm.glyphs.classifier import HmmClassifier
        from baselines.hmm.reader.model import ReaderModel

        model: Any
        model, self._header = _read_model(
            path, {"classify": HmmClassifier.from_arrays, "read": ReaderModel.from_arrays}
        )
        if self.context.task not in (None, task := self._header["task"]):
            raise InputError(f"{path} is a model for --task {task}, not {self.context.task}")
        if task == "read":
            self._read_with(model)
        else:
            self._classifier = model

    def classify(self, inputs: Sequence[Input]) -> list[str]:
        assert self._classifier is not None, "fit or load comes first"
        return [self._classifier.classify(each) for each in inputs]

    def read(self, inputs: Sequence[Input]) -> list[str | list[Line]]:
        assert self._reader is not None, "fit or load comes first"
        answers: list[str | list[Line]] = []
        for each in inputs:
            if each.kind == "page":
                lines = (Line(found.box, self._reader.read(found.image)) for found in find_lines(each.image))
                answers.append([line for line in lines if line.text])
            else:
                found = find_line(each.image) if each.kind == "line" else None
                answers.append(self._reader.read(found.image if found else each.image))
        return answers

    def _fit_reader(self, samples: Sequence[Sample] | None) -> None:
        from baselines.hmm.reader.examples import boxed_examples, generated_samples, has_letter_boxes, plain_examples
        from baselines.hmm.reader.training import adapt, train

        seed, checkpoints = self.context.seed, self.context.checkpoints
        if samples is not None and not len(samples):
            raise InputError("there are no samples to train on")
        if self._reader is None and samples is not None and not has_letter_boxes(samples[0].truth):
            log.info("these are not single lines with letter boxes, so training adapts the shipped model")
            self.load(SHIPPED)
        count = self.lines if samples is None else len(samples)
        source = generated_samples(self.lines, self.fonts, seed) if samples is None else samples
        lines = progress(source, "preparing lines", "line", count)
        header: Header
        if samples is None:
            fonts = self.fonts and ",".join(Path(font).name for font in self.fonts.split(","))
            header = {"command": self._command("read", {"lines": self.lines, "fonts": fonts}), "credit": _CREDIT}
        else:
            header = {"command": self._command("read", {}, "--data", "DATA")}
        if self._reader is None:
            self._read_with(train(list(boxed_examples(lines, seed)), seed, checkpoints))
        else:
            self._read_with(adapt(self._reader.model, list(plain_examples(lines))))
            header |= {"command": f"{header['command']} --model MODEL", "adapted_from": self._header}
        self._header = header

    def _read_with(self, model: "ReaderModel") -> None:
        from baselines.hmm.reader.reading import HmmReader

        self._reader = HmmReader(model, self._words, self.unlisted, self.ngram)

    def _command(self, task: str, options: Mapping[str, object], *more: str) -> str:
        words = ["bench", "train", "--recognizer", "hmm", "--task", task, "--seed", str(self.context.seed), *more]
        return shlex.join(
            words + [word for key, value in options.items() if value for word in ("--option", f"{key}={value}")]
        )


def _write_model(path: Path, task: str, arrays: StoredArrays, header: Header) -> None:
    """Write a model's arrays with its header."""
    _FORMAT.write(path, {"about": json.dumps({"task": task, **header}), **arrays})


def _read_model(path: Path, builders: Mapping[str, Callable[[StoredArrays], _Model]]) -> tuple[_Model, Header]:
    """Return what the builder of the file's task makes of its arrays, and the header. Builders raise ValueError."""

    def build(arrays: StoredArrays) -> tuple[_Model, Header]:
        header = json.loads(str(arrays["about"]))
        return builders[header["task"]](arrays), header

    return _FORMAT.read(path, build)
