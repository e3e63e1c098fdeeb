"""What Markdown and HTML are taken to print, in imports and in scoring."""

import pytest

from datagen.formats.markdown_text import plain_text, text_blocks

HEAD = "| أ | ب |\n|-|-|\n"


def cells(markdown):
    return [[[cell.text for cell in row] for row in block.rows] or block.lines for block in text_blocks(markdown)]


@pytest.mark.parametrize(
    ("pipes", "html"),
    [
        ("| ج | د | ه | و |", "<td>ج<td>د<td>ه<td>و</table>"),
        ("ج | د | **ه** \\| و", "<td>ج<td>د<td>ه | و</table>"),
        ("| ج | د |\nفقرة\nتطول", "<td>ج<td>د</table>\nفقرة\nتطول"),
        ("| 5\\% | a\\_b \\& c |", "<td>5\\%<td>a\\_b \\& c</table>"),
        ("| **ج** `د` | x<y |", "<td>**ج** `د`<td>x<y</td></table>"),
        ("| ج<br>د | ه\\ |", "<td><p>ج<p>د<td>ه\\</td></table>"),
        ("| ج | د |\n| ه | و |", "<td><strong>ج<td>د<tr><td>ه<td>و</table>"),
    ],
)
def test_a_table_reads_the_same_in_either_notation(pipes, html):
    assert cells(HEAD + pipes) == cells(f"<table><tr><th>أ<th>ب<tr>{html}")


def test_cells_past_the_head_count_in_a_quotation_too():
    assert cells("> | أ |\n> |-|\n> | ب | ج |") == [[["أ"], ["ب", "ج"]]]


def test_only_html_has_groups_of_rows():
    html = "<table><thead><tr><th>أ</thead><tbody><tr><td>ب</table>"
    assert [text_blocks(table)[0].row_groups for table in (html, f"{HEAD}|ج|د|", "<tr><td>أ")] == [2, 0, 0]


@pytest.mark.parametrize(
    "trap",
    [
        "<title>",
        "<script>",
        "<!--",
        "<plaintext>",
        "</body></html>",
        '<div class="a>',
        "<div>" * 3000,
        "> " * 200,
        "- " * 200,
        "[^1]: " * 200,
        "---",
        "<table><tr><td>أ</td></tr>",
    ],
    ids=lambda trap: trap[:14],
)
def test_no_markup_swallows_the_text_after_it(trap):
    assert "أول" in plain_text(f"{trap} أول")
    assert plain_text(f"{trap}\n\nأول\n\n---\n\nآخر").endswith("أول\nآخر")


@pytest.mark.parametrize(
    ("markdown", "text"),
    [
        ("---\nprimary_language: ar\n---\nنص", "نص"),
        ("---\nملاحظة: نص\n\n---", "ملاحظة: نص"),
        ("قال [1][2]\n\n[1]: الطبري\n\n[2]: https://a.example", "قال [1][2]\n[1]: الطبري\n[2]: https://a.example"),
        ("[نص][1] ![][image1]\n\n[1]: https://a.example\n[image1]: <data:image/png;base64,AAAA>", "نص"),
        ("<style>.h { display: none }</style><p class=h>خفي</p><p>نص <b hidden>خفي</b></p>", "نص"),
        ("<p style='display: flex'><span>باب</span><span>5</span>", "باب 5"),
        ("1. أ\n1. ب", "1. أ\n2. ب"),
        ("**الاسم**:ليلى", "الاسم:ليلى"),
    ],
)
def test_what_is_printed(markdown, text):
    assert plain_text(markdown) == text


@pytest.mark.parametrize("dashes", ["|-|", "|--|--|--|--|", "|—|—|"])
def test_a_table_needs_no_dashes_for_each_cell(dashes):
    (table,) = text_blocks(f"|أ|ب|\n{dashes}\n|1|2|\n|—|—|\n")
    assert table.texts() == ["أ ب", "1 2", "— —"]
