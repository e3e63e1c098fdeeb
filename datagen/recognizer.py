"""Defines the interface between `bench` and a recognizer; docs/recognizers.md explains it.

It lives here because recognizers may import `datagen` but not `bench`. Boxes are (x0, y0, x1, y1) in
pixels of the input image, end exclusive. Text is in logical order.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

if TYPE_CHECKING:  # `bench --help` imports this module
    import numpy as np
    from numpy.typing import NDArray

    from datagen.core.sample import Sample

TASKS = ("classify", "detect", "read", "segment", "parse", "extract")

Box = Sequence[float]


@dataclass(frozen=True, slots=True, eq=False)
class Input:
    """What a recognizer is asked about. It carries no truth."""

    image: NDArray[np.uint8]  # indexed [y, x]; grey and dark on light, or RGB for a recognizer that sets `colour`
    kind: str = "glyph"  # glyph, word, line or page
    strokes: Sequence[Sequence[Sequence[float]]] | None = None  # [[[x, y], ...], ...], as in a record
    form: str | None = None  # isol, init, medi or fina, only under `--known-form`
    dpi: int | None = None
    names: Sequence[str] = ()  # for `extract`: those of all test pages' fields, such as `total` and `items.price`


class Detection(NamedTuple):
    """A letter found in an image. `label` is a class such as `beh.init`; a higher `score` is surer."""

    box: Box
    label: str = ""
    score: float = 1.0


class Word(NamedTuple):
    """A word found in a line. `confidence` is how likely it is to be right, from 0 to 1."""

    box: Box
    text: str = ""
    confidence: float | None = None


class Line(NamedTuple):
    """A line found in an image, with whichever of its parts the recognizer knows.

    `words` are in the order of the text, and a bare box will do for one. The baseline runs from the line's left end to
    its right end, as seen upright. Lines that follow each other with the same `region` number are one region.
    `confidence` is the share of the words that are likely to be right; by default it is the mean of theirs.
    """

    box: Box
    text: str = ""
    words: Sequence[Word | Box] = ()
    paws: Sequence[Box] = ()
    letters: Sequence[Detection] = ()
    polygon: Sequence[Sequence[float]] | None = None
    baseline: Sequence[Sequence[float]] | None = None
    region: int | None = None
    region_type: str | None = None
    confidence: float | None = None


PlacedLine = Line  # the manual's name for one that has an outline and a region


@dataclass(frozen=True)
class UsualData:
    """The dataset for a task when `--data` is not given: `data/KIND`, or `data/NAME/KIND`.

    It is used as it is if present, and else rendered from `Recipe(kind=kind, **settings)`.
    """

    kind: str
    name: str = ""
    settings: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.settings and not self.name:
            raise ValueError(f"settings need a name: data/{self.kind} is the default recipe's")


class Published(NamedTuple):
    """A paper's figure, printed beside ours on the data that stands in for the paper's.

    With `by`, such as ("form", "init"), it is one of a breakdown.
    """

    task: str
    metric: str
    value: float
    source: str
    by: tuple[str, str] | None = None


@dataclass(frozen=True)
class Context:
    """The circumstances of a run. `bench` sets it after the constructor and before any other call."""

    task: str | None = None
    threads: int = 1
    seed: int = 0
    checkpoints: Path | None = None  # a folder for `fit`; under `bench train` it outlives an interruption
    unseen_font: str | None = None  # under the protocol of that name, the font that `fit` must not have learnt


class Recognizer:
    """Subclass this, declare `tasks`, and write the method of each. The rest is optional.

    Keyword parameters of the constructor are the options of `--option NAME=VALUE`; values are
    converted to their annotations. A task's method gets a batch and returns one answer for each input.
    """

    tasks: ClassVar[Sequence[str]] = ()  # the first is the default
    datasets: ClassVar[Mapping[str, UsualData]] = {}  # by task; else glyphs for classify, pages for the rest
    variants: ClassVar[Mapping[str, Mapping[str, Any]]] = {}  # named sets of options
    published: ClassVar[Sequence[Published]] = ()
    stand_ins: ClassVar[Mapping[str, Sequence[UsualData | str]]] = {}  # by task, for a paper's data; else `datasets`
    generates: ClassVar[Sequence[str]] = ()  # the tasks for which `fit(None)` makes its own data
    fine_tunes: ClassVar[bool] = False  # whether `fit` after `load` goes on from the loaded model
    saves_npz: ClassVar[bool] = False  # whether its model is an `.npz` file, to which `bench train` may add an array
    reads_in_parallel: ClassVar[bool] = False  # whether `bench read` may run a copy of it on each core
    colour: bool = False  # whether images come in RGB, shaped (height, width, 3), grey ones too
    colour_pages: ClassVar[bool] = False  # without `colour`: whether a page that has colour is asked about in RGB

    context: Context = Context()

    def fit(self, samples: Sequence[Sample] | None) -> None:
        """Learn from labelled samples, which are read from disk on each access."""
        raise NotImplementedError

    def save(self, path: Path) -> None:
        """Write the model to exactly this one file."""
        raise NotImplementedError

    def load(self, path: Path) -> None:
        """Read what `save` wrote. Raise `InputError` for any other file."""
        raise NotImplementedError

    def shipped_model(self) -> Path | None:
        """Return the model to load for `context.task` when the user names none, or None to be trained."""
        return None

    def classify(self, inputs: Sequence[Input]) -> Sequence[str]:
        """Return each glyph's label, such as `beh.init`, or "" for no answer."""
        raise NotImplementedError

    def detect(self, inputs: Sequence[Input]) -> Sequence[Sequence[Detection]]:
        """Return the letters in each image."""
        raise NotImplementedError

    def read(self, inputs: Sequence[Input]) -> Sequence[str | Sequence[Line]]:
        """Return each image's text, or its lines in reading order, which `bench read --draw` can show."""
        raise NotImplementedError

    def segment(self, inputs: Sequence[Input]) -> Sequence[Sequence[Line]]:
        """Return each image's lines, with their sub-words and letters boxed tightly, dots included."""
        raise NotImplementedError

    def parse(self, inputs: Sequence[Input]) -> Sequence[str]:
        """Return each page as Markdown, in reading order. Tables are HTML or pipe tables, the first column first."""
        raise NotImplementedError

    def extract(self, inputs: Sequence[Input]) -> Sequence[Mapping[str, Any]]:
        """Return each page's values as printed, by name. Repeated rows are a list of such maps."""
        raise NotImplementedError
