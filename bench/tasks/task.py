"""Defines what a task must tell the harness."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, ClassVar, Generic, Literal, NamedTuple

from typing_extensions import TypedDict

from bench.metrics.bootstrap import Metric
from bench.names import printable
from bench.tasks.answers import Answer, MalformedAnswer, Value
from datagen.core.truth import Truth
from datagen.recognizer import UsualData

if TYPE_CHECKING:
    from bench.metrics.scoring import Scoring

LETTER_KINDS = ("glyphs", "hand")  # the kinds of dataset that have one letter an image
_MAX_REASON_CHARACTERS = 500
_MAX_CONFUSIONS = 100


class Confusion(TypedDict):
    """How often one truth was given one wrong answer."""

    truth: str
    answer: str
    count: int


def list_confusions(counts: Counter[tuple[str, str]]) -> list[Confusion]:
    """Return the commonest pairs of a truth and a wrong answer."""
    wrong = sorted((-count, *pair) for pair, count in counts.items() if pair[0] != pair[1])
    return [{"truth": truth, "answer": answer, "count": -count} for count, truth, answer in wrong[:_MAX_CONFUSIONS]]


class Details(TypedDict, total=False):
    """The fields of a result that only some tasks have."""

    confusions: list[Confusion]
    per_class: dict[str, dict[str, float]]
    per_field: dict[str, dict[str, float]]
    unscored_detections: int


@dataclass
class Measurements:
    """A task's metrics over all test samples, from which any subset's can be had."""

    metrics: dict[str, Metric]
    by_form: dict[str, dict[str, Metric]] = field(default_factory=dict)  # counted by letter, within the samples
    details: Details = field(default_factory=Details)


class Example(NamedTuple):
    """What the report shows of a sample that went wrong: its truth and answer as text, or boxes on its image."""

    texts: tuple[str, str] | None = None
    boxes: Sequence[Sequence[float]] = ()


class Correction(NamedTuple):
    """A change in how answers are scored. Unless it is `rare`, results from before and after can't be compared."""

    summary: str
    rare: bool = False  # only unusual answers or truth are scored differently
    stricter: bool = False  # the same answers may score worse than before


class Task(ABC, Generic[Value]):
    """A kind of question, with its scoring. A recognizer answers in its method called `name`.

    `Value` is an answer as a predictions file holds it.
    """

    name: ClassVar[str]
    field: ClassVar[str]  # of a prediction
    empty: Value  # what a failed sample is scored as
    needs: ClassVar[str]  # the truth, as a message names it
    needs_boxes: ClassVar[bool] = False
    needs_whole_text: ClassVar[bool] = False  # whether a page with untranscribed lines is left out
    usual_data: ClassVar[UsualData] = UsualData("pages")
    headlines: ClassVar[Sequence[str]]  # the metrics that sum it up, the one that ranks first
    error_rates: ClassVar[Sequence[str]] = ()  # the headlines of which less is better
    titles: ClassVar[Mapping[str, str]] = {}  # of the metrics whose names won't do
    meanings: ClassVar[Mapping[str, str]] = {}  # what each metric is, for a report's reader
    scoring_fields: ClassVar[Sequence[str]] = ()  # the fields of `Scoring` that its metrics depend on
    shown_as: ClassVar[Literal["label", "text", "boxes", "page", "fields"]]
    corrections: ClassVar[Sequence[Correction]] = ()  # of its rules, the oldest first; only ever add to it

    @abstractmethod
    def has_truth(self, row: Truth) -> bool:
        """Return whether a record has the truth that the task needs. One without it is left out, and counted."""

    @abstractmethod
    def parse(self, given: object) -> Answer[Value]:
        """Bring what a recognizer or a predictions file gave to its plain form, or raise `MalformedAnswer`."""

    @abstractmethod
    def measure(self, rows: Sequence[Truth], answers: Sequence[Value], scoring: "Scoring") -> Measurements: ...

    @abstractmethod
    def example(self, row: Truth, answer: Value, scoring: "Scoring") -> Example: ...

    @property
    def rules(self) -> int:
        """The version of its scoring, which results record."""
        return 1 + len(self.corrections)

    @property
    def answers_in_text(self) -> bool:
        """Whether a program's output, a table's cell or a text file can be an answer."""
        return isinstance(self.empty, str)

    def suits(self, kind: str) -> bool:
        """Return whether the task is usually done on this kind of dataset."""
        return (kind in LETTER_KINDS) == (self.usual_data.kind in LETTER_KINDS)

    def title(self, metric: str) -> str:
        return self.titles.get(metric) or metric.replace("_", " ")

    def accept(self, given: object) -> Answer[Value]:
        """Return the checked answer, or a failure if it is malformed."""
        try:
            return self.parse(given)
        except MalformedAnswer as error:
            return self.failure(f"malformed answer: {error}")

    def failure(self, reason: str) -> Answer[Value]:
        """Return the answer of a sample that failed, which is scored as empty."""
        return Answer(self.empty, printable(reason[:_MAX_REASON_CHARACTERS]))
