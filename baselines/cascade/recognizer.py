"""Give the cascades the `Recognizer` interface. Modules that need numba are imported on first use."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

from baselines.shared.language_tags import check_arabic
from datagen import Sample
from datagen.core.errors import InputError
from datagen.recognizer import Detection, Input, Line, Published, Recognizer

if TYPE_CHECKING:
    from baselines.cascade.model import CascadeModel
    from baselines.cascade.search import LetterSearch

SHIPPED = Path(__file__).with_name("model.npz")
_PAPER = "AbdelRaouf et al., on their own documents"
_BY_FORM = {"isol": (0.88, 0.08), "init": (0.91, 0.07), "medi": (0.89, 0.09), "fina": (0.92, 0.04)}
_TRAINING = {"pages": 700, "stages": 12, "hit_rate": 0.996, "epochs": 20}


class Cascade(Recognizer):
    """A Viola-Jones cascade for each of 61 dotless glyphs, then their dots (AbdelRaouf et al.)."""

    reads_in_parallel = True
    tasks = generates = ("detect", "read", "classify")
    saves_npz = True
    variants: ClassVar = {"paper": {"verify": False, "scale_factor": 1.02, "neighbours": 3}}
    published = (
        *(
            Published("detect", metric, value, _PAPER, ("form", form))
            for form, values in _BY_FORM.items()
            for metric, value in zip(("recall", "false_positives"), values, strict=True)
        ),
        Published("read", "letter_accuracy", 0.87, _PAPER),
    )

    _search: "LetterSearch"

    def __init__(
        self,
        verify: bool = True,
        scale_factor: float = 1.19,
        neighbours: int = 0,
        em: float | None = None,
        pages: int = 700,
        stages: int | None = None,
        hit_rate: float = 0.996,
        epochs: int = 20,
        language: str = "ar",
    ) -> None:
        check_arabic("cascade", language)
        self.verify, self.scale_factor, self.neighbours, self.em = verify, scale_factor, neighbours, em
        self.pages, self.stages, self.hit_rate, self.epochs = pages, stages, hit_rate, epochs
        ranges = {"scale_factor": (1.01, 2), "neighbours": (0, 1000), "em": (8, 600), "pages": (10, 5000)}
        for name, (low, high) in {**ranges, "stages": (1, 50), "hit_rate": (0.5, 1), "epochs": (1, 1000)}.items():
            if (value := getattr(self, name)) is not None and not low <= value <= high:
                raise InputError(f"{name} must be from {low} to {high}, not {value}")

    def fit(self, samples: Sequence[Sample] | None) -> None:
        from baselines.cascade.pages import generated_pages
        from baselines.cascade.training import train

        changed = {
            name: value for name, usual in _TRAINING.items() if (value := getattr(self, name)) not in (usual, None)
        }
        command = f"bench train --recognizer cascade --seed {self.context.seed}" + " --train DIR" * (
            samples is not None
        )
        command += "".join(f" --option {name}={value}" for name, value in changed.items())
        pages = generated_pages(self.pages, self.context.seed) if samples is None else samples
        self._use(
            train(pages, self.stages or int(_TRAINING["stages"]), self.hit_rate, self.epochs, command, self.context)
        )

    def save(self, path: Path) -> None:
        self._search.model.save(path)

    def load(self, path: Path) -> None:
        from baselines.cascade.model import CascadeModel

        model = CascadeModel.load(path)
        if self.verify and not model.layers:
            raise InputError(f"{path} is a checkpoint without a verifier: finish the training, or use verify=false")
        self._use(model)

    def shipped_model(self) -> Path:
        return SHIPPED

    def detect(self, inputs: Sequence[Input]) -> list[list[Detection]]:
        return [[letter for line in lines for letter in line.letters] for lines in self.read(inputs)]

    def read(self, inputs: Sequence[Input]) -> list[list[Line]]:
        from baselines.cascade.reading import read_lines

        return [
            read_lines(each.image, self._search.page(each.image, self.em), self.verify, single=each.kind != "page")
            for each in inputs
        ]

    def classify(self, inputs: Sequence[Input]) -> list[str]:
        from baselines.cascade.glyphs import classify_glyph

        return [classify_glyph(self._search, each.image, each.form) for each in inputs]

    def _use(self, model: "CascadeModel") -> None:
        from baselines.cascade.search import LetterSearch

        self._search = LetterSearch(
            model, self.stages, self.verify, self.scale_factor, self.neighbours, self.context.threads
        )


def export_opencv(folder: str | Path, model: str | Path | None = None) -> list[Path]:
    """Write each cascade of a model, or of the shipped one, as OpenCV XML. Return the files."""
    from baselines.cascade.model import CascadeModel
    from baselines.cascade.opencv import export

    return export(CascadeModel.load(Path(model or SHIPPED)), Path(folder))
