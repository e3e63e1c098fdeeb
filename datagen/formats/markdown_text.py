"""Returns what a page's Markdown says is printed: its text and its tables, whichever markup was chosen for them.

It takes anything, since a model's answer may be cut short or malformed.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple

from datagen.arabic.controls import without_controls

if TYPE_CHECKING:
    from datagen.rendering.page.blocks import Cell

MAX_MARKDOWN_CHARACTERS = 100_000  # of one page. The parser is slow on some texts, so callers bound them

_MAX_SPAN = 1_000  # as in HTML
_BULLET = re.compile(r"^(?:[-*+•◦▪■●○·–] )+(?=\S)|^(?:[-*_] ?){3,}$")
_DATA_URL = re.compile(r"(data:image/[\w.+-]{1,20};base64,)[\w+/=]++", re.ASCII)


class TextCell(NamedTuple):
    """A table's cell as it is scored: its text and spans."""

    text: str
    row_span: int = 1
    column_span: int = 1
    header: bool = False


class TextBlock(NamedTuple):
    """A block as it is scored: its lines or, for a table, its rows as they were written."""

    kind: Literal["heading", "paragraph", "item", "table"]
    lines: Sequence[str] = ()
    rows: Sequence[Sequence[TextCell]] = ()
    row_groups: int = 0  # how many `thead`, `tbody` and `tfoot` an HTML table was written with

    def texts(self) -> list[str]:
        """Return its lines, or a table's rows."""
        return [*self.lines, *(" ".join(filter(None, (cell.text for cell in row))) for row in self.rows)]


def text_blocks(markdown: str) -> list[TextBlock]:
    """Return the blocks in their order. Pictures, link targets, bullets and tags are not text; a list's numbers are."""
    return [block for block in _all_blocks(without_pictures(markdown)) if block.lines or block.rows]


def plain_text(markdown: str) -> str:
    """Return the printed text, with a line for each line of a block and each row of a table."""
    return "\n".join(text for block in text_blocks(markdown) for text in block.texts() if text)


def without_pictures(markdown: str) -> str:
    """Return the Markdown with its data URLs emptied. Converters keep a page's figures in them."""
    return _DATA_URL.sub(r"\1", markdown)


def _all_blocks(markdown: str) -> Iterator[TextBlock]:
    # The parsers are slow to import, and most commands never need them.
    from datagen.rendering.page.blocks import Field, Figure, Items, Text, Verse
    from datagen.rendering.page.markup.commonmark import markdown_to_html
    from datagen.rendering.page.markup.html_tree import parse_html
    from datagen.rendering.page.markup.reader import WrittenTable, read_blocks

    unreported: Counter[str] = Counter()
    body = parse_html(markdown_to_html(markdown, unreported, lenient=True), lenient=True)
    for block in read_blocks(body, unreported, unreported):
        match block:
            case Text() | Figure():
                yield TextBlock("heading" if block.type == "heading" else "paragraph", _lines(block.text))
            case Field():
                yield TextBlock("paragraph", _lines(block.key + block.value))
            case Verse():
                yield TextBlock("paragraph", _lines(f"{block.first}\n{block.second}"))
            case Items():
                yield from (TextBlock("item", _lines(f"{item.marker} {item.text}")) for item in block.items)
            case WrittenTable():
                rows = [[_cell(cell) for cell in row] for row in block.rows]
                yield TextBlock("table", rows=rows, row_groups=len(block.group_ends))


def _lines(text: str) -> list[str]:
    lines = (_BULLET.sub("", " ".join(line.split())) for line in without_controls(text).splitlines())
    return list(filter(None, lines))


def _cell(cell: "Cell") -> TextCell:
    text = " ".join(without_controls(cell.text).split())
    return TextCell(text, min(cell.row_span or 1, _MAX_SPAN), min(cell.column_span, _MAX_SPAN), cell.header)
