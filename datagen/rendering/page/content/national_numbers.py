"""Makes up the number on a person's identity card, in the form that their country uses."""

from datetime import date
from random import Random

from datagen.rendering.page.content.facts import fill_in, with_luhn_digit

# Of the countries whose numbers have no check digit, or none that is public. The signs are those of `fill_in`.
_FORMS = {"OM": "!#######", "MA": "?!#####", "TN": "0#######", "LB": "0000!#######", "GB": "AB ## ## ## C"}
_EGYPTS_GOVERNORATES = (1, 2, 3, 4, *range(11, 20), *range(21, 30), *range(31, 36))
_EGYPTS_WEIGHTS = (2, 7, 6, 5, 4, 3, 2, 7, 6, 5, 4, 3, 2)
_KUWAITS_WEIGHTS = (2, 1, 6, 3, 7, 9, 10, 5, 8, 4, 2)
_IRELANDS_LETTERS = "WABCDEFGHIJKLMNOPQRSTUV"


def national_number(country: str, born: date, is_woman: bool, rng: Random) -> str:
    """Return a number that agrees with the holder's birth and sex, and has a right check digit if any."""
    birth, sex = f"{born.year // 100 - 17}{born:%y%m%d}", str(rng.randrange(not is_woman, 10, 2))
    match country:
        case "SA":
            return with_luhn_digit(fill_in("1########", rng))
        case "AE":
            number = with_luhn_digit(fill_in(f"784{born.year}#######", rng))
            return f"{number[:3]}-{number[3:7]}-{number[7:14]}-{number[14]}"
        case "EG":
            return _modulo_11(f"{birth}{rng.choice(_EGYPTS_GOVERNORATES):02}###{sex}", _EGYPTS_WEIGHTS, rng)
        case "KW":
            return _modulo_11(f"{birth}####", _KUWAITS_WEIGHTS, rng)
        case "IR":
            return _modulo_11("#########", tuple(range(10, 1, -1)), rng)
        case "IE":
            number = fill_in("#######", rng)
            return number + _IRELANDS_LETTERS[_weighted_sum(number, tuple(range(8, 1, -1))) % 23]
        case "JO":
            return fill_in(f"{born.year % 1000}{1 + is_woman}######" if born.year < 2000 else "2000######", rng)
        case "IQ":
            return fill_in(f"{born.year}########", rng)
        case "PK":
            return fill_in(f"{rng.randint(1, 6)}####-#######-{sex}", rng)
    return fill_in(_FORMS[country], rng)


def _modulo_11(form: str, weights: tuple[int, ...], rng: Random) -> str:
    """Fill in a form and add its check digit. Countries differ on one of 10 or 11, so such a number is drawn again."""
    while (remainder := _weighted_sum(number := fill_in(form, rng), weights) % 11) < 2:
        pass
    return f"{number}{11 - remainder}"


def _weighted_sum(number: str, weights: tuple[int, ...]) -> int:
    return sum(int(digit) * weight for digit, weight in zip(number, weights, strict=True))
