from collections import Counter

import pytest

from datagen import Recipe, Samples
from datagen.arabic.dots import DOTLESS_LABELS
from tests.font_files import ARABIC, cut_down, saved
from tests.pixels import assert_boxes_fit


def test_the_thesis_grid():
    assert len(Samples(Recipe(kind="glyphs"))) == 30_500
    records = [sample.truth for sample in Samples(Recipe(kind="glyphs", fonts="amiri"))]
    assert {(record["dpi"], record["shaper"]) for record in records} == {(110, "reshaper")}
    assert len({(record["label"], record["size"]) for record in records}) == 100 * 61
    counts = Counter((record["label"], record["split"]) for record in records)
    assert {(split, count) for (_, split), count in counts.items()} == {("train", 43), ("test", 18)}


def test_the_extended_alphabet_with_dotless_classes_and_dots():
    samples = list(Samples(Recipe(kind="glyphs", alphabet="extended", sizes=14)))
    for sample in samples:
        assert_boxes_fit(sample)
    records = {sample.truth["label"]: sample.truth for sample in samples}
    assert {record["dotless"] for record in records.values()} == {*DOTLESS_LABELS, None}
    assert {"lam_alef.fina", "teh_marbuta.fina", "arabic_indic_digit_zero.isol", "arabic_comma.isol"} <= set(records)
    assert [records["yeh.medi"][key] for key in ("text", "dotless", "dots", "dots_place")] == [
        "ي",
        "beh.medi",
        2,
        "below",
    ]


@pytest.mark.parametrize("count", [7, 250])
def test_a_count_samples_or_repeats_the_grid(count):
    labels = Counter(
        sample.truth["label"] for sample in Samples(Recipe(kind="glyphs", fonts="amiri", sizes=20, count=count))
    )
    assert labels.total() == count and len(labels) == min(count, 100)


def test_a_font_without_forms_draws_each_class_differently(tmp_path):
    samples = list(Samples(Recipe(kind="glyphs", fonts=saved(cut_down(ARABIC), tmp_path / "font.ttf"), sizes=30)))
    assert len({sample.image.tobytes() for sample in samples}) == 100
