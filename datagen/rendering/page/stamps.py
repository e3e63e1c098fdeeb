"""Presses rubber stamps on a page. A stamp's words are in its region's `text`, and in no line."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.typing import NDArray

from datagen.arabic.controls import without_controls
from datagen.core.arrays import Colour, Coverage
from datagen.core.boxes import Rect, overlap
from datagen.fonts.font import FALLBACK_IDS
from datagen.rendering.canvas.backdrop import covered
from datagen.rendering.canvas.contrast import is_light, lightened, mixed, most_level
from datagen.rendering.canvas.graphics import Fill, Overprint, Tint
from datagen.rendering.canvas.leaf import Leaf
from datagen.rendering.canvas.sheet import Sheet
from datagen.rendering.colour.seals import near_ink, pressed, stamp_ink, stamp_setter
from datagen.rendering.page.blocks import Stamp
from datagen.rendering.page.content.vocabulary import glossary
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.page import Page, Region, ink_box
from datagen.rendering.page.stamp_dies import DIE_EM, draw_die
from datagen.text.digits import Digits

OFFICE_WORDS = ("مدفوع", "وارد", "صادر", "معتمد", "تم الاستلام", "طبق الأصل", "روجع", "الأرشيف", "عاجل", "المحاسبة")
_PLACES_TRIED = 30
_MOST_ON_TEXT = 0.12  # of its area, before a stamp looks for room elsewhere
_MOST_HIDDEN = 0.6  # past this its words could not be read, so it is left out
_TALLEST = 10  # ems, unless its words would be too small
_SMALLEST_EM = 7  # pixels, of a stamp that must fit a box
_CELL = 0.5  # ems, of the map of what is taken
_FORBIDDEN = 1e4
_WEIGHTS = {"figure": 4.0, "signature": 0.4, "checkbox": _FORBIDDEN, "stamp": _FORBIDDEN}  # a line's is 1


@dataclass
class _Impression(Overprint):
    """A stamp's ink, which pales around the letters until it is no darker than `beside_text`."""

    share: float
    beside_text: Colour

    def paint(self, sheet: Sheet) -> None:
        near, coverage = near_ink(sheet, self.area, sheet.coverage), self.coverage
        if near.any():
            coverage = cv2.min(coverage, cv2.convertScaleAbs(near, alpha=self.share - 1, beta=255))
            sheet.colours.grounds.append(self.beside_text)
        Overprint(self.box, coverage, self.colour).paint(sheet)


def place_stamp(page: Page, block: Stamp, frame: PageFrame) -> bool:
    """Place a stamp below what the frame holds, and return whether it fitted."""
    block, coverage = _cut_stamp(page, block, frame.width)
    height, width = coverage.shape
    left, top = frame.left + round(page.rng.random() * (frame.width - width)), frame.below(0.4 * page.em)
    if block.text and top + height <= frame.bottom:
        _add(page, block, coverage, (left, top, left + width, top + height))
        frame.move_to(top + height + 0.4 * page.em)
        return True
    return not block.text


def press_stamp(page: Page, block: Stamp, near: Rect | None = None) -> bool:
    """Press a stamp over a page that is laid out, with its middle in `near` if there is room. Return whether it did.

    It goes where it covers least, and never on a dark ground.
    """
    if not page.takes_stamps:
        return False
    style, rng, cell = page.style, page.rng, max(_CELL * page.em, 1)
    edge = round(0.02 * min(style.width, style.height))
    paper = (edge, edge, style.width - edge, style.height - edge)
    block, coverage = _cut_stamp(page, block, paper[2] - paper[0])
    height, width = coverage.shape
    if not block.text or height > paper[3] - paper[1] or is_light(page.palette.text):
        return False
    taken, tried = _taken(page, cell), []
    for x0, y0, x1, y1 in filter(None, (near, paper)):
        for _ in range(_PLACES_TRIED):
            x = min(max(round(rng.uniform(x0, x1) - width / 2), paper[0]), paper[2] - width)
            y = min(max(round(rng.uniform(y0, y1) - height / 2), paper[1]), paper[3] - height)
            box = (x, y, x + width, y + height)
            tried.append((float(taken[_cells(box, cell)].mean()), box))
        if min(tried)[0] < _MOST_ON_TEXT:
            break
    cost, box = next((each for each in tried if each[0] < _MOST_ON_TEXT / 2), min(tried))
    if cost <= _MOST_HIDDEN:
        _add(page, block, coverage, box)
    return cost <= _MOST_HIDDEN


def fit_stamp(page: Page, block: Stamp, widest: int, find_room: Callable[[int, int], tuple[int, int] | None]) -> None:
    """Press a stamp with its top left where `find_room(width, height)` says, if it finds any."""
    block, coverage = _cut_stamp(page, block, widest)
    height, width = coverage.shape
    if page.takes_stamps and block.text and (corner := find_room(width, height)):
        _add(page, block, coverage, (*corner, corner[0] + width, corner[1] + height))


def stamp_within(page: Page, block: Stamp, box: Rect) -> bool:
    """Press a stamp somewhere inside a box, and return whether all of its words fitted at a size that can be read."""
    room = box[2] - box[0], box[3] - box[1]
    cut, coverage = _cut_stamp(page, block, *room)
    if fits := bool(cut.text) and cut.text.split() == without_controls(block.text).split():
        height, width = coverage.shape
        x, y = box[0] + page.rng.randint(0, room[0] - width), box[1] + page.rng.randint(0, room[1] - height)
        _add(page, cut, coverage, (x, y, x + width, y + height))
    return fits


def office_stamp(page: Page) -> Stamp:
    """Return a stamp with a common office word, in the page's language, and a date."""
    rng, language = page.rng, page.source.language
    word, date = rng.choice(OFFICE_WORDS), f"{rng.randint(1995, 2030)}/{rng.randint(1, 12):02}/{rng.randint(1, 28):02}"
    date = Digits(arabic=True)(date) if language == "ar" and rng.random() < 0.5 else date
    return Stamp(f"{glossary().get(word, {}).get(language, word)}\n{date}")


def _cut_stamp(page: Page, block: Stamp, widest: int, tallest: int | None = None) -> tuple[Stamp, Coverage]:
    """Return the stamp without any words that its font lacks, and its ink: scaled, turned, and tight in its image."""
    rng, font = page.rng, page.rng.choice(FALLBACK_IDS)
    setter = stamp_setter(font)
    rows = [" ".join(word for word in row.split() if not setter.missing(word)) for row in block.text.split("\n")]
    if not (rows := [row for row in rows if without_controls(row)]):
        return Stamp(""), np.zeros((1, 1), np.uint8)
    die = draw_die(rows, font, rng)
    angle = rng.gauss(0, 8) if die.shape[1] > 2 * len(die) else rng.uniform(-30, 30)
    turn = np.abs(cv2.getRotationMatrix2D((0, 0), angle, 1)[:, :2])
    ems = max(min(rng.uniform(0.75, 1.05), _TALLEST * DIE_EM / len(die)), 0.6)  # of its smaller type
    scale = min(ems * page.em / DIE_EM, (widest - 1) / (turn @ die.shape[::-1])[0])
    if tallest:
        scale = min(scale, (tallest - 1) / (turn @ die.shape[::-1])[1])
        if scale * DIE_EM < _SMALLEST_EM:
            return Stamp(""), np.zeros((1, 1), np.uint8)
    die = cv2.resize(die, [max(int(side * scale), 1) for side in die.shape[::-1]], interpolation=cv2.INTER_AREA)
    size = np.ceil(turn @ die.shape[::-1])
    matrix = cv2.getRotationMatrix2D(((die.shape[1] - 1) / 2, (len(die) - 1) / 2), angle, 1)
    matrix[:, 2] += (size - die.shape[::-1]) / 2
    coverage = cv2.warpAffine(die, matrix, size.astype(int).tolist(), flags=cv2.INTER_CUBIC)
    coverage = pressed(coverage, rng.uniform(0.8, 1), 0.7 * page.em, rng)
    x, y, width, height = cv2.boundingRect(cv2.threshold(coverage, 8, 255, cv2.THRESH_BINARY)[1])
    text = without_controls("\n".join(rows)) * bool(width)
    return replace(block, text=text), coverage[y : y + height, x : x + min(width, widest)]


def _add(page: Page, block: Stamp, coverage: Coverage, box: Rect) -> None:
    palette = page.palette
    colour = stamp_ink(page.rng) if len(palette.paper) == 3 else (page.rng.randint(20, 90),)
    tints = [each.colour for each in page.graphics if isinstance(each, Tint) and overlap(each.box, box)]
    ground = lightened(colour, max([palette.text, *tints], key=most_level), palette.contrast())
    share = (255 - min(ground)) / (255 - min(colour))
    page.graphics.append(_Impression(box, coverage, colour, share, mixed(palette.paper, colour, share)))
    page.regions.append(Region(block, [], box))


def _taken(page: Page, cell: float) -> NDArray[np.float32]:
    """Return a coarse map of the page, with what it costs to stamp on each part."""
    taken = np.zeros((math.ceil(page.style.height / cell), math.ceil(page.style.width / cell)), np.float32)
    for region in page.regions:
        if region.box:
            taken[_cells(region.box, cell)] += _WEIGHTS.get(region.block.type, 0.05)
        for line in region.lines:
            taken[_cells(ink_box([line]), cell)] += 1
    for graphic in page.graphics:
        if isinstance(graphic, Tint) and is_light(graphic.colour):
            taken[_cells(graphic.box, cell)] = _FORBIDDEN
        elif isinstance(graphic, Leaf):
            on_paper = cv2.erode(covered(graphic.outline / cell, taken.shape), np.ones((3, 3), np.uint8))
            taken[on_paper < 255] = _FORBIDDEN
        elif isinstance(graphic, Fill) and not is_light(graphic.colour):
            taken[_cells(graphic.box, cell)] += 0.5
    return taken


def _cells(box: Rect, cell: float) -> tuple[slice, slice]:
    x0, y0, x1, y1 = (max(side / cell, 0) for side in box)
    return slice(int(y0), math.ceil(y1)), slice(int(x0), math.ceil(x1))
