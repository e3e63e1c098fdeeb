"""HTML as a tree, with the end tags that people leave out supplied."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from html.parser import HTMLParser

from datagen.core.errors import InputError
from datagen.core.limits import MAX_MARKUP_DEPTH

CELLS = ("td", "th")
LISTS = ("ul", "ol")
_VOID = ("br", "hr", "img", "input", "meta", "link", "col", "wbr", "source", "area", "base", "embed", "track")
_ROW_GROUPS = ("thead", "tbody", "tfoot")
# A tag ends an open one of these, unless one of those lies between.
_ENDS = {
    **dict.fromkeys(CELLS, (CELLS, ("table",))),
    "tr": (("tr", *CELLS), ("table",)),
    **dict.fromkeys(_ROW_GROUPS, ((*_ROW_GROUPS, "tr", *CELLS), ("table",))),
    "li": (("li",), (*LISTS, "table")),
    "p": (("p",), ("table", "li", "blockquote")),
}
_NESTING = (*LISTS, "blockquote", "table")
_MOST_OPEN_TAGS = 10 * MAX_MARKUP_DEPTH


@dataclass
class Element:
    tag: str
    attributes: dict[str, str | None] = field(default_factory=dict)
    children: list["Element | str"] = field(default_factory=list)

    def descendants(self) -> Iterator["Element"]:
        for child in self.children:
            if isinstance(child, Element):
                yield child
                yield from child.descendants()


class _Builder(HTMLParser):
    # A <script> or <title> that is never closed must not swallow the rest of the file.
    CDATA_CONTENT_ELEMENTS = RCDATA_CONTENT_ELEMENTS = ()  # type: ignore[assignment,misc,unused-ignore]

    def __init__(self, skipped: Counter[str]) -> None:
        super().__init__()
        self.open, self._skipped = [Element("")], skipped

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        while tag in _ENDS and self._close(*_ENDS[tag]):
            pass
        element = Element(tag, dict(attrs))
        self.open[-1].children.append(element)
        if tag not in _VOID:
            self.open.append(element)
        if tag in _NESTING and sum(each.tag in _NESTING for each in self.open) > MAX_MARKUP_DEPTH:
            raise InputError(f"lists, quotations and tables are nested past the limit of {MAX_MARKUP_DEPTH}")
        if len(self.open) > _MOST_OPEN_TAGS:
            raise InputError(f"HTML tags are nested past the limit of {_MOST_OPEN_TAGS}")

    def handle_endtag(self, tag: str) -> None:
        self._close(CELLS if tag in CELLS else (tag,), () if tag == "table" else ("table",))

    def handle_data(self, data: str) -> None:
        self.open[-1].children.append(data)

    def handle_comment(self, data: str) -> None:
        if data.strip():
            self._skipped["HTML comments: not printed"] += 1

    def parse_marked_section(self, i: int, report: int = 1) -> int:
        """Word writes `<![if …]>`, which a browser takes for a comment. The standard library may fail on it."""
        return self.parse_bogus_comment(i)

    def _close(self, tags: tuple[str, ...], barriers: tuple[str, ...]) -> bool:
        for depth in range(len(self.open) - 1, 0, -1):
            if self.open[depth].tag in tags:
                del self.open[depth:]
                return True
            if self.open[depth].tag in barriers:
                break
        return False


def parse_html(text: str, skipped: Counter[str]) -> Element:
    builder = _Builder(skipped)
    builder.feed(text)
    builder.close()
    return builder.open[0]
