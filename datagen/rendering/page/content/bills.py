"""Makes up what an invoice or a receipt charges for. Amounts are in the smallest coin, so they add up exactly."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from datagen.core.fields import FieldName
from datagen.rendering.page.content.details import LabelledValue
from datagen.rendering.page.content.facts import Facts
from datagen.rendering.page.content.vocabulary import vocabulary
from datagen.rendering.typeset.value_marks import named
from datagen.text.grammar import grammar
from datagen.text.languages import BILINGUAL

_SUM_LABELS = {"subtotal": "المجموع", "discount": "الخصم", "tax": "الضريبة", "total": "الإجمالي"}
_UNITS = ("", "واحد", "اثنان", "ثلاثة", "أربعة", "خمسة", "ستة", "سبعة", "ثمانية", "تسعة", "عشرة")
_TENS = ("", "", "عشرون", "ثلاثون", "أربعون", "خمسون", "ستون", "سبعون", "ثمانون", "تسعون")
_HUNDREDS = ("", "مائة", "مائتان", "ثلاثمائة", "أربعمائة", "خمسمائة", "ستمائة", "سبعمائة", "ثمانمائة", "تسعمائة")


class Purchase(NamedTuple):
    """One row of an invoice or a receipt."""

    name: str
    unit: str
    code: str
    quantity: int
    price: int

    @property
    def amount(self) -> int:
        return self.quantity * self.price


@dataclass(frozen=True)
class Bill:
    """A seller's list of purchases, with the discount and tax on them."""

    facts: Facts
    seller: str
    purchases: list[Purchase]
    discount_rate: int  # per cent
    tax_rate: int

    def sums(self) -> dict[str, int]:
        """Return the amount of each line under the purchases by its name, down to the total."""
        subtotal = sum(purchase.amount for purchase in self.purchases)
        discount = (subtotal * self.discount_rate + 50) // 100
        tax = ((subtotal - discount) * self.tax_rate + 50) // 100
        parts = {"subtotal": subtotal * bool(discount or tax), "discount": discount, "tax": tax}
        return {name: amount for name, amount in parts.items() if amount} | {"total": subtotal - discount + tax}

    def sum_line(self, name: str, amount: str) -> LabelledValue:
        """Return one of the `sums` as it is printed. Its label is in the page's language, and has any rate."""
        label = self.facts.say(_SUM_LABELS[name])
        if rate := {"discount": self.discount_rate, "tax": self.tax_rate}.get(name):
            label += " " + named(self.facts.digits(f"{rate}%"), FieldName(f"{name}_rate"))
        return LabelledValue(FieldName(name), label, amount)

    def total_in_words(self) -> str | None:
        """Return the total spelt out, as on a cheque, if it can be."""
        country = self.facts.country
        whole, coins = divmod(self.sums()["total"], 10 ** country["places"])
        words = in_words(whole, country["currency"]) if self.facts.language.startswith("ar") else None
        fraction = self.facts.digits(f" و{coins}/{10 ** country['places']}") * bool(coins)
        return words and f"فقط {words}{fraction} لا غير"


def draw_bill(facts: Facts, layout: str, count: int) -> Bill:
    """Return a random bill of up to `count` purchases, from a shop that suits the layout."""
    rng, country = facts.rng, facts.country
    shop = _shop(facts, layout)
    prefix, purchases = facts.code()[:2], []
    for goods in rng.sample(shop["goods"], min(count, len(shop["goods"]))):
        name, unit, usual = goods.split(":")
        price = float(usual) * country["prices"] * rng.uniform(0.7, 1.4) * 10 ** country["places"]
        step = rng.choice((5, 25, 50, 100))
        most = 4 if layout == "receipt" or int(usual) > 200 else 30
        quantity = min(rng.randint(1, most), rng.randint(1, most))
        code = f"{prefix}-{rng.randint(100, 999)}"
        name, unit = _described(facts, name, shop, layout), facts.say(unit, both=False)
        purchases.append(Purchase(name, unit, code, quantity, max(round(price / step), 1) * step))
    discount, tax = rng.choice((0, 0, 0, 5, 10, 15)), country["tax"] * (rng.random() < 0.8)
    return Bill(facts, facts.firm(rng.choice(shop["names"])), purchases, discount, tax)


def draw_product(facts: Facts) -> str:
    """Return the name of something that is sold."""
    shop = _shop(facts, "invoice")
    return _described(facts, facts.rng.choice(shop["goods"]).partition(":")[0], shop, "receipt")


def _shop(facts: Facts, layout: str) -> dict[str, Any]:
    shops: list[dict[str, Any]] = [shop for shop in vocabulary("goods")["shops"] if layout in shop["used_in"]]
    is_arabic = facts.language == "ar" or (facts.language == BILINGUAL and facts.rng.random() < 0.6)
    return facts.rng.choice([shop for shop in shops if shop.get("translated") or is_arabic])


def _described(facts: Facts, name: str, shop: dict[str, Any], layout: str) -> str:
    """Return the user's words, or else the name in the page's language, at times with its make, colour or origin."""
    if own := facts.users_words(whole=False):
        return own
    if name.startswith("{"):
        return grammar("ar").compose(name.strip("{}"), "business", facts.rng)
    rng, name = facts.rng, facts.digits(facts.say(name))
    kinds = shop.get("details", ["make", "make", "origin"])
    most = 0 if name.count(" ") > 2 else 1 if layout == "receipt" else min(len(kinds), 2)
    count = max(rng.randint(0, most), rng.randint(0, most))
    return " ".join([name, *(_detail(facts, kind) for kind in rng.sample(kinds, count))])


def _detail(facts: Facts, kind: str) -> str:
    match kind:
        case "colour":
            return f"- {facts.pick('colours')}"
        case "origin":
            return f"({facts.pick('nations')})"
        case "town":
            return facts.pick("towns")
        case "grade":
            return str(facts.rng.choice(vocabulary("goods")["words"]["grades"]))
        case "size":
            return facts.measure()
        case _:
            return facts.brand()


def in_words(count: int, noun: Sequence[str]) -> str | None:
    """Spell out a count of a masculine noun, given as singular, plural and accusative, as a cheque does.

    Return None where it ends in 01 or 02, which takes another construction, and from 100,000.
    """
    thousands, rest = divmod(count, 1000)
    if count % 100 in (1, 2) or not 0 < count < 100_000:
        return None
    parts = [_HUNDREDS[rest // 100], _below_hundred(rest % 100)]
    if thousands > 2:
        parts.insert(0, f"{_below_hundred(thousands)} {'آلاف' if thousands <= 10 else 'ألفا' if rest else 'ألف'}")
    elif thousands:
        parts.insert(0, ("ألف", "ألفان")[thousands - 1])
    words = " و".join(filter(None, parts))
    if words.endswith(("مائتان", "ألفان")):  # a dual loses its nun before the noun
        words = words[:-1]
    return f"{words} {noun[0 if not rest % 100 else 1 if rest % 100 <= 10 else 2]}"


def _below_hundred(count: int) -> str:
    tens, units = divmod(count, 10)
    if count <= 10:
        return _UNITS[count]
    if tens == 1:
        return f"{({1: 'أحد', 2: 'اثنا'}).get(units, _UNITS[units])} عشر"
    return " و".join(filter(None, (_UNITS[units], _TENS[tens])))
