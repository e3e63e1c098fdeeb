"""What a page's record and exports say of its stamps and its background."""

from html import unescape

import numpy as np
import pytest
from PIL import Image

from datagen import Recipe, Samples
from datagen.formats.writers import alto, hocr

LETTERS = {"kind": "pages", "layout": "letter", "count": 4, "dpi": 50, "degrade": "none", "colour": True}


def stamps_of(record):
    return [region["text"] for region in record["regions"] if region["type"] == "stamp"]


@pytest.fixture(scope="module")
def stamped():
    """Pages whose only stamps are the layout's own."""
    records = [page.truth for page in Samples(Recipe(**LETTERS, stamps=1e-9))]
    assert any(map(stamps_of, records))
    return records


def test_the_colours_count_a_layouts_own_stamp(stamped):
    assert [record["colours"]["stamp"] for record in stamped] == [bool(stamps_of(record)) for record in stamped]


def test_no_stamps_means_none():
    assert not any(stamps_of(page.truth) for page in Samples(Recipe(**LETTERS, stamps=0)))


def test_alto_and_hocr_keep_a_stamps_text(stamped):
    record = next(filter(stamps_of, stamped))
    tags = alto.document(record, "p.png", "line").findall("Tags/OtherTag[@LABEL='content']")
    assert [tag.get("DESCRIPTION") for tag in tags] == stamps_of(record)
    assert f'data-stamp="{stamps_of(record)[0]}"' in unescape(hocr.document(record, "p.png", "line"))


def test_a_manuscript_names_a_users_picture_only_where_it_shows(tmp_path):
    Image.new("RGB", (64, 64), (0, 255, 0)).save(tmp_path / "green.png")
    settings = {**LETTERS, "layout": "manuscript", "count": 8, "backgrounds": [str(tmp_path)]}
    pages = list(Samples(Recipe(**settings)))
    shown = [bool(np.any(page.image[..., 1] > page.image[..., 0].astype(int) + 100)) for page in pages]
    assert set(shown) == {True, False}
    assert [len(page.truth["colours"]["background"]) == 12 for page in pages] == shown
