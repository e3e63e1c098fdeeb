"""Reads stored results, migrates them to the newest format, and checks them."""

from collections.abc import Mapping
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any, cast

import orjson
from pydantic import TypeAdapter, ValidationError

from bench.metrics.scoring import Scoring
from bench.names import PathLike
from bench.results.schema import FORMAT, RESULT, Result, group_metrics
from bench.results.wording import conditions, entrant_title
from bench.tasks import get_task
from datagen import InputError
from datagen.core.files.decoding import decode

MAX_RESULT_BYTES = 256_000_000

_MAX_COUNT = 2**31


def read_json(path: Path) -> Any:
    """Return the value in a JSON file of a bounded size."""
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


def migrated(stored: Mapping[str, Any]) -> Result:
    """Return a result of any format in the newest, with a default for each field that it lacks."""
    defaults: dict[str, object] = {
        **dict.fromkeys(("variant", "model", "train", "leakage", "paired", "folder")),
        **{name: {} for name in ("options", "left_out", "caveats", "failure_reasons", "timing", "machine")},
        **{name: {} for name in ("intervals", "by", "means")},
        "known_form": False,
        "published": [],
        "confusions": [],
        "failures": 0,
        "rules": 1,
        "created": "",
    }
    result = {**stored, **{name: value for name, value in defaults.items() if name not in stored}, "format": FORMAT}
    if isinstance(scoring := result.get("scoring", {}), dict):
        result["scoring"] = asdict(Scoring()) | scoring
    return cast(Result, result)


def check_fields(shape: type, value: object) -> None:
    """Raise `ValueError`, naming the field, unless the value is of a shape in `schema.py`."""
    try:
        _validator(shape).validate_python(value, strict=True)
    except ValidationError as error:
        fault = error.errors()[0]
        raise ValueError(f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}") from None


@cache
def _validator(shape: type) -> TypeAdapter[Any]:
    return TypeAdapter(shape)


def _checked(value: Any, path: Path) -> Result:
    if not isinstance(value, dict) or not isinstance(value.get("format"), int):
        raise InputError(f"{path} is not a result of `bench`: it has no format version")
    if value["format"] > FORMAT:
        raise InputError(f"{path} has format {value['format']}; this mashq reads up to {FORMAT}. Upgrade it")
    result = migrated(value)
    try:
        check_fields(Result, result)
        _check_figures(result)
    except (ValueError, InputError) as error:
        raise InputError(f"{path} is not a whole result of `bench`: {error}") from None
    return result


def _check_figures(result: Result) -> None:
    """Check what the types can't say."""
    headlines = get_task(result["task"]).headlines
    if result["metrics"].keys().isdisjoint(headlines):
        raise ValueError(f"its metrics lack {headlines[0]}")
    if result["scoring"].keys() != asdict(Scoring()).keys():
        raise ValueError("its scoring has a field that this mashq does not know")
    groups = [group for by in (*result["by"].values(), result["means"]) for group in by.values()]
    if not all(isinstance(value, int | float) for group in groups for value in group_metrics(group).values()):
        raise ValueError("a figure of a breakdown is not a number")
    intervals = [result["intervals"], *(group.get("intervals", {}) for group in groups)]
    if any(bounds is not None and len(bounds) != 2 for each in intervals for bounds in each.values()):
        raise ValueError("an interval is not a low and a high")
    if result["rules"] < 1 or any(isinstance(x, int | float) and x < 0 for x in result["timing"].values()):
        raise ValueError("its rules or its timing are out of range")
    for pair in result["paired"]["counts"].values() if result["paired"] else ():
        if list(map(len, pair)) != [result["samples"]] * 2 or not all(0 <= n < _MAX_COUNT for x in pair for n in x):
            raise ValueError("its paired counts are not one a sample")


def latest(results: list[Result]) -> dict[tuple[str, ...], Result]:
    """Return the newest of each set of results that measure the same thing in the same way."""
    ordered = sorted(results, key=lambda result: result["created"])
    return {
        (entrant_title(each), each["task"], each["dataset"]["name"], conditions(each), each["dataset"]["digest"]): each
        for each in ordered
    }
