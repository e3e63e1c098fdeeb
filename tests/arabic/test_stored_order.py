from collections import Counter

import bidi
import pytest
import regex
from arabic_reshaper import ArabicReshaper
from bidi import algorithm

from datagen.arabic.normalise import clean_line
from datagen.arabic.stored_order import ORDER_UNKNOWN, REORDERED, in_logical_order
from datagen.text.sources import PROSE, read_lines

reshape = ArabicReshaper({"delete_harakat": False}).reshape
TEXTS = [
    "ذهب الولد إلى السوق",
    "لا ملاعب في غلاف الله",
    "قال (نعم) ثم «لا»",
    "غرفة ١٢٣ رقم 456 في ٢٠٠٥/١٠/٠٣.",
    "زاد 3.5% هذا العام",
    "في Open Data Lab اليوم",
    "كَتَبَ المُدَرِّسُ",
    "پژوهش گسترده",
    "من",
]
STORED = {
    "mirrored, as TRDG": lambda text: algorithm.get_display(reshape(text), base_dir="R"),
    "not mirrored": lambda text: bidi.get_display(reshape(text), base_dir="R"),
    "marks after letters": lambda text: regex.sub(
        r"(\p{Mn}+)(\p{L})", r"\2\1", algorithm.get_display(reshape(text), base_dir="R")
    ),
    "isolated letters unshaped": lambda text: algorithm.get_display(
        ArabicReshaper({"delete_harakat": False, "use_unshaped_instead_of_isolated": True}).reshape(text), base_dir="R"
    ),
}


def restored(texts):
    notes = Counter()
    return [clean_line(text) for text in in_logical_order(texts, notes)], notes


@pytest.mark.parametrize("way", STORED)
@pytest.mark.parametrize("text", TEXTS)
def test_visual_order_is_undone_and_counted(way, text):
    assert restored([STORED[way](text)]) == ([clean_line(text)], {REORDERED: 1})


def test_all_the_prose_comes_back_from_either_order():
    # The reshaper itself loses the place of a mark inside lam-alef.
    lines = [line for line in read_lines([str(PROSE)], Counter()) if not regex.search(r"ل\p{Mn}+[اأإآ]", line)]
    assert restored(map(reshape, lines)) == (lines, {})
    assert restored(map(STORED["mirrored, as TRDG"], lines)) == (lines, {REORDERED: len(lines)})


@pytest.mark.parametrize("text", ["قال ﷺ", "ﻻ بأس", "سﻼم عليكم", "ﻼ بأس", "ﺑ", "ﺒ", "ﷲ أكبر", "Open Data", "ﺑ ﺒ ﺐ ﺏ"])
def test_a_few_forms_turn_nothing(text):
    texts, notes = restored([text])
    assert texts == [clean_line(text)] and not notes[REORDERED]


def test_a_line_that_does_not_show_its_order_follows_the_others():
    texts, visual = ["ورد", "كتاب جديد", "دار 12"], STORED["mirrored, as TRDG"]
    assert restored(map(visual, texts)) == (texts, {REORDERED: 3})
    assert restored(map(reshape, texts)) == (texts, {})
    assert restored([visual("ورد")]) == (["درو"], {ORDER_UNKNOWN: 1})
    assert restored([visual("كتاب"), "قلم"]) == (["كتاب", "قلم"], {REORDERED: 1, ORDER_UNKNOWN: 1})


def test_the_lines_of_a_page_stay_in_their_order():
    page = "\n".join(map(STORED["mirrored, as TRDG"], TEXTS[:2]))
    assert list(in_logical_order([page], Counter())) == ["\n".join(TEXTS[:2])]


def test_a_sign_stays_one_character():
    assert list(in_logical_order([STORED["mirrored, as TRDG"]("قال النبي ﷺ")], Counter())) == ["قال النبي ﷺ"]
