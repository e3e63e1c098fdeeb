"""`--hand`: joined writing by simulated writers."""

from collections import defaultdict
from itertools import pairwise

import cv2
import numpy as np
import pytest

from datagen import InputError, Recipe, Samples, rebuild, render
from tests.pixels import assert_boxes_fit, assert_spans_hold, draw_lines, left_to_right, letters_of

HANDS = pytest.mark.parametrize("hand", ["everyday", "scribe"])
TEXTS = ["سافر الشيخ إلى بغداد", "دَرَسَ مُعَلِّمٌ", "لا (نعم) ١٢٠ Open.", "پژوهش\u200cها گڑیا", "٠", "ا"]


@HANDS
@pytest.mark.parametrize("sizes", [8, 24])
def test_boxes_and_masks_are_exact_and_joined_letters_touch(tmp_path, hand, sizes):
    for sample in draw_lines(tmp_path, *TEXTS, hand=hand, sizes=sizes, masks=True, kashidas=0.3):
        (line,) = sample.truth["lines"]
        assert_boxes_fit(sample)
        assert_spans_hold(line)
        assert np.array_equal(sample.mask > 0, sample.image < 255)
        ink = cv2.connectedComponents((sample.image < 200).astype(np.uint8))[1]
        pieces = [set(ink[sample.mask == number].tolist()) - {0} for number in range(1, len(line["letters"]) + 1)]
        for letter, (own, following) in zip(line["letters"], pairwise(pieces), strict=False):
            if letter["label"].endswith((".init", ".medi")):
                assert own & following, (line["text"], letter)


@HANDS
def test_the_order_is_that_of_print(tmp_path, hand):
    for sample in draw_lines(tmp_path, "ورد ١٢٣ abc داود", hand=hand, fonts="noto-naskh-arabic,noto-sans-arabic"):
        assert left_to_right(sample.truth["lines"][0]) == "دوادabc١٢٣درو"


@HANDS
def test_dots_are_drawn_on_their_own_side(tmp_path, hand):
    def above(sample):
        """Return, for the smaller pieces of ink, whether each is above the largest."""
        _, _, stats, centres = cv2.connectedComponentsWithStats((sample.image < 128).astype(np.uint8))
        body, *dots = 1 + np.argsort(-stats[1:, cv2.CC_STAT_AREA])
        return {bool(centres[dot, 1] < centres[body, 1]) for dot in dots}

    samples = draw_lines(tmp_path, "ب", "ت", "ث", "د", "ذ", hand=hand, sizes=40)
    sides = {"ب": {False}, "ت": {True}, "ث": {True}, "د": set(), "ذ": {True}}
    assert [above(sample) for sample in samples] == [sides[sample.truth["text"]] for sample in samples]


@pytest.mark.parametrize("settings", [{"kind": "words", "count": 120}, {"kind": "lines", "text": "text.txt"}])
def test_splits_share_no_writer(tmp_path, monkeypatch, settings):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "text.txt").write_text("\n".join(f"سطر {number}" for number in range(40)), "utf-8")
    splits, fonts = defaultdict(set), defaultdict(set)
    for sample in Samples(Recipe(**settings, hand="everyday", writers=20, fonts="amiri,noto-sans-arabic", sizes=10)):
        splits[sample.truth["writer"]].add(sample.truth["split"])
        fonts[sample.truth["writer"]].add(sample.truth["font"])
    assert len(splits) > 10
    assert set().union(*splits.values()) == {"train", "validation", "test"}
    assert {len(each) for each in (*splits.values(), *fonts.values())} == {1}
    with pytest.raises(InputError, match="--writers 2"):
        Samples(Recipe(**settings, hand="everyday", writers=2))


def test_a_writer_is_steady_but_never_repeats_a_stroke(tmp_path):
    settings = {"hand": "everyday", "fonts": "amiri", "writers": 6, "splits": (1, 0, 0), "count": 36}
    by_writer = defaultdict(list)
    for sample in draw_lines(tmp_path, "كتب المعلم الدرس على اللوح", **settings):
        by_writer[sample.truth["writer"]].append(sample.image)
    widths = np.array([[image.shape[1] for image in images] for images in by_writer.values()])
    assert widths.std(axis=1).mean() < 0.5 * widths.mean(axis=1).std()
    assert len({image.tobytes() for images in by_writer.values() for image in images}) == 36


def test_a_page_keeps_its_margins_and_its_lines_apart():
    settings = {"layout": "book", "paper": "100x120", "sizes": 12, "degrade": "none", "margin": 60, "count": 3}
    for sample in Samples(Recipe(kind="pages", hand="scribe", **settings)):
        assert_boxes_fit(sample)
        assert sample.truth["writer"]
        lines, width = sample.truth["lines"], sample.truth["width"]
        assert all(line["box"][0] > 55 and line["box"][2] < width - 55 for line in lines)
        for region in sample.truth["regions"]:
            assert all(lines[a]["box"][3] <= lines[b]["box"][1] for a, b in pairwise(region["lines"]))


def test_a_line_keeps_to_the_maximum_width():
    samples = Samples(Recipe(kind="lines", hand="everyday", max_width=400, count=30))
    assert max(sample.truth["width"] for sample in samples) <= 400


def test_it_rebuilds_under_effects_with_any_number_of_workers(tmp_path):
    dataset = render(Recipe(kind="words", hand="scribe", count=12, degrade="photo", masks=True), tmp_path, jobs=1)
    assert rebuild(dataset.path, tmp_path / "again", jobs=2).matches
    for sample in dataset:
        for number, letter in enumerate(letters_of(sample), 1):
            x0, y0, x1, y1 = letter["box"]
            assert np.count_nonzero(sample.mask[y0:y1, x0:x1] == number) == np.count_nonzero(sample.mask == number) > 0


def test_writers_without_a_hand_is_warned_of(caplog):
    Recipe(kind="lines", writers=9, hand="scribe")
    assert not caplog.text
    Recipe(kind="lines", writers=9)
    assert "--writers is ignored" in caplog.text
