"""Defines an answer, and checks the parts that answers are built from: texts, boxes, detections and lines."""

import math
import reprlib
from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from typing import Generic, NamedTuple, NotRequired, TypedDict, TypeVar

import numpy as np

from bench.names import printable
from datagen.core.limits import MAX_LINE_CHARACTERS
from datagen.recognizer import Detection, Line, Word

Value = TypeVar("Value")

_MAX_COORDINATE = 1e9


class FoundLetter(TypedDict):
    """A letter that a recognizer detected, as a result stores it."""

    box: list[float]
    label: str
    score: float


class FoundWord(TypedDict):
    """A word that a recognizer found, as a result stores it."""

    box: list[float]
    text: str
    confidence: NotRequired[float]


class FoundLine(TypedDict):
    """A line that a recognizer found, as a result stores it."""

    box: list[float]
    text: str
    words: list[FoundWord]
    paws: list[list[float]]
    letters: list[FoundLetter]
    polygon: NotRequired[list[list[float]]]
    baseline: NotRequired[list[list[float]]]
    region: NotRequired[int]
    region_type: NotRequired[str]
    confidence: NotRequired[float]


class Answer(NamedTuple, Generic[Value]):
    """A recognizer's answer for one sample, or the reason why it failed."""

    value: Value
    error: str | None = None  # why the sample failed
    lines: list[FoundLine] | None = None  # where a text was found, if the recognizer says
    usage: Mapping[str, int] | None = None  # an endpoint's tokens and retries, and `cut_short` if it was
    transient: bool = False  # the server was at fault, so asking later may help

    @property
    def is_cut_short(self) -> bool:
        """Whether an endpoint stopped before the end, at its limit of tokens or at a content filter."""
        return bool(self.usage and self.usage.get("cut_short"))


class MalformedAnswer(ValueError):
    """An answer is not of its task's shape."""

    def __init__(self, expected: str, given: object) -> None:
        super().__init__(f"expected {expected}, not {reprlib.repr(given)[:60]}")


def parse_text(given: object) -> str:
    """Return a string of a bounded length, or raise `MalformedAnswer`."""
    if not isinstance(given, str) or len(given) > MAX_LINE_CHARACTERS:
        raise MalformedAnswer(f"a string of at most {MAX_LINE_CHARACTERS:,} characters", given)
    return printable(given)


def parse_list(given: object, expected: str) -> Sequence[object]:
    """Return a list, a tuple or an array's items, or raise `MalformedAnswer`."""
    if isinstance(given, np.ndarray):
        given = given.tolist()
    if not isinstance(given, list | tuple):
        raise MalformedAnswer(expected, given)
    return given


def parse_letter(given: object, needs_label: bool = False) -> FoundLetter:
    """Return a `Detection`, a dict or a bare box as a plain dict, or raise `MalformedAnswer`."""
    fields = _fields(given, Detection)
    if needs_label and "label" not in fields:
        raise MalformedAnswer("a detection with a label", given)
    label, score = fields.get("label", ""), fields.get("score", 1.0)
    return {"box": _box(fields), "label": parse_text(label), "score": _number(score)}


def parse_line(given: object) -> FoundLine:
    """Return a `Line`, a dict or a bare box as a plain dict, or raise `MalformedAnswer`."""
    fields = _fields(given, Line)
    line: FoundLine = {
        "box": _box(fields),
        "text": parse_text(fields.get("text", "")),
        "words": [_word(each) for each in parse_list(fields.get("words", ()), "a list of words")],
        "paws": [_box(each) for each in parse_list(fields.get("paws", ()), "a list of sub-words")],
        "letters": [parse_letter(each) for each in parse_list(fields.get("letters", ()), "a list of letters")],
    }
    if (polygon := fields.get("polygon")) is not None:
        line["polygon"] = _points(polygon)
    if (baseline := fields.get("baseline")) is not None:
        line["baseline"] = _points(baseline)
    if (region := fields.get("region")) is not None:
        if not isinstance(region, Integral):
            raise MalformedAnswer("a region's number", region)
        line["region"] = int(_number(region, _MAX_COORDINATE))
    if (region_type := fields.get("region_type")) is not None:
        line["region_type"] = parse_text(region_type)
    if (confidence := fields.get("confidence")) is not None:
        line["confidence"] = _confidence(confidence)
    elif known := [word["confidence"] for word in line["words"] if "confidence" in word]:
        line["confidence"] = _confidence(sum(known) / len(known))
    return line


def page_confidence(lines: Sequence[FoundLine]) -> float | None:
    """Return the share of a page's words that are likely to be right, or None if the recognizer does not say."""
    known = [(line["confidence"], len(line["text"].split())) for line in lines if "confidence" in line]
    words = sum(count for _, count in known)
    return _confidence(sum(share * count for share, count in known) / words) if words else None


def _word(given: object) -> FoundWord:
    fields = _fields(given, Word)
    word: FoundWord = {"box": _box(fields), "text": parse_text(fields.get("text", ""))}
    if (confidence := fields.get("confidence")) is not None:
        word["confidence"] = _confidence(confidence)
    return word


def _confidence(given: object) -> float:
    if not 0 <= (number := round(_number(given), 3)) <= 1:
        raise MalformedAnswer("a confidence from 0 to 1", given)
    return number


def _points(given: object) -> list[list[float]]:
    points = [parse_list(each, "a point") for each in parse_list(given, "a list of points")]
    if any(len(point) != 2 for point in points):
        raise MalformedAnswer("points of x and y", given)
    return [[_number(each, _MAX_COORDINATE) for each in point] for point in points]


def _number(given: object, limit: float = math.inf) -> float:
    if type(given) is int and abs(given) < _MAX_COORDINATE:
        return given
    if not isinstance(given, Real) or not abs(given) < limit:  # type: ignore[operator]
        raise MalformedAnswer("a finite number", given)
    return float(given)


def _box(given: object) -> list[float]:
    if isinstance(given, Mapping):
        given = given.get("box")
    box = [_number(each, _MAX_COORDINATE) for each in parse_list(given, "a box")]
    if len(box) != 4 or box[2] < box[0] or box[3] < box[1]:
        raise MalformedAnswer("a box of x0, y0, x1, y1", given)
    return box


def _fields(given: object, shape: type[Detection | Line | Word]) -> Mapping[str, object]:
    if isinstance(given, Mapping):
        return given
    parts = parse_list(given, f"a {shape.__name__}")
    if parts and isinstance(parts[0], Real):  # a bare box
        return {"box": parts}
    return dict(zip(shape._fields, parts, strict=False))
