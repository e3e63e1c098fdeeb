"""Markdown to HTML, by markdown-it: CommonMark, with GitHub's tables and footnotes."""

import html
import re
from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import Any

from markdown_it import MarkdownIt
from markdown_it.rules_block import StateBlock, reference
from markdown_it.rules_core import StateCore
from markdown_it.token import Token

from datagen.arabic.normalise import BIDI_CONTROLS
from datagen.core.errors import InputError
from datagen.core.limits import MAX_BLOCK_CHARACTERS, MAX_MARKUP_DEPTH, MAX_TABLE_CELLS

_FRONT_MATTER = re.compile(r"\A\s*---[ \t]*\n(?=[\w\"'-]+ *:)(?:.*\n){1,200}?(?:---|\.\.\.)[ \t]*(?:\n|\Z)")
# A blank line would end the HTML, and the indented rows after it would be taken for code.
_GAP_IN_TABLE = re.compile(r"(?<=>)[ \t]*\n\s*\n(?=[ \t]*<(?:/?t[rdh]|/?thead|/?tbody|/?tfoot|/table)[\s>])", re.I)
# Arabic editors put a direction mark before a line's `#` or `-`, which hides it from the parser.
_MARK_BEFORE_SYNTAX = re.compile(rf"^( *)[{BIDI_CONTROLS}\u200b]+(?= *(?:[#>|]|[-*+] |[0-9]+[.)] ))", re.M)
_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")
_NOTE_MARK = re.compile(r"\[\^([^\]\s]{1,20})\](:?)")
_PIPE = re.compile(r"(?<!\\)\|")
_CONTAINERS = ("bullet_list", "ordered_list", "blockquote")


def to_html(text: str, skipped: Counter[str]) -> str:
    # A label has plain spaces and no colour codes anyway, and beside a `#` or `-` they would hide it.
    text = _COLOUR_CODE.sub("", text).replace("\xa0", " ")
    if matter := _FRONT_MATTER.match(text):
        skipped["front matter: not printed"] += 1
        text = "\n" * matter[0].count("\n") + text[matter.end() :]
    text = _MARK_BEFORE_SYNTAX.sub(r"\1", text.removesuffix("\x1a"))
    return _parser().render(_GAP_IN_TABLE.sub("\n", text), {"skipped": skipped})


@cache
def _parser() -> MarkdownIt:
    # Past `maxNesting` the parser drops text without a word, so `_check` refuses well before it.
    parser = MarkdownIt("commonmark", {"maxNesting": 2 * MAX_MARKUP_DEPTH + 6})
    # Unjoined, an escaped bracket is a token of its own, and so no footnote's mark.
    parser.enable(["table", "strikethrough"]).disable("text_join")
    parser.block.ruler.at("reference", _reference)
    parser.core.ruler.after("block", "check", _check)
    parser.add_render_rule("text", _text)
    parser.add_render_rule("text_special", lambda _, tokens, at, *__: html.escape(tokens[at].content))
    return parser


def _reference(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    """`[^1]: word` is a footnote, and no link's address."""
    return not state.src.startswith("[^", state.bMarks[start] + state.tShift[start]) and reference(
        state, start, end, silent
    )


def _text(_: Any, tokens: Sequence[Token], at: int, *__: Any) -> str:
    def mark(match: re.Match[str]) -> str:
        opens_note = match[2] and not match.start() and (not at or tokens[at - 1].type.endswith("break"))
        return f'<br class="footnote">({match[1]})' if opens_note else f"({match[1]}){match[2]}"

    return _NOTE_MARK.sub(mark, html.escape(tokens[at].content))


def _check(state: StateCore) -> None:
    """Hold the limits before the slow parsing of what is inside the blocks, and keep a list's `.` or `)`."""
    depth, cells, columns, line = 0, 0, 0, 0
    lines = state.src.split("\n")
    for token in state.tokens:
        line = token.map[0] if token.map else line
        depth += token.nesting * token.type.startswith(_CONTAINERS)
        if token.type == "ordered_list_open":
            token.attrSet("data-mark", token.markup)
        if token.type == "table_open":
            cells = columns = 0
        cells += token.type in ("th_open", "td_open")
        columns += token.type == "th_open"
        if token.type == "tr_open" and columns and any(_cells(lines[line])[columns:]):
            state.env["skipped"]["table rows: their cells past the head's last, which Markdown drops"] += 1
        if depth > MAX_MARKUP_DEPTH:
            raise InputError(f"line {line + 1}: lists and quotations are nested past the limit of {MAX_MARKUP_DEPTH}")
        if cells > MAX_TABLE_CELLS:
            raise InputError(f"line {line + 1}: a table is past the limit of {MAX_TABLE_CELLS:,} cells")
        if token.type == "inline" and len(token.content) > MAX_BLOCK_CHARACTERS:
            raise InputError(f"line {line + 1}: a paragraph is past the limit of {MAX_BLOCK_CHARACTERS:,} characters")


def _cells(row: str) -> list[str]:
    return [cell.strip() for cell in _PIPE.split(row.lstrip("> \t").removeprefix("|"))]
