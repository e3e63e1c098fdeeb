"""Lays out a page of an anthology: poems in two half-lines, under their titles, with a commentary or notes."""

from dataclasses import replace

from datagen.rendering.page.blocks import Divider, Text, Verse, heading, paragraph
from datagen.rendering.page.content.facts import Facts
from datagen.rendering.page.content.poems import Poem, draw_poems
from datagen.rendering.page.emphasis import emphasised
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.furniture import Foot, page_border, page_number, references, running_head, running_line
from datagen.rendering.page.page import Page
from datagen.rendering.page.passages import Passages
from datagen.rendering.page.placing import place
from datagen.rendering.page.styles import VerseStyle, draw_design

DEFAULTS = {
    "paper": "a5,b5,b5,170x240,a4",
    "sizes": "11-15",
    "align": "spaces,kashida,kashida",
    "leading": (1.7, 2.4),
    "headings": 0.6,
    "footnotes": 0.35,
    "page_numbers": 0.9,
}

_MOST_POEMS = 8


def lay_out(page: Page) -> None:
    """Fill the page with poems."""
    rng, facts = page.rng, Facts(page.rng, (1930, 2020), old=page.rng.random() < 0.7, source=page.source)
    verse = VerseStyle(gap=rng.uniform(1.5, 4), staggered=rng.random() < 0.15)
    page.design = replace(draw_design(rng), verse=verse, title_align="centre")
    passages, frame, number = Passages(page, "poetry", facts), page.type_area(0.06, 0.11), page_number(page, facts)
    poems = draw_poems(page.source, passages.prose, _MOST_POEMS, rng)
    if rng.random() < 0.25:
        frame = page_border(page, frame)
    if rng.random() < 0.6:
        titles = ("مختارات من الشعر", "ديوان الحكمة", "عيون القصائد", "من روائع الشعر", "المنتخب من الأدب")
        title = facts.say(rng.choice(titles), both=False)
        at_head = rng.random() < 0.6
        running_head(page, frame, title, facts.say("الباب {}", facts.pick("ordinals")), number if at_head else None)
        number = None if at_head else number

    foot = Foot(page, frame)
    notes = list(range(1, foot.add_notes(references(page, facts)) + 1))
    if number:
        running_line(foot.draft, foot.frame, None, number, None)
    foot.reserve()
    scale = passages.verse_scale(poems[:3], frame)
    frames, titled = [frame], rng.random() < page.style.heading_chance
    divider, commented = rng.choice((None, Divider("short"), Divider("ornament"))), rng.random() < 0.2
    for index, poem in enumerate(poems):
        if frame.room < 9 * page.em and index:
            break
        if divider and index:
            place(page, divider, frames)
        if index or rng.random() < 0.8:
            _introduce(page, passages, poem, frames, titled)
        verses = poem.verses[: rng.randint(4, 14)]
        for at in sorted(rng.sample(range(min(len(verses), 4)), min(len(notes), len(verses)))):
            verses[at] = Verse(verses[at].first, facts.digits(f"{verses[at].second} ({notes.pop(0)})"))
        passages.verses(poem._replace(verses=verses), frames, scale)
        if commented:
            place(page, passages.paragraph(1, 3), frames, scale=0.9)
    foot.paste()


def _introduce(page: Page, passages: Passages, poem: Poem, frames: list[PageFrame], titled: bool) -> None:
    if not poem.poet:
        place(page, emphasised(page, heading(passages.prose.title(), 2)), frames, align="centre")
    elif titled:
        place(
            page,
            emphasised(page, heading(poem.verses[0].first, 2)),
            frames,
            align="centre",
            keep_with_next=2,
            space_after=0,
        )
        place(page, Text("caption", f"{poem.poet} - من {poem.metre}"), frames, align="centre", space_after=0.8)
    else:
        form = page.rng.choice(("{} {} [من {}]:", "و{} {} (من {}):", "و{} {}، وهي من {}:"))
        words = paragraph(form.format(poem.said, poem.poet, poem.metre))
        place(page, words, frames, space_before=0.6, space_after=0.3, keep_with_next=2)
