"""Each quick way gives what the plain way gives."""

import io
import math
import platform
import zlib

import cv2
import numpy as np
import pytest
from PIL import Image

from datagen import Effect, InputError, Recipe, Samples
from datagen.core.batches import WHEN_ASKED, in_lockstep
from datagen.core.files.huffman import byte_counts, huffman_compress
from datagen.core.files.png import encode_png
from datagen.degrade import gaussian, lighting
from datagen.degrade.catalogue import find_effect
from datagen.degrade.effect import PRESETS, draw_seed, draw_uniform
from datagen.degrade.pipeline import Degradation
from datagen.degrade.seeding import generators
from datagen.fonts.font import bundled_fonts
from datagen.rendering import kernels as bitmap_loops
from datagen.rendering import long_run
from datagen.rendering.canvas import scaling
from datagen.rendering.canvas.bending import bend
from datagen.rendering.hand import tracing
from datagen.rendering.typeset.face import open_face
from datagen.rendering.typeset.glyph_cache import GLYPHS

RECIPES = [
    {"height": 32, "marks": "add"},
    {"degrade": "photo", "masks": True, "sizes": 6},
    {"degrade": "lithograph", "hand": "scribe"},
    {"degrade": "scene"},
    {"mix": [{"name": "a", "degrade": "photocopy"}, {"name": "b", "rotate": 20}]},
]


def contents(samples):
    return [(each.image.tobytes(), each.truth, each.mask is not None and each.mask.tobytes()) for each in samples]


@pytest.mark.parametrize("settings", RECIPES, ids=lambda settings: next(iter(settings)))
def test_batches_compiled_loops_and_text_truth_change_no_sample(settings, monkeypatch):
    recipe = Recipe(kind="lines", count=8, line_words=(2, 4), **settings)
    monkeypatch.setattr(long_run, "count_glyphs", lambda count: None)
    monkeypatch.setattr(long_run, "loops", None)
    GLYPHS.strikes.clear()
    samples = Samples(recipe)
    one_by_one = contents(samples[index] for index in range(8))
    monkeypatch.setattr(long_run, "loops", bitmap_loops)
    GLYPHS.strikes.clear()
    assert contents(samples.__getitems__(range(8))) == one_by_one
    assert all(truth.pop("lines") for _, truth, _ in one_by_one)
    assert contents(Samples(recipe, truth="text")) == one_by_one


def test_the_compiled_product_is_opencvs_for_every_pair_of_levels():
    pixels, light = (each.astype(np.uint8) for each in np.mgrid[:256, :256])
    expected = cv2.multiply(pixels, light, scale=1 / 255)
    bitmap_loops.dim(pixels.ravel(), light.ravel())
    assert np.array_equal(pixels, expected)


@pytest.mark.parametrize(("shape", "grid"), [((700, 300), (3, 2)), ((40, 900), (9, 50)), ((3, 5), (1, 1))])
def test_the_compiled_bend_is_the_plain_one(shape, grid, monkeypatch):
    rng = np.random.default_rng(0)
    image, shifts = rng.integers(256, size=shape, dtype=np.uint8), rng.random((*grid, 2), np.float32)
    bent = []
    for loops in (None, bitmap_loops):
        monkeypatch.setattr(long_run, "loops", loops)
        bent.append(bend(image, shifts, (1, 1, shape[1] + 2, shape[0]), cv2.INTER_LINEAR))
    assert bent[0].any()
    assert np.array_equal(*bent)


@pytest.mark.parametrize("bounds", [(-6, 6), (0, 0.0003), (0.00125, 0.00125), (-0.00001, 0), (0.5, 2_000)])
def test_a_drawn_parameter_is_numpys_rounded(bounds):
    ours, theirs = np.random.default_rng(0), np.random.default_rng(0)
    for _ in range(2_000):
        assert repr(draw_uniform(bounds, ours)) == repr(round(theirs.uniform(*bounds), 4))


class TakesHalfWords(Effect):
    """Leaves half a word of its generator unused always, never, or in some samples only."""

    name, stage = "takes_half_words", "image"
    chance: float

    def draw(self, rng):
        return {"seed": draw_seed(rng) if rng.random() < self.chance else 0}


@pytest.mark.parametrize("chance", [0, 0.5, 1])
@pytest.mark.parametrize("preset", PRESETS)
def test_parameters_drawn_for_a_batch_are_those_drawn_alone(preset, chance):
    halfway = find_effect("shear")(angle=(0.00125, 0.00125)), find_effect("shear")(angle=(-0.00001, 0))
    effects = (TakesHalfWords(chance=chance), *Recipe(kind="lines", degrade=preset).all_effects(), *halfway)
    seeds = [(3, number) for number in range(40)]
    together = [each.record() for each in Degradation.of_batch(effects, seeds)]
    assert repr(together) == repr([Degradation(effects, seed).record() for seed in seeds])


@pytest.mark.parametrize("border", [cv2.BORDER_REPLICATE, cv2.BORDER_CONSTANT])
def test_the_compiled_blur_is_opencvs(border, monkeypatch):
    monkeypatch.setattr(long_run, "loops", bitmap_loops)
    rng = np.random.default_rng(0)
    widest = gaussian._MOST_RADIUS / 2
    for sigma in [0.001, 0.5, 1.0, widest, *rng.uniform(0, widest, 200)]:
        image = rng.integers(256, size=rng.integers(15, 90, 2), dtype=np.uint8)
        image[rng.random(image.shape) < rng.random()] = 255
        expected, side = image.copy(), 2 * math.ceil(2 * sigma) + 1
        expected[1:-1, 2:] = cv2.GaussianBlur(image[1:-1, 2:].copy(), (side, side), max(sigma, 0.01), borderType=border)
        gaussian._by_loop(image[1:-1, 2:], sigma, border, image[1:-1, 2:])
        assert np.array_equal(image, expected), sigma


def test_an_opencv_that_rounds_otherwise_does_all_the_blurring(monkeypatch):
    image = np.random.default_rng(0).integers(256, size=(30, 40), dtype=np.uint8)
    monkeypatch.setattr(long_run, "loops", bitmap_loops)
    monkeypatch.setattr(gaussian, "_loop_agrees", gaussian._loop_agrees.__wrapped__)
    monkeypatch.setattr(cv2, "GaussianBlur", lambda pixels, size, *_, **__: cv2.blur(pixels, size))
    assert np.array_equal(gaussian.gaussian_blur(image, 1, cv2.BORDER_CONSTANT), cv2.blur(image, (5, 5)))


def test_compiled_scaling_is_opencvs():
    rng = np.random.default_rng(0)
    for _ in range(400):
        ink = rng.integers(256, size=rng.integers(1, 120, 2), dtype=np.uint8)
        ink[rng.random(ink.shape) < rng.choice([0, 0.9, 0.999, 1])] = 0
        ink[: rng.integers(len(ink))] *= bool(rng.integers(2))
        twice = bool(rng.integers(2))
        height, width = (math.ceil(side * rng.uniform(0.31 if twice else 0.61, 2)) for side in ink.shape)
        expected = scaling._by_opencv(ink, width, height, twice)
        assert np.array_equal(bitmap_loops.scaled_ink(ink, width, height, twice), expected), (ink.shape, expected.shape)


def test_an_opencv_that_rounds_otherwise_does_all_the_scaling(monkeypatch):
    monkeypatch.setattr(long_run, "loops", bitmap_loops)
    monkeypatch.setattr(scaling, "_loop_agrees", scaling._loop_agrees.__wrapped__)
    monkeypatch.setattr(cv2, "resize", lambda _, size, **__: np.full(size[::-1], 7, np.uint8))
    assert (scaling.resized(np.zeros((30, 40), np.uint8), 32, 24, is_ink=True) == 7).all()


def test_a_step_that_waits_is_taken_only_when_its_result_is_asked_for():
    taken = []

    def work(name, waits):
        taken.append(f"{name}1")
        yield WHEN_ASKED if waits else None
        taken.append(f"{name}2")
        return name

    results = in_lockstep([work("a", True), work("b", False), work("c", True)])
    assert next(results) == "a"
    assert taken == ["a1", "b1", "c1", "b2", "a2"]
    assert list(results) == ["b", "c"]


def test_truth_is_all_or_text():
    assert "lines" not in Samples(Recipe(kind="pages", dpi=50), truth="text")[0].truth
    with pytest.raises(InputError, match="truth is"):
        Samples(Recipe(kind="lines"), truth="boxes")


@pytest.mark.parametrize("first", [(), (0,), (2**55 + 7,), (2**64, 1)])
def test_generators_are_numpys(first):
    seeds = [(*first, number) for number in (0, 1, 2, 99, 2**31, 2**32 - 1, 2**32)]
    for ours, seed in zip(generators(seeds), seeds, strict=True):
        theirs = np.random.default_rng(seed)
        assert ours.bit_generator.state == theirs.bit_generator.state
        assert ours.spawn(1)[0].random() == theirs.spawn(1)[0].random()


@pytest.mark.parametrize("width", [2_000, 2_001, 2_002, 2_003])
def test_zlib_inflates_our_huffman_codes(width):
    rows = np.random.default_rng(width).normal(200, 4, (33, width)).astype(np.uint8)
    rows[1:30] = np.arange(width) % 256  # bytes that the sampled rows lack
    assert (
        zlib.decompress(huffman_compress(np.split(rows, [1, 8]), rows.size, byte_counts(rows[::32].copy())))
        == rows.tobytes()
    )


def test_a_large_noisy_png_opens_and_a_clean_one_stays_small():
    noisy = np.random.default_rng(0).normal(200, 4, (1_800, 1_800)).astype(np.uint8)
    assert (cv2.imdecode(np.frombuffer(encode_png(noisy), np.uint8), cv2.IMREAD_UNCHANGED) == noisy).all()
    assert len(encode_png(np.full_like(noisy, 255))) < noisy.size / 50


@pytest.mark.parametrize("shape", [(1_800, 1_800), (1_099, 1_000, 3)])
def test_a_page_of_textured_paper_is_stored_as_differences(shape):
    rng = np.random.default_rng(0)
    texture = cv2.resize(rng.integers(0, 250, (30, 30, *shape[2:]), np.uint8), shape[1::-1])
    page = texture + rng.integers(4, size=shape, dtype=np.uint8)
    png = encode_png(page)
    assert np.array_equal(np.asarray(Image.open(io.BytesIO(png))), page)
    assert len(png) < page.size / 2


@pytest.mark.skipif(platform.machine() != "x86_64", reason="OpenCV rounds otherwise on another kind of processor")
def test_the_compiled_light_is_opencvs(monkeypatch):
    monkeypatch.setattr(long_run, "loops", bitmap_loops)
    rng = np.random.default_rng(0)
    for turn in range(100):
        small = rng.integers((1, 2), 60)
        light = rng.integers(256, size=small, dtype=np.uint8)
        large = small * (2 + turn % 5) if turn % 2 else small + rng.integers(1, 300, 2)
        image = rng.integers(256, size=np.add(large, 3), dtype=np.uint8)
        expected = image.copy()
        expected[1:-2, 3:] = cv2.multiply(image[1:-2, 3:], cv2.resize(light, large[::-1].tolist()), scale=1 / 255)
        lighting._by_loop(image[1:-2, 3:], light)
        assert np.array_equal(image, expected), (small, large)


@pytest.mark.parametrize("effects", [[], [{"name": "gaussian_noise", "sigma": 90}, {"name": "uneven_light"}]])
def test_compiled_loops_change_no_page(effects, monkeypatch):
    effects = [{"name": "bleed_through"}, *effects]
    recipe = Recipe(kind="pages", paper="a5", sizes=40, degrade="scan", effects=effects)
    monkeypatch.setattr(long_run, "count_glyphs", lambda count: None)
    pages = []
    for loops in (None, bitmap_loops):
        monkeypatch.setattr(long_run, "loops", loops)
        pages.append(contents([Samples(recipe)[0]]))
    assert pages[0] == pages[1]


def test_a_trace_from_disk_is_the_one_worked_out():
    face = open_face(bundled_fonts()["amiri"])
    glyphs = ((face.glyph("ق"), 0.0, 0.0),)
    tracing.trace(face, glyphs)
    tracing._findings.cache_clear()
    np.testing.assert_equal(tracing.trace.__wrapped__(face, glyphs), tracing._trace(face, glyphs))
