"""The order in which `--markup` draws text, against Chromium's."""

import json
from itertools import pairwise

import lxml.html
import pytest

from datagen import Recipe, Samples

SETTINGS = {"degrade": "none", "dpi": 80, "fonts": "noto-naskh-arabic", "paper": "250x300", "sizes": 11}
# Each is one line of the page. No letters form a ligature, whose parts would have one place.
BLOCKS = [
    '<p>نص <span dir="ltr">+971 4 555 0182</span> قبس.</p>',
    '<p dir="ltr">The word درس means task, and ورق means paper.</p>',
    '<p dir="ltr">درس ورق (12) abc!</p>',
    '<p dir="rtl">Hey, you!</p>',
    '<p dir="auto">abc درس 5.</p>',
    '<p dir="auto">درس abc 5.</p>',
    '<p style="direction: ltr">درس - ورق: 7</p>',
    '<div dir="ltr"><h3>درس abc!</h3></div>',
    '<p dir="ltr">See <span dir="rtl">درس C++ ورق!</span> now</p>',
    "<p>درس <bdi>abc!</bdi> 3 ورق</p>",
    '<p>درس <bdo dir="rtl">abc</bdo> ورق</p>',
    '<ul dir="ltr"><li>abc درس!</li></ul>',
    '<p dir="ltr"><b>Name:</b> درس 12</p>',
    '<table dir="ltr"><tr><td>درس!</td><td>abc</td><td dir="rtl">ورق!</td></tr></table>',
    '<table><tr><td>درس!</td><td dir="ltr">5- ورق.</td></tr></table>',
]
SCRIPT = """<script>
document.body.textContent = JSON.stringify([...document.querySelectorAll("body > :not(script)")].map(block => {
  const texts = document.createTreeWalker(block, NodeFilter.SHOW_TEXT), range = new Range(), found = [];
  while (texts.nextNode()) [...texts.currentNode.data].forEach((char, at) => {
    range.setStart(texts.currentNode, at); range.setEnd(texts.currentNode, at + 1);
    const box = range.getBoundingClientRect();
    if (char != " ") found.push([box.left + box.right, char]);
  });
  return found.sort((a, b) => a[0] - b[0]).map(each => each[1]).join("");
}));
</script>"""


def from_the_left(path, **settings):
    """Return the letters of each region, by where they are in the image."""
    (page,) = Samples(Recipe(kind="pages", markup=path, **SETTINGS | settings))
    orders = []
    for region in page.truth["regions"]:
        lines = [page.truth["lines"][index] for index in region["lines"]]
        letters = [
            (letter["box"][0] + letter["box"][2], line["text"][slice(*letter["span"])])
            for line in lines
            for letter in line["letters"]
        ]
        orders.append("".join(text for _, text in sorted(letters)))
    return orders


def test_dir_is_drawn_as_chromium_draws_it(tmp_path, browser):
    path = tmp_path / "a.html"
    path.write_text(f'<!doctype html><html dir="rtl"><meta charset="utf-8"><body>{"".join(BLOCKS)}{SCRIPT}', "utf-8")
    assert from_the_left(path) == json.loads(lxml.html.fromstring(browser(path)).body.text_content())


@pytest.mark.parametrize("wrapper", ["", '<div dir="rtl">\n'])
@pytest.mark.parametrize(
    ("markdown", "order"),
    [
        ("**Name:** John Doe", "Name:JohnDoe"),
        ("- Hey, you!", "Hey,you!"),
        ("4111 2222 3333 4444", "4111222233334444"),
        ("**رد:** +966 50 123 4567", "+966501234567:در"),
        ("رد 4111 2222 3333 4444", "4111222233334444در"),
        ("| رد | -230.50 |\n|-|-|", "-230.50در"),
        ("# رد -230.50", "-230.50در"),
    ],
)
def test_english_and_numbers_keep_their_order_without_dir(tmp_path, wrapper, markdown, order):
    (tmp_path / "a.md").write_text(wrapper + markdown, "utf-8")
    assert from_the_left(tmp_path / "a.md") == [order]


def test_each_line_of_a_cell_has_its_own_direction(tmp_path):
    (tmp_path / "a.md").write_text("| عدد<br>Qty. |\n|-|", "utf-8")
    (page,) = Samples(Recipe(kind="pages", markup=tmp_path / "a.md", **SETTINGS))
    assert [line["direction"] for line in page.truth["lines"]] == ["rtl", "ltr"]


def test_a_number_that_runs_over_to_the_next_page_keeps_its_order(tmp_path):
    (tmp_path / "a.md").write_text("رد 4111 2222 3333 4444 " * 12, "utf-8")
    pages = Samples(Recipe(kind="pages", markup=tmp_path / "a.md", **SETTINGS | {"paper": "42x22"}))
    assert any(page.truth["text"].startswith(("2222 3333", "3333 4444")) for page in pages)
    for line in (line for page in pages for line in page.truth["lines"]):
        for first, second in pairwise(line["words"]):
            if all(line["text"][slice(*word["span"])].isdigit() for word in (first, second)):
                assert first["box"][0] < second["box"][0]


def test_an_english_table_runs_from_the_left_and_says_so(tmp_path):
    (tmp_path / "a.md").write_text("| a | b |\n|-|-|", "utf-8")
    assert from_the_left(tmp_path / "a.md") == ["ab"]
    assert (
        Samples(Recipe(kind="pages", markup=tmp_path / "a.md", **SETTINGS))[0]
        .truth["markdown"]
        .startswith('<table dir="ltr">')
    )
