import base64
from collections import Counter

import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from datagen import InputError, Recipe, Samples, rebuild, render
from datagen.rendering.page import document
from datagen.rendering.page.blocks import Cell, Field, Figure, Item, Items, Text, Verse, heading, paragraph, table_of
from datagen.rendering.page.markdown import to_markdown
from datagen.rendering.page.markup.documents import read_document
from datagen.rendering.page.markup.files import MarkupFile
from datagen.rendering.typeset.inline_styles import RAISED, styled
from tools.page_sweep.markdown import parsed

BOLD, NOTE = styled("نص", bold=True), styled("(1)", shift=RAISED)
SMALL = {"degrade": "none", "dpi": 80, "fonts": "noto-naskh-arabic", "paper": "80x70", "sizes": 11}


def read(text, counts=None):
    counts = Counter() if counts is None else counts
    return read_document(MarkupFile("a.md", text), "script", counts, counts)


@pytest.fixture
def typeset(typeset_pages):
    return lambda text, **options: [page.truth for page in typeset_pages(text, **options)]


def cells_of(truth):
    return [cell for region in truth["regions"] for cell in region.get("cells", ())]


PIECES = [*"|*_#`~<>[]()!&\\-+=:.$^", "<b>", "</td>", "&amp;", "1.", "2)", "---", "[^1]", "باب", "a", " ", " "]
TEXTS = st.lists(st.sampled_from(PIECES), min_size=1, max_size=6).map(lambda each: " ".join("".join(each).split()))


@settings(derandomize=True, max_examples=80, deadline=None, database=None)
@given(TEXTS.filter(bool))
def test_text_stays_text(text):
    blocks = [
        paragraph(text),
        heading(text, 3),
        Text("footnote", text),
        Verse(text, text),
        Field(text, text),
        Field(text + ":", ""),
        Items((Item(text, "7."), Item(text, "3)", 1), Item(text, "٢-", 2))),
        Figure(text),
        table_of([[Cell(text, 2, header=True)], ["", text]]),
    ]
    markdown, solid = to_markdown(blocks), text.replace(" ", "")
    assert read(markdown) == blocks
    theirs = parsed(markdown)
    assert [block[0] for block in theirs] == [block.type for block in blocks]
    assert [block[1] for block in theirs[:5]] == [solid, solid, solid, solid * 2, solid]
    assert theirs[-1][1][0][-1] == solid


@pytest.mark.parametrize(
    ("text", "blocks"),
    [
        ("عنوان\n===\nسطر\nآخر", [heading("عنوان"), paragraph("سطر آخر")]),
        ("\u200f##\xa0عنوان", [heading("عنوان", 2)]),
        ("---\ntitle: x\n---\nنص", [paragraph("نص")]),
        ("**نص** و[رابط](http://example.org) `a*b`", [paragraph(f"{BOLD} ورابط {styled('a*b', font='monospace')}")]),
        ("**الاسم**: ليلى", [Field("الاسم:", "ليلى")]),
        ("نص[^1]\n\n[^1]: حاشية", [paragraph(f"نص{NOTE}"), Text("footnote", f"{NOTE} حاشية")]),
        ("1. أ\n1. ب\n   - ج", [Items((Item("أ", "1."), Item("ب", "2."), Item("ج", "", 1)))]),
        ("- أ\n\n  ب\n- ج", [Items((Item("أ"),)), paragraph("ب"), Items((Item("ج"),))]),
        ("![صورة](http://example.org/a.png)", [Figure()]),
        ("قال [1]\n\n[1]: الطبري", [paragraph("قال [1]"), paragraph("[1]: الطبري")]),
        ("<div>\n    <p>أ</p>\n\n    <p>ب</p>\n\n\tج", [paragraph("أ"), paragraph("ب"), paragraph("ج")]),
        ("| أ |\n|-|\n| ب | ج |\nد", [table_of([[Cell("أ", header=True)], ["ب", "ج"]]), paragraph("د")]),
        ("<style>i, #a {display: none}</style>\n\nأ <i>ب</i> <b style='opacity:0'>ج</b>", [paragraph("أ")]),
        ("<table><tr><td style='visibility:hidden'>أ<td hidden>ب<td>ج</table>", [table_of([["", "ج"]])]),
        (
            "أ <input value=ب><select><option>ج<option selected>د</select><input type=hidden value=ر>",
            [paragraph("أ ب د")],
        ),
        ("<ol start=3><li>أ<li value=7>ب<li>ج", [Items((Item("أ", "3."), Item("ب", "7."), Item("ج", "8.")))]),
        ("<div>\n# باب\n\n<script>x()</script>\n</div>", [heading("باب")]),
        ("| أ | ب |\n|-|-|\n| a\\|b |", [table_of([[Cell("أ", header=True), Cell("ب", header=True)], ["a|b"]])]),
        (
            "<TABLE><caption>جدول</caption>\n\n    <tr><td rowspan=9>أ<td>ب<br>ج\n    <tr><td colspan=x>د</table>",
            [Text("caption", "جدول"), table_of([[Cell("أ", row_span=2), "ب\nج"], ["د"]])],
        ),
        ("<table><tr><td>أ<table><tr><td>ب<td>ج</table><td>د</table>", [table_of([["أ\nب ج", "د"]])]),
    ],
)
def test_markdown_as_people_write_it(text, blocks):
    assert read(text) == blocks


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("![a](b.png)", "images"),
        ("~~نص~~", "struck out"),
        ("نص <name>", "unknown to HTML"),
        ("<script>x()</script>", "<script>"),
        ("<p hidden>نص</p>", "hidden"),
        ("[نص][a]\n\n[a]: http://example.org", "of links"),
        ("نص \ufffd", "U+FFFD"),
    ],
)
def test_what_is_not_printed_as_written_is_counted(text, reason):
    read(text, counts := Counter())
    assert [count for name, count in counts.items() if reason in name] == [1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("نص\n\n" + ">" * 5000 + " نص", "a.md: line 3: lists and quotations are nested past the limit of 10"),
        ("".join("  " * depth + "- نص\n" for depth in range(11)), "line 11: lists"),
        ("<table><tr><td>" * 11, "tables are nested past"),
        ("<div>" * 5000, "tags are nested past"),
        ("<table><tr><td colspan=999999999>", "table 1: past the limit of 40 columns"),
        ("<table><tr><td colspan=40>" + "<tr>" * 500, "past the limit of 20,000 cells"),
        ("<table><tr><td><td rowspan=2><tr><td colspan=2>", "two cells overlap in row 2"),
        ("[" * 50_001, "past the limit of 50,000 characters"),
    ],
    ids=range(8),
)
def test_limits(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_table_runs_over_under_its_head_and_parts_no_span(typeset):
    rows = "".join(f"<tr><td rowspan=2>ب{row}<td>ج{row}<tr><td>د{row}" for row in range(6))
    pages = typeset(f"<table><tr><th>أول<th>ثان{rows}</table>")
    assert len(pages) > 1
    assert all([cell["text"] for cell in cells_of(page)[:2]] == ["أول", "ثان"] for page in pages)
    body = [(cell["text"], cell["row_span"]) for page in pages for cell in cells_of(page)[2:]]
    assert body == [cell for row in range(6) for cell in ((f"ب{row}", 2), (f"ج{row}", 1), (f"د{row}", 1))]


@pytest.mark.parametrize("span", [1, 12])
def test_a_cell_taller_than_the_page_is_cut_and_nothing_is_lost(typeset, span):
    words = [f"ب{number}" for number in range(70)]
    rows = "<tr>".join(f"<td>ج{row}" for row in range(span))
    pages = typeset(f"<table><tr><td rowspan={span}>{' '.join(words)}{rows}<tr><td>د<td>ر</table>")
    assert len(pages) > 1
    columns = [" ".join(c["text"] for page in pages for c in cells_of(page) if c["column"] == at) for at in (0, 1)]
    assert [column.split() for column in columns] == [[*words, "د"], [*(f"ج{row}" for row in range(span)), "ر"]]


def test_lists_and_paragraphs_run_over_and_each_page_has_its_own_part(typeset):
    words = " ".join(f"ب{number}" for number in range(60))
    items = "".join(f"{number}. باب\n    - دار\n    - قلم\n" for number in range(1, 5))
    pages = typeset(f"{words}\n\n{items}5. {words}")
    printed = " ".join(page["text"] for page in pages).split()
    assert printed == f"{words} {items.replace('-', '')} 5. {words}".split()
    assert sum("list" in [region["type"] for region in page["regions"]] for page in pages) > 2


def test_a_cut_address_is_whole_in_the_markdown_and_english_runs_from_the_left(typeset):
    address = "https://example.org/" + "a" * 60
    (page,) = typeset(f"انظر {address}\n\nSee (this).")
    assert page["markdown"] == f"انظر {address}\n\nSee (this)."
    assert len(page["lines"]) > 3 and page["lines"][-1]["direction"] == "ltr"


@pytest.mark.parametrize("columns", [1, 2])
@pytest.mark.parametrize("head", ["| أ |\n|-|\n| ", "- ", "<table><tr><td rowspan=999>أ<tr><td>"])
def test_a_long_table_or_list_is_whole_and_each_page_handles_only_its_part(tmp_path, monkeypatch, head, columns):
    words, sizes, place = [f"ب{number}" for number in range(200)], [], document.place
    joint = {"|": "\n| ", "-": "\n- ", "<": "<tr><td>"}[head[0]]
    (tmp_path / "a.md").write_text(head + joint.join(words), "utf-8")

    def watched(page, block, frames):
        sizes.append(len(getattr(block, "cells", None) or block.items))
        return place(page, block, frames)

    monkeypatch.setattr(document, "place", watched)
    pages = Samples(Recipe(kind="pages", markup=tmp_path / "a.md", columns=columns, **SMALL | {"paper": "100x50"}))
    assert [word for page in pages for word in page.truth["text"].split() if word != "أ"] == words
    assert max(sizes) < 60


def test_cells_keep_their_line_breaks_and_alignment(typeset):
    (page,) = typeset("| أول<br>One | ثان | ثالث |\n|:--|:-:|--:|\n| ب | ب | ب |\n| باب دار | باب دار | باب دار |")
    cells, lines = cells_of(page), page["lines"]
    assert [lines[index]["text"] for index in cells[0]["lines"]] == ["أول", "One"]
    assert cells[0]["text"] == "أول One" and "<th>أول<br>One</th>" in page["markdown"]
    boxes = np.array([lines[cell["lines"][0]]["box"] for cell in cells[3:]]).reshape(2, 3, 4)
    left, centre, right = boxes[0] - boxes[1]
    assert max(abs(left[0]), abs(centre[0] + centre[2]), abs(right[2])) <= 2


def test_pictures_are_drawn_from_data_and_from_the_folder_alone(tmp_path):
    (folder := tmp_path / "site").mkdir()
    cv2.imwrite(str(folder / "a b.png"), np.full((30, 60), 90, np.uint8))
    cv2.imwrite(str(tmp_path / "private.png"), np.full((30, 60), 90, np.uint8))
    noise = np.random.default_rng(0).integers(140, 160, (1500, 300), np.uint8)
    data = base64.b64encode(cv2.imencode(".png", noise)[1]).decode()
    (folder / "1.md").write_text(f"نص\n\n![](data:image/png;base64,{data})", "utf-8")
    (folder / "2.html").write_text('<p>نص\n\n    <a href=x><img src="a%20b.png"></a>', "utf-8")
    (folder / "3.md").write_text("نص ![](../private.png) ![](missing.png) ![](1.md)", "utf-8")
    recipe = Recipe(kind="pages", markup=folder, **SMALL | {"paper": "80x200"})
    for page, grey in zip(Samples(recipe), (150, 90), strict=False):
        x0, y0, x1, y1 = page.truth["regions"][1]["box"]
        assert np.abs(page.image[y0:y1, x0:x1].astype(int) - grey).max() < 10
    assert [
        count for name, count in render(recipe, tmp_path, jobs=1).manifest["notes"].items() if "images" in name
    ] == [3]


def test_boxes_that_no_font_has_keep_their_meaning(typeset):
    assert typeset("موافق ☑نعم ☐ لا")[0]["text"] == "موافق [x]نعم [ ] لا"


def test_copies_share_a_split_and_a_new_file_moves_no_other(tmp_path):
    def splits():
        pages = Samples(Recipe(kind="pages", markup=tmp_path, splits="1,1,1", **SMALL))
        return {(page.truth["text"], page.truth["split"]) for page in pages}

    for number in range(12):
        (tmp_path / f"b{number}.md").write_text(f"{'# ' * (number > 5)}باب {number % 6}", "utf-8")
    before = splits()
    assert len(before) == 6 and len({split for _, split in before}) > 1
    (tmp_path / "a.md").write_text("جديد", "utf-8")
    assert before < splits()


def test_files_come_in_order_and_rebuild_from_the_manifest(tmp_path):
    (folder := tmp_path / "book").mkdir()
    for name, text, encoding in (
        ("10.md", "# آخر 😀", "utf-16"),
        ("2.md", "# أول\r\n", "utf-8-sig"),
        ("3.md", "", "ascii"),
    ):
        (folder / name).write_bytes(text.encode(encoding))
    dataset = render(Recipe(kind="pages", markup=folder, count=3, splits="0,0,1", **SMALL), tmp_path, jobs=1)
    records = sorted(dataset.records(), key=lambda record: record["id"])
    assert [(each["markdown"], each["split"]) for each in records] == [
        ("# أول", "test"),
        ("# آخر", "test"),
        ("# أول", "test"),
    ]
    assert dataset.manifest["recipe"]["markup"] == ["book"]
    assert sorted(name.split(":")[0] for name in dataset.manifest["skipped"]) == ["files", "words"]
    assert rebuild(tmp_path / "pages", tmp_path / "again", markup=str(folder), jobs=1).matches
    (folder / "2.md").write_text("## أول", "utf-8")
    changed = rebuild(tmp_path / "pages", tmp_path / "changed", markup=str(folder), jobs=1)
    assert "the text differs" in changed.differences[0]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("<!-- -->", {}, "found nothing to print"),
        ("😀", {}, "can draw no word"),
        ("نص 😀", {"missing": "error"}, "U\\+1F600"),
        ("نص", {"layout": "report"}, "leave out --layout"),
        ("نص", {"sizes": 300}, "a.md: no .* lower --sizes"),
        ("<table><tr>" + "<td>نص" * 40, {}, "fewer columns"),
        ("نص", {"mix": [{"weight": 1}]}, "part of a mix"),
    ],
)
def test_refusals(tmp_path, text, options, message):
    (tmp_path / "a.md").write_text(text, "utf-8")
    with pytest.raises(InputError, match=message):
        Samples(Recipe(kind="pages", markup=tmp_path / "a.md", **SMALL | options))
