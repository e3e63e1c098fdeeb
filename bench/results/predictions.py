"""Reads another program's predictions: a table, JSON lines, or a file for each image."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from bench.results.columns import ID_COLUMNS, answer_columns
from bench.tasks import TASKS, get_task
from bench.tasks.answers import Answer, Value
from bench.tasks.task import Task
from datagen import InputError
from datagen.core.files.decoding import decode, decode_lines
from datagen.core.files.tables import csv_rows, jsonl_rows
from datagen.core.limits import MAX_DOCUMENT_BYTES, MAX_LINE_CHARACTERS
from datagen.formats.importing.options import ImportOptions

# The kinds of file that hold one image's text. A folder's predictions are of the first kind that it has.
FILE_KINDS = (".pred.txt", ".txt", ".hocr", ".xml", ".html", ".xhtml", ".md")

_NO_PREDICTION = re.compile(r"\.gt\.(txt|md)$|(^|/)(README|LICEN[CS]E)\.md$", re.IGNORECASE)
_USAGE = ("prompt_tokens", "completion_tokens", "total_tokens", "retries", "cut_short")


class Prediction(NamedTuple):
    """A row of a list, or a file that is read only once it has been found to be of a sample."""

    name: str  # a sample's id, or its image's path
    fields: Mapping[str, object] = {}
    file: Path | None = None

    def answer(self, task: Task[Value], column: str, encoding: str | None) -> Answer[Value]:
        if self.file is not None:
            return task.accept(_read_text(self.file, encoding, task))
        return stored_answer(self.fields, task, column)


def as_prediction(name: str, answer: Answer[Value], task: Task[Value]) -> dict[str, object]:
    """Return a line of a predictions file."""
    fields: dict[str, object] = {"id": name, task.field: answer.value}
    if answer.error is not None:
        fields["error"] = answer.error or "it failed"
    if answer.usage:
        fields["usage"] = answer.usage
    return fields


def stored_answer(fields: Mapping[str, object], task: Task[Value], column: str) -> Answer[Value]:
    """Return the answer that a line of a predictions file holds in `column`."""
    if error := fields.get("error"):
        answer = task.failure(error if isinstance(error, str) else "its `error` is set")
    else:
        answer = task.accept(fields.get(column))
    if not isinstance(usage := fields.get("usage"), dict):
        return answer
    return answer._replace(usage={name: n for name in _USAGE if type(n := usage.get(name)) is int and 0 <= n < 2**31})


def read_predictions(path: Path, encoding: str | None = None) -> list[Prediction]:
    """Return the predictions in a file or a folder."""
    ImportOptions(encoding=encoding)  # refuses an unknown one
    if path.is_dir():
        names = (file.relative_to(path).as_posix() for file in sorted(path.rglob("*")) if file.is_file())
        found = [Prediction(name, file=path / name) for name in names if _holds_prediction(name)]
    elif not path.exists():
        raise InputError(f"there are no predictions at {path}")
    elif file_kind(path.name) not in (None, ".txt"):
        found = [Prediction(path.name, file=path)]
    else:
        with path.open("rb") as file:
            found = list(_listed(decode_lines(file, str(path), encoding), path))
    if not found:
        raise InputError(f"{path} holds no predictions")
    return found


def file_kind(name: str) -> str | None:
    """Return which of `FILE_KINDS` a file's name ends in, or None."""
    return next((kind for kind in FILE_KINDS if name.lower().endswith(kind)), None)


def columns_of(predictions: list[Prediction]) -> list[str]:
    """Return the names of the fields that any of the predictions has."""
    return list(dict.fromkeys(name for each in predictions for name in each.fields))


def tasks_of(predictions: list[Prediction], column: str | None) -> list[Task[Any]]:
    """Return the tasks that the predictions have a field for, the likeliest first."""
    columns = columns_of(predictions)
    has_texts = column is not None or predictions[0].file is not None or answer_columns(columns)
    tasks = [task for task in map(get_task, TASKS) if task.field in columns or (task.answers_in_text and has_texts)]
    tasks.sort(key=lambda task: task.field != column)
    if column is None and has_texts and "markdown" in columns and "text" not in columns:
        return sorted(tasks, key=lambda task: task.field != "markdown")
    is_markdown = all(each.file is not None and file_kind(each.name) == ".md" for each in predictions)
    return sorted(tasks, key=lambda task: task.field != "markdown") if is_markdown else tasks


def _holds_prediction(name: str) -> bool:
    hidden = any(part.startswith(".") for part in name.split("/"))
    return file_kind(name) is not None and not hidden and not _NO_PREDICTION.search(name)


def _listed(lines: Iterator[str], path: Path) -> Iterator[Prediction]:
    if path.suffix.lower() in (".csv", ".tsv"):
        header, cells = csv_rows(lines, str(path), ID_COLUMNS)
        if twice := [name for name, count in Counter(header).items() if name and count > 1]:
            raise InputError(f"{path} has more than one column called {twice[0][:50]!r}: rename the others")
        yield from (_named(dict(zip(header, row, strict=False)), path) for row in cells)
        return
    if path.suffix.lower() == ".txt":  # one image's text, unless it is JSON lines by another name
        first = next((line for line in lines if line.strip()), "")
        if not (first.lstrip().startswith("{") and any(f'"{field}"' in first for field in ID_COLUMNS)):
            yield Prediction(path.name, file=path)
            return
        lines = chain([first], lines)
    yield from (_named(row, path) for row in jsonl_rows(lines, str(path)))


def _named(row: Mapping[str, object], path: Path) -> Prediction:
    name = next((row[field] for field in ID_COLUMNS if field in row), None)
    if not isinstance(name, str | int | float):
        raise InputError(f"{path}: each prediction needs an `id`, which may be the image's path")
    return Prediction(str(name), row)


def _read_text(path: Path, encoding: str | None, task: Task[Any]) -> str:
    if path.suffix.lower() == ".md":
        from datagen.formats.markdown_text import MAX_MARKDOWN_CHARACTERS, plain_text, without_pictures

        with path.open("rb") as file:  # a picture's data URL may be longer than any line of text
            markdown = without_pictures(decode(file.read(MAX_DOCUMENT_BYTES + 1), str(path), encoding))
        if task.field == "markdown":
            return markdown.lstrip("\ufeff").strip()
        return plain_text(markdown[:MAX_MARKDOWN_CHARACTERS]) + markdown[MAX_MARKDOWN_CHARACTERS:]  # the rest is a loop
    if path.suffix.lower() != ".txt":
        from datagen.formats.importer import read_page_text

        return read_page_text(path, encoding)
    lines, length = [], 0
    with path.open("rb") as file:
        for line in decode_lines(file, str(path), encoding):
            lines.append(line)
            if (length := length + len(line)) > MAX_LINE_CHARACTERS:
                raise InputError(f"{path} is past the limit of {MAX_LINE_CHARACTERS:,} characters for one answer")
    return "".join(lines).strip()
