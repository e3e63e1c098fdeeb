"""Describe what a training of a line model is to do."""

from dataclasses import dataclass

from baselines.crnn.labels import keeps_zwnj
from baselines.crnn.shape import NetworkShape
from datagen.arabic.languages import AUTO


@dataclass(frozen=True)
class TrainingPlan:
    """The network to train, for how long, and on which text."""

    shape: NetworkShape
    steps: int
    learning_rate: float  # at its peak
    language: str = AUTO
    marks: bool = True
    own_text: bool = False  # the user's transcriptions or text, not a recipe's
    minutes: float | None = None  # of CPU time, after which it ends if its steps have not
    retain: float = 0.0  # the share of the starting model in the weights that it ends with

    def length(self, step: int, seconds: float) -> int:
        """Return how many steps it will have in all, judging by the CPU time that so many have taken."""
        if self.minutes is None or not seconds:
            return self.steps
        return min(self.steps, max(int(60 * self.minutes / seconds * (step + 1)), 1))

    @property
    def zwnj(self) -> bool:
        return keeps_zwnj(self.language, self.marks)
