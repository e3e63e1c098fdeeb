"""Makes up what one applicant enters on a form."""

from datagen.rendering.page.content.facts import Facts


class Entries:
    """One applicant's entries. Each method makes one kind of value, and forms.toml names them."""

    def __init__(self, facts: Facts, share_filled: float) -> None:
        self._facts, self._rng, self._share = facts, facts.rng, share_filled
        self.any_filled = share_filled > 0
        self._woman = self._rng.random() < 0.45
        self._name = facts.person("women" if self._woman else "men", full=True)

    def fill(self, field: str) -> tuple[str, str]:
        """Return the key of a field of forms.toml, and its value, which may be left blank."""
        key, _, kind = field.partition(":")
        value = self._rng.choice(kind.split("/")) if "/" in kind else getattr(self, kind)()
        return key, value * (self._rng.random() < self._share)

    def name(self) -> str:
        return self._name

    def other(self) -> str:
        return self._facts.person()

    def sex(self) -> str:
        return "أنثى" if self._woman else "ذكر"

    def marital(self) -> str:
        return self._rng.choice(("عزباء", "متزوجة") if self._woman else ("أعزب", "متزوج"))

    def job(self) -> str:
        first, *rest = self._facts.pick("jobs").split()
        return " ".join([first + "ة" * self._woman, *rest])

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
        return str(self._rng.choice(self._facts.country["cities"]))

    def address(self) -> str:
        return self._facts.address()

    def phone(self) -> str:
        return self._facts.phone()

    def email(self) -> str:
        return self._facts.email()

    def firm(self) -> str:
        return self._facts.firm()

    def department(self) -> str:
        return self._facts.pick("departments")

    def book(self) -> str:
        return self._facts.pick("books")

    def code(self) -> str:
        return self._facts.code()

    def serial(self) -> str:
        return self._facts.serial(5)

    def few(self) -> str:
        return self._facts.number(1, 12)

    def amount(self) -> str:
        country = self._facts.country
        whole = round(self._rng.randint(30, 600) * country["prices"]) * 10
        return f"{self._facts.digits.number(whole)} {country['currency'][3]}"
