"""Hold another tool's page as regions, lines and words, and convert it to a record's `lines` and `regions`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from datagen.core.boxes import Number, union
from datagen.core.errors import InputError
from datagen.core.truth import BoxTruth, LineTruth, RegionTruth, Span

Outline = list[list[float]]
# How far the two scales from a page's stated size to its image's may differ.
_MAX_STRETCH = 0.02


class ForeignWord(NamedTuple):
    """A word, as another tool's file gives it."""

    text: str
    outline: Outline
    glued: bool = False  # no space parts it from the word stored before it


@dataclass(frozen=True, slots=True)
class ForeignLine:
    """A line, as another tool's file gives it."""

    text: str
    outline: Outline
    baseline: Outline = field(default_factory=list)
    words: list[ForeignWord] = field(default_factory=list)
    direction: str | None = None
    spans: list[Span] = field(default_factory=list)  # of `words` in `text`, once they are matched
    levels: list[int] = field(default_factory=list)
    upside_down: bool = False  # turned by more than a quarter of a circle


class TextRegion(NamedTuple):
    """A region of text, as another tool's file gives it."""

    type: str
    outline: Outline
    lines: list[ForeignLine]
    text: str = ""  # its own, which PAGE has besides its lines'


class ForeignPage(NamedTuple):
    """A page, as another tool's file gives it."""

    regions: list[TextRegion]  # in reading order
    size: Sequence[float] = ()  # width and height, if the file states them
    image: str = ""  # as the file names it
    is_ours: bool = False  # mashq wrote it, so each baseline starts at its text's own left

    @property
    def has_size(self) -> bool:
        return len(self.size) == 2 and min(self.size) >= 1

    @property
    def lines(self) -> list[ForeignLine]:
        return [line for region in self.regions for line in region.lines]

    @property
    def text(self) -> str:
        return "\n".join(line.text for line in self.lines if line.text)


def bounds(points: Sequence[Sequence[Number]]) -> tuple[Number, Number, Number, Number]:
    """Return the box around the points, as x0, y0, x1, y1."""
    return union((x, y, x, y) for x, y in points)


def centre(outline: Outline) -> tuple[float, float]:
    """Return the middle of the box around an outline."""
    x0, y0, x1, y1 = bounds(outline)
    return (x0 + x1) / 2, (y0 + y1) / 2


def fit_to_image(page: ForeignPage, width: int, height: int) -> tuple[list[LineTruth], list[RegionTruth]]:
    """Return the page's lines and regions in whole pixels of its image, which may be the page at another scale."""
    across = down = 1.0
    if page.has_size:
        across, down = width / page.size[0], height / page.size[1]
        if abs(across / down - 1) > _MAX_STRETCH:
            stated = f"{page.size[0]:g} × {page.size[1]:g}"
            raise InputError(f"its page is {stated}, but its image is {width} × {height} px")

    def fit(points: Outline) -> list[list[int]]:
        return [[min(max(round(x * across), 0), width), min(max(round(y * down), 0), height)] for x, y in points]

    def box(points: Outline) -> BoxTruth:
        x0, y0, x1, y1 = bounds(fit(points)) if points else (0, 0, width, height)
        x0, y0 = min(x0, width - 1), min(y0, height - 1)
        return [x0, y0, max(x1, x0 + 1), max(y1, y0 + 1)]

    lines: list[LineTruth] = []
    regions: list[RegionTruth] = []
    for region in page.regions:
        first = len(lines)
        for line in region.lines:
            truth = LineTruth(
                text=line.text, direction=line.direction or "rtl", box=box(line.outline or region.outline)
            )
            truth["polygon"] = fit(line.outline)
            if line.baseline:
                truth["baseline"] = fit(line.baseline)
            if line.words:
                placed = zip(line.spans, line.words, strict=True)
                truth["words"] = [{"span": span, "box": box(word.outline)} for span, word in placed]
            if line.levels:
                truth["levels"] = line.levels
            lines.append(truth)
        regions.append({"type": region.type, "box": box(region.outline), "lines": [*range(first, len(lines))]})
    return lines, regions
