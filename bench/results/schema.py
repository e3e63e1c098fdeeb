"""Defines the fields of a result and of a sweep, as in docs/results.md. At run time these are plain dicts."""

from collections.abc import Sequence
from typing import NotRequired, Required, cast

from typing_extensions import TypedDict  # pydantic checks stored results against these, and needs this one on 3.11

from bench.tasks import get_task
from bench.tasks.task import Correction, Details

FORMAT = 2
RESULT, PREDICTIONS, WORST = "result.json", "predictions.jsonl", "worst.json"

Intervals = dict[str, list[float] | None]  # each metric's low and high


class ModelInfo(TypedDict):
    """The name and hash of a model's file."""

    name: str
    sha256: str


class EntrantInfo(TypedDict, total=False):
    """Which recognizer ran, with which options and model."""

    recognizer: Required[str]
    variant: str | None
    options: dict[str, str]
    model: ModelInfo | None


class DatasetInfo(TypedDict):
    """Which dataset was used, and the hashes that identify it."""

    name: str
    digest: str
    content: NotRequired[str]  # the first release did not record it
    kind: str
    path: str | None


class ScoringInfo(TypedDict):
    """The options that answers were scored under."""

    profile: str
    fold_persian: bool
    classes: str
    fold_spelling: bool


class PublishedInfo(TypedDict):
    """A figure from a paper, shown beside ours."""

    task: str
    metric: str
    value: float
    source: str
    by: Sequence[str] | None


class Leakage(TypedDict):
    """How many test images and texts are also in the training data."""

    images: int
    texts: int


class Timing(TypedDict, total=False):
    """The costs of a run. One that was not measured is None."""

    train_seconds: float
    train_cpu_seconds: float
    load_seconds: float | None
    samples_per_second: float | None
    samples_per_cpu_second: float | None
    latency_median_seconds: float | None
    latency_p95_seconds: float | None
    cpu_seconds: float
    peak_memory_bytes: int | None
    model_bytes: int | None
    threads: int


class Machine(TypedDict, total=False):
    """The hardware and software that a run was timed on."""

    processor: str
    cores: int | None
    system: str
    python: str
    mashq: str


class Subject(EntrantInfo):
    """What was measured, and on what."""

    task: str
    protocol: str
    dataset: DatasetInfo
    known_form: NotRequired[bool]
    train: NotRequired[DatasetInfo | None]
    limit: NotRequired[int]  # these two only if a subset was tested
    limit_seed: NotRequired[int]


class RunInfo(Subject, total=False):
    """The part of a result that scoring again leaves as it is."""

    seed: int | None
    leakage: Leakage | None
    published: list[PublishedInfo]
    stands_in: bool  # whether the dataset does, for that of `published`
    resumed: int
    timing: Required[Timing]
    machine: Required[Machine]


class Group(TypedDict, total=False):
    """One group of a breakdown. Its other keys are metrics, which `group_metrics` gives."""

    intervals: Intervals
    samples: int


class Paired(TypedDict):
    """Each sample's counts, for a paired test between two runs."""

    samples: str  # a hash of their ids
    counts: dict[str, list[list[int]]]  # each ratio's numerators and denominators, one a sample


class Estimates(TypedDict):
    """Metrics, with their confidence intervals."""

    metrics: dict[str, float]
    intervals: Intervals


class ResultScores(Estimates, Details):
    """The part of a result that depends on the truth."""

    by: dict[str, dict[str, Group]]
    means: dict[str, Group]
    paired: Paired | None


class UsageInfo(TypedDict, total=False):
    """What an endpoint said of its answers."""

    usage: dict[str, int]
    cut_short: int


class Result(RunInfo, ResultScores, UsageInfo):
    """The stored result of one recognizer on one task and dataset."""

    format: int
    created: str
    scoring: ScoringInfo
    rules: int
    samples: int
    left_out: dict[str, int]
    caveats: dict[str, int]  # only older results have any
    failures: int
    failure_reasons: dict[str, int]
    folder: str | None


class SweepPoint(Estimates):
    """The metrics at one level of one axis of a sweep."""

    axis: str
    level: float
    samples: int
    failures: int


class Sweep(Subject):
    """The stored result of one recognizer at each level of a sweep."""

    format: int
    scoring: ScoringInfo
    rules: int
    points: list[SweepPoint]


class WorstSample(TypedDict):
    """One of the samples with the most errors, as the report shows it."""

    id: str
    errors: int
    of: int
    truth: NotRequired[str]
    answer: NotRequired[str]
    error: str | None
    image: str  # a data URL
    figures: NotRequired[dict[str, float]]  # a page's own headline metrics


class WorstSamples(TypedDict):
    """The file of a run's worst samples."""

    format: int
    created: str  # as in the result
    samples: list[WorstSample]


def group_metrics(group: Group) -> dict[str, float]:
    """Return a group's metrics, without its intervals and its count."""
    return {name: cast(float, value) for name, value in group.items() if name not in ("intervals", "samples")}


def corrections_since(result: Result) -> Sequence[Correction]:
    """Return the changes in its task's scoring since the result was made."""
    return get_task(result["task"]).corrections[result["rules"] - 1 :]


def primary_metric(task: str, estimates: Estimates) -> str:
    """Return the name of the metric that ranks a result, or that a sweep is plotted by."""
    return next(name for name in get_task(task).headlines if name in estimates["metrics"])
