"""Business documents add up, and their stamps, signatures and checkboxes are where their regions say."""

import re
from itertools import dropwhile, pairwise, takewhile
from random import Random

import cv2
import numpy as np
import pytest

from datagen import Recipe, Samples
from datagen.formats.writers import alto, page
from datagen.rendering.page import stamps
from datagen.rendering.page.content.accounts import draw_transactions
from datagen.rendering.page.content.facts import Facts
from datagen.rendering.page.content.prose import Prose
from datagen.rendering.page.layouts import report
from datagen.rendering.page.random_tables import place_random_table
from tools.page_sweep.markdown import check_markdown
from tools.page_sweep.pixels import check_apart, check_pixels, draw_pages

SMALL = {"degrade": "none", "dpi": 70, "fonts": "noto-naskh-arabic"}
MARKS = """- [x] موافق
- [ ] غير موافق

![](signature)

<span class="stamp">شركة الأفق<br>مدفوع<br>2024</span>
"""
NO_WEAR = {"watermarks": 0, "folds": 0, "shadows": 0}


@pytest.fixture
def marks(tmp_path):
    (tmp_path / "marks.md").write_text(MARKS, "utf-8")
    return {"markup": tmp_path / "marks.md", "paper": "90x130", "sizes": 12, **SMALL, "dpi": 110}


def inside(region, shape, pad=3):
    area = cv2.fillPoly(np.zeros(shape[:2], np.uint8), [np.array(region["polygon"])], 1)
    return cv2.dilate(area, np.ones((2 * pad + 1,) * 2, np.uint8)) > 0


def printed_rows(truth):
    """Return the texts of each field and each row of a table."""
    rows = []
    for region in truth["regions"]:
        rows += [[region["key"], region["value"]]] if "key" in region else []
        for row in range(region["cells"][-1]["row"] + 1 if "cells" in region else 0):
            rows.append([cell["text"] for cell in region["cells"] if cell["row"] == row])
    return rows


def amount(text):
    """Return a printed amount in the smallest coin."""
    digits = int("".join(re.findall(r"\d", text)) or 0)
    return -digits if re.search(r"[-−(]", text) else digits


@pytest.mark.parametrize("effect", [None, "perspective", "curl"])
def test_all_ink_of_a_grey_page_is_in_its_regions(marks, effect):
    (sample,) = Samples(Recipe(kind="pages", effects=[{"name": effect}] if effect else [], **marks))
    regions, ink = sample.truth["regions"], sample.image < 200
    assert [each["type"] for each in regions] == [*["checkbox", "paragraph"] * 2, "signature", "stamp"]
    assert [regions[0]["checked"], regions[2]["checked"]] == [True, False]
    assert regions[-1]["text"] == "شركة الأفق\nمدفوع\n2024" and not regions[-1]["lines"]
    areas = [inside(region, ink.shape) for region in regions]
    assert not ink[~np.any(areas, axis=0)].any() and all(ink[area].any() for area in areas)
    assert ink[areas[0]].sum() > ink[areas[2]].sum()


def test_the_stamp_of_a_coloured_page_has_a_region_that_follows_it():
    for drawn in draw_pages(paper="a5", colour=True, stamps=1, count=2, rotate=10, **SMALL, **NO_WEAR):
        stamp = drawn.truth["regions"][-1]
        assert stamp["type"] == "stamp" and stamp["text"] and drawn.truth["colours"]["stamp"]
        ink = cv2.absdiff(drawn.background, cv2.medianBlur(drawn.background, 15)).max(axis=2) > 50
        assert ink.sum() > 100 and not ink[~inside(stamp, ink.shape)].any()


def test_a_black_and_white_copy_keeps_a_pale_stamp(marks, monkeypatch):
    monkeypatch.setattr(stamps, "stamp_ink", lambda _: (90, 200, 120))
    settings = {"kind": "pages", "colour": True, "stamps": 0, **NO_WEAR, **marks}
    (clean,), (copied,) = (Samples(Recipe(effects=each, **settings)) for each in ([], [{"name": "binarise"}]))
    x0, y0, x1, y1 = copied.truth["regions"][-1]["box"]
    red = clean.image[y0:y1, x0:x1, 0]
    inked = red < np.median(red) - 70
    assert inked.sum() > 100 and (copied.image[y0:y1, x0:x1, 0][inked] == 0).mean() > 0.9


@pytest.mark.parametrize("layout", ["invoice", "receipt"])
def test_the_printed_sums_add_up(layout):
    for sample in Samples(Recipe(kind="pages", layout=layout, language="ar", count=6, **SMALL | {"dpi": 36})):
        rows = printed_rows(sample.truth)
        named = {row[0].split(" ")[0].rstrip(":"): amount(row[-1]) for row in rows if len(row) == 2}
        heads = [row[-1] in ("المبلغ", "القيمة") for row in rows]
        listed = takewhile(lambda row: len(row) > 2, rows[heads.index(True) + 1 :]) if any(heads) else ()
        bought = [*listed] or [row for row in rows if " × " in row[0]]
        subtotal = sum(amount(row[-1]) for row in bought)
        discount = abs(named.get("الخصم", 0)) * (1 if subtotal > 0 else -1)
        assert subtotal and subtotal - discount + named.get("الضريبة", 0) == named["الإجمالي"]
        if layout == "invoice":
            assert all(amount(row[-3]) * amount(row[-2]) == amount(row[-1]) for row in bought)


def test_page_and_alto_give_marks_as_graphics(marks):
    (sample,) = Samples(Recipe(kind="pages", **marks))
    graphics = page.document(sample.truth, "a.png", "line").iter("GraphicRegion")
    assert [(each.get("type"), each.get("comments")) for each in graphics] == [
        ("other", "checked"),
        ("other", "not checked"),
        ("signature", None),
        ("stamp", "شركة الأفق\nمدفوع\n2024"),
    ]
    pictures = alto.document(sample.truth, "a.png", "line").iter("Illustration")
    assert [each.get("TYPE") for each in pictures] == ["checkbox", "checkbox", "signature", "stamp"]


def test_a_statements_printed_balances_add_up():
    checked = 0
    for sample in Samples(Recipe(kind="pages", layout="statement", language="ar", count=6, **SMALL | {"dpi": 36})):
        rows = list(dropwhile(lambda row: row[-1] != "الرصيد", printed_rows(sample.truth)))
        ledger = list(takewhile(lambda row: len(row) > 2, rows))
        for before, row in pairwise(ledger[1:]):
            debit = amount(row[-3]) if rows[0][-3] in ("مدين", "سحب") else 0
            assert amount(row[-1]) == amount(before[-1]) + amount(row[-2]) - debit
            checked += 1
        assert not ledger or rows[len(ledger)][-1] == ledger[-1][-1]
    assert checked > 10


def test_accounts_go_both_ways():
    _, transactions = draw_transactions(Facts(Random(0)), 40, at_bank=True)
    assert min(each.amount for each in transactions) < 0 < max(each.amount for each in transactions)
    assert [each.day for each in transactions] == sorted(each.day for each in transactions)


def test_random_tables_are_varied_and_exact(monkeypatch):
    def only_tables(page):
        facts, frame = Facts(page.rng, source=page.source), page.type_area(0.04, 0.05)
        prose = Prose(page.source, "report", facts.digits, page.rng)
        while place_random_table(page, frame, facts, prose):
            pass

    monkeypatch.setattr(report, "lay_out", only_tables)
    tables = []
    for drawn in draw_pages(layout="report", count=3, paper="190x900", sizes=10, **SMALL):
        check_pixels(drawn)
        check_apart(drawn.truth)
        check_markdown(drawn.truth)
        tables += [region["cells"] for region in drawn.truth["regions"]]
    widths = {max(cell["column"] for cell in cells) + 1 for cells in tables}
    assert {1, 2} <= widths and max(widths) > 7
    assert any(sum(not cell["text"] for cell in cells) > len(cells) / 2 for cells in tables)
    cells = [cell for cells in tables for cell in cells]
    assert all(max(cell[key] for cell in cells) > 1 for key in ("row_span", "column_span"))
    assert max(len(cell["lines"]) for cell in cells) > 2
