"""What a page's Markdown says is printed: its text and its tables, whichever markup was chosen for them.

It takes anything, since a model's answer may be cut short or malformed.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from html import unescape
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

if TYPE_CHECKING:
    from markdown_it import MarkdownIt

Kind = Literal["heading", "paragraph", "item", "table"]

MAX_MARKDOWN_CHARACTERS = 100_000  # of one page. The parser is slow on some texts, so callers bound them

_MAX_SPAN = 1_000  # as in HTML
_HEADINGS = {f"h{level}" for level in range(1, 7)}
_BLOCK_TAGS = _HEADINGS | {
    *("address", "article", "aside", "blockquote", "caption", "center", "dd", "div", "dl", "dt", "figcaption"),
    *("figure", "footer", "header", "hr", "li", "main", "ol", "p", "pre", "section", "ul"),
}
_UNPRINTED_TAGS = ("script", "style", "title")
# No part of a match looks past the next `<`. The standard library's parser takes quadratic time on unclosed tags.
_TAG = re.compile(r"<!--.*?(?:-->|\Z)|<[!?][^<>]*+>|<(/?)([a-zA-Z][\w:-]*+)([^<>]*+)(?:>|\Z)", re.DOTALL | re.ASCII)
_NUMBER_ATTRIBUTE = re.compile(r"""\b(colspan|rowspan|start)\s*+=\s*+["']?\s*+(\d{1,9})""", re.IGNORECASE)
_LONG_REFERENCE = re.compile(r"&(?=#\d{20})")  # which `unescape` would raise on
_BULLET = re.compile(r"^(?:[-*+•◦▪■●○·–] )+(?=\S)|^(?:[-*_] ?){3,}$")

_DATA_URL = re.compile(r"(data:image/[\w.+-]{1,20};base64,)[\w+/=]++", re.ASCII)
_WRAPPER = re.compile(r"^[ \t]*+</?(?:div|center|section|article|html|body)\b[^<>\n]*+>[ \t]*+$", re.M | re.I)
_TABLE_END = re.compile(r"</table>[ \t]*+\n", re.IGNORECASE)
_LABEL_TAG = re.compile(r"(?<!\\)</?[a-z]++(?:_[a-z]++)++>")  # such as <page_number>, which is no HTML
_FOOTNOTE = re.compile(r"(?<!\\)\[\^(\w{1,20})\]:?")


class TextCell(NamedTuple):
    text: str
    row_span: int = 1
    column_span: int = 1
    header: bool = False


class Block(NamedTuple):
    kind: Kind
    lines: Sequence[str] = ()
    rows: Sequence[Sequence[TextCell]] = ()  # of a table

    def texts(self) -> list[str]:
        """Return its lines, or a table's rows."""
        return [*self.lines, *(" ".join(filter(None, (cell.text for cell in row))) for row in self.rows)]


def read_blocks(markdown: str) -> list[Block]:
    """Return the blocks in their order. Pictures, link targets, bullets and tags are not text; a list's numbers are."""
    reader = _BlockReader()
    for text, closing, tag, attributes in _tokens(_to_html(markdown)):
        reader.add_text(text)
        if closing:
            reader.close(tag)
        elif tag:
            reader.open(tag, {name.lower(): int(value) for name, value in _NUMBER_ATTRIBUTE.findall(attributes)})
    return reader.finish()


def plain_text(markdown: str) -> str:
    return "\n".join(text for block in read_blocks(markdown) for text in block.texts() if text)


def without_pictures(markdown: str) -> str:
    """Empty the data URLs, in which converters keep a page's figures."""
    return _DATA_URL.sub(r"\1", markdown)


def _to_html(markdown: str) -> str:
    text = without_pictures(markdown).replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff")
    # CommonMark would take the Markdown on the lines after these tags for HTML.
    text = _TABLE_END.sub("</table>\n\n", _WRAPPER.sub("", text))
    return _parser().render(_FOOTNOTE.sub(r"\1", _LABEL_TAG.sub("", text)))


@cache
def _parser() -> "MarkdownIt":
    from markdown_it import MarkdownIt

    def fence(renderer: Any, tokens: Any, at: int, options: Any, env: Any) -> str:
        """Models fence a whole answer or a table. A fence inside that one is code."""
        if env.get("fenced") or tokens[at].info.strip().lower() not in ("", "markdown", "md", "html"):
            return renderer.fence(tokens, at, options, env)
        return parser.render(tokens[at].content, {"fenced": True})

    def item(renderer: Any, tokens: Any, at: int, options: Any, env: Any) -> str:
        """The number is the one that was written, which HTML's would not be."""
        return f"<li>{tokens[at].info}{tokens[at].markup} " if tokens[at].info else "<li>"

    # Indented text is not code, and `[1]: word` is not a link's definition, on a printed page.
    parser = MarkdownIt("commonmark").enable(["table", "strikethrough"]).disable(["code", "reference"])
    parser.add_render_rule("fence", fence)
    parser.add_render_rule("list_item_open", item)
    for name in ("ordered_list_open", "ordered_list_close"):
        parser.add_render_rule(name, lambda renderer, tokens, at, *_: "<ul>" if tokens[at].nesting > 0 else "</ul>")
    return parser


def _tokens(html: str) -> Iterator[tuple[str, bool, str, str]]:
    """Yield the text before each tag, whether the tag closes, its name and its attributes."""

    def text(start: int, end: int | None) -> str:
        return unescape(_LONG_REFERENCE.sub("&amp;", html[start:end]))

    start = 0
    for match in _TAG.finditer(html):
        yield text(start, match.start()), bool(match[1]), (match[2] or "").lower(), match[3] or ""
        start = match.end()
    yield text(start, None), False, "", ""


class _BlockReader:
    """Tags may stay open, as in HTML. A table inside a cell is that cell's text."""

    def __init__(self) -> None:
        self._blocks: list[Block] = []
        self._kind: Kind = "paragraph"
        self._text: list[str] = []
        self._marker = ""  # the number of an HTML list's item
        self._numbers: list[int | None] = []  # of the next item of each open list
        self._rows: list[list[TextCell]] | None = None
        self._row_is_open, self._inner_tables = False, 0
        self._cell: TextCell | None = None
        self._unprinted = ""

    def add_text(self, text: str) -> None:
        if not self._unprinted:
            self._text.append(text)

    def open(self, tag: str, numbers: dict[str, int]) -> None:
        if tag in _UNPRINTED_TAGS:
            self._unprinted = tag
        elif self._cell is not None and (self._inner_tables or tag not in ("tr", "td", "th")):
            self._inner_tables += tag == "table"
            self._part_words(tag)
        elif tag == "br":
            self._text.append("\n")
        elif tag == "table":
            self._end_table()
        elif tag == "tr":
            self._start_row()
        elif tag in ("td", "th"):
            self._end_text()
            if not self._row_is_open:
                self._start_row()
            row_span, column_span = (min(numbers.get(name) or 1, _MAX_SPAN) for name in ("rowspan", "colspan"))
            self._cell = TextCell("", row_span, column_span, tag == "th")
        elif tag in _BLOCK_TAGS and not (tag == "p" and self._kind == "item"):
            self._start_block(tag, numbers.get("start", 1))

    def close(self, tag: str) -> None:
        if tag == self._unprinted:
            self._unprinted = ""
        elif self._cell is not None and (self._inner_tables or tag not in ("table", "tr", "td", "th")):
            self._inner_tables -= tag == "table"
            self._part_words(tag)
        elif tag == "table":
            self._end_table()
        elif tag in ("tr", "td", "th") or tag in _BLOCK_TAGS:
            self._end_text()
            self._row_is_open &= tag != "tr"
            if tag in ("ol", "ul") and self._numbers:
                self._numbers.pop()

    def finish(self) -> list[Block]:
        self._end_table()
        return self._blocks

    def _part_words(self, tag: str) -> None:
        if tag in _BLOCK_TAGS or tag in ("br", "table", "tr", "td", "th"):
            self._text.append(" ")

    def _start_block(self, tag: str, first_number: int) -> None:
        self._end_text()
        self._kind = "heading" if tag in _HEADINGS else "item" if tag == "li" else "paragraph"
        if tag in ("ol", "ul"):
            self._numbers.append(first_number if tag == "ol" else None)
        elif tag == "li" and self._numbers and (number := self._numbers[-1]) is not None:
            self._marker, self._numbers[-1] = f"{number}. ", number + 1

    def _start_row(self) -> None:
        self._end_text()
        if self._rows is None:
            self._rows = []
            self._blocks.append(Block("table", rows=self._rows))
        self._rows.append([])
        self._row_is_open = True

    def _end_text(self) -> None:
        text = "".join(self._text)
        if self._cell is not None and self._rows:
            self._rows[-1].append(self._cell._replace(text=" ".join(text.split())))
        else:
            if self._kind == "item":  # a loose list puts a paragraph after the number
                text = re.sub(r"^(\d+[.)])\s+", r"\1 ", text)
            lines = (_BULLET.sub("", " ".join(line.split())) for line in (self._marker + text.lstrip()).split("\n"))
            if kept := list(filter(None, lines)):
                self._blocks.append(Block(self._kind, kept))
        self._text, self._marker, self._cell, self._kind, self._inner_tables = [], "", None, "paragraph", 0

    def _end_table(self) -> None:
        self._end_text()
        # A pipe table must have a head, so one that has none is given an empty one.
        if self._rows and len(self._rows) > 1 and all(cell.header and not cell.text for cell in self._rows[0]):
            del self._rows[0]
        self._rows, self._row_is_open = None, False
