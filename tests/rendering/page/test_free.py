"""The layouts that are composed of parts, and the parts that only they have."""

from collections import Counter
from itertools import pairwise
from random import Random

import cv2
import numpy as np
import pytest

from datagen.rendering.canvas.contrast import ratios
from datagen.rendering.canvas.palette import document_palette
from datagen.rendering.page.blocks import Figure, paragraph
from datagen.rendering.page.diagrams import DIAGRAMS, place_diagram
from datagen.rendering.page.diagrams.sketch import DiagramLabels
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.hues import in_hue, reversed_out
from datagen.rendering.page.layouts import LAYOUTS, free, layout_names
from datagen.rendering.page.layouts.free import exhibits
from datagen.rendering.page.layouts.free.sections import Composer
from datagen.rendering.page.layouts.free.theme import draw_theme
from datagen.rendering.page.layouts.free.writing import Writer
from datagen.rendering.page.placing import place
from datagen.rendering.page.runaround import float_picture, flow_around
from tools.page_sweep.markdown import check_markdown, check_typeset_again
from tools.page_sweep.pixels import check_apart, check_pixels, draw_pages

SMALL = {"degrade": "none", "dpi": 90, "fonts": "noto-naskh-arabic", "paper": "150x170", "sizes": 10}
WORDS = " ".join(["كتب الولد درسه في المساء ثم نام"] * 22)


@pytest.fixture
def drawn(monkeypatch):
    """Draw one page that a function fills, and check it against its pixels and its Markdown."""

    def draw(fill, **settings):
        monkeypatch.setattr(free, "lay_out", lambda page: fill(page, PageFrame(20, page.style.width - 40, 20, 580)))
        (page,) = draw_pages(layout="free", count=1, **SMALL | settings)
        check_pixels(page)
        check_markdown(page.truth)
        if not page.truth["angle"]:
            check_apart(page.truth)
        return page

    return draw


@pytest.mark.parametrize("layout", ["free", "slide", "textbook", "contents"])
def test_pages_pass_the_sweep(layout, tmp_path):
    for page in draw_pages(layout=layout, count=2, colour=True, **SMALL):
        check_pixels(page)
        check_apart(page.truth)
        check_markdown(page.truth)
    check_typeset_again(page.truth, tmp_path, fonts=SMALL["fonts"], dpi=40)


def test_mixed_has_every_printed_document_and_free_most():
    counts = Counter(layout_names("mixed"))
    assert set(counts) == set(LAYOUTS) - {"manuscript"}
    (first, most), (_, second) = counts.most_common(2)
    assert first == "free" and most > second


@pytest.mark.parametrize("part", [name for name in free._WEIGHTS if name != "divider"])
def test_each_part_has_exact_truth(drawn, part):
    def fill(page, frame):
        composer = Composer(Writer(page, draw_theme(page, 1)), {"paragraph": 1})
        assert any(page.attempt(frame, composer._parts[part]) for _ in range(5))
        place(page, paragraph("تم"), PageFrame(20, 200, 582))

    assert len(drawn(fill, colour=True).truth["regions"]) > 1


@pytest.mark.parametrize("kind", DIAGRAMS)
def test_the_labels_of_a_diagram_lie_on_plain_ground(drawn, kind):
    def fill(page, frame):
        labels = DiagramLabels(lambda most: " ".join(WORDS.split()[:most]), str, lambda: "تونس")
        assert place_diagram(page, frame, (36, 20), labels, [page.palette], kind)

    page = drawn(fill)
    (figure,) = page.truth["regions"]
    assert figure["type"] == "figure" and figure["lines"]
    for x0, y0, x1, y1 in (line["box"] for line in page.truth["lines"]):
        assert np.ptp(page.background[y0:y1, x0:x1]) < 60


@pytest.mark.parametrize(("kind", "across", "rotate"), [("cut-out", 0, 0), ("cut-out", 1, 6), ("town", 0, 0)])
def test_text_flows_around_a_picture_and_loses_no_word(drawn, kind, across, rotate):
    def fill(page, frame):
        covered = float_picture(page, PageFrame(frame.left, frame.width, 50, 280), kind, "", across, 0)
        assert flow_around(page, paragraph(WORDS), page.design.paragraph, [frame], covered)

    page = drawn(fill, rotate=rotate, align="spaces")
    figure, text = page.truth["regions"]
    assert " ".join(line["text"] for line in page.truth["lines"]) == WORDS and page.truth["markdown"].endswith(WORDS)
    assert (page.background[page.letters > 0] == 255).all()
    widths = {(line["box"][2] - line["box"][0]) // 12 for line in page.truth["lines"][1:-1]}
    assert len(widths) > (2 if kind == "cut-out" else 1)
    assert cv2.contourArea(np.array(text["polygon"])) < cv2.contourArea(cv2.convexHull(np.array(text["polygon"])))
    outside = (
        cv2.dilate(cv2.fillPoly(np.zeros_like(page.letters), [np.array(figure["polygon"])], 1), np.ones((5, 5))) == 0
    )
    assert (page.background[outside] == 255).all()


def test_a_turned_table_is_read_along_its_own_rows(drawn):
    page = drawn(lambda page, frame: exhibits.turned_table(Writer(page, draw_theme(page, 0)), frame))
    assert page.truth["regions"][-1]["cells"]
    assert all(line["baseline"][0][0] == line["baseline"][-1][0] for line in page.truth["lines"])


@pytest.mark.parametrize(("direction", "sign"), [("rtl", -1), ("ltr", 1)])
def test_a_spread_is_read_from_the_side_where_lines_start(monkeypatch, direction, sign):
    monkeypatch.setattr(free, "_SPREAD_CHANCE", 1)
    (page,) = draw_pages(layout="free", count=1, direction=direction, **SMALL | {"paper": "240x130", "dpi": 60})
    sides = [sign * (region["box"][0] - page.truth["width"] // 2) > 0 for region in page.truth["regions"]]
    assert sides == sorted(sides) and len(set(sides)) == 2


def test_notes_under_columns_are_read_after_all_the_columns(drawn):
    def fill(page, frame):
        composer = Composer(Writer(page, draw_theme(page, 0)), {"paragraph": 1})
        free._in_columns(composer, frame, own_notes=True, pictured=False)

    regions = drawn(fill, footnotes=1).truth["regions"]
    is_note = [region["type"] == "footnote" for region in regions]
    rights = [region["box"][2] for region in regions if region["type"] == "footnote"]
    assert is_note == sorted(is_note) and rights[0] - rights[-1] > 100


@pytest.mark.parametrize("direction", ["rtl", "ltr"])
def test_leaders_are_graphics_between_a_title_and_its_page(direction):
    pages = list(draw_pages(layout="contents", count=2, columns=1, direction=direction, **SMALL))
    led = 0
    for page in pages:
        assert ".." not in page.truth["markdown"].replace(" ", "")
        (entries,) = (region for region in page.truth["regions"] if region["type"] == "list")
        for title, number in pairwise(page.truth["lines"][index] for index in entries["lines"]):
            if number["text"].isdigit() and (y := title["baseline"][0][1]) == number["baseline"][0][1]:
                left, right = (number, title) if direction == "rtl" else (title, number)
                assert left["box"][2] < right["box"][0]
                led += page.rules[y - 1, left["box"][2] : right["box"][0]].any()
    assert led > 5


@pytest.mark.parametrize("seed", range(20))
def test_other_hues_keep_the_contrast(seed):
    rng = Random(seed)
    palette = in_hue(document_palette(rng, 4.5), rng.random())
    for each in (palette, reversed_out(palette)):
        pairs = [(ink, ground) for ink in (each.text, each.accent) for ground in (each.paper, each.shade)]
        assert ratios(*np.array([*pairs, (each.on_dark, each.dark)], float).swapaxes(0, 1)).min() > 7


@pytest.mark.parametrize("layout", ["free", "slide", "textbook", "contents"])
def test_a_page_that_is_too_small_for_any_part_still_has_text(layout):
    for page in draw_pages(layout=layout, count=8, **SMALL | {"paper": "60x50", "sizes": 26, "dpi": 50}):
        assert any(region["type"] not in ("header", "page-number") for region in page.truth["regions"])


def test_text_keeps_to_one_side_of_a_picture_that_leans_each_way(drawn):
    def fill(page, frame):
        leaning = [(150, 60, 280, 120), (200, 120, 400, 180), (120, 180, 260, 240)]
        assert flow_around(page, paragraph(WORDS), page.design.paragraph, [frame], leaning)

    beside = [line["box"] for line in drawn(fill).truth["lines"] if 60 < line["box"][1] < 225]
    assert len(beside) > 4 and (all(box[0] > 260 for box in beside) or all(box[2] < 200 for box in beside))


def test_the_box_of_a_drawing_is_tight(drawn):
    def fill(page, frame):
        place(page, Figure(shows="doodle", size=(30, 12)), frame)
        place(page, paragraph("تم"), frame)

    page = drawn(fill)
    x, y, width, height = cv2.boundingRect((page.background < 255).astype(np.uint8))
    assert page.truth["regions"][0]["box"] == pytest.approx([x, y, x + width, y + height], abs=1)


def test_a_tall_line_keeps_clear_of_what_ends_just_above_it(drawn):
    def fill(page, frame):
        frame.move_to(50)
        place(page, paragraph("أَكُلُّ إِنْسَانٍ آمِنٌ"), frame, space_before=0)

    assert drawn(fill, fonts="amiri", sizes=24).truth["lines"][0]["box"][1] >= 53
