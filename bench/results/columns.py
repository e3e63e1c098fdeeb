"""Decides which column of a predictions table holds the answers, since such a table often has the truth as well."""

import json
import re
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from bench.tasks.task import Task
from datagen import InputError
from datagen.core.files.tables import column_key
from datagen.core.truth import Truth

ID_COLUMNS = ("id", "file_name", "image", "file", "path", "filename", "file name")

_WHAT = "(?:text|txt|label|class|markdown|md|fields|json|transcription|str|string)"
_PREDICTED = re.compile(
    rf"(?:y|model|ocr|{_WHAT})?(?:preds?|predicted|predictions?|hyps?|hypothes[ie]s)(?:{_WHAT}|answer|output|response)?"
    "|التنبؤ|التوقع|النصالمتوقع"
)
# Datasets give these names to their truth as often as programs do to their answers.
_PERHAPS_PREDICTED = re.compile(
    rf"(?:model|ocr)?(?:output|response|answer|result|ocr|htr|recogni[sz]ed|generated){_WHAT}?"
)
_TRUE = re.compile(rf"y?(?:gt|gold|groundtruth|truth|true|ref|references?|target|expected|actual){_WHAT}?")
_NUMBER = re.compile(r"[-+\d.,e%\s]*")
_MIN_COPIED = 0.9  # the share of a column that equals the truth, from which it may be the truth
_MIN_SIMILARITY = 50  # of 100


def answer_columns(columns: Collection[str]) -> list[str]:
    """Return the columns whose names say that they hold a program's answers, whatever the task."""
    sure = [name for name in columns if _PREDICTED.fullmatch(_letters(name))]
    return sure or [name for name in columns if _PERHAPS_PREDICTED.fullmatch(_letters(name))]


def choose_column(columns: Collection[str], task: Task[Any], wanted: str | None, path: Path) -> str:
    """Return the column that the user `wanted`, or else the one whose name leaves no doubt."""
    if wanted is not None:
        if found := [name for name in columns if column_key(name) == column_key(wanted)]:
            return found[0]
        raise InputError(f"{path} has no column {wanted!r}; it has {_listed(columns)}")
    candidates = answer_columns(columns) if task.answers_in_text else []
    if task.field in columns and not any(_PREDICTED.fullmatch(_letters(name)) for name in candidates):
        candidates.append(task.field)
    if len(candidates) > 1:
        raise InputError(f"{path}: the predictions may be in any of {_listed(candidates)}. Name one with --column")
    return candidates[0] if candidates else task.field


def refuse_copy_of_truth(
    pairs: Sequence[tuple[Mapping[str, object], Truth]], column: str, task: Task[Any], path: Path
) -> None:
    """Refuse a table whose `column` repeats the truth while another, of an unknown name, may hold the answers."""
    from rapidfuzz import fuzz

    if _PREDICTED.fullmatch(_letters(column)) or not task.answers_in_text or not pairs:
        return
    truths = [_words(row.get(task.field)) for _, row in pairs]
    copied = sum(_words(fields.get(column)) == truth for (fields, _), truth in zip(pairs, truths, strict=True))
    if copied < _MIN_COPIED * len(pairs):
        return
    known = {*ID_COLUMNS, *Truth.__annotations__, "error", column}
    for name in dict.fromkeys(name for fields, _ in pairs for name in fields if name not in known):
        texts = [_words(fields.get(name)) for fields, _ in pairs]
        if texts == truths or _TRUE.fullmatch(_letters(name)):
            continue
        is_text = not all(map(_NUMBER.fullmatch, texts)) and (len(set(texts)) > 1 or not texts[0].isascii())
        is_alike = sum(map(fuzz.ratio, texts, truths)) >= _MIN_SIMILARITY * len(pairs)
        if is_alike or (is_text and copied == len(pairs)):
            raise InputError(
                f"{path}: `{column}` repeats the truth, so the predictions may be in `{name[:50]}`. "
                "Name their column with --column"
            )


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name[:100]).lower()


def _words(value: object) -> str:
    value = json.dumps(value, ensure_ascii=False, sort_keys=True) if isinstance(value, dict) else value
    return " ".join(value.split()) if isinstance(value, str) else ""


def _listed(columns: Collection[str]) -> str:
    return ", ".join(f"`{name[:50]}`" for name in list(columns)[:20])
