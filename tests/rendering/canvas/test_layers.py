"""Rules, figures, colour and pen-drawn letters on a sheet, judged by the finished pixels."""

from copy import copy
from itertools import chain

import cv2
import numpy as np
import pytest

from datagen import Effect, Sheet
from datagen.degrade.catalogue import effect_names
from datagen.degrade.presets import PRESETS
from datagen.rendering.canvas.graphics import Fill, Illustration, Rule, Tint
from datagen.rendering.hand.ink import written_with_pen
from datagen.rendering.hand.strokes import Writing
from tests.pixels import assert_boxes_fit, assert_spans_hold, letters_of

GEOMETRIC = [
    [{"name": "rotation", "angle": 33}],
    [{"name": "rotation", "angle": -7, "nearest": True}],
    [{"name": "shear", "angle": 30}],
    [{"name": "stretch", "factor": 0.6}],
    [{"name": "perspective", "horizontal": 0.3, "vertical": -0.3}],
    [{"name": "curl", "depth": 12}],
    [{"name": "elastic", "amplitude": 0.5}],
    [{"name": "rotation", "angle": 20}, {"name": "curl"}, {"name": "perspective"}, {"name": "elastic"}],
]
geometric = pytest.mark.parametrize("effects", GEOMETRIC, ids=lambda effects: "+".join(e["name"] for e in effects))
RED, GREEN, BLUE, CREAM = (200, 0, 0), (0, 200, 0), (0, 0, 120), (250, 240, 200)


def distances(outline, pixels):
    """Return how far inside the outline each of the chosen pixels lies."""
    polygon, centres = outline.astype(np.float32), np.argwhere(pixels)[:, ::-1] + 0.5
    return np.array([cv2.pointPolygonTest(polygon, centre, True) for centre in centres.tolist()])


@geometric
@pytest.mark.parametrize("page", [(600, 400), None])
def test_graphics_far_from_the_text_survive_and_their_outlines_follow(line, compose, effects, page):
    rule, figure = Rule((0, 0, 600, 6)), Fill((520, 340, 600, 400), GREEN)
    graphics = [rule, figure, Tint(rule.box, RED)]
    sample, sheet = compose(line, effects, page, graphics=graphics, paper_colour=(255, 255, 255))
    red, green, blue = cv2.split(sample.image.astype(np.int16))
    text = np.zeros(sheet.shape, bool)
    x0, y0, x1, y1 = sample.truth["lines"][0]["box"]
    text[y0:y1, x0:x1] = True
    for graphic, pixels in ((rule, (green < 128) & ~text), (figure, (green - red > 60) & (blue < 128))):
        outline = sheet.outline(graphic.box)
        assert (outline >= -0.5).all() and (outline <= np.add(sheet.shape[::-1], 0.5)).all()
        assert distances(outline, pixels).min() > -1.2
        assert pixels.sum() == pytest.approx(cv2.contourArea(outline.astype(np.float32)), rel=0.06)
        assert not sample.mask[pixels].any()


@geometric
def test_a_grid_of_hairlines_stays_closed(line, compose, effects):
    across = [Rule((20, y, 201, y + 1)) for y in range(20, 141, 40)]
    down = [Rule((x, 20, x + 1, 141)) for x in range(20, 201, 60)]
    sample, sheet = compose(line, effects, graphics=across + down)
    paper = cv2.connectedComponents(np.uint8(sample.image > 215), connectivity=4)[1]
    x, y = (
        sheet.move(np.array([(x, y) for x in (50, 110, 170) for y in (40, 80, 120)] + [(300, 80)], float)).astype(int).T
    )
    assert len(set(paper[y, x].tolist())) == 10


@pytest.mark.parametrize("effects", [[], *GEOMETRIC], ids=str)
def test_a_picture_moves_as_ink_does(line, compose, effects):
    """The same chequers are drawn once as a picture with holes, and once as rules."""
    squares = np.indices((4, 6)).sum(axis=0) % 2
    picture = np.zeros((120, 180, 4), np.uint8)
    picture[..., 3] = 255 * np.kron(squares, np.ones((30, 30), int))
    rules = [Rule((420 + 30 * x, 280 + 30 * y, 450 + 30 * x, 310 + 30 * y)) for y, x in np.argwhere(squares).tolist()]
    pictured, _ = compose(copy(line), effects, graphics=[Illustration((420, 280, 600, 400), picture)])
    ruled, _ = compose(line, effects, graphics=rules)
    assert (ruled.image < 128).sum() > 6000
    assert (np.abs(pictured.image.astype(int) - ruled.image) > 160).sum() < 20


@pytest.mark.parametrize("effects", [[], [{"name": "ink_spread", "roughness": 0}], [{"name": "stretch", "factor": 2}]])
def test_a_rule_through_the_text_is_in_no_box_or_mask(line, compose, effects):
    plain, _ = compose(copy(line), effects)
    ruled, _ = compose(line, effects, graphics=[Rule((100, 190, 500, 193))])
    assert letters_of(ruled) == letters_of(plain)
    assert np.array_equal(ruled.mask, plain.mask)
    assert (ruled.image < 128).sum() > (plain.image < 128).sum() + 600


@pytest.mark.parametrize(("name", "sign"), [("ink_spread", 1), ("erosion", -1), ("broken_strokes", -1)])
def test_rules_wear_as_letters_do(line, compose, name, sign):
    effect = {"name": name, "rate": 20} if name == "broken_strokes" else {"name": name, "distance": 0.2}
    sample, _ = compose(line, [effect], graphics=[Rule((50, 50, 550, 56))])
    assert sign * ((255 - sample.image[:100]).sum() / 255 - 500 * 6) > 50


def test_binarising_keeps_a_hairline_and_light_text_on_a_dark_fill(line, compose):
    banner = (180, 150, 460, 240)
    graphics = [Rule((50, 50, 550, 51)), Fill(banner, (40,)), Tint(banner, (240,))]
    sample, _ = compose(line, [{"name": "blur", "sigma": 0.4}, {"name": "binarise"}], graphics=graphics)
    assert set(np.unique(sample.image)) == {0, 255}
    assert (sample.image[45:56, 52:548] == 0).any(axis=0).all()
    inside = np.s_[150:240, 180:460]
    assert np.array_equal(sample.image[inside] == 255, sample.mask[inside] > 0)


def test_colours_are_blended_by_coverage(line, compose):
    grey, _ = compose(copy(line))
    sample, _ = compose(line, graphics=[Tint((0, 0, 600, 400), BLUE)], paper_colour=CREAM)
    paper = grey.image[..., None] / 255
    assert np.abs(sample.image - (paper * CREAM + (1 - paper) * BLUE)).max() <= 1
    assert [word.pop("style") for word in sample.truth["lines"][0]["words"]] == [{"colour": "#000078"}] * 2
    assert sample.truth == grey.truth


COLOURLESS = [name for name in effect_names() if name not in ("sign", "plate", "subtitle", "outline", "colour_cast")]


@pytest.mark.parametrize("effects", [[{"name": name}] for name in COLOURLESS] + [PRESETS["scan"]("lines")], ids=str)
def test_every_effect_does_to_each_channel_what_it_does_to_grey(line, compose, effects):
    # Off-white, or the grey sheet's blank margins would be skipped.
    grey, _ = compose(copy(line), effects, None, margin=20, paper_colour=(250,))
    colour, _ = compose(line, effects, None, margin=20, paper_colour=(250, 250, 250))
    assert np.array_equal(colour.image, np.dstack([grey.image] * 3))
    assert colour.truth == grey.truth


def test_colour_outlasts_a_photograph(line, compose):
    sample, _ = compose(line, PRESETS["photo"]("pages"), graphics=[Tint((0, 0, 600, 400), RED)], paper_colour=CREAM)
    red, green, _ = np.median(sample.image[sample.mask > 0], axis=0)
    assert red > green + 50


class Frame(Effect):
    """Inks the sheet's edge, and tells the sheet nothing."""

    name = "frame"
    stage = "ink"

    def apply(self, sheet, drawn):
        sheet.pixels[:4] = sheet.pixels[-4:] = sheet.pixels[:, :4] = sheet.pixels[:, -4:] = 255


@geometric
def test_ink_that_an_effect_draws_outside_the_text_survives(line, compose, effects):
    sample, _ = compose(line, [Frame(), *effects])
    # The frame is whole if it still parts the paper inside it from that outside.
    paper = cv2.connectedComponents(np.pad(np.uint8(sample.image > 128), 1, constant_values=1), connectivity=4)[1]
    x0, y0, _, _ = sample.truth["lines"][0]["box"]
    assert 0 != paper[y0 - 5, x0 - 5] != paper[0, 0]


def test_a_warp_keeps_ink_just_outside_the_box_of_a_new_sheet():
    coverage = np.zeros((40, 40), np.uint8)
    coverage[10:20, 10:20] = coverage[21, 10:20] = 255
    coverage[39, 0] = 9
    sheet = Sheet(coverage.copy(), 2, (10, 10, 20, 20), 0)
    sheet.warp(np.array([[0, 1, 0], [-1, 0, 0], [0, 0, 1]], float))
    assert sheet.coverage.sum() == coverage.sum()


@pytest.mark.parametrize("effects", [[], *GEOMETRIC], ids=str)
def test_letters_drawn_with_a_pen_get_the_truth_of_their_strokes(line, compose, effects):
    zigzag = np.array([[0, 0], [-8, -25], [-16, 0]], float)
    letters = [
        [np.add(zigzag, (200 - 24 * n, n)), np.array([[192.0 - 24 * n, -35]] * 2)] for n in range(line.letter_count)
    ]
    starts = np.add.outer(5 * np.arange(len(letters)), [0, 3]).ravel()
    writing = Writing(np.concatenate([*chain(*letters)]), starts, 2 * np.arange(len(letters)))
    sample, sheet = compose(written_with_pen(line, writing, 4), effects)
    assert_boxes_fit(sample, darker_than=128, slack=1)
    assert_spans_hold(sample.truth["lines"][0])
    assert len(letters_of(sample)) == 8 < len(line.glyph_boxes)
    for number, strokes in enumerate(letters, 1):
        x, y = sheet.move(np.add(np.concatenate(strokes), (220, 200))).astype(int).T
        assert (sample.mask[y, x] == number).all()
