"""From a foreign page's regions, lines and words to our `lines` and `regions`."""

import unicodedata
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from datagen.errors import InputError
from datagen.formats.source import Entry, Source
from datagen.sample import Record
from datagen.script.normalise import clean_line

Points = list[list[float]]
# How far the two scales from a page's stated size to its image's may differ.
_STRETCH = 0.02


class Word(NamedTuple):
    text: str
    outline: Points


class Line(NamedTuple):
    text: str
    outline: Points
    baseline: Points
    words: list[Word]
    direction: str | None = None


class Region(NamedTuple):
    type: str
    outline: Points
    lines: list[Line]


def corners(box: Sequence[float]) -> Points:
    x0, y0, x1, y1 = box
    return [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]


def bounds(points: Points) -> list[float]:
    xs, ys = zip(*points, strict=True)
    return [min(xs), min(ys), max(xs), max(ys)]


def page_entry(source: Source, name: str, image: str, size: list[float], regions: list[Region]) -> Iterator[Entry]:
    """Yield the page in the file `name`, whose regions are in reading order, or count why it can't be used."""
    lines: list[Record] = []
    described = []
    for region in regions:
        first = len(lines)
        lines += [_describe(line, name) for line in region.lines]
        if len(lines) > first:
            outline = region.outline or [point for line in lines[first:] for point in line["polygon"]]
            described.append({"type": region.type, "box": bounds(outline), "lines": [*range(first, len(lines))]})
    found = source.find_image(name, image)
    if found is None:
        source.skip(name, "page without its image")
    elif not lines:
        source.skip(name, "page without text lines")
    else:
        truth = {"text": "\n".join(line["text"] for line in lines if line["text"]), "lines": lines}
        stated = (size[0], size[1]) if len(size) == 2 and min(size) > 0 else None
        yield Entry(name, {**truth, "regions": described}, found, page_size=stated)


def _describe(line: Line, name: str) -> Record:
    stored = [Word(text, word.outline) for word in line.words if (text := clean_line(word.text))]
    outline = line.outline or [point for word in line.words for point in word.outline] or line.baseline
    if not outline:
        raise InputError(f"{name}: the line {line.text[:30]!r} has no coordinates")
    text = clean_line(line.text) or " ".join(word.text for word in stored)
    direction = line.direction or ("ltr" if _script(text) == "L" else "rtl")
    words = _logical(stored) if direction == "rtl" else stored
    spans = _spans(words, text)
    joined = " ".join(word.text for word in words)
    # Some tools write the line's text with its words from left to right. The words' places tell.
    if spans is None and (words is not stored or sorted(text.split()) == sorted(joined.split())):
        text, spans = joined, _spans(words, joined)
    record: Record = {"text": text, "direction": direction, "box": bounds(outline)}
    record["polygon"] = line.outline if len(line.outline) > 2 else corners(record["box"])
    if len(line.baseline) > 1:
        forwards = (line.baseline[0][0] > line.baseline[-1][0]) == (direction == "rtl")
        record["baseline"] = line.baseline if forwards else line.baseline[::-1]
    if spans and all(word.outline for word in words):
        record["words"] = [{"span": span, "box": bounds(word.outline)} for span, word in zip(spans, words, strict=True)]
    return record


def _script(text: str) -> str:
    """Return R if any letter runs right to left, else L if any runs left to right, else EN for a number."""
    kinds = {"R" if kind == "AL" else kind for kind in map(unicodedata.bidirectional, text)}
    return next((kind for kind in ("R", "L", "EN") if kind in kinds), "")


def _logical(words: list[Word]) -> list[Word]:
    """Return the words of a right-to-left line as they are read, if they are stored from the left."""
    placed = [word for word in words if word.outline]
    arabic = [word for word in placed if _script(word.text) == "R"]
    if len(arabic) < 2:
        arabic = placed if all(_script(word.text) != "L" for word in placed) else []
    boxes = [bounds(word.outline) for word in arabic]
    steps = [(b[0] + b[2] - a[0] - a[2], b[1] + b[3] - a[1] - a[3]) for a, b in pairwise(boxes)]
    if sum(1 if dx > 0 else -1 for dx, dy in steps if abs(dx) > abs(dy)) <= 0:
        return words
    runs: list[list[Word]] = []
    latin: int | None = None  # the run of Latin words that may yet go on
    for word in words:
        script = _script(word.text)
        if latin is not None and script in ("L", "EN"):
            runs[latin:] = [[*(earlier for run in runs[latin:] for earlier in run), word]]
            continue
        if script in ("L", "R"):
            latin = len(runs) if script == "L" else None
        runs.append([word])
    return [word for run in reversed(runs) for word in run]


def _spans(words: list[Word], text: str) -> list[list[int]] | None:
    spans, end = [], 0
    for word in words:
        start = text.find(word.text, end)
        if start < 0:
            return None
        end = start + len(word.text)
        spans.append([start, end])
    return spans


def even_out_lines(lines: list[Record]) -> None:
    """Give every line of a dataset the fields that any has."""
    for field in ("baseline", "words"):
        if any(field in line for line in lines):
            for line in lines:
                line.setdefault(field, [])


def fit_to_image(truth: Record, page_size: tuple[float, float] | None, shape: tuple[int, ...]) -> None:
    """Bring the coordinates to whole pixels inside the image, which may be the page at another scale."""
    height, width = shape
    across, down = (width / page_size[0], height / page_size[1]) if page_size else (1, 1)
    if page_size and abs(across / down - 1) > _STRETCH:
        raise InputError(f"its page is {page_size[0]:g} × {page_size[1]:g}, but its image is {width} × {height} px")

    def fit(x: float, y: float) -> list[int]:
        return [min(max(round(x * across), 0), width), min(max(round(y * down), 0), height)]

    for line in truth["lines"]:
        for field in line.keys() & {"polygon", "baseline"}:
            line[field] = [fit(*point) for point in line[field]]
    for part in (*truth["regions"], *truth["lines"], *(w for line in truth["lines"] for w in line.get("words", ()))):
        (x0, y0), (x1, y1) = fit(*part["box"][:2]), fit(*part["box"][2:])
        x0, y0 = min(x0, width - 1), min(y0, height - 1)
        part["box"] = [x0, y0, max(x1, x0 + 1), max(y1, y0 + 1)]
