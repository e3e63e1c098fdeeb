"""What a model's file records of each time that it was trained."""

from typing import Any, TypedDict


class TrainingFont(TypedDict):
    id: str
    version: str
    sha256: str


class TrainingRun(TypedDict, total=False):
    command: str
    samples: int  # if data was given; else the next three describe what was generated
    recipe: dict[str, Any]  # the keywords of `Recipe`
    fonts: list[TrainingFont]
    versions: dict[str, str]
    steps: int
    lines_shown: int
    lines_widened: int  # of those shown, for CTC to have a frame for each character
    lines_skipped: int
    cpu_seconds: int
    bfloat16: bool
    torch: str
