"""The stated contrast, measured on finished pixels by WCAG's own formula."""

import logging
from random import Random

import cv2
import numpy as np
import pytest

from datagen import Effect, Recipe, Samples, render
from datagen.degrade.presets import PRESETS
from datagen.rendering.canvas.palette import GREY, document_palette, grey_palette

WORN = {"stamps": 0.7, "watermarks": 0.7, "folds": 0.7, "shadows": 0.7}
LOOK = {"fonts": "noto-sans-arabic", "sizes": 16}
SHEETS = []


class Witness(Effect):
    name = "witness"
    stage = "image"
    handles_colour = True

    def apply(self, sheet, drawn):
        SHEETS[:] = [sheet]


def luminance(pixels):
    """Plus 0.05, so that a contrast ratio is a quotient."""
    shares = np.asarray(pixels, np.float32) / 255
    light = np.where(shares <= 0.04045, shares / 12.92, ((shares + 0.055) / 1.055) ** 2.4)
    return (light * np.float32([0.2126, 0.7152, 0.0722])).sum(axis=-1) + np.float32(0.05)


def least_contrast(image, coverage):
    """Return the lowest ratio between any fully inked pixel and any bare one within two pixels of it."""
    light, full, near = luminance(image), coverage == 255, np.ones((5, 5), np.uint8)
    darkest = cv2.erode(np.where(coverage == 0, light, np.float32(9)), near)
    lightest = cv2.dilate(np.where(coverage == 0, light, np.float32(0)), near)
    judged = full & (lightest > 0)
    assert judged.any()
    return np.maximum(darkest[judged] / light[judged], light[judged] / lightest[judged]).min()


def one_by_one(recipe):
    """Of a batch, the witness would keep only the last sheet."""
    samples = Samples(recipe)
    return (samples[index] for index in range(len(samples)))


def contrasts(effects=(), **settings):
    for sample in one_by_one(Recipe(**{"colour": True, **LOOK, **settings}, effects=[*effects, Witness()])):
        yield sample, least_contrast(sample.image, SHEETS[0].coverage)


@pytest.fixture(scope="module")
def harsh_pictures(tmp_path_factory):
    """Every pure colour side by side, mostly dark and mostly light."""
    folder, rng = tmp_path_factory.mktemp("pictures"), np.random.default_rng(0)
    for share in (0.2, 0.8):
        blocks = np.uint8(255 * (rng.random((40, 60, 3)) < share))
        cv2.imwrite(str(folder / f"{share}.png"), blocks.repeat(5, axis=0).repeat(5, axis=1))
    return folder


@pytest.mark.parametrize(("own_pictures", "contrast"), [(False, 2), (False, 4.5), (True, 4.5), (True, 12)])
def test_words_keep_the_contrast_under_all_wear(harsh_pictures, own_pictures, contrast):
    pictures = {"backgrounds": harsh_pictures} if own_pictures else {}
    samples, ratios = zip(*contrasts(kind="words", count=25, contrast=contrast, **WORN, **pictures), strict=True)
    assert contrast <= min(ratios) < 1.5 * contrast
    for name in ("stamp", "watermark", "fold", "shadow"):
        assert any(sample.truth["colours"][name] for sample in samples)


@pytest.mark.parametrize("own_pictures", [False, True])
def test_scenes_keep_the_contrast_until_the_camera_blurs_them(harsh_pictures, own_pictures):
    sharp = [table for table in PRESETS["scene"]("words") if table["name"] not in ("blur", "motion_blur", "jpeg")]
    effects = [table for table in sharp if table["name"] != "gaussian_noise"]
    pictures = {"backgrounds": harsh_pictures} if own_pictures else {}
    samples, ratios = zip(*contrasts(effects, kind="words", count=40, sizes=24, **pictures), strict=True)
    assert min(ratios) >= 4.5
    mounts = [
        [sample.truth["effects"][name]["applied"] for name in ("sign", "plate", "subtitle")] for sample in samples
    ]
    assert np.all(np.sum(mounts, axis=1) == 1) and np.all(np.sum(mounts, axis=0) > 2)


def test_the_inks_and_fills_of_bent_pages_keep_the_contrast(harsh_pictures):
    effects = [{"name": "rotation", "angle": 9}, {"name": "curl", "depth": 10}]
    page = {"kind": "pages", "layout": "form,invoice", "paper": "a5", "dpi": 96, "sizes": 12, "count": 2, **WORN}
    tinted = 0
    for _, ratio in contrasts(effects, **page, backgrounds=harsh_pictures):
        assert ratio >= 4.5
        tinted += bool(SHEETS[0].colours.tints and SHEETS[0].figures)
    assert tinted


@pytest.mark.parametrize("preset", ["photo", "aged", "scene"])
def test_words_keep_the_contrast_after_a_preset_and_the_record_says_how_much(preset):
    recipe = Recipe(kind="words", count=15, colour=True, degrade=preset, effects=[Witness()], **LOOK)
    for sample in one_by_one(recipe):
        x0, y0, x1, y1 = sample.truth["lines"][0]["box"]
        image, coverage = (layer[y0 - 2 : y1 + 2, x0 - 2 : x1 + 2] for layer in (sample.image, SHEETS[0].coverage))
        darker, lighter = sorted(luminance(image[part].mean(axis=0)) for part in (coverage > 242, coverage == 0))
        assert lighter / darker >= 4.45
        assert lighter / darker == pytest.approx(sample.truth["colours"]["contrast"], rel=0.03)


def test_contrast_that_cannot_be_restored_is_noted(tmp_path):
    recipe = Recipe(kind="words", count=2, colour=True, effects=[{"name": "blur", "sigma": 2}], **LOOK)
    dataset = render(recipe, tmp_path, jobs=1)
    assert all(record["colours"]["faint"] for record in dataset.records())
    assert [count for note, count in dataset.manifest["notes"].items() if "--contrast" in note] == [2]


def test_every_pairing_of_a_palette_is_legible():
    rng = Random(0)
    palettes = [(document_palette(rng, least), least) for least in (1.5, 4.5, 12) for _ in range(60)]
    for palette, least in [*palettes, (GREY, 7), *((grey_palette(rng), 7) for _ in range(60))]:
        pairs = [(ink, ground) for ink in palette[1:4] for ground in (palette.paper, palette.shade)]
        for darker, lighter in [*pairs, (palette.dark, palette.on_dark)]:
            assert luminance(lighter) / luminance(darker) >= least


@pytest.mark.parametrize("settings", [{"kind": "words", "height": 32}, {"kind": "lines", "hand": "everyday"}])
def test_colour_changes_nothing_but_the_pixels(settings):
    settings = {"count": 3, "degrade": "photo", "masks": True, **LOOK, **settings}
    for grey, colour in zip(Samples(Recipe(**settings)), Samples(Recipe(**settings, color=True, **WORN)), strict=True):
        assert colour.image.shape == (*grey.image.shape, 3)
        assert np.array_equal(colour.mask, grey.mask)
        assert colour.truth == {**grey.truth, "colours": colour.truth["colours"]}


@pytest.mark.parametrize("name", ["stamp", "watermark", "fold", "shadow"])
def test_each_kind_of_wear_is_seen_where_it_is_recorded(name):
    clean = {"kind": "words", "count": 8, "colour": True, **LOOK, **dict.fromkeys(WORN, 0)}
    pairs = zip(Samples(Recipe(**clean)), Samples(Recipe(**{**clean, f"{name}s": 1})), strict=True)
    seen = [(worn.truth["colours"][name], not np.array_equal(plain.image, worn.image)) for plain, worn in pairs]
    assert (True, True) in seen and (False, True) not in seen


def test_a_black_and_white_copy_keeps_letters_of_either_polarity():
    inks = set()
    for sample in Samples(
        Recipe(kind="words", count=20, colour=True, **LOOK, masks=True, effects=[{"name": "binarise"}], **WORN)
    ):
        image, ink = sample.image[..., 0], sample.mask > 0
        beside = (cv2.dilate(np.uint8(ink), np.ones((3, 3), np.uint8)) > 0) & ~ink
        [level] = np.unique(image[ink])
        assert (image[beside] != level).mean() > 0.95
        inks.add(level)
    assert inks == {0, 255}


def test_scene_and_backgrounds_imply_colour_and_its_settings_need_it(caplog, harsh_pictures):
    assert Recipe(kind="words", degrade="scene").colour and Recipe(kind="pages", backgrounds=harsh_pictures).colour
    assert Samples(Recipe(kind="words", degrade="scene", colour=False, **LOOK))[0].image.ndim == 2
    with caplog.at_level(logging.WARNING, "datagen"):
        Recipe(kind="glyphs", degrade="scene")
        Recipe(kind="lines", stamps=1)
    assert caplog.messages == ["--stamps is ignored without --colour"]


def test_boxes_and_masks_follow_the_text_onto_a_board():
    recipe = Recipe(kind="words", count=12, degrade="scene", masks=True, height=64, effects=[Witness()], **LOOK)
    for sample in one_by_one(recipe):
        ink, boxed = SHEETS[0].coverage >= 64, np.zeros(sample.mask.shape, bool)
        for x0, y0, x1, y1 in (letter["box"] for letter in sample.truth["lines"][0]["letters"]):
            boxed[y0:y1, x0:x1] = True
        assert sample.image.shape[0] == 64 and boxed[ink].all() and np.array_equal(sample.mask > 0, ink)
