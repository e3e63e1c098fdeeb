"""Describe a training: what it is to do, and the record of it that the model's file keeps."""

from dataclasses import dataclass
from typing import Any, TypedDict

from baselines.crnn.labels import keeps_zwnj
from baselines.crnn.shape import NetworkShape


@dataclass(frozen=True)
class TrainingPlan:
    """The network to train, for how long, and on which text."""

    shape: NetworkShape
    steps: int
    learning_rate: float  # at its peak
    language: str = "ar"
    marks: bool = False
    own_text: bool = False  # the user's transcriptions or text, not a recipe's

    @property
    def zwnj(self) -> bool:
        return keeps_zwnj(self.language, self.marks)


class TrainingFont(TypedDict):
    """A font that training lines were drawn in."""

    id: str
    version: str
    sha256: str


class TrainingRun(TypedDict, total=False):
    """The record of one training, as the model's file keeps it."""

    command: str
    samples: int  # if data was given; else the next three describe what was generated
    recipe: dict[str, Any]  # the keywords of `Recipe`
    fonts: list[TrainingFont]
    versions: dict[str, str]
    steps: int
    lines_shown: int
    lines_widened: int  # of those shown, for CTC to have a frame for each character
    lines_skipped: int
    letters_shown: int  # to a letter classifier, in place of those three
    font_names: list[str]  # of a letter classifier's samples
    cpu_seconds: int
    bfloat16: bool
    torch: str
