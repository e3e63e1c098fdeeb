import cv2
import numpy as np
import pytest

from baselines.crnn.shape import SIZES
from baselines.crnn.strip import measure_line, natural_width
from datagen import Recipe, Samples

TRACKED = SIZES["medium"]


@pytest.fixture(scope="module")
def image(tmp_path_factory):
    text = tmp_path_factory.mktemp("text") / "text.txt"
    text.write_text("وصل المسافر إلى المدينة قبل غروب الشمس وسأل عن بيت صديقه القديم", encoding="utf-8")
    return Samples(Recipe(kind="lines", text=text, fonts="noto-naskh-arabic", sizes=14, dpi=300))[0].image


def bent(image, rows_at):
    padded = np.pad(image, ((200, 200), (0, 0)), constant_values=255)
    shifts = np.rint(rows_at(np.linspace(-1, 1, image.shape[1]))).astype(int)
    return np.column_stack([np.roll(column, shift) for column, shift in zip(padded.T, shifts, strict=True)])


def mostly_blank(image):
    page = np.pad(image, ((20, 900), (500, 30)), constant_values=255)
    page[800:806, 10:16] = page[500:504, 100:104] = 0
    return page


def stained(image):
    paper = 170 + 35 * np.sin(np.arange(image.shape[1]) / 90)
    faded = paper * (0.6 + 0.4 * image / 255) + np.random.default_rng(0).normal(0, 3, image.shape)
    faded[image.shape[0] // 2 :, 300:310][:10] = 0  # a blot, far darker than the writing
    return faded.clip(0, 255).astype(np.uint8)


def likeness(image, other, shape):
    """Correlate two strips, blurred so that a row's difference counts little."""
    width = natural_width(measure_line(image, shape), shape)
    strips = [
        cv2.GaussianBlur(shape.strip.strip(measure_line(each, shape), width), (0, 0), 1.5) for each in (image, other)
    ]
    return np.corrcoef(strips[0].ravel(), strips[1].ravel())[0, 1]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda image: bent(image, lambda x: 130 * x),
        lambda image: bent(image, lambda x: -60 * x),
        lambda image: bent(image, lambda x: 25 * x**2),
        mostly_blank,
        stained,
    ],
    ids=["falling", "rising", "drifting", "mostly-blank", "stained"],
)
def test_a_tracked_strip_is_that_of_the_clean_line(image, spoil):
    assert likeness(image, spoil(image), TRACKED) > 0.9
    widths = [natural_width(measure_line(each, TRACKED), TRACKED) for each in (image, spoil(image))]
    assert widths[1] == pytest.approx(widths[0], rel=0.12)


@pytest.mark.parametrize("shape", SIZES.values(), ids=SIZES)
def test_margins_and_neighbours_hardly_change_the_scale(image, shape):
    crowded = np.pad(image, 30, constant_values=255)
    bottom = np.flatnonzero(image.min(axis=1) < 128)[-1]
    crowded[:10, 30:-30] = image[bottom - 10 : bottom]  # the descenders of a line above
    widths = [natural_width(measure_line(each, shape), shape) for each in (image, crowded)]
    assert widths[1] == pytest.approx(widths[0], rel=0.05)


@pytest.mark.parametrize("size", [(1, 1), (1, 900), (900, 1), (2, 3), (60, 400), (3, 40_000)])
@pytest.mark.filterwarnings("error")
def test_odd_images_are_tracked(size):
    assert (
        measure_line(np.full(size, 255, np.uint8), TRACKED) is measure_line(np.zeros(size, np.uint8), TRACKED) is None
    )
    dot = np.full(size, 255, np.uint8)
    dot[0, 0] = 0
    for each in (dot, np.random.default_rng(0).integers(0, 256, size, np.uint8)):
        if line := measure_line(each, TRACKED):
            assert TRACKED.strip.strip(line, natural_width(line, TRACKED)).any()
