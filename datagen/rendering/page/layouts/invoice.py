"""Lays out an invoice: seller, customer, purchases and sums. With `--hand` it is a printed pad, written in."""

from dataclasses import replace
from random import Random

from datagen.rendering.page.blocks import (
    Cell,
    Divider,
    Field,
    Figure,
    Item,
    Items,
    Table,
    Text,
    heading,
    paragraph,
    table_of,
)
from datagen.rendering.page.content.bills import Bill, draw_bill
from datagen.rendering.page.content.facts import Facts
from datagen.rendering.page.content.vocabulary import vocabulary
from datagen.rendering.page.frame import Frame
from datagen.rendering.page.furniture import Foot, letterhead, running_line
from datagen.rendering.page.page import Page
from datagen.rendering.page.passages import place_note
from datagen.rendering.page.placing import place, place_line, place_whole
from datagen.rendering.page.styles import FieldKind, FieldStyle, Ground, draw_design

DEFAULTS = {
    "paper": "a4,a4,a4,letter,b5",
    "sizes": "11-13",
    "align": "ragged,spaces",
    "leading": (1.5, 1.8),
    "page_numbers": 0.3,
}

_IN_ENGLISH = {
    "م": "No.",
    "الرمز": "Code",
    "الوحدة": "Unit",
    "الكمية": "Qty",
    "السعر": "Price",
    "المبلغ": "Amount",
    "البيان": "Description",
}


def lay_out(page: Page) -> None:
    rng, facts, words = page.rng, Facts(page.rng, (2019, 2026)), vocabulary("goods")["words"]
    page.writes_only_entries = True
    design = draw_design(rng)
    table = replace(design.table, full_width=True, rules="grid" if page.write else design.table.rules)
    kind: FieldKind = "dotted" if page.write else rng.choice(("inline", "inline", "inline", "dotted", "shaded"))
    page.design = replace(design, table=table, field=FieldStyle(kind, key_width=rng.choice((0, 6))))
    frame, bill = page.type_area(0.05, 0.1), draw_bill(facts, "invoice", rng.randint(2, 12))

    foot = Foot(page, frame)
    if rng.random() < 0.7:
        place(foot.draft, Divider(), foot.frame, ink="accent")
        number = Text("page-number", facts.digits("1/1")) if page.style.number else None
        contact = Text("header", f"هاتف: {facts.phone()} - {facts.email()}")
        running_line(foot.draft, foot.frame, None, contact, number)
    foot.reserve()

    details = [facts.address(), f"الرقم الضريبي: {facts.serial(rng.randint(9, 12))}", f"س.ت: {facts.serial(7)}"]
    letterhead(page, frame, bill.seller, details[: rng.randint(1, 3)])
    title = rng.choice([each for each in words["invoice_titles"] if bill.tax_rate or "ضريبية" not in each])
    bilingual = title.startswith("فاتورة") and rng.random() < 0.3
    place_line(page, heading(title + " - Invoice" * bilingual), frame)
    place_note(page, frame)
    _parties(page, frame, facts, words["payments"])
    bill = _purchases(page, frame, bill, bilingual)
    if (total := bill.total_in_words()) and bill.purchases and rng.random() < 0.6:
        place(page, Field("المبلغ كتابة:", total), frame)
    if rng.random() < 0.7:
        terms = tuple(Item(facts.digits(term)) for term in rng.sample(words["terms"], rng.randint(1, 4)))
        place_whole(page, frame, heading(rng.choice(("الشروط والأحكام", "ملاحظات")), 4), Items(terms), scale=0.9)
    if rng.random() < 0.7:
        page.design = replace(page.design, field=FieldStyle(rng.choice(("dotted", "underlined"))))
        frame.skip(rng.uniform(1, 3) * page.em)
        with page.across(frame, 1, 1, gutter=rng.uniform(2, 8)) as (first, second):
            place(page, Field(rng.choice(("المحاسب:", "البائع:")), facts.person() * (rng.random() < 0.5)), first)
            place(page, Field(rng.choice(("توقيع المستلم:", "التوقيع:")), ""), second)
    if rng.random() < 0.4:
        place_whole(page, frame, paragraph("شكرا لتعاملكم معنا"), align="centre", indent=0, space_before=1.5)
    foot.paste()


def _parties(page: Page, frame: Frame, facts: Facts, payments: list[str]) -> None:
    rng = page.rng
    customer = [
        Field(rng.choice(("العميل:", "المطلوب من:", "اسم العميل:")), rng.choice((facts.firm(), facts.person()))),
        Field("العنوان:", facts.address()),
        Field("الهاتف:", facts.phone()),
        Field("رقم الحساب:", facts.serial(6)),
    ]
    invoice = [
        Field("الرقم:", rng.choice((facts.code(rng.choice(("INV", None))), facts.serial(5)))),
        Field("التاريخ:", facts.date()),
        Field("الاستحقاق:", facts.date(30)),
        Field("الدفع:", rng.choice(payments)),
    ]
    groups, count = [(3, customer), (2.2, invoice)][:: rng.choice((1, -1))], rng.randint(2, 4)
    framed = page.design.field.kind == "inline" and rng.random() < 0.5
    ground: Ground | None = rng.choice(("shade", None))
    with page.across(frame, *(share for share, _ in groups), gutter=1.5) as parts:
        for (_, fields), part in zip(groups, parts, strict=True):
            if framed:
                with page.panel(part, ground) as inner:
                    place_whole(page, inner, *fields[:count], scale=0.9)
            else:
                place_whole(page, part, *fields[:count], scale=0.9)
    frame.skip(0.5 * page.em)


def _purchases(page: Page, frame: Frame, bill: Bill, bilingual: bool) -> Bill:
    """Place as many purchases as fit with their sums, and return the bill for those."""
    seed, count = page.rng.random(), min(len(bill.purchases), max(int(frame.room / page.em / 2.3) - 6, 1))
    while count:
        # The same choices for each try.
        rng, shorter = Random(seed), replace(bill, purchases=bill.purchases[:count])
        draft, trial, joined = page.draft(), replace(frame), rng.random() < 0.5
        # Empty rows can be seen only between rules.
        blanks = rng.randint(1, 3) * (
            page.design.table.rules in ("grid", "rows") and (bool(page.write) or rng.random() < 0.25)
        )
        roomy = frame.width > 36 * page.em
        table = _table(shorter, rng, roomy=roomy, bilingual=bilingual, joined=joined, blanks=blanks)
        if place_whole(draft, trial, table) and (joined or _sums(draft, trial, shorter, rng)):
            page.paste(draft)
            frame.follow(trial)
            return shorter
        count = count * 2 // 3
    return replace(bill, purchases=[])


def _table(bill: Bill, rng: Random, *, roomy: bool, bilingual: bool, joined: bool, blanks: int) -> Table:
    facts = bill.facts
    chances = {"م": 0.7, "الرمز": 0.4 * roomy, "البيان": 1, "الوحدة": 0.5 * roomy, "الكمية": 1, "السعر": 1, "المبلغ": 1}
    names = [name for name, chance in chances.items() if rng.random() < chance]
    other_words = {"البيان": ("الصنف", "الوصف"), "السعر": ("سعر الوحدة",), "المبلغ": ("القيمة",), "الكمية": ("العدد",)}
    heads = [
        f"{name} {_IN_ENGLISH[name]}" if bilingual else rng.choice((name, *other_words.get(name, ()))) for name in names
    ]
    rows: list[list[Cell | str]] = [[Cell(head, header=True) for head in heads]]
    for number, each in enumerate(bill.purchases, 1):
        values = (facts.digits(number), each.code, each.name, each.unit, facts.digits(each.quantity))
        texts = dict(zip(chances, (*values, facts.money(each.price), facts.money(each.amount)), strict=True))
        rows.append([Cell(texts[name], entry=True) for name in names])
    rows += [[""] * len(names)] * blanks
    for label, amount in bill.sums() if joined else ():
        rows.append([Cell(label, len(names) - 1, bold=True), Cell(facts.money(amount), bold=True, entry=True)])
    return table_of(rows)


def _sums(page: Page, frame: Frame, bill: Bill, rng: Random) -> bool:
    facts, sums = bill.facts, bill.sums()
    texts = [(label, facts.money(amount)) for label, amount in sums]
    texts[-1] = (texts[-1][0], f"{texts[-1][1]} {facts.country['currency'][3]}")
    with page.across(frame, rng.uniform(0.9, 1.4), 1) as (beside, part):
        if rng.random() < 0.4:
            place(page, Figure(shows="matrix", size=(6, 6)), beside, align="start")
        if rng.random() < 0.5:
            rows = [[Cell(label, header=True), Cell(amount, entry=True)] for label, amount in texts]
            return place_whole(page, part, table_of(rows))
        page.design = replace(page.design, field=FieldStyle("apart", bold_key=False))
        *lines, total = (Field(label + ":", amount) for label, amount in texts)
        fits = place_whole(page, part, *lines)
        with page.panel(part, "shade" if page.write else rng.choice(("dark", "shade", None)), padding=0.2) as inner:
            return fits and place_whole(page, inner, total, bold=True)
