"""Each quick way gives what the plain way gives."""

import io
import zlib
from functools import partial

import cv2
import numpy as np
import pytest
from PIL import Image

from datagen import InputError, Recipe, Samples, Sheet
from datagen.core.batches import TOGETHER, WHEN_ASKED, in_lockstep
from datagen.core.files.huffman import byte_counts, huffman_compress
from datagen.core.files.png import encode_png
from datagen.degrade.filters import soften
from datagen.fonts.font import bundled_fonts
from datagen.rendering.canvas.geometry import translation
from datagen.rendering.canvas.resampling import Resampling
from datagen.rendering.hand import tracing
from datagen.rendering.typeset import glyph_pixels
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
    monkeypatch.setattr(glyph_pixels, "_glyphs_until_loading", 10**6)
    monkeypatch.setattr(glyph_pixels, "_loops", None)
    GLYPHS.strikes.clear()
    samples = Samples(recipe)
    one_by_one = contents(samples[index] for index in range(8))
    glyph_pixels.load_loops()
    GLYPHS.strikes.clear()
    assert contents(samples.__getitems__(range(8))) == one_by_one
    assert all(truth.pop("lines") for _, truth, _ in one_by_one)
    assert contents(Samples(recipe, truth="text")) == one_by_one


@pytest.mark.parametrize("channels", [(), (3,)])
@pytest.mark.parametrize(("shape", "grid"), [((700, 300), (3, 2)), ((40, 900), (9, 50)), ((3, 5), (1, 1))])
def test_bending_by_tiles_is_remapping_by_the_enlarged_grid(shape, grid, channels):
    rng = np.random.default_rng(0)
    image = cv2.blur(rng.integers(256, size=shape + channels, dtype=np.uint8), (5, 5))
    image[20:400, 100:250] = 0
    shifts = 3 * rng.random((*grid, 2), np.float32) - 1.5
    places = np.dstack(np.mgrid[: shape[0], : shape[1]][::-1]).astype(np.float32)
    expected = cv2.remap(image, places + cv2.resize(shifts, shape[::-1]), None, cv2.INTER_LINEAR)
    expected[0] = expected[:, 0] = 0
    resampling = Resampling(shape, sharp=False)
    resampling.add_bend(shifts, (1, 1, shape[1] + 2, shape[0]), np.inf)
    errors = np.abs(resampling.apply(image, cv2.INTER_LINEAR).astype(int) - expected)
    assert errors.max() <= 4  # some builds round a place to a 32nd of a pixel
    assert (errors <= 1).mean() > 0.98


def test_a_page_warped_by_tiles_keeps_every_speck_as_opencv_does():
    rng, shape = np.random.default_rng(0), (1_203, 1_001)
    page = np.where(rng.random(shape) < 0.002, 255, 0).astype(np.uint8)
    page[0, 0] = page[-1, -1] = 255
    matrix = np.array([[0.98, 0.1, 9], [-0.1, 0.97, 120], [2e-5, 4e-5, 1]])
    resampling = Resampling(shape, sharp=False)
    resampling.add_warp(matrix, (1_300, 1_200), (0, 0, 1_200, 1_300))
    expected = cv2.warpPerspective(page, translation(-0.5, -0.5) @ matrix @ translation(0.5, 0.5), (1_200, 1_300))
    assert np.abs(resampling.apply(page, cv2.INTER_LINEAR).astype(int) - expected).max() <= 8


@pytest.mark.parametrize("moves", ["swb", "bws", "wbwps", "sws", "swfw", "bb", "wfp", "wt", "tw"])
def test_moves_that_share_a_resampling_leave_the_ink_and_mask_where_its_points_went(moves):
    curl = np.zeros((1, 48, 2), np.float32)
    curl[0, :, 1] = 9 * np.linspace(0, 1, 48) ** 3
    apply = {
        "s": lambda: sheet.resize(round(sheet.shape[1] * 0.55), round(sheet.shape[0] * 0.8)),
        "t": lambda: sheet.scale_to_height(sheet.shape[0] // 3),
        "w": lambda: sheet.warp(np.array([[1, 0.1, 0], [-0.05, 1, 0], [1e-4, 0, 1]]), gain=1.1),
        "b": lambda: sheet.displace(curl, curvature=1e-3),
        "f": lambda: sheet.displace(np.random.default_rng(0).uniform(-2, 2, (3, 9, 2))),
        "p": lambda: sheet.add_paper(7, 3, 0, 1),
    }
    coverage = np.zeros((120, 500), np.uint8)
    coverage[80:92, 430:442] = 255
    sheet = Sheet(coverage, 4, (10, 10, 490, 110), 10, may_stray=False)
    sheet.mask = (coverage > 0).astype(np.uint16)
    for move in moves:
        apply[move]()
    assert sheet.moves.resamplings == (2 if moves in ("sws", "swfw", "bb", "wt", "tw") else 1)
    for layer, tolerance in ((sheet.coverage, 0.15), (sheet.mask, 0.6)):
        moments = cv2.moments(layer)
        middle = np.array([moments["m10"], moments["m01"]]) / moments["m00"] + 0.5
        assert layer.shape == sheet.shape
        assert middle == pytest.approx(sheet.move(np.array([[436.0, 86.0]]))[0], abs=tolerance)


@pytest.mark.parametrize("jagged_first", [True, False])
def test_a_jagged_turn_lets_no_change_of_size_skip_a_dot(jagged_first):
    for x in range(20, 30):
        coverage = np.zeros((40, 60), np.uint8)
        coverage[20, x] = 255
        sheet = Sheet(coverage, 2, (5, 5, 55, 35), may_stray=False)
        moves = [partial(sheet.warp, translation(1, 0), nearest=True), partial(sheet.resize, 39, 26)]
        for move in moves if jagged_first else moves[::-1]:
            move()
        assert sheet.coverage.any()


@pytest.mark.parametrize("sigma", [0.001, 0.3, 0.5, 1.0, 2.3, 3.9])
def test_softening_is_a_gaussian_blur(sigma):
    image, side = np.random.default_rng(0).integers(256, size=(40, 50), dtype=np.uint8), 2 * int(2 * sigma + 0.6) + 1
    expected = cv2.GaussianBlur(image.astype(np.float32), (side, side), sigma, borderType=cv2.BORDER_REPLICATE)
    assert np.abs(soften(image, sigma) - expected).max() < 3
    assert (soften(np.full_like(image, 255), sigma) == 255).all()


@pytest.mark.parametrize("sigma", [0.4, 1.3, 3.9, 6])
@pytest.mark.parametrize("shape", [(90, 70), (90, 70, 3), (6, 6), (1_500, 900)])
def test_softening_part_of_an_image_in_place_gives_the_same_pixels(sigma, shape):
    image = np.random.default_rng(0).integers(256, size=shape, dtype=np.uint8)
    expected, part = image.copy(), image[2:-1, 3:]
    expected[2:-1, 3:] = soften(part.copy(), sigma)
    soften(part, sigma, out=part)
    assert np.array_equal(image, expected)


@pytest.mark.parametrize("factor", [0.2, 0.31, 0.41, 0.5, 0.7, 1.6])
def test_a_resized_sheet_has_the_size_asked_for_and_its_ink_where_its_points_went(factor):
    for height, width in ((101, 303), (102, 305), (103, 304), (100, 302)):
        coverage = np.zeros((height, width), np.uint8)
        coverage[80:92, 280:292] = 255
        sheet = Sheet(coverage, 4, (280, 80, 292, 92))
        sheet.resize(round(width * factor), round(height * factor))
        assert sheet.shape == (round(height * factor), round(width * factor))
        moments = cv2.moments(sheet.coverage)
        middle = np.array([moments["m10"], moments["m01"]]) / moments["m00"] + 0.5
        assert middle == pytest.approx(sheet.move(np.array([[286.0, 86.0]]))[0], abs=0.15)


def test_a_step_that_waits_is_taken_only_when_its_result_is_asked_for():
    taken = []

    def work(name, waits):
        taken.append(f"{name}1")
        yield WHEN_ASKED if waits else None
        taken.append(f"{name}2")
        return name

    results = in_lockstep([work("a", True), work("b", False), work("c", True)], range(3))
    assert next(results) == "a"
    assert taken == ["a1", "b1", "c1", "b2", "a2"]
    assert list(results) == ["b", "c"]


def test_works_meet_at_steps_of_one_name_and_at_the_end_of_a_stage():
    taken = []

    def work(*steps):
        for number, step in enumerate(steps):
            yield step, len(steps) - number
            taken.append(step)
        yield TOGETHER
        taken.append("end")
        return len(steps)

    works = [work("blur"), work("bend", "spread", "blur"), work(), work("spread", "blur")]
    assert list(in_lockstep(works, [3, 2, 1, 0])) == [2, 0, 3, 1]
    assert taken == ["bend"] + ["spread"] * 2 + ["blur"] * 3 + ["end"] * 4


def test_truth_is_all_or_text():
    assert "lines" not in Samples(Recipe(kind="pages", dpi=50), truth="text")[0].truth
    with pytest.raises(InputError, match="truth is"):
        Samples(Recipe(kind="lines"), truth="boxes")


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


def test_a_trace_from_disk_is_the_one_worked_out():
    face = open_face(bundled_fonts()["amiri"])
    glyphs = ((face.glyph("ق"), 0.0, 0.0),)
    tracing.trace(face, glyphs)
    tracing._trace_cache.cache_clear()
    np.testing.assert_equal(tracing.trace.__wrapped__(face, glyphs), tracing._trace(face, glyphs))
