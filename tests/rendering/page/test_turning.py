import math
import re
from dataclasses import replace

import numpy as np
import pytest

from datagen.core.straighten import straighten
from datagen.formats.writers import alto, hocr
from datagen.formats.writers import page as page_xml
from datagen.rendering.page.blocks import Cell, paragraph, table_of
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.layouts import report
from datagen.rendering.page.placing import place
from datagen.rendering.page.turning import turn
from tools.page_sweep.pixels import check_apart, check_pixels, draw_pages

SIDE = 400  # pixels
SETTINGS = {"layout": "report", "count": 1, "paper": "102x102", "dpi": 100, "sizes": 12, "fonts": "noto-naskh-arabic"}
TABLE = table_of([[Cell("الصنف", header=True), Cell("العدد", header=True)], ["قلم أزرق", "١٢"], ["Open Lab", ""]])


def drawn(*turns, **settings):
    def lay_out(page):
        page.design = replace(page.design, table=replace(page.design.table, head="dark"))
        draft, frame = page.draft(), PageFrame(80, 240, 90)
        place(draft, paragraph("خرج المسافر من المدينة عند الفجر وسار على ضفة النهر حتى بلغ القرية"), frame)
        place(draft, TABLE, frame)
        for degrees in turns:
            turn(draft, degrees, (SIDE // 2, SIDE // 2 + 7), (SIDE // 2, SIDE // 2 - 20))
            page.draft().paste(draft, 27)
        page.paste(draft)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(report, "lay_out", lay_out)
        (page,) = draw_pages(**{**SETTINGS, "degrade": "none", **settings})
    return page


@pytest.fixture(scope="module")
def upright():
    return drawn()


def inked(image):
    ys, xs = np.nonzero(image < 255)
    return image[ys.min() : ys.max() + 1, xs.min() : xs.max() + 1]


@pytest.mark.parametrize("turns", [(90,), (180,), (-90,), (90, 180)])
def test_quarter_turns_keep_every_pixel(upright, turns):
    page = drawn(*turns)
    layers = (np.minimum(~each.letters, ~each.rules // 2 + 128) & each.background for each in (page, upright))
    turned, level = map(inked, layers)
    assert np.array_equal(turned, np.rot90(level, sum(turns) // 90))
    check_pixels(page)
    check_apart(page.truth)


@pytest.mark.parametrize("degrade", ["none", "photo", "lithograph"])
@pytest.mark.parametrize("degrees", [33, 90, -140])
def test_the_truth_fits_the_pixels(degrees, degrade):
    check_pixels(drawn(degrees, degrade=degrade))


@pytest.mark.parametrize("degrees", [33, 90, 180, 270])
def test_exports_know_which_way_is_up(upright, degrees):
    page = drawn(degrees)
    listed = {
        "page": [each.get("points") for each in page_xml.document(page.truth, "a.png", "line").iter("Baseline")],
        "alto": [each.get("BASELINE") for each in alto.document(page.truth, "a.png", "line").iter("TextLine")],
    }
    for baselines in listed.values():
        assert len(baselines) == len(page.truth["lines"])
        for baseline in baselines:
            xa, ya, *_, xb, yb = map(int, re.findall(r"\d+", baseline))
            assert math.cos(math.atan2(ya - yb, xb - xa) - math.radians(degrees)) > 0.99
    assert (f"textangle {degrees}" in hocr.document(page.truth, "a.png", "line")) == (degrees > 45)
    cuts = (
        straighten(each.image, each.truth["lines"][0]["polygon"], each.truth["lines"][0]["baseline"][::-1])
        for each in (upright, page)
    )
    level, turned = (255 - inked(np.where(cut < 128, cut, 255)).mean(axis=0) for cut in cuts)
    count = min(len(level), len(turned))
    assert np.corrcoef(level[:count], turned[:count])[0, 1] > 0.6
