"""The prose that is drawn without `--text`: its variety, its splits and its languages."""

import re
from collections import Counter
from itertools import islice
from random import Random

import pytest
import regex

from datagen import Recipe, Samples
from datagen.arabic.normalise import clean_line
from datagen.fonts.font import bundled_fonts
from datagen.generate.kinds.lines import Lines
from datagen.rendering.typeset.typesetter import Typesetter
from datagen.text.digits import Digits
from datagen.text.grammar import grammar
from datagen.text.sources import PROSE, prose_lines, read_lines
from datagen.text.splits import split_of_text

SHARES = (0.8, 0.1, 0.1)
WRITTEN = list(read_lines([str(PROSE)], Counter()))


def lines(count, **options):
    """Return the split and text of each line of a dataset, without drawing it."""
    kind = Lines(Recipe(kind="lines", count=count, fonts="amiri", **options))
    look = kind.look(0, Random(0))
    return [(kind.cycle[at][0], next(kind.texts(*kind.cycle[at], look, Random(at), Counter()))) for at in range(count)]


def test_written_lines_come_once_and_then_composed_ones_in_their_own_splits():
    drawn = lines(3_000)
    texts = {text for _, text in drawn}
    assert len(texts) > 2_990 and texts > set(WRITTEN)
    assert all(split == split_of_text(text, SHARES) for split, text in drawn)


def test_composed_lines_have_the_letters_of_written_ones():
    def shares(texts):
        counts = Counter(re.findall("[ء-ي]", "".join(texts)))
        return Counter({letter: count / counts.total() for letter, count in counts.items()})

    composed, written = shares({text for _, text in lines(3_000)} - set(WRITTEN)), shares(WRITTEN)
    assert (composed - written).total() < 0.06


def test_no_composed_word_is_in_two_splits_under_split_by_word():
    words = [set(), set(), set()]
    for split, text in lines(2_500, split_by="word"):
        words[split].update(regex.findall(r"[\p{L}\p{M}]+", text))
    assert all(words) and sum(map(len, words)) == len(set.union(*words))


@pytest.mark.parametrize("language", ["ar", "en", "fa", "ur"])
def test_every_rule_gives_clean_text_that_every_bundled_font_has(language):
    rules = ["sentence"] * 12 + ["headline", "title", "question", "thing"] + ["mixed"] * 3 * (language == "ar")
    rng = Random(0)
    texts = [grammar(language).compose(rule, topic, rng) for topic in grammar(language).topics for rule in rules * 20]
    assert [text for text in texts if text != clean_line(text) or regex.search(r"[{}|]|[^.]\.\.$", text)] == []
    characters = " ".join(grammar(language).characters)
    assert not any(Typesetter(font).missing(characters) for name, font in bundled_fonts().items() if "bold" not in name)


@pytest.mark.parametrize(
    ("language", "has", "lacks"),
    [("en", "[éü]", r"\p{Arabic}"), ("fa", "\u200c", "[يكة]"), ("ur", "ے", "[يكةه]"), ("ar+en", "[ة].*[a-z]", "[پی]")],
)
def test_lines_are_in_the_language(language, has, lacks):
    text = "\n".join(text for _, text in lines(1_500, language=language))
    assert regex.search(has, text) and not regex.findall(lacks, text)


def test_prose_has_signs_and_only_reserved_addresses():
    text = " ".join(text for _, text in lines(8_000, language="ar+en"))
    assert set("$€£@#&×°−+%٪,٬٫﴿﴾é") <= set(text)
    hosts = re.findall(r"(?:@|https://|www\.)([a-z.]+[a-z])", text)
    assert hosts and all(re.search(r"(^|\.)example(\.(com|org|net))?$", host) for host in hosts)


def test_a_line_in_another_language_is_drawn():
    [sample] = islice(Samples(Recipe(kind="lines", language="en")), 1)
    assert sample.truth["lines"][0]["direction"] == "ltr" and sample.image.min() < 100


@pytest.mark.parametrize(
    ("digits", "text", "expected"),
    [
        (Digits(True, "٫", "٬"), "بلغ 1,250.5 بنسبة 4%.", "بلغ ١٬٢٥٠٫٥ بنسبة ٤٪."),
        (Digits(True, persian=True), "سال 1404", "سال ۱۴۰۴"),
        (Digits(True), "معيار ISO 9001 رقم 7", "معيار ISO 9001 رقم ٧"),
    ],
)
def test_digits_in_prose(digits, text, expected):
    assert digits.in_prose(text) == expected


def test_the_written_prose_is_stored_as_any_text_would_be_cleaned():
    assert prose_lines() == WRITTEN
