"""Lays out a statement: of an account at a bank or a supplier, of a month's pay, or of what a meter has counted."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import zip_longest

from datagen.core.fields import FieldName
from datagen.rendering.page.blocks import Cell, Chart, Divider, Figure, paragraph, table_of
from datagen.rendering.page.content.accounts import Charge, Transaction, draw_charges, draw_pay, draw_transactions
from datagen.rendering.page.content.details import LabelledValue, details, some_details
from datagen.rendering.page.content.facts import Facts
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.page import Page
from datagen.rendering.page.paperwork import (
    place_details,
    place_most,
    place_remarks,
    place_signatories,
    place_strip,
    place_sums,
    place_title,
    record_rows,
    start_paperwork,
    value_cell,
)
from datagen.rendering.page.passages import place_note
from datagen.rendering.page.placing import place, place_whole
from datagen.rendering.page.stationery import Stationery
from datagen.rendering.typeset.inline_styles import styled
from datagen.rendering.typeset.value_marks import named

DEFAULTS = {
    "paper": "a4,a4,a4,a4,letter,b5",
    "sizes": "9-12",
    "align": "ragged,spaces",
    "leading": (1.4, 1.8),
    "page_numbers": 0.6,
}

_RED = (190, 20, 20)
_NOTICES = (
    "يعد هذا الكشف صحيحا ما لم يردنا اعتراض خلال خمسة عشر يوما.",
    "صدر هذا المستند آليا ولا يحتاج إلى توقيع.",
    "يرجى إبلاغنا بأي تغيير في العنوان أو رقم الهاتف.",
    "هذا المستند سري ومخصص لصاحبه فقط.",
)
_UTILITIES = (("شركة {} للكهرباء", "فاتورة كهرباء"), ("شركة {} للمياه", "فاتورة مياه"), ("شركة {} للغاز", "فاتورة غاز"))


def lay_out(page: Page) -> None:
    """Fill the page with a statement."""
    rng, facts = page.rng, start_paperwork(page)
    frame, (trade, bill) = page.type_area(0.05, 0.09), rng.choice(_UTILITIES)
    kinds: list[tuple[str, str, Callable[[Page, PageFrame, Facts], None]]] = [
        *[(facts.bank(), rng.choice(("كشف حساب", "كشف حساب مصرفي")), _bank_account)] * 3,
        (facts.firm(), "كشف حساب عميل", _trade_account),
        *[(facts.firm(), rng.choice(("قسيمة راتب", "كشف راتب")), _payslip)] * 2,
        *[(facts.firm(trade), bill, _utility_bill)] * 2,
    ]
    firm, title, place_body = rng.choice(kinds)
    stationery = Stationery(page, facts, firm)
    margins, foot = replace(frame), stationery.footer(frame, 0.75)
    if not stationery.letterhead(frame, facts.say(title)):
        place_title(page, frame, facts.say(title))
    place_note(page, frame)
    place_body(page, frame, facts)
    if rng.random() < 0.4:
        place_remarks(page, frame, facts, "statement", 2)
    if rng.random() < 0.7:
        notice = " ".join(facts.say(each, both=False) for each in rng.sample(_NOTICES, rng.randint(1, 2)))
        place_whole(page, frame, paragraph(notice), scale=0.8, align=rng.choice(("start", "centre")), space_before=1)
    is_signed = place_body is not _utility_bill and rng.random() < 0.5
    signed = place_signatories(page, frame, facts, ("المحاسب", "المدير المالي", "المستلم")) if is_signed else None
    foot.paste()
    stationery.edge_stripe(margins)
    if rng.random() < 0.35:
        stationery.stamp(signed, ("معتمد", "طبق الأصل", "روجع", "المحاسبة"))


def _most_details(page: Page, frame: PageFrame) -> int:
    return min(int(frame.room / page.em / 10), 5)


def _period(facts: Facts) -> str:
    return facts.say("من {} إلى {}", facts.date(-30, spelt=False), facts.date(spelt=False))


def _signed_money(page: Page, facts: Facts) -> Callable[[int], str]:
    """Return how a page writes an amount that may be negative: with a sign or in brackets, and at times in red."""
    in_brackets, in_red = page.rng.random() < 0.2, len(page.palette.paper) == 3 and page.rng.random() < 0.35

    def money(units: int) -> str:
        text = f"({facts.money(-units)})" if units < 0 and in_brackets else facts.money(units)
        return styled(text, colour=_RED) if units < 0 and in_red else text

    return money


def _bank_account(page: Page, frame: PageFrame, facts: Facts) -> None:
    most, kind = _most_details(page, frame), facts.say(page.rng.choice(("حساب جار", "حساب توفير")), both=False)
    holder = some_details(
        facts, 2, most, account_holder=facts.person(), iban=facts.iban(), address=facts.address(), card=facts.card()
    )
    account = some_details(
        facts,
        2,
        most,
        account=facts.account(),
        period=_period(facts),
        account_type=kind,
        branch=facts.place(),
        currency=facts.currency(),
    )
    place_details(page, frame, facts, holder, account)
    _ledger(page, frame, facts, at_bank=True)


def _trade_account(page: Page, frame: PageFrame, facts: Facts) -> None:
    most = _most_details(page, frame)
    customer = some_details(facts, 2, most, customer=facts.firm(), address=facts.address(), phone=facts.phone())
    account = some_details(facts, 2, most, account=facts.account(), period=_period(facts), iban=facts.iban())
    place_details(page, frame, facts, customer, account)
    _ledger(page, frame, facts, at_bank=False)


def _ledger(page: Page, frame: PageFrame, facts: Facts, *, at_bank: bool) -> None:
    rng, ems, money = page.rng, frame.width / page.em, _signed_money(page, facts)
    most = max(int(frame.room / page.em / 2.1) - 7, 1)
    opening, transactions = draw_transactions(facts, rng.randint(most // 2 + 1, most + 1), at_bank=at_bank)
    names = ["transaction_date", *["value_date"] * (ems > 50 and rng.random() < 0.4)]
    names += [*["reference"] * (ems > 40 and rng.random() < 0.6), "description"]
    names += [*(("debit", "credit") if ems > 30 and rng.random() < 0.6 else ("amount",)), "balance"]
    blank, plus = rng.choice(("", "", "-", facts.money(0))), "+" * (rng.random() < 0.4)
    summary_at = rng.choice(("top", "foot", "foot", "")) if frame.room > 25 * page.em else ""

    def record(each: Transaction) -> dict[str, str]:
        return {
            "transaction_date": facts.date(each.day, spelt=False),
            "value_date": facts.date(each.day + 1, spelt=False),
            "reference": each.reference,
            "description": each.description,
            "debit": facts.money(-each.amount) if each.amount < 0 else blank,
            "credit": facts.money(each.amount) if each.amount > 0 else blank,
            "amount": plus * (each.amount > 0) + money(each.amount),
            "balance": money(each.balance),
        }

    def place_rows(draft: Page, trial: PageFrame, count: int) -> bool:
        shown = transactions[:count]
        summary = details(
            facts,
            opening_balance=money(opening),
            total_debits=facts.money(-sum(min(each.amount, 0) for each in shown)),
            total_credits=facts.money(sum(max(each.amount, 0) for each in shown)),
            closing_balance=money(shown[-1].balance),
        )
        first, last = summary[0], summary[-1]
        rows = record_rows(
            facts, names, [{"description": facts.say(first.label), "balance": first.value}, *map(record, shown)]
        )
        rows[1] = [*(replace(cell, name=None) for cell in rows[1][:-1]), value_cell(first)]
        rows.append([Cell(facts.say(last.label), len(names) - 1, bold=True), value_cell(last, bold=True)])
        return (
            (summary_at != "top" or place_strip(draft, trial, facts, summary))
            and place_whole(draft, trial, table_of(rows))
            and (summary_at != "foot" or place_strip(draft, trial, facts, summary))
        )

    place_most(page, frame, len(transactions), place_rows)


def _payslip(page: Page, frame: PageFrame, facts: Facts) -> None:
    rng, most, money = page.rng, _most_details(page, frame), _signed_money(page, facts)
    employee = some_details(
        facts,
        3,
        most,
        employee=facts.person(full=True),
        employee_number=facts.serial(5),
        job=facts.job(),
        department=facts.pick("departments"),
        hire_date=facts.date(-rng.randint(100, 5000), spelt=False),
    )
    month = some_details(
        facts, 2, most, period=_period(facts), iban=facts.iban(), bank=facts.bank(), days=facts.number(20, 30)
    )
    place_details(page, frame, facts, employee, month)
    earnings, deductions = draw_pay(facts)
    kind = rng.choice(("joined", "beside", "stacked", "signed")) if frame.width > 30 * page.em else "signed"
    sides = [
        _charge_rows(facts, "الاستحقاقات", "total_earnings", money, earnings=earnings),
        _charge_rows(facts, "الاستقطاعات", "total_deductions", money, deductions=deductions),
    ]
    if kind == "joined":
        pairs = zip_longest(sides[0][:-1], sides[1][:-1], fillvalue=[Cell(), Cell()])
        place_whole(page, frame, table_of([*(one + other for one, other in pairs), sides[0][-1] + sides[1][-1]]))
    elif kind == "signed":
        taken = [each._replace(amount=-each.amount) for each in deductions]
        place_whole(
            page, frame, table_of(_charge_rows(facts, "البيان", "total", money, earnings=earnings, deductions=taken))
        )
    else:
        with page.across(frame, *[1] * (1 + (kind == "beside")), gutter=rng.uniform(0.8, 2)) as parts:
            for rows, part in zip(sides, (parts[0], parts[-1]), strict=True):
                place_whole(page, part, table_of(rows))
    earned, deducted = (sum(each.amount for each in side) for side in (earnings, deductions))
    sums = [
        LabelledValue(FieldName("total_earnings"), "الاستحقاقات", money(earned)),
        LabelledValue(FieldName("total_deductions"), "الاستقطاعات", money(-deducted if kind == "signed" else deducted)),
    ] * rng.randint(0, 1)
    _place_total(page, frame, facts, sums + details(facts, net_pay=facts.price(earned - deducted)))


def _charge_rows(
    facts: Facts, head: str, total_name: str, money: Callable[[int], str], **lists: Sequence[Charge]
) -> list[list[Cell]]:
    """Return a head, a row for each charge, and their total. Each list is given under its name in `fields`."""
    total = money(sum(each.amount for charges in lists.values() for each in charges))
    rows = (
        [
            Cell(each.description, name=FieldName("description", parent, item)),
            Cell(money(each.amount), entry=True, name=FieldName("amount", parent, item)),
        ]
        for parent, charges in lists.items()
        for item, each in enumerate(charges)
    )
    return [
        [Cell(facts.say(head), header=True), Cell(facts.say("المبلغ"), header=True)],
        *rows,
        [Cell(facts.say("الإجمالي"), bold=True), Cell(total, bold=True, entry=True, name=FieldName(total_name))],
    ]


def _place_total(page: Page, frame: PageFrame, facts: Facts, sums: Sequence[LabelledValue]) -> None:
    frame.skip(0.4 * page.em)
    with page.across(frame, max(frame.width / page.em - 23, 0.1), 22) as (_, part):
        place_sums(page, part, [each._replace(label=facts.say(each.label)) for each in sums])


def _utility_bill(page: Page, frame: PageFrame, facts: Facts) -> None:
    rng, most, number = page.rng, _most_details(page, frame), facts.digits.number
    before, units = rng.randint(100, 90_000), rng.randint(40, 950)
    account, due_date, charges = facts.account(), facts.date(21), draw_charges(facts, units)
    customer = some_details(facts, 2, most, account_holder=facts.person(), address=facts.address(), phone=facts.phone())
    bill = some_details(facts, 2, most, account=account, period=_period(facts), number=facts.code(), date=facts.date())
    place_details(page, frame, facts, customer, bill)
    readings = {"previous_reading": before, "current_reading": before + units, "consumption": units}
    place_strip(
        page,
        frame,
        facts,
        details(facts, meter=facts.serial(7), **{key: number(each) for key, each in readings.items()}),
    )
    charted = frame.width > 38 * page.em and rng.random() < 0.6
    frame.skip(0.4 * page.em)
    with page.across(frame, *[1] * (1 + charted), gutter=1.5) as parts:
        rows = _charge_rows(facts, "البيان", "total", _signed_money(page, facts), items=charges)
        place_whole(page, parts[0], table_of(rows))
        if charted:
            used = (*(rng.uniform(0.1, 0.95) for _ in range(5)), units / 1000)
            months = tuple(facts.digits((facts.today.month - back) % 12 + 1) for back in range(6, 0, -1))
            chart = Chart("columns", months, used, tuple(number(250 * step) for step in range(5)))
            place(page, Figure(shows=chart, size=(24, 11)), parts[1])
    total = facts.price(sum(each.amount for each in charges))
    _place_total(page, frame, facts, details(facts, amount_due=total))
    if frame.room > 15 * page.em:  # a stub to tear off and pay with
        frame.skip(rng.uniform(0.1, 0.8) * (frame.room - 14 * page.em))
        place(page, Divider("dashed"), frame)
        place_strip(page, frame, facts, details(facts, iban=facts.iban(), due_date=due_date, amount_due=total))
        place(page, Figure(named(facts.serial(14), FieldName("barcode")), "barcode", (16, 2.6)), frame)
