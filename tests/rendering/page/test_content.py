import re
import unicodedata
from datetime import date
from decimal import Decimal
from random import Random

import pytest

from datagen import Recipe, Samples
from datagen.rendering.page.content.bills import in_words
from datagen.rendering.page.content.calendars import hijri
from datagen.rendering.page.content.facts import Facts
from datagen.rendering.page.content.forms import Entries
from datagen.rendering.page.content.statistics import Exhibits
from datagen.rendering.page.content.vocabulary import vocabulary
from datagen.text.digits import Digits
from datagen.text.grammar import grammar

TINY = {"kind": "pages", "degrade": "none", "dpi": 36, "fonts": "noto-naskh-arabic"}


def amount(text):
    """`Decimal` reads both sets of digits by itself."""
    return Decimal(re.sub("[,٬%٪]", "", text.split(" ")[0]).replace("٫", ".")) if text.strip("-") else 0


def test_totals_of_tables_are_the_sums_of_their_columns():
    checked = 0
    for seed in range(40):
        *rows, last = Exhibits(Facts(Random(seed))).table(None, 7, 8)[1].rows()
        for total in last[1:] if last[0].text in ("المجموع", "الإجمالي") else ():
            column = [cell.text for row in rows for cell in row if cell.column == total.column and not cell.header]
            assert not total.text or sum(map(amount, column)) == amount(total.text)
            checked += 1
    assert checked > 30


@pytest.mark.parametrize(
    ("day", "observed"),
    [(date(2000, 1, 1), (1420, 9, 24)), (date(1979, 11, 21), (1400, 1, 1)), (date(1906, 2, 25), (1324, 1, 1))],
)
def test_hijri_dates(day, observed):
    assert hijri(day) == observed


@pytest.mark.parametrize(
    ("count", "words"),
    [
        (7, "سبعة دنانير"),
        (11, "أحد عشر دينارا"),
        (200, "مائتا دينار"),
        (1250, "ألف ومائتان وخمسون دينارا"),
        (2000, "ألفا دينار"),
        (3410, "ثلاثة آلاف وأربعمائة وعشرة دنانير"),
        (25_000, "خمسة وعشرون ألف دينار"),
        (12_036, "اثنا عشر ألفا وستة وثلاثون دينارا"),
        (101, None),
    ],
)
def test_amounts_in_words(count, words):
    assert in_words(count, ("دينار", "دنانير", "دينارا")) == words


def test_a_latin_code_keeps_its_digits():
    assert Digits(True)("ورق A4 بخصم 15%") == "ورق A4 بخصم ١٥٪"
    assert Digits(True, "٫", "٬").number(123_405, 2) == "١٬٢٣٤٫٠٥"


def test_the_word_lists_are_whole():
    topics = vocabulary("topics")
    assert set(topics) == set(grammar("ar").topics)
    assert all(len(poem["verses"]) % 2 == 0 for poem in vocabulary("poems")["poems"])
    entries, forms = Entries(Facts(Random(0)), 1), vocabulary("forms")
    fields = [field for form in forms["forms"] for field in form["fields"] + form["columns"]]
    fields += [
        field for name in ("fields", "contact_fields", "wide_fields", "office_fields") for field in forms["words"][name]
    ]
    assert all(all(entries.fill(field)) for field in fields)
    for name in ("topics", "forms", "goods", "names", "statistics"):
        assert unicodedata.is_normalized("NFC", str(vocabulary(name)))


def test_no_verse_is_in_two_splits():
    verses = {"train": set(), "test": set()}
    for page in Samples(Recipe(layout="poetry", count=4, splits="1,0,1", footnotes=0, **TINY)):
        verses[page.truth["split"]] |= set(re.findall("^> (.*)", page.truth["markdown"], re.M))
    assert all(verses.values()) and not verses["train"] & verses["test"]


def test_the_users_text_gives_the_verse_and_the_titles(tmp_path):
    (tmp_path / "text.txt").write_text("ورق قديم وحبر أسود.", "utf-8")
    truth = Samples(Recipe(layout="poetry", text=tmp_path / "text.txt", footnotes=0, **TINY))[0].truth
    words = " ".join(re.findall("^(?:>|#+) (.*)", truth["markdown"], re.M)).replace(".", "").split()
    assert set(words) == {"ورق", "قديم", "وحبر", "أسود"}
