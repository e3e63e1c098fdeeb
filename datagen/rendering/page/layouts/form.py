"""Lays out a form: sections of fields and checkboxes, a table and a declaration. It is blank, typed or written in."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from datagen.core.fields import FieldName
from datagen.rendering.page.blocks import Cell, Checkbox, Field, Figure, Item, Items, heading, paragraph, table_of
from datagen.rendering.page.content.details import LabelledValue
from datagen.rendering.page.content.facts import Facts
from datagen.rendering.page.content.forms import Entries
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.furniture import page_border
from datagen.rendering.page.page import Page
from datagen.rendering.page.paperwork import (
    place_checkboxes,
    place_choices,
    place_most,
    place_remarks,
    place_signed_field,
    place_title,
    restyled,
    start_paperwork,
    value_cell,
)
from datagen.rendering.page.passages import place_note
from datagen.rendering.page.placing import place, place_line, place_whole
from datagen.rendering.page.stationery import Stationery
from datagen.rendering.page.styles import FieldKind, FieldStyle, Ground, TextStyle
from datagen.rendering.page.table_style import PLAIN_TABLE
from datagen.text.languages import BILINGUAL

DEFAULTS = {
    "paper": "a4,a4,a4,letter,b5",
    "sizes": "9-13",
    "align": "ragged,spaces",
    "leading": (1.5, 1.8),
    "page_numbers": 0.4,
}

_NARROWEST_FIELD = 16  # ems
_COMB_BOX = 1.7  # ems
_SECTION, _DECLARATION = 7, 9  # ems that each needs
_REQUESTS = (
    "request_type:نوع الطلب:جديد/تجديد/تعديل/إلغاء",
    "contact_method:وسيلة التواصل:الهاتف/البريد الإلكتروني/رسالة نصية",
    "priority:الأولوية:عادي/عاجل",
)
_REFEREES = {
    "table": "المعرفون",
    "columns": ["name:الاسم:other", "employer:جهة العمل:firm", "city:المدينة:city", "phone:رقم الهاتف:phone"],
}
_CONTACT = [
    "contact:الاسم:other",
    "contact_job:المهنة:job",
    "contact_address:العنوان:address",
    "contact_nationality:الجنسية:nation",
    "contact_phone:رقم الهاتف:phone",
]
_QUESTIONS = ("dealt_before", "accepts_messages", "attached_all", "changed_address")  # the names of those in forms.toml
_ORDINALS = ("أولا: ", "ثانيا: ", "ثالثا: ", "رابعا: ", "خامسا: ", "سادسا: ", "سابعا: ", "ثامنا: ", "تاسعا: ")


def lay_out(page: Page) -> None:
    """Fill the page with a form."""
    rng, facts = page.rng, start_paperwork(page, shows_cells=True)
    kind: FieldKind = rng.choice(("dotted", "dotted", "dotted", "underlined", "boxed", "shaded", "stacked"))
    page.design = replace(
        page.design,
        field=FieldStyle(kind, bold_key=rng.random() < 0.5, space=rng.uniform(0.2, 0.7)),
    )
    subject, words = rng.choice(facts.words("forms")["forms"]), facts.words("forms")["words"]
    entries = Entries(facts, 0 if not page.write and rng.random() < 0.15 else rng.uniform(0.85, 1.05))
    frame = page.type_area(0.05, 0.09)
    if rng.random() < 0.2:
        frame = page_border(page, frame)
    stationery = Stationery(page, facts, facts.firm(subject["owner"]))
    foot, title = stationery.footer(frame, 0.4), facts.say(rng.choice(subject["titles"]))
    if not (rng.random() < 0.85 and stationery.letterhead(frame, title)):
        place_title(page, frame, title)
    if not place_note(page, frame) and rng.random() < 0.5:
        place_whole(page, frame, paragraph(rng.choice(words["instructions"])), scale=0.85, align="centre")
    elif frame.room > 4 * _DECLARATION * page.em:
        place_remarks(page, frame, facts, "form", 3)
    form = _Form(page, frame, facts, entries, words)
    if form.has_boxes and rng.random() < 0.65:
        form.fields(frame, [rng.choice(_REQUESTS)])
    kept = round(_DECLARATION * page.em) * (frame.room > 4 * _DECLARATION * page.em)
    frame.bottom -= kept
    form.applicant(personal=not subject.get("contact_only"))
    if form.section(subject["section"]):
        form.fields(frame, form.some(subject["fields"], 4, 8))
    if rng.random() < 0.6:  # before the others, which would leave it no room
        form.add_section(lambda: form.table(subject, "items"))
    extras = [form.questions, *[form.attachments] * (not subject.get("contact_only"))]
    extras += [lambda: form.table(_REFEREES, "referees"), form.contact, form.remarks]
    for extra in rng.sample(extras, rng.randint(2, len(extras))):
        form.add_section(extra)
    top, frame.bottom = frame.y, frame.bottom + kept
    form.declaration()
    foot.paste()
    if entries.any_filled and rng.random() < 0.45:
        stationery.stamp((frame.left, top, frame.right, frame.y + round(4 * page.em)))


class _Form:
    def __init__(self, page: Page, frame: PageFrame, facts: Facts, entries: Entries, words: dict[str, Any]) -> None:
        self.page, self.frame, self.facts, self.entries, self.words = page, frame, facts, entries, words
        self.rng = rng = page.rng
        self.in_grid, self.has_boxes = rng.random() < 0.18, rng.random() < 0.85
        self.colon = ":" * (page.design.field.kind != "stacked" and rng.random() < 0.85)
        self.ground: Ground | None = rng.choice(("dark", "shade", None))
        counted = _ORDINALS if facts.language == "ar" and rng.random() < 0.6 else [f"{at}. " for at in range(1, 10)]
        self.numbers, self.sections = counted if rng.random() < 0.45 else [""] * len(counted), 0
        self.across, self.aligned = rng.choice((1, 2, 2, 2, 3)), rng.random() < 0.6

    def some(self, choices: list[str], least: int, most: int) -> list[str]:
        count = min(self.rng.randint(least, most), len(choices), 3 * self.across + 1)
        return [choices[index] for index in sorted(self.rng.sample(range(len(choices)), count))]

    def section(self, title: str) -> bool:
        page, frame = self.page, self.frame
        if frame.room < _SECTION * page.em:
            return False
        block = heading(self.facts.digits(self.numbers[self.sections]) + self.facts.say(title), 3)
        self.sections += 1
        frame.skip(0.5 * page.em)
        if self.ground:
            with page.panel(frame, self.ground, padding=0.1) as inner:
                place_line(page, block, inner, keep_with_next=0, space_after=0)
        else:
            place_line(page, block, frame, keep_with_next=0, space_before=0)
        return True

    def add_section(self, place_section: Callable[[], None]) -> None:
        """Place a section, and take it back if nothing but its heading fitted."""
        page, before = self.page, (len(self.page.regions), len(self.page.graphics), replace(self.frame), self.sections)
        if self.frame.room < _SECTION * page.em:
            return
        place_section()
        if len(page.regions) <= before[0] + 1:
            del page.regions[before[0] :], page.graphics[before[1] :]
            self.frame.follow(before[2])
            self.sections = before[3]

    def contact(self) -> None:
        self.section("جهة الاتصال")
        self.fields(self.frame, self.some(_CONTACT, 3, 5), min(self.across, 2))

    def remarks(self) -> None:
        self.section("ملاحظات")
        place_remarks(self.page, self.frame, self.facts, "form", 4)

    def applicant(self, *, personal: bool) -> None:
        page, rng, frame, words = self.page, self.rng, self.frame, self.words
        self.section(rng.choice(words["personal"]))
        wide = [f"applicant:{rng.choice(words['names'])}:name", *self.some(words["wide_fields"], 1, 2)]
        if personal and self.entries.any_filled and rng.random() < 0.35 and frame.width > 32 * page.em:
            with page.across(frame, frame.width / page.em - 7, 6) as (beside, corner):
                self.fields(beside, wide, 1)
                place(page, Figure(shows="portrait", size=(5.5, 7)), corner)
            frame.skip(0.3 * page.em)
        else:
            self.fields(frame, wide, 1)
        if frame.width > 32 * page.em and frame.room > 20 * page.em and rng.random() < 0.3:
            self._comb()
        self.fields(frame, self.some(words["fields" if personal else "contact_fields"], 3, 8))

    def _comb(self) -> None:
        """Place a number that has a box for each digit, as a table of one row."""
        page, length = self.page, self.rng.randint(8, 12)
        key, number = self.facts.say("رقم الهوية" + self.colon), self.facts.serial(length)
        cells = [Cell(digit * self.entries.any_filled, entry=self.entries.any_filled) for digit in number]
        asked, boxes = page.measure(key, TextStyle(bold=True)) / page.em + 0.5, length * _COMB_BOX
        look = replace(PLAIN_TABLE, padding=(0.1, 0), equal_columns=True, text_align="centre")
        self.frame.skip(0.5 * page.em)
        shares = (asked, boxes, max(self.frame.width / page.em - asked - boxes, 0.1))
        with restyled(page, table=look), page.across(self.frame, *shares, gutter=0) as (first, second, _):
            place_line(page, paragraph(key), first, bold=page.design.field.bold_key)
            place_whole(page, second, replace(table_of([cells], "ltr"), name=FieldName("id_number")))

    def fields(self, frame: PageFrame, fields: list[str], across: int | None = None) -> None:
        """Place fields of forms.toml. Up to two that offer choices may get checkboxes."""
        page, look = self.page, self.page.design.field
        narrowest = _NARROWEST_FIELD * (1.4 if self.facts.language == BILINGUAL else 1)
        across = max(min(across or self.across, int(frame.width / page.em / narrowest)), 1)
        offered = [field for field in fields if self.has_boxes and _choices(field)][:2]
        pairs = [self.entries.fill(field) for field in fields if field not in offered]
        rows = [pairs[start : start + across] for start in range(0, len(pairs), across)]
        if self.in_grid and frame is self.frame and len(pairs) > 2:
            place_whole(page, frame, table_of([self._cells(row, across) for row in rows]))
        elif pairs:
            widest = max(page.measure(each.label + ":", TextStyle(bold=True)) for each in pairs) / page.em + 0.2
            with restyled(page, field=replace(look, key_width=widest * self.aligned)):
                for row in rows:
                    frame.skip(look.space * page.em * frame.used)
                    with page.across(frame, *[1] * (across if self.aligned else len(row)), gutter=1.2) as parts:
                        for (name, key, value), part in zip(row, parts, strict=False):
                            place(page, Field(key + self.colon, value, name=name), part)
        for field in offered:
            asking = self.entries.fill(field)
            choices = [self.facts.say(each, both=False) for each in _choices(field)]
            place_choices(page, frame, asking._replace(label=asking.label + self.colon), choices)

    @staticmethod
    def _cells(row: list[LabelledValue], across: int) -> list[Cell]:
        cells = [cell for each in row for cell in (Cell(each.label, header=True), value_cell(each))]
        return [*cells[:-1], replace(cells[-1], column_span=2 * (across - len(row)) + 1)]

    def table(self, subject: dict[str, Any], parent: str) -> None:
        self.section(subject["table"])
        heads = ("م", *(each.split(":")[1] for each in subject["columns"]))
        rows, filled = [[Cell(self.facts.say(name), header=True) for name in heads]], self.rng.randint(1, 4)
        for number in range(1, self.rng.randint(3, 5) + 1):
            entries = (self.entries.fill(column, parent, number) for column in subject["columns"])
            cells = (value_cell(each if number <= filled else each._replace(value="")) for each in entries)
            rows.append([Cell(self.facts.digits(number)), *cells])

        def place_rows(draft: Page, trial: PageFrame, count: int) -> bool:
            return place_whole(draft, trial, table_of(rows[: count + 1]))

        place_most(self.page, self.frame, len(rows) - 1, place_rows)

    def questions(self) -> None:
        self.section("أسئلة عامة")
        names = dict(zip(self.words["questions"], _QUESTIONS, strict=True))
        questions, answers = self.some([*names], 2, 4), ("نعم", "لا")
        if self.has_boxes:
            choices = [self.facts.say(each, both=False) for each in answers]
            for question in questions:
                asking = self.entries.fill(f"{names[question]}::نعم/لا")._replace(label=question)
                place_choices(self.page, self.frame, asking, choices)
            return
        rows = [[Cell(self.facts.say(name), header=True) for name in ("السؤال", *answers)]]
        for question in questions:
            marks = self.rng.sample(("×" * self.entries.any_filled, ""), 2)
            cells = (
                Cell(mark, entry=True, name=FieldName(names[question]), stands_for=head.text * bool(mark))
                for mark, head in zip(marks, rows[0][1:], strict=True)
            )
            rows.append([Cell(question), *cells])
        place_whole(self.page, self.frame, table_of(rows))

    def attachments(self) -> None:
        rng = self.rng
        self.section(rng.choice(("المرفقات", "المستندات المطلوبة")))
        texts = self.some(self.words["attachments"], 2, 5)
        if self.has_boxes:
            boxes = [
                Checkbox(
                    self.entries.any_filled and rng.random() < 0.6,
                    text,
                    name=FieldName("description", "attachments", item),
                )
                for item, text in enumerate(texts)
            ]
            place_checkboxes(self.page, self.frame, boxes, rng.randint(1, 3))
            return
        form = rng.choice(("", "{}.", "{}-"))
        items = (Item(text, self.facts.digits(form.format(number))) for number, text in enumerate(texts, 1))
        place_whole(self.page, self.frame, Items(tuple(items)))

    def declaration(self) -> None:
        page, rng, frame, say = self.page, self.rng, self.frame, self.facts.say
        self.in_grid = False
        if not self.section(rng.choice(("الإقرار", "إقرار وتعهد"))):
            return
        text, agreed = rng.choice(self.words["declarations"]), self.has_boxes and rng.random() < 0.3
        box = Checkbox(self.entries.any_filled, text, name=FieldName("declaration"))
        place_whole(page, frame, box if agreed else paragraph(text))
        with page.across(frame, 1, 1, gutter=2) as (first, second):
            first.skip(1.7 * page.em)
            name, key, today = self.entries.fill("date:التاريخ:today")
            place(page, Field(key + self.colon, today, name=name), first)
            place_signed_field(page, second, say("التوقيع" + self.colon), signed=self.entries.any_filled)
        if frame.room > 12 * page.em and rng.random() < 0.7:
            frame.skip(page.em)
            with page.panel(frame) as inner:
                title = heading(say(rng.choice(self.words["office"])), 4)
                place_line(page, title, inner, align="centre", keep_with_next=0)
                self.fields(inner, self.words["office_fields"], 2)


def _choices(field: str) -> list[str]:
    """Return the choices that a field of forms.toml offers, if any."""
    kind = field.split(":")[2]
    return ["ذكر", "أنثى"] if kind == "sex" else kind.split("/") if "/" in kind else []
