import pickle
import re
import subprocess
import sys
import unicodedata

import pytest

from datagen import InputError, Recipe, Samples
from datagen.text.corpus import Corpus


def corpus_of(pattern, kind="lines", **settings):
    return Corpus(Recipe(kind=kind, pattern=pattern, **settings).for_corpus())


def texts(corpus, split, count=300):
    return [corpus.get(number, split)[0] for number in range(min(count, corpus.count(split)))]


@pytest.mark.parametrize(
    "pattern",
    [
        "[٠-٩]{14}",
        r"^\d{1,3}(,\d{3}){0,2}\.\d\d$",
        "([أبج] ){2,3}[١-٩]{3,4}?",
        r"(?:ريال|دينار)\s?[0-9]{0,3}",
        "[اب][\u0654د]\\d{3}",
    ],
)
def test_every_text_matches_and_is_a_clean_label(pattern):
    corpus = corpus_of(pattern)
    for split in range(3):
        assert texts(corpus, split)
        for text in texts(corpus, split):
            assert re.fullmatch(pattern, text)
            assert text == unicodedata.normalize("NFC", text).strip()


def test_long_numbers_do_not_repeat_and_follow_the_seed():
    corpus = corpus_of("[0-9]{14}")
    assert len(set(texts(corpus, 0, 8_000))) == 8_000
    assert texts(corpus, 0) == texts(pickle.loads(pickle.dumps(corpus)), 0) == texts(corpus_of("[0-9]{14}"), 0)
    assert not set(texts(corpus, 0)) & set(texts(corpus_of("[0-9]{14}", seed=5), 0))


@pytest.mark.parametrize("pattern", ["[0-9]{2}", "[0-9]{3}"])
def test_splits_share_no_text_under_any_seed(pattern):
    train, test = set(texts(corpus_of(pattern, seed=1), 0)), set(texts(corpus_of(pattern, seed=2), 2))
    assert train and test and not train & test


def test_split_by_word_keeps_texts_whole():
    corpus = corpus_of("[0-9]{2} [0-9]{2}", split_by="word", splits=(1, 0, 1))
    train, test = ({word for text in texts(corpus, split) for word in text.split()} for split in (0, 2))
    assert train and test and not train & test
    assert {len(text) for text in texts(corpus, 2)} == {5}


@pytest.mark.parametrize(
    ("pattern", "reason"),
    [
        ("[0-9]+", "no end"),
        ("1{999999999}", "limit of 200"),
        ("(((){200}){200}){200}", "limit of 200"),
        ("1{99999999999999999999}", "not a regular"),
        ("[0-9", "not a regular"),
        ("[[:digit:]]", "not a regular"),
        ("(" * 3000 + ")" * 3000, "nested"),
        ("a.", "too many"),
        ("[^ab]", "too many"),
        (r"\w", "too many"),
        ("[\x00-\uffff]", "class is past"),
        ("(?=1)2", "lookahead"),
        (r"(1)\1", "references"),
        ("1^2", "very ends"),
        ("1?+1", "possessive"),
        ("", "none of its texts"),
        ("\ufefb", "none of its texts"),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_what_cannot_be_honoured_is_refused(pattern, reason):
    with pytest.raises(InputError, match=reason):
        corpus_of(pattern)


def test_words_have_no_spaces_and_there_is_one_source():
    with pytest.raises(InputError, match="as `lines`"):
        corpus_of("1 2", kind="words")
    with pytest.raises(InputError, match="only one of"):
        corpus_of("1", lexicon="ar")


def test_a_word_keeps_its_signs():
    samples = list(Samples(Recipe(kind="words", pattern=r"\([٠-٩]{3}\)", count=5, fonts="amiri")))
    assert len(samples) == 5
    assert all(re.fullmatch(r"\([٠-٩]{3}\)", sample.truth["text"]) for sample in samples)


def test_the_flag_may_be_repeated_and_hold_commas(tmp_path):
    flags = ["--pattern", "7{4,5}", "--pattern", "٣{4,5}", "--count", "20", "--jobs", "1", "--splits", "1,0,0"]
    command = [sys.executable, "-c", "from datagen.cli import main; main()", "render", "lines"]
    subprocess.run([*command, *flags, "--out", tmp_path], check=True)
    records = "".join(file.read_text(encoding="utf-8") for file in tmp_path.rglob("*.jsonl"))
    assert '"77777"' in records and '"٣٣٣٣"' in records


def test_a_pattern_that_no_font_can_draw_is_refused():
    with pytest.raises(InputError, match="can draw none"):
        Samples(Recipe(kind="lines", pattern="[一-丏]{9}", count=1, fonts="amiri"))[0]
