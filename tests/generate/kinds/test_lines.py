import re
from collections import defaultdict
from itertools import combinations

import numpy as np
import pytest

from datagen import Recipe, Samples
from datagen.arabic.normalise import spelling, strip_marks
from tests.pixels import assert_boxes_fit, assert_spans_hold, draw_lines, letters_of

LONG = " ".join(f"كلمة{number}" for number in range(60))


def truths(**options):
    return [sample.truth for sample in Samples(Recipe(**options))]


@pytest.mark.parametrize("height", [None, 64])
def test_each_line_is_drawn_once_in_each_font_in_order_and_long_ones_wrap(tmp_path, height):
    lines = ["أول سطر", LONG, "漢 لا يرسم", "آخر سطر"]
    samples = draw_lines(tmp_path, *lines, sizes="12-24", max_width=900, height=height)
    assert [sample.truth["id"] for sample in samples] == [f"lines-{index:06d}" for index in range(len(samples))]
    assert max(sample.image.shape[1] for sample in samples) <= 900
    by_font = defaultdict(list)
    for sample in samples:
        by_font[sample.truth["font"]].append(sample.truth["text"])
    assert len(by_font) == 5
    for first, *pieces, last in by_font.values():
        assert (first, " ".join(pieces), last) == (lines[0], LONG, lines[3])
        assert min(piece.count(" ") for piece in pieces) >= 1


def test_words_are_drawn_once_each_without_punctuation(tmp_path):
    samples = draw_lines(tmp_path, "قال: «نعم»، ثم قال.", kind="words", fonts="amiri")
    assert [sample.truth["text"] for sample in samples] == ["قال", "نعم", "ثم"]


def test_low_resolution_words():
    for sample in Samples(Recipe(kind="words", low_res=True, count=50)):
        assert sample.truth["dpi"] == 72 and sample.truth["size"] in (6, 7, 8, 9, 10, 12, 14, 16, 18, 24)
        assert_boxes_fit(sample)


@pytest.mark.parametrize("height", [32, 120])
def test_a_fixed_height(height):
    for sample in Samples(Recipe(kind="lines", height=height, count=10)):
        assert len(sample.image) == sample.truth["height"] == height
        assert_boxes_fit(sample, 150, 1)


@pytest.mark.parametrize(("options", "darker_than"), [({}, 255), ({"rotate": 4}, 150), ({"height": 40}, 150)])
def test_masks_give_each_ink_pixel_its_letter(options, darker_than):
    recipe = {"kind": "lines", "count": 10, "marks": "add", **options}
    for sample, plain in zip(Samples(Recipe(**recipe, masks=True)), Samples(Recipe(**recipe)), strict=True):
        assert sample.truth == plain.truth and plain.mask is None
        assert sample.mask[sample.image < darker_than].all() and not sample.mask[sample.image == 255].any()
        assert sample.mask.max() == len(letters_of(sample))
        for number, letter in enumerate(letters_of(sample), 1):
            x0, y0, x1, y1 = letter["box"]
            assert 0 < (sample.mask[y0:y1, x0:x1] == number).sum() == (sample.mask == number).sum()


def test_marks_are_kept_stripped_or_added(tmp_path):
    text = "ذَهَبَ الولد إلى المدرسة"
    drawn = {
        marks: draw_lines(tmp_path, text, marks=marks, mark_rate=1, fonts="amiri", shaper="harfbuzz")[0]
        for marks in ("keep", "strip", "add")
    }
    assert drawn["keep"].truth["text"] == text
    assert drawn["strip"].truth["text"] == strip_marks(drawn["add"].truth["text"]) == "ذهب الولد إلى المدرسة"
    assert drawn["add"].truth["text"].startswith("ذَهَبَ ")
    ink = [(255 - drawn[marks].image).sum() for marks in ("strip", "keep", "add")]
    assert ink == sorted(set(ink))


def test_boost_raises_the_share_of_rare_forms():
    def rare(boost):
        return sum(bool(re.search("[ظغضثخ]", truth["text"])) for truth in truths(kind="words", count=300, boost=boost))

    assert rare(10) > 1.5 * rare(1)


@pytest.mark.parametrize(("split_by", "parts"), [("text", lambda text: [text]), ("word", str.split)])
def test_splits_share_nothing_even_across_seeds(split_by, parts):
    seen = defaultdict(set)
    for seed in (0, 1):
        for truth in truths(kind="lines", count=250, seed=seed, split_by=split_by, sizes=8):
            seen[truth["split"]] |= set(map(spelling, parts(truth["text"]))) - {""}
    assert len(seen) == 3
    assert not any(one & other for one, other in combinations(seen.values(), 2))


def test_no_text_repeats_while_there_is_more():
    assert len({truth["text"] for truth in truths(kind="words", count=500)}) == 500


def test_the_lexicon():
    pytest.importorskip("wordfreq")
    assert all(re.fullmatch("[\u0600-\u06ff\u200c]+", t["text"]) for t in truths(kind="words", lexicon="fa", count=30))


def test_excerpts():
    assert {len(truth["text"].split()) for truth in truths(kind="lines", count=40, line_words=(2, 4))} == {2, 3, 4}


def test_habits_of_printed_books(tmp_path):
    (sample,) = draw_lines(tmp_path, "علي", fonts="amiri", footnote_marks=1, honorifics=1, dotless_yeh=1)
    line = sample.truth["lines"][0]
    assert re.fullmatch(r"علي \(\d+\) ﷺ \(\d+\)", line["text"])
    assert line["letters"][2]["label"] == "alef_maksura.fina"
    assert line["words"][1]["box"][3] < line["baseline"][0][1] - 5
    assert_boxes_fit(sample)
    assert_spans_hold(line)


def test_a_sample_depends_only_on_recipe_and_index():
    recipe = Recipe(kind="lines", count=20, degrade="noisy", marks="add")
    forwards, samples = list(Samples(recipe)), Samples(recipe)
    for index in (19, 3, -1):
        assert samples[index].truth == forwards[index].truth
        assert np.array_equal(samples[index].image, forwards[index].image)
    assert Samples(recipe.model_copy(update={"seed": 1}))[3].truth != forwards[3].truth
    with pytest.raises(IndexError):
        samples[20]


@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_a_dataloader_with_workers(start):
    data = pytest.importorskip("torch.utils.data")
    samples = Samples(Recipe(kind="lines", count=12, degrade="noisy"))
    loader = data.DataLoader(samples, batch_size=4, num_workers=2, collate_fn=list, multiprocessing_context=start)
    for loaded, sample in zip((sample for batch in loader for sample in batch), samples, strict=True):
        assert loaded.truth == sample.truth and np.array_equal(loaded.image, sample.image)
