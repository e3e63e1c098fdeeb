"""Lays out a page that is composed at random: any parts, in any nesting of columns, boxes and bands.

`slide`, `textbook` and `contents` are made of the same parts.
"""

from dataclasses import replace

import numpy as np

from datagen.core.boxes import Rect
from datagen.rendering.canvas import graphics
from datagen.rendering.page.emphasis import draw_emphasis
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.furniture import Foot, columns, references
from datagen.rendering.page.layouts.free import exhibits
from datagen.rendering.page.layouts.free.sections import Composer
from datagen.rendering.page.layouts.free.theme import draw_theme
from datagen.rendering.page.layouts.free.trimmings import trimmed
from datagen.rendering.page.layouts.free.writing import Writer
from datagen.rendering.page.page import Page

DEFAULTS = {
    "paper": "a4,a4,a4,a4,letter,b5,b5,170x240,a5,200x200,297x210,297x210,320x235",
    "sizes": "9-15",
    "align": "ragged,spaces,kashida",
    "leading": (1.3, 2.0),
    "headings": 0.4,
    "footnotes": 0.22,
    "page_numbers": 0.85,
}

# How often each part comes, on average. A page favours a few of them.
_WEIGHTS = {
    "paragraph": 7,
    "short paragraphs": 1.2,
    "bullets": 3,
    "quotation": 0.5,
    "formula": 0.25,
    "verse": 0.7,
    "divider": 0.4,
    "questions": 0.5,
    "fields": 0.2,
    "table": 3,
    "turned table": 0.2,
    "chart": 0.6,
    "diagram": 1.3,
    "picture": 0.7,
    "gallery": 0.5,
    "runaround": 1.3,
    "box": 1.8,
    "band": 0.4,
    "beside": 1.3,
    "cards": 0.7,
    "columns": 1.8,
}
_SPREAD_CHANCE = 0.6  # that a wide sheet is two pages
_ARRANGEMENTS = {
    "stacked": 10,
    "sections": 2,
    "columns": 4,
    "sidebar": 2,
    "magazine": 1.5,
    "turned": 0.6,
    "sparse": 1.5,
    "tabular": 7,
}
_TABULAR = {"table": 9, "paragraph": 3, "short paragraphs": 0.5, "bullets": 1.5, "box": 0.3, "diagram": 0.3}


def lay_out(page: Page) -> None:
    """Fill the page with parts that are chosen at random."""
    rng, (width, height) = page.rng, (page.style.width, page.style.height)
    theme = draw_theme(page, rng.choice((0, rng.random(), rng.random(), 1)))
    if rng.random() < 0.6 * theme.ornateness:
        page.emphasis = draw_emphasis(rng, page.palette, rng.uniform(0.4, 1))
    writer = Writer(page, theme)
    weights = {name: weight * (rng.gammavariate(0.7, 1) + 0.02) for name, weight in _WEIGHTS.items()}
    weights["paragraph"] += 1
    if not (width > 1.25 * height and width > 50 * page.em and rng.random() < _SPREAD_CHANCE):
        _leaf(writer, weights, (0, 0, width, height))
        return
    middle, number = width // 2, page.style.number
    _gutter_shadow(page, middle)
    leaves = [(0, 0, middle, height), (middle, 0, width, height)][:: -1 if page.style.rtl else 1]
    seed = rng.random()
    for at, paper in enumerate(leaves):
        page.style = replace(page.style, number=number and number + number % 2 + at)
        _leaf(writer, weights, paper, seed)


def _leaf(writer: Writer, weights: dict[str, float], paper: Rect, seed: float | None = None) -> None:
    """Fill one page, or half of a spread. The two halves share a `seed`, so that their trimmings match."""
    page, rng = writer.page, writer.rng
    (arrangement,) = rng.choices([*_ARRANGEMENTS], [*_ARRANGEMENTS.values()])
    own_notes, later = arrangement == "columns" and rng.random() < 0.7, rng.random()
    rng.seed(later if seed is None else seed)
    with trimmed(writer, paper, notes=not own_notes) as frame:
        rng.seed(later + 1)
        composer = Composer(writer, weights)
        if rng.random() < 0.35:
            writer.heading(frame, 1)
        ems = frame.width / page.em
        if arrangement in ("columns", "magazine") and ems > 22:
            _in_columns(composer, frame, own_notes=own_notes, pictured=arrangement == "magazine")
        elif arrangement == "sidebar" and ems > 32:
            _with_sidebar(composer, frame)
        elif arrangement == "sparse":
            frame.skip(rng.choice((0, 0.3 * rng.random())) * frame.room)
            composer.fill(frame, rng.randint(1, 2))
        elif arrangement == "tabular":
            Composer(writer, _TABULAR).fill(frame)
        elif arrangement == "sections" or (ems > 60 and arrangement == "stacked"):
            Composer(writer, weights | {"columns": sum(weights.values()), "beside": 3}).fill(frame)
        elif not (arrangement == "turned" and exhibits.turned_table(writer, frame)):
            composer.fill(frame)


def _in_columns(composer: Composer, frame: PageFrame, *, own_notes: bool, pictured: bool) -> None:
    """Run text through columns to the foot of the page. Notes under them are read after all the columns."""
    page, rng, writer = composer.page, composer.rng, composer.writer
    if rng.random() < 0.3:
        composer.fill(frame, 1)
    frame.skip(0.5 * page.em * frame.used)
    count, pictured = rng.choice((2, 2, 2, 3, 3, 4, 5)), pictured and frame.room > 14 * page.em
    frames = columns(page, frame, count, rng.uniform(0.9, 2.4), ruled=not pictured and rng.random() < 0.3, narrowest=10)
    feet, noted = [Foot(page, column) for column in frames if own_notes], 0
    for foot in feet:
        noted += foot.add_notes(references(page, writer.facts, noted + 1))
        foot.reserve()
    writer.passages.notes += range(1, noted + 1)
    if pictured:
        part = rng.uniform(0.5, 1) * frame.room
        top = frame.y + round(rng.random() * (frame.room - part))
        composer.run_through(frames, composer.float_in(PageFrame(frame.left, frame.width, top, top + round(part))))
    else:
        composer.run_through(frames, [], rng.choice((0, 0.3, 0.7)))
    for foot in feet:
        foot.paste()


def _with_sidebar(composer: Composer, frame: PageFrame) -> None:
    """Fill a wide column, and then a narrow one of boxes and pictures on either side of it."""
    page, rng = composer.page, composer.rng
    order, side = rng.choice((1, -1)), max(rng.uniform(0.22, 0.33), 11.5 * page.em / frame.width)
    main, bar = frame.split((1 - side, side)[::order], rng.uniform(1, 2) * page.em, page.style.rtl)[::order]
    composer.fill(main)
    Composer(composer.writer, {"box": 4, "picture": 2, "quotation": 1, "bullets": 1, "paragraph": 1}).fill(
        bar, rng.randint(2, 6)
    )


def _gutter_shadow(page: Page, middle: int) -> None:
    """Darken the fold of a spread, within the narrowest margins."""
    half = round(0.016 * middle) if page.style.free_margin else min(page.style.margin, round(0.016 * middle))
    shadow = np.zeros((1, 21, 4), np.uint8)
    shadow[..., 3] = page.rng.uniform(0, 170) * (1 - np.abs(np.linspace(-1, 1, 21))) ** 2
    page.graphics.append(graphics.Illustration((middle - half, 0, middle + half, page.style.height), shadow))
