"""Read from a generated page's truth what the two networks are to learn."""

import re
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from baselines.layout.course import Course, upwards, usual_direction, usual_height
from baselines.layout.finder import REGION_TYPES, TRAITS
from baselines.shared.arrays import Floats
from datagen.core.truth import CellTruth, LineTruth, Truth

_LEAST_ASCENT = 0.45  # of the usual line's height, so that a lone dash or zero has a core
_ITEM = re.compile(r"^ *(?:- (?!\[[ x]\] )|(?=\d+[.)] ))(.*)", re.MULTILINE)
_NOT_SPELT = re.compile(r"</?(?:b|i|br)>|[\W_]")

# A line's or an empty cell's place in the page. Lines are numbered in reading order. Outside tables, `cell` is -1.
LABEL = np.dtype(
    [
        ("number", np.int16),
        ("type", np.int8),
        ("region", np.int16),
        ("cell", np.int16),
        ("rows", np.int16, 2),  # the cell's first, and the one after its last
        ("columns", np.int16, 2),
        ("traits", np.bool_, len(TRAITS)),
    ]
)


class LabelledPage(NamedTuple):
    """A page's lines, followed by its empty cells."""

    courses: list[Course]
    labels: np.ndarray  # a `LABEL` for each course
    texts: list[str]  # of the lines
    cells: list[Floats]  # the outlines of all cells
    height: float  # of the usual line


def label_page(truth: Truth) -> LabelledPage:
    """Return the labels of a page that has lines and regions."""
    lines, regions = truth["lines"], [region for region in truth["regions"] if region["type"] in REGION_TYPES]
    courses = list(map(_course, lines))
    height = usual_height(courses)
    courses = [course._replace(ascent=max(course.ascent, _LEAST_ASCENT * height)) for course in courses]
    cells = [(number, cell) for number, region in enumerate(regions) for cell in region.get("cells", ())]
    labels = np.zeros(len(lines) + sum(not cell["lines"] for _, cell in cells), LABEL)
    labels["number"], labels["cell"] = np.arange(len(labels)), -1

    def mark(trait: str, numbers: list[int]) -> None:
        labels["traits"][numbers, TRAITS.index(trait)] = True

    for number, region in enumerate(regions):
        labels["type"][region["lines"]], labels["region"][region["lines"]] = REGION_TYPES.index(region["type"]), number
        mark("starts_region", region["lines"][:1])
        mark("ends_region", region["lines"][-1:])
    for number, (table, cell) in enumerate(cells):
        if not (own := cell["lines"]):
            own = [len(courses)]
            beside = [courses[line] for line in regions[table]["lines"]] or courses
            courses.append(_empty_cell(cell, usual_direction(beside), height))
        labels["type"][own], labels["region"][own], labels["cell"][own] = REGION_TYPES.index("table"), table, number
        labels["rows"][own] = cell["row"], cell["row"] + cell["row_span"]
        labels["columns"][own] = cell["column"], cell["column"] + cell["column_span"]
        mark("starts_cell", own[:1])
        mark("ends_cell", own[-1:])
        mark("in_table_head", own * cell["header"])
    mark("handwritten", [number for number, line in enumerate(lines) if line.get("handwritten")])
    mark("starts_item", _item_starts(truth))
    stacked = [number for number, pair in enumerate(pairwise(courses[: len(lines)])) if _is_above(*pair)]
    mark("leads_to_line_below", stacked)
    mark("follows_line_above", [number + 1 for number in stacked])
    outlines: list[Floats] = [np.array(cell["polygon"], np.float64) for _, cell in cells]
    return LabelledPage(courses, labels, [line["text"] for line in lines], outlines, height)


def _course(line: LineTruth) -> Course:
    course = Course(np.array(line["baseline"], np.float64)[:: 1 if line["direction"] == "ltr" else -1], 1, 0)
    rises = (np.array(line["polygon"]) - course.baseline.mean(axis=0)) @ course.up
    sides = rises if len(rises) == 4 else [half.mean() for half in np.array_split(rises, 2)]
    return Course(course.baseline, max(max(sides), 1), max(-min(sides), 0))


def _empty_cell(cell: CellTruth, along: Floats, height: float) -> Course:
    """Return the course of a line that is not there, in the middle of its cell."""
    outline = np.array(cell["polygon"], np.float64)
    middle = outline.mean(axis=0) - 0.2 * height * upwards(along)
    return Course(middle + np.outer((-0.3, 0.3), along) * np.ptp(outline @ along), 0.75 * height, 0.25 * height)


def _item_starts(truth: Truth) -> list[int]:
    """Return the lines that start an item of a list, which only the Markdown tells."""
    items = [len(_NOT_SPELT.sub("", item)) for item in _ITEM.findall(truth.get("markdown", ""))]
    numbers = [number for region in truth["regions"] if region["type"] == "list" for number in region["lines"]]
    places = accumulate((len(_NOT_SPELT.sub("", truth["lines"][number]["text"])) for number in numbers), initial=0)
    starts = set(accumulate(items, initial=0))
    return [number for number, place in zip(numbers, places, strict=False) if place in starts]


def _is_above(line: Course, following: Course) -> bool:
    away = following.baseline.mean(axis=0) - line.baseline.mean(axis=0)
    is_in_column = abs(away @ line.along) < (line.length + following.length) / 2 + line.height
    return bool(is_in_column and 0.4 < -away @ line.up / max(line.height, following.height) < 5)
