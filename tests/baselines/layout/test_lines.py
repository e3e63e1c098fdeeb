import cv2
import numpy as np
import pytest

from baselines.layout import find_line, find_lines, sighting
from datagen import InputError, Recipe, Samples


def page(**settings):
    return Samples(Recipe(**{"kind": "pages", "paper": "a5", "sizes": 13, "degrade": "none", **settings}))[0]


def assert_finds(sample, image=None, within=3):
    found = [line.box for line in find_lines(sample.image if image is None else image)]
    truth = [line["box"] for line in sample.truth["lines"]]
    assert len(found) == len(truth)
    assert np.abs(np.subtract(found, truth)).max() <= within


@pytest.mark.parametrize("angle", [0, 3, -19])
def test_turned_pages_give_level_lines_with_their_dots(angle):
    sample = page(effects=[{"name": "rotation", "sigma": 0, "angle": angle}, {"name": "gaussian_noise"}])
    assert abs(sample.truth["angle"]) == abs(angle)
    assert_finds(sample)
    assert max(len(line.image) for line in find_lines(sample.image)) < 2 * 13 * 150 / 72


def test_the_right_column_comes_first():
    assert_finds(page(paper="a4", layout="book", columns=2, footnotes=1, headings=0))


def test_borders_shadows_and_specks_are_not_lines():
    sample = page()
    image = (sample.image * np.linspace(0.5, 1, sample.image.shape[1])).astype(np.uint8)
    image[:, :30] = image[-12:] = 5
    image[100:110, 33:36] = 5
    image[np.random.default_rng(0).random(image.shape) < 0.001] = 0
    assert_finds(sample, image, within=6)


def test_lines_that_touch_are_parted():
    sample = page(fonts="noto-naskh-arabic")
    (right, upper), _ = sample.truth["lines"][0]["baseline"]
    lower = sample.truth["lines"][1]["baseline"][0][1]
    image = cv2.line(sample.image.copy(), (int(right) - 60, int(upper) - 2), (int(right) - 60, int(lower) - 2), 0, 3)
    assert_finds(sample, image, within=15)  # each keeps a part of the stroke


def test_one_line_loses_the_bits_of_its_neighbours():
    sample = page()
    x0, y0, x1, y1 = sample.truth["lines"][1]["box"]
    top = sample.truth["lines"][0]["box"][3] - 4
    assert find_line(sample.image[top : y1 + 2]).box == pytest.approx((x0, y0 - top, x1, y1 - top), abs=2)


@pytest.mark.parametrize("shape", [(0, 0), (1, 1), (2, 900), (300, 200)])
@pytest.mark.parametrize("grey", [0, 128, 255])
def test_an_even_image_has_no_lines(shape, grey):
    assert find_lines(np.full(shape, grey, np.uint8)) == []


def test_grain_is_not_text():
    assert find_lines(np.random.default_rng(0).normal(230, 6, (400, 400)).clip(0, 255).astype(np.uint8)) == []


def test_too_many_lines_are_refused(monkeypatch):
    monkeypatch.setattr(sighting, "MAX_LINES", 5)
    with pytest.raises(InputError, match="the limit is 5"):
        find_lines(page().image)


def test_bent_lines_are_followed_and_cut_straight():
    sample = page(effects=[{"name": "curl", "depth": 14}])
    assert max(line["box"][3] - line["box"][1] for line in sample.truth["lines"]) > 1.6 * 13 * 150 / 72
    assert_finds(sample)
    assert max(cv2.boundingRect(line.ink)[3] for line in find_lines(sample.image)) < 1.6 * 13 * 150 / 72


def test_a_photographed_sheet_s_backdrop_has_no_lines():
    sample = page(degrade="phone", seed=3)
    assert sample.image.ndim == 3
    assert_finds(sample, within=6)
