"""Lays out a slide: a title over bullets, a picture, a diagram or a table, on a themed background."""

from dataclasses import replace

import numpy as np

from datagen.rendering.canvas import graphics
from datagen.rendering.canvas.contrast import mixed
from datagen.rendering.page.artwork.outlines import rounded
from datagen.rendering.page.blocks import Divider, Figure, heading, paragraph
from datagen.rendering.page.emphasis import draw_emphasis
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.furniture import Foot, page_number
from datagen.rendering.page.hues import reversed_out
from datagen.rendering.page.layouts.free import exhibits
from datagen.rendering.page.layouts.free.sections import Composer
from datagen.rendering.page.layouts.free.theme import draw_theme
from datagen.rendering.page.layouts.free.trimmings import coloured_edges, margins, running_foot
from datagen.rendering.page.layouts.free.writing import Writer
from datagen.rendering.page.ornate import BoxStyle, banner, draw_box, underneath
from datagen.rendering.page.page import Page
from datagen.rendering.page.placing import place, place_line
from datagen.rendering.page.strokes import ground

DEFAULTS = {
    "paper": "254x190,254x190,254x143,339x190",
    "sizes": "16,18,20,22,24,28",
    "align": "ragged,ragged,ragged,spaces",
    "leading": (1.25, 1.7),
    "page_numbers": 0.7,
}

_BODIES = {"bullets": 6, "beside": 5, "table": 3, "diagram": 2, "cards": 1, "gallery": 0.6, "mixed": 2, "cover": 1.2}
_MIXED = {"paragraph": 3, "bullets": 2, "box": 2, "formula": 1, "quotation": 1, "runaround": 1}


def lay_out(page: Page) -> None:
    """Fill the page with a slide."""
    rng, paper = page.rng, (0, 0, page.style.width, page.style.height)
    page.emphasis = draw_emphasis(rng, page.palette, rng.random())
    theme = draw_theme(page, rng.uniform(0.4, 1))
    body = replace(
        page.design.paragraph, indent=0, bold=rng.random() < 0.35, ink=rng.choice(("text", "text", "accent"))
    )
    small, caption = (replace(each, scale=rng.uniform(0.5, 0.7)) for each in (page.design.small, page.design.caption))
    page.design = replace(page.design, paragraph=body, small=small, caption=caption, item_gap=rng.uniform(0.1, 0.7))
    page.style = replace(page.style, number=page.style.number and page.style.number % 48 + 1)
    (kind,) = rng.choices([*_BODIES], [*_BODIES.values()])
    if kind != "table" and rng.random() < 0.2:  # a table's colours are made for pale paper
        draw_box(page, paper, BoxStyle(ground="dark", blended=rng.random() < 0.6))
        theme = replace(theme, palettes=[reversed_out(page.palette)])
        page.palette = theme.palettes[0]
    else:
        _pale_background(page)
    writer, frame = Writer(page, theme), margins(page, paper)
    if page.style.free_margin:
        frame.top, frame.bottom = frame.top * 2 // 3, (frame.bottom + page.style.height) // 2
    if rng.random() < 0.5:
        coloured_edges(writer, paper, frame)
    foot = Foot(page, frame)
    running_foot(writer, foot, page_number(page, writer.facts))
    foot.reserve()
    with writer.never_blank(frame):
        if kind == "cover":
            _cover(writer, frame)
        else:
            _title(writer, frame)
            if not page.attempt(frame, lambda room: _body(writer, room, kind)):
                writer.bullets(frame, rng.randint(3, 8))
    foot.paste()


def _pale_background(page: Page) -> None:
    """Leave the paper bare, or tint it evenly, in a blend, or in fine stripes."""
    palette, (width, height), roll = page.palette, (page.style.width, page.style.height), page.rng.random()
    if roll < 0.3:
        colours = [mixed(palette.paper, palette.shade, page.rng.random()) for _ in range(page.rng.randint(1, 3))]
        ground(page, rounded((0, 0, width, height), 0), *colours)
    elif roll < 0.5:
        stripes = [[palette.paper], [palette.shade]] * page.rng.choice((1, 1, max(height // 8, 1)))
        page.graphics.append(graphics.Illustration((0, 0, width, height), np.array(stripes, np.uint8)))


def _title(writer: Writer, frame: PageFrame) -> None:
    page, rng = writer.page, writer.rng
    title = heading(rng.choice((writer.prose.title, writer.prose.title, writer.prose.headline, writer.wording.term))())
    look = {
        "scale": min(rng.uniform(1.3, 2), frame.room / page.em / 7),
        "align": rng.choice(("start", "start", "centre")),
    }
    if rng.random() < 0.25:  # on a band from edge to edge
        behind, band = (
            len(page.graphics),
            BoxStyle(ground=rng.choice(("dark", "dark", "shade")), blended=rng.random() < 0.4),
        )
        with page.using(reversed_out(page.palette) if band.ground == "dark" else None):
            place_line(page, title, frame, **look, keep_with_next=0, space_after=0.2)
        with underneath(page, behind):
            draw_box(page, (0, 0, page.style.width, frame.y), band)
    else:
        look_of_title = writer.theme.headings[0] if rng.random() < 0.6 else BoxStyle()
        banner(page, frame, title, look_of_title, **look)
        if look_of_title.bare and rng.random() < 0.5:
            place(page, Divider(rng.choice(("thin", "thick", "double"))), frame, ink="accent")
    frame.skip(rng.uniform(0.3, 0.9) * page.em)


def _body(writer: Writer, frame: PageFrame, kind: str) -> bool:
    page, rng = writer.page, writer.rng
    if kind == "beside" and frame.width > 22 * page.em:
        order, show = (
            rng.choice((1, 1, -1)),
            rng.choice((exhibits.diagram, exhibits.diagram, exhibits.chart, None, None)),
        )
        parts = frame.split((rng.uniform(0.9, 1.5), 1)[::order], page.em, page.style.rtl)
        for is_text, part in zip((True, False)[::order], parts, strict=True):
            if is_text:
                writer.bullets(part, rng.randint(3, 6))
            elif not (show and show(writer, part)):
                exhibits.picture(writer, part, aspect=rng.uniform(0.9, 1.4))
        return True
    if kind in ("table", "diagram", "gallery"):
        if rng.random() < 0.4 and frame.room > 13 * page.em:
            place(page, writer.text(14, 1), frame)
        shown = {"table": exhibits.table, "diagram": exhibits.diagram, "gallery": exhibits.gallery}[kind](writer, frame)
        if rng.random() < 0.4:
            writer.paragraph(frame)
        return shown
    if kind == "cards":
        return Composer(writer, _MIXED).cards(frame)
    return kind == "mixed" and Composer(writer, _MIXED).fill(frame, 3)


def _cover(writer: Writer, frame: PageFrame) -> None:
    page, rng, facts = writer.page, writer.rng, writer.facts
    align = rng.choice(("centre", "centre", "start"))
    if frame.room > 14 * page.em and rng.random() < 0.6:
        place(page, Figure(shows="emblem", size=(3, 3)), frame, align=align)
    frame.skip(rng.uniform(0.05, 0.25) * frame.room)
    scale = min(rng.uniform(1.8, 2.6), frame.room / page.em / 5)
    banner(page, frame, heading(writer.prose.headline()), writer.theme.headings[0], scale=scale, align=align)
    for words in (facts.person(), facts.firm(), facts.date())[: rng.randint(1, 3)]:
        place_line(page, paragraph(words), frame, align=align, space_before=0.4)
