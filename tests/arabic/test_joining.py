from pathlib import Path

import pytest
from arabic_reshaper import ArabicReshaper
from hypothesis import given
from hypothesis import strategies as st

from datagen.arabic.dots import DOTLESS_LABELS, dotless_label, dots_of
from datagen.arabic.joining import joining_type, split_letters, split_paws
from datagen.arabic.joining_pattern import pattern_of
from datagen.arabic.labels import BASIC_LETTERS, alphabet, label_of, text_of
from datagen.arabic.normalise import clean_line
from datagen.arabic.presentation_forms import presentation_form

SHAPING = Path("/usr/share/unicode/ArabicShaping.txt")


@pytest.mark.skipif(not SHAPING.exists(), reason="needs Debian's unicode-data")
def test_joining_types_are_unicodes():
    rows = [line.split(";") for line in SHAPING.read_text("utf-8").splitlines() if line and line[0] != "#"]
    assert len(rows) > 700
    assert [row for row in rows if joining_type(chr(int(row[0], 16))) != row[2].strip()] == []


@pytest.mark.parametrize(
    ("text", "forms", "paws"),
    [
        ("مدرسة", "init fina isol init fina", ["مد", "ر", "سة"]),
        ("مُدَرِّسٌ", "init fina isol isol", ["مُدَ", "رِّ", "سٌ"]),
        ("شيء", "init fina isol", ["شي", "ء"]),
        ("نامه\u200cها", "init fina init fina init fina", ["نا", "مه", "ها"]),
        ("ه\u200d", "init", ["ه"]),
        ("بـب", "init medi fina", ["بـب"]),
        ("ب1ب", "isol isol isol", ["ب", "ب"]),
        ("ڕێگا", "isol init medi fina", ["ڕ", "ێگا"]),
    ],
)
def test_forms_and_sub_words(text, forms, paws):
    letters = split_letters(text)
    assert " ".join(letter.form for letter in letters) == forms
    assert [text[letters[a].start : letters[b - 1].end] for a, b in split_paws(letters)] == paws


@given(st.text(BASIC_LETTERS + "ءآأؤإئة", min_size=1, max_size=8))
def test_forms_agree_with_arabic_reshaper(word):
    ours = "".join(presentation_form(letter.base, letter.form) for letter in split_letters(word))
    assert ours == ArabicReshaper({"support_ligatures": False}).reshape(word)


@given(st.text("لاأبرءaـ1.\u064e\u200c\u200d ", max_size=8))
def test_a_pattern_is_built_like_its_text(text):
    def build(text):
        letters = split_letters(text)
        return [(letter.start, letter.end, letter.form) for letter in letters], split_paws(letters)

    assert build(pattern_of(text)) == build(text)


def test_the_papers_class_counts():
    assert len(alphabet("basic")) == 100
    counts = [sum(label.endswith(form) for label in DOTLESS_LABELS) for form in ("isol", "init", "medi", "fina")]
    assert counts == [20, 11, 11, 19]


def test_body_and_dots_name_each_primitive():
    assert len({(dotless_label(text, form), dots_of(text)) for text, form in alphabet("basic")}) == 100
    assert (dotless_label("ن", "init"), dotless_label("ن", "fina")) == ("beh.init", "noon.fina")


def test_labels_lead_back_to_their_text():
    assert label_of("لأ", "fina") == "lam_alef_with_hamza_above.fina"
    assert all(text_of(label_of(text, form)) == text for text, form in alphabet("extended"))


@pytest.mark.parametrize(
    ("stored", "clean"),
    [
        ("ﻻ ﻣﻼﻋﺐ", "لا ملاعب"),
        ("\ufeff سا\u0654ل\u200f \u00a0\tعنه\r", "سأل عنه"),
        ("ب\ufe77ت", "بَت"),
        ("ﷲ", "الله"),
        ("\x1b[32mنعم\x1b[0m", "نعم"),
        ("نامه\u200cها ²", "نامه\u200cها ²"),
    ],
)
def test_stored_text_is_cleaned(stored, clean):
    assert clean_line(stored) == clean
