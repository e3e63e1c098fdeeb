"""Makes up what statements list. Amounts are in the smallest coin, so they add up exactly."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from datagen.rendering.page.content.facts import Facts

_ALLOWANCES = ("بدل سكن", "بدل نقل", "بدل اتصال", "عمل إضافي", "مكافأة", "علاوة سنوية", "بدل طبيعة عمل", "عمولة مبيعات")
_DEDUCTIONS = ("التأمينات الاجتماعية", "ضريبة الدخل", "التأمين الصحي", "قسط سلفة", "غياب", "تأخير", "صندوق الادخار")
_CHARGES = ("رسوم الخدمة", "إيجار العداد", "رسوم النظافة", "متأخرات", "رسم الدمغة")
_REFUNDS = ("دفعة سابقة", "تسوية", "خصم السداد المبكر")


class Transaction(NamedTuple):
    """One row of an account's statement."""

    day: int  # from the page's date
    description: str
    reference: str
    amount: int  # negative if it leaves the account
    balance: int


class Charge(NamedTuple):
    """A line of a payslip or a bill."""

    description: str
    amount: int


def draw_amount(facts: Facts, least: float, most: float) -> int:
    """Return an amount between these, at the prices of the page's country. Small ones are the more common."""
    coins = least * (most / least) ** facts.rng.random() * facts.country["prices"] * 10 ** facts.country["places"]
    step: int = facts.rng.choice((1, 5, 100, 1000))
    return int(max(round(coins / step), 1) * step)


def draw_transactions(facts: Facts, count: int, *, at_bank: bool) -> tuple[int, list[Transaction]]:
    """Return an opening balance, and what then went in and out of an account at a bank or a supplier."""
    rng = facts.rng
    kinds: Sequence[tuple[str, int, Callable[[], str] | None]] = (
        ("شراء من {}", -1, facts.firm),
        ("شراء من {}", -1, facts.firm),
        ("سحب نقدي - {}", -1, facts.place),
        ("تحويل إلى {}", -1, facts.person),
        ("سداد فاتورة {}", -1, lambda: facts.serial(7)),
        ("رسوم مصرفية", -1, None),
        ("شيك رقم {}", -1, lambda: facts.serial(5)),
        ("حوالة واردة من {}", 1, facts.person),
        ("راتب من {}", 1, facts.firm),
        ("إيداع نقدي", 1, None),
    )
    if not at_bank:
        kinds = (
            *[("فاتورة رقم {}", -1, facts.code)] * 3,
            ("رسوم نقل إلى {}", -1, facts.place),
            ("سند قبض {}", 1, lambda: facts.serial(4)),
            ("شيك من {}", 1, facts.bank),
            ("مرتجع مبيعات", 1, None),
        )
    opening = balance = draw_amount(facts, 200, 40_000) * rng.choice((1, 1, 1, -1))
    transactions, coded = [], rng.random() < 0.5
    for day in sorted(-rng.randrange(30) for _ in range(count)):
        form, sign, make = rng.choice(kinds)
        amount = sign * (draw_amount(facts, 100, 9_000) if sign > 0 else draw_amount(facts, 5, 4_000))
        balance += amount
        description = facts.say(form, *[make()] if make else [], both=False)
        transactions.append(Transaction(day, description, facts.code() if coded else facts.serial(7), amount, balance))
    return opening, transactions


def draw_pay(facts: Facts) -> tuple[list[Charge], list[Charge]]:
    """Return a month's earnings, and the smaller deductions from them."""
    earnings = [Charge(facts.say("الراتب الأساسي"), draw_amount(facts, 4_000, 25_000))]
    return earnings + _charges(facts, _ALLOWANCES, 5, 2_500), _charges(facts, _DEDUCTIONS, 4, 700)


def draw_charges(facts: Facts, units: int) -> list[Charge]:
    """Return the lines of a bill for so many units. A refund is negative."""
    used = Charge(facts.say("قيمة الاستهلاك"), units * max(draw_amount(facts, 100, 900) // 1000, 1))
    refunds = [each._replace(amount=-each.amount) for each in _charges(facts, _REFUNDS, 2, 60)]
    return [used, *_charges(facts, _CHARGES, 4, 90), *refunds]


def _charges(facts: Facts, labels: Sequence[str], most: int, dearest: float) -> list[Charge]:
    chosen = facts.rng.sample(labels, facts.rng.randint(1, most))
    return [Charge(facts.say(label), draw_amount(facts, dearest / 15, dearest)) for label in chosen]
