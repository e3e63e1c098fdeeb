"""Blots, fading, stains, frames and cut-outs do what is set, and leave the letters whole."""

import cv2
import numpy as np
import pytest

from datagen import Recipe, Samples
from tests.pixels import letters_of

TEXT = "ذهب الشيخ إلى السوق في الصباح الباكر ثم عاد في المساء"
LOOK = {"fonts": "noto-naskh-arabic", "sizes": 20}
PAGE = {"paper": "90x60", "sizes": 10, "count": 1}


@pytest.fixture
def image(draw):
    return lambda *effects, **settings: next(draw(TEXT, effects, **LOOK | settings))[0].image


@pytest.mark.parametrize("share", [0.1, 0.5])
def test_stains_cover_their_share_and_no_darker_than_is_set(image, share):
    stained = image({"name": "stains", "strength": 0.4, "share": share, "size": 8}, margin=300)[:280]
    assert (stained < 235).mean() == pytest.approx(share, abs=0.06)
    assert 255 * 0.6 - 1 <= stained.min() < 255 * 0.75


def test_mottling_is_uneven_and_no_darker_than_is_set(image):
    paper = image({"name": "mottling", "strength": 0.3, "size": 10})[image() == 255]
    assert 255 * 0.7 - 1 <= paper.min() < 255 * 0.8 and paper.max() > 248


def test_only_ink_fades_and_in_patches(image):
    clean, faded = image(), image({"name": "faded_ink", "strength": 0.6, "size": 8})
    assert (faded[clean == 255] == 255).all()
    assert faded[clean == 0].min() < 15 and 255 * 0.5 < faded[clean == 0].max() <= 255 * 0.6 + 1


def test_blots_swell_their_share_of_the_ink(image):
    def inked(share):
        return (255 - image({"name": "blots", "distance": 0.4, "share": share, "size": 6})).sum() / (
            255 - image()
        ).sum()

    assert inked(0) == pytest.approx(1, abs=0.01)
    assert inked(1) > 1.6
    assert (inked(0.4) - 1) / (inked(1) - 1) == pytest.approx(0.4, abs=0.15)


@pytest.mark.parametrize("kind", ["lines", "pages"])
@pytest.mark.parametrize(
    "after", [[], [{"name": "rotation", "angle": 2}, {"name": "ink_spread"}, {"name": "binarise"}]]
)
def test_a_frame_is_whole_and_in_no_box_or_mask(draw, kind, after):
    frame = {"name": "frame", "gap": 1, "ends": 1, "along": 1}
    text, settings = (TEXT, {"sizes": 12}) if kind == "lines" else ("", PAGE)
    for sample, _ in draw(text, [frame, *after], kind, margin=0, masks=True, **settings):
        pieces = cv2.connectedComponents(np.uint8(sample.image < 160))[1]
        _, labels, stats, _ = cv2.connectedComponentsWithStats(np.uint8(pieces > 0))
        rules = np.isin(labels, 1 + np.nonzero(stats[1:, 2] > 0.9 * labels.shape[1])[0])
        assert rules.any() and not sample.mask[rules].any()
        paper = cv2.connectedComponents(np.pad(np.uint8(~rules), 1, constant_values=1), connectivity=4)[1]
        for x0, y0, x1, y1 in (letter["box"] for letter in letters_of(sample)):
            assert not rules[y0:y1, x0:x1].any()
            assert paper[y0 + 1, x0 + 1] != paper[0, 0]


def test_a_line_has_the_sides_of_a_frame_that_are_asked_for(draw):
    def sides(**settings):
        [(sample, _)] = draw(TEXT, [{"name": "frame", **settings}], **LOOK)
        x0, y0, x1, y1 = sample.truth["lines"][0]["box"]
        ink = sample.image < 128
        return [part.any() for part in (ink[y0:y1, :x0], ink[y0:y1, x1:], ink[:y0, x0:x1], ink[y1:, x0:x1])]

    assert sides(ends=1, along=0) == [True, True, False, False]
    assert sides(ends=0, along=1) == [False, False, True, True]
    assert sum(sides(ends=0, along=0)) == 1


@pytest.mark.parametrize("step", [2, 8, 100])
@pytest.mark.parametrize("angle", [0, 10])
def test_a_cut_out_takes_paper_and_no_ink(draw, step, angle):
    turn, cut = {"name": "rotation", "angle": angle}, {"name": "cut_out", "margin": 0.5, "step": step, "tone": -100}
    drawn = (draw(TEXT, [turn, {**cut, "p": p}], margin=30) for p in (0, 1))
    for (whole, _), (sample, _) in zip(*drawn, strict=True):
        changed = sample.image != whole.image
        assert changed.mean() > 0.2 and (sample.image[changed] == 155).all()
        assert (whole.image[cv2.dilate(np.uint8(changed), np.ones((3, 3))) > 0] == 255).all()
        assert sample.truth["lines"] == whole.truth["lines"]


def test_a_page_is_not_cut_out(draw):
    [(sample, _)] = draw("", [{"name": "cut_out"}], "pages", **PAGE)
    assert not sample.truth["effects"]["cut_out"]["applied"]


@pytest.mark.parametrize("preset", ["lithograph", "aged"])
@pytest.mark.parametrize("kind", ["glyphs", "hand"])
def test_a_lone_letter_is_worn_and_still_fills_its_box(preset, kind):
    samples = Samples(Recipe(kind=kind, degrade=preset, masks=True))
    for sample in map(samples.__getitem__, range(0, 200, 10)):
        x, y, width, height = cv2.boundingRect(np.uint8(sample.mask))
        assert sample.truth["box"] == [x, y, x + width, y + height]
        assert np.median(sample.image[sample.mask > 0]) < 0.75 * np.median(sample.image[sample.mask == 0])
