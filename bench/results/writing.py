"""Makes a result from answers, and writes the folder that keeps it with its predictions (docs/results.md)."""

import logging
import os
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple, cast

import orjson

from bench.datasets import Selection
from bench.metrics.scoring import Scoring
from bench.names import printable, slug
from bench.results.predictions import as_prediction
from bench.results.schema import FORMAT, PREDICTIONS, RESULT, WORST, Result, RunInfo, ScoringInfo, UsageInfo
from bench.results.scores import score_answers
from bench.results.wording import describe_cut_short, describe_failures
from bench.results.worst import worst_samples
from bench.tasks import get_task
from bench.tasks.answers import Answer
from datagen import Dataset, InputError
from datagen.core.files.atomic import write_atomic
from datagen.core.truth import Truth
from datagen.core.wording import counted

_REASONS_KEPT = 10

log = logging.getLogger("bench")


class Scored(NamedTuple):
    """A result, with all that it was made from."""

    result: Result
    dataset: Dataset
    rows: list[Truth]
    answers: list[Answer[Any]]


def scoring_info(scoring: Scoring) -> ScoringInfo:
    """Return the scoring flags as a result stores them."""
    return cast(ScoringInfo, asdict(scoring))


def score_run(info: RunInfo, dataset: Dataset, test: Selection, answers: list[Answer[Any]], scoring: Scoring) -> Scored:
    """Score the answers to the test samples, and return the whole result."""
    task, rows = get_task(info["task"]), test.rows
    reasons = Counter(answer.error for answer in answers if answer.error is not None)
    for reason, times in reasons.most_common(3):
        log.warning("%s: %s", info["dataset"]["name"], describe_failures(times, len(rows), reason))
    scores = score_answers(task, rows, answers, scoring)
    if unscored := scores.get("unscored_detections"):
        log.warning(
            "left out %s of digits, signs or other letters with no dotless class", counted(unscored, "detection")
        )
    result: Result = {
        "format": FORMAT,
        **info,
        "created": datetime.now(UTC).isoformat(timespec="milliseconds"),
        "scoring": scoring_info(scoring),
        "rules": task.rules,
        "samples": len(rows),
        "left_out": test.left_out,
        "caveats": {},
        "failures": reasons.total(),
        "failure_reasons": dict(reasons.most_common(_REASONS_KEPT)),
        **_sum_usage(answers),
        **scores,
        "folder": None,
    }
    return Scored(result, dataset, rows, answers)


def _sum_usage(answers: list[Answer[Any]]) -> UsageInfo:
    usage: Counter[str] = Counter()
    for answer in answers:
        if answer.usage:
            usage.update(answer.usage)
    if not usage:
        return {}
    if cut_short := usage.pop("cut_short", 0):
        log.warning("%s. See --option max_tokens", describe_cut_short(cut_short))
    return {"usage": dict(usage), "cut_short": cut_short}


def new_folder(results: Path, name: str) -> Path:
    """Create and return the first folder NAME-1, NAME-2… that does not exist."""
    results.mkdir(parents=True, exist_ok=True)
    number = 1
    while True:
        try:
            (results / f"{name}-{number}").mkdir()
            return results / f"{name}-{number}"
        except FileExistsError:
            number += 1


def keep_result(scored: Scored, results: Path) -> None:
    """Write a new folder under `results`, and name it in the result."""
    result, _, rows, answers = scored
    name = slug(result["recognizer"], result.get("variant"), result["task"], result["dataset"]["name"])
    folder = new_folder(results, name)
    result["folder"] = printable(os.path.abspath(folder))
    task = get_task(result["task"])
    lines = (
        orjson.dumps(as_prediction(row["id"], answer, task)) + b"\n" for row, answer in zip(rows, answers, strict=True)
    )
    write_atomic(folder / PREDICTIONS, b"".join(lines))
    worst = worst_samples(*scored)
    write_atomic(
        folder / WORST, orjson.dumps({"format": result["format"], "created": result["created"], "samples": worst})
    )
    write_atomic(folder / RESULT, encode_results(result))  # last: a folder without it is unfinished


def encode_results(results: Result | list[Result]) -> bytes:
    """Return one result or several as indented JSON."""

    def compact(result: Result) -> Mapping[str, object]:  # or each sample's counts would take a line
        return {**result, "paired": orjson.Fragment(orjson.dumps(result["paired"]))} if "paired" in result else result

    value = list(map(compact, results)) if isinstance(results, list) else compact(results)
    return orjson.dumps(value, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE)


def check_output(path: Path) -> None:
    """Refuse, before the work, a `--json` file that could not be written or that is not ours to replace."""
    if path.is_dir():
        raise InputError(f"{path} is a folder: name a file")
    if path.is_file() and path.stat().st_size:
        with path.open("rb") as file:
            if not re.match(rb'[\s\[]*\{\s*"format":\s*\d+,\s*"recognizer"', file.read(200)):
                raise InputError(f"{path} exists and is not a result, so it is not replaced: name another file")
    path.parent.mkdir(parents=True, exist_ok=True)


def write_output(path: Path, data: bytes) -> None:
    """Write a `--json` file, atomically unless it is a pipe or a device."""
    if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
        path.write_bytes(data)
    else:
        write_atomic(path.resolve(), data)
