"""Checking a recognizer's answer, and bringing it to the plain form that a predictions file holds."""

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from datagen.limits import MAX_LINE_CHARACTERS
from datagen.recognizer import Detection, Line
from datagen.sample import Record

FIELDS = {"detect": "detections", "classify": "label", "read": "text", "segment": "lines"}
_FARTHEST = 1e9


class Malformed(ValueError):
    """An answer is not of its task's shape."""


def plain_answer(task: str, answer: Any) -> Record:
    if task == "detect":
        return {"detections": [_detection(each, labelled=True) for each in _list(answer, "a list of detections")]}
    if task == "classify" or (task == "read" and isinstance(answer, str)):
        return {FIELDS[task]: _text(answer)}
    lines = [_line(each) for each in _list(answer, "text or a list of lines" if task == "read" else "a list of lines")]
    return {"lines": lines} if task == "segment" else {"text": "\n".join(x["text"] for x in lines), "lines": lines}


def checked_answer(task: str, answer: Any) -> Record:
    try:
        return plain_answer(task, answer)
    except Malformed as error:
        return failure(task, f"malformed answer: {error}")


def failure(task: str, reason: str) -> Record:
    """Return the empty answer that a failed sample is scored by."""
    return {FIELDS[task]: "" if task in ("classify", "read") else [], "error": printable(reason)}


def printable(text: str) -> str:
    """Replace lone surrogates, as in a file name that is not UTF-8, which JSON cannot hold."""
    return text.encode(errors="replace").decode()


def _expected(what: str, value: Any) -> Malformed:
    return Malformed(f"expected {what}, not {repr(value)[:60]}")


def _text(value: Any) -> str:
    if not isinstance(value, str) or len(value) > MAX_LINE_CHARACTERS:
        raise _expected(f"a string of at most {MAX_LINE_CHARACTERS:,} characters", value)
    return printable(value)


def _list(value: Any, what: str) -> Sequence[Any]:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, list | tuple):
        raise _expected(what, value)
    return value


def _number(value: Any, largest: float = math.inf) -> float:
    if not isinstance(value, Real) or not abs(value) < largest:  # type: ignore[operator]
        raise _expected("a finite number", value)
    return value if type(value) is int and abs(value) < _FARTHEST else float(value)


def _box(value: Any) -> list[float]:
    if isinstance(value, Mapping):
        value = value.get("box")
    box = [_number(each, _FARTHEST) for each in _list(value, "a box")]
    if len(box) != 4 or box[2] < box[0] or box[3] < box[1]:
        raise _expected("a box of x0, y0, x1, y1", value)
    return box


def _fields(value: Any, shape: type[Detection] | type[Line]) -> Mapping[str, Any]:
    if isinstance(value, Mapping):
        return value
    parts = _list(value, f"a {shape.__name__}")
    if parts and isinstance(parts[0], Real):  # a bare box
        return {"box": parts}
    return dict(zip(shape._fields, parts, strict=False))


def _detection(value: Any, labelled: bool = False) -> Record:
    fields = _fields(value, Detection)
    if labelled and "label" not in fields:
        raise _expected("a detection with a label", value)
    return {"box": _box(fields), "label": _text(fields.get("label", "")), "score": _number(fields.get("score", 1.0))}


def _line(value: Any) -> Record:
    fields = _fields(value, Line)
    return {
        "box": _box(fields),
        "text": _text(fields.get("text", "")),
        "words": [_box(each) for each in _list(fields.get("words", ()), "a list of words")],
        "paws": [_box(each) for each in _list(fields.get("paws", ()), "a list of sub-words")],
        "letters": [_detection(each) for each in _list(fields.get("letters", ()), "a list of letters")],
    }
