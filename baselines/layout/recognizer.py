"""Give the page model the `Recognizer` interface, by which it is trained and its lines are scored."""

import shlex
from collections.abc import Sequence
from pathlib import Path

from baselines.layout.lines import find_lines
from baselines.layout.model import SHIPPED, PageModel
from baselines.shared.network.history import TrainingRun, check_schedule, file_names
from datagen import Sample
from datagen.core.errors import InputError, import_extra
from datagen.core.limits import MAX_SAMPLES
from datagen.recognizer import Input, Line, Recognizer

_NEW_STEPS, _NEW_LEARNING_RATE = 8_000, 4e-3
_TUNING_STEPS, _TUNING_LEARNING_RATE = 500, 5e-4


class Layout(Recognizer):
    """The page model that `crnn`, `svm` and `hmm` share. By itself it finds lines, and reads nothing.

    The options are for training. `recipe` and `fonts` say which pages to generate, `tune` starts from the shipped
    model, and `rate` is the peak learning rate.
    """

    tasks = ("segment",)
    generates = ("segment",)
    saves_npz = True
    fine_tunes = True
    colour_pages = True
    reads_in_parallel = True

    def __init__(
        self,
        recipe: str = "layouts",
        fonts: str | None = None,
        tune: bool = False,
        steps: int | None = None,
        rate: float | None = None,
    ) -> None:
        check_schedule(steps, rate)
        self.recipe, self.fonts, self.tune, self.steps, self.rate = recipe, fonts, tune, steps, rate
        self.model: PageModel | None = None

    def shipped_model(self) -> Path:
        return SHIPPED

    def load(self, path: Path) -> None:
        self.model = PageModel.load(path, self.context.threads)

    def save(self, path: Path) -> None:
        assert self.model is not None, "fit or load comes first"
        self.model.save(path)

    def fit(self, samples: Sequence[Sample] | None) -> None:
        import_extra("torch", "train")
        from baselines.layout.training.loop import train
        from baselines.shared.network.recipes import describe_recipe, recipe_settings
        from datagen import Recipe, Samples

        if samples is not None:
            raise InputError("layout learns from the pages of a recipe: give --option recipe=FILE in place of data")
        settings = {
            "kind": "pages",
            **recipe_settings(self.recipe, self.context.seed, self.fonts),
            "count": MAX_SAMPLES,
        }
        if (recipe := Recipe(**settings)).kind != "pages" or not recipe.splits[0]:
            raise InputError("layout needs a recipe of pages that has a train split")
        start = self.model or (PageModel.load(SHIPPED) if self.tune else None)
        steps = self.steps or (_TUNING_STEPS if start else _NEW_STEPS)
        rate = self.rate or (_TUNING_LEARNING_RATE if start else _NEW_LEARNING_RATE)
        manifest: TrainingRun = {"command": self._command(steps, rate)}
        manifest |= describe_recipe(recipe)
        self.model = train(Samples(recipe, "lines", split="train"), start, manifest, steps, rate, self.context)

    def segment(self, inputs: Sequence[Input]) -> list[list[Line]]:
        return [
            [
                Line(line.box, polygon=line.polygon.tolist(), baseline=line.baseline.tolist())
                for line in find_lines(each.image, self.model)
            ]
            for each in inputs
        ]

    def _command(self, steps: int, rate: float) -> str:
        """Return the command for this training, without the folders of this machine."""
        options = [
            f"{name}={file_names(value)}" for name, value in (("recipe", self.recipe), ("fonts", self.fonts)) if value
        ]
        options += ["tune=true"] * self.tune + [f"steps={steps}", f"rate={rate:g}"]
        words = ["bench", "train", "--recognizer", "layout", "--seed", str(self.context.seed)]
        words += ["--model", "MODEL"] * (self.model is not None)
        return shlex.join(words + [word for option in options for word in ("--option", option)])
