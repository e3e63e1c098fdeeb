import re
from collections import Counter, defaultdict
from itertools import pairwise

import cv2
import numpy as np
import pytest

from datagen import InputError, Recipe, Samples
from datagen.text.sources import PROSE, read_lines
from tests.pixels import assert_boxes_fit, assert_spans_hold, letters_of


@pytest.mark.parametrize(
    ("options", "darker_than", "slack"),
    [({"degrade": "none"}, 255, 0), ({"degrade": "none", "rotate": 5}, 160, 0), ({}, 128, 1)],
    ids=["clean", "rotated", "noisy"],
)
@pytest.mark.parametrize("layout", ["plain", "book"])
def test_boxes_fit_the_ink(options, darker_than, slack, layout):
    for page in Samples(Recipe(kind="pages", count=5, layout=layout, **options)):
        assert_boxes_fit(page, darker_than, slack)
        assert page.truth["text"] == "\n".join(line["text"] for line in page.truth["lines"])
        for line in page.truth["lines"][::5]:
            assert_spans_hold(line)


def test_each_box_is_within_a_pixel_of_its_own_letter_after_rotation():
    """Each letter's ink is rotated alone, by OpenCV, and measured."""
    options = {"kind": "pages", "count": 5, "degrade": "none", "sizes": 20, "masks": True, "paper": "a5", "margin": 200}
    errors = []
    for flat, turned in zip(Samples(Recipe(**options)), Samples(Recipe(**options, rotate=5)), strict=True):
        assert flat.image.shape == turned.image.shape
        height, width = flat.image.shape
        matrix = cv2.getRotationMatrix2D(((width - 1) / 2, (height - 1) / 2), turned.truth["angle"], 1)
        for number, letter in enumerate(letters_of(turned)[:60], 1):
            alone = cv2.warpAffine((255 - flat.image) * (flat.mask == number), matrix, (width, height))
            x, y, w, h = cv2.boundingRect(np.uint8(alone >= 64))
            errors.append(np.abs(np.subtract(letter["box"], (x, y, x + w, y + h))))
    # Where joined letters overlap the mask gives the pixel to one of them, but it is the ink of both.
    assert (np.array(errors) <= 1).mean() > 0.97
    assert np.max(errors) <= 4


@pytest.mark.parametrize("margin", [0, None])
def test_rotation_cuts_off_no_ink(margin):
    options = {"kind": "pages", "count": 4, "degrade": "none", "margin": margin, "align": "spaces"}
    for flat, turned in zip(Samples(Recipe(**options)), Samples(Recipe(**options, rotate=30)), strict=True):
        assert (255 - turned.image).sum() / (255 - flat.image).sum() == pytest.approx(1, abs=0.0005)


def test_the_default_pages(rendered):
    records = list(rendered("pages").records())
    assert Counter(record["split"] for record in records) == {"train": 80, "validation": 10, "test": 10}
    assert set(Counter((record["font"]) for record in records).values()) == {20}
    assert {record["dpi"] for record in records} == {150}
    assert {record["size"] for record in records} <= set(range(12, 25))
    assert 4 < np.std([record["angle"] for record in records]) < 6
    texts = defaultdict(str)
    for record in records:
        texts[record["split"]] += " " + record["text"].replace("\n", " ")
    seen = Counter(sum(f" {line}" in text for text in texts.values()) for line in read_lines([PROSE], Counter()))
    assert seen[1] > 500 and set(seen) <= {0, 1}


def test_book_pages_have_regions_in_reading_order():
    options = {"layout": "book", "footnotes": 1, "headings": 0.5, "degrade": "none", "sizes": "12-16"}
    types = set()
    for page in Samples(Recipe(kind="pages", count=6, **options)):
        regions, lines = page.truth["regions"], page.truth["lines"]
        assert (page.truth["width"], page.truth["height"]) == (1240, 1754)
        assert [index for region in regions for index in region["lines"]] == list(range(len(lines)))
        assert re.fullmatch("[hp]+f+n", "".join(region["type"].replace("page-", "")[0] for region in regions))
        for above, below in pairwise(line["box"] for line in lines):
            assert below[1] >= above[3] or below[2] <= above[0]
        types |= {region["type"] for region in regions}
    assert types == {"heading", "paragraph", "footnote", "page-number"}


def test_a_word_wider_than_the_column_is_cut_and_not_lost(tmp_path):
    text = "انظر https://example.org/" + "a" * 150
    (tmp_path / "t.txt").write_text(text, "utf-8")
    page = Samples(Recipe(kind="pages", text=tmp_path / "t.txt", degrade="none"))[0]
    assert "".join(page.truth["text"].split()) == text.replace(" ", "")
    assert page.image.shape == (1754, 1240)


def test_type_too_big_for_the_page_is_refused():
    with pytest.raises(InputError, match="lower --sizes"):
        Samples(Recipe(kind="pages", sizes=900))[0]
