"""Lays out a page of an old journal or lithograph: dense prose under a masthead or a number, or in a border."""

from dataclasses import replace

from datagen.rendering.page.blocks import Divider, Text, heading, paragraph
from datagen.rendering.page.content.calendars import hijri
from datagen.rendering.page.content.facts import Facts
from datagen.rendering.page.content.poems import draw_poems
from datagen.rendering.page.emphasis import draw_emphasis, emphasised
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.furniture import (
    Foot,
    columns,
    page_border,
    page_number,
    references,
    running_head,
    running_line,
)
from datagen.rendering.page.page import Page
from datagen.rendering.page.passages import Passages
from datagen.rendering.page.placing import place, place_line
from datagen.rendering.page.styles import Design, VerseStyle
from datagen.rendering.page.table_style import TableStyle

DEFAULTS = {
    "paper": "a5,b5,170x240,160x240",
    "sizes": "11-15",
    "columns": "1,1,1,2",
    "align": "spaces,kashida",
    "leading": (1.4, 1.85),
    "headings": 0.25,
    "footnotes": 0.25,
    "page_numbers": 0.9,
}


def lay_out(page: Page) -> None:
    """Fill the page with an old journal's prose."""
    rng, facts = page.rng, Facts(page.rng, (1880, 1945), old=True, source=page.source)
    usual, page.emphasis = Design(), draw_emphasis(rng, page.palette, 0)  # one ink, and no marker pens
    page.design = Design(
        paragraph=replace(usual.paragraph, indent=rng.uniform(1, 2.5), space_before=0),
        heading=replace(
            usual.heading,
            scale=rng.uniform(1, 1.7),
            align="centre",
            bold=rng.random() < 0.6,
            display=rng.random() < 0.4,
        ),
        small=replace(usual.small, scale=rng.uniform(0.75, 0.9)),
        table=TableStyle(rng.choice(("none", "columns", "head")), full_width=False),
        verse=VerseStyle(gap=rng.uniform(0.9, 3)),
    )
    passages, frame, journal = Passages(page, "periodical", facts), page.type_area(0.07, 0.15), facts.pick("journals")
    kind, number = (
        rng.choice(("masthead", "numbered", "numbered", "headed", "bordered", "bordered")),
        page_number(page, facts),
    )
    if kind == "masthead":
        _masthead(page, frame, facts, journal)
    elif kind == "headed":
        running_head(page, frame, passages.prose.title(), journal, number)
    elif number:
        corners = (None, None, number) if (page.style.number or 0) % 2 else (number, None, None)
        running_line(page, frame, *((None, number, None) if rng.random() < 0.3 else corners))
        frame.skip(0.5 * page.em)

    foot = Foot(page, frame)
    if kind != "bordered":
        passages.notes = list(range(1, foot.add_notes(references(page, facts)) + 1))
    if rng.random() < 0.3:  # the printer's number for the gathering
        signature = rng.choice(("{0}", f"({journal} {{0}})", "المجلد {1} - {0}"))
        text = facts.digits(signature.format(rng.randint(2, 60), facts.pick("ordinals")))
        running_line(foot.draft, foot.frame, None, Text("header", text), None)
    foot.reserve()
    if kind == "bordered":
        frame = page_border(page, frame)
    frames = columns(page, frame, page.style.columns, rng.uniform(1.2, 2), ruled=rng.random() < 0.7, narrowest=12)
    _body(page, passages, frames, opens=kind == "masthead", unbroken=kind == "bordered" and rng.random() < 0.6)
    foot.paste()


def _masthead(page: Page, frame: PageFrame, facts: Facts, journal: str) -> None:
    rng, (year, month, _) = page.rng, hijri(facts.today)
    part, volume = (Text("header", f"{word} {facts.pick('ordinals')}") for word in ("الجزء", "المجلد"))
    running_line(page, frame, part, None, volume)
    place(page, Divider(), frame)
    place_line(page, heading(journal), frame, scale=rng.uniform(3.5, 5.5), bold=True, display=True, space_before=0)
    if rng.random() < 0.5:
        about = " ".join(["مجلة", *rng.sample(("علمية", "أدبية", "تاريخية", "اجتماعية", "صناعية"), 3)])
        place_line(page, paragraph(f"{about} تصدر في غرة كل شهر"), frame, align="centre")
    rule = Divider(rng.choice(("double", "thick", "thin")))
    place(page, rule, frame)
    month_name = facts.months(in_hijri=True)[month - 1].replace("ذو ", "ذي ")
    date = f"{facts.city} في {month_name} سنة {year}"
    date += f" الموافق {facts.months()[facts.today.month - 1]} سنة {facts.today.year}" * (rng.random() < 0.5)
    place_line(page, Text("header", facts.digits(date)), frame, align="centre", scale=1)
    place(page, rule, frame)
    frame.skip(page.em)


def _body(page: Page, passages: Passages, frames: list[PageFrame], *, opens: bool, unbroken: bool) -> None:
    rng, prose = page.rng, passages.prose
    poems, verse_chance = draw_poems(page.source, prose, 4, rng), rng.choice((0.15, 0.15, 0.8))
    if not opens:  # it goes on from the page before
        words = " ".join(prose.sentences(24 if unbroken else 3)).split(" ")
        place(page, paragraph(" ".join(words[min(rng.randrange(6), len(words) - 1) :])), frames, indent=0)
    while frames:
        if opens or (not unbroken and rng.random() < page.style.heading_chance):
            if frames[0].room < 6 * page.em and len(frames) == 1 and not opens:
                place(page, passages.paragraph(), frames)
                continue
            if not opens:
                place(page, Divider(rng.choice(("short", "ornament"))), frames)
                prose.change_topic()
            prose.start_afresh()
            place(page, emphasised(page, heading(prose.title(), 1 if opens else 2)), frames)
            if rng.random() < 0.3:
                byline = f"{rng.choice(('بقلم', 'للأستاذ', 'من مقالة للفاضل'))} {passages.facts.person('men')}"
                place(page, paragraph(byline), frames, align="centre", scale=0.8, indent=0)
            opens = False
        place(page, passages.paragraph(2, 7), frames)
        if frames and poems and not unbroken and rng.random() < verse_chance:
            poem = poems.pop()
            place(page, paragraph(f"{poem.said} {poem.poet or 'الشاعر'}:"), frames, keep_with_next=2)
            verses = poem.verses[: rng.randint(1, rng.choice((4, 12)))]
            while poems and rng.random() < verse_chance / 2:  # a further piece is announced within its first line
                first, *rest = poems.pop().verses[: rng.randint(2, 5)]
                verses += [replace(first, first=f"{rng.choice(('وله', 'وقال', 'ومنها'))}: {first.first}"), *rest]
            passages.verses(poem._replace(verses=verses), frames)
        elif frames and not unbroken and rng.random() < 0.05:
            passages.table(frames[0], numbered=False)
