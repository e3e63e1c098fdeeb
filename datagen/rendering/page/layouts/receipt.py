"""Lays out a till's receipt, on a roll that is cut where it ends."""

from dataclasses import replace

from datagen.core.fields import FieldName
from datagen.rendering.canvas.contrast import mixed
from datagen.rendering.page.blocks import Block, Divider, Field, Figure, Text, paragraph, table_of
from datagen.rendering.page.content.bills import Bill, draw_bill
from datagen.rendering.page.content.details import details, field_name, some_details
from datagen.rendering.page.content.facts import Facts
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.page import Page
from datagen.rendering.page.paperwork import (
    fields_of,
    place_most,
    place_remarks,
    place_signed_field,
    record_rows,
    restyled,
)
from datagen.rendering.page.passages import place_note
from datagen.rendering.page.placing import place, place_line, place_whole
from datagen.rendering.page.stationery import Stationery, title_block
from datagen.rendering.page.styles import Design, FieldStyle
from datagen.rendering.page.table_style import RuleStyle, TableStyle
from datagen.rendering.typeset.value_marks import named

DEFAULTS = {"paper": "80x297,80x297,76x297,70x297,100x297", "sizes": "9-11", "leading": (1.3, 1.7)}

_WIDEST = 30  # ems; on wider paper the receipt is a strip down the middle
_PRINTERS = ("thermal", "thermal", "dot_matrix", "")
_TITLES = ("إيصال بيع", "فاتورة مبسطة", "إيصال دفع")


def lay_out(page: Page) -> None:
    """Print a receipt on the page."""
    rng, facts = page.rng, Facts(page.rng, (2019, 2026), source=page.source)
    page.printer = "" if page.write else rng.choice(_PRINTERS)
    if page.printer:  # it has one ink
        text = page.palette.text
        greys = tuple(mixed(text, page.palette.paper, share) for share in (0, 0.9, 0.2, 0.7, 0.45))
        page.palette = page.palette._replace(accent=text, dark=text, series=greys)
    has_graphics = page.printer != "dot_matrix"
    page.design = _design(page, has_graphics=has_graphics)
    frame = page.type_area(0.04, 0.08)
    margin, spare = frame.top, max(frame.width - _WIDEST * page.em, 0) / 2
    frame = frame.inset(spare, spare)
    bill = draw_bill(facts, "receipt", rng.randint(2, 16))
    stationery, rule = Stationery(page, facts, bill.seller), Divider(rng.choice(("dashed", "dashed", "thin", "double")))
    _head(page, frame, stationery, bill, has_graphics=has_graphics)
    place(page, rule, frame)
    _sale(page, frame, facts)
    place_note(page, frame)

    def place_purchases(draft: Page, trial: PageFrame, count: int) -> bool:
        shorter = replace(bill, purchases=bill.purchases[:count])
        return _purchases(draft, trial, shorter, rule) and _sums(draft, trial, shorter)

    place_most(page, frame, len(bill.purchases), place_purchases)
    place(page, rule, frame)
    _foot(page, frame, facts, has_graphics=has_graphics)
    stamped = rng.random() < 0.12
    if page.style.free_paper:
        tail = rng.uniform(0, 3) + 7 * stamped
        page.style = replace(page.style, height=min(frame.y + margin + round(tail * page.em), page.style.height))
    if stamped:
        stationery.stamp(None, ("مدفوع", "تم الاستلام"))


def _design(page: Page, *, has_graphics: bool) -> Design:
    rng, usual = page.rng, Design()
    return Design(
        paragraph=replace(usual.paragraph, indent=0, space_before=0, align="centre"),
        heading=replace(usual.heading, align="centre", keep_with_next=0, space_before=0.2),
        table=TableStyle(
            rng.choice(("head", "head", "head", "none", "rows", "grid")),
            RuleStyle(rng.choice(("dashed", "dashed", "dotted", "solid", "solid"))),
            head="dark" if has_graphics and rng.random() < 0.15 else None,
            leading=1.35,
            bold_head=rng.random() < 0.6,
            padding=(0.3, rng.uniform(0, 0.2)),
            number_align=rng.choice(("centre", "end")),
            from_top=rng.random() < 0.6,
        ),
        field=FieldStyle("apart", bold_key=False, space=rng.uniform(0, 0.25)),
    )


def _head(page: Page, frame: PageFrame, stationery: Stationery, bill: Bill, *, has_graphics: bool) -> None:
    rng, name = page.rng, stationery.name(1)
    if has_graphics and rng.random() < 0.4:
        place(page, Figure(shows="emblem", size=(4, 4)), frame)
    if has_graphics and rng.random() < 0.15:
        with page.panel(frame, "dark", padding=0.2) as inner:
            place_line(page, name, inner, scale=1.4)
    else:
        place_line(page, name, frame, scale=rng.uniform(1.2, 1.8))
    for contact in [*stationery.english_name(), *stationery.contacts()[: rng.randint(1, 3)]]:
        stationery.place_contact(contact, frame, align="centre", scale=0.9)
    if bill.tax_rate:
        stationery.tax_number(frame, align="centre", scale=0.9)
    if rng.random() < 0.6:
        title = rng.choice(_TITLES + ("فاتورة ضريبية مبسطة",) * 2 * bool(bill.tax_rate))
        place_line(page, title_block(bill.facts.say(title), 3), frame)
    if rng.random() < 0.12:  # the number that the customer is called by
        number = "#" * rng.randint(0, 1) + bill.facts.number(1, 300)
        place_line(page, Text("heading", number, 1, name=FieldName("queue_number")), frame, scale=2.4)


def _sale(page: Page, frame: PageFrame, facts: Facts) -> None:
    rng = page.rng
    sale = some_details(
        facts,
        2,
        min(int(frame.room / page.em / 8), 7),
        number=rng.choice((facts.serial(6), facts.code())),
        date=facts.date(spelt=False),
        time=facts.time(),
        cashier=facts.person(),
        till=facts.number(0, 9),
        branch=facts.place(),
        customer=facts.person(),
        phone=facts.phone(),
    )
    with restyled(page, field=replace(page.design.field, kind=rng.choice(("apart", "inline")))):
        place_whole(page, frame, *fields_of(facts, sale), scale=0.9)


def _purchases(page: Page, frame: PageFrame, bill: Bill, rule: Divider) -> bool:
    rng, facts = page.rng, bill.facts
    items = [
        {
            "item": each.name,
            "quantity": facts.digits(each.quantity),
            "price": facts.money(each.price),
            "amount": facts.money(each.amount),
        }
        for each in bill.purchases
    ]
    kind = rng.choice(("table", "table", "table", "one line", "two lines"))
    if kind == "table":
        names = [*("item", "quantity")[:: rng.choice((1, 1, -1))], *["price"] * (frame.width > 20 * page.em), "amount"]
        return place_whole(page, frame, table_of(record_rows(facts, names, items)))
    blocks: list[Block] = []
    for number, item in enumerate(items):
        own = {name: field_name(name, "items", number) for name in item}
        if kind == "two lines":
            blocks.append(Text("paragraph", item["item"], name=own["item"]))
        key = " × ".join(
            named(item[name], own[name]) for name in ("quantity", "item" if kind == "one line" else "price")
        )
        blocks.append(Field(key, item["amount"], name=own["amount"]))
    return place_whole(page, frame, rule, *blocks, rule, scale=0.9, align="start")


def _sums(page: Page, frame: PageFrame, bill: Bill) -> bool:
    rng, facts = page.rng, bill.facts
    colon, (*parts, (_, total)) = ":" * (rng.random() < 0.5), bill.sums().items()
    lines = [bill.sum_line(name, facts.money(-each if name == "discount" else each)) for name, each in parts]
    lines.append(bill.sum_line("total", facts.price(total)))
    *sums, last = (Field(label + colon, amount, name=name) for name, label, amount in lines)
    if rng.random() < 0.55:
        note = rng.choice((1, 5, 10, 50)) * 10 ** facts.country["places"]
        paid = -(-total // note) * note
        payment = details(facts, paid=facts.money(paid), change=facts.money(paid - total))
    else:
        payment = some_details(facts, 1, 2, card=facts.card(), reference=facts.serial(9))
    return (
        place_whole(page, frame, *sums, scale=0.9)
        and place_whole(page, frame, last, bold=True, scale=rng.choice((1, 1.2)))
        and place_whole(page, frame, *fields_of(facts, payment, colon), scale=0.9)
    )


def _foot(page: Page, frame: PageFrame, facts: Facts, *, has_graphics: bool) -> None:
    rng, words = page.rng, facts.words("goods")["words"]
    if rng.random() < 0.6:
        place_remarks(page, frame, facts, "receipt", 2)
    if rng.random() < 0.12:
        place_signed_field(page, frame, facts.say("التوقيع:", both=False), signed=True)
    if has_graphics and rng.random() < 0.75:
        bars = rng.random() < 0.5
        place(
            page,
            Figure(named(facts.serial(12), FieldName("barcode")), "barcode", (13, 2.8))
            if bars
            else Figure(shows="matrix", size=(7, 7)),
            frame,
        )
    stars = rng.choice(("", "", "", "***", "**"))
    thanks = f"{stars} {rng.choice(words['thanks'])} {stars}".strip()
    place_line(page, paragraph(thanks), frame, bold=rng.random() < 0.5)
    small_print = paragraph(facts.digits(rng.choice(words["small_print"])))
    website = Text("paragraph", facts.website(), name=FieldName("issuer_website"))
    for line in rng.sample((small_print, website), rng.randint(0, 2)):
        place_line(page, line, frame, scale=0.85)
