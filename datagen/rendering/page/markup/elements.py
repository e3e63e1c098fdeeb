"""Tells how a browser would show one HTML element: as a block or not, hidden, in which direction, with what text."""

import regex
from lxml.html import HtmlElement

from datagen.rendering.page.markup.html_tree import style_of

SHOWN_AS = "data-shown-as"  # an attribute that gives a checkbox another text than [x] or [ ]
Node = HtmlElement | str
HEADINGS = ("h1", "h2", "h3", "h4", "h5", "h6")
CAPTIONS = ("caption", "figcaption")
LISTS = ("ul", "ol")
CELLS = ("td", "th")
ROW_GROUPS = ("thead", "tbody", "tfoot")
TABLE_PARTS = (*CELLS, *ROW_GROUPS, "tr")
BLOCKS = frozenset(
    (*HEADINGS, *CAPTIONS, *LISTS, *TABLE_PARTS, "table", "li", "dl", "dt", "dd", "p", "pre", "hr", "blockquote")
).union(
    ("div", "main", "section", "article", "header", "footer", "aside", "nav", "address", "center", "figure"),
    ("details", "summary", "form", "fieldset", "legend", "hgroup"),
)
_ZERO = regex.compile(r"0*\.?0+[a-z%]*")


def is_laid_out_as_block(element: HtmlElement) -> bool:
    """Return whether an element starts a line of its own."""
    is_text = element.tag not in ("img", "input", "select")
    return element.tag in BLOCKS or (is_text and style_of(element).get("display") == "block")


def stands_apart(element: HtmlElement) -> bool:
    """Return whether an element has a box of its own within its line, so that its words join no others."""
    parent = element.getparent()
    return element.tag in CELLS or (parent is not None and style_of(parent).get("display") in ("flex", "grid"))


def is_removed(element: HtmlElement) -> bool:
    """Return whether an element is hidden and takes no room."""
    is_closed = element.tag == "dialog" and "open" not in element.attrib
    is_hidden = "hidden" in element.attrib or (element.tag == "input" and element.get("type", "").lower() == "hidden")
    return is_closed or is_hidden or style_of(element).get("display") == "none"


def is_hidden_in_place(element: HtmlElement) -> bool:
    """Return whether an element keeps its place, as a cell must, but shows nothing."""
    style = style_of(element)
    return bool(style) and bool(
        style.get("visibility") in ("hidden", "collapse")
        or _ZERO.fullmatch(style.get("opacity", ""))
        or (not len(element) and (_ZERO.fullmatch(style.get("font-size", "")) or style.get("color") == "transparent"))
    )


def stated_direction(element: HtmlElement) -> str:
    """Return the `ltr`, `rtl` or `auto` that an element itself states, or else an empty string."""
    direction = style_of(element).get("direction") or element.get("dir", "").strip().lower()
    return direction if direction in ("ltr", "rtl", "auto") else ""


def list_markers(element: HtmlElement | None) -> dict[Node, str]:
    """Return the marker of each item of a numbered list. Markdown that repeats one number means to count from it."""
    if element is None or element.tag != "ol":
        return {}
    items = [item for item in element.iterchildren("li") if not is_removed(item)]
    is_counted = len({item.get("data-marker") for item in items}) == 1
    markers: dict[Node, str] = {}
    number = number_attribute(element, "start") - 1
    for item in items:
        number = number_attribute(item, "value") if "value" in item.attrib else number + 1
        written = item.get("data-marker") or f"{number}."
        markers[item] = f"{number}{written[-1]}" if is_counted and markers else written
    return markers


def control_text(control: HtmlElement) -> str:
    """Return what a form's control shows."""
    if control.tag == "select":
        chosen = control.findall(".//option[@selected]") or control.findall(".//option")
        return chosen[0].text_content() if chosen else ""
    kind = control.get("type", "").lower()
    if kind in ("checkbox", "radio"):
        return control.get(SHOWN_AS) or ("[x]" if "checked" in control.attrib else "[ ]")
    return "" if kind == "password" else control.get("value") or control.get("placeholder", "")


def number_attribute(element: HtmlElement, attribute: str) -> int:
    """Return a number as a browser reads it: from the digits at its start, and 1 where there are none."""
    digits = regex.match(r"\s*([0-9]{1,9})", value) if (value := element.get(attribute)) else None
    return int(digits[1]) if digits else 1
