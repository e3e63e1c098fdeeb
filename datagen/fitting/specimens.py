"""Choose the lines of the user's data that a recipe is fitted to, and measure its pages."""

from collections.abc import Iterator
from random import Random
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from datagen.core.arrays import Grey
from datagen.core.channels import with_channels
from datagen.core.errors import InputError
from datagen.core.files.images import dark_on_light
from datagen.dataset.reader import Dataset
from datagen.fitting.appearance import MeasuredLine, measure_line
from datagen.formats.exporting.line_images import outlined_lines

SPECIMENS = 40
_PAGES, _RECORDS_SEEN = 8, 20_000
_LONG_ENOUGH, _LONGEST = 15, 200  # characters. Shorter lines are used only if there are few others


class Specimen(NamedTuple):
    """One of the user's lines."""

    image: Grey
    text: str
    measured: MeasuredLine


class PageShape(NamedTuple):
    """What can be measured of a page's layout, in pixels."""

    width: float
    height: float
    margin: float
    pitch: float  # from one line to the next
    columns: float
    is_justified: float


class Specimens(NamedTuple):
    """Some of the user's lines, each with another text, and the pages that they are from, if any."""

    lines: list[Specimen]
    pages: list[tuple[Grey, PageShape]]


def choose_specimens(dataset: Dataset, name: object) -> Specimens:
    """Return lines from all over a dataset of words, lines or pages. `name` is for messages."""
    if dataset.kind not in ("words", "lines", "pages"):
        raise InputError(f"{name} holds {dataset.kind}, and a recipe is fitted to words, lines or pages")
    records = [record for _, record in zip(range(_RECORDS_SEEN), dataset.records(), strict=False) if record.get("text")]
    Random(0).shuffle(records)
    pages, lines = [], []
    for record in records[: _PAGES if dataset.kind == "pages" else 8 * SPECIMENS]:
        image = dark_on_light(with_channels(dataset.image(record), 1))
        if dataset.kind != "pages":
            lines.append((image, record["text"]))
            continue
        cut = [(own, line["text"], line["box"]) for own, line in outlined_lines(image, record)]
        if cut := cut or list(_bands(image, record["text"])):
            lines += [(line, text) for line, text, _ in cut]
            pages.append((image, _shape(image, np.array([box for *_, box in cut], np.float64))))
    Random(0).shuffle(lines)
    found: dict[str, Specimen] = {}
    for image, text in sorted(lines, key=lambda line: -min(len(line[1]), _LONG_ENOUGH)):
        text = " ".join(text.split())
        if len(found) < SPECIMENS and 0 < len(text) <= _LONGEST and (measured := measure_line(image, text)):
            found[text] = Specimen(image, text, measured)
    if not found:
        raise InputError(f"{name} has no line with both ink and a text. `bench read --format page` drafts the texts")
    return Specimens(list(found.values()), pages)


def _bands(page: Grey, text: str) -> Iterator[tuple[Grey, str, list[int]]]:
    """Cut a page of one column between its rows of ink, and share its text among them by their lengths."""
    from scipy.signal import find_peaks

    ink = cv2.threshold(page, 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)[1]
    _, labels, stats, _ = cv2.connectedComponentsWithStats(ink)
    ink[(stats[:, 2:4] > np.multiply(page.shape[::-1], (0.5, 0.2))).any(axis=1)[labels]] = 0  # frames and borders
    rows = ink.mean(axis=1)
    echoes = np.correlate(rows - rows.mean(), rows - rows.mean(), "full")[len(rows) - 1 :]
    if not (lags := find_peaks(echoes, height=0)[0]).size:
        return
    pitch = int(lags[echoes[lags].argmax()])
    smooth = cv2.GaussianBlur(rows[:, None], (0, 0), pitch / 8)[:, 0]
    boxes = []
    for middle in find_peaks(smooth, height=0.25 * np.quantile(smooth, 0.9), distance=max(0.7 * pitch, 1))[0].tolist():
        top = max(middle - round(0.55 * pitch), 0)
        left, _, width, _ = cv2.boundingRect(ink[top : top + pitch])
        boxes += [[left, top, left + width, top + pitch]] * (width > 0)
    words, ends = text.split(), np.cumsum([0, *(x1 - x0 for x0, _, x1, _ in boxes)])
    cuts = np.rint(ends / max(ends[-1], 1) * len(words)).astype(int)
    for box, first, end in zip(boxes, cuts, cuts[1:], strict=False):
        yield page[box[1] : box[3], box[0] : box[2]], " ".join(words[first:end]), box


def _shape(page: Grey, boxes: NDArray[np.float64]) -> PageShape:
    (height, width), lengths = page.shape, boxes[:, 2] - boxes[:, 0]
    longest, span = np.quantile(lengths, 0.8), np.quantile(boxes[:, 2], 0.9) - np.quantile(boxes[:, 0], 0.1)
    steps, tall = np.diff(boxes[:, 1] + boxes[:, 3]) / 2, np.median(boxes[:, 3] - boxes[:, 1])
    pitch = np.median(steps[steps > 0.3 * tall]) if (steps > 0.3 * tall).any() else 1.5 * tall
    is_justified = float(np.mean(np.abs(lengths / longest - 1) < 0.015)) > 0.5
    return PageShape(width, height, (width - span) / 2, float(pitch), 1 + int(longest < 0.55 * span), is_justified)
