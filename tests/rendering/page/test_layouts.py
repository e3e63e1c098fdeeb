import json
from collections import Counter
from copy import deepcopy
from importlib.resources import files

import cv2
import jsonschema
import numpy as np
import pytest

from datagen import InputError, Recipe, Samples, render
from tools.page_sweep.markdown import check_markdown, check_typeset_again
from tools.page_sweep.pixels import check_apart, check_pixels, draw_pages

LAYOUTS = ["poetry", "periodical", "newspaper", "report", "form", "invoice", "receipt", "statement", "letter"]
SMALL = {"degrade": "none", "dpi": 90, "fonts": "noto-naskh-arabic", "paper": "130x180", "sizes": 10}


@pytest.fixture(scope="module")
def turned():
    return {page.truth["layout"]: page for page in draw_pages(layout=LAYOUTS, count=len(LAYOUTS), rotate=8, **SMALL)}


@pytest.fixture(scope="module")
def flat():
    return {page.truth["layout"]: page for page in draw_pages(layout=LAYOUTS, count=len(LAYOUTS), seed=1, **SMALL)}


def regions_of(page, kind):
    return [region for region in page.truth["regions"] if region["type"] == kind]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_truth_of_a_turned_page_fits_its_pixels(turned, layout):
    assert turned[layout].truth["angle"]
    check_pixels(turned[layout])


@pytest.mark.parametrize("layout", LAYOUTS)
def test_regions_keep_apart_and_on_the_paper(flat, layout):
    assert flat[layout].image.shape == (638, 461)
    check_apart(flat[layout].truth)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_cmark_and_markup_both_read_the_markdown_back(turned, layout, tmp_path):
    check_markdown(turned[layout].truth)
    check_typeset_again(turned[layout].truth, tmp_path, fonts=SMALL["fonts"], dpi=40)


def test_the_checks_can_fail(flat):
    page = flat["invoice"]
    truth = deepcopy(page.truth)
    first, second = next(region for region in truth["regions"] if "cells" in region)["cells"][:2]
    first["polygon"], first["text"] = second["polygon"], second["text"]
    with pytest.raises(AssertionError, match="polygon"):
        check_pixels(page._replace(truth=truth))
    with pytest.raises(AssertionError, match="a rule crosses"):
        check_pixels(page._replace(rules=page.letters))
    with pytest.raises(AssertionError, match="can't be seen"):
        check_pixels(page._replace(image=page.background))
    with pytest.raises(AssertionError, match="cmark reads"):
        check_markdown(page.truth | {"markdown": page.truth["markdown"].replace("<td>", "<td>x", 1)})


def test_records_follow_the_schema(flat):
    schema = jsonschema.Draft202012Validator(json.loads((files("datagen") / "schemas/record.schema.json").read_text()))
    record = flat["invoice"].truth | {"checksum": "0" * 32, "lines": []}
    schema.validate(record)
    assert not schema.is_valid(record | {"regions": [{"type": "table", "lines": [], "cells": [{"row": 0}]}]})


def test_tables_verses_and_fields_run_from_the_right(flat):
    tables = regions_of(flat["invoice"], "table")
    cells = next(table["cells"] for table in tables if any("parent" in cell for cell in table["cells"]))
    lefts = [cell["box"][0] for cell in cells if cell["row"] == 0]
    assert len(lefts) > 3 and lefts == sorted(lefts, reverse=True)
    for layout, kind in (("poetry", "verse"), ("receipt", "field")):
        lines = flat[layout].truth["lines"]
        halved = (region["lines"] for region in regions_of(flat[layout], kind) if len(region["lines"]) > 1)
        ends = [[lines[own[at]]["box"][2] for at in (0, -1)] for own in halved]
        assert ends and all(first > second for first, second in ends)


@pytest.mark.parametrize("effect", ["rotation", "perspective", "shear", "stretch", "curl", "elastic"])
def test_rules_and_figures_go_where_their_polygons_go(effect, tmp_path):
    cv2.imwrite(str(tmp_path / "x.png"), np.full((100, 200), 120, np.uint8))
    (tmp_path / "a.md").write_text("![](x.png)\n\n| باب | دار |\n|-|-|\n| قلم | ورق |\n", "utf-8")
    settings = {"markup": tmp_path / "a.md", "paper": "90x110", "sizes": 11, "dpi": 150, "fonts": "amiri", "seed": 3}
    (flat,), (moved,) = (
        draw_pages(effects=effects, **settings)
        for effects in ([], [{"name": effect, **({"sigma": 9} if effect == "rotation" else {})}])
    )
    (figure, table), drawn = moved.truth["regions"], flat.truth["regions"]
    assert table["polygon"] != drawn[1]["polygon"] or not np.array_equal(flat.rules, moved.rules)

    def inside(polygon, pad):
        area = cv2.fillPoly(np.zeros_like(moved.rules), [np.array(polygon)], 1)
        return cv2.morphologyEx(area, cv2.MORPH_DILATE if pad > 0 else cv2.MORPH_ERODE, np.ones((abs(pad),) * 2)) > 0

    assert int(moved.rules.sum()) == pytest.approx(int(flat.rules.sum()), rel=0.35) and flat.rules.any()
    assert not moved.rules[~inside(table["polygon"], 7)].any()
    assert not any(moved.rules[inside(cell["polygon"], -11)].any() for cell in table["cells"])
    assert (moved.background[inside(figure["polygon"], -5)] < 255).all()
    assert (moved.background[~inside(figure["polygon"], 7) & ~inside(table["polygon"], 7)] == 255).all()


def test_each_layout_chooses_only_what_the_user_leaves():
    own = Samples(Recipe(kind="pages", layout="receipt", degrade="none", dpi=60, fonts=SMALL["fonts"]))[0].truth
    assert own["width"] <= round(100 / 25.4 * 60) and own["size"] <= 11
    # These are also the defaults of `plain`, which must not be taken for settings left out.
    recipe = Recipe(
        kind="pages", layout="receipt", degrade="none", dpi=40, paper="a4", sizes="12-24", fonts=SMALL["fonts"]
    )
    given = Samples(Recipe(**recipe.settings()))[0].truth
    assert (given["width"], given["height"]) == (331, 468) and given["size"] >= 12


def test_a_setting_that_no_layout_uses_is_warned_of(caplog):
    Samples(Recipe(kind="pages", layout="receipt,form", columns=2, page_numbers=1, **SMALL))
    assert caplog.messages == ["--columns is ignored: --layout receipt,form has no use for it"]


@pytest.mark.parametrize("layout", ["plain", "book"])
def test_prose_has_markdown_and_polygons_like_any_page(layout, tmp_path):
    (page,) = draw_pages(layout=layout, count=1, footnotes=1, rotate=8, **SMALL)
    check_pixels(page)
    check_markdown(page.truth)
    check_typeset_again(page.truth, tmp_path, fonts=SMALL["fonts"], dpi=40)


@pytest.mark.parametrize("layout", ["form", "invoice", "receipt"])
def test_a_text_is_credited_only_if_it_is_printed(layout, tmp_path):
    (tmp_path / "t.txt").write_text("زرافة تمشي فوق الجليد", "utf-8")
    own = render(Recipe(kind="pages", layout=layout, count=1, text=tmp_path / "t.txt", **SMALL), tmp_path / "a", jobs=1)
    assert own.manifest["text"]["name"] == "t.txt" and "زرافة تمشي" in next(own.records())["text"]
    made_up = render(Recipe(kind="pages", layout=layout, count=1, **SMALL), tmp_path / "b", jobs=1)
    assert made_up.manifest["text"]["name"].startswith("bundled")


def test_in_a_list_every_page_has_markdown():
    pages = Samples(Recipe(kind="pages", layout=["book", "receipt", "receipt"], count=3, **SMALL))
    truths = [page.truth for page in pages]
    assert Counter(truth["layout"] for truth in truths) == {"book": 1, "receipt": 2}
    for truth in truths:
        check_markdown(truth)


def test_a_hand_fills_in_a_form_and_leaves_its_print():
    (page,) = draw_pages(layout="form", count=1, hand="everyday", **SMALL | {"paper": "110x110", "dpi": 130})
    check_pixels(page)
    (printed,) = Samples(Recipe(kind="pages", layout="form", count=1, **SMALL | {"paper": "110x110", "dpi": 130}))
    x0, y0, x1, y1 = page.truth["lines"][0]["box"]
    assert page.truth["writer"] and np.array_equal(page.image[y0:y1, x0:x1], printed.image[y0:y1, x0:x1])
    assert not np.array_equal(page.image, printed.image)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"layout": "report,invoise"}, "Did you mean 'invoice'"),
        ({"layout": ""}, "unknown"),
        ({"layout": "report", "sizes": 400}, "lower --sizes"),
        ({"layout": "report", "by_layout": "dpi"}, "no layout chooses 'dpi'"),
    ],
)
def test_refusals(settings, message):
    with pytest.raises(InputError, match=message):
        Samples(Recipe(kind="pages", dpi=20, **settings))[0]
