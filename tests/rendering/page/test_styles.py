"""Styles on a page: from `--markup` to the pixels, the record and its Markdown."""

from collections import Counter

import cmarkgfm
import cv2
import lxml.html
import numpy as np
import pytest
from cmarkgfm.cmark import Options
from hypothesis import given, settings
from hypothesis import strategies as st

from datagen import Recipe, Samples
from datagen.formats.markdown_text import plain_text
from datagen.rendering.canvas.contrast import ratios
from datagen.rendering.page.blocks import Item, Items, heading, paragraph, table_of
from datagen.rendering.page.markdown import to_markdown
from datagen.rendering.page.markup.documents import read_document
from datagen.rendering.page.markup.files import MarkupFile
from datagen.rendering.typeset.inline_styles import LOWERED, RAISED, InlineStyle, join_styles, styled

SMALL = {"degrade": "none", "dpi": 80, "fonts": "noto-naskh-arabic", "paper": "80x70", "sizes": 11}
RED, YELLOW = (255, 0, 0), (255, 255, 0)


def words_of(pages):
    lines = [line for page in pages for line in page.truth["lines"]]
    return [(line["text"][slice(*word["span"])], word) for line in lines for word in line["words"]]


@pytest.mark.parametrize(
    ("written", "style"),
    [
        ("**نص**", {"bold": True}),
        ("<i><strong>نص</strong></i>", {"bold": True, "italic": True}),
        ("<u>نص</u>", {"underline": True}),
        ("<mark>نص</mark>", {"highlight": YELLOW}),
        ("<sup>نص</sup>", {"shift": RAISED}),
        ("<sub>نص</sub>", {"shift": LOWERED}),
        ('<font color="#f00" face="Amiri, serif">نص</font>', {"colour": RED, "font": "amiri"}),
        ('<span style="color: rgb(255 0 0); font-weight: 700">نص</span>', {"colour": RED, "bold": True}),
        ('<span style="background: url(a.png) hsl(60, 100%, 50%)">نص</span>', {"highlight": YELLOW}),
        ("<span style=\"font: italic 12px 'A B'\">نص</span>", {"italic": True, "font": "a-b"}),
        ('<b><span style="font-weight: normal">نص</span></b>', {}),
        ('<span style="color: #111; background: white">نص</span>', {}),
        ('<span style="color: nonsense; font-weight: ²">نص</span>', {}),
        ("&#xe0501;نص", {}),
    ],
)
def test_tags_and_css_give_styles(written, style):
    blocks = read_document(MarkupFile("a.md", f"قبل {written} بعد"), "script", Counter(), Counter())
    assert blocks == [paragraph(f"قبل {styled('نص', **style)} بعد")]


def test_a_documents_own_font_and_paper_are_the_pages():
    html = "<style>body {font-family: A; background: #eee} .a {color: red}</style><body><p>قبل <span class=a>نص"
    blocks = read_document(MarkupFile("a.html", html, is_html=True), "script", Counter(), Counter())
    assert blocks == [paragraph(f"قبل {styled('نص', colour=RED)}")]


@settings(derandomize=True, max_examples=150, deadline=None, database=None)
@given(st.lists(st.tuples(st.sampled_from("ببَa1 «»،؟:*_<&$°\\"), st.booleans(), st.booleans()), min_size=1, max_size=8))
def test_cmark_reads_emphasis_back_and_scoring_ignores_it(characters):
    plain = "".join(char for char, _, _ in characters)
    if plain != " ".join(plain.split()):
        return
    text = join_styles(plain, [InlineStyle(bold, italic) for _, bold, italic in characters])
    for block_of in (paragraph, heading, lambda text: Items((Item(text),)), lambda text: table_of([[text]])):
        markdown = to_markdown([block_of(text)])
        tree = lxml.html.fragment_fromstring(cmarkgfm.markdown_to_html(markdown, Options.CMARK_OPT_UNSAFE), "div")
        found = []
        for part in tree.xpath(".//text()"):
            holder = part.getparent().getparent() if part.is_tail else part.getparent()
            tags = {holder.tag, *(each.tag for each in holder.iterancestors())}
            found += [(char, bool(tags & {"b", "strong"}), bool(tags & {"i", "em"})) for char in part if char.strip()]
        assert found == [each for each in characters if each[0] != " "]
        assert plain_text(markdown) == plain_text(to_markdown([block_of(plain)]))


def test_the_record_has_styles_and_the_source(typeset_pages):
    text = 'نص **غليظ**، و*مائل* <u>مسطر</u> <span style="color: #00f">أزرق</span> <mark>مظلل</mark>'
    (page,) = typeset_pages(text, colour=True)
    assert {text: word.get("style") for text, word in words_of([page])} == {
        "نص": None,
        "غليظ،": {"bold": True},
        "ومائل": {"italic": True},
        "مسطر": {"underline": True},
        "أزرق": {"colour": "#0000ff"},
        "مظلل": None,
    }
    assert page.truth["markdown"] == "نص **غليظ**، و*مائل* مسطر أزرق مظلل"
    assert page.truth["source"] == {"file": "a.md", "page": 1}


@pytest.mark.parametrize("options", [{"align": "kashida"}, {"align": "spaces", "hand": "everyday", "dpi": 110}])
@pytest.mark.parametrize("form", ["{}", "- {}", "<table><tr><td>{}</td><td>ب</td></tr></table>"])
def test_styles_go_on_over_lines_and_pages(typeset_pages, form, options):
    pages = typeset_pages(form.format("قبل <b><u>" + "مستقبل سعيد " * 24 + "جدا</u></b> بعد"), paper="60x45", **options)
    assert [page.truth["source"]["page"] for page in pages] == list(range(1, len(pages) + 1)) and len(pages) > 1
    for text, word in words_of(pages):
        assert ({"bold", "underline"} <= word.get("style", {}).keys()) == (text not in ("قبل", "بعد", "ب"))
    assert all(line.get("handwritten", False) == ("hand" in options) for line in pages[0].truth["lines"])


@pytest.mark.parametrize("colour", [False, True])
def test_colours_are_legible_on_any_ground(typeset_pages, colour):
    inks = "".join(f'<font color="{ink}">ااا</font> ' for ink in ("yellow", "navy", "#888", "white")) + "ااا"
    rows = "".join(f'<tr><td bgcolor="{ground}">{inks}</td></tr>' for ground in ("white", "navy", "gray", "yellow"))
    (page,) = typeset_pages(f"<table>{rows}</table>", colour=colour, dpi=200, paper="80x90")
    assert page.image.ndim == 2 + colour
    for _, word in words_of([page]):
        x0, y0, x1, y1 = word["box"]
        solid = page.letters[y0:y1, x0:x1] == 255
        ink, ground = (layer[y0:y1, x0:x1][solid].mean(axis=0) * np.ones(3) for layer in (page.image, page.background))
        assert ratios(ink, ground) >= 4.5


def test_a_second_font_is_no_fallback(typeset_pages):
    (page,) = typeset_pages('نص طويل <font face="Amiri">درس</font>')
    assert (page.truth["second_fonts"], page.truth["fallback"]) == ("amiri", "")


def test_a_bold_paragraph_of_a_layout_is_bold_in_the_markdown():
    recipe = Recipe(kind="pages", layout="newspaper", count=1, dpi=50, degrade="none", fonts="amiri")
    truth = Samples(recipe)[0].truth
    bold = [
        [truth["lines"][index]["text"] for index in region["lines"]]
        for region in truth["regions"]
        if region["type"] == "paragraph"
        and all("bold" in word.get("style", ()) for index in region["lines"] for word in truth["lines"][index]["words"])
    ]
    assert bold and all(f"**{' '.join(lines)}**" in truth["markdown"] for lines in bold)


def test_ticked_boxes_get_their_regions(typeset_pages):
    text = '- [x] **تم** هذا\n- [ ] بقي\n- \\[x\\] نص\n\n<p><input type="radio" checked> نعم ☐ لا</p>'
    (page,) = typeset_pages(text, paper="80x110")
    regions = page.truth["regions"]
    assert [region.get("checked") for region in regions] == [True, None, False, None, None, True, None, False, None]
    assert page.truth["text"] == "تم هذا\nبقي\n[x] نص\nنعم\nلا"
    assert page.truth["markdown"].startswith("- [x] **تم** هذا\n\n- [ ] بقي")


def test_pictures_stand_in_cells_and_alone_on_a_page(typeset_pages, tmp_path):
    cv2.imwrite(str(tmp_path / "p.png"), np.full((60, 90, 3), (200, 0, 0), np.uint8))
    (page,) = typeset_pages(
        "| أ | ب |\n|-|-|\n| ![](p.png) نص | ![](http://example.org/a.png) |", colour=True, paper="90x120"
    )
    (table,) = page.truth["regions"]
    x0, y0, x1, y1 = table["cells"][2]["box"]
    assert (np.abs(page.background[y0:y1, x0:x1].astype(int) - (0, 0, 200)).max(axis=2) < 9).sum() > 1000
    assert table["html"].count('<img src="figure">') == 2 and table["cells"][2]["text"] == "نص"

    (tmp_path / "b.md").write_text("![](p.png)")
    recipe = Recipe(kind="pages", markup=tmp_path, colour=True, masks=True, **SMALL | {"degrade": "photo"})
    truth = list(Samples(recipe))[-1].truth
    assert (truth["text"], truth["lines"], truth["markdown"]) == ("", [], "![](figure)")
    assert truth["source"] == {"file": "b.md", "page": 1}
