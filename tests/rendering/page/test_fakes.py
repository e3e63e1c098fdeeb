"""A template's made-up numbers pass the checks of an independent library, and agree with each other."""

import re

import phonenumbers
import pytest
from stdnum import iban, luhn
from stdnum.ie import pps
from stdnum.pk import cnic

from datagen.rendering.page.content.fakes import FAKES, Fakes, languages_by_country


def people(country, count=25):
    language = languages_by_country()[country][0]
    return [Fakes(str(seed), country, language, "western", 2, taxed=True) for seed in range(count)]


def modulo_11(weights):
    return lambda number: sum(int(digit) * weight for digit, weight in zip(number, weights, strict=True)) % 11 == 0


@pytest.mark.parametrize("country", languages_by_country())
def test_each_country_has_every_fake_and_right_ibans(country):
    for person in people(country, 5):
        assert all(person.draw(fake, "a") for fake in FAKES)
        number = iban.compact(person.draw("iban", "a"))
        assert (number.startswith(country) and iban.is_valid(number)) or country in ("IR", "MA")
        assert int("".join(str(int(char, 36)) for char in number[4:] + number[:4])) % 97 == 1
        assert country not in ("MA", "TN") or int(number[4:]) % 97 == 0


@pytest.mark.parametrize(
    ("country", "is_valid"),
    [
        ("SA", lambda number: luhn.is_valid(number) and len(number) == 10),
        ("AE", lambda number: luhn.is_valid(number.replace("-", "")) and len(number) == 18),
        ("IE", pps.is_valid),
        ("PK", cnic.is_valid),
        ("KW", modulo_11((2, 1, 6, 3, 7, 9, 10, 5, 8, 4, 2, 1))),
        ("EG", modulo_11((2, 7, 6, 5, 4, 3, 2, 7, 6, 5, 4, 3, 2, 1))),
        ("IR", modulo_11(range(10, 0, -1))),
    ],
)
def test_national_numbers_have_right_check_digits(country, is_valid):
    assert all(is_valid(person.draw("national_id", "a")) for person in people(country))


def test_one_persons_details_agree():
    for person in people("EG"):
        number, name = person.draw("national_id", "a"), person.draw("name", "b")
        assert number[1:7] == person.draw("birth_date", "c", form="YYMMDD")
        assert (int(number[12]) % 2 == 0) == (person.draw("sex", "d") == "أنثى")
        assert name.startswith(person.draw("first_name", "e")) and name.endswith(person.draw("family_name", "f"))
        hijri, civil = (int(person.draw(fake, "g", form="YYYY")) for fake in ("hijri_date", "date"))
        assert abs(hijri - (civil - 622) * 33 / 32) < 2


@pytest.mark.parametrize("country", languages_by_country())
def test_phone_numbers_are_dialled_as_in_their_country(country):
    for person in people(country):
        given = person.draw("phone", "a")
        number = phonenumbers.parse(given, country)
        is_for_fiction = country in ("GB", "IE") and phonenumbers.is_possible_number(number)
        assert is_for_fiction or phonenumbers.is_valid_number_for_region(number, country)
        at_home = phonenumbers.format_number(number, phonenumbers.PhoneNumberFormat.NATIONAL)
        assert given.startswith(("+", "00")) or re.findall(r"\d", given) == re.findall(r"\d", at_home)
