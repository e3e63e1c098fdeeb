"""Reading results back, and checking all that the commands rely on in them."""

from pathlib import Path
from typing import Annotated, Any, Self, cast

import orjson
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from bench.names import PathLike
from bench.results.schema import FORMAT, RESULT, Result
from bench.results.wording import conditions, entrant_title
from bench.tasks import get_task
from datagen import InputError
from datagen.core.files.decoding import decode

MAX_RESULT_BYTES = 256_000_000

_ONLY_IF_STORED = {"limit", "limit_seed", "stands_in", "resumed", "usage", "cut_short"}

_Bounds = Annotated[list[float], Field(min_length=2, max_length=2)] | None
_Count = Annotated[int, Field(ge=0, lt=2**31)]


class _Open(BaseModel):
    model_config = ConfigDict(extra="allow", strict=True, protected_namespaces=())


class _Named(_Open):
    name: str


class _Dataset(_Named):
    digest: str
    content: str = ""
    kind: str = "samples"
    path: str | None = None


class _Group(_Open):
    __pydantic_extra__: dict[str, float]
    intervals: dict[str, _Bounds] = {}


class _Scoring(BaseModel):
    profile: str = "standard"
    fold_persian: bool = False
    classes: str = "positional"
    fold_spelling: bool = False


class _Paired(_Open):
    samples: str
    counts: dict[str, Annotated[list[list[_Count]], Field(min_length=2, max_length=2)]]


class _Confusion(_Open):
    truth: str
    answer: str
    count: int


class _Published(_Open):
    metric: str
    value: float
    source: str
    by: list[str] | None = None


class _Result(_Open):
    """What a stored result must have, and what stands for the fields that it may lack."""

    format: int
    recognizer: str
    variant: str | None = None
    options: dict[str, str] = {}
    model: _Named | None = None
    task: str
    protocol: str
    known_form: bool = False
    dataset: _Dataset
    train: _Dataset | None = None
    scoring: _Scoring = _Scoring()
    created: str = ""
    rules: Annotated[int, Field(ge=1)] = 1
    samples: int
    left_out: dict[str, int] = {}
    caveats: dict[str, int] = {}
    failures: int = 0
    failure_reasons: dict[str, int] = {}
    leakage: dict[str, int] | None = None
    metrics: dict[str, float]
    intervals: dict[str, _Bounds] = {}
    by: dict[str, dict[str, _Group]] = {}
    means: dict[str, _Group] = {}
    confusions: list[_Confusion] = []
    published: list[_Published] = []
    timing: dict[str, Annotated[float, Field(ge=0)] | None] = {}
    machine: dict[str, Any] = {}
    paired: _Paired | None = None
    limit: Annotated[int, Field(ge=1)] = 1
    limit_seed: int = 0
    stands_in: bool = False
    resumed: int = 0
    usage: dict[str, int] = {}
    cut_short: int = 0
    folder: str | None = None

    @model_validator(mode="after")
    def _whole(self) -> Self:
        headlines = get_task(self.task).headlines
        if self.metrics.keys().isdisjoint(headlines):
            raise ValueError(f"its metrics lack {headlines[0]}")
        if self.paired and any(len(side) != self.samples for pair in self.paired.counts.values() for side in pair):
            raise ValueError("its paired counts are not one a sample")
        return self


def read_json(path: Path) -> Any:
    if path.stat().st_size > MAX_RESULT_BYTES:
        raise InputError(f"{path} is past the limit of {MAX_RESULT_BYTES:,} bytes")
    try:
        # PowerShell's `>` writes UTF-16.
        return orjson.loads(decode(path.read_bytes(), str(path), has_encoding_option=False, limit=MAX_RESULT_BYTES))
    except orjson.JSONDecodeError as error:
        raise InputError(f"{path} is not valid JSON: {error}") from None


def read_results(path: PathLike) -> list[Result]:
    """Return the results in a `--json` file, in a run's folder, or in a folder of either."""
    path = Path(path)
    if not path.exists():
        raise InputError(f"there is no result at {path}")
    if not path.is_dir():
        value = read_json(path)
        results = [_checked(each, path) for each in (value if isinstance(value, list) and value else [value])]
        return [{**result, "folder": str(path.parent)} for result in results] if path.name == RESULT else results
    files = [path / RESULT] if (path / RESULT).is_file() else sorted(path.glob(f"*/{RESULT}"))
    if not (files := files or sorted(path.glob("*.json"))):
        raise InputError(f"{path} holds no results: `bench run` makes them")
    return [result for file in files for result in read_results(file)]


def _checked(value: Any, path: Path) -> Result:
    if not isinstance(value, dict) or not isinstance(value.get("format"), int):
        raise InputError(f"{path} is not a result of `bench`: it has no format version")
    if value["format"] > FORMAT:
        raise InputError(f"{path} has format {value['format']}; this mashq reads up to {FORMAT}. Upgrade it")
    try:
        checked = _Result.model_validate(value).model_dump()
    except ValidationError as error:
        fault = error.errors()[0]
        reason = ": ".join(filter(None, (".".join(map(str, fault["loc"])), fault["msg"].removeprefix("Value error, "))))
        raise InputError(f"{path} is not a whole result of `bench`: {reason}") from None
    if not checked["scoring"]["fold_spelling"]:
        del checked["scoring"]["fold_spelling"]
    for name in _ONLY_IF_STORED - value.keys():
        del checked[name]
    # Validation turns whole numbers into floats.
    for dataset in filter(None, (checked["dataset"], checked["train"])):
        if not dataset["content"]:
            del dataset["content"]
    return cast(Result, {**checked, **{key: value[key] for key in ("by", "timing") if key in value}})


def latest(results: list[Result]) -> dict[tuple[str, ...], Result]:
    """Keep the newest of the results that measure the same thing in the same way."""
    ordered = sorted(results, key=lambda result: result.get("created", ""))
    return {
        (entrant_title(each), each["task"], each["dataset"]["name"], conditions(each), each["dataset"]["digest"]): each
        for each in ordered
    }
