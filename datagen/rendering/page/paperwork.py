"""Places the parts that invoices, statements, forms and letters share: details, sums and signatures."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from datagen.core.boxes import Rect
from datagen.core.fields import FieldName
from datagen.rendering.page.blocks import (
    Align,
    Cell,
    Checkbox,
    Field,
    Placement,
    Signature,
    Text,
    paragraph,
    table_of,
)
from datagen.rendering.page.checkboxes import checkbox_room
from datagen.rendering.page.content.details import LabelledValue, field_name, label_for
from datagen.rendering.page.content.facts import Facts
from datagen.rendering.page.content.prose import Prose
from datagen.rendering.page.emphasis import emphasised
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.page import Page
from datagen.rendering.page.placing import place_line, place_whole
from datagen.rendering.page.signatures import sign_field
from datagen.rendering.page.stationery import in_english, title_block
from datagen.rendering.page.styles import FieldKind, FieldStyle, Ground, TextStyle, draw_design
from datagen.rendering.page.table_style import draw_table_style
from datagen.text.languages import BILINGUAL

_NARROWEST_GROUP = 15  # ems
_TO_SIGN = 1.7  # ems kept free above a field that is signed


def start_paperwork(page: Page, *, shows_cells: bool = False) -> Facts:
    """Give the page the design of a printed document, in which a hand writes only the entries. Return its facts."""
    rng, design = page.rng, draw_design(page.rng)
    page.writes_only_entries = True
    table = draw_table_style(rng, shows_cells=True) if shows_cells or page.write else design.table
    table = replace(
        table,
        full_width=True,
        equal_columns=False,
        highlights=0,
        padding=(table.padding[0], min(table.padding[1], 0.45)),
    )
    page.design = replace(design, table=table, paragraph=replace(design.paragraph, indent=0, space_before=0.4))
    return Facts(rng, (2015, 2026), source=page.source)


@contextmanager
def restyled(page: Page, **changes: Any) -> Iterator[None]:
    """Change these fields of the page's design for a while."""
    design, page.design = page.design, replace(page.design, **changes)
    yield
    page.design = design


def place_most(page: Page, frame: PageFrame, most: int, place_some: Callable[[Page, PageFrame, int], bool]) -> int:
    """Call `place_some` on drafts with fewer and fewer rows, and keep the first that fits. Return its rows."""
    while most > 0:
        draft, trial = page.draft(), replace(frame)
        if place_some(draft, trial, most):
            page.paste(draft)
            frame.follow(trial)
            break
        most = most * 3 // 4
    return most


def place_title(page: Page, frame: PageFrame, title: str) -> None:
    """Place a document's title: bare, in a band or in a box."""
    if page.rng.random() < 0.65:
        place_line(page, title_block(title), frame, keep_with_next=0)
        return
    spare = page.rng.choice((0, max(frame.width - page.measure(title, TextStyle(1.4, bold=True)) - 5 * page.em, 0) / 2))
    narrow = frame.inset(spare, spare)
    with page.panel(narrow, page.rng.choice(("dark", "shade", None)), padding=0.15) as inner:
        place_line(page, title_block(title), inner, align="centre", scale=1.4, keep_with_next=0, space_after=0)
    frame.follow(narrow)


def place_remarks(page: Page, frame: PageFrame, facts: Facts, layout: str, most: int) -> None:
    """Place up to so many sentences of business prose, if they fit. The user's own text has its note instead."""
    if page.source.bundled:
        sentences = Prose(page.source, layout, facts.digits, page.rng).paragraph(1, most)
        place_whole(page, frame, emphasised(page, paragraph(" ".join(sentences))), scale=0.85, space_before=0.6)


def fields_of(facts: Facts, group: Sequence[LabelledValue], colon: str = ":") -> list[Field]:
    """Return details as fields, labelled in the page's language."""
    return [Field(facts.say(each.label + colon), each.value, name=each.name) for each in group]


def place_details(page: Page, frame: PageFrame, facts: Facts, *groups: Sequence[LabelledValue]) -> None:
    """Place groups of details side by side, as fields or as small tables."""
    rng = page.rng
    if frame.width < _NARROWEST_GROUP * len(groups) * page.em:
        groups = ([each for group in groups for each in group[:2]],)
    kinds = ["fields", "fields", "panels", "panels", "pairs", "pairs", "strips"]
    kind = rng.choice(kinds + ["mirrored"] * 3 * (facts.language == BILINGUAL and sum(map(len, groups)) < 9))
    frame.skip(0.4 * page.em)
    if kind == "mirrored":
        rows = [
            [
                Cell(each.label, header=True),
                replace(value_cell(each), placement=Placement(align="centre")),
                _english_head(each),
            ]
            for group in groups
            for each in group
        ]
        place_whole(page, frame, table_of(rows))
    elif kind == "strips":
        for group in groups:
            place_strip(page, frame, facts, group[: max(int(frame.width / page.em / 9), 2)])
    else:
        _place_columns(page, frame, facts, groups, kind)
    frame.skip(0.5 * page.em)


def place_strip(page: Page, frame: PageFrame, facts: Facts, group: Sequence[LabelledValue]) -> bool:
    """Place details as a table of one row under their labels, and return whether it fitted."""
    heads = [Cell(_head(facts, each.label), header=True) for each in group]
    look = replace(page.design.table, text_align="centre", number_align="centre", gap=max(page.design.table.gap, 0.7))
    with restyled(page, table=look):
        return place_whole(page, frame, table_of([heads, map(value_cell, group)]))


def value_cell(detail: LabelledValue, *, bold: bool = False) -> Cell:
    """Return the cell that has a detail's value."""
    return Cell(detail.value, bold=bold, entry=True, name=detail.name)


def _english_head(detail: LabelledValue) -> Cell:
    return Cell(in_english(detail.label), header=True, placement=Placement(align="left"))


def _place_columns(
    page: Page, frame: PageFrame, facts: Facts, groups: Sequence[Sequence[LabelledValue]], kind: str
) -> None:
    rng = page.rng
    looks: list[FieldKind] = [
        "inline",
        "inline",
        "inline",
        "apart",
        *(("dotted", "shaded") if kind == "fields" else ()),
    ]
    look = FieldStyle("dotted" if page.write else rng.choice(looks), bold_key=rng.random() < 0.7)
    ground: Ground | None = rng.choice(("shade", None))
    table, aligned = replace(page.design.table, text_align="start", number_align="start"), rng.random() < 0.6
    shares = [max(len(each.label + each.value) for each in group) + 20 for group in groups]
    with page.across(frame, *shares, gutter=rng.uniform(1.2, 2.5)) as parts:
        for group, part in zip(groups, parts, strict=True):
            fields = fields_of(facts, group)
            widest = max(page.measure(each.key, TextStyle(bold=True)) for each in fields) / page.em + 0.3
            with restyled(page, field=replace(look, key_width=widest * aligned), table=table):
                if kind == "pairs":
                    rows = [[Cell(facts.say(each.label), header=True), value_cell(each)] for each in group]
                    place_whole(page, part, table_of(rows))
                elif kind == "panels":
                    with page.panel(part, ground) as inner:
                        place_whole(page, inner, *fields, scale=0.9)
                else:
                    place_whole(page, part, *fields, scale=0.9)


def _head(facts: Facts, label: str) -> str:
    """Return a column's head. A bilingual page has the English below the Arabic."""
    english = in_english(label)
    return f"{label}\n{english}" if facts.language == BILINGUAL and english != label else facts.say(label)


def record_rows(facts: Facts, names: Sequence[str], records: Sequence[Mapping[str, str]]) -> list[list[Cell]]:
    """Return a head, and a row of `items` for each record, with a column for each name that `details` knows."""
    heads = [Cell(_head(facts, label_for(facts, name)), header=True) for name in names]
    rows = (
        [Cell(record.get(name, ""), entry=True, name=field_name(name, "items", item)) for name in names]
        for item, record in enumerate(records)
    )
    return [heads, *rows]


def place_sums(page: Page, frame: PageFrame, sums: Sequence[LabelledValue]) -> bool:
    """Place amounts after their labels, with the last set off as the total. Return whether all fitted."""
    rng = page.rng
    if rng.random() < 0.5:
        rows = [[Cell(each.label, header=True), value_cell(each)] for each in sums]
        rows[-1] = [replace(cell, bold=True) for cell in rows[-1]]
        return place_whole(page, frame, table_of(rows))
    *lines, total = (Field(label + ":", amount, name=name) for name, label, amount in sums)
    with restyled(page, field=FieldStyle("apart", bold_key=False)):
        fits = place_whole(page, frame, *lines)
        with page.panel(frame, "shade" if page.write else rng.choice(("dark", "shade", None)), padding=0.2) as inner:
            return fits and place_whole(page, inner, total, bold=True)


def place_signed_field(page: Page, frame: PageFrame, key: str, *, signed: bool) -> None:
    """Place a blank field with room above it, and sign it if it is `signed`."""
    frame.skip(_TO_SIGN * page.em)
    kind = page.design.field.kind
    look = FieldStyle(kind if kind in ("dotted", "underlined") else "dotted", bold_key=page.design.field.bold_key)
    with restyled(page, field=look):
        count = len(page.regions)
        if place_whole(page, frame, Field(key, "")) and signed and len(page.regions) > count:
            sign_field(page, page.regions[-1], frame, _TO_SIGN - 0.3)


def place_signatory(
    page: Page, frame: PageFrame, above: Sequence[str], below: Sequence[str], align: Align, *, signed: bool
) -> None:
    """Place a signature, or room for one, between some short lines."""
    for text in above:
        place_line(page, paragraph(text), frame, align=align, bold=True, space_before=0)
    if not (signed and place_whole(page, frame, Signature(), align=align)):
        frame.skip(2 * page.em)
    for text in below:
        place_line(page, paragraph(text), frame, align=align, space_before=0)


def place_signatories(page: Page, frame: PageFrame, facts: Facts, roles: Sequence[str]) -> Rect | None:
    """Place the signatures of people in some of these roles, side by side. Return the area, if there was room."""
    rng, most = page.rng, max(int(frame.width / page.em / 13), 1)
    if frame.room < 7 * page.em:
        return None
    roles = rng.sample(roles, rng.randint(1, min(len(roles), most)))
    frame.skip(min(rng.uniform(0.5, 4) * page.em, frame.room - 6.5 * page.em))
    top, on_rules, named = frame.y, rng.random() < 0.45, rng.random() < 0.6
    with page.across(frame, *[1] * max(len(roles), min(most, 2)), gutter=2) as parts:
        for item, (role, part) in enumerate(zip(roles, parts[-len(roles) :], strict=True)):
            signed = rng.random() < 0.8
            if on_rules:
                place_signed_field(page, part, facts.say(role + ":", both=False), signed=signed)
            else:
                place_signatory(page, part, [facts.say(role)], [], "centre", signed=signed)
                person = Text("paragraph", facts.person(), name=FieldName("name", "signatories", item))
                if named:
                    place_line(page, person, part, align="centre", space_before=0)
    return frame.left, top, frame.right, frame.y + round(3 * page.em)


def place_choices(page: Page, frame: PageFrame, asking: LabelledValue, choices: Sequence[str]) -> None:
    """Place a question, and a checkbox for each choice: after it if they fit in the row, and else below it."""
    name, question, chosen = asking
    room = checkbox_room(page) + 0.7 * page.em
    widths = [page.measure(choice, TextStyle()) + room for choice in choices]
    asked = page.measure(question, TextStyle(bold=page.design.field.bold_key)) + page.em
    in_one_row = asked + sum(widths) + page.em < frame.width
    if frame.room < 4 * page.em:
        return
    frame.skip(0.3 * page.em)
    boxes = [Checkbox(choice == chosen, choice, name=name) for choice in choices]
    if in_one_row:
        spare = frame.width - asked - sum(widths)
        before = spare * (len(choices) == 2 and asked > frame.width / 3)  # answers to long questions line up
        with page.across(frame, asked + before, *widths, spare - before + 1, gutter=0) as (first, *parts, _):
            first.skip(0.15 * page.em)
            place_line(page, paragraph(question), first, bold=page.design.field.bold_key, space_before=0)
            for box, part in zip(boxes, parts, strict=True):
                place_whole(page, part, box)
        return
    place_whole(page, frame, paragraph(question), bold=page.design.field.bold_key, space_before=0)
    place_checkboxes(page, frame, boxes)


def place_checkboxes(page: Page, frame: PageFrame, boxes: Sequence[Checkbox], most_across: int = 4) -> None:
    """Place checkboxes in as many even columns as their texts allow."""
    widest = max(page.measure(box.text, TextStyle()) for box in boxes) + checkbox_room(page) + page.em
    across = max(min(int(frame.width / widest), most_across), 1)
    for start in range(0, len(boxes), across):
        with page.across(frame, *[1] * across, gutter=0.3) as parts:
            for box, part in zip(boxes[start:], parts, strict=False):
                place_whole(page, part, box)
