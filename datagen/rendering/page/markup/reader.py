"""Finds the blocks in an HTML tree. Whatever is left out, or set more plainly than it was written, is counted.

The blocks' texts are as they were written: not yet cleaned, with the source's line ends, and with `LINE_BREAK` where a
line must end. A `dir` inside a line becomes Unicode's isolates, and a style the marks of `typeset.inline_styles`.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import NamedTuple

import regex
from lxml.html import HtmlElement

from datagen.arabic.bidi import has_right_to_left_letter
from datagen.rendering.page.blocks import (
    Align,
    Block,
    Cell,
    Divider,
    Field,
    Figure,
    Item,
    Items,
    Placement,
    Signature,
    Stamp,
    Text,
    TextType,
    Verse,
)
from datagen.rendering.page.markdown import FIGURE_SOURCE, LONGEST_FIELD, SIGNATURE_SOURCE
from datagen.rendering.page.markup.elements import (
    BLOCKS,
    CAPTIONS,
    CELLS,
    HEADINGS,
    LISTS,
    ROW_GROUPS,
    TABLE_PARTS,
    Node,
    control_text,
    is_hidden_in_place,
    is_laid_out_as_block,
    is_removed,
    list_markers,
    number_attribute,
    stands_apart,
    stated_direction,
)
from datagen.rendering.page.markup.html_tree import style_of
from datagen.rendering.typeset.inline_styles import (
    PLAIN,
    InlineStyle,
    join_styles,
    sliced,
    split_styles,
    styled,
    without_styles,
)
from datagen.rendering.typeset.value_marks import marked_values, without_values

LINE_BREAK = "\u2028"

_Styles = Callable[[HtmlElement], InlineStyle]

_UNPRINTED = frozenset(("script", "style", "title", "template", "noscript", "datalist", "rp")).union(
    ("svg", "canvas", "iframe", "object", "video", "audio")
)
_BOLD = ("strong", "b")
_STYLED = frozenset((*_BOLD, "em", "i", "dfn", "var", "u", "ins", "mark", "code", "kbd", "samp", "tt", "sub", "sup"))
_UNSTYLED = frozenset(("s", "del", "strike", "small", "big", "a"))
_PLAIN = frozenset(
    ("span", "font", "bdi", "bdo", "label", "button", "textarea", "abbr", "cite", "time", "picture")
).union(("colgroup", "col", "wbr", "meta", "link", "source", "option"))
_TYPES_BY_CLASS: dict[str | None, TextType] = {
    name: name for name in ("paragraph", "header", "footnote", "page-number", "caption", "gloss")
}
_ALIGNS: dict[str, Align] = {"left": "left", "right": "right", "center": "centre", "start": "start", "end": "end"}
_ISOLATES, _OVERRIDES = {"ltr": "\u2066", "rtl": "\u2067", "auto": "\u2068"}, {"ltr": "\u202d", "rtl": "\u202e"}
_LETTER = regex.compile(r"(?<rtl>[\p{Bidi_Class=AL}\p{Bidi_Class=R}])|\p{Bidi_Class=L}")
# What opens an item of a list whose markers Markdown does not have: ١. or 1- or (أ)
_MARKER = regex.compile(r"(\((?:\d{1,3}|[ء-ي]ـ?)\)|(?:[٠-٩۰-۹]{1,3}|[ء-ي]ـ?)[-.)]|[0-9]{1,3}-) (.+)", regex.S)
_LONGEST_HALF_LINE, _LONGEST_STAMP = 100, 200  # characters


@dataclass
class WrittenTable:
    """A table as it was written: its rows may be ragged, and its spans may overlap or reach past its end."""

    direction: str
    rows: list[list[Cell]] = field(default_factory=list)  # a `row_span` of 0 reaches to the end of its group
    group_ends: list[int] = field(default_factory=list)  # the row after each `thead`, `tbody` and `tfoot`


class _Context(NamedTuple):
    """What an element inherits from those around it."""

    direction: str = ""
    is_own_direction: bool = False
    align: Align | None = None
    quoted: bool = False
    type: TextType = "paragraph"

    def placement(self, text: str) -> Placement:
        # An Arabic document's `dir` is that of its pages, on which English and numbers still run from the left.
        applies = self.direction == "ltr" or self.is_own_direction or has_right_to_left_letter(text)
        return Placement(self.direction if applies else "", self.align)


def read_blocks(
    body: HtmlElement,
    skipped: Counter[str],
    notes: Counter[str],
    styles: _Styles = lambda _: PLAIN,
    *,
    has_values: bool = False,
) -> Iterator[Block | WrittenTable]:
    """Yield the blocks of a document in reading order. `styles` gives the style of each element's text.

    With `has_values`, the tree's texts have the marks of `typeset.value_marks`, and no others.
    """
    reader = _Reader(body, skipped, notes, styles, _in_style_with_values if has_values else _in_style)
    return reader.blocks(reader.children(body), _Context())


class _Reader:
    def __init__(
        self,
        body: HtmlElement,
        skipped: Counter[str],
        notes: Counter[str],
        styles: _Styles,
        in_style: Callable[[str, InlineStyle], str],
    ) -> None:
        self._in_style = in_style
        self.skipped, self.notes, self._styles = skipped, notes, styles
        self._pictures: list[Figure] = []  # that were met inside a text, and wait for a place
        self._blocks = _with_ancestors(filter(is_laid_out_as_block, body.iter("*")))
        self._around_cells = _with_ancestors(body.iter(*TABLE_PARTS), below="table")
        self._around_images = _with_ancestors(body.iter("img"))

    def children(self, element: HtmlElement) -> list[Node]:
        """Return the texts and elements in an element that a browser would show."""
        if is_hidden_in_place(element):
            self.skipped["elements hidden from view: not printed"] += 1
            return []
        nodes: list[Node] = [element.text or ""]
        for child in element:
            if not isinstance(child.tag, str):
                self.skipped.update(["comments in HTML: not printed"] * bool((child.text or "").strip()))
            elif child.tag in _UNPRINTED:
                self.skipped[f"elements of type <{child.tag}>: not printed"] += 1
            elif is_removed(child):
                self.skipped["elements hidden from view: not printed"] += 1
            else:
                nodes.append(child)
            nodes.append(child.tail or "")
        style = self._styles(element)
        return [self._in_style(node, style) if isinstance(node, str) else node for node in nodes if node != ""]

    def blocks(self, nodes: Sequence[Node], context: _Context) -> Iterator[Block | WrittenTable]:
        for role, group in groupby(self._with_roles(nodes), lambda pair: pair[0]):
            run = [node for _, node in group]
            if role == "cells":  # a model may leave out the tag around them
                yield from self._table(run, context)
            elif role == "items":
                yield from _as_lists(self._items(run, None, 0, context))
            elif role == "text":
                yield from self._paragraphs(run, context)
            else:
                for element in _elements(run):
                    yield from self._block(element, _inside(element, context))
            yield from self._take_pictures()

    def _take_pictures(self) -> list[Figure]:
        pictures, self._pictures = self._pictures, []
        return pictures

    def _with_roles(self, nodes: Sequence[Node]) -> Iterator[tuple[str, Node]]:
        role = "text"
        for node in nodes:
            if isinstance(node, str):
                role = "text" if node.strip() else role
            elif node in self._blocks:
                role = "cells" if node.tag in TABLE_PARTS else "items" if node.tag == "li" else "block"
            else:
                role = "text"
            yield role, node

    def _block(self, element: HtmlElement, context: _Context) -> Iterator[Block | WrittenTable]:
        tag, children = element.tag, self.children(element)
        if tag in HEADINGS or tag in CAPTIONS:
            text = self._text(children)
            level = int(tag[1]) if tag in HEADINGS else 0
            yield Text("heading" if level else "caption", text, level, context.placement(text))
            yield from self._take_pictures()
        elif tag in LISTS:
            yield from _as_lists(self._items(children, element, 0, context))
        elif tag == "table":
            yield from self._table(children, context, has_groups="data-pipes" not in element.attrib)
        elif tag == "hr":
            yield Divider()
        elif tag == "pre":
            self.notes["blocks of code: each line is set as a paragraph"] += 1
            lines = self._text(children).splitlines()
            yield from (Text("paragraph", line, placement=context.placement(line)) for line in lines)
        else:
            yield from self.blocks(children, context)

    def _paragraphs(self, nodes: Sequence[Node], context: _Context) -> Iterator[Block]:
        """Yield the paragraphs of running text. A hard line break, or an image, starts another."""
        lines: list[list[Node]] = [[]]
        for node in self._with_images_unwrapped(nodes):
            lines += [[]] * _is(node, "br", "img")
            lines[-1] += [node] * (not _is(node, "br"))
        blocks = [block for line in lines for block in self._line(line, context)]
        halves = [block.text for block in blocks if isinstance(block, Text) and block.type == "paragraph"]
        longest = max((len(without_styles(half)) for half in halves), default=0)
        if context.quoted and len(blocks) == len(halves) == 2 and longest <= _LONGEST_HALF_LINE:
            blocks = [Verse(*halves)]
        yield from blocks

    def _with_images_unwrapped(self, nodes: Sequence[Node]) -> Iterator[Node]:
        for node in nodes:
            if isinstance(node, str) or node.tag == "img" or node not in self._around_images:
                yield node
            else:
                yield from self._with_images_unwrapped(self.children(node))

    def _line(self, nodes: list[Node], context: _Context) -> Iterator[Block]:
        if nodes and not isinstance(image := nodes[0], str) and image.tag == "img":
            nodes = nodes[1:]
            if image.get("src") == FIGURE_SOURCE:
                yield Figure(self._text(nodes))
                return
            yield Signature() if image.get("src") == SIGNATURE_SOURCE else Figure(source=image.get("src", ""))
        solid, name = _solid(nodes), None
        if len(solid) == 1 and not isinstance(span := solid[0], str) and span.tag == "span":
            name = span.get("class")
            nodes = self.children(span) if name == "field" else nodes
        text_type = _TYPES_BY_CLASS.get(name, context.type)
        if text_type == "paragraph" != name and (found := self._field(nodes, context, is_named=name == "field")):
            yield found
        elif (text := self._text(nodes)).strip():
            is_stamp = name == "stamp" and len(without_styles(text)) <= _LONGEST_STAMP
            yield (
                Stamp(without_styles(text), values=marked_values(text))
                if is_stamp
                else Text(text_type, text, placement=context.placement(text))
            )

    def _field(self, nodes: list[Node], context: _Context, *, is_named: bool) -> Field | None:
        """Return a short line that opens with a bold key and its colon as a field."""
        solid = _solid(nodes)
        if not solid or isinstance(bold := solid[0], str) or [node for node in solid if _is(node, *_BOLD)] != [bold]:
            return None
        after = nodes[nodes.index(bold) + 1 :]
        key, value = _content(bold).strip(), "".join(map(_content, after)).strip()
        has_colon = key.endswith(":") or value.startswith(":")
        if not key or not (is_named or (has_colon and len(key + value) <= LONGEST_FIELD)):
            return None
        key, value = self._text(self.children(bold)), self._text(after)
        if not is_named and not without_styles(key).rstrip().endswith(":"):
            end = without_styles(value).find(":") + 1
            key, value = key + sliced(value, 0, end), sliced(value, end)
        return Field(styled(key, bold=False), value, context.placement(key + value))

    def _items(
        self, nodes: Sequence[Node], parent: HtmlElement | None, depth: int, context: _Context
    ) -> Iterator[Item | Block | WrittenTable]:
        """Yield a list's items. An item's first paragraph is its text, and any other block in it breaks the list."""
        markers = list_markers(parent)
        for node in _solid(nodes):
            own = context if isinstance(node, str) else _inside(node, context)
            if isinstance(node, str) or node.tag != "li":
                children, marker = [node], ""
            else:
                children, marker = self.children(node), markers.get(node, "")
            end = next((at for at, child in enumerate(children) if child in self._blocks), len(children))
            end += not _solid(children[:end]) and end < len(children) and _is(children[end], "p")
            text = self._text(children[:end]).strip()
            if not marker and (marked := _MARKER.fullmatch(without_values(text))):
                marker, text = sliced(text, *marked.span(1)), sliced(text, *marked.span(2))
            if marker or text:
                yield Item(text, marker, depth, own.placement(text))
            yield from self._take_pictures()
            for are_lists, group in groupby(children[end:], lambda child: _is(child, *LISTS)):
                if are_lists:
                    for inner in _elements(group):
                        yield from self._items(self.children(inner), inner, depth + 1, _inside(inner, own))
                else:
                    yield from self.blocks(list(group), own)

    def _table(
        self, nodes: Sequence[Node], context: _Context, *, has_groups: bool = True
    ) -> Iterator[Block | WrittenTable]:
        """Yield a table, between whatever is written in it but in no cell, such as its caption."""
        table, cells = WrittenTable(context.direction), list[tuple[list[Cell], HtmlElement, list[Node], _Context]]()
        before, after = list[Node](), list[Node]()
        row_is_open = False

        def gather(nodes: Sequence[Node], content: list[Node] | None, context: _Context) -> None:
            # After a tag that is never closed, lxml puts the cells that follow inside it.
            nonlocal row_is_open
            for node in sorted(nodes, key=lambda node: _is(node, "tfoot")):  # a foot may be written before the body
                if isinstance(node, str) or node not in self._around_cells:
                    (content if content is not None else after if cells else before).append(node)
                    continue
                inner, own = content, _inside(node, context)
                if node.tag == "tr" or (node.tag in CELLS and not row_is_open):
                    table.rows.append([])
                    row_is_open = True
                if node.tag in CELLS:
                    cells.append((table.rows[-1], node, inner := [], own))
                gather(self.children(node), inner, own)
                row_is_open &= node.tag not in ("tr", *ROW_GROUPS)
                table.group_ends += [len(table.rows)] * (has_groups and node.tag in ROW_GROUPS)

        gather(nodes, None, context._replace(align=None))
        for row, element, content, own in cells:
            text, spans = (
                self._text(content),
                (number_attribute(element, "colspan") or 1, number_attribute(element, "rowspan")),
            )
            pictures = self._take_pictures()
            self.skipped.update(["images: more than one in a cell"] * len(pictures[1:]))
            picture = pictures[0] if pictures else None
            cell = Cell(text, *spans, header=element.tag == "th", placement=own.placement(text), picture=picture)
            row.append(replace(cell, ground=ground) if (ground := self._styles(element).highlight) else cell)
        # A pipe table must have a head, so one that has none is written with an empty one.
        if len(table.rows) > 1 and all(
            cell.header and not (cell.text.strip() or cell.picture) for cell in table.rows[0]
        ):
            table.rows, table.group_ends = table.rows[1:], [end - 1 for end in table.group_ends]
        yield from self.blocks(before, context)
        yield from [table] * bool(table.rows)
        yield from self.blocks(after, context)

    def _text(self, nodes: Iterable[Node]) -> str:
        return "".join(node if isinstance(node, str) else self._text_of(node) for node in nodes)

    def _text_of(self, element: HtmlElement) -> str:
        tag = element.tag
        if tag == "br":
            return LINE_BREAK
        if tag == "img":
            source = element.get("src", "")
            self._pictures.append(Figure() if source == FIGURE_SOURCE else Figure(source=source))
            return ""
        if tag in ("input", "select"):
            return f" {self._in_style(control_text(element), self._styles(element))} "
        if tag in _UNSTYLED:
            self.notes["spans in a link, struck out or in another size: set as plain text"] += 1
        elif tag in ("table", *LISTS):
            self.notes["tables or lists inside a cell: set as lines of its text"] += 1
        elif tag not in BLOCKS and tag not in _PLAIN and tag not in _STYLED and tag != "q":
            self.skipped["tags unknown to HTML: write \\< to print one"] += 1
        children, markers = self.children(element), list_markers(element)
        text = self._text(
            f"{markers[node]} {self._text([node]).lstrip()}" if node in markers else node for node in children
        )
        direction = stated_direction(element) or "auto" * (tag == "bdi")
        if tag == "bdo" and direction in _OVERRIDES:
            text = f"{_OVERRIDES[direction]}{text}\u202c"
        if direction:
            text = f"{_ISOLATES[direction]}{text}\u2069"
        if tag == "q":
            return f"“{text}”"
        apart = " " if stands_apart(element) else LINE_BREAK * (element in self._blocks)
        return apart + text + apart


def _is(node: Node, *tags: str) -> bool:
    return not isinstance(node, str) and node.tag in tags


def _elements(nodes: Iterable[Node]) -> Iterator[HtmlElement]:
    return (node for node in nodes if not isinstance(node, str))


def _solid(nodes: Sequence[Node]) -> list[Node]:
    return [node for node in nodes if not isinstance(node, str) or node.strip()]


def _content(node: Node) -> str:
    return without_styles(node if isinstance(node, str) else node.text_content())


def _in_style(text: str, style: InlineStyle) -> str:
    text = without_styles(text)  # the document's own characters are never marks
    return text if style == PLAIN else join_styles(text, [style] * len(text))


def _in_style_with_values(text: str, style: InlineStyle) -> str:
    plain, marks = split_styles(text)
    styles = {mark: style._replace(value=mark.value) for mark in set(marks)}
    return join_styles(plain, [styles[mark] for mark in marks])


def _with_ancestors(elements: Iterable[HtmlElement], below: str = "") -> set[Node]:
    found: set[Node] = set()
    for first in elements:
        element: HtmlElement | None = first
        while element is not None and element not in found and element.tag != below:
            found.add(element)
            element = element.getparent()
    return found


def _inside(element: HtmlElement, context: _Context) -> _Context:
    """Return the context of what an element holds."""
    direction = stated_direction(element)
    if direction == "auto":
        letter = _LETTER.search(element.text_content())
        direction = "rtl" if letter and letter["rtl"] else "ltr"
    named = "center" if element.tag == "center" else element.get("align", "").lower() * (element.tag != "table")
    return _Context(
        direction or context.direction,
        bool(direction),
        _ALIGNS.get(style_of(element).get("text-align", named), context.align),
        context.quoted or element.tag == "blockquote",
        "footnote" if element.get("class") == "footnote" else context.type,
    )


def _as_lists(parts: Iterable[Item | Block | WrittenTable]) -> Iterator[Block | WrittenTable]:
    items: list[Item] = []
    for part in parts:
        if isinstance(part, Item):
            items.append(part)
            continue
        yield from [Items(tuple(items))] * bool(items)
        items = []
        yield part
    yield from [Items(tuple(items))] * bool(items)
