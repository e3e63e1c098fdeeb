"""From a page as a foreign file has it to an entry: its text in logical order, and its image."""

import unicodedata
from collections.abc import Iterator
from itertools import pairwise

from datagen.boxes import corners
from datagen.convert.entry import Entry
from datagen.convert.layout import Page, TextLine, TextRegion, Word, bounds
from datagen.convert.source import Source
from datagen.errors import InputError
from datagen.script.normalise import clean_line


def page_entry(source: Source, name: str, page: Page) -> Iterator[Entry]:
    """Yield the page in the file `name`, or count why it can't be used."""
    regions = []
    for region in page.regions:
        if lines := [_resolve(line, name) for line in region.lines]:
            outline = region.outline or [point for line in lines for point in line.outline]
            regions.append(TextRegion(region.type, outline, lines))
    page = page._replace(regions=regions)
    found = source.find_image(name, page.image)
    if found is None:
        source.skip(name, "page without its image")
    elif not regions:
        source.skip(name, "page without text lines")
    else:
        yield Entry(name, {"text": page.text}, found, page=page)


def _resolve(line: TextLine, name: str) -> TextLine:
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
    baseline = line.baseline if len(line.baseline) > 1 else []
    if baseline and (baseline[0][0] > baseline[-1][0]) != (direction == "rtl"):
        baseline = baseline[::-1]
    if not spans or not all(word.outline for word in words):
        words, spans = [], []
    polygon = line.outline if len(line.outline) > 2 else corners(bounds(outline))
    return TextLine(text, polygon, baseline, words, direction, spans)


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
