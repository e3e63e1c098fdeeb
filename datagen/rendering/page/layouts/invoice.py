"""Lays out an invoice: seller, customer, purchases and sums. With `--hand` it is a printed pad, written in."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from datagen.core.fields import FieldName
from datagen.rendering.page.blocks import Block, Cell, Figure, Item, Items, heading, paragraph, table_of
from datagen.rendering.page.content.bills import Bill, draw_bill
from datagen.rendering.page.content.details import LabelledValue, details, some_details
from datagen.rendering.page.content.facts import Facts
from datagen.rendering.page.emphasis import emphasised
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.page import Page
from datagen.rendering.page.paperwork import (
    fields_of,
    place_choices,
    place_details,
    place_most,
    place_remarks,
    place_signatories,
    place_sums,
    place_title,
    record_rows,
    start_paperwork,
    value_cell,
)
from datagen.rendering.page.passages import place_note
from datagen.rendering.page.placing import place, place_whole
from datagen.rendering.page.stationery import Stationery

DEFAULTS = {
    "paper": "a4,a4,a4,a4,letter,b5,a5",
    "sizes": "9-12",
    "align": "ragged,spaces",
    "leading": (1.4, 1.8),
    "page_numbers": 0.3,
}

_TITLES = ("فاتورة", "فاتورة", "فاتورة مبيعات", "عرض سعر", "فاتورة أولية", "أمر شراء")
_PAYMENTS = ("نقدا", "تحويل مصرفي", "بطاقة", "شيك", "آجل")


def lay_out(page: Page) -> None:
    """Fill the page with an invoice."""
    rng, facts = page.rng, start_paperwork(page)
    frame, bill = page.type_area(0.05, 0.1), draw_bill(facts, "invoice", rng.randint(2, 16))
    title = rng.choice(_TITLES + ("فاتورة ضريبية",) * 4 * bool(bill.tax_rate))
    sign = -1 if rng.random() < 0.1 else 1
    title = facts.say(title if sign > 0 else "إشعار دائن")
    stationery = Stationery(page, facts, bill.seller)
    margins, foot = replace(frame), stationery.footer(frame, 0.7)
    if not stationery.letterhead(frame, title):
        place_title(page, frame, title)
    if bill.tax_rate:
        stationery.tax_number(frame)
    place_note(page, frame)

    def place_purchases(draft: Page, trial: PageFrame, count: int) -> bool:
        return _purchases(draft, trial, replace(bill, purchases=bill.purchases[:count]), sign)

    def place_sale(trial: PageFrame, place_parties: Callable[[Page, PageFrame, Facts], None]) -> int:
        place_parties(page, trial, facts)
        most = min(len(bill.purchases), max(int(trial.room / page.em / 2.2) - 8, 1))
        return place_most(page, trial, most, place_purchases)

    # On small paper, the parties' details may leave no room for what was bought.
    tries = (_parties, _parties, _parties_in_brief, _parties_in_brief)
    if not any(page.attempt(frame, partial(place_sale, place_parties=each)) for each in tries):
        _parties_in_brief(page, frame, facts)
    if rng.random() < 0.25:
        payments = [facts.say(each, both=False) for each in rng.sample(_PAYMENTS, 3)]
        paid = LabelledValue(FieldName("payment_method"), facts.say("طريقة الدفع:", both=False), rng.choice(payments))
        place_choices(page, frame, paid, payments)
    if rng.random() < 0.85:
        place_remarks(page, frame, facts, "invoice", 5)
    _small_print(page, frame, facts)
    signed = (
        place_signatories(page, frame, facts, ("المحاسب", "البائع", "المستلم", "المدير المالي"))
        if rng.random() < 0.7
        else None
    )
    if rng.random() < 0.35:
        place_whole(page, frame, paragraph(facts.say("شكرا لتعاملكم معنا")), align="centre", space_before=1)
    foot.paste()
    stationery.edge_stripe(margins)
    if rng.random() < 0.45:
        stationery.stamp(signed, ("مدفوع", "تم الاستلام", "معتمد", "المحاسبة"))


def _parties(page: Page, frame: PageFrame, facts: Facts) -> None:
    rng, most = page.rng, min(int(frame.room / page.em / 10), 6)
    customer = some_details(
        facts,
        2,
        most,
        customer=rng.choice((facts.firm, facts.person))(),
        address=facts.address(),
        phone=facts.phone(),
        email=facts.email(),
        tax_number=facts.serial(12),
        customer_account=facts.account(),
    )
    invoice = some_details(
        facts,
        2,
        most,
        number=rng.choice((facts.code("INV"), facts.code(), facts.serial(5))),
        date=facts.date(),
        due_date=facts.date(rng.choice((7, 14, 30))),
        order=facts.code("PO"),
        cashier=facts.person(),
        currency=facts.currency(),
    )
    place_details(page, frame, facts, *(customer, invoice)[:: rng.choice((1, -1))])
    if frame.room > 40 * page.em and rng.random() < 0.45:
        receiver = some_details(
            facts, 2, 3, receiver=facts.person(full=True), receiver_job=facts.job(), receiver_phone=facts.phone()
        )
        place_details(page, frame, facts, receiver, details(facts, ship_to=facts.address(), carrier=facts.firm()))


def _parties_in_brief(page: Page, frame: PageFrame, facts: Facts) -> None:
    brief = details(facts, number=facts.code("INV"), date=facts.date(), customer=facts.person())
    place_whole(page, frame, *fields_of(facts, brief), scale=0.85)


def _purchases(page: Page, frame: PageFrame, bill: Bill, sign: int) -> bool:
    """Place the purchases and their sums, which a `sign` of -1 refunds. Return whether all fitted."""
    rng, facts, roomy = page.rng, bill.facts, frame.width > 36 * page.em
    money = facts.price if roomy and rng.random() < 0.3 else facts.money
    chances = {"line": 0.7, "code": 0.4 * roomy, "item": 1, "unit": 0.5 * roomy, "quantity": 1, "price": 1, "amount": 1}
    names = [name for name, chance in chances.items() if rng.random() < chance]
    items = [
        {
            "line": facts.digits(number),
            "code": each.code,
            "item": each.name,
            "unit": each.unit,
            "quantity": facts.digits.number(sign * each.quantity),
            "price": money(each.price),
            "amount": money(sign * each.amount),
        }
        for number, each in enumerate(bill.purchases, 1)
    ]
    # Empty rows can be seen only between rules.
    has_blanks = page.design.table.rules in ("grid", "inner") and (bool(page.write) or rng.random() < 0.3)
    rows = record_rows(facts, names, items + [{}] * rng.randint(1, 4) * has_blanks)
    *parts, (_, total) = bill.sums().items()
    taken = "discount" if bill.discount_rate and rng.random() < 0.7 else None  # the sum that has a minus
    sums = [bill.sum_line(name, money(sign * (-each if name == taken else each))) for name, each in parts]
    sums.append(bill.sum_line("total", facts.price(sign * total)))
    if joined := rng.random() < 0.45:
        rows += [[Cell(each.label, len(names) - 1, bold=True), value_cell(each, bold=True)] for each in sums]
    if not place_whole(page, frame, table_of(rows)):
        return False
    if not joined:
        frame.skip(0.3 * page.em)
        with page.across(frame, rng.uniform(0.9, 1.4) if roomy else 0.45, 1) as (beside, part):
            if rng.random() < 0.5:
                codes = (Figure(shows="matrix", size=(6, 6)), Figure(shows="barcode", size=(12, 3)))
                place(page, rng.choice(codes), beside, align="start")
            if not place_sums(page, part, sums):
                return False
    if (words := bill.total_in_words()) and rng.random() < 0.6:
        place_whole(page, frame, *fields_of(facts, details(facts, total_in_words=words)))
    return True


def _small_print(page: Page, frame: PageFrame, facts: Facts) -> None:
    """Place the terms of sale and the account to pay into, side by side where there is room."""
    rng = page.rng
    terms = rng.sample(facts.words("goods")["words"]["terms"], rng.randint(1, 4))
    marker = rng.choice(("", "", "{}.", "{}-"))
    items = Items(tuple(Item(facts.digits(term), facts.digits(marker.format(at))) for at, term in enumerate(terms, 1)))
    account = some_details(facts, 2, 3, bank=facts.bank(), iban=facts.iban(), account=facts.account())
    sections: list[tuple[float, list[Block]]] = [
        (0.65, [heading(facts.say(rng.choice(("الشروط والأحكام", "ملاحظات"))), 4), emphasised(page, items)]),
        (0.6, [heading(facts.say("بيانات التحويل"), 4), *fields_of(facts, account)]),
    ]
    chosen = [blocks for chance, blocks in rng.sample(sections, 2) if rng.random() < chance]
    frame.skip(0.5 * page.em)
    with page.across(frame, *[1] * (len(chosen) if chosen and frame.width > 44 * page.em else 1), gutter=2) as parts:
        for at, blocks in enumerate(chosen):
            place_whole(page, parts[at % len(parts)], *blocks, scale=0.85)
