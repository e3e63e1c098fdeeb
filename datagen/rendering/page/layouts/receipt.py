"""Lays out a till's receipt, on a roll that is cut where it ends."""

from dataclasses import replace
from random import Random

from datagen.rendering.page.blocks import Block, Cell, Divider, Field, Figure, Text, heading, paragraph, table_of
from datagen.rendering.page.content.bills import Bill, draw_bill
from datagen.rendering.page.content.facts import Facts
from datagen.rendering.page.content.vocabulary import vocabulary
from datagen.rendering.page.frame import Frame
from datagen.rendering.page.page import Page
from datagen.rendering.page.passages import place_note
from datagen.rendering.page.placing import place, place_line, place_whole
from datagen.rendering.page.styles import Design, FieldStyle
from datagen.rendering.page.table_style import Stroke, TableStyle

DEFAULTS = {"paper": "80x297,80x297,76x297,70x297,100x297", "sizes": "9-11", "leading": (1.4, 1.7)}

_WIDEST = 30  # ems; on wider paper the receipt is a strip down the middle


def lay_out(page: Page) -> None:
    rng, facts = page.rng, Facts(page.rng, (2019, 2026))
    usual = Design()
    page.design = Design(
        paragraph=replace(usual.paragraph, indent=0, space_before=0, align="centre"),
        heading=replace(usual.heading, align="centre", keep_with_next=0, space_before=0.2),
        table=TableStyle(
            rng.choice(("head", "head", "head", "none", "grid")),
            Stroke(rng.choice(("dashed", "dashed", "solid"))),
            head="dark" if rng.random() < 0.15 else None,
            padding=(0.3, rng.uniform(0, 0.2)),
            number_align=rng.choice(("centre", "end")),
        ),
        field=FieldStyle("apart", bold_key=False, space=rng.uniform(0, 0.25)),
    )
    frame = page.type_area(0.04, 0.08)
    margin, spare = frame.top, max(frame.width - _WIDEST * page.em, 0) / 2
    frame = frame.inset(spare, spare)
    bill, rule = draw_bill(facts, "receipt", rng.randint(2, 14)), Divider(rng.choice(("dashed", "dashed", "thin")))
    _head(page, frame, bill, rule)
    place_note(page, frame)

    seed, count = rng.random(), len(bill.purchases)
    while count and not _purchases(page, frame, replace(bill, purchases=bill.purchases[:count]), rule, Random(seed)):
        count //= 2
    words = vocabulary("goods")["words"]
    place(page, rule, frame)
    if rng.random() < 0.65:
        bars = rng.random() < 0.5
        code = Figure(facts.serial(12), "barcode", (13, 2.8)) if bars else Figure(shows="matrix", size=(7, 7))
        place(page, code, frame)
    place_line(page, paragraph(rng.choice(words["thanks"])), frame, bold=rng.random() < 0.5)
    if rng.random() < 0.5:
        place_line(page, paragraph(rng.choice(words["small_print"])), frame, scale=0.85)
    if page.style.free_paper:
        page.style = replace(
            page.style, height=min(frame.y + margin + round(rng.uniform(0, 3) * page.em), page.style.height)
        )


def _head(page: Page, frame: Frame, bill: Bill, rule: Divider) -> None:
    rng, facts = page.rng, bill.facts
    if rng.random() < 0.35:
        place(page, Figure(shows="emblem", size=(4, 4)), frame)
    if rng.random() < 0.15:
        with page.panel(frame, "dark", padding=0.2) as inner:
            place_line(page, heading(bill.seller), inner, scale=1.4)
    else:
        place_line(page, heading(bill.seller), frame, scale=rng.uniform(1.2, 1.8))
    details = [facts.address(), f"هاتف: {facts.phone()}", f"الرقم الضريبي: {facts.serial(10)}"]
    for detail in details[: rng.randint(1, 3)]:
        place_line(page, Text("header", detail), frame, align="centre", scale=0.9)
    if rng.random() < 0.6:
        titles = vocabulary("goods")["words"]["receipt_titles"]
        place_line(
            page, heading(rng.choice([each for each in titles if bill.tax_rate or "ضريبية" not in each]), 3), frame
        )
    place(page, rule, frame)
    fields = [
        Field(rng.choice(("رقم الإيصال:", "رقم الطلب:", "المرجع:")), rng.choice((facts.serial(6), facts.code()))),
        Field("التاريخ:", facts.date(spelt=False)),
        Field("الوقت:", facts.time()),
        Field(rng.choice(("البائع:", "الكاشير:")), facts.pick("men")),
        Field("الصندوق:", facts.number(1, 9)),
    ]
    design = page.design
    page.design = replace(design, field=replace(design.field, kind=rng.choice(("apart", "inline"))))
    place_whole(page, frame, *fields[: rng.randint(2, 5)], scale=0.9)
    page.design = design


def _purchases(page: Page, frame: Frame, bill: Bill, rule: Divider, rng: Random) -> bool:
    """Place the purchases with their sums, if all fit."""
    facts, digits = bill.facts, bill.facts.digits
    blocks: list[Block]
    if rng.random() < 0.75:
        priced = frame.width > 19 * page.em and rng.random() < 0.8
        heads = ["الصنف", rng.choice(("الكمية", "العدد")), *["السعر"] * priced, rng.choice(("المبلغ", "القيمة"))]
        rows: list[list[Cell | str]] = [[Cell(head, header=True) for head in heads]]
        for each in bill.purchases:
            rows.append(
                [each.name, digits(each.quantity), *[facts.money(each.price)] * priced, facts.money(each.amount)]
            )
        blocks = [table_of(rows)]
    else:
        bought = (Field(f"{digits(each.quantity)} × {each.name}", facts.money(each.amount)) for each in bill.purchases)
        blocks = [rule, *bought, rule]
    colon, (*sums, (label, total)) = ":" * (rng.random() < 0.5), bill.sums()
    blocks += [Field(name + colon, facts.money(amount)) for name, amount in sums]
    if rng.random() < 0.6:
        note = rng.choice((1, 5, 10, 50)) * 10 ** facts.country["places"]
        paid = -(-total // note) * note
        payment = [Field("المدفوع نقدا" + colon, facts.money(paid)), Field("الباقي" + colon, facts.money(paid - total))]
    else:
        payment = [Field("بطاقة" + colon, f"XXXX-{rng.randint(1000, 9999)}")]
    due = Field(label + colon, f"{facts.money(total)} {facts.country['currency'][3]}")
    draft, trial = page.draft(), replace(frame)
    fits = (
        place_whole(draft, trial, *blocks, scale=0.9)
        and place_whole(draft, trial, due, bold=True, scale=rng.choice((1, 1.2)))
        and place_whole(draft, trial, *payment, scale=0.9)
    )
    if fits:
        page.paste(draft)
        frame.follow(trial)
    return fits
