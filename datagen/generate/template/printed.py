"""Holds the truth of the text that is printed on a blank, and moves it as the effects move the sheet."""

import logging
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import NamedTuple, cast, get_args

import numpy as np

from datagen.arabic.bidi import base_direction
from datagen.arabic.controls import drawn_levels
from datagen.core.boxes import Rect, corners, union
from datagen.core.errors import InputError
from datagen.core.files.decoding import decode
from datagen.core.limits import MAX_DOCUMENT_BYTES
from datagen.core.truth import BoxTruth, LineTruth, Polyline, RegionTruth, WordTruth
from datagen.formats.foreign_page import ForeignPage, bounds, fit_to_image
from datagen.generate.template.file import TextSpec
from datagen.rendering.canvas.sheet import Sheet
from datagen.rendering.page.blocks import Text, TextType

log = logging.getLogger("datagen")

TRANSCRIPT_SUFFIXES = (".xml", ".page.xml", ".alto.xml", ".hocr")
_TYPES = get_args(TextSpec.model_fields["type"].annotation)
_MOSTLY = 0.8
_BASELINE_DEPTH = 0.7  # of its box, for a line whose baseline is not given


class PrintedRegion(NamedTuple):
    """Some lines of the blank's own text, in its pixels. A line that nobody transcribed has an empty text."""

    type: str
    lines: list[LineTruth]

    @property
    def box(self) -> Rect:
        return union(line["box"] for line in self.lines)

    def block(self) -> Text:
        """Return the block that the page's Markdown has for it."""
        text = " ".join(line["text"] for line in self.lines)
        return Text(cast(TextType, self.type), text, level=int(self.type == "heading"))


def printed_line(text: str, box: Sequence[int]) -> LineTruth:
    """Return the truth of a line of which only the text and box are known."""
    words: list[WordTruth] = [] if " " in text else [{"span": [0, len(text)], "box": list(box)}]
    direction = base_direction(text, "script")
    return {"text": text, "direction": direction, "box": list(box), "polygon": corners(box), "words": words}


def read_transcript(path: Path, width: int, height: int) -> list[PrintedRegion]:
    """Return the text of a PAGE, ALTO or hOCR file, scaled to a blank of this size."""
    # Only a template that has such a file waits for the readers.
    from datagen.formats.importing.options import ImportOptions
    from datagen.formats.importing.pages import resolve_page

    if not path.is_file():
        raise InputError(f"there is no transcript {path}")
    with path.open("rb") as file:
        text = decode(file.read(MAX_DOCUMENT_BYTES + 1), str(path), has_encoding_option=False)
    page = resolve_page(_foreign_page(text, str(path)), ImportOptions(), Counter())
    try:
        lines, regions = fit_to_image(page, width, height)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    for line, given in zip(lines, page.lines, strict=True):
        line["direction"] = given.direction or base_direction(line["text"], "script")
        line["words"] = line.get("words") or printed_line(line["text"], line["box"])["words"]
        if not line["polygon"]:
            raise InputError(f"{path} does not say where its line {line['text'][:40]!r} lies")
    return [
        PrintedRegion(each["type"] if each["type"] in _TYPES else "paragraph", [lines[at] for at in each["lines"]])
        for each in regions
    ]


def _foreign_page(text: str, name: str) -> ForeignPage:
    from datagen.formats.importing.xml_documents import parse_xml
    from datagen.formats.readers import alto, hocr, page

    if hocr.is_hocr(text):
        if len(pages := hocr.parse_pages(text, name)) > 1:
            raise InputError(f"{name} has {len(pages)} pages, and a transcript must have one")
        return pages[0]
    root = parse_xml(text, name)
    if not (parse := {"PcGts": page.parse_page, "alto": alto.parse_page}.get(str(root.tag))):
        raise InputError(f"{name} is not PAGE, ALTO or hOCR, as the transcript of a blank must be")
    return parse(root, name, Counter())


def clear_of_fields(regions: Sequence[PrintedRegion], boxes: Sequence[Rect], place: str) -> list[PrintedRegion]:
    """Return the regions with no line that runs through a field's box, where a value would be in no label of it.

    Such a line is cut between its words, or else loses its text. A region beside a field is parted into its lines, so
    that each label can be read just before its value.
    """
    cleared = []
    for region in regions:
        lines = [piece for line in region.lines for piece in _pieces(line, boxes, place)]
        for line in lines:
            line["levels"] = drawn_levels(line) if line["text"] else []
        _, top, _, bottom = region.box
        is_beside = any(top < (box[1] + box[3]) / 2 < bottom for box in boxes)
        groups = [[line] for line in lines] if is_beside else [lines] * bool(lines)
        cleared += [region._replace(lines=group) for group in groups]
    return cleared


def _pieces(line: LineTruth, boxes: Sequence[Rect], place: str) -> Iterator[LineTruth]:
    crossed = [box for box in boxes if _runs_through(line["box"], box)]
    if not crossed or not line["text"]:
        yield line
        return
    text, levels = line["text"], drawn_levels(line)

    def stretch(word: WordTruth) -> int | None:
        """Return how many of the boxes lie to a word's left, or None for the dots of a blank."""
        middle = (word["box"][0] + word["box"][2]) / 2
        if any(box[0] < middle < box[2] for box in crossed) and not any(map(str.isalnum, text[slice(*word["span"])])):
            return None
        return sum(box[0] + box[2] < 2 * middle for box in crossed)

    groups = [list(words) for side, words in groupby(line["words"], stretch) if side is not None]
    areas = [union(word["box"] for word in words) for words in groups]
    if not line["words"] or any(_runs_through(area, box) for area in areas for box in crossed):
        advice = "so the page's text is partial: give the words on each side as a line of their own"
        log.warning("%s: the printed line %r runs through a field, %s", place, text[:40], advice)
        yield {**line, "text": ""}
        return
    for words, area in zip(groups, areas, strict=True):
        start, end = words[0]["span"][0], words[-1]["span"][1]
        piece = printed_line(text[start:end], area)
        piece["words"] = [{"span": [at - start for at in word["span"]], "box": word["box"]} for word in words]
        piece["direction"], piece["levels"] = line["direction"], levels[start:end]
        yield piece


def _runs_through(line: Sequence[int], box: Rect) -> bool:
    """Return whether a line comes from outside a box and goes well into it. A label inside the box does not."""
    across, down = (min(line[side + 2], box[side + 2]) - max(line[side], box[side]) for side in (0, 1))
    height = min(line[3] - line[1], box[3] - box[1])
    return down > height / 2 and min(height, (box[2] - box[0]) / 2) < across < _MOSTLY * (line[2] - line[0])


def moved_records(region: PrintedRegion, sheet: Sheet, *, with_words: bool) -> tuple[RegionTruth, list[LineTruth]]:
    """Return the records of a region and its lines on a finished sheet. Its `lines` are left to be numbered."""
    size = sheet.shape[::-1]

    def moved(points: Polyline, *, closed: bool = True) -> Polyline:
        if not (sheet.moves and points):
            return [list(point) for point in points]
        given = np.array(points, np.float64)
        found: Polyline = np.rint((sheet.outline if closed else sheet.move)(given)).clip(0, size).astype(int).tolist()
        return found

    def moved_box(box: BoxTruth) -> BoxTruth:
        return list(bounds(moved(corners(box))))

    lines: list[LineTruth] = []
    for line in region.lines:
        polygon = moved(line["polygon"])
        words: list[WordTruth] = [{"span": list(each["span"]), "box": moved_box(each["box"])} for each in line["words"]]
        x0, y0, x1, y1 = line["box"]
        level = [[x, round(y0 + _BASELINE_DEPTH * (y1 - y0))] for x in (x0, x1)]
        baseline = line.get("baseline") or level[:: -1 if line["direction"] == "rtl" else 1]
        lines.append(
            {
                "text": line["text"],
                "direction": line["direction"],
                "levels": list(line["levels"]),
                "box": list(union([bounds(polygon), *(word["box"] for word in words)])),
                "polygon": polygon,
                "baseline": moved(baseline, closed=False),
            }
        )
        if with_words:
            lines[-1] |= {"words": words, "paws": [], "letters": []}
    box = list(union(line["box"] for line in lines))
    return {"type": region.type, "box": box, "lines": [], "polygon": moved(corners(region.box))}, lines
