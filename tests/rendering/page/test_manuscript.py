from random import Random

import numpy as np
import pytest

from datagen import InputError, Recipe, Samples
from datagen.rendering.page.codex.ageing import add_wormholes
from datagen.rendering.page.content.vocabulary import vocabulary
from datagen.rendering.page.layouts import layout_names
from tools.page_sweep.markdown import check_markdown, check_typeset_again
from tools.page_sweep.pixels import check_pixels, draw_pages

SMALL = {"layout": "manuscript", "dpi": 60, "fonts": "noto-naskh-arabic", "sizes": 26, "degrade": "none"}


def records(**settings):
    return [sample.truth for sample in Samples(Recipe(kind="pages", **{**SMALL, **settings}))]


@pytest.fixture(scope="module")
def pages():
    return [*draw_pages(count=8, colour=True, **SMALL), *draw_pages(count=4, seed=1, **{**SMALL, "degrade": "photo"})]


def test_the_truth_fits_the_pixels_and_the_markdown(pages, tmp_path):
    for page in pages:
        check_pixels(page)
        check_markdown(page.truth)
    glossed = next(page for page in pages if 'class="gloss"' in page.truth["markdown"])
    check_typeset_again(glossed.truth, tmp_path, fonts=SMALL["fonts"], dpi=40)


def test_all_is_handwritten_but_a_library_s_caption(pages):
    for page in pages:
        for region in page.truth["regions"]:
            for index in region["lines"]:
                assert page.truth["lines"][index].get("handwritten", False) == (region["type"] != "caption")


def test_baselines_wave_and_glosses_slant(pages):
    baselines = [np.array(line["baseline"]) for page in pages[:8] for line in page.truth["lines"]]
    assert any(len(set(baseline[:, 1])) > 3 for baseline in baselines)
    assert any(np.abs(baseline[-1] - baseline[0]).min() > 20 for baseline in baselines)


def test_a_leaf_s_notes_follow_its_text_from_the_top_down(pages):
    leaves = [page.truth for page in pages[:8] if page.truth["width"] < page.truth["height"]]
    tops = [[region["box"][1] for region in truth["regions"] if region["type"] == "gloss"] for truth in leaves]
    assert max(map(len, tops)) > 2
    assert all(each == sorted(each) for each in tops)


def test_only_the_manuscript_of_a_list_is_written():
    assert "manuscript" not in layout_names("mixed")
    written = {truth["layout"]: "writer" in truth for truth in records(layout="manuscript,plain", count=2)}
    assert written == {"manuscript": True, "plain": False}


def test_the_user_s_text_gives_all_the_arabic_words(tmp_path):
    text = "خرج المسافر من المدينة عند الفجر، وسار على ضفة النهر حتى بلغ القرية."
    (tmp_path / "own.txt").write_text(text, "utf-8")
    for truth in records(text=tmp_path / "own.txt", count=4, splits="100,0,0", page_numbers=0):
        words = {word for line in truth["lines"] if line.get("handwritten") for word in line["text"].split()}
        assert words and words <= set(text.split())


def test_a_page_without_room_is_refused():
    with pytest.raises(InputError, match="fits on the page"):
        records(paper="20x20", count=1)


def test_wormholes_keep_clear_of_the_ink():
    paper, ink = np.full((400, 300, 3), 200, np.uint8), np.zeros((400, 300), np.uint8)
    ink[::12] = 255
    for seed in range(5):
        add_wormholes(paper, ink, (0,), 1, Random(seed))
    assert paper.min() < 100
    assert (paper[ink > 0] == 200).all()


def test_each_kind_of_formula_is_a_list():
    assert all(isinstance(formulae, list) for formulae in vocabulary("classical").values())
