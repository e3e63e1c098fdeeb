"""Lays out a page of a report: sections of prose and lists, with tables, charts and their captions."""

from dataclasses import replace

from datagen.rendering.page.blocks import Divider, Field, Text, heading
from datagen.rendering.page.content.facts import Facts
from datagen.rendering.page.emphasis import emphasised
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.furniture import (
    Foot,
    columns,
    letterhead,
    page_number,
    references,
    running_head,
    running_line,
)
from datagen.rendering.page.page import Page
from datagen.rendering.page.passages import Passages
from datagen.rendering.page.placing import place, place_whole
from datagen.rendering.page.styles import draw_design

DEFAULTS = {
    "paper": "a4,a4,a4,letter,b5",
    "sizes": "10-13",
    "columns": "1,1,1,2",
    "align": "ragged,spaces,kashida",
    "leading": (1.5, 1.95),
    "headings": 0.6,
    "footnotes": 0.3,
    "page_numbers": 0.9,
}


def lay_out(page: Page) -> None:
    """Fill the page with sections of a report."""
    rng, facts = page.rng, Facts(page.rng, source=page.source)
    page.design, passages = draw_design(rng), Passages(page, "report", facts)
    frame, firm, number = page.type_area(0.06, 0.12), facts.firm(), page_number(page, facts)
    title = facts.say(rng.choice(("تقرير عن {}", "دراسة عن {}", "مذكرة بشأن {}")), passages.prose.title())
    if opens := rng.random() < 0.35:
        _opening(page, frame, facts, firm, title)
        passages.counts = dict.fromkeys(passages.counts, 0)
        number = number and Text("page-number", facts.digits(1))
    elif rng.random() < 0.8:
        at_head = rng.random() < 0.35
        running_head(page, frame, title, firm, number if at_head else None)
        number = None if at_head else number

    foot = Foot(page, frame)
    passages.notes = list(range(1, foot.add_notes(references(page, facts)) + 1))
    if number:
        beside = Text("header", facts.date(spelt=True)) if rng.random() < 0.4 else None
        running_line(foot.draft, foot.frame, *((beside, None, number) if beside else (None, number, None)))
    foot.reserve()
    frames = columns(page, frame, page.style.columns, rng.uniform(1.5, 2.5), ruled=rng.random() < 0.3)
    _body(page, passages, frames, *((1, 0) if opens else (rng.randint(1, 6), rng.randint(0, 3))))
    foot.paste()


def _opening(page: Page, frame: PageFrame, facts: Facts, firm: str, title: str) -> None:
    rng = page.rng
    letterhead(page, frame, firm, [facts.pick("departments")])
    place(page, emphasised(page, heading(title)), frame)
    fields = [
        Field(facts.say("الرقم:"), facts.code()),
        Field(facts.say("التاريخ:"), facts.date()),
        Field(facts.say("إعداد:"), facts.person()),
    ]
    fields = fields[: rng.choice((0, 2, 3) if frame.width > 38 * page.em else (0, 2))]
    if fields:
        with page.across(frame, *[1] * len(fields)) as parts:
            for field, part in zip(fields, parts, strict=True):
                place(page, field, part, scale=0.9)
        place(page, Divider(), frame)


def _body(page: Page, passages: Passages, frames: list[PageFrame], chapter: int, section: int) -> None:
    rng, prose, digits = page.rng, passages.prose, passages.facts.digits
    numbering = rng.choice(("", "", "{1}. ", "{0}.{1} ", "{1}- "))
    exhibits = ["table", *rng.sample(("table", "chart", "chart", "list", "list", "picture", "box"), 7)]
    if rng.random() < 0.4:
        exhibits[:2] = exhibits[1::-1]
    while frames:
        if rng.random() < page.style.heading_chance:
            section += 1
            prose.start_afresh()
            level = 2 if numbering or rng.random() < 0.7 else 3
            place(
                page,
                emphasised(page, heading(digits(numbering.format(chapter, section)) + prose.title(), level)),
                frames,
            )
        place(page, passages.paragraph(1, 4), frames)
        if frames and exhibits:
            exhibit = exhibits.pop(0)
            if not _exhibit(page, passages, exhibit, frames) and len(frames) > 1:
                exhibits.insert(0, exhibit)


def _exhibit(page: Page, passages: Passages, kind: str, frames: list[PageFrame]) -> bool:
    rng, frame = page.rng, frames[0]
    if kind == "table":
        return passages.table(frame)
    if kind == "chart":
        return passages.chart(frame)
    if kind == "picture":
        return passages.picture(frame, rng.uniform(7, 12))
    if kind == "list":
        place(page, passages.items(passages.prose.sentences(rng.randint(3, 5)), nested=rng.random() < 0.3), frames)
        return True
    title = heading(passages.facts.say(rng.choice(("خلاصة", "ملاحظة", "توصية", "تنبيه"))), 4)
    title = emphasised(page, title)
    design, page.design = page.design, replace(page.design, paragraph=replace(page.design.paragraph, indent=0))
    with page.panel(frame, rng.choice(("shade", "shade", None))) as inner:
        placed = place_whole(page, inner, title, passages.paragraph(1, 2), keep_with_next=0, space_before=0)
    page.design = design
    return placed
