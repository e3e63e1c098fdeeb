"""Check a page's Markdown against its regions, as GitHub's cmark reads it, and as `--markup` typesets it again."""

import re
from pathlib import Path
from typing import Any

import cmarkgfm
import lxml.html
from cmarkgfm.cmark import Options

from datagen import Recipe, Samples
from datagen.rendering.page.markdown import LONGEST_FIELD

_MAY_BE_BOLD = re.compile(r'^(?:#|<span class="caption">).*|<th[ >].*?</th>', re.M)
_INSIDE_TEXT = {"p", "br", "strong", "b", "em", "i"}


def structure(truth: Any) -> list[tuple[Any, ...]]:
    """Return each region's type and what is printed in it, without the spaces, which depend on where lines break."""

    def printed(holder: Any) -> str:
        return _solid("".join(truth["lines"][index]["text"] for index in holder["lines"]))

    found: list[tuple[Any, ...]] = []
    for region in truth["regions"]:
        if region["type"] == "table":
            assert all(printed(cell) == _solid(cell["text"]) for cell in region["cells"])
            names = ("row", "column", "row_span", "column_span", "header")
            found.append(("table", [(*(cell[name] for name in names), printed(cell)) for cell in region["cells"]]))
        elif region["type"] == "field":
            assert printed(region) == _solid(region["key"] + region["value"])
            found.append(("field", _solid(region["key"]), _solid(region["value"])))
        elif region["type"] in ("checkbox", "stamp"):
            assert not region["lines"]
            found.append((region["type"], region["checked"] if "checked" in region else _solid(region["text"])))
        else:
            found.append((region["type"], printed(region)))
    return found


def parsed(markdown: str) -> list[tuple[Any, ...]]:
    """Return the same from the Markdown alone."""
    html = cmarkgfm.markdown_to_html_with_extensions(
        markdown, Options.CMARK_OPT_UNSAFE, ["table", "strikethrough", "tasklist"]
    )
    blocks = lxml.html.fragment_fromstring(html, "div")
    return [
        block for element in blocks if isinstance(element.tag, str) for block in _tasks(element) or [_block(element)]
    ]


def check_markdown(truth: Any) -> None:
    """Assert that cmark finds the page's regions in its Markdown."""
    for theirs, ours in zip(parsed(truth["markdown"]), structure(truth), strict=True):
        same = (
            re.fullmatch(re.escape(theirs[1]).replace("\0", "[.)]"), ours[1])
            if ours[0] == theirs[0] == "list"
            else theirs == ours
        )
        assert same, f"cmark reads {theirs}, but the page has {ours}"
    _check_emphasis(truth)
    assert all(region["html"] in truth["markdown"] for region in truth["regions"] if "html" in region)


def check_typeset_again(truth: Any, folder: Path, **settings: Any) -> None:
    """Assert that the Markdown, typeset again on one long page, gives the same regions and Markdown."""
    (folder / "page.md").write_text(truth["markdown"], "utf-8")
    settings = {"paper": "250x1500", "sizes": 12, "dpi": 60, "degrade": "none", **settings}
    if truth.get("language") == "en":
        settings["direction"] = "ltr"  # a table's `dir` is written only where it runs against the page
    (again,) = Samples(Recipe(kind="pages", markup=folder / "page.md", **settings))
    assert structure(again.truth) == structure(truth)
    assert _plain_where_bold(again.truth["markdown"]) == _plain_where_bold(truth["markdown"])


def _plain_where_bold(markdown: str) -> str:
    """Take the emphasis out of the blocks that a design may set wholly in bold, where it would not show."""
    return _MAY_BE_BOLD.sub(lambda block: re.sub(r"(?<!\\)\*|</?[bi]>", "", block[0]), markdown)


def _solid(text: str) -> str:
    return "".join(text.split())


def _tasks(element: Any) -> list[tuple[Any, ...]]:
    """Return each checkbox in an element, and after it any text that it has."""
    found: list[tuple[Any, ...]] = []
    for box in element.iter("input"):
        found.append(("checkbox", "checked" in box.attrib))
        found += [("paragraph", _solid(item.text_content())) for item in box.iterancestors("li")]
    return found


def _block(element: Any) -> tuple[Any, ...]:
    if element.tag == "table":
        return "table", _cells(element)
    if element.tag in ("ul", "ol"):
        return "list", _solid(_items(element))
    text, key = _solid(element.text_content()), _key(element)
    if key:
        return "field", key, text.removeprefix(key)
    if (image := element.find("img")) is not None:
        return image.get("src"), text
    if (span := element.find("span")) is not None:
        return span.get("class"), text
    assert {each.tag for each in element.iterdescendants()} <= _INSIDE_TEXT, f"text became markup in {text}"
    return {"p": "paragraph", "blockquote": "verse"}.get(element.tag) or {"h": "heading"}[element.tag[0]], text


def _key(element: Any) -> str:
    """Return the bold key that a field opens with, or nothing if the element is no field."""
    span = element.find("span")
    holder = element if span is None else span
    if element.tag != "p" or holder.text or not len(holder) or holder[0].tag != "strong":
        return ""
    key = _solid(holder[0].text_content())
    is_like_one = key.endswith(":") and len(element.text_content()) <= LONGEST_FIELD + 1
    return key if holder.get("class") == "field" or (span is None and is_like_one) else ""


def _check_emphasis(truth: Any) -> None:
    html = cmarkgfm.markdown_to_html(truth["markdown"], Options.CMARK_OPT_UNSAFE)
    blocks = lxml.html.fragment_fromstring(html, "div")
    words = [(line["text"][slice(*word["span"])], word) for line in truth["lines"] for word in line["words"]]
    keys = {_solid(region["key"]) for region in truth["regions"] if "key" in region}  # bold in Markdown in any case
    for name, tags in (("bold", ("strong", "b")), ("italic", ("em", "i"))):
        printed = "".join(text for text, word in words if name in word.get("style", ()))
        for text in (_solid(element.text_content()) for element in blocks.iter(*tags)):
            assert text in printed or text in keys, f"{text} is {name} only in the Markdown"


def _items(element: Any) -> str:
    """HTML keeps a list's numbers, but not whether a stop or a bracket followed them."""
    text = ""
    for number, item in enumerate(element, int(element.get("start", 1))):
        text += f"{number}\0" * (element.tag == "ol") + (item.text or "")
        for child in item:
            text += _items(child) if child.tag in ("ul", "ol") else child.text_content() + (child.tail or "")
    return text


def _cells(table: Any) -> list[tuple[Any, ...]]:
    cells = []
    taken: set[tuple[int, int]] = set()
    for row, element in enumerate(table.iter("tr")):
        for cell in element:
            column = next(column for column in range(len(taken) + 1) if (row, column) not in taken)
            rows, columns = int(cell.get("rowspan", 1)), int(cell.get("colspan", 1))
            taken |= {(row + down, column + across) for down in range(rows) for across in range(columns)}
            cells.append((row, column, rows, columns, cell.tag == "th", _solid(cell.text_content())))
    return cells
