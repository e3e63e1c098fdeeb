"""Makes up a page's names, dates, codes and amounts."""

from datetime import date, timedelta
from random import Random
from string import ascii_uppercase
from typing import Any

from datagen.rendering.page.content.numbers import Digits
from datagen.rendering.page.content.prose import TextSource
from datagen.rendering.page.content.vocabulary import glossary, vocabulary

_HIJRA = date(622, 7, 19).toordinal()
_DAYS_IN_30_YEARS = 10_631


def hijri(day: date) -> tuple[int, int, int]:
    """Return the year, month and day in the arithmetical calendar, which is within two days of the observed one."""
    days = day.toordinal() - _HIJRA
    year = (30 * days + 10_646) // _DAYS_IN_30_YEARS
    days -= (year - 1) * 354 + (3 + 11 * year) // 30
    month = min((2 * days) // 59 + 1, 12)
    return year, month, days - (59 * (month - 1) + 1) // 2 + 1


class Facts:
    """Names, dates, codes and amounts of one country, in one set of digits. An `old` page has Arabic-Indic ones."""

    def __init__(
        self, rng: Random, years: tuple[int, int] = (1995, 2026), *, old: bool = False, source: TextSource | None = None
    ) -> None:
        self.language = source.language if source else "ar"
        self.rng, self._words = rng, vocabulary("names")
        self.country: dict[str, Any] = rng.choice(self._words["countries"][: 3 if old else None])
        arabic = old or rng.random() < self.country["arabic_digits"]
        point, thousands = ("٫", "٬") if arabic and rng.random() < 0.5 else (".", ",")
        self.digits = Digits(arabic, point, thousands * (rng.random() < 0.6))
        self.today = date(rng.randint(*years), 1, 1) + timedelta(rng.randrange(365))
        self.city: str = rng.choice(self.country["cities"])
        self._in_hijri, self._spelt = rng.random() < self.country["hijri"], rng.random() < 0.35
        self._year_first = arabic or rng.random() < 0.5

    def say(self, label: str, *values: object, both: bool = True) -> str:
        """Return an Arabic label in the page's language, with the values in place of each `{}`.

        A bilingual page gets the English after the Arabic, unless `both` is false. A last colon is kept.
        """
        bare = label.removesuffix(":")
        known = glossary().get(bare, {}) if self.language != "ar" else {}
        text = known.get(self.language, bare)
        if self.language == "ar+en" and both and known and not values:
            text = f"{bare} {known['en']}"
        return (text.format(*values) if values else text) + label[len(bare) :]

    def words(self, name: str) -> dict[str, Any]:
        """Return the word lists of this name, in the page's language."""
        return vocabulary(name)

    def pick(self, name: str) -> str:
        """Return a random word from a list of names.toml."""
        return str(self.rng.choice(self._words[name]))

    def number(self, least: int, most: int) -> str:
        return self.digits(self.rng.randint(least, most))

    def serial(self, length: int) -> str:
        """Return a random number of so many digits."""
        return self.number(10 ** (length - 1), 10**length - 1)

    def person(self, sex: str | None = None, *, full: bool = False) -> str:
        first = self.pick(sex or self.rng.choice(("men", "men", "women")))
        father = [name for name in [self.pick("men")] if name != first and (full or self.rng.random() < 0.3)]
        return " ".join([first, *father, self.pick("families")])

    def firm(self, trade: str | None = None) -> str:
        return (trade or self.pick("trades")).format(self.pick("brands"))

    def address(self) -> str:
        street = f"{self.number(2, 180)} شارع {self.pick('streets')}"
        district = f"حي {self.pick('districts')}"
        return "، ".join(self.rng.choice(((street, self.city), (self.city, district), (street, district, self.city))))

    def phone(self) -> str:
        return self.digits("0") + self.serial(9)

    def code(self, prefix: str | None = None) -> str:
        """Return a reference in Latin letters and digits, such as INV-2024-117."""
        rng = self.rng
        prefix = prefix or "".join(rng.choices(ascii_uppercase, k=rng.randint(2, 3)))
        return prefix + rng.choice(("-{1}", "{1}", "-{0}-{1}", "/{1}")).format(self.today.year, rng.randint(100, 9999))

    def email(self) -> str:
        return f"{self.pick('mailboxes')}{self.rng.randint(1, 99)}@example.{self.rng.choice(('com', 'org', 'net'))}"

    def date(self, days: int = 0, *, in_hijri: bool | None = None, spelt: bool | None = None) -> str:
        """Return the date so many days from the page's own."""
        day = self.today + timedelta(days)
        in_hijri = self._in_hijri if in_hijri is None else in_hijri
        year, month, number = hijri(day) if in_hijri else (day.year, day.month, day.day)
        era = " هـ" if in_hijri else " م" * self._in_hijri
        if self._spelt if spelt is None else spelt:
            return self.digits(f"{number} {self.months(in_hijri)[month - 1]} {year}{era}")
        return self.digits(
            (f"{year}/{month:02}/{number:02}" if self._year_first else f"{number:02}/{month:02}/{year}") + era
        )

    def both_dates(self) -> str:
        """Return the weekday, with the date in both calendars."""
        weekday = self._words["weekdays"][self.today.weekday()]
        first, second = (self.date(in_hijri=each, spelt=True) for each in (self._in_hijri, not self._in_hijri))
        return f"{weekday} {first} {self.rng.choice(('-', 'الموافق'))} {second}"

    def months(self, in_hijri: bool = False) -> list[str]:
        return list(self._words["hijri_months"] if in_hijri else self._words["months"][self.country["months"]])

    def time(self) -> str:
        hour, minute = self.rng.randint(8, 22), self.rng.randrange(60)
        twelve = f"{(hour - 1) % 12 + 1}:{minute:02} {'ص' if hour < 12 else 'م'}"
        return self.digits(self.rng.choice((twelve, f"{hour:02}:{minute:02}")))

    def money(self, units: int) -> str:
        """Return an amount as it is printed. `units` are of the smallest coin."""
        return self.digits.number(units, self.country["places"])
