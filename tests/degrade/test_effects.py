"""What holds for every effect, and what each one is for."""

import tracemalloc

import cv2
import numpy as np
import pytest
from pydantic import ValidationError

from datagen import Recipe, Samples, Sheet
from datagen.core.errors import InputError
from datagen.degrade.catalogue import effect_names, find_effect
from datagen.degrade.parameters import ParameterDraws
from datagen.degrade.pipeline import Degradation
from datagen.degrade.presets import PRESETS
from datagen.rendering.canvas.compositing import composite

EFFECTS = {name: find_effect(name) for name in effect_names()}
TEXT = "ذهب الشيخ إلى السوق في الصباح الباكر"
LOOK = {"fonts": "noto-naskh-arabic", "sizes": 30}


@pytest.fixture
def image(draw):
    return lambda *effects: next(draw(TEXT, effects, **LOOK))[0].image


def allowed_ends(effect):
    """Return each range's lowest allowed value, and each one's highest, as its error message gives them."""
    ends = {}
    for key, value in effect():
        if isinstance(value, tuple):
            with pytest.raises(ValidationError) as error:
                effect(**{key: 1e9})
            ends[key] = [float(word) for word in error.value.errors()[0]["msg"].split()[-3::2]]
    return [{key: pair[end] for key, pair in ends.items()} for end in (0, 1)]


@pytest.mark.parametrize("name", [name for name in EFFECTS if EFFECTS[name].stage != "sub-words"])
def test_an_effect_is_replayed_from_its_record(draw, image, name):
    effect = EFFECTS[name](**{"rotation": {"sigma": 3}, "speckle": {"density": 5}}.get(name, {}))
    look = LOOK | ({"kind": "pages", "paper": "90x60", "count": 1} if name in ("camera", "scan_border") else {})
    [(sample, _)], [(clean, plain)] = draw(TEXT, [effect], **look), draw(TEXT, **look)
    assert not np.array_equal(sample.image, clean.image)
    sheet, drawn = Sheet(255 - clean.image, plain.pen, plain.ink, plain.margin), sample.truth["effects"][name]
    if effect.stage == "ink":
        effect.apply(sheet, drawn)
    composite(sheet)
    effect.develop(sheet, drawn)
    assert np.array_equal(sheet.pixels, sample.image)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", EFFECTS)
def test_any_allowed_setting_works_on_any_shape(name):
    shapes = [((1, 1), 0.16), ((1, 9), 0.5), ((9, 1), 3), ((3, 2), 4), ((30, 20), 30), ((40, 900), 2), ((900, 20), 5)]
    for settings in ({}, *allowed_ends(EFFECTS[name])):
        for (height, width), pen in shapes:
            for margin in (0, None):
                sheet = Sheet(np.full((height, width), 255, np.uint8), pen, (0, 0, width, height), margin)
                degradation = Degradation(ParameterDraws([EFFECTS[name](**settings)]), (height, width))
                degradation.apply_to_ink(sheet)
                assert sheet.pixels.any()
                composite(sheet)
                degradation.apply_to_image(sheet)
                assert (sheet.image.shape, sheet.image.dtype) == (sheet.coverage.shape, np.uint8)


@pytest.mark.parametrize(
    ("effect", "named"),
    [({"name": "blurr"}, "blur"), ({"name": "paper", "tones": 200}, "tones"), ({"name": "blur", "sigma": 3}, "sigma")],
)
def test_a_mistake_is_named(effect, named):
    with pytest.raises(InputError, match=named):
        Recipe(kind="lines", effects=[effect])


@pytest.mark.parametrize("kind", ["glyphs", "words", "lines", "pages"])
@pytest.mark.parametrize("preset", PRESETS)
def test_a_preset_spelled_out_draws_the_same(preset, kind):
    recipe = Recipe(kind=kind, degrade=preset, paper="80x60", sizes=12)
    first, second = Samples(recipe)[3], Samples(Recipe(**recipe.settings()))[3]
    assert np.array_equal(first.image, second.image)
    assert first.truth == second.truth


def test_an_effect_that_does_not_suit_is_recorded_as_not_applied(draw):
    effects = [{"name": "binarise", "min_pen": 1.5}, {"name": "neighbours"}]
    [(sample, _)] = draw("", effects, "pages", paper="60x40", sizes=8, dpi=72, count=1)
    assert [sample.truth["effects"][effect["name"]]["applied"] for effect in effects] == [False, False]
    assert len(np.unique(sample.image)) > 2


@pytest.mark.parametrize(("name", "sign"), [("ink_spread", 1), ("erosion", -1)])
@pytest.mark.parametrize("pen", [4, 10, 40])
def test_edges_move_by_the_distance_in_pen_widths(name, sign, pen):
    bar = np.pad(np.full((2 * pen, 20 * pen), 255, np.uint8), pen)
    sheet = Sheet(bar, pen, (pen, pen, 21 * pen, 3 * pen))
    Degradation(ParameterDraws([EFFECTS[name](distance=0.2, roughness=0)]), (0,)).apply_to_ink(sheet)
    thickness = sheet.pixels[:, 10 * pen].sum() / 255
    assert (thickness - 2 * pen) / 2 == pytest.approx(sign * 0.2 * pen, rel=0.35)


@pytest.mark.parametrize("sigma", [0.3, 1.5])
def test_blur_is_gaussian_and_reaches_specks_in_the_margin(draw, sigma):
    dirt, settings = {"name": "speckle", "density": 10}, {**LOOK, "margin": 80}
    [(sharp, sheet)] = draw(TEXT, [dirt], **settings)
    [(soft, _)] = draw(TEXT, [dirt, {"name": "blur", "sigma": sigma}], **settings)
    expected = cv2.GaussianBlur(sharp.image, (0, 0), sigma * sheet.pen, borderType=cv2.BORDER_REPLICATE)
    assert cv2.absdiff(soft.image, expected).max() <= 10


def test_grey_levels_are_as_set(image):
    clean = image()
    paper = image({"name": "paper", "tone": 200, "ink": 40, "texture": 5})
    assert paper[clean == 255].mean() == pytest.approx(200, abs=2)
    assert paper[clean == 255].std() == pytest.approx(5, rel=0.25)
    assert paper[clean == 0].mean() == pytest.approx(40, abs=2)
    lit = image({"name": "uneven_light", "strength": 0.4})[clean == 255]
    assert (lit.min(), lit.max()) == pytest.approx((153, 255), abs=4)
    assert 255 * 0.7 <= image({"name": "bleed_through", "strength": 0.3})[clean == 255].min() < 255 * 0.85
    peppered = image({"name": "salt_and_pepper", "amount": 0.04})
    assert (peppered[clean == 255] == 0).mean() == pytest.approx(0.02, rel=0.2)
    assert (peppered[clean == 0] == 255).mean() == pytest.approx(0.02, rel=0.4)


@pytest.mark.parametrize("preset", list(PRESETS)[1:])
def test_a_page_needs_few_copies_of_itself(preset):
    sheet = Sheet(np.zeros((3508, 2480), np.uint8), 4, (270, 270, 2210, 3240))
    effects = [effect.model_copy(update={"p": 1}) for effect in Recipe(kind="pages", degrade=preset).all_effects()]
    degradation = Degradation(ParameterDraws(effects), (0,))
    tracemalloc.start()
    degradation.apply_to_ink(sheet)
    composite(sheet)
    degradation.apply_to_image(sheet)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < (9 if sheet.backdrop else 8) * sheet.pixels.size  # the paper's own coverage is a layer more


def test_blur_listed_before_binarise_rounds_the_letters(image):
    cut = {"name": "binarise", "threshold": 0.5, "roughness": 0}
    blurred = image({"name": "blur", "sigma": 0.4}, {**cut, "sigma": 0})
    assert np.array_equal(blurred, image({**cut, "sigma": 0.4}))
    assert not np.array_equal(blurred, image({**cut, "sigma": 0}))
