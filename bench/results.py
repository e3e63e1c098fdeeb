"""A result, and the folder that keeps it with its predictions (docs/results.md)."""

import hashlib
import logging
import os
import re
from collections import Counter
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path

import orjson

from bench.answers import FIELDS, printable
from bench.entrant import Entrant
from bench.scoring import Scoring, score_answers
from bench.worst import worst_samples
from datagen.errors import InputError
from datagen.sample import Record
from datagen.store.atomic import write_atomic
from datagen.store.reader import Dataset

FORMAT = 1
RESULT, PREDICTIONS, WORST = "result.json", "predictions.jsonl", "worst.json"
_REASONS_KEPT = 10

log = logging.getLogger("bench")


def describe_entrant(entrant: Entrant) -> Record:
    model = None
    if entrant.model is not None:
        with open(entrant.model, "rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        model = {"name": printable(Path(entrant.model).name), "sha256": digest}
    options = {name: printable(str(value)) for name, value in entrant.options.items()}
    return {"recognizer": printable(entrant.recognizer), "variant": entrant.variant, "options": options, "model": model}


def make_result(head: Record, rows: list[Record], answers: list[Record], scoring: Scoring) -> Record:
    reasons = Counter(answer["error"] for answer in answers if "error" in answer)
    for reason, times in reasons.most_common(3):
        log.warning("%s of %s samples failed, and count as wrong: %s", f"{times:,}", f"{len(rows):,}", reason)
    scores = score_answers(head["task"], rows, answers, scoring)
    if unscored := scores.get("unscored_detections"):
        log.warning("%s detections are not scored: their labels have no dotless class", f"{unscored:,}")
    return {
        "format": FORMAT,
        **head,
        "created": datetime.now(UTC).isoformat(timespec="milliseconds"),
        "scoring": asdict(scoring),
        "samples": len(rows),
        "failures": reasons.total(),
        "failure_reasons": dict(reasons.most_common(_REASONS_KEPT)),
        **scores,
    }


def slug(*parts: str | None) -> str:
    words = (re.sub(r"\W+", "-", part.rpartition("/")[2], flags=re.ASCII).strip("-")[:30] for part in parts if part)
    return "-".join(filter(None, words))


def new_folder(results: Path, name: str) -> Path:
    results.mkdir(parents=True, exist_ok=True)
    number = 1
    while True:
        try:
            (results / f"{name}-{number}").mkdir()
            return results / f"{name}-{number}"
        except FileExistsError:
            number += 1


def keep_result(result: Record, results: Path, dataset: Dataset, rows: list[Record], answers: list[Record]) -> None:
    """Write a new folder under `results`, and name it in the result."""
    name = slug(result["recognizer"], result.get("variant"), result["task"], result["dataset"]["name"])
    folder = new_folder(results, name)
    result["folder"] = printable(os.path.abspath(folder))
    kept = (FIELDS[result["task"]], "error")
    lines = (
        orjson.dumps({"id": row["id"], **{key: answer[key] for key in kept if key in answer}}) + b"\n"
        for row, answer in zip(rows, answers, strict=True)
    )
    write_atomic(folder / PREDICTIONS, b"".join(lines))
    worst = worst_samples(result, dataset, rows, answers)
    write_atomic(folder / WORST, orjson.dumps({"format": FORMAT, "created": result["created"], "samples": worst}))
    write_atomic(folder / RESULT, encode_results(result))  # last: a folder without it is unfinished


def encode_results(results: Record | list[Record]) -> bytes:
    def compact(result: Record) -> Record:  # or each sample's counts would take a line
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
    if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
        path.write_bytes(data)
    else:
        write_atomic(path.resolve(), data)
