"""Writes blocks as CommonMark, with HTML for what it has no mark for. `markup/` reads the same back."""

import html
import re
import unicodedata
from collections.abc import Callable, Iterable
from itertools import groupby

from datagen.rendering.page.blocks import (
    Block,
    Cell,
    Checkbox,
    Field,
    Figure,
    Items,
    Signature,
    Stamp,
    Table,
    Text,
    Verse,
)
from datagen.rendering.typeset.inline_styles import has_styles, split_styles, without_styles

FIGURE_SOURCE, SIGNATURE_SOURCE = "figure", "signature"
LONGEST_FIELD = 160  # characters of a line that `markup/` takes for a field if it opens with a bold key
NUMBERED = re.compile(r"[0-9]{1,9}[.)]")
# Between HTML tags, `markup/` reads these pairs of signs as Markdown.
EMPHASIS_IN_HTML = re.compile(r"(?<![\w*~`])(\*{1,3}+|__|~~|`)(?!\s)([^*_~`\n]++)(?<!\s)\1(?![\w*~`])")
_KEY = re.compile(r"(?:\*\*|<b>).*?(?::(?:\*\*|</b>)|(?:\*\*|</b>) ?:)")
_GAP = re.compile(r"(?<=\S) (?=\S)")
_TAGS = {1: "<i>{}</i>", 2: "<b>{}</b>", 3: "<b><i>{}</i></b>"}  # by the number of stars
_ANYWHERE = re.compile(r"[\\`*_\[\]<>&|~#$]")
_AT_THE_START = re.compile(r"^([0-9]+(?=[.)](?: |$))|(?=[-+=:]))")


def to_markdown(blocks: Iterable[Block]) -> str:
    """Return the Markdown of the blocks, with any text that looks like markup escaped."""
    parts, last_list, remaining = [], None, iter(blocks)
    for block in remaining:
        is_task = isinstance(block, Checkbox) and bool(block.text)
        if last_list and (isinstance(block, Items) or (is_task and last_list is Items)):
            parts.append("<!-- -->")  # or the two would be read as one
        parts.append(f"{_block(block)} {_block(next(remaining))}" if is_task else _block(block))
        last_list = type(block) if is_task or isinstance(block, Items) else None
    return "\n\n".join(parts)


def to_html(table: Table) -> str:
    """Return a table as HTML on one line."""
    rows = "".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in table.rows())
    return f'<table dir="{table.direction}">{rows}</table>' if table.direction else f"<table>{rows}</table>"


def _cell(cell: Cell) -> str:
    tag = "th" if cell.header else "td"
    spans = (("rowspan", cell.row_span), ("colspan", cell.column_span))
    attributes = "".join(f' {name}="{span}"' for name, span in spans if span > 1)
    text = html.escape(cell.text, quote=False).replace("\\", "&#92;")
    if EMPHASIS_IN_HTML.search(without_styles(text).replace("\n", "<br>")) or has_styles(text):
        text = re.sub("[*_~`]", lambda sign: f"&#{ord(sign[0])};", text)
    text = _emphasised(text, lambda *_: False)
    picture = f'<img src="{FIGURE_SOURCE}">' if cell.picture else ""
    return f"<{tag}{attributes}>{picture}{text}</{tag}>"


def _inline(text: str) -> str:
    return _emphasised(_ANYWHERE.sub(r"\\\g<0>", text), _takes_stars)


def _emphasised(text: str, takes_stars: Callable[[str, str, str], bool]) -> str:
    """Mark the bold and italic parts of an escaped text: with stars where those would be read so, else with tags."""
    if not has_styles(text):
        return text.replace("\n", "<br>")
    plain, styles = split_styles(text)
    stars = [2 * style.bold + style.italic for style in styles]
    for gap in _GAP.finditer(plain):
        stars[gap.start()] = stars[gap.start() - 1] * (stars[gap.start() - 1] == stars[gap.end()])
    written, start = [""], 0
    for count, group in groupby(stars):
        end = start + len(list(group))
        part = plain[start:end]
        if not count:
            written.append(part)
        elif takes_stars(written[-1][-1:] or " ", part, plain[end : end + 1] or " "):
            written.append(f"{'*' * count}{part}{'*' * count}")
        else:
            written.append(_TAGS[count].format(part))
        start = end
    return "".join(written).replace("\n", "<br>")


def _takes_stars(before: str, part: str, after: str) -> bool:
    """Return whether CommonMark reads stars around `part` as emphasis: not between punctuation and a letter."""
    return before != "*" and all(
        unicodedata.category(inside)[0] not in "PS" or outside.isspace() or unicodedata.category(outside)[0] == "P"
        for inside, outside in ((part[0], before), (part[-1], after))
    )


def _line(text: str) -> str:
    """Escape a text that starts a line, where it could also open a list or underline a heading."""
    return _AT_THE_START.sub(r"\1\\", _inline(text), count=1)


def _block(block: Block) -> str:
    match block:
        case Text(type="paragraph"):
            line = _line(block.text)
            is_like_a_field = line.startswith(("**", "<b>")) and len(without_styles(block.text)) <= LONGEST_FIELD + 1
            return f'<span class="paragraph">{line}</span>' if is_like_a_field and _KEY.match(line) else line
        case Text(type="heading"):
            return f"{'#' * block.level} {_inline(block.text)}"
        case Text() | Stamp():
            return f'<span class="{block.type}">{_inline(block.text)}</span>'
        case Items():
            return _items(block)
        case Verse():
            return f"> {_line(block.first)}  \n> {_line(block.second)}"
        case Field():
            field = f"**{_inline(without_styles(block.key))}** {_inline(block.value)}".rstrip()
            return field if without_styles(block.key).endswith(":") else f'<span class="field">{field}</span>'
        case Table():
            return to_html(block)
        case Checkbox(text=""):
            return f'<input type="checkbox"{" checked" * block.checked}>'
        case Checkbox():
            return "- [x]" if block.checked else "- [ ]"  # its text is the next block
        case Signature():
            return f"![]({SIGNATURE_SOURCE})"
        case Figure():
            return f"![]({FIGURE_SOURCE}) {_inline(block.text)}".rstrip()
    return "---"


def _items(block: Items) -> str:
    lines: list[str] = []
    indents = [0]
    for item in block.items:
        numbered = NUMBERED.fullmatch(marker := without_styles(item.marker))
        sign, text = (marker, item.text) if numbered else ("-", f"{marker} {item.text}".strip())
        if lines and item.depth == len(indents) - 1 and numbered and (int(sign[:-1]) != 1 or not text):
            lines.append("")  # only a list from 1 may follow its parent's text at once
        del indents[item.depth + 1 :]
        lines.append(f"{' ' * indents[-1]}{sign} {_line(text)}".rstrip())
        indents.append(indents[-1] + len(sign) + 1)
    return "\n".join(lines)
