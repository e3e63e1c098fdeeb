"""Sub-words that are moved before painting: what changes, and what must not, judged on the pixels."""

from itertools import combinations, pairwise

import cv2
import numpy as np
import pytest

from datagen import Recipe, Samples
from tests.pixels import assert_boxes_fit, assert_spans_hold, letters_of

TEXT = "تَحَجَّجَ الشيخ وزار دار الكتب في ٢٠٠٥ ١٠ (Open Data) بثلاث نسخ لا غير."
PLAIN = "ذهب الشيخ إلى السوق في الصباح الباكر ثم زار داره"
LOOK = {"fonts": "noto-naskh-arabic", "sizes": 24}
JITTER = {"name": "jitter", "shift": 2, "rise": 1.5, "turn": 8, "scale": 0.15}
CROWDING = {"name": "crowding", "gap": 0, "space": 0, "overlap": 0.5}
LOST = {"name": "lost_spaces", "share": 1, "gap": 0}
USUAL = [{"name": "jitter"}, {"name": "crowding"}, {"name": "lost_spaces"}]
moves = pytest.mark.parametrize(
    "effects",
    [USUAL, [CROWDING], [JITTER, CROWDING, LOST], [LOST, JITTER]],
    ids=["usual", "crowded", "all", "reversed"],
)
hands = pytest.mark.parametrize("hand", [None, "everyday", "scribe"])


@pytest.fixture
def pairs(draw):
    """Return each sample as it was set, and as it was moved."""

    def before_and_after(text, effects, kind="lines", **settings):
        drawn = (draw(text, each, kind, masks=True, **{"sizes": 16, **settings}) for each in ((), effects))
        return [(clean, moved) for (clean, _), (moved, _) in zip(*drawn, strict=True)]

    return before_and_after


def boxes(sample, level):
    return np.array([each["box"] for each in sample.truth["lines"][0][level]])


def touch(sample, letter):
    """Whether ink runs from this letter, counted from 1, into the next."""
    ink = np.isin(sample.mask, (letter, letter + 1)) & (sample.image < 160)
    pieces = cv2.connectedComponents(np.uint8(ink))[1]
    return bool(set(pieces[ink & (sample.mask == letter)]) & set(pieces[ink & (sample.mask == letter + 1)]))


@moves
@hands
def test_boxes_and_masks_are_as_exact_as_in_clean_print(pairs, effects, hand):
    for clean, moved in pairs(TEXT, effects, hand=hand):
        assert not np.array_equal(moved.image, clean.image)
        assert moved.truth["text"] == clean.truth["text"]
        assert moved.image.shape[1] <= clean.image.shape[1] + 1  # resampling may leave a faint column
        assert_boxes_fit(moved)
        assert_spans_hold(moved.truth["lines"][0])
        assert np.array_equal(moved.mask > 0, moved.image < 255)
        for number, (x0, y0, x1, y1) in enumerate(boxes(moved, "letters"), 1):
            assert (moved.mask == number).sum() == (moved.mask[y0:y1, x0:x1] == number).sum()
            before, after = ((255 - each.image)[each.mask == number].sum() for each in (clean, moved))
            assert 0.4 < after / before < 2.1  # two deviations of size, squared, and a line that is narrowed to fit


@hands
def test_joined_letters_still_touch(pairs, hand):
    joins = 0
    for clean, moved in pairs(PLAIN, [JITTER, CROWDING], hand=hand):
        opens_a_paw = {paw["span"][0] for paw in clean.truth["lines"][0]["paws"]}
        for number, following in enumerate(letters_of(clean)[1:], 1):
            if following["span"][0] not in opens_a_paw and touch(clean, number):
                joins += 1
                assert touch(moved, number), (moved.truth["font"], number)
    assert joins > 60


@moves
@pytest.mark.parametrize("direction", ["rtl", "ltr"])
def test_the_order_stays_plain(pairs, effects, direction):
    for clean, moved in pairs(TEXT.rstrip("."), effects, direction=direction):
        for level in ("paws", "words"):
            before, after = (boxes(sample, level)[:, ::2].sum(axis=1) for sample in (clean, moved))
            assert (np.diff(after[before.argsort()]) > 0).all()


@moves
def test_zeros_stay_apart_and_so_do_numbers(pairs, effects):
    for clean, moved in pairs("دار ٠ زار ٢٠٥ ١٠ ورد", effects):
        pieces = cv2.connectedComponents(np.uint8(moved.image < 128))[1]
        for number, letter in enumerate(letters_of(moved), 1):
            if moved.truth["text"][letter["span"][0]] == "٠":
                own = np.isin(pieces, pieces[(moved.mask == number) & (pieces > 0)])
                assert set(moved.mask[own]) == {number}
        before, after = (boxes(each, "words")[3, 0] - boxes(each, "words")[4, 2] for each in (clean, moved))
        assert after >= 0.35 * before


@moves
def test_no_dot_is_hidden_under_a_neighbour(pairs, effects):
    def dots(sample):
        """Count the separate pieces of ink that the mask still gives to each letter."""
        solid = sample.image < 128
        letters = range(1, sample.mask.max() + 1)
        stats = (cv2.connectedComponentsWithStats(np.uint8(solid & (sample.mask == n)))[2][1:, 4] for n in letters)
        return np.array([(areas > 12).sum() for areas in stats])

    for clean, moved in pairs("ز ب ذ ن ز ج ر ب و ن ذ ف ز خ", effects, sizes=40):
        assert (dots(moved) >= dots(clean)).all()


@moves
@pytest.mark.parametrize("hand", [None, "scribe"])
def test_each_line_of_a_page_keeps_its_place(pairs, effects, hand):
    settings = {"paper": "110x60", "sizes": 10, "leading": 1, "columns": 2, "align": "spaces", "count": 2}
    for clean, moved in pairs("", effects, "pages", hand=hand, **settings):
        assert moved.image.shape == clean.image.shape
        assert_boxes_fit(moved)
        before, after = (np.array([line["box"] for line in each.truth["lines"]]) for each in (clean, moved))
        assert (after[:, :2] >= before[:, :2] - 1).all() and (after[:, 2:] <= before[:, 2:] + 1).all()
        if effects is USUAL:
            assert np.quantile(after[:, 0] - before[:, 0], 0.25) <= 1  # justified, where a quarter's stretch is enough
        for a, b in combinations(after, 2):
            assert (np.minimum(a[2:], b[2:]) <= np.maximum(a[:2], b[:2])).any()


def test_jitter_moves_turns_and_scales_by_as_much_as_is_set(draw):
    def alefs(**settings):
        still = {"name": "jitter", "shift": 0, "rise": 0, "turn": 0, "scale": 0}
        [(sample, sheet)] = draw("ا " * 40, [still | settings], fonts="noto-sans-arabic", sizes=24, masks=True)
        slopes = [np.polyfit(*np.nonzero(sample.mask == number), 1)[0] for number in range(1, 41)]
        baseline = sample.truth["lines"][0]["baseline"][0][1]
        left, top, _, foot = boxes(sample, "letters").T
        return np.diff(left) / sheet.pen, (foot - baseline) / sheet.pen, np.degrees(slopes), np.log(foot - top)

    assert alefs(shift=0.5)[0].std() == pytest.approx(0.5 * 2**0.5, rel=0.3)
    feet = alefs(rise=1)[1]
    assert (feet.mean(), feet.std()) == pytest.approx((0, 1), abs=0.3)
    assert alefs(turn=5)[2].std() == pytest.approx(5, rel=0.3)
    assert alefs(scale=0.1)[3].std() == pytest.approx(0.11, rel=0.3)  # its height also varies apart from its width


def test_a_lost_space_is_as_narrow_as_is_set_and_stays_in_the_label(draw):
    def gaps(share):
        [(sample, sheet)] = draw("ا " * 40, [{"name": "lost_spaces", "share": share, "gap": 1}], **LOOK)
        assert sample.truth["text"].count(" ") == 39 and len(boxes(sample, "words")) == 40
        return np.array([right[0] - left[2] for right, left in pairwise(boxes(sample, "words"))]) / sheet.pen

    assert gaps(0).min() > 3
    assert gaps(1) == pytest.approx(0.8, abs=0.5)
    assert 10 < (gaps(0.5) < 2).sum() < 30


def test_crowded_sub_words_overlap_by_no_more_than_is_set(pairs):
    def overlaps(sample):
        paws = pairwise(boxes(sample, "paws"))
        return np.array([(b[2] - a[0]) / min(a[2] - a[0], b[2] - b[0]) for a, b in paws])

    for share in (0.2, 0.5):
        [(clean, moved)] = pairs(PLAIN, [{**CROWDING, "overlap": share}], **LOOK)
        assert (overlaps(moved) > 0.1).sum() > (overlaps(clean) > 0.1).sum() + 2
        assert (overlaps(moved) <= np.maximum(overlaps(clean), share + 0.06)).all()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("size", [2, 10, 60])
def test_any_text_at_any_size(draw, size):
    texts = ["ا", ".", "٠", "abc", "ـ", "\u200c ب \u200c", "َ ب", "نامه\u200cها", "\u202eabc\u202c د", "ﷺ الله", "، ، ،"]
    samples = list(draw("\n".join(texts), [JITTER, CROWDING, LOST], sizes=size, fonts="amiri"))
    assert len(samples) >= len(texts) - 1
    for sample, _ in samples:
        assert_boxes_fit(sample)


def test_what_cannot_be_moved_is_recorded_as_not_applied(draw):
    def applied(sample):
        return [sample.truth["effects"][effect["name"]]["applied"] for effect in USUAL]

    assert applied(next(draw(PLAIN, USUAL))[0]) == [True, True, True]
    assert applied(next(draw(PLAIN, USUAL, sizes=9, dpi=72))[0]) == [False, True, True]
    for kind in ("glyphs", "hand"):
        assert applied(Samples(Recipe(kind=kind, effects=USUAL))[0]) == [False, False, False]


def test_the_record_is_enough_to_move_them_again(draw):
    [(first, _)] = draw(PLAIN, USUAL, **LOOK)

    def recorded(effect):
        class Replayed(type(effect)):
            def draw(self, rng):
                return dict(first.truth["effects"][self.name])

        return Replayed()

    [(again, _)] = draw(PLAIN, map(recorded, Recipe(kind="lines", effects=USUAL).all_effects()), seed=5, **LOOK)
    assert np.array_equal(again.image, first.image)
