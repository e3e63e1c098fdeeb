"""A photographed sheet's truth, against its pixels and never against the transform."""

from itertools import pairwise

import cv2
import numpy as np
import pytest

from datagen import Recipe, Samples
from datagen.formats.writers.page import document
from datagen.rendering.canvas.courses import Course, padded
from tools.page_sweep.pixels import check_pixels, draw_pages

SMALL = {"paper": "90x120", "dpi": 100, "fonts": "noto-sans-arabic,amiri"}
FLAT = dict.fromkeys(("crumple", "fold", "curl", "dog_ear", "book", "show_through", "shadow"), 0) | {"name": "camera"}
HARSH = FLAT | {"crumple": 1, "fold": 1, "curl": 1, "tilt": 30, "sigma": 20}
CAMERAS = {"crumpled": HARSH, "bound": HARSH | {"book": 1}, "usual": {"name": "camera"}}


def inside(polygon, shape):
    return cv2.fillPoly(np.zeros(shape[:2], np.uint8), [np.array(polygon, np.int32) * 2 - 1], 1, shift=1)


def along(points):
    """Return the rows and columns of many places on a path."""
    x, y = np.concatenate([np.linspace(a, b, 9) for a, b in pairwise(points)]).astype(int).T
    return y, x


@pytest.fixture
def magenta(tmp_path):
    cv2.imwrite(str(tmp_path / "desk.png"), np.full((50, 50, 3), (200, 0, 200), np.uint8))
    return tmp_path / "desk.png"


@pytest.mark.parametrize("camera", CAMERAS)
@pytest.mark.parametrize(("size", "after"), [(8, []), (24, []), (12, [{"name": "rotation", "angle": 4}])])
def test_all_ink_is_in_a_tight_box_its_mask_and_its_line(draw, camera, size, after):
    for sample, sheet in draw("", [CAMERAS[camera], *after], "pages", count=3, sizes=size, masks=True, **SMALL):
        ink, lines = sheet.coverage >= 64, sample.truth["lines"]
        letters = [(number, letter["box"]) for number, line in enumerate(lines) for letter in line["letters"]]
        rows, columns = np.nonzero(ink)
        assert sample.mask[ink].all()
        owners = sample.mask[ink] - 1
        x0, y0, x1, y1 = np.array([box for _, box in letters])[owners].T
        assert ((x0 <= columns) & (columns < x1) & (y0 <= rows) & (rows < y1)).all()
        for _, (x0, y0, x1, y1) in letters:
            shown = sheet.coverage[y0:y1, x0:x1] > 0
            assert shown[0].any() and shown[-1].any() and shown[:, 0].any() and shown[:, -1].any()
        line_of = np.array([number for number, _ in letters])[owners]
        for number, line in enumerate(lines):
            assert inside(line["polygon"], ink.shape)[ink][line_of == number].all()


@pytest.mark.parametrize("camera", ["crumpled", "bound"])
def test_each_letter_keeps_its_ink(draw, camera):
    settings = {"count": 2, "sizes": 11, "masks": True, **SMALL}
    pages = (draw("", effects, "pages", **settings) for effects in ([], [CAMERAS[camera]]))
    for (flat, before), (bent, after) in zip(*pages, strict=True):
        was, now = (
            np.bincount(sample.mask.ravel(), sheet.coverage.ravel(), flat.mask.max() + 1)[1:]
            for sample, sheet in ((flat, before), (bent, after))
        )
        assert (now / was)[was > 255 * 6].min() > 0.4


def test_a_baseline_follows_the_creases(draw):
    settings = {"paper": "200x60", "fonts": "noto-sans-arabic", "sizes": 14, "dpi": 150, "count": 4, "align": "ragged"}
    bends = []
    for sample, sheet in draw("ب" + "ـ" * 80 + "ب", [HARSH], "pages", headings=0, footnotes=0, **settings):
        to_ink = cv2.distanceTransform(np.uint8(sheet.coverage < 128), cv2.DIST_L2, 5)
        for line in (line for line in sample.truth["lines"] if "ـ" in line["text"]):
            points = np.array(line["baseline"])
            points = points[len(points) // 10 : -(len(points) // 10)]  # the letters at its ends curve up
            assert to_ink[along(points)].max() <= 2.3
            bends.append(to_ink[along(points[[0, -1]])].max())
    assert max(bends) > 4  # a straight one would not have done


def test_the_sides_of_cells_run_along_their_rules(draw, tmp_path):
    (tmp_path / "table.md").write_text("| اسم | عدد |\n|---|---|\n" + "| كتاب قديم | قلم |\n" * 6, encoding="utf-8")
    settings = {"markup": tmp_path / "table.md", "sizes": 12, **SMALL}
    tried = 0
    for seed in range(3):
        [(flat, before)], [(bent, after)] = (draw("", each, "pages", seed=seed, **settings) for each in ([], [HARSH]))
        if before.rules is None:
            continue
        was, now = (cv2.distanceTransform(np.uint8(sheet.rules < 64), cv2.DIST_L2, 5) for sheet in (before, after))
        for drawn, cell in zip(*(sample.truth["regions"][0]["cells"] for sample in (flat, bent)), strict=True):
            far = was[along([*drawn["polygon"], drawn["polygon"][0]])].max()
            if far <= 1.5:
                tried += 1
                assert now[along([*cell["polygon"], cell["polygon"][0]])].max() <= 3.2
    assert tried


def test_the_users_picture_is_the_surface_and_ends_at_the_recorded_sheet(draw, magenta):
    camera, near = HARSH | {"dog_ear": 1, "shadow": 1}, np.ones((7, 7), np.uint8)
    samples = [each for each, _ in draw("", [camera], "pages", count=5, backgrounds=magenta, stamps=0, **SMALL)]
    for sample in samples:
        red, green, _ = cv2.split(sample.image.astype(np.int16))
        surface, paper = (green < 8) & (red > 20), inside(sample.truth["sheet"], green.shape)
        assert surface[cv2.dilate(paper, near) == 0].all()
        rim = (cv2.erode(paper, near) == 1) & (cv2.erode(paper, near, iterations=3) == 0)
        assert green[rim].min() > 60
        assert cv2.contourArea(np.array(sample.truth["sheet"]), oriented=True) > 0  # clockwise, with y down
    assert any(sample.truth["effects"]["camera"]["dog_ear"] for sample in samples)


def test_creases_are_shaded(draw):
    roughness = []
    for camera in (FLAT, FLAT | {"crumple": 1}):
        sample, sheet = next(draw("", [camera], "pages", **SMALL))
        bare = cv2.erode(inside(sample.truth["sheet"], sheet.shape) & (sheet.coverage == 0), np.ones((15, 15)))
        roughness.append(np.abs(cv2.Sobel(sample.image, cv2.CV_32F, 1, 0))[bare == 1].mean())
    assert roughness[1] > 3 * roughness[0]


@pytest.mark.parametrize(("size", "dpi"), [(6, 100), (12, 100), (14, 300)])
def test_every_dot_shows_in_the_finished_photograph(draw, size, dpi):
    effects = Recipe(kind="pages", degrade="phone").all_effects()
    settings = {"paper": "50x60", "sizes": size, "dpi": dpi, "count": 5}
    pages = (draw("ب ن ج ٠ ذ خبز ٢٠٥ شيق", each, "pages", **settings) for each in ([], effects))
    for (clean, _), (photograph, sheet) in zip(*pages, strict=True):
        count, labels = cv2.connectedComponents(np.uint8(clean.image < 215))
        rows, columns = np.nonzero(labels)
        x, y = sheet.move(np.stack([columns, rows], axis=1) + 0.5).astype(int).T
        paper = cv2.medianBlur(cv2.dilate(photograph.image, np.ones((5, 5))), 9)
        was, now = np.zeros(count), np.zeros(count)
        np.maximum.at(was, labels[rows, columns], 1 - clean.image[rows, columns] / 255)
        np.maximum.at(now, labels[rows, columns], 1 - cv2.erode(photograph.image, np.ones((3, 3)))[y, x] / paper[y, x])
        assert (now >= was / 4).all()


@pytest.mark.parametrize("layout", ["mixed", "manuscript"])
def test_pages_pass_the_sweep_and_export_their_outline(layout):
    for page in draw_pages(layout=layout, degrade="phone", dpi=72, count=2):
        assert page.image.ndim == 3
        check_pixels(page)
        border = document(page.truth, "page.png", "line").find("Page/Border/Coords").get("points")
        assert [[*map(int, point.split(","))] for point in border.split()] == page.truth["sheet"]


def test_a_wavy_line_keeps_its_wave_when_it_is_given_more_points():
    wave = np.array([(0, 0), (10, 4), (20, 0)], float)
    assert padded(Course(wave - 5, wave, wave + 2), 0, 5).baseline[:, 1].tolist() == [0, 2, 4, 2, 0]


def test_rotate_sets_the_cameras_angle_and_the_lines_have_it():
    turned, upright = (Recipe(kind="pages", degrade="phone", rotate=sigma, count=4, **SMALL) for sigma in (25, 0))
    assert {sample.truth["angle"] for sample in Samples(upright)} == {0}
    for sample in Samples(turned):
        across, down = sum(np.subtract(line["baseline"][0], line["baseline"][-1]) for line in sample.truth["lines"])
        assert np.degrees(np.arctan2(-down, across)) == pytest.approx(sample.truth["angle"], abs=7)


@pytest.mark.parametrize(("kind", "channels"), [("glyphs", 2), ("words", 3), ("lines", 3)])
def test_less_than_a_page_has_no_edges(kind, channels):
    sample = Samples(Recipe(kind=kind, degrade="phone", fonts="amiri"))[0]
    assert sample.image.ndim == channels and "sheet" not in sample.truth


def test_a_scanners_border_is_outside_the_sheet_and_moves_no_ink(draw):
    pages = (draw("", each, "pages", count=6, **SMALL) for each in ([], [{"name": "scan_border", "width": 0.1}]))
    for (clean, _), (scanned, _) in zip(*pages, strict=True):
        (x0, y0), (x1, y1) = np.min(scanned.truth["sheet"], axis=0), np.max(scanned.truth["sheet"], axis=0)
        assert np.array_equal(scanned.image[y0:y1, x0:x1][3:-3, 3:-3], clean.image[3:-3, 3:-3])
        assert scanned.image[cv2.dilate(inside(scanned.truth["sheet"], scanned.image.shape), None) == 0].mean() < 240
        box = np.subtract(scanned.truth["lines"][0]["box"], (x0, y0) * 2)
        assert box.tolist() == pytest.approx(clean.truth["lines"][0]["box"], abs=1)
