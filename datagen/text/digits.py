"""Writes numbers in Western, Arabic-Indic or Persian digits, with their separators."""

import re
from dataclasses import dataclass
from random import Random

_WESTERN = str.maketrans("٠١٢٣٤٥٦٧٨٩٫٬٪", "0123456789.,%")
_ARABIC = str.maketrans("0123456789%", "٠١٢٣٤٥٦٧٨٩٪")
_PERSIAN = str.maketrans("0123456789٠١٢٣٤٥٦٧٨٩%", "۰۱۲۳۴۵۶۷۸۹" * 2 + "٪")
_LATIN = re.compile(r"((?<!\S)\S*[A-Za-z]\S*(?: [0-9]\S*)*)")  # with the numbers that follow it, as in ISO 9001
_SEPARATOR = re.compile("(?<=[٠-٩۰-۹])[.,](?=[٠-٩۰-۹])")
_EASTERN_CHANCE = {"en": 0, "fa": 0.9, "ur": 0.45}
DIGIT_CHARACTERS = "0123456789٠١٢٣٤٥٦٧٨٩%٪٫٬"


@dataclass(frozen=True)
class Digits:
    """The digits and signs in which one page or line writes its numbers."""

    arabic: bool  # or else Western
    point: str = "."
    thousands: str = ","
    minus: str = "-"
    persian: bool = False  # the forms of Arabic digits that Persian and Urdu use

    def __call__(self, text: object) -> str:
        """Put a text's numbers in these digits. A Latin code keeps its own."""
        table = (_PERSIAN if self.persian else _ARABIC) if self.arabic else _WESTERN
        pieces = _LATIN.split(str(text))
        pieces[::2] = (piece.translate(table) for piece in pieces[::2])
        return "".join(pieces)

    def in_prose(self, text: str) -> str:
        """Put a sentence's numbers in these digits, with this decimal point and thousands sign."""
        return _SEPARATOR.sub(lambda sign: self.point if sign[0] == "." else self.thousands, self(text))

    def number(self, units: int, places: int = 0) -> str:
        """Write a count of tenths, hundredths and so on. Whole numbers add up without rounding."""
        whole, fraction = divmod(abs(units), 10**places)
        decimals = self.point + self(f"{fraction:0{places}}") if places else ""
        return self.minus * (units < 0) + self(f"{whole:,}").replace(",", self.thousands) + decimals


def draw_digits(rng: Random, language: str, arabic_chance: float = 0.55) -> Digits:
    """Return digits and signs that suit a language. `arabic_chance` is that of Arabic-Indic digits in Arabic."""
    arabic = rng.random() < _EASTERN_CHANCE.get(language, arabic_chance)
    point, thousands = ("٫", "٬") if arabic and rng.random() < 0.5 else (".", ",")
    return Digits(arabic, point, thousands * (rng.random() < 0.7), rng.choice("--−"), language in ("fa", "ur"))
