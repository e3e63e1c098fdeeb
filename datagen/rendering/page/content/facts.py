"""Makes up a page's names, dates, codes and amounts, in its language."""

from collections.abc import Callable
from datetime import date, timedelta
from random import Random
from string import ascii_uppercase, digits
from typing import Any

from datagen.arabic.controls import without_controls
from datagen.rendering.page.content.calendars import hijri, solar_hijri
from datagen.rendering.page.content.names import names
from datagen.rendering.page.content.prose import TextSource
from datagen.rendering.page.content.vocabulary import glossary, vocabulary
from datagen.text.digits import draw_digits
from datagen.text.grammar import grammar
from datagen.text.languages import BILINGUAL

_USERS_SHARE = 0.6  # of the names, firms, places and goods, where the user's text can give them
_MOST_WORDS_OF_A_NAME = 5
_FOREIGN_SIGNS = "$$€€£¥"
_WITH_ACCOUNT_KEYS = ("MA", "TN")  # their account numbers end in two check digits of their own
_CHOICES = {"#": digits, "!": digits[1:], "?": ascii_uppercase, "*": "ابجدرسصطعقكلمنهوي"}


class Facts:
    """Names, dates, codes and amounts of one country, in one language and one set of digits.

    `source` gives the language and the user's own words. An `old` Arabic page has Arabic-Indic digits. `country` is
    a code such as `SA`; without it, any country of the language is taken.
    """

    def __init__(
        self,
        rng: Random,
        years: tuple[int, int] = (1995, 2026),
        *,
        old: bool = False,
        source: TextSource | None = None,
        country: str | None = None,
    ) -> None:
        self.rng, self.language, self._old = rng, source.language if source else "ar", old
        self._main_language, self._entries = self.language[:2], source.entries if source else iter(())
        self._words = vocabulary("names", self._main_language)
        countries = [each for each in self._words["countries"] if each.get("language", "ar") == self._main_language]
        countries = [each for each in countries if country in (None, each["code"])]
        self.country: dict[str, Any] = rng.choice(countries[: 3 if old else None])
        self.digits = draw_digits(rng, self.language, 1 if old else self.country.get("arabic_digits", 0))
        self.today = date(rng.randint(*years), 1, 1) + timedelta(rng.randrange(365))
        self.city: str = rng.choice(self.country["cities"])
        self.comma = ", " if self.language == "en" else "، "
        self._in_hijri, self._spelt = rng.random() < self.country.get("hijri", 0), rng.random() < 0.35
        self._year_first = self.digits.arabic or self.language == "fa" or rng.random() < 0.5
        self._date_sign = rng.choice("////--." if not self.digits.arabic else "/////-")
        own_signs = [self.country["currency"][3], self.country.get("sign", self.country["currency"][0])]
        self._currency: str = rng.choice([*own_signs * 3, self.country["iso"], rng.choice(_FOREIGN_SIGNS)])
        self._price_form = rng.choice(("{1}{0}", "{1}{0}", "{0} {1}") if len(self._currency) == 1 else ("{0} {1}",))

    def say(self, label: str, *values: object, both: bool = True) -> str:
        """Return an Arabic label in the page's language, with the values in place of each `{}`.

        A bilingual page gets the English after the Arabic, unless `both` is false. A last colon is kept.
        """
        bare = label.removesuffix(":")
        known = glossary().get(bare, {}) if self.language != "ar" else {}
        text = known.get(self.language, bare)
        if self.language == BILINGUAL and both and known and not values:
            text = f"{bare} {known['en']}"
        return (text.format(*values) if values else text) + label[len(bare) :]

    def words(self, name: str) -> dict[str, Any]:
        """Return the word lists of this name, in the page's language."""
        return vocabulary(name, self._main_language)

    def pick(self, name: str) -> str:
        """Return a random word from a list of names.toml, or from Faker's of that kind."""
        is_plain = self._old and self._main_language == "ar" and name in ("men", "women", "families")
        return str(self.rng.choice(self._words[name] if is_plain else names(name, self._main_language)))

    def users_words(self, *, whole: bool = True) -> str | None:
        """Return, by chance, a line of the user's that is as short as a name or, if not `whole`, any line's start."""
        entry = next(self._entries, None)
        if entry is None or self.rng.random() >= _USERS_SHARE:
            return None
        words = without_controls(entry).split(" ")
        if len(words) <= _MOST_WORDS_OF_A_NAME and entry[-1] not in ".!?؟۔":
            return entry
        return None if whole else " ".join(words[: self.rng.randint(2, _MOST_WORDS_OF_A_NAME)]).rstrip(".،؛:,;۔")

    def number(self, least: int, most: int) -> str:
        return self.digits(self.rng.randint(least, most))

    def serial(self, length: int) -> str:
        """Return a random number of so many digits."""
        return self.number(10 ** (length - 1), 10**length - 1)

    def person(self, sex: str | None = None, *, full: bool = False) -> str:
        first = self.pick(sex or self.rng.choice(("men", "men", "women")))
        has_father = self._main_language == "ar" and (full or self.rng.random() < 0.6)
        father = [name for name in [self.pick("men")] if name != first and has_father]
        return self.users_words() or " ".join([first, *father, self.pick("families")])

    def firm(self, trade: str | None = None) -> str:
        """Return a firm's name. `trade` has `{}` for its brand, as in "مطعم {}"."""
        brand = self.pick("brands") if self.language == BILINGUAL else self.brand()  # these have English names
        return self.say(trade or self.pick("trades"), self.users_words() or brand)

    def firm_in_english(self, firm: str) -> str:
        """Return the English name of a bilingual page's firm."""
        brands = vocabulary("names")["brands"]
        brand = next((each for each in brands if each in firm), self.rng.choice(brands))
        return self.rng.choice(names("trades", "en")).format(glossary()[brand]["en"])

    def brand(self) -> str:
        kinds = ("emblems", "towns", *["families"] * 4) if self._main_language == "ar" else ("families",)
        return self.pick(self.rng.choice(("brands", *kinds)))

    def bank(self) -> str:
        return self.pick("banks").format(self.brand())

    def job(self) -> str:
        return self.pick("jobs")

    def place(self) -> str:
        """Return a town or a country."""
        kind = self.rng.choice(("cities", "nations", *["towns" if self._main_language == "ar" else "cities"] * 3))
        return self.users_words() or (self.rng.choice(self.country["cities"]) if kind == "cities" else self.pick(kind))

    def address(self) -> str:
        """Return a postal address in the page's city."""
        rng = self.rng
        street = rng.choice((self.pick("streets"), self.pick("men"), self.place()))
        parts = {"street": street, "district": self.pick("districts"), "city": self.city}
        return self.digits(fill_in(self.pick("addresses"), rng).format(**parts))

    def phone(self) -> str:
        """Return a phone number, as it is dialled at home or from abroad."""
        rng, country = self.rng, self.country
        spaced = rng.choice(country["networks"]) + fill_in(country["phone"], rng)
        number = spaced.replace(" ", rng.choice(("", "", " ", " ", "-")))
        if rng.random() < 0.35:
            return self.digits(f"{rng.choice(('+', '+', '00'))}{country['dial']}{' ' * (not number.isdigit())}{number}")
        # Without a 0, two groups are taken for two numbers, which Arabic text would put in the other order.
        return self.digits(trunk + number if (trunk := country.get("trunk", "0")) else spaced.replace(" ", ""))

    def iban(self) -> str:
        code, account = self.country["code"], fill_in(self.country["account"], self.rng)
        if code in _WITH_ACCOUNT_KEYS:
            account = f"{account[:-2]}{97 - int(account[:-2]) * 100 % 97:02}"
        number = iban(code, account)
        return in_fours(number) if self.rng.random() < 0.6 else number

    def account(self) -> str:
        forms = ("!#########", "###-######-###", "!###########", "####/######", "!## ###### ##")
        return self.digits(fill_in(self.rng.choice(forms), self.rng))

    def card(self) -> str:
        """Return a payment card's number, mostly hidden as receipts print it. No card network issues numbers in 0."""
        number = with_luhn_digit(fill_in("0" + "#" * 14, self.rng))
        hidden = self.rng.choice("**X") * 12 + number[-4:]
        return self.rng.choice((in_fours(number), in_fours(hidden), hidden, hidden[-8:]))

    def plate(self) -> str:
        """Return the text of a vehicle's number plate."""
        return self.digits(fill_in(self.pick("plates"), self.rng).format(city=self.city))

    def code(self, prefix: str | None = None) -> str:
        """Return a reference in Latin letters and digits, such as INV-2024-117."""
        rng = self.rng
        prefix = prefix or fill_in("?" * rng.randint(2, 3), rng)
        forms = ("-{1}", "{1}", "-{0}-{1}", "/{1}", "#{1}", "_{1}")
        return prefix + rng.choice(forms).format(self.today.year, rng.randint(100, 9999))

    def email(self) -> str:
        return grammar("en").compose("email", "business", self.rng)

    def website(self) -> str:
        return grammar("en").compose("site", "business", self.rng)

    def date(self, days: int = 0, *, in_hijri: bool | None = None, spelt: bool | None = None) -> str:
        """Return the date so many days from the page's own."""
        day = self.today + timedelta(days)
        in_hijri = self._in_hijri if in_hijri is None else in_hijri
        civil = solar_hijri(day) if self.language == "fa" else (day.year, day.month, day.day)
        year, month, number = hijri(day) if in_hijri else civil
        era = f" {self.say('هـ', both=False)}" if in_hijri else " م" * self._in_hijri
        if self._spelt if spelt is None else spelt:
            return f"{self.digits(number)} {self.months(in_hijri)[month - 1]} {self.digits(year)}{era}"
        parts = [str(year), f"{month:02}", f"{number:02}"]
        return self.digits(self._date_sign.join(parts if self._year_first else parts[::-1])) + era

    def both_dates(self) -> str:
        """Return the weekday, with the date in both calendars."""
        weekday = self._words["weekdays"][self.today.weekday()]
        first, second = (self.date(in_hijri=each, spelt=True) for each in (self._in_hijri, not self._in_hijri))
        return f"{weekday} {first} {self.rng.choice(('-', self.say('الموافق', both=False)))} {second}"

    def months(self, in_hijri: bool = False) -> list[str]:
        return list(self._words["hijri_months"] if in_hijri else self._words["months"][self.country["months"]])

    def time(self) -> str:
        hour, minute = self.rng.randint(8, 22), self.rng.randrange(60)
        twelve = self.say("{} ص" if hour < 12 else "{} م", f"{(hour - 1) % 12 + 1}:{minute:02}")
        return self.digits(self.rng.choice((twelve, f"{hour:02}:{minute:02}")))

    def money(self, units: int) -> str:
        """Return an amount as it is printed. `units` are of the smallest coin, and may be negative."""
        return self.digits.number(units, self.country["places"])

    def currency(self) -> str:
        """Return the page's currency, as a sign, a code or a word."""
        return self._currency

    def price(self, units: int) -> str:
        """Return an amount with its currency."""
        return self.digits.minus * (units < 0) + self._price_form.format(self.money(abs(units)), self._currency)

    def percent(self) -> str:
        places = self.rng.choice((0, 0, 1, 2))
        return self.digits.number(self.rng.randrange(100 * 10**places), places) + self.digits("%")

    def measure(self) -> str:
        """Return a size, a weight or a temperature."""
        return self.digits.in_prose(fill_in(self.pick("measures"), self.rng))

    def cell(self) -> str:
        """Return a short value, such as a lone digit, a dash or a signed number."""
        rng, number = self.rng, self.digits.number
        makers: list[Callable[[], str]] = [lambda: self.number(0, 9)] * 4 + [
            lambda: self.number(10, 999),
            lambda: self.digits(rng.choice(("0", "0", "-", "–", "—", "×", "+", "/", "*", "0.0", "0%", "--"))),
            lambda: number(rng.randint(-999, 999), rng.randint(0, 3)),
            lambda: "+" + number(rng.randint(1, 999), rng.randint(0, 2)),
            lambda: self.digits(fill_in(rng.choice(("(!)", "!.", "!-", "!/!", "#:##", "[!#]", "*", "?", "?!")), rng)),
            lambda: self.price(rng.randint(-200, 2_000) * 5),
            self.percent,
            self.measure,
        ]
        return rng.choice(makers)()


def fill_in(pattern: str, rng: Random) -> str:
    """Put a digit for each `#`, one above 0 for `!`, a Latin capital for `?`, and an Arabic letter for `*`."""
    return "".join(rng.choice(_CHOICES[char]) if char in _CHOICES else char for char in pattern)


def iban(country: str, account: str) -> str:
    """Return the IBAN of an account, with the check digits of ISO 13616."""
    remainder = int("".join(str(int(char, 36)) for char in f"{account}{country}00")) % 97
    return f"{country}{98 - remainder:02}{account}"


def with_luhn_digit(number: str) -> str:
    """Return the number with the check digit that payment cards end in."""
    total = sum(sum(divmod(int(digit) * (2 - at % 2), 10)) for at, digit in enumerate(reversed(number)))
    return f"{number}{-total % 10}"


def in_fours(number: str) -> str:
    """Return the number with a space after every four characters."""
    return " ".join(number[at : at + 4] for at in range(0, len(number), 4))
