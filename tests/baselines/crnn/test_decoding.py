import unicodedata
from collections import Counter
from itertools import groupby, product

import numpy as np
import pytest

from baselines.crnn.beam_search import BeamSearch
from baselines.crnn.confidence import dissent, word_confidences
from baselines.crnn.decoding import Decoder, greedy_decode, join_split_spikes
from baselines.crnn.language_model import LetterCounts, WordCounts, words_of
from baselines.crnn.model import CrnnModel, ReadingDefaults, Spelling
from baselines.crnn.plan import TrainingPlan
from baselines.crnn.shape import SIZES
from baselines.crnn.text_statistics import TextStatistics
from datagen.arabic.languages import FOLDS, language_of

FATHA, SHADDA, ZWNJ = "\u064e", "\u0651", "\u200c"
ALPHABET = " .ابتنلعفمدريىیكکهہھ١٢۱۲1lI" + FATHA + SHADDA + ZWNJ
WORDS = Counter(dict.fromkeys(["كتاب", "على", "في", "كاتب", "الكتاب", "بيت"], 2_000)) + Counter(["من"])


def frames(*choices):
    """Each choice is a character or the probabilities of several, and is followed by a blank."""
    rows = np.zeros((2 * len(choices), len(ALPHABET) + 1), np.float32)
    rows[1::2, 0] = 1
    for row, choice in zip(rows[::2], choices, strict=True):
        for char, chance in ({choice: 1} if isinstance(choice, str) else choice).items():
            row[ALPHABET.index(char) + 1 if char else 0] = chance
    return rows


def model_of(languages):
    return CrnnModel({}, ALPHABET, [], SIZES["medium"], languages, True, ReadingDefaults("auto", True))


def decoded(probabilities, language="ar", marks=False, weight=0.4, words=None):
    known = LetterCounts.of_words(WORDS, ALPHABET), words and WordCounts.of(words)
    languages = {name: Spelling(folds, *known * (name == "ar")) for name, folds in FOLDS.items()}
    return Decoder(model_of(languages), language, marks, weight)(probabilities)


def decode(*arguments, **options):
    return " ".join(decoded(*arguments, **options).words)


def test_a_listed_word_wins_a_doubt_that_its_letters_leave_open():
    doubtful = frames(*"من ", {"ف": 0.7, "ع": 0.3}, *"در")
    assert decode(doubtful, words=WORDS) == "من فدر"
    assert decode(doubtful, words=WORDS + Counter({"عدر": 500})) == "من عدر"


def test_a_word_keeps_its_frames_and_its_doubt_in_logical_order():
    line = decoded(frames(*"في ", *"1l ", *"Il ", "ب", {"ي": 0.55, "ن": 0.45}, "ت"))
    assert line.words == ["في", "lI", "l1", "بيت"]
    assert line.frames == [(0, 2), (12, 14), (6, 8), (18, 22)]
    *sure, doubtful = word_confidences(np.hstack([line.evidence, dissent(line.words, [], None)]))
    assert doubtful < min(sure)


@pytest.mark.parametrize(("others", "is_written"), [("", False), (FATHA, True)])
def test_a_doubtful_mark_is_written_only_among_many(others, is_written):
    seen = frames("ك", {FATHA: 0.6, "": 0.4}, *others.join("تبالدرعلمنافتمد"))
    assert decode(seen, marks=True).startswith(f"ك{FATHA}") == is_written


@pytest.mark.parametrize(("language", "text"), [("ar", "كيه ١٢"), ("fa", "کیه ۱۲"), ("ur", "کیہ ۱۲")])
def test_each_language_gets_its_own_characters(language, text):
    assert decode(frames("ک", "ي", "ہ", " ", "۲", "١"), language) == text


def test_twins_are_added_before_the_choice():
    assert decode(frames({"ك": 0.3, "ک": 0.3, "ل": 0.4}), "fa") == "ک"


def test_the_ngram_chooses_between_the_arabic_yehs():
    assert decode(frames(*"علی فی")) == "على في"


def test_marks_and_zwnj_come_only_when_asked_and_in_nfc():
    seen = frames("د", SHADDA, FATHA, FATHA, "م", ZWNJ, "د")
    assert decode(seen) == "دمد"
    assert decode(seen, "fa") == f"دم{ZWNJ}د"
    assert decode(seen, "fa", marks=True) == unicodedata.normalize("NFC", f"د{SHADDA}{FATHA}م{ZWNJ}د")


def test_the_ngram_settles_doubt_through_marks_and_leaves_what_is_clear():
    doubtful = frames("ك", FATHA, {"ن": 0.6, "ت": 0.4}, "ا", "ب")
    assert decode(doubtful, weight=0) == "كناب"
    assert decode(doubtful, marks=True) == f"ك{FATHA}تاب"
    assert decode(frames("ك", {"ن": 0.999, "ت": 0.001}, "ا", "ب")) == "كناب"


@pytest.mark.parametrize(
    "seen",
    [
        frames({"١": 0.51, "ا": 0.49}, *"لكتاب"),
        frames(*"كت", {"1": 0.4, "ا": 0.35, "l": 0.25}, "ب"),
        frames(*"في ", "٢", {"": 0.51, " ": 0.49}, "٢", {".": 0.51, "ه": 0.49}, {"١": 0.6, "": 0.4}),
        frames(*"دد", {"ا": 0.51, "I": 0.49}),
    ],
)
def test_digits_and_latin_are_not_bent(seen):
    assert decode(seen, weight=2) == decode(seen, weight=0)


@pytest.mark.parametrize("seed", range(10))
def test_without_weight_the_search_finds_the_likeliest_text(seed):
    chances = np.random.default_rng(seed).dirichlet([1.5] * 3, 5)
    texts = Counter()
    for path in product(range(3), repeat=5):
        texts["".join(" بت"[number] for number, _ in groupby(path) if number)] += chances[range(5), path].prod()
    assert BeamSearch("بت", LetterCounts.of_words({"بت": 1}, "بت"), {}, 0)(chances)[0] == texts.most_common(1)[0][0]


def test_sure_frames_read_as_greedily():
    best = np.random.default_rng(0).integers(0, len(ALPHABET) + 1, 400).repeat(2)
    sure = np.eye(len(ALPHABET) + 1, dtype=np.float32)[best]
    assert BeamSearch(ALPHABET, LetterCounts.of_words(WORDS, ALPHABET), {}, 2)(sure)[:2] == greedy_decode(
        sure, ALPHABET
    )


def test_words_have_only_letters():
    assert words_of(f"قَالَ: (١٢) abc می{ZWNJ}رود، ﷺ هـ") == ["قال", f"می{ZWNJ}رود", "ه"]


@pytest.mark.parametrize(
    ("text", "language"), [("ذهب إلى البيت", "ar"), ("این کتاب است", "fa"), ("یہ کتاب ہے", "ur"), ("من 12", None)]
)
def test_a_lines_language(text, language):
    assert language_of(text) == language


def test_a_users_own_spelling_is_not_folded():
    start, statistics = model_of({"ar": Spelling(FOLDS["ar"], "an n-gram")}), TextStatistics()
    statistics.add(["فی البیت"])
    folds, counts, _ = statistics.spellings(TrainingPlan(start.shape, 1, 1, "ar", own_text=True), start, ALPHABET, ())[
        "ar"
    ]
    assert folds.keys() == FOLDS["ar"].keys() - {"ی"} and counts is None


@pytest.mark.parametrize(
    ("claims", "read"),
    [
        ([0.9, 0, 0.8], "7"),
        ([0.3, 0, 0.4], "7"),
        ([0.9, 0.9, 0.9], "7"),
        ([0.9, 0, 0, 0, 0.8], "77"),
        ([0.1, 0, 0.1], ""),
    ],
)
def test_a_digit_that_two_steps_claim_is_read_once(claims, read):
    frames = np.array([[1 - claim, claim] for claim in claims], np.float32)
    assert greedy_decode(join_split_spikes(frames, np.array([False, True]), 2), "7")[0] == read


def test_a_word_that_other_readings_lack_is_less_confident():
    more = dissent(["قلم", "علم"], [["قلم", "حلم"], ["قلم"]], ["قلم", "علم"])
    agreed, disputed = word_confidences(np.hstack([np.zeros((2, 9)), more]))
    assert more.tolist() == [[1, 0, 0], [1, 2, 0]] and agreed > disputed
