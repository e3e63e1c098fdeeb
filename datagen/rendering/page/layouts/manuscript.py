"""Lays out a manuscript as a library photographs it: a leaf or, on wide paper, an opening, with its surroundings."""

from random import Random
from typing import NamedTuple

import numpy as np

from datagen.core.arrays import Colour, Picture
from datagen.core.boxes import Rect, corners, overlap, union
from datagen.core.channels import with_channels
from datagen.rendering.canvas.compositing import in_channels
from datagen.rendering.canvas.contrast import darkened, mixed
from datagen.rendering.canvas.graphics import Illustration, Tint
from datagen.rendering.canvas.leaf import Leaf
from datagen.rendering.canvas.palette import hsv
from datagen.rendering.page.codex.ageing import add_wormholes, aged_paper, draw_strokes
from datagen.rendering.page.codex.edges import worn_outline
from datagen.rendering.page.codex.margins import Margins
from datagen.rendering.page.codex.scribe import Scribe, ScribeWord
from datagen.rendering.page.codex.surroundings import binding, caption, scale_bar
from datagen.rendering.page.codex.text_block import LeafWriter, Manner, PenLine
from datagen.rendering.page.content.classical import ClassicalText
from datagen.rendering.page.page import Page, Region, ink_box
from datagen.text.digits import Digits

DEFAULTS = {
    "paper": "160x230,170x240,180x270,190x250,200x300,150x240,b5,300x220,330x240",
    "sizes": "14-27",
    "align": "kashida,kashida,kashida,kashida,spaces,ragged",
    "leading": (1.1, 1.9),
    "headings": 0.45,
    "page_numbers": 0.6,
}

_INK_CONTRAST = 7.5  # with clean paper; stains and a pen that runs dry take some
_OPENING = 1.15  # the least width of an opening's photograph, for its height
_GOLD, _BLUE = (190, 150, 60), (45, 65, 130)


class _Side(NamedTuple):
    """One written side of a leaf."""

    paper: Rect
    area: Rect  # of its text
    bound_on_left: bool


def lay_out(page: Page) -> None:
    """Fill the page, or leave it blank if no margins make room for a line."""
    for spare in (1, 2, 4):
        if _lay_out(page, spare):
            return
        page.regions.clear()


def _lay_out(page: Page, spare: float) -> bool:
    """Fill the page with margins of `spare` ems at least, and return whether the writing kept within it."""
    rng, size = page.rng, (page.style.width, page.style.height)
    tone, red, backdrop = _choose_colours(page)
    book, strip = _divide(size, rng)
    is_opening = size[0] > _OPENING * size[1]
    bound = is_opening or rng.random() < 0.85
    ruled, glossed, wear = rng.random() < 0.3, rng.choice((0, 0, 0, 1, 3, 8, 20)), rng.betavariate(1.1, 1.6)
    sides, spine = _sides(page, book, is_opening, bound, spare, wide=glossed > 2)
    text, manner = ClassicalText(page.source, rng), Manner.draw(rng, red, ruled=ruled)
    scribe = Scribe(page, red, text.phrase(14))
    block, written = LeafWriter(page, scribe, text, manner), []
    for side in sides:
        start = len(page.regions)
        first, last = side is sides[0], side is sides[-1]
        block.fill(side.area, opens=first and rng.random() < 0.2, closes=last and rng.random() < 0.12)
        written.append((page.regions[start:], block.next_word()))
    if not all(regions for regions, _ in written):
        return False
    inked = [union([side.area, _ink(regions)]) for side, (regions, _) in zip(sides, written, strict=True)]
    spared = _grown(union(inked), 0.5 * page.em)
    if min(spared[:2]) < 0 or spared[2] > size[0] or spared[3] > size[1]:
        return False
    outline = worn_outline(
        union([*(side.paper for side in sides), _grown(spared, 0.025 * min(size))]), spared, spine, wear, rng
    )
    outline = outline.clip(0, size)
    margins, strokes = Margins(page, scribe, text, outline), block.strokes
    if ruled:
        strokes += _frames(inked, page.em, red, page.palette.text, rng)
    for box in inked:
        margins.keep_clear(np.array([*corners(box), box[:2]]), 0.5 * page.em)
    for stroke in strokes:
        margins.keep_clear(stroke.points, stroke.width)
    if spine is not None:
        margins.keep_clear(np.array([(spine, 0), (spine, size[1])]), 0.03 * size[1])
    page.regions.clear()
    for side, box, (regions, catchword) in zip(sides, inked, written, strict=True):
        page.regions += regions
        start = len(page.regions)
        _annotate(page, margins, side._replace(area=box), regions, glossed, catchword, manner)
        page.regions[start:] = sorted(page.regions[start:], key=lambda note: ink_box(note.lines)[1])

    paper = aged_paper(tone, margins.ink, page.em, outline, spine, wear, rng)
    draw_strokes(paper, margins.ink, strokes)
    if rng.random() < 0.1 + 0.5 * wear:
        add_wormholes(paper, margins.ink, rng.choice((backdrop, mixed(tone, (40, 25, 10), 0.65))), wear, rng)
    whole, channels = (0, 0, *size), len(page.palette.paper)
    beside: list[tuple[Rect, Picture]] = [] if spine is None else [(whole, binding(size, outline, spine, tone, rng))]
    page.graphics += [Illustration(whole, with_channels(paper, channels)), Tint(whole, page.palette.text)]
    for _ in range(rng.choices((0, 1, 2), (75, 20, 5))[0]):
        margins.seal(book)
    if strip and not overlap(strip, union((x, y, x, y) for x, y in outline.astype(int).tolist())):
        beside.append(caption(page, strip) if rng.random() < 0.6 else scale_bar(strip, rng))
    page.graphics.append(Leaf(outline, backdrop, beside))
    return True


def _choose_colours(page: Page) -> tuple[Colour, Colour, Colour]:
    """Give the page its paper and ink, and return the RGB colours of the paper, the rubrics and the backdrop."""
    rng, channels = page.rng, len(page.palette.paper)
    tinge = rng.uniform(0.07, 0.36)
    tone = hsv(rng.uniform(0.1, 0.135) - 0.06 * tinge, tinge, rng.uniform(0.85, 0.97))
    ink = darkened(hsv(rng.uniform(0.04, 0.1), rng.uniform(0.1, 0.7), rng.uniform(0.06, 0.32)), tone, _INK_CONTRAST)
    red = hsv(rng.uniform(-0.005, 0.035), rng.uniform(0.68, 0.88), rng.uniform(0.58, 0.76))
    level = rng.choice((rng.randint(0, 25), rng.randint(0, 25), rng.randint(35, 80), rng.randint(90, 190), 250))
    backdrop = (level,) * 3 if rng.random() < 0.8 else mixed((level,) * 3, hsv(rng.random(), 0.6, 0.4), 0.2)
    if channels == 1:  # as on a microfilm
        tone, ink = (rng.randint(222, 255),) * 3, (rng.randint(0, 35),)
    page.palette = page.palette._replace(paper=in_channels(tone, channels), text=in_channels(ink, channels))
    return tone, red, backdrop


def _divide(size: tuple[int, int], rng: Random) -> tuple[Rect, Rect | None]:
    """Return the part of the photograph that the book is in, and any strip for a caption or a scale."""
    (width, height), breadth = size, round(min(size) * rng.uniform(0.06, 0.1))
    match rng.randrange(12):
        case 0 | 1:
            return (0, 0, width, height - breadth), (0, height - breadth, width, height)
        case 2:
            return (breadth, 0, width, height), (0, 0, breadth, height)
        case 3:
            return (0, 0, width - breadth, height), (width - breadth, 0, width, height)
    return (0, 0, width, height), None


def _sides(
    page: Page, book: Rect, is_opening: bool, bound: bool, spare: float, *, wide: bool
) -> tuple[list[_Side], int | None]:
    """Return the written sides in reading order, and the x of the spine. `wide` margins have room for glosses."""
    rng, shorter = page.rng, min(book[2] - book[0], book[3] - book[1])
    around = rng.choice((0.008, 0.03, 0.05, 0.08)) * shorter
    x0, y0, x1, y1 = (
        edge + way * round(around * rng.uniform(0.5, 1.2)) for edge, way in zip(book, (1, 1, -1, -1), strict=True)
    )
    on_left = rng.random() < 0.5
    spine = (x0 + x1) // 2 if is_opening else x0 if on_left else x1
    papers = (
        [((spine, y0, x1, y1), True), ((x0, y0, spine, y1), False)] if is_opening else [((x0, y0, x1, y1), on_left)]
    )
    width = min((x1 - x0) / len(papers), 0.8 * (y1 - y0))  # which margins are shares of
    room = rng.uniform(0.9, 1.45) if wide else rng.uniform(0.25, 1.05)
    shares = (rng.uniform(0.07, 0.12), rng.uniform(0.13, 0.2), rng.uniform(0.19, 0.24), rng.uniform(0.14, 0.22))
    given = (share * room * width if page.style.free_margin else page.style.margin for share in shares)
    inner, head, outer, foot = (
        round(max(margin, page.em * least * spare)) for margin, least in zip(given, (1, 2, 1, 2), strict=True)
    )
    sides = []
    for (left, top, right, bottom), on_left in papers if page.style.rtl else papers[::-1]:
        before, after = (inner, outer) if on_left else (outer, inner)
        area = left + before, top + head, max(right - after, left + before + 1), bottom - foot
        sides.append(_Side((left, top, right, bottom), area, on_left))
    return sides, spine if bound else None


def _annotate(
    page: Page,
    margins: Margins,
    side: _Side,
    regions: list[Region],
    glosses: int,
    catchword: ScribeWord | None,
    manner: Manner,
) -> None:
    """Add a side's catchword, folio number and glosses."""
    rng, em = page.rng, round(page.em)
    (left, top, right, bottom), (x0, y0, x1, y1) = side.paper, side.area
    outer = (x1, top, right, bottom) if side.bound_on_left else (left, top, x0, bottom)
    inner = (left, y0, x0, y1) if side.bound_on_left else (x1, y0, right, y1)
    if side.bound_on_left and catchword and _ink(regions)[3] > y1 - 3 * em and rng.random() < 0.8:
        zone = x0, y1 + em // 2, x0 + 3 * em, y1 + 3 * em
        margins.note("gloss", [ScribeWord(catchword.text)], rng.choice((0, 20, 35)) + rng.gauss(0, 6), zone, 0.85 * em)
    if page.style.number and (not side.bound_on_left or rng.random() < 0.3):
        number = Digits(arabic=rng.random() < 0.5)(page.style.number)
        start = right - 4 * em if side.bound_on_left else left
        zone = start, top, start + 4 * em, min(top + 3 * em, y0)
        margins.note("page-number", [ScribeWord(page.printable(number))], rng.gauss(0, 6), zone, 0.8 * em)
    for _ in range(glosses):
        zone = rng.choice((outer, outer, outer, outer, (left, top, right, y0), (left, y1, right, bottom), inner))
        margins.gloss(zone, red=rng.random() < 0.12 * manner.reds)
    if glosses and page.style.leading > 1.45:
        lines = [line for region in regions for line in region.lines]
        for line in rng.choices(lines, k=glosses):
            margins.between(line)


def _frames(boxes: list[Rect], em: float, red: Colour, ink: Colour, rng: Random) -> list[PenLine]:
    """Return the rules of a frame around each box."""
    thin = 0.04 * em
    rules = rng.choice(
        (
            [(0, thin, red)],
            [(0, thin, red), (0.16, thin, red)],
            [(0, thin, red), (0.14, thin, red), (0.4, thin, _BLUE)],
            [(0.1, 0.2 * em, _GOLD), (0, thin / 2, ink), (0.2, thin / 2, ink), (0.4, thin, rng.choice((_BLUE, red)))],
        )
    )
    strokes = []
    for box in boxes:
        askew = np.array([[rng.gauss(0, 0.03 * em) for _ in "xy"] for _ in range(4)])
        for out, width, colour in rules:
            points = corners(_grown(box, (0.15 + out) * em)) + askew
            strokes.append(PenLine(np.concatenate([points, points[:1]]), width, colour))
    return strokes


def _ink(regions: list[Region]) -> Rect:
    return ink_box([line for region in regions for line in region.lines])


def _grown(box: Rect, pixels: float) -> Rect:
    pad = round(pixels)
    return box[0] - pad, box[1] - pad, box[2] + pad, box[3] + pad
