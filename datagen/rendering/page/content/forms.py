"""Makes up what one applicant enters on a form."""

from datagen.core.fields import FieldName
from datagen.rendering.page.content.bills import draw_product
from datagen.rendering.page.content.details import LabelledValue
from datagen.rendering.page.content.facts import Facts
from datagen.text.grammar import grammar


class Entries:
    """One applicant's entries. Each method makes one kind of value, and forms.toml names them."""

    def __init__(self, facts: Facts, share_filled: float) -> None:
        self._facts, self._rng, self._share = facts, facts.rng, share_filled
        self.any_filled = share_filled > 0
        self._woman = self._rng.random() < 0.45
        self._name = facts.person("women" if self._woman else "men", full=True)
        self._given: dict[FieldName, str] = {}  # a form may ask for a thing twice

    def fill(self, field: str, parent: str = "", item: int = 0) -> LabelledValue:
        """Return a field of forms.toml, alone or in a row of a list, with its value, which may be left blank."""
        own, key, kind = field.split(":")
        name, say = FieldName(own, parent, item), self._facts.say
        value = self._given.setdefault(
            name, self._rng.choice(kind.split("/")) if "/" in kind else getattr(self, kind)()
        )
        return LabelledValue(name, say(key), say(value, both=False) * (self._rng.random() < self._share))

    def name(self) -> str:
        return self._name

    def other(self) -> str:
        return self._facts.person()

    def mother(self) -> str:
        return self._facts.person("women")

    def sex(self) -> str:
        return "أنثى" if self._woman else "ذكر"

    def marital(self) -> str:
        return self._rng.choice(("عزباء", "متزوجة") if self._woman else ("أعزب", "متزوج"))

    def job(self) -> str:
        if not (self._woman and self._facts.language.startswith("ar")):
            return self._facts.job()
        first, *rest = self._rng.choice(self._facts.words("names")["jobs"]).split()  # these take the ending
        return " ".join([first + "ة", *rest])

    def birth(self) -> str:
        return self._facts.date(-self._rng.randint(20 * 365, 58 * 365), spelt=False)

    def past(self) -> str:
        return self._facts.date(-self._rng.randint(20, 900), spelt=False)

    def today(self) -> str:
        return self._facts.date(spelt=False)

    def soon(self) -> str:
        return self._facts.date(self._rng.randint(1, 30), spelt=False)

    def time(self) -> str:
        return self._facts.time()

    def home(self) -> str:
        return self._facts.city

    def city(self) -> str:
        return self._facts.place()

    def address(self) -> str:
        return self._facts.address()

    def phone(self) -> str:
        return self._facts.phone()

    def iban(self) -> str:
        return self._facts.iban()

    def bank(self) -> str:
        return self._facts.bank()

    def plate(self) -> str:
        return self._facts.plate()

    def colour(self) -> str:
        return self._facts.pick("colours")

    def nation(self) -> str:
        return self._facts.pick("nations")

    def purpose(self) -> str:
        return grammar(self._facts.language[:2]).compose("any_act", "business", self._rng)

    def product(self) -> str:
        return draw_product(self._facts)

    def email(self) -> str:
        return self._facts.email()

    def firm(self) -> str:
        return self._facts.firm()

    def department(self) -> str:
        return self._facts.pick("departments")

    def book(self) -> str:
        if self._rng.random() < 0.3:
            return self._facts.pick("books")
        return grammar(self._facts.language[:2]).compose("any_thing", "business", self._rng)

    def code(self) -> str:
        return self._facts.code()

    def serial(self) -> str:
        return self._facts.serial(5)

    def few(self) -> str:
        return self._facts.number(1, 12)

    def amount(self) -> str:
        country = self._facts.country
        whole = round(self._rng.randint(30, 600) * country["prices"]) * 10
        return f"{self._facts.digits.number(whole)} {self._facts.currency()}"
