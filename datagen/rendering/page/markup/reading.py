"""The blocks of a Markdown document. Whatever is left out or set more plainly than it was written is counted."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import cast

import regex

from datagen.arabic.controls import clean_keeping_order, reverses_arabic, without_controls
from datagen.arabic.stored_order import in_logical_order
from datagen.core.errors import InputError
from datagen.core.limits import MAX_BLOCK_CHARACTERS, MAX_TABLE_CELLS, MAX_WORD_CHARACTERS
from datagen.rendering.page.blocks import (
    Block,
    Cell,
    Divider,
    Field,
    Figure,
    Item,
    Items,
    TableError,
    Text,
    TextType,
    Verse,
    heading,
    paragraph,
    table_of,
)
from datagen.rendering.page.markdown import FIGURE_SOURCE
from datagen.rendering.page.markup.rendering import to_html
from datagen.rendering.page.markup.tree import CELLS, LISTS, Element, parse_html

_Node = Element | str

_HEADINGS = ("h1", "h2", "h3", "h4", "h5", "h6")
_CAPTIONS = ("caption", "figcaption")
_BLOCKS = frozenset(
    (
        *_HEADINGS,
        *LISTS,
        *CELLS,
        *_CAPTIONS,
        "p",
        "div",
        "blockquote",
        "pre",
        "hr",
        "table",
        "tr",
        "li",
        "dl",
        "dt",
        "dd",
    )
) | {
    "html",
    "body",
    "main",
    "section",
    "article",
    "header",
    "footer",
    "aside",
    "nav",
    "figure",
    "center",
    "details",
    "summary",
}
_UNPRINTED = frozenset(("script", "style", "head", "title", "template", "svg", "iframe", "object", "video", "audio"))
_STYLING = frozenset(
    ("strong", "b", "em", "i", "u", "s", "del", "ins", "mark", "code", "sub", "sup", "small", "big", "a")
)
_WITHOUT_EFFECT = frozenset(("span", "font", "thead", "tbody", "tfoot", "colgroup", "col", "br", "img", "wbr", "meta"))
_BOLD = ("strong", "b")
_CLASSES = ("header", "footnote", "page-number", "caption")
# What opens an item of a list whose markers Markdown does not have: ١. or 1- or (أ)
_MARKER = regex.compile(r"(\((?:\d{1,3}|[ء-ي]ـ?)\)|(?:[٠-٩۰-۹]{1,3}|[ء-ي]ـ?)[-.)]|[0-9]{1,3}-) (.+)")
_LONGEST_FIELD, _LONGEST_HALF_LINE = 160, 100  # characters


def read_blocks(text: str, name: str, direction: str, skipped: Counter[str], notes: Counter[str]) -> list[Block]:
    try:
        root = parse_html(to_html(text, skipped), skipped)
        return list(_Reader(direction, skipped, notes).blocks(root.children))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _is_block(node: _Node) -> bool:
    return isinstance(node, Element) and (
        node.tag in _BLOCKS or any(each.tag in _BLOCKS for each in node.descendants())
    )


def _is(node: _Node, *tags: str) -> bool:
    return isinstance(node, Element) and node.tag in tags


def _solid(nodes: Sequence[_Node]) -> list[_Node]:
    return [node for node in nodes if isinstance(node, Element) or node.strip()]


class _Reader:
    def __init__(self, direction: str, skipped: Counter[str], notes: Counter[str]) -> None:
        self.direction, self.skipped, self.notes = direction, skipped, notes
        self.tables = 0

    def blocks(self, nodes: Sequence[_Node], quoted: bool = False) -> Iterator[Block]:
        for is_block, group in groupby(nodes, _is_block):
            if is_block:
                for element in group:
                    yield from self._block(cast(Element, element), quoted)
            else:
                yield from self._paragraphs(list(group), quoted)

    def _block(self, element: Element, quoted: bool) -> Iterator[Block]:
        tag = element.tag
        if tag in _UNPRINTED:
            self._raw([element])
        elif tag in _HEADINGS or tag in _CAPTIONS:
            if text := self.text(element.children):
                yield heading(text, int(tag[1])) if tag in _HEADINGS else Text("caption", text)
        elif tag in LISTS:
            for are_items, group in groupby(self._items(element, 0), lambda each: isinstance(each, Item)):
                found = list(group)
                yield from [Items(tuple(cast(list[Item], found)))] if are_items else cast(list[Block], found)
        elif tag == "table":
            yield from self._table(element)
        elif tag == "hr":
            yield Divider()
        elif tag == "pre":
            self.notes["code: each line is set as a paragraph"] += 1
            yield from map(paragraph, filter(None, map(self._clean, self._raw(element.children).split("\n"))))
        else:
            yield from self.blocks(element.children, quoted or tag == "blockquote")

    def _paragraphs(self, nodes: Sequence[_Node], quoted: bool) -> Iterator[Block]:
        """A hard line break, or an image, starts another."""
        lines: list[list[_Node]] = [[]]
        for node in nodes:
            if _is(node, "br", "img") or (_is(node, "a") and _is(next(iter(cast(Element, node).children), ""), "img")):
                lines.append([])
            lines[-1] += cast(Element, node).children if _is(node, "a") and not lines[-1] else [node]
        blocks = [block for line in lines for block in self._line(line)]
        halves = [block.text for block in blocks if isinstance(block, Text) and block.type == "paragraph"]
        if quoted and len(blocks) == len(halves) == 2 and max(map(len, halves)) <= _LONGEST_HALF_LINE:
            blocks = [Verse(*halves)]
        yield from blocks

    def _line(self, nodes: list[_Node]) -> Iterator[Block]:
        kind: str | None = "paragraph"
        first = nodes[0] if nodes else ""
        if isinstance(first, Element) and first.tag == "img":
            if first.attributes.get("src") == FIGURE_SOURCE:
                yield Figure(self.text(nodes[1:]))
                return
            self.notes["images: a made-up picture stands in, and their alternative text is not printed"] += 1
            yield Figure()
            nodes = nodes[1:]
        elif isinstance(first, Element) and first.tag == "br":
            kind, nodes = first.attributes.get("class"), nodes[1:]
        solid = _solid(nodes)
        if len(solid) == 1 and isinstance(span := solid[0], Element) and span.tag == "span":
            kind, nodes = span.attributes.get("class"), span.children
        if kind not in _CLASSES and (field := self._field(nodes, named=kind == "field")):
            yield field
        elif text := self.text(nodes):
            yield Text(cast(TextType, kind) if kind in _CLASSES else "paragraph", text)

    def _field(self, nodes: list[_Node], *, named: bool) -> Field | None:
        """A short line that opens with a bold key and its colon."""
        solid = _solid(nodes)
        if not solid or not _is(solid[0], *_BOLD) or any(_is(node, *_BOLD) for node in solid[1:]):
            return None
        bold, aside = cast(Element, solid[0]), _Reader(self.direction, Counter(), Counter())
        after = nodes[nodes.index(bold) + 1 :]
        key, value = aside.text(bold.children), aside.text(after)
        if value.startswith(":") and not named and not key.endswith(":"):
            key, value = key + ":", value[1:].lstrip()
        if not key or not (named or (key.endswith(":") and len(key + value) <= _LONGEST_FIELD)):
            return None
        self.skipped.update(aside.skipped)
        self.notes.update(aside.notes)
        return Field(key, value)

    def _items(self, element: Element, depth: int) -> Iterator[Item | Block]:
        """An item's first paragraph is its text. Any other block in it breaks the list."""
        number = _count(element, "start", 0)
        for child in _solid(element.children):
            if _is(child, *LISTS):
                yield from self._items(cast(Element, child), depth + 1)
                continue
            children = cast(Element, child).children if _is(child, "li") else [child]
            end = next((at for at, node in enumerate(children) if _is_block(node)), len(children))
            end += not _solid(children[:end]) and end < len(children) and _is(children[end], "p")
            text = self.text(children[:end])
            if element.tag == "ol":
                yield Item(text, f"{number}{')' if element.attributes.get('data-mark') == ')' else '.'}", depth)
                number += 1
            elif marked := _MARKER.fullmatch(text):
                yield Item(marked[2], marked[1], depth)
            elif text:
                yield Item(text, "", depth)
            for are_lists, group in groupby(children[end:], lambda node: _is(node, *LISTS)):
                if are_lists:
                    yield from (item for inner in group for item in self._items(cast(Element, inner), depth + 1))
                else:
                    yield from self.blocks(list(group))

    def _table(self, element: Element) -> Iterator[Block]:
        self.tables += 1
        number = self.tables
        rows: list[list[Cell]] = []
        stray: list[_Node] = []
        self._rows(element, rows, stray)
        yield from self.blocks(stray)
        try:
            if any(rows):
                yield table_of(rows)
        except TableError as error:
            raise InputError(f"table {number}: {error}") from None

    def _rows(self, element: Element, rows: list[list[Cell]], stray: list[_Node]) -> None:
        """Gather the rows, and apart from them the caption and whatever else is in no cell."""
        first, in_row = len(rows), element.tag == "tr"
        # A foot may be written before the body.
        for child in sorted(element.children, key=lambda child: _is(child, "tfoot")):
            if not isinstance(child, Element) or child.tag not in (*CELLS, "tr", "thead", "tbody", "tfoot"):
                stray.append(child)
            elif child.tag in CELLS:
                rows += [[]] * (not in_row)
                spans = _count(child, "colspan", 1), _count(child, "rowspan", 0) or MAX_TABLE_CELLS
                rows[-1].append(Cell(self.text(child.children), *spans, header=child.tag == "th"))
                in_row = True
            else:
                rows += [[]] * (child.tag == "tr")
                self._rows(child, rows, stray)
                in_row = False
        if element.tag in ("thead", "tbody", "tfoot"):  # no span leaves its group of rows
            for at, row in enumerate(rows[first:], first):
                row[:] = (replace(cell, row_span=min(cell.row_span, len(rows) - at)) for cell in row)

    def text(self, nodes: Sequence[_Node]) -> str:
        return self._clean(self._raw(nodes))

    def _raw(self, nodes: Sequence[_Node]) -> str:
        parts = []
        for node in nodes:
            if isinstance(node, str):
                parts.append(node)
            elif node.tag in _UNPRINTED:
                self.skipped[f"<{node.tag}> elements: not printed"] += 1
            else:
                if node.tag in _STYLING:
                    self.notes["bold, italics, links and the like: set as plain text"] += 1
                elif node.tag == "img":
                    self.skipped["images: inside a heading, item or cell"] += 1
                elif node.tag in ("table", *LISTS):
                    self.notes["tables and lists inside a cell: run together as its text"] += 1
                elif node.tag not in _BLOCKS and node.tag not in _WITHOUT_EFFECT:
                    self.skipped["unknown HTML tags: write \\< to print one"] += 1
                apart = "\n" * (node.tag in _BLOCKS or node.tag == "br")
                parts.append(apart + self._raw(node.children) + apart)
        return "".join(parts)

    def _clean(self, raw: str) -> str:
        if len(raw) > MAX_BLOCK_CHARACTERS:
            raise InputError(f"a paragraph or cell is past the limit of {MAX_BLOCK_CHARACTERS:,} characters")
        words = next(in_logical_order([raw], self.notes)).split()
        kept = [word for word in words if len(word) <= MAX_WORD_CHARACTERS and "\ufffd" not in word]
        if lost := len(words) - len(kept):
            self.skipped[f"words: over {MAX_WORD_CHARACTERS:,} characters, or with U+FFFD for a lost one"] += lost
        text = clean_keeping_order(" ".join(kept), self.direction)
        if reverses_arabic(text, self.direction):
            self.notes["texts: U+202D would run their Arabic from left to right, and is ignored"] += 1
            text = without_controls(text)
        return text if text.strip("\u200c\u200d ") else ""


def _count(element: Element, attribute: str, least: int) -> int:
    """Read a number as a browser does: from the digits at its start, and 1 where there are none."""
    digits = regex.match(r"\s*([0-9]{1,9})", element.attributes.get(attribute) or "")
    return max(int(digits[1]), least) if digits else 1
