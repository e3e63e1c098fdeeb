import os

import cv2
import numpy as np
import pytest

from baselines.cascade import Cascade, export_opencv
from baselines.cascade.boosting import Windows, train_stage
from baselines.cascade.haar import SIDE, random_features
from baselines.cascade.model import CascadeModel
from baselines.cascade.opencv import export
from baselines.cascade.scan import scan
from datagen import InputError, Recipe, Samples
from tools.benchmark.cascade import opencv_windows, our_windows


@pytest.fixture(scope="module")
def model():
    return CascadeModel.load(Cascade().shipped_model())


@pytest.fixture(scope="module")
def page():
    return Samples(Recipe(kind="pages", paper="70x45", sizes=14, fonts="amiri"))[0].image


def covered(x, y, width, height, tilted):
    """The pixels of a rectangle, from its definition and without an integral image."""
    down, across = np.mgrid[:SIDE, :SIDE] - np.array([y, x])[:, None, None]
    if not tilted:
        return (across >= 0) & (across < width) & (down >= 0) & (down < height)
    falling, rising = down + across + 1, down - across - 1
    return (falling >= 0) & (falling < 2 * width) & (rising >= 0) & (rising < 2 * height)


def test_features_are_balanced_sums_of_pixels():
    rng = np.random.default_rng(0)
    patches, features = rng.integers(256, size=(3, SIDE, SIDE), dtype=np.uint8), random_features(300, rng)
    assert set(features[:, 0]) == {0, 1}
    deviations = patches[:, 1:-1, 1:-1].std(axis=(1, 2)) * (SIDE - 2) ** 2
    for feature, values in zip(features.astype(int), Windows.of(patches).values(features), strict=True):
        whole, *parts = (covered(*rectangle, feature[0]) for rectangle in feature[2:].reshape(3, 4))
        kernel = feature[1] * sum(parts) - whole
        assert kernel.any() and kernel.sum() == 0
        assert values == pytest.approx((patches * kernel).sum(axis=(1, 2)) / deviations, abs=1e-5)


def test_a_stage_keeps_its_hit_rate_on_new_windows():
    rng = np.random.default_rng(0)

    def patches(bar):
        pixels = rng.normal(150, 30, (600, SIDE, SIDE))
        pixels[:, 6:18, 11:13] -= bar
        return pixels.clip(0, 255).astype(np.uint8)

    stage = train_stage(patches(25), patches(0), 0.98, rng)
    assert Windows.of(patches(25)).passing([stage]).mean() > 0.95
    assert Windows.of(patches(0)).passing([stage]).mean() < 0.55


@pytest.mark.parametrize("step", [1, 2])
def test_the_scan_passes_what_the_trainer_does_but_for_leaps(model, page, step):
    level = cv2.resize(page, None, fx=0.62, fy=0.62)[:, :130]
    windows = np.lib.stride_tricks.sliding_window_view(level, (SIDE, SIDE))[::step, ::step]
    cascades = model.cascades.cut(3)
    stages, table = cascades.by_label()["alef.isol"], Windows.of(np.concatenate(windows))
    passed = table.passing(stages).reshape(windows.shape[:2])
    leaps = ((table.norms > 0) & ~table.passing(stages[:1])).reshape(passed.shape)
    wanted = set()
    for y in range(len(passed)):
        x = 0
        while x < passed.shape[1]:
            if passed[y, x]:
                wanted.add((x * step, y * step))
            x += 1 + leaps[y, x]
    hits = scan(cascades, level, step, threads=2)
    own = cascades.labels[hits.cascade] == "alef.isol"
    assert wanted and set(zip(hits.x[own], hits.y[own], strict=True)) == wanted


def test_opencv_4_accepts_the_same_windows(model, page, tmp_path):
    if not (python := os.environ.get("MASHQ_OPENCV4_PYTHON")):
        pytest.skip("needs MASHQ_OPENCV4_PYTHON, the Python of an environment with OpenCV 4")
    assert len(export_opencv(tmp_path)) == 61
    theirs = opencv_windows(python, tmp_path, page)[0]
    assert len({label for label, *_ in theirs}) > 25
    assert our_windows(model.cascades, page)[0] == theirs


def test_export_repeats_but_never_replaces_another_file(model, tmp_path):
    short = CascadeModel(model.cascades.cut(1), model.boxes, "")
    first, *_, last = export(short, tmp_path)
    export(short, tmp_path)
    first.unlink()
    last.write_text("mine")
    with pytest.raises(InputError, match="is not this cascade"):
        export(short, tmp_path)
    assert last.read_text() == "mine" and not first.exists()
