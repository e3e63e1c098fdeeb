"""Describe what a training of a line model is to do."""

from dataclasses import dataclass

from baselines.crnn.labels import keeps_zwnj
from baselines.crnn.languages import AUTO
from baselines.crnn.shape import NetworkShape


@dataclass(frozen=True)
class TrainingPlan:
    """The network to train, for how long, and on which text."""

    shape: NetworkShape
    steps: int
    learning_rate: float  # at its peak
    language: str = AUTO
    marks: bool = True
    own_text: bool = False  # the user's transcriptions or text, not a recipe's

    @property
    def zwnj(self) -> bool:
        return keeps_zwnj(self.language, self.marks)
