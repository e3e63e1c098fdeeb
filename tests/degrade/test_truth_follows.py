"""Boxes, polygons, baselines and masks against the pixels, after each effect on the ink."""

from itertools import pairwise

import cv2
import numpy as np
import pytest

from datagen import Recipe
from datagen.degrade.catalogue import effect_names, find_effect

TEXT = "تَحَجَّجَ الشيخ في ٢٠٠٥ بثلاث (Data) لا غير."
EXTREMES = {
    "rotation": [{"angle": 180}, {"angle": -33}, {"angle": 7, "nearest": True}],
    "shear": [{"angle": -45}, {"angle": 45}],
    "stretch": [{"factor": 0.5}, {"factor": 2}],
    "perspective": [{"horizontal": 0.3, "vertical": -0.3}, {"horizontal": -0.3, "vertical": 0.3}],
    "curl": [{"depth": -50}, {"depth": 50}],
    "elastic": [{"amplitude": 0.6, "spacing": 3}, {"amplitude": 0.6, "spacing": 100}],
    "ink_spread": [{"distance": 0.5, "roughness": 0.2}, {"distance": 0, "roughness": 0.2}],
    "erosion": [{"distance": 0.3, "roughness": 0.2}, {"distance": 0.3, "roughness": 0}],
    "blots": [{"distance": 0.6, "share": 1}, {"distance": 0.6, "share": 0.5, "size": 3}],
    "jitter": [{"shift": 2, "rise": 1.5, "turn": 8, "scale": 0.15}],
    "crowding": [{"gap": 0, "space": 0, "overlap": 0.5}],
    "lost_spaces": [{"share": 1, "gap": 0}],
    "broken_strokes": [{"rate": 20, "width": 0.6}],
    "thermal": [{"streaks": 20}],
    "dot_matrix": [{"pitch": 1.5, "gaps": 1}, {"pitch": 0.5, "gaps": 0}],
    "binarise": [
        {"threshold": 0.15, "sigma": 0.5, "roughness": 0.2},
        {"threshold": 0.8, "sigma": 0.5, "roughness": 0.2},
        {"threshold": 0.15, "sigma": 0, "roughness": 0, "min_pen": 0},
    ],
}
GEOMETRIC = ("rotation", "shear", "stretch", "perspective", "curl", "elastic")
SINGLE = [{"name": name, **settings} for name, cases in EXTREMES.items() for settings in ({}, *cases)]
TOGETHER = [{"name": name} for name in EXTREMES] + [{"name": "rotation", "sigma": 3}]


def describe(effect):
    return "-".join(map(str, effect.values()))


def check_truth(sample, ink=None):
    ink = sample.image < 128 if ink is None else ink
    boxed, outlined = np.zeros(ink.shape, bool), np.zeros(ink.shape, np.uint8)
    boxes = [letter["box"] for line in sample.truth["lines"] for letter in line["letters"]]
    visible = sample.image < 224
    for index, (x0, y0, x1, y1) in enumerate(boxes, 1):
        assert 0 <= x0 < x1 <= ink.shape[1] and 0 <= y0 < y1 <= ink.shape[0]
        boxed[y0:y1, x0:x1] = True
        inside = visible[y0:y1, x0:x1]
        assert inside[:2].any() and inside[-2:].any() and inside[:, :2].any() and inside[:, -2:].any(), index
    assert not (ink & ~boxed).any()
    for line in sample.truth["lines"]:
        cv2.fillPoly(outlined, [np.array(line["polygon"], np.int32) * 2 - 1], 1, shift=1)
    assert not (ink & (outlined == 0)).any()
    rows, columns = np.nonzero(sample.mask)
    x0, y0, x1, y1 = np.array(boxes)[sample.mask[rows, columns] - 1].T
    assert ((x0 <= columns) & (columns < x1) & (y0 <= rows) & (rows < y1)).all()
    assert sample.mask[ink].all()


def test_every_effect_on_the_ink_is_tried():
    beside_the_text = {"neighbours", "frame", "cut_out", "sign", "plate", "subtitle"}
    beside_the_text |= {"camera", "scan_border"}  # see test_camera.py
    assert {*EXTREMES, *beside_the_text} == {name for name in effect_names() if find_effect(name).stage != "image"}


@pytest.mark.parametrize("effect", SINGLE, ids=describe)
def test_a_line_without_a_margin(draw, effect):
    for size, fonts in ((7, "all"), (15, "all"), (40, "amiri")):
        for sample, _ in draw(TEXT, [effect], sizes=size, fonts=fonts, margin=0, masks=True):
            check_truth(sample)
            assert not sample.mask[sample.image == 255].any()


@pytest.mark.parametrize("effect", SINGLE, ids=describe)
def test_a_page_without_a_margin(draw, effect):
    for sample, _ in draw("", [effect], "pages", paper="60x45", sizes=14, margin=0, count=1, masks=True):
        check_truth(sample)


@pytest.mark.parametrize("height", [None, 32, 120])
@pytest.mark.parametrize("order", [1, -1])
def test_all_effects_together(draw, height, order):
    for sample, _ in draw(TEXT, TOGETHER[::order], sizes="12-24", height=height, masks=True):
        check_truth(sample)


@pytest.mark.parametrize("height", [None, 120])
@pytest.mark.parametrize(
    "names", ["", "rotation", "curl perspective", "perspective curl", "stretch shear elastic curl perspective"]
)
def test_ink_that_resampling_spreads_stays_in_its_box(draw, names, height):
    effects = [{"name": name, **({"sigma": 0.5} if name == "rotation" else {})} for name in names.split()]
    for sample, _ in draw("", effects, count=10, marks="add", sizes="8-24", dpi=100, height=height, masks=True):
        check_truth(sample, ink=sample.image <= 255 - 64)


@pytest.mark.parametrize("name", ["ink_spread", "elastic"])
def test_a_large_line_scaled_down(draw, name):
    for sample, _ in draw(TEXT, [{"name": name, **EXTREMES[name][0]}], sizes=48, height=32, masks=True):
        check_truth(sample)


@pytest.mark.parametrize("effect", SINGLE, ids=describe)
def test_tiny_glyphs(draw, effect):
    for sample, _ in draw("", [effect], "glyphs", sizes="4,6,14", dpi=72, margin=0, count=20):
        x0, y0, x1, y1 = sample.truth["box"]
        inside = sample.image[y0:y1, x0:x1]
        assert (inside < 128).sum() == (sample.image < 128).sum()
        assert all(side.min() < 255 for side in (inside[0], inside[-1], inside[:, 0], inside[:, -1]))


@pytest.mark.parametrize("effect", [effect for effect in SINGLE if effect["name"] in GEOMETRIC], ids=describe)
@pytest.mark.parametrize("kind", ["lines", "pages"])
def test_each_letter_keeps_its_ink_and_its_index(draw, effect, kind):
    settings = {"fonts": "noto-sans-arabic", "sizes": 24, "margin": 0, "masks": True}
    settings |= {"paper": "60x45", "count": 1} if kind == "pages" else {}
    text = TEXT if kind == "lines" else ""
    [(clean, _)], [(moved, sheet)] = draw(text, (), kind, **settings), draw(text, [effect], kind, **settings)
    rows, columns = np.nonzero(clean.image < 128)
    places = sheet.move(np.stack([columns, rows], axis=1) + 0.5)
    assert (places >= 0).all() and (places < moved.image.shape[::-1]).all()
    x, y = places.astype(int).T
    assert (moved.image[y, x] < 224).mean() > 0.97
    assert (moved.mask[y, x] == clean.mask[rows, columns]).mean() > 0.9


@pytest.mark.parametrize("name", ["ink_spread", "erosion", "binarise"])
def test_the_edge_of_the_image_takes_no_ink(draw, name):
    effect = {"name": name, **EXTREMES[name][0], "roughness": 0}
    tight, wide = (next(draw(TEXT, [effect], fonts="amiri", sizes=30, margin=margin))[0] for margin in (0, 30))
    assert (255 - tight.image).sum() == pytest.approx((255 - wide.image).sum(), rel=1e-4)


@pytest.mark.parametrize("effect", [effect for effect in SINGLE if effect["name"] in GEOMETRIC], ids=describe)
def test_the_baseline_runs_along_the_joining_stroke(draw, effect):
    [(sample, sheet)] = draw("ب" + "ـ" * 40 + "ب", [effect], fonts="noto-sans-arabic", sizes=24)
    to_ink = cv2.distanceTransform(np.uint8(sample.image >= 128), cv2.DIST_L2, 5)
    baseline = np.array(sample.truth["lines"][0]["baseline"], float)
    points = np.concatenate([np.linspace(a, b, 20) for a, b in pairwise(baseline)])
    x, y = points[len(points) // 5 : -len(points) // 5].astype(int).T
    assert to_ink[y, x].max() <= 2 + effect.get("amplitude", 0) * sheet.pen


@pytest.mark.parametrize(
    "before",
    [
        [{"name": "blur", "sigma": 0.4}],
        [{"name": "blur", "sigma": 2}],
        [{"name": "low_resolution", "pen_pixels": 0.5}],
        [{"name": name} for name in ("paper", "uneven_light", "blur", "gaussian_noise", "jpeg")],
    ],
)
@pytest.mark.parametrize("height", [None, 40])
def test_boxes_fit_after_blur_and_binarisation(draw, before, height):
    for sample, _ in draw(TEXT, [*before, {"name": "binarise"}], sizes="10-30", height=height, masks=True):
        assert set(np.unique(sample.image)) == {0, 255}
        check_truth(sample)


@pytest.mark.parametrize("margin", [0, None])
@pytest.mark.parametrize("depth", [2, 8])
def test_neighbours_keep_clear_of_the_line(draw, margin, depth):
    effects = [{"name": "neighbours", "above": depth, "below": depth}, {"name": "rotation", "angle": 0.3}]
    for sample, _ in draw(TEXT, effects, margin=margin, masks=True):
        _, top, _, bottom = sample.truth["lines"][0]["box"]
        ink = sample.image < 128
        assert ink[: top - 2].any() and ink[bottom + 2 :].any()
        ink[: top - 2] = ink[bottom + 2 :] = False
        check_truth(sample, ink)
        assert not sample.mask[:top].any() and not sample.mask[bottom:].any()


@pytest.mark.parametrize("preset", ["lithograph", "aged"])
@pytest.mark.parametrize(
    ("kind", "settings"),
    [
        ("words", {"count": 10}),
        ("lines", {"count": 5, "line_words": 5, "marks": "add"}),
        ("lines", {"count": 5, "line_words": 5, "hand": "scribe", "height": 64}),
        ("pages", {"count": 2, "paper": "70x50", "sizes": 12}),
    ],
    ids=str,
)
def test_old_print_has_the_truth_of_its_letters_alone(draw, preset, kind, settings):
    """The same sample without its dirt shows the letters' ink, and must have the same truth."""
    effects = [effect.model_copy(update={"p": 1}) for effect in Recipe(kind=kind, degrade=preset).all_effects()]
    effects = [effect for effect in effects if effect.name not in ("frame", "neighbours", "cut_out", "scan_border")]
    ink_only = [effect.model_copy(update={"p": 0}) if effect.stage == "image" else effect for effect in effects]
    ink_only, effects = ([each for each in listed if each.name != "blur"] for listed in (ink_only, effects))
    drawn = (draw("", listed, kind, masks=True, **settings) for listed in (ink_only, effects))
    for (clean, _), (dirty, _) in zip(*drawn, strict=True):
        check_truth(clean)
        assert dirty.truth["lines"] == clean.truth["lines"]
        assert np.array_equal(dirty.mask, clean.mask)
