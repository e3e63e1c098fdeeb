"""Makes up account numbers, card numbers and codes, with right check digits."""

from random import Random
from string import ascii_uppercase, digits

_CHOICES = {"#": digits, "!": digits[1:], "?": ascii_uppercase, "*": "ابجدرسصطعقكلمنهوي"}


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
