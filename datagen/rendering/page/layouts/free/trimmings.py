"""Places what surrounds the body of a free page: a border, coloured edges, a running head and foot, and its number."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise

import numpy as np

from datagen.arabic.controls import without_controls
from datagen.core.boxes import Rect
from datagen.rendering.canvas.graphics import Tint
from datagen.rendering.page.artwork.outlines import arc, closed, curve, rounded, star
from datagen.rendering.page.blocks import Align, Divider, Figure, Text
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.furniture import Foot, page_border, page_number, references, running_head, running_line
from datagen.rendering.page.layouts.free.theme import draw_banner_style
from datagen.rendering.page.layouts.free.writing import Writer
from datagen.rendering.page.ornate import BoxStyle, Edge, banner, draw_box, inset
from datagen.rendering.page.page import Page, Region
from datagen.rendering.page.placing import place
from datagen.rendering.page.rows import Badge, set_short
from datagen.rendering.page.strokes import ground, stroke
from datagen.rendering.page.turning import turn_into

_LEAST_BODY = 16  # ems each way, below which a page has no trimmings


@contextmanager
def trimmed(writer: Writer, paper: Rect, *, notes: bool = True) -> Iterator[PageFrame]:
    """Yield the frame for the body of a page that covers `paper`, and set all that is around it."""
    page, rng, ornateness = writer.page, writer.rng, writer.theme.ornateness
    frame = margins(page, paper)
    if min(frame.width, frame.room) < _LEAST_BODY * page.em:
        with writer.never_blank(frame):
            yield frame
        return
    if rng.random() < 0.5 * ornateness:
        coloured_edges(writer, paper, frame)
    bordered, outside = rng.random() < 0.12 + 0.2 * ornateness, rng.random() < 0.5
    if bordered and not outside:
        frame = _border(writer, frame)
    number, at_head = page_number(page, writer.facts), rng.random() < 0.3
    if rng.random() < 0.65:
        _head(writer, frame, number if at_head else None)
        number = None if at_head else number
    foot = Foot(page, frame)
    if notes and not (bordered and outside):
        writer.passages.notes = list(range(1, foot.add_notes(references(page, writer.facts)) + 1))
    running_foot(writer, foot, number)
    foot.reserve()
    if bordered and outside:
        frame = _border(writer, PageFrame(frame.left, frame.width, frame.y, frame.bottom))
    with writer.never_blank(frame):
        yield frame
    foot.paste()


def margins(page: Page, paper: Rect) -> PageFrame:
    """Return the frame inside the user's margins, or inside ones that may be slight, wide or uneven."""
    x0, y0, x1, y1 = paper
    rng, side = page.rng, min(x1 - x0, y1 - y0)
    usual = rng.choice(
        (rng.uniform(0.025, 0.06), rng.uniform(0.05, 0.1), rng.uniform(0.05, 0.1), rng.uniform(0.1, 0.16))
    )
    left, top, right, bottom = (round(side * usual * rng.uniform(0.7, 1.3)) for _ in range(4))
    if not page.style.free_margin:
        left = top = right = bottom = page.style.margin
    elif rng.random() < 0.6:
        right = left
    return PageFrame(x0 + left, max(x1 - x0 - left - right, 1), y0 + top, y1 - bottom)


def coloured_edges(writer: Writer, paper: Rect, frame: PageFrame) -> None:
    """Colour some of the margins: with a strip, a wave, round corners, or a tab that has words on their side."""
    page, rng, (x0, y0, x1, y1) = writer.page, writer.rng, paper
    palette = rng.choice(writer.theme.palettes)
    colours = rng.choice(([palette.dark], [palette.shade], [palette.dark, palette.shade], [rng.choice(palette.series)]))
    kind, share = rng.choice(("top", "side", "wave", "corners", "tab")), rng.uniform(0.3, 0.7)
    high, low = y0 + share * (frame.top - y0), y1 - share * (y1 - frame.bottom)
    a, b = rng.choice(((x0, x0 + round(0.7 * (frame.left - x0))), (x1 - round(0.7 * (x1 - frame.right)), x1)))
    if kind == "top":
        for box in ((x0, y0, x1, high), (x0, low, x1, y1))[: rng.randint(1, 2)]:
            ground(page, rounded(box, 0), *colours)
    elif kind == "wave":
        for edge, level in ((y0, high), (y1, low)):
            wave = curve(
                (x0, level), ((x0 + x1) / 2, 2 * edge - level), ((x0 + x1) / 2, 1.8 * level - 0.8 * edge), (x1, level)
            )
            ground(page, np.array([(x0, edge), *wave, (x1, edge)]), *colours)
    elif kind == "corners":
        for x, y in rng.choice((((x0, y0), (x1, y1)), ((x1, y0), (x0, y1)))):
            radius = min(frame.left - x0, x1 - frame.right, frame.top - y0, y1 - frame.bottom) * 1.3
            ground(page, arc(x, y, radius, radius).clip((x0, y0), (x1, y1)), *colours)
    elif kind == "side" or b - a < 1.8 * page.em:
        ground(page, rounded((a, y0, b, y1), 0), colours[0])
    else:
        length = min(round(14 * page.em), frame.room)
        top, draft = rng.randint(frame.top, frame.bottom - length), page.draft()
        text, look = (
            Text("header", writer.wording.division()),
            BoxStyle("rounded", rng.choice(("dark", "shade")), padding=0.1),
        )
        if banner(draft, PageFrame(page.hairline, length, 0, b - a), text, look, align="centre", bold=True):
            turn_into(draft, 90 if a == x0 else -90, (a, top, b, top + length))
            page.paste(draft)


def _border(writer: Writer, frame: PageFrame) -> PageFrame:
    """Draw a ruled, rounded, dashed or ornamental border, and return the frame inside it."""
    page, rng, kind = writer.page, writer.rng, writer.rng.choice(("ruled", "shaped", "shaped", "ornaments"))
    if kind == "ruled":
        return page_border(page, frame)
    box = inset((frame.left, frame.top, frame.right, frame.bottom), round(0.5 * page.em))
    if kind == "shaped":
        edge: Edge = rng.choice(("solid", "solid", "double", "dashed", "dotted"))
        draw_box(
            page, box, BoxStyle(rng.choice(("rounded", "leaf")), None, edge, rng.randint(1, 2), rng.uniform(1, 2.5))
        )
    else:
        radius, points, dent = 0.42 * page.em, rng.choice((2, 4, 5, 8)), rng.uniform(0.4, 0.8)
        corners = closed(rounded(box, 0))
        sides = (
            np.linspace(a, b, max(round(np.hypot(*(b - a)) / 2.4 / radius), 1), endpoint=False)
            for a, b in pairwise(corners)
        )
        one = closed(star(0, 0, radius, points, dent))
        page.tint(stroke(page, [one + at for side in sides for at in side], rng.choice((0, 1))), "accent")
        page.graphics.append(Tint(inset(box, round(0.6 * page.em)), page.palette.text))
    x0, y0, x1, y1 = inset(box, round(rng.uniform(1.2, 1.8) * page.em))
    return PageFrame(x0, x1 - x0, y0, y1)


def _head(writer: Writer, frame: PageFrame, number: Text | None) -> None:
    page, rng = writer.page, writer.rng
    title, other = writer.prose.title(), _imprint(writer)
    if number or rng.random() > writer.theme.ornateness:
        running_head(page, frame, title, other, number)
        return
    side = rng.uniform(2.2, 3.5) * (rng.random() < 0.4)
    order, look = rng.choice((1, -1)), draw_banner_style(rng)
    with page.across(frame, *(side or 0.01, frame.width / page.em - side)[::order], gutter=0.5 * bool(side)) as parts:
        for is_logo, part in zip((True, False)[::order], parts, strict=True):
            if not is_logo:
                text, align = (
                    Text("header", rng.choice((title, f"{other} - {title}"))),
                    rng.choice(("start", "end", "centre")),
                )
                banner(page, part, text, look, align=align, bold=True, scale=0.9)
            elif side:
                place(page, Figure(shows=rng.choice(("emblem", "icon")), size=(side, side)), part)
    frame.skip(0.5 * page.em)


def running_foot(writer: Writer, foot: Foot, number: Text | None) -> None:
    """Set a page's number, plain or in a badge, with perhaps a few words beside it."""
    page, frame, rng, badge = foot.draft, foot.frame, writer.rng, writer.theme.badge
    words = Text("header", _imprint(writer)) if rng.random() < 0.4 else None
    if (words or number) and rng.random() < 0.3:
        place(page, Divider(rng.choice(("thin", "thick"))), frame, ink="accent")
    order = -1 if (page.style.number or 0) % 2 else 1
    if number and badge:
        with page.across(frame, 1, 4, 1, gutter=0.2) as parts:
            spot = 1 if not words and rng.random() < 0.5 else 1 - order
            for at, part in enumerate(parts):
                if at == spot:
                    _badged_number(
                        page, part, writer.facts.digits(page.style.number), badge, ("start", "centre", "end")[at]
                    )
                elif at == 1 and words:
                    running_line(page, part, *(words, None, None)[:: rng.choice((1, -1))])
    elif words:
        running_line(page, frame, *(number, None, words)[::order])
    elif number:
        running_line(page, frame, *rng.choice(((None, number, None), (number, None, None)[::order])))


def _badged_number(page: Page, frame: PageFrame, number: str, badge: Badge, align: Align) -> None:
    style = replace(page.design.small, bold=True, scale=0.9)
    if line := set_short(page, number, style):
        width, height = badge.size(line, em := page.style.scaled(style.scale))
        if width <= frame.width and height <= frame.room:
            share = 0.5 if align == "centre" else (align == "start") == page.style.rtl
            badge.draw(page, line, em, frame.left + round(share * (frame.width - width)), frame.y)
            page.regions.append(Region(Text("page-number", without_controls(line.text)), [line]))
            frame.skip(height)


def _imprint(writer: Writer) -> str:
    facts = writer.facts
    return writer.rng.choice((facts.firm, facts.person, facts.email, facts.date, writer.wording.division))()
