import re
from collections import Counter
from itertools import islice

import pytest

from datagen import Recipe
from datagen.arabic.normalise import clean_line
from datagen.text import lexicon
from datagen.text.corpus import Corpus
from datagen.text.running_text import running_lines
from datagen.text.sources import PROSE, read_lines
from datagen.text.splits import split_of_text
from datagen.text.uthmani import _before, _spelt, uthmani_lines
from datagen.text.vocalised import _definite, vocalised_lines


def sample(lines):
    lines = list(islice(lines, 1_500))
    assert all(line == clean_line(line) for line in lines)
    return " ".join(lines)


@pytest.mark.parametrize(
    ("language", "has", "lacks"),
    [("ar", "،؟ةىإ٤4", "پیک۴\u200c"), ("fa", "،؟پژگ۴\u200c\u0654", "يےٹ٤۔"), ("ur", "۔ٹڑںھہے۴", "يكه٤")],
)
def test_each_language_has_its_own_letters_digits_and_stops(language, has, lacks):
    text = sample(running_lines(f"{language}-text"))
    assert set(has) <= set(text)
    assert not set(lacks) & set(text)
    assert not re.search("\u200c | \u200c", text)


@pytest.mark.parametrize("lines", [vocalised_lines, uthmani_lines])
def test_marks_fall_where_arabic_has_them(lines):
    text = sample(lines())
    assert set(map(chr, range(0x64B, 0x653))) <= set(text)
    assert not re.search("[\u064b-\u0650\u0652]{2}", text), "two vowels on a letter"
    assert not re.search("\u0651\u0652|ا[\u064e-\u0652]| [\u064b-\u0652]| [ء-ي]\u0652", text)
    assert not re.search("[\u064b-\u064d][\u0651\u06e2\u06ed]*[ب-و]", text), "tanween inside a word"
    assert text == sample(lines())


def test_the_article_merges_into_sun_letters():
    assert clean_line(_definite("شَمْسُ")) == clean_line("ٱلشَّمْسُ")
    assert _definite("قَمَرُ") == "ٱلْقَمَرُ"


@pytest.mark.parametrize(
    ("word", "following", "written"),
    [
        ("مِنْ", "عِنَبٍ", "مِنْ"),
        ("مِنْ", "تَمْرٍ", "مِن"),
        ("مِنْ", "بَلَحٍ", "مِن\u06e2"),
        ("قَلَمٌ", "بِيَدِهِ", "قَلَمٌ\u06e2"),
        ("قَلَمٌ", "جَدِيدٌ", "قَلَمٌ\u06ed"),
        ("قَلَمُهُ", "جَدِيدٌ", "قَلَمُهُ\u06e5"),
        ("كَتَبُوا", "أَمْسِ", "كَتَبُو\u0653ا\u06df"),
    ],
)
def test_uthmani_endings_follow_the_next_word(word, following, written):
    class NoDaggerAlef:
        def random(self):
            return 1

    assert _before(_spelt(word, NoDaggerAlef()), following) == written


def test_uthmani_has_its_signs():
    assert set("\u0671\u0670\u06df\u06e1\u06e2\u06ed\u06e5\u06e6\u06d6\u06da\u06dd٧") <= set(sample(uthmani_lines()))


def test_lines_are_composed_once(tmp_path, monkeypatch):
    monkeypatch.setenv("MASHQ_CACHE", str(tmp_path))
    calls = []
    monkeypatch.setattr(lexicon, "_compose", lambda name: calls.append(name) or iter([f"سطر {name}"]))
    for name in ("vocalised", "uthmani", "vocalised"):
        assert lexicon.lexicon_lines(name, sentences=True) == [f"سطر {name}"]
    assert calls == ["vocalised", "uthmani"]


def test_an_open_lexicon_is_shared_only_where_it_is_read_alike(tmp_path, monkeypatch):
    monkeypatch.setenv("MASHQ_CACHE", str(tmp_path))
    calls = []
    monkeypatch.setattr(lexicon, "lexicon_lines", lambda name, sentences: calls.append(name) or ["قَلَمٌ"])
    settings = ({}, {"fonts": "amiri"}, {"marks": "strip"})
    corpora = [
        Corpus(Recipe(kind="lines", lexicon="vocalised", splits=(7, 0, 0), **each).for_corpus()) for each in settings
    ]
    assert [corpus.get(0)[0] for corpus in corpora] == ["قَلَمٌ", "قَلَمٌ", "قلم"]
    assert len(calls) == 2


@pytest.fixture(scope="module")
def book_lines():
    return list(islice(running_lines("books"), 1_500))


def test_book_lines_are_labels_and_never_vary(book_lines):
    assert book_lines == [clean_line(line) for line in book_lines]
    assert book_lines[:50] == list(islice(running_lines("books"), 50))


@pytest.mark.parametrize("pattern", ["[٠-٩]{3}", "[0-9]{3}", "[A-Z][a-z]+", "«.+»", r"\[.+\]", "؟", "اً", " بن ", "ـ"])
def test_book_lines_hold_what_books_do(book_lines, pattern):
    assert sum(bool(re.search(pattern, line)) for line in book_lines) > 15


def test_the_proses_test_split_is_left_out(book_lines):
    def runs(texts):
        return {run for words in map(str.split, texts) for run in zip(*(words[at:] for at in range(5)), strict=False)}

    prose = {split: [] for split in range(3)}
    for line in read_lines([str(PROSE)], Counter()):
        prose[split_of_text(line, (0.8, 0.1, 0.1))].append(line)
    assert runs(book_lines) & runs(prose[0])
    assert not runs(book_lines) & (runs(prose[2]) - runs(prose[0]))
