"""The CRNN as a recognizer."""

import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from baselines.crnn.decoding import greedy_decode
from baselines.crnn.history import TrainingRun
from baselines.crnn.inference import Inference
from baselines.crnn.model import Model
from baselines.crnn.strip import NORMALISER, measure, natural_width
from baselines.layout import find_lines
from datagen import Sample
from datagen.arrays import Grey
from datagen.errors import InputError, import_extra
from datagen.recognizer import Input, Line, Recognizer, UsualData
from datagen.script.visual_order import to_logical_order

_NEW_STEPS, _NEW_LEARNING_RATE = 3_600, 3e-3
_TUNING_STEPS, _TUNING_LEARNING_RATE = 500, 5e-4


class Crnn(Recognizer):
    """Convolutions, a BiLSTM and CTC, trained on generated lines alone.

    The options are for training. `recipe`, `fonts` and `text` say what to generate when no data is given.
    `tune` starts from the shipped model, and `rate` is the peak learning rate.
    """

    tasks = ("read",)
    datasets = {"read": UsualData("lines")}  # noqa: RUF012
    generates = ("read",)
    fine_tunes = True

    def __init__(
        self,
        recipe: str = "books",
        fonts: str | None = None,
        text: str | None = None,
        tune: bool = False,
        steps: int | None = None,
        rate: float | None = None,
    ) -> None:
        if steps is not None and steps < 1:
            raise InputError("steps must be at least 1")
        if rate is not None and not 0 < rate <= 0.1:
            raise InputError("rate must be above 0 and at most 0.1")
        self.recipe, self.fonts, self.text = recipe, fonts, text
        self.tune, self.steps, self.rate = tune, steps, rate
        self.model: Model | None = None

    def shipped_model(self) -> Path:
        return Path(__file__).with_name("books.npz")

    def load(self, path: Path) -> None:
        self._use(Model.load(path))

    def save(self, path: Path) -> None:
        assert self.model is not None, "fit or load comes first"
        self.model.save(path)

    def fit(self, samples: Sequence[Sample] | None) -> None:
        import_extra("torch", "train")
        from baselines.crnn.stream import Stream
        from baselines.crnn.training import train

        start = self.model or (Model.load(self.shipped_model()) if self.tune else None)
        steps = self.steps or (_TUNING_STEPS if start else _NEW_STEPS)
        learning_rate = self.rate or (_TUNING_LEARNING_RATE if start else _NEW_LEARNING_RATE)
        manifest: TrainingRun = {"command": self._command(samples is not None, steps, learning_rate)}
        if samples is None:
            samples = stream = Stream(self._settings())
            manifest |= stream.manifest()
        elif self.fonts or self.text or self.recipe != "books":
            raise InputError("recipe, fonts and text say what to generate: give either them or data to train on")
        elif not len(samples):
            raise InputError("there are no samples to train on")
        else:
            manifest["samples"] = len(samples)
        self._use(train(samples, start, manifest, steps, learning_rate, self.context))

    def read(self, inputs: Sequence[Input]) -> list[str | list[Line]]:
        return [self._read_page(each.image) if each.kind == "page" else self._read_line(each.image) for each in inputs]

    def _read_page(self, image: Grey) -> list[Line]:
        return [Line(found.box, text) for found in find_lines(image) if (text := self._read_line(found.image))]

    def _read_line(self, image: Grey) -> str:
        assert self.model is not None, "fit or load comes first"
        if (line := measure(image)) is None:
            return ""
        scores = self._network(NORMALISER.strip(line, natural_width(line)))
        return to_logical_order(greedy_decode(scores, self.model.alphabet))

    def _use(self, model: Model) -> None:
        self.model, self._network = model, Inference(model)

    def _settings(self) -> dict[str, Any]:
        from datagen import read_recipe

        settings = read_recipe(self.recipe)
        settings["seed"] = self.context.seed or settings.get("seed", 0)
        if self.fonts:
            settings["fonts"] = self.fonts
        if self.text:
            settings |= {"text": self.text, "lexicon": None, "text_licence": None}
        return settings

    def _command(self, has_data: bool, steps: int, learning_rate: float) -> str:
        """Return the command for this training, without the folders of this machine."""
        sources = {} if has_data else {"recipe": self.recipe, "fonts": self.fonts, "text": self.text}
        options = [f"{name}={Path(value).name}" for name, value in sources.items() if value]
        options += ["tune=true"] * self.tune + [f"steps={steps}", f"rate={learning_rate:g}"]
        words = ["bench", "train", "--recognizer", "crnn", "--seed", str(self.context.seed)]
        words += ["--data", "DATA"] * has_data + ["--model", "MODEL"] * (self.model is not None)
        return shlex.join(words + [word for option in options for word in ("--option", option)])
