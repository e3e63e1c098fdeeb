"""The names, numbers and labels that pages make up, in each language."""

import re
from collections import Counter
from datetime import date
from random import Random

import pytest
import regex

from datagen import Recipe, Samples
from datagen.arabic.normalise import clean_line
from datagen.generate.kinds import fact_lines
from datagen.generate.kinds.lines import Lines
from datagen.generate.kinds.pages import Pages
from datagen.rendering.page.content.calendars import solar_hijri
from datagen.rendering.page.content.facts import Facts, iban, with_luhn_digit
from datagen.rendering.page.content.prose import TextSource
from datagen.rendering.page.content.vocabulary import glossary
from datagen.text.digits import Digits
from datagen.text.languages import LANGUAGES

IBAN_LENGTHS = {"AE": 23, "EG": 29, "GB": 22, "IE": 22, "IQ": 23, "IR": 26, "JO": 30, "KW": 30, "LB": 28, "MA": 28}
IBAN_LENGTHS |= {"OM": 23, "PK": 24, "SA": 24, "TN": 24}
PRINTED = "free,slide,textbook,contents,newspaper,report,letter,statement,invoice,receipt,form"


def facts_in(language, seed=0):
    return Facts(Random(seed), source=TextSource(iter(()), None, bool, language))


def pages(count, **options):
    return [page.truth for page in Samples(Recipe(kind="pages", count=count, dpi=50, degrade="none", **options))]


def test_check_digits_are_those_of_published_examples():
    assert iban("GB", "WEST12345698765432") == "GB82WEST12345698765432"
    assert iban("SA", "80000000608010167519") == "SA0380000000608010167519"
    assert with_luhn_digit("7992739871") == "79927398713"


def test_each_country_has_ibans_of_its_own_length():
    numbers = (facts_in(language, seed).iban().replace(" ", "") for language in LANGUAGES for seed in range(60))
    assert {(number[:2], len(number)) for number in numbers} == set(IBAN_LENGTHS.items())


@pytest.mark.parametrize(
    ("day", "expected"),
    [(date(1979, 2, 11), (1357, 11, 22)), (date(2025, 3, 20), (1403, 12, 30)), (date(2025, 3, 21), (1404, 1, 1))],
)
def test_persian_dates(day, expected):
    assert solar_hijri(day) == expected


def test_a_negative_amount_has_its_sign_and_the_same_digits():
    assert Digits(False, minus="−").number(-123_405, 2) == "−1,234.05"


def test_labels_follow_the_language():
    said = [facts_in(language).say("الاسم الكامل:") for language in ("ar", "ar+en", "en", "ur")]
    assert said == ["الاسم الكامل:", "الاسم الكامل Full name:", "Full name:", "پورا نام:"]


def test_each_translation_is_clean_and_takes_the_same_values():
    for arabic, others in glossary().items():
        assert all(text == clean_line(text) and text.count("{}") == arabic.count("{}") for text in others.values())
        assert not regex.search(r"\p{Arabic}", others["en"])
        assert not re.search("[يكة]", others["fa"] + others["ur"]), arabic


@pytest.mark.parametrize(
    ("language", "foreign"), [("en", r"\p{Arabic}+"), ("fa", r"\w*[يكة]\w*"), ("ur", r"\w*[يكة]\w*")]
)
def test_a_page_is_wholly_in_its_language(language, foreign):
    for truth in pages(11, layout=PRINTED, language=language):
        assert truth["language"] == language
        assert regex.findall(foreign, truth["text"]) == [], truth["layout"]


def test_only_some_layouts_draw_their_language():
    def languages(layout, name, **options):
        kind = Pages(Recipe(kind="pages", layout=layout, **options))
        return Counter(kind.plan(number, name, 0, number, 0).language for number in range(200))

    for drawn in (languages("mixed", "invoice"), languages("slide", "slide")):
        assert set(drawn) == set(LANGUAGES) and drawn["ar"] > 120
    for drawn in (
        languages("report", "report"),
        languages("mixed", "poetry"),
        languages("free", "free", language="ar"),
    ):
        assert set(drawn) == {"ar"}


def test_short_lines_of_the_users_text_are_goods_and_names(tmp_path):
    own = [f"صنف {word} مميز" for word in ("أول", "ثان", "ثالث", "رابع", "خامس", "سادس")]
    (tmp_path / "goods.txt").write_text("\n".join(own), "utf-8")
    truths = pages(3, layout="invoice", text=str(tmp_path / "goods.txt"), splits="1,0,0")
    tables = " ".join(region.get("html", "") for truth in truths for region in truth["regions"])
    assert any(name in tables for name in own) and {truth["language"] for truth in truths} == {"und"}


def lexicon(name, monkeypatch, **options):
    monkeypatch.setattr(fact_lines, "_LINES", 3_000)
    monkeypatch.setattr(fact_lines.FactLines, "uses_cache", False)
    return Lines(Recipe(kind="lines", lexicon=name, fonts="amiri", **options)).corpus


def test_business_lines_have_every_sign(monkeypatch):
    assert set("$€£¥@#&×°−+%٪,٬٫éüñ") <= lexicon("business", monkeypatch).characters


def test_every_lone_digit_is_a_cell_of_the_train_split(monkeypatch):
    corpus = lexicon("cells", monkeypatch)
    assert set("0123456789٠١٢٣٤٥٦٧٨٩-") <= {corpus.get(number, 0)[0] for number in range(corpus.count(0))}
