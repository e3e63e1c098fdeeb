"""Give stroke matching the `Recognizer` interface."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from baselines.shared.model_file import ModelFormat
from baselines.strokes.settings import StrokeSettings
from datagen import Sample
from datagen.recognizer import Input, Published, Recognizer, UsualData

if TYPE_CHECKING:  # numba takes long to import
    from baselines.strokes.templates import Templates

FORMAT = ModelFormat("strokes")


class Strokes(Recognizer):
    """Strings of 8 directions, matched by edit distance (Khedher and Abandah)."""

    tasks = ("classify",)
    saves_npz = True
    datasets: ClassVar[Mapping[str, UsualData]] = {"classify": UsualData("hand")}
    variants: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "paper": {"even_steps": False, "outline": False, "secondaries": 0.0, "neighbours": 1}
    }
    stand_ins: ClassVar = {"classify": ("ahcd",)}
    published = (
        Published("classify", "accuracy", 0.8, "Khedher and Abandah 2002, on distinctive letters by their 48 writers"),
    )

    templates: "Templates"

    def __init__(
        self,
        even_steps: bool = True,
        outline: bool = True,
        secondaries: float = 2.0,
        neighbours: int = 15,
        pen: bool = True,
    ) -> None:
        self.settings = StrokeSettings(even_steps, outline, secondaries, neighbours, pen)

    def fit(self, samples: Sequence[Sample] | None) -> None:
        from baselines.strokes.templates import Templates

        assert samples is not None
        self.templates = Templates.learn(samples, self.settings)

    def save(self, path: Path) -> None:
        FORMAT.write(path, self.templates.arrays())

    def load(self, path: Path) -> None:
        from baselines.strokes.templates import Templates

        self.templates = FORMAT.read(path, Templates.from_arrays)

    def classify(self, inputs: Sequence[Input]) -> list[str]:
        return [self.templates.classify(each) for each in inputs]
