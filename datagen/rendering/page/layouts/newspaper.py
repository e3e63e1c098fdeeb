"""Lays out a newspaper page: stories in boxes on a grid of three to six columns, each under its headline."""

from dataclasses import replace

from datagen.core.boxes import Rect
from datagen.rendering.page.blocks import Divider, PictureKind, Text, heading, paragraph
from datagen.rendering.page.content.facts import Facts
from datagen.rendering.page.emphasis import draw_emphasis, emphasised
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.furniture import columns, running_line
from datagen.rendering.page.page import Page
from datagen.rendering.page.passages import Passages
from datagen.rendering.page.placing import place, place_line, place_whole
from datagen.rendering.page.runaround import float_picture
from datagen.rendering.page.styles import draw_design

DEFAULTS = {
    "paper": "a4,a4,230x310,250x350",
    "sizes": "9-11",
    "align": "spaces,kashida,kashida",
    "leading": (1.25, 1.7),
    "page_numbers": 1,
}

_NARROWEST, _WIDEST = 8.5, 19  # ems of a column with its gutter
_LOWEST_STORY = 15  # ems


def lay_out(page: Page) -> None:
    """Fill the page with a newspaper's stories."""
    rng, facts = page.rng, Facts(page.rng, source=page.source)
    design = draw_design(rng)
    page.emphasis = replace(draw_emphasis(rng, page.palette, 0), stress_chance=0, lead_in_chance=0.15)  # news is sober
    page.design = replace(
        design,
        paragraph=replace(design.paragraph, indent=rng.choice((0.8, 1, 1.5)), space_before=0),
        heading=replace(design.heading, space_before=0, space_after=0.15, keep_with_next=0, leading=1.35),
        table=replace(design.table, full_width=True, scale=0.9),
    )
    passages, frame = Passages(page, "newspaper", facts), page.type_area(0.03, 0.055)
    (_nameplate if rng.random() < 0.4 else _date_line)(page, frame, passages)
    ems = frame.width / page.em
    most = max(min(int(ems / _NARROWEST), 6), 1)
    count = rng.randint(min(max(round(ems / _WIDEST), 3), most), most)
    _Stories(page, passages, frame, count).divide(0, count, frame.y + round(0.3 * page.em), frame.bottom)


def _nameplate(page: Page, frame: PageFrame, passages: Passages) -> None:
    rng, facts = page.rng, passages.facts
    ground, scale = rng.choice(("dark", None, None)), rng.uniform(4, 6)
    name, motto = heading(facts.pick("papers")), rng.choice(("يومية سياسية جامعة", "يومية مستقلة", "أسبوعية شاملة"))

    def write(where: PageFrame) -> None:
        place_line(page, name, where, scale=scale, align="centre", ink="accent", space_after=0)
        place_line(
            page,
            Text("header", facts.say("{} تصدر في {}", facts.say(motto, both=False), facts.city)),
            where,
            align="centre",
            scale=1,
        )

    if ground:
        with page.panel(frame, "dark", padding=0.3) as inner:
            write(inner)
    else:
        write(frame)
        place(page, Divider("thin"), frame)
    issue = facts.say("العدد {} - السنة {}", facts.serial(rng.randint(3, 5)), facts.number(2, 60))
    pages = facts.say("{} صفحة", facts.digits(rng.choice((12, 16, 20, 24, 32))))
    running_line(page, frame, Text("header", issue), Text("header", facts.both_dates()), Text("header", pages))
    place(page, Divider(rng.choice(("thick", "double"))), frame, ink="accent")


def _date_line(page: Page, frame: PageFrame, passages: Passages) -> None:
    rng, facts = page.rng, passages.facts
    number = Text("page-number", facts.digits(page.style.number % 23 + 2)) if page.style.number else None
    texts = [number, Text("header", facts.both_dates()), Text("header", facts.pick("papers"))]
    running_line(page, frame, *(texts if (page.style.number or 0) % 23 % 2 == 0 else texts[::-1]))
    if rng.random() < 0.5:
        with page.panel(frame, rng.choice(("dark", "dark", "shade")), padding=0.1) as inner:
            place_line(page, heading(passages.prose.section()), inner, scale=rng.uniform(1.8, 2.6), space_after=0)
    else:
        place(page, Divider(rng.choice(("thick", "double"))), frame, ink="accent")


class _Stories:
    """Fills a page with stories by cutting it in two again and again. They are read top first, then right."""

    def __init__(self, page: Page, passages: Passages, frame: PageFrame, count: int) -> None:
        self.page, self.passages, self.rng = page, passages, page.rng
        self.gutter = self.rng.uniform(0.6, 1.4)
        self.grid = frame.split([1] * count, self.gutter * page.em, page.style.rtl)
        self.ruled, self.told = self.rng.random() < 0.3, 0

    def divide(self, first: int, end: int, top: int, bottom: int) -> None:
        page, rng, span, height = self.page, self.rng, end - first, (bottom - top) / self.page.em
        left, right = min(each.left for each in self.grid[first:end]), max(each.right for each in self.grid[first:end])
        large = span * height > rng.uniform(70, 150) or (span == 1 and height > 45)
        if large and span > 2 and (rng.random() < 0.45 or height < 2 * _LOWEST_STORY):
            cut = first + rng.choice((span - 1, span - 1, (span + 1) // 2, 1))
            x = (self.grid[cut].left + self.grid[cut - 1].right) // 2  # the middle of the gutter, in either direction
            page.rule((x, top, x + page.hairline, bottom))
            self.divide(first, cut, top, bottom)
            self.divide(cut, end, top, bottom)
        elif large and height >= 2 * _LOWEST_STORY:
            y, gap = top + round(rng.uniform(_LOWEST_STORY, height - _LOWEST_STORY) * page.em), round(0.5 * page.em)
            page.rule((left, y, right, y + page.hairline * rng.choice((1, 1, 2))))
            self.divide(first, end, top, y - gap)
            self.divide(first, end, y + gap + page.hairline, bottom)
        else:
            self.story(PageFrame(left, right - left, top, bottom), span)

    def story(self, frame: PageFrame, span: int) -> None:
        if self.told:
            self.passages.prose.change_topic()
        self.passages.prose.start_afresh()
        self.told += 1
        if span <= 2 and self.rng.random() < 0.3:
            with self.page.panel(frame, self.rng.choice(("shade", "dark", None)), padding=0.3, to_bottom=True) as inner:
                self._headline(inner, span, banded=False)
                self._body(inner, span, illustrated=False)
        elif span > 2 and self.rng.random() < 0.3:
            self._raw_wrap(frame, span)
        else:
            self._headline(frame, span, banded=self.rng.random() < 0.25)
            self._body(frame, span, illustrated=frame.room > 20 * self.page.em and self.rng.random() < 0.75)

    def _raw_wrap(self, frame: PageFrame, span: int) -> None:
        """Set a story whose first column rises to the top, beside the headline."""
        frames = columns(self.page, frame, span, self.gutter, ruled=False, narrowest=7)
        others = frames[1:] or frames
        left = min(each.left for each in others)
        above = PageFrame(left, max(each.right for each in others) - left, frame.y, frame.bottom)
        self._headline(above, len(others), banded=False)
        for each in others:
            each.top = above.y
        self.passages.fill(frames, "", [])

    def _headline(self, frame: PageFrame, span: int, *, banded: bool) -> None:
        page, rng, prose = self.page, self.rng, self.passages.prose
        title, level = prose.headline(), 2 if span > 1 else 3
        # As large as one line allows, or two in a narrow box.
        fit = frame.width / (page.measure(title, replace(page.design.heading, scale=1)) or 1)
        scale = min(max(fit * (0.88 if fit > 1.9 else 1.45), 1.2), min(0.7 + span, 4.2), frame.room / page.em / 7)
        look = {"scale": max(scale, 1), "align": rng.choice(("centre", "centre", "start")), "ink": "text"}
        if span > 1 and rng.random() < 0.3:
            place_line(
                page,
                emphasised(page, heading(prose.headline(), 4)),
                frame,
                scale=1.2,
                align=look["align"],
                ink="accent",
            )
        if banded:
            with page.panel(frame, "dark", padding=0.2) as inner:
                place_whole(page, inner, heading(title, level), **look, space_after=0)
        else:
            place_whole(page, frame, heading(title, level), **look | {"ink": rng.choice(("text", "text", "accent"))})

    def _body(self, frame: PageFrame, span: int, *, illustrated: bool) -> None:
        page, rng, passages, facts = self.page, self.rng, self.passages, self.passages.facts
        floats = self._float(frame) if span > 1 and frame.room > 13 * page.em and rng.random() < 0.35 else []
        illustrated &= not floats
        beside = illustrated and span > 2 and rng.random() < 0.7
        if illustrated and not beside:
            self._illustrate(frame)
        frames = columns(page, frame, span, self.gutter, ruled=self.ruled and not (beside or floats), narrowest=7)
        picture = page.draft()
        if beside and len(frames) > 2:
            under = frames[-rng.randint(2, len(frames) - 1) :]
            left = min(each.left for each in under)
            above = PageFrame(left, max(each.right for each in under) - left, frame.y, frame.bottom)
            whole, passages.page = passages.page, picture
            self._illustrate(above)
            passages.page = whole
            for each in under:
                each.top = above.y
        city = rng.choice(facts.country["cities"])
        if signed := not floats and rng.random() < 0.6:
            byline = rng.choice(
                (f"{city} - {facts.person()}", facts.say("كتب {}:", facts.person("men")), facts.say("{} - خاص", city))
            )
            place(page, paragraph(byline), frames, bold=True, indent=0, justified=False, scale=0.9)
        passages.fill(frames, "" if signed else f"{city} -", floats)
        page.paste(picture)

    def _float(self, frame: PageFrame) -> list[Rect]:
        """Draw a picture that the story flows around, and return the boxes that it covers."""
        rng = self.rng
        kind: PictureKind = rng.choice(("cut-out", "cut-out", "portrait", "photograph"))
        name = self.passages.facts.person() if kind != "photograph" and rng.random() < 0.5 else ""
        down = 1 if kind == "cut-out" else rng.choice((0, rng.random()))
        return float_picture(self.page, frame, kind, name, rng.choice((0, 0.5, 1)), down)

    def _illustrate(self, frame: PageFrame) -> None:
        ems, roll = frame.width / self.page.em, self.rng.random()
        room = replace(frame, bottom=frame.bottom - round(5 * self.page.em))
        if not (
            ems > 17
            and roll < 0.35
            and (self.passages.table if roll < 0.18 else self.passages.chart)(room, numbered=False)
        ):
            height = min(ems * self.rng.uniform(0.45, 0.75), frame.room / self.page.em * self.rng.uniform(0.35, 0.55))
            self.passages.picture(room, height, numbered=False)
        frame.follow(room)
