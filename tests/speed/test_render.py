"""The renderer's benchmarks. Each group is a row of ratios: `pytest tests/speed`."""

import itertools
import time
from pathlib import Path

import pytest

from datagen import Recipe, Samples, render
from tools.benchmark.plain_loop import draw_all

FONT = "noto-naskh-arabic"
FONT_FILE = Path(__file__).parents[2] / "fonts" / FONT / "NotoNaskhArabic_400Regular.ttf"
SIZES = range(12, 73, 4)


def timed(group):
    return pytest.mark.benchmark(group=group, timer=time.process_time)


@pytest.fixture
def fresh(tmp_path):
    return (tmp_path / str(number) for number in itertools.count())


def time_render(benchmark, fresh, **settings):
    recipe = Recipe(**settings)
    return benchmark.pedantic(lambda: render(recipe, next(fresh), jobs=1), rounds=3, warmup_rounds=1)


@timed("glyphs")
def test_glyphs(benchmark, fresh):
    assert len(time_render(benchmark, fresh, kind="glyphs", fonts=FONT, sizes=list(SIZES))) == 100 * len(SIZES)


@timed("glyphs")
def test_peer_plain_glyph_loop(benchmark, fresh, tmp_path):
    truths = [sample.truth for sample in Samples(Recipe(kind="glyphs", fonts=FONT, sizes=12))]
    letters = [(truth["text"], truth["label"].partition(".")[2]) for truth in truths]
    texts = ["ـ" * (form in ("medi", "fina")) + text + "ـ" * (form in ("init", "medi")) for text, form in letters]
    pixels = [size * 110 / 72 for size in SIZES]
    benchmark.pedantic(lambda: draw_all(texts, FONT_FILE, pixels, next(fresh)), rounds=3)
    assert len(list((tmp_path / "0").iterdir())) == 100 * len(SIZES)


@timed("lines")
@pytest.mark.parametrize("shaper", ["reshaper", "harfbuzz"])
def test_lines(benchmark, fresh, shaper):
    assert len(time_render(benchmark, fresh, kind="lines", fonts=FONT, count=150, shaper=shaper)) == 150


@timed("pages")
@pytest.mark.parametrize("degrade", ["none", "noisy", "scan"])
def test_pages(benchmark, fresh, degrade):
    assert len(time_render(benchmark, fresh, kind="pages", fonts=FONT, count=3, degrade=degrade)) == 3
