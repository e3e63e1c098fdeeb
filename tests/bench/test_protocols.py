from itertools import product

import pytest

from bench import Protocol
from bench.running.leakage import count_shared_texts
from bench.running.protocols import make_folds
from datagen import InputError

ROWS = [
    {"id": number, "font": font, "size": size, "writer": f"w{writer}", "group": f"{writer}-{size}"}
    for number, (font, size, writer) in enumerate(product("abc", range(6), range(8)))
]
TRAIN, TEST = [row for row in ROWS if row["id"] % 7 > 1], [row for row in ROWS if row["id"] % 7 <= 1]


def values(rows, field):
    return {row[field] for row in rows}


@pytest.mark.parametrize("splits", [(TRAIN, TEST), ([], ROWS)], ids=["split", "unsplit"])
@pytest.mark.parametrize("field", ["font", "size", "writer", "group", "id"])
def test_what_is_unseen_is_on_one_side(field, splits):
    folds = make_folds(Protocol("random" if field == "id" else f"unseen-{field}"), *splits, one_dataset=True)
    assert len(folds) == (3 if field == "font" else 1)
    for fold in folds:
        assert fold.train and fold.test
        assert values(fold.train, field).isdisjoint(values(fold.test, field))


def test_per_font_keeps_to_the_font_and_the_splits():
    folds = make_folds(Protocol("per-font"), TRAIN, TEST, one_dataset=True)
    assert [values(fold.train + fold.test, "font") for fold in folds] == [{"a"}, {"b"}, {"c"}]
    assert [row for fold in folds for row in fold.test] == TEST


def test_a_random_half_follows_the_seed():
    first, again, other = (make_folds(Protocol("random", seed=n), [], ROWS, one_dataset=True)[0] for n in (0, 0, 1))
    assert len(first.train) == len(first.test)
    assert first == again != other


def test_splits_that_share_no_writer_are_kept():
    train, test = ([row for row in ROWS if (row["writer"] == "w0") == side] for side in (False, True))
    assert make_folds(Protocol("unseen-writer"), train, test, one_dataset=True)[0].test == test


@pytest.mark.parametrize(
    ("name", "rows", "message"),
    [
        ("pooled", ROWS, "no train split"),
        ("unseen-writer", [{"id": 1, "writer": ""}], "writer"),
        ("unseen-font", ROWS[:9], "nothing to train on"),
        ("perfont", ROWS, "per-font"),
    ],
)
def test_refusals(name, rows, message):
    with pytest.raises(InputError, match=message):
        make_folds(Protocol(name), [], rows, one_dataset=True)


def test_a_shared_line_leaks_but_a_shared_last_word_does_not():
    train = [{"text": "ذهب الولد إلى السوق\nأمس"}]
    assert count_shared_texts(train, [{"text": "ثم\nذَهَب الولد، إلى السوق."}]) == 1
    assert count_shared_texts(train, [{"text": "عاد الرجل من السفر\nأمس"}]) == 0
