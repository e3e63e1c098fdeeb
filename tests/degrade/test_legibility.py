"""No preset erases the text, its dots or the zero, at any size in any font."""

import cv2
import numpy as np
import pytest

from datagen import Recipe
from datagen.degrade.presets import PRESETS

TEXT = "ب ن ج ٠ ذ خبز ٢٠٥ شيق"
SIZES = [(6, 72), (9, 72), (14, 72), (10, 150), (12, 300), (72, 300)]


def pieces_of(clean):
    """Return the (x, y) and darkness of the darkest place in each separate piece of ink, dots included."""
    ink = 255 - clean.image
    depth = cv2.distanceTransform(np.uint8(ink > 127), cv2.DIST_L2, 3) + ink / 255
    count, labels, stats, _ = cv2.connectedComponentsWithStats(np.uint8(ink >= 40))
    for label in range(1, count):
        x, y, width, height, _ = stats[label]
        area = np.s_[y : y + height, x : x + width]
        row, column = divmod(int((depth[area] * (labels[area] == label)).argmax()), width)
        yield (x + column + 0.5, y + row + 0.5), int(ink[y + row, x + column])


def contrast_at(image, x, y, pen):
    def around(radius):
        return image[max(int(y) - radius, 0) : int(y) + radius + 1, max(int(x) - radius, 0) : int(x) + radius + 1]

    return np.percentile(around(int(3 * pen) + 3), 75) - around(max(int(pen / 3), 1)).min()


def erased(draw, effects, text=TEXT, seeds=(0,), **settings):
    """Return the pieces that have under a quarter of their contrast with the paper around them."""
    lost, pieces = [], None
    # Sub-words move before the sheet is painted. They are listed first, so alone they draw the same numbers.
    moves = [effect for effect in effects if getattr(effect, "stage", None) == "sub-words"]
    for seed in seeds:
        if moves or not pieces:
            pieces = [list(pieces_of(clean)) for clean, _ in draw(text, moves, seed=seed, **settings)]
        for before, (sample, sheet) in zip(pieces, draw(text, effects, seed=seed, **settings), strict=True):
            places = sheet.move(np.array([place for place, _ in before]))
            for (x, y), (_, darkness) in zip(places, before, strict=True):
                if contrast_at(sample.image, x, y, sheet.pen) < darkness / 4:
                    lost.append((sample.truth["font"], seed, round(x), round(y), darkness))
    return lost


@pytest.mark.parametrize(("size", "dpi"), SIZES)
@pytest.mark.parametrize("preset", list(PRESETS)[1:])
@pytest.mark.parametrize("kind", ["lines", "pages"])
def test_presets_keep_every_dot(draw, preset, kind, size, dpi):
    # With every effect applied. A page's effects are tried on a line, which is quicker.
    effects = [effect.model_copy(update={"p": 1}) for effect in Recipe(kind=kind, degrade=preset).all_effects()]
    text, seeds = ("ن ٠ ث", (0,)) if size > 20 else (TEXT, range(3))
    assert not erased(draw, effects, text, seeds, sizes=size, dpi=dpi)


@pytest.mark.parametrize("preset", ["lithograph", "aged"])
@pytest.mark.parametrize("hand", ["everyday", "scribe"])
def test_old_print_keeps_the_dots_of_handwriting(draw, preset, hand):
    effects = [effect.model_copy(update={"p": 1}) for effect in Recipe(kind="lines", degrade=preset).all_effects()]
    assert not erased(draw, effects, seeds=range(2), hand=hand, sizes=12, dpi=300)


@pytest.mark.parametrize(("size", "dpi"), SIZES[:-1])
@pytest.mark.parametrize("preset", list(PRESETS)[1:])
def test_presets_keep_the_dots_of_glyphs(draw, preset, size, dpi):
    effects = PRESETS[preset]("glyphs")
    assert not erased(draw, effects, "", kind="glyphs", sizes=size, dpi=dpi, count=40)


@pytest.mark.parametrize(("size", "dpi"), SIZES[:-1])
@pytest.mark.parametrize(
    "effect",
    [
        {"name": "erosion", "distance": 0.3, "roughness": 0.2},
        {"name": "binarise", "threshold": 0.8, "sigma": 0.3, "roughness": 0.2, "min_pen": 0},
    ],
    ids=lambda effect: effect["name"],
)
def test_the_heaviest_thinning_keeps_every_dot(draw, effect, size, dpi):
    assert not erased(draw, [effect], sizes=size, dpi=dpi)


def test_the_measure_sees_dots_that_are_washed_out(draw):
    assert erased(draw, [{"name": "blur", "sigma": 2}], sizes=12)


def test_strokes_break_and_dots_do_not(draw):
    cracks = [{"name": "broken_strokes", "rate": 20, "width": 0.6}]
    for (clean, sheet), (broken, _) in zip(draw(TEXT, sizes=30), draw(TEXT, cracks, sizes=30), strict=True):
        count, labels, stats, _ = cv2.connectedComponentsWithStats(np.uint8(clean.image < 128))
        assert cv2.connectedComponents(np.uint8(broken.image < 128))[0] > count + 3
        dots = np.nonzero(stats[:, 2:4].max(axis=1) < 2.5 * sheet.pen)[0]
        assert len(dots) >= 6
        assert all((broken.image[labels == dot] < 128).mean() > 0.7 for dot in dots)
