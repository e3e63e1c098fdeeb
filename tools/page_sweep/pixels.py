"""Check a page's truth against its pixels. Each check raises AssertionError with the first fault that it finds."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any, NamedTuple
from unittest import mock

import cv2
import numpy as np
from numpy.typing import NDArray

from datagen import Recipe, Samples
from datagen.rendering.canvas import finish
from datagen.rendering.canvas.compositing import composite
from datagen.rendering.canvas.sheet import Sheet

INK = 64  # of 255, as docs/dataset.md counts it
_LEAST_CONTRAST = 60  # grey levels between a letter and what is under it


class LayeredSample(NamedTuple):
    """A sample with the layers that its image was made of, so that letters can be told from rules and pictures."""

    image: NDArray[np.uint8]
    truth: Any
    mask: NDArray[np.uint16]
    letters: NDArray[np.uint8]
    rules: NDArray[np.uint8]
    background: NDArray[np.uint8]


def draw_pages(**settings: Any) -> Iterator[LayeredSample]:
    """Yield the pages of a recipe, each with its layers."""
    samples = Samples(Recipe(kind="pages", masks=True, **settings))
    layers: list[NDArray[np.uint8]] = []

    def keep_layers(sheet: Sheet, *args: Any, **options: Any) -> None:
        letters, rules = (
            sheet.coverage.copy(),
            np.zeros_like(sheet.coverage) if sheet.rules is None else sheet.rules.copy(),
        )
        own_rules, sheet.coverage, sheet.rules = sheet.rules, np.zeros_like(letters), None
        composite(sheet, *(each.copy() for each in args), **options)
        layers[:] = letters.copy(), rules, sheet.image.copy()
        sheet.coverage, sheet.rules = letters, own_rules
        composite(sheet, *args, **options)

    for index in range(len(samples)):
        with mock.patch.object(finish, "composite", keep_layers):
            sample = samples[index]
        assert sample.mask is not None
        yield LayeredSample(sample.image, sample.truth, sample.mask, *layers)


def check_pixels(page: LayeredSample) -> None:
    """Assert that each letter's ink is visible and in its box, and that no line touches another or a rule."""
    lines, (height, width) = page.truth["lines"], page.letters.shape
    if not lines:
        assert not page.letters.any() and not page.mask.any(), "ink belongs to no letter"
        return
    boxes = np.array([letter["box"] for line in lines for letter in line["letters"]])
    line_of_letter = np.repeat(np.arange(len(lines)), [len(line["letters"]) for line in lines])
    ys, xs = np.nonzero(page.letters >= INK)
    assert page.mask[ys, xs].all(), "ink belongs to no letter"
    letters = page.mask[ys, xs] - 1
    x0, y0, x1, y1 = boxes[letters].T
    assert ((x0 <= xs) & (xs < x1) & (y0 <= ys) & (ys < y1)).all(), "a letter's ink is outside its box"
    assert (boxes[:, :2] >= 0).all() and (boxes[:, 2:] <= (width, height)).all(), "a box leaves the page"

    owners = line_of_letter[letters]
    line_at = np.full((height + 2, width + 2), -1, np.int32)
    line_at[ys + 1, xs + 1] = groups = _touching_groups(page.truth)[owners]
    for dy, dx in ((0, 1), (1, 0)):
        beside = line_at[ys + 1 + dy, xs + 1 + dx]
        touching = owners[(beside >= 0) & (beside != groups)]
        assert not len(touching), f"another line touches {lines[touching[0]]['text']}"
    underlined = np.array([any("underline" in word.get("style", ()) for word in line["words"]) for line in lines], bool)
    crossed = owners[(page.rules[ys, xs] >= 2 * INK) & ~underlined[owners]]  # an underline crosses descenders
    assert not len(crossed), f"a rule crosses {lines[crossed[0]]['text']}"

    contrast = np.abs(page.image[ys, xs].astype(int) - page.background[ys, xs]).reshape(len(ys), -1).max(axis=1)
    clearest = np.zeros(len(boxes))
    np.maximum.at(clearest, letters, contrast * 255.0 / page.letters[ys, xs])
    doubtful = np.flatnonzero((clearest < _LEAST_CONTRAST) & np.isin(np.arange(len(boxes)), letters)).tolist()
    # Shading moves pale ink towards the level that its dark ground had before, so ask the finished image too.
    faint = [line_of_letter[at] for at in doubtful if _contrast_around(page, at + 1, boxes[at]) < _LEAST_CONTRAST]
    assert not len(faint), f"a letter can't be seen in {lines[faint[0]]['text']}"
    assert len(set(owners.tolist())) == len(lines), "a line has no ink"
    _check_marks(page)
    _check_holders(page.truth, np.stack([xs, ys], axis=1), owners)
    if page.truth["layout"] == "manuscript":
        _check_on_paper(page.truth, np.stack([xs, ys], axis=1), owners)


def _contrast_around(page: LayeredSample, letter: int, box: NDArray[np.intp]) -> float:
    """Return the most levels by which a letter differs from the bare ground around it, in the finished image."""
    x0, y0, x1, y1 = box
    area = np.s_[max(y0 - 4, 0) : y1 + 4, max(x0 - 4, 0) : x1 + 4]
    image, bare = page.image[area].astype(int), page.letters[area] == 0
    return float(np.abs(image[page.mask[area] == letter] - np.median(image[bare], axis=0)).max()) if bare.any() else 0


def _check_marks(page: LayeredSample) -> None:
    for region in page.truth["regions"]:
        if region["type"] in ("stamp", "signature", "checkbox"):
            x0, y0, x1, y1 = region["box"]
            levels = page.image[y0:y1, x0:x1].reshape((y1 - y0) * (x1 - x0), -1)
            assert np.ptp(levels, axis=0).max() >= _LEAST_CONTRAST or region.get("checked"), (
                f"no {region['type']} shows"
            )


def _touching_groups(truth: Any) -> NDArray[np.intp]:
    """Return a number for each line, which only lines that may touch share: a manuscript's text, or one gloss."""
    groups = np.arange(len(truth["lines"]))
    for region in truth["regions"] if truth["layout"] == "manuscript" else ():
        if lines := region["lines"]:
            groups[lines] = 0 if region["type"] in ("paragraph", "heading", "verse") else lines[0]
    return groups


def _check_on_paper(truth: Any, points: NDArray[np.intp], owners: NDArray[np.intp]) -> None:
    paper = cv2.fillPoly(np.zeros((truth["height"], truth["width"]), np.uint8), [np.array(truth["sheet"])], (1,))
    printed = [index for index, line in enumerate(truth["lines"]) if not line.get("handwritten")]
    assert (paper[points[:, 1], points[:, 0]] | np.isin(owners, printed)).all(), "writing is off the leaf"


def _check_holders(truth: Any, points: NDArray[np.intp], owners: NDArray[np.intp]) -> None:
    regions, lines = truth["regions"], truth["lines"]
    assert [index for region in regions for index in region["lines"]] == list(range(len(lines)))
    order = owners.argsort(kind="stable")
    starts = owners[order].searchsorted(np.arange(len(lines) + 1))
    for region in regions:
        if "cells" in region:
            assert [index for cell in region["cells"] for index in cell["lines"]] == region["lines"]
        for holder in (region, *region.get("cells", ())):
            x0, y0, x1, y1 = holder["box"]
            assert 0 <= x0 < x1 <= truth["width"] and 0 <= y0 < y1 <= truth["height"]
            for index in holder["lines"]:
                (a, b, c, d), text = lines[index]["box"], lines[index]["text"]
                assert x0 <= a and y0 <= b and c <= x1 and d <= y1, f"{text} is outside its {region['type']}'s box"
                ink = points[order[starts[index] : starts[index + 1]]]
                assert _holds(holder["polygon"], ink), f"{text} is outside its {region['type']}'s polygon"
                assert _holds(lines[index]["polygon"], ink), f"{text} is outside its own polygon"


def _holds(polygon: list[list[int]], pixels: NDArray[np.intp]) -> bool:
    """Return whether the centre of each pixel is in the polygon, or within half a pixel of it."""
    outline, corner = np.array(polygon, np.float32), pixels.min(axis=0)
    filled = np.zeros(np.ptp(pixels, axis=0)[::-1] + 3, np.uint8)
    cv2.fillPoly(filled, [(outline - corner + 1).astype(np.int32)], (1,))
    xs, ys = (pixels - corner + 1).T
    near_edge = pixels[cv2.erode(filled, None)[ys, xs] == 0] + 0.5
    return all(cv2.pointPolygonTest(outline, point, True) >= -0.5 for point in near_edge.tolist())


def check_apart(truth: Any) -> None:
    """Assert that no two regions of an unturned page overlap, but for stamps and signed fields, and that cells tile."""
    if truth["layout"] == "manuscript":  # its lines touch and its glosses slant, so only their ink can be kept apart
        return
    for one, other in combinations(truth["regions"], 2):
        types = {one["type"], other["type"]}
        if "stamp" not in types and types != {"signature", "field"} and _shared_area(one["box"], other["box"]):
            # Text that flows around a picture keeps only its stepped polygon clear.
            stepped = max(len(one["polygon"]), len(other["polygon"])) > 4
            apart = stepped and not _polygons_overlap(one["polygon"], other["polygon"])
            assert apart, f"a {one['type']} overlaps a {other['type']}"
    for signature in (region for region in truth["regions"] if region["type"] == "signature"):
        assert not any(_shared_area(signature["box"], line["box"]) for line in truth["lines"]), "a line is signed over"
    for table in (region for region in truth["regions"] if "cells" in region):
        boxes = [cell["box"] for cell in table["cells"]]
        assert sum(_shared_area(box, box) for box in boxes) == _shared_area(table["box"], table["box"])
        assert not any(_shared_area(*pair) for pair in combinations(boxes, 2)), "two cells overlap"


def _polygons_overlap(*polygons: list[list[int]]) -> bool:
    """Return whether two polygons share more than their edges."""
    width, height = np.concatenate(polygons).max(axis=0) + 2
    one, other = (cv2.fillPoly(np.zeros((height, width), np.uint8), [np.array(each)], (1,)) for each in polygons)
    return bool(cv2.erode(one & other, np.ones((2, 2), np.uint8)).any())


def _shared_area(one: list[int], other: list[int]) -> int:
    width, height = (min(one[axis + 2], other[axis + 2]) - max(one[axis], other[axis]) for axis in (0, 1))
    return max(width, 0) * max(height, 0)
