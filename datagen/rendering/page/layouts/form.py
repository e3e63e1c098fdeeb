"""Lays out a form: sections of fields, a table and a declaration. It is blank, typed in or written in."""

from dataclasses import replace
from typing import Any

from datagen.rendering.page.blocks import Cell, Field, Figure, Item, Items, Text, heading, paragraph, table_of
from datagen.rendering.page.content.facts import Facts
from datagen.rendering.page.content.forms import Entries
from datagen.rendering.page.content.vocabulary import vocabulary
from datagen.rendering.page.frame import Frame
from datagen.rendering.page.furniture import Foot, letterhead, page_border, running_line
from datagen.rendering.page.page import Page
from datagen.rendering.page.passages import place_note
from datagen.rendering.page.placing import place, place_line, place_whole
from datagen.rendering.page.styles import FieldKind, FieldStyle, Ground, TextStyle, draw_design

DEFAULTS = {
    "paper": "a4,a4,a4,letter,b5",
    "sizes": "10-13",
    "align": "ragged,spaces",
    "leading": (1.5, 1.8),
    "page_numbers": 0.4,
}

_NARROWEST_FIELD = 16  # ems


def lay_out(page: Page) -> None:
    rng, facts, words = page.rng, Facts(page.rng, (2005, 2026)), vocabulary("forms")["words"]
    page.writes_only_entries = True
    design = draw_design(rng)
    kind: FieldKind = rng.choice(("dotted", "dotted", "dotted", "underlined", "boxed", "shaded", "stacked"))
    page.design = replace(
        design,
        paragraph=replace(design.paragraph, indent=0),
        field=FieldStyle(kind, bold_key=rng.random() < 0.5, space=rng.uniform(0.3, 0.9)),
        table=replace(design.table, rules="grid", bands=None, full_width=True, number_align=design.table.text_align),
    )
    subject = rng.choice(vocabulary("forms")["forms"])
    entries = Entries(facts, 0 if not page.write and rng.random() < 0.15 else rng.uniform(0.85, 1.05))
    frame = page.type_area(0.05, 0.09)
    if rng.random() < 0.2:
        frame = page_border(page, frame)
    foot = Foot(page, frame)
    number = Text("page-number", facts.digits(f"صفحة 1 من {rng.randint(1, 3)}")) if page.style.number else None
    if number or rng.random() < 0.5:
        running_line(foot.draft, foot.frame, Text("header", f"نموذج {facts.code()}"), None, number)
    foot.reserve()

    if rng.random() < 0.85:
        details = [facts.address(), f"هاتف: {facts.phone()}"][: rng.randint(0, 2)]
        letterhead(page, frame, facts.firm(subject["owner"]), details)
    place_line(page, heading(rng.choice(subject["titles"])), frame, align="centre")
    if not place_note(page, frame) and rng.random() < 0.5:
        place_whole(page, frame, paragraph(rng.choice(words["instructions"])), scale=0.85, align="centre")
    form = _Form(page, frame, facts, entries, in_grid=rng.random() < 0.18)
    form.applicant(words, personal=not subject.get("contact_only"))
    form.section(subject["section"])
    form.fields(frame, form.some(subject["fields"], 4, 8))
    extras = ["table", "table", "questions", *["attachments"] * (not subject.get("contact_only"))]
    for extra in rng.sample(extras, rng.randint(1, 3)):
        form.extra(extra, subject, words)
    form.declaration(words)
    foot.paste()


class _Form:
    def __init__(self, page: Page, frame: Frame, facts: Facts, entries: Entries, *, in_grid: bool) -> None:
        self.page, self.frame, self.facts, self.entries, self.rng = page, frame, facts, entries, page.rng
        self.in_grid, self.colon = in_grid, ":" * (page.design.field.kind != "stacked" and self.rng.random() < 0.85)
        self.ground: Ground | None = self.rng.choice(("dark", "shade", None))
        self.numbers = iter(self.rng.choice(([], [], ["أولا: ", "ثانيا: ", "ثالثا: ", "رابعا: ", "خامسا: "])))
        self.across, self.aligned = self.rng.choice((1, 2, 2, 2, 3)), self.rng.random() < 0.6
        self.done: set[str] = set()

    def some(self, choices: list[str], least: int, most: int) -> list[str]:
        count = min(self.rng.randint(least, most), len(choices), 3 * self.across + 1)
        return [choices[index] for index in sorted(self.rng.sample(range(len(choices)), count))]

    def section(self, title: str) -> bool:
        page, frame = self.page, self.frame
        if frame.room < 7 * page.em:
            return False
        block = heading(next(self.numbers, "") + title, 3)
        frame.skip(0.5 * page.em)
        if self.ground:
            with page.panel(frame, self.ground, padding=0.1) as inner:
                place_line(page, block, inner, keep_with_next=0, space_after=0)
        else:
            place_line(page, block, frame, keep_with_next=0, space_before=0)
        return True

    def applicant(self, words: dict[str, Any], *, personal: bool) -> None:
        page, rng, frame = self.page, self.rng, self.frame
        self.section(rng.choice(words["personal"]))
        wide = [f"{rng.choice(words['names'])}:name", *self.some(words["wide_fields"], 1, 2)]
        if personal and self.entries.any_filled and rng.random() < 0.35 and frame.width > 32 * page.em:
            with page.across(frame, frame.width / page.em - 7, 6) as (beside, corner):
                self.fields(beside, wide, 1)
                place(page, Figure(shows="portrait", size=(5.5, 7)), corner)
            frame.skip(0.3 * page.em)
        else:
            self.fields(frame, wide, 1)
        self.fields(frame, self.some(words["fields" if personal else "contact_fields"], 3, 8))

    def fields(self, frame: Frame, fields: list[str], across: int | None = None) -> None:
        page, design = self.page, self.page.design
        across = max(min(across or self.across, int(frame.width / page.em / _NARROWEST_FIELD)), 1)
        pairs = [self.entries.fill(field) for field in fields]
        rows = [pairs[start : start + across] for start in range(0, len(pairs), across)]
        if self.in_grid and frame is self.frame and len(fields) > 2:
            cells = [[*self._cells(row, across)] for row in rows]
            place_whole(page, frame, table_of(cells))
            return
        if self.aligned:
            keys = (page.measure(key + ":", TextStyle(bold=True)) for key, _ in pairs)
            page.design = replace(design, field=replace(design.field, key_width=max(keys) / page.em + 0.2))
        for row in rows:
            frame.skip(design.field.space * page.em * frame.used)
            with page.across(frame, *[1] * (across if self.aligned else len(row)), gutter=1.2) as parts:
                for (key, value), part in zip(row, parts, strict=False):
                    place(page, Field(key + self.colon, value), part)
        page.design = design

    @staticmethod
    def _cells(row: list[tuple[str, str]], across: int) -> list[Cell]:
        cells = [cell for key, value in row for cell in (Cell(key, header=True), Cell(value, entry=True))]
        return [*cells[:-1], replace(cells[-1], column_span=2 * (across - len(row)) + 1)]

    def extra(self, kind: str, subject: dict[str, Any], words: dict[str, Any]) -> None:
        page, rng, frame = self.page, self.rng, self.frame
        if kind in self.done or frame.room < 21 * page.em:
            return
        self.done.add(kind)
        rows: list[list[Cell | str]]
        if kind == "table":
            self.section(subject["table"])
            rows = [
                [Cell(name, header=True) for name in ("م", *(each.partition(":")[0] for each in subject["columns"]))]
            ]
            filled = rng.randint(1, 3)
            for number in range(1, rng.randint(3, 4) + 1):
                values = (self.entries.fill(column)[1] * (number <= filled) for column in subject["columns"])
                rows.append([self.facts.digits(number), *(Cell(value, entry=True) for value in values)])
            place_whole(page, frame, table_of(rows))
        elif kind == "questions":
            self.section("أسئلة عامة")
            rows = [[Cell(name, header=True) for name in ("السؤال", "نعم", "لا")]]
            for question in self.some(words["questions"], 2, 4):
                mark = self.entries.fill(":×/×")[1]
                rows.append([question, *(Cell(each, entry=True) for each in rng.sample((mark, ""), 2))])
            place_whole(page, frame, table_of(rows))
        else:
            self.section(rng.choice(("المرفقات", "المستندات المطلوبة")))
            form, texts = rng.choice(("", "{}.", "{}-")), self.some(words["attachments"], 2, 4)
            items = (Item(text, self.facts.digits(form.format(number))) for number, text in enumerate(texts, 1))
            place_whole(page, frame, Items(tuple(items)))

    def declaration(self, words: dict[str, Any]) -> None:
        page, rng, frame = self.page, self.rng, self.frame
        self.in_grid = False
        if not self.section(rng.choice(("الإقرار", "إقرار وتعهد"))):
            return
        place_whole(page, frame, paragraph(rng.choice(words["declarations"])))
        frame.skip(0.4 * page.em)
        with page.across(frame, 1, 1, gutter=2) as (first, second):
            place(page, Field("التاريخ" + self.colon, self.entries.fill(":today")[1]), first)
            place(page, Field("التوقيع" + self.colon, ""), second)
        if frame.room > 12 * page.em and rng.random() < 0.7:
            frame.skip(page.em)
            with page.panel(frame) as inner:
                place_line(page, heading(rng.choice(words["office"]), 4), inner, align="centre", keep_with_next=0)
                self.fields(inner, words["office_fields"], 2)
