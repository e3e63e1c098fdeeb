"""Makes up the values that a template asks for by name, such as `iban`. Those of one document agree with each other."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta
from functools import cached_property
from random import Random

from datagen.rendering.page.content.bills import Purchase, draw_bill, draw_product
from datagen.rendering.page.content.calendars import hijri, solar_hijri
from datagen.rendering.page.content.facts import Facts
from datagen.rendering.page.content.forms import Entries
from datagen.rendering.page.content.national_numbers import national_number
from datagen.rendering.page.content.prose import TextSource
from datagen.rendering.page.content.vocabulary import vocabulary

_YEARS = (2010, 2026)
_DAYS = ("date", "birth_date", "expiry_date")
DATES = (*_DAYS, *(f"hijri_{name}" for name in _DAYS))
DATE_PARTS = re.compile("YYYY|YY|MM|DD")
_OF_A_PURCHASE = ("product", "quantity", "price", "amount")
_SUMS = ("subtotal", "tax", "total")
_MOST_WORDS = 8

_MAKERS: dict[str, Callable[["Fakes"], str]] = {
    "name": lambda fakes: " ".join(fakes.names),
    "first_name": lambda fakes: fakes.names[0],
    "family_name": lambda fakes: fakes.names[-1],
    "other_name": lambda fakes: fakes.facts.person(),
    "mother_name": lambda fakes: fakes.entries.mother(),
    "sex": lambda fakes: fakes.facts.say(fakes.entries.sex(), both=False),
    "marital_status": lambda fakes: fakes.facts.say(fakes.entries.marital(), both=False),
    "job": lambda fakes: fakes.entries.job(),
    "national_id": lambda fakes: fakes.national_id(),
    "address": lambda fakes: fakes.facts.address(),
    "city": lambda fakes: fakes.facts.city,
    "country": lambda fakes: fakes.entries.nation(),
    "phone": lambda fakes: fakes.facts.phone(),
    "email": lambda fakes: fakes.facts.email(),
    "company": lambda fakes: fakes.facts.firm(),
    "bank": lambda fakes: fakes.facts.bank(),
    "iban": lambda fakes: fakes.facts.iban(),
    "account": lambda fakes: fakes.facts.account(),
    "card": lambda fakes: fakes.facts.card(),
    "code": lambda fakes: fakes.facts.code(),
    "number": lambda fakes: fakes.entries.serial(),
    "plate": lambda fakes: fakes.facts.plate(),
    "time": lambda fakes: fakes.facts.time(),
    "currency": lambda fakes: fakes.facts.currency(),
    "product": lambda fakes: draw_product(fakes.facts),
    "quantity": lambda fakes: fakes.entries.few(),
    "price": lambda fakes: fakes.facts.money(fakes.some_money()),
    "amount": lambda fakes: fakes.facts.money(fakes.some_money()),
    "words": lambda fakes: " ".join(fakes.entries.purpose().split()[: fakes.facts.rng.randint(1, _MOST_WORDS)]),
}
FAKES = (*_MAKERS, *DATES, *_SUMS)


def languages_by_country() -> dict[str, list[str]]:
    """Return each country's code, with the languages that its facts can be in, the usual one first."""
    found: dict[str, list[str]] = {}
    for country in vocabulary("names")["countries"]:
        found.setdefault(country["code"], []).append(country.get("language", "ar"))
    return found


class Fakes:
    """One person's details and purchases. `digits` is `arabic` or `western`, or None for the country's habit."""

    facts: Facts
    entries: Entries
    names: list[str]

    def __init__(
        self, seed: str, country: str | None, language: str, digits: str | None, purchases: int, *, taxed: bool
    ) -> None:
        self._seed, self._count, self._taxed, rng = seed, purchases, taxed, Random(seed)
        source = TextSource(iter(()), None, lambda _: True, language)
        self.facts = facts = Facts(rng, _YEARS, source=source, country=country)
        if digits == "western":
            facts.digits = replace(facts.digits, arabic=False, point=".", thousands="," * bool(facts.digits.thousands))
        elif digits:
            facts.digits = replace(facts.digits, arabic=True)
        self.entries = Entries(facts, 1)
        self._is_woman = self.entries.sex() == "أنثى"
        fathers = [facts.pick("men")] if language.startswith("ar") else []
        self.names = [facts.pick("women" if self._is_woman else "men"), *fathers, facts.pick("families")]
        self._days = dict(zip(_DAYS, (0, -rng.randint(18 * 366, 65 * 365), rng.randint(90, 10 * 365)), strict=True))

    def draw(self, fake: str, key: str, *, item: int | None = None, attempt: int = 0, form: str | None = None) -> str:
        """Return a value. The same `key` gives the same one, and a later `attempt` another if there can be another.

        `item` is its place in a list. `form` is that of a date, as in DD/MM/YYYY.
        """
        facts = self.facts
        if fake in _SUMS:
            subtotal = sum(purchase.amount for purchase in self.purchases)
            tax = (subtotal * facts.country["tax"] + 50) // 100 * self._taxed
            return facts.money({"subtotal": subtotal, "tax": tax, "total": subtotal + tax}[fake])
        if fake in _OF_A_PURCHASE and item is not None and not (attempt and fake == "product"):
            name, _, _, quantity, price = self.purchases[item]
            printed = name, facts.digits(quantity), facts.money(price), facts.money(quantity * price)
            return printed[_OF_A_PURCHASE.index(fake)]
        facts.rng.seed(f"{self._seed} {key} {item} {attempt}")
        if fake in DATES:
            days = self._days[fake.removeprefix("hijri_")] if item is None else -facts.rng.randrange(365)
            return self._date(days, fake.startswith("hijri_"), form, may_spell=not attempt)
        if fake == "name" and (item is not None or attempt):
            return f"{self.names[0]} {self.names[-1]}" if item is None else facts.person()
        return _MAKERS[fake](self)

    @cached_property
    def purchases(self) -> list[Purchase]:
        """The rows of the document's bill."""
        self.facts.rng.seed(f"{self._seed} purchases")
        purchases: list[Purchase] = []
        while len(purchases) < self._count:  # a shop may have too few goods
            purchases += draw_bill(self.facts, "invoice", self._count - len(purchases)).purchases
        return purchases

    def national_id(self) -> str:
        """Return the person's national number."""
        facts = self.facts
        born = facts.today + timedelta(self._days["birth_date"])
        return facts.digits(national_number(facts.country["code"], born, self._is_woman, facts.rng))

    def some_money(self) -> int:
        """Return an everyday amount, in the country's smallest coin."""
        country = self.facts.country
        return int(round(10 ** self.facts.rng.uniform(1, 4) * country["prices"] * 10 ** country["places"] / 5) * 5)

    def _date(self, days: int, in_hijri: bool, form: str | None, may_spell: bool) -> str:
        if not form:
            return self.facts.date(days, in_hijri=in_hijri, spelt=None if may_spell else False)
        day = self.facts.today + timedelta(days)
        civil = solar_hijri(day) if self.facts.language == "fa" else (day.year, day.month, day.day)
        year, month, number = hijri(day) if in_hijri else civil
        parts = {"YYYY": str(year), "YY": f"{year % 100:02}", "MM": f"{month:02}", "DD": f"{number:02}"}
        return self.facts.digits(DATE_PARTS.sub(lambda part: parts[part[0]], form))
