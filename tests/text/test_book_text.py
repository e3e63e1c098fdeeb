import re
from collections import Counter
from itertools import islice

import pytest

from datagen.arabic.normalise import clean_line
from datagen.text import book_text
from datagen.text.sources import PROSE, read_lines
from datagen.text.splits import split_of_text

pytest.importorskip("wordfreq")


@pytest.fixture(scope="module")
def lines():
    return list(islice(book_text.book_lines(), 1_500))


def test_lines_are_labels_and_never_vary(lines):
    assert lines == [clean_line(line) for line in lines]
    assert lines[:50] == list(islice(book_text.book_lines(), 50))


@pytest.mark.parametrize("pattern", ["[٠-٩]{3}", "[0-9]{3}", "[A-Z][a-z]+", "«.+»", r"\[.+\]", "؟", "اً", " بن ", "ـ"])
def test_lines_hold_what_books_do(lines, pattern):
    assert sum(bool(re.search(pattern, line)) for line in lines) > 15


def test_the_proses_test_split_is_left_out(lines):
    def runs(texts):
        return {run for words in map(str.split, texts) for run in zip(*(words[at:] for at in range(5)), strict=False)}

    prose = {split: [] for split in range(3)}
    for line in read_lines([str(PROSE)], Counter()):
        prose[split_of_text(line, (0.8, 0.1, 0.1))].append(line)
    assert runs(lines) & runs(prose[0])
    assert not runs(lines) & (runs(prose[2]) - runs(prose[0]))
