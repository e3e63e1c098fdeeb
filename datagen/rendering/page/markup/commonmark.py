"""Turns Markdown into HTML with markdown-it: CommonMark, with GitHub's tables and footnotes.

It departs from the standard where that would lose printed text, or print markup:
- A row keeps its cells past the head's last, and a table ends at the first line that has no pipe.
- A table's head and the row of dashes under it need not have as many cells.
- Indented text is not code, and `[1]: a book` is not a link's definition.
- Markdown goes on after a line such as `<div>` or `</table>`, and escapes and emphasis work inside HTML.
"""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cache
from html import escape
from itertools import islice
from typing import Any

from markdown_it import MarkdownIt
from markdown_it.common.utils import normalizeReference
from markdown_it.rules_block import StateBlock, paragraph, reference
from markdown_it.rules_block.table import escapedSplit, getLine, table
from markdown_it.rules_core import StateCore
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token
from mdit_py_plugins.footnote.index import footnote_plugin, footnote_ref
from mdit_py_plugins.front_matter import front_matter_plugin

from datagen.arabic.normalise import BIDI_CONTROLS
from datagen.core.errors import InputError
from datagen.core.limits import MAX_BLOCK_CHARACTERS, MAX_MARKUP_DEPTH, MAX_TABLE_CELLS
from datagen.rendering.page.markdown import EMPHASIS_IN_HTML

_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")
# Arabic editors put a direction mark before a line's `#` or `-`, which hides it from the parser.
_MARK_BEFORE_SYNTAX = re.compile(rf"^( *+)[{BIDI_CONTROLS}\u200b]++(?= *+(?:[#>|]|[-*+] |[0-9]+[.)] ))", re.M)
_RULE_AT_THE_TOP = re.compile(r"\A-{3,}+(?![ \t]*\n[\"']?[a-z_][\w\"'-]* *:)(?=[ \t]*\n)")  # and no front matter
_LINE_THAT_ENDS_HTML = re.compile(
    r"(?:^[ \t]*+</?(?:div|center|section|article|html|body|img)\b[^<>\n]*+>|</(?:table|h[1-6])>)[ \t]*+\n(?!\n)",
    re.M | re.I,
)
_HEAD_AND_DASHES = re.compile(
    r"^( *+\|[^\n]*+)\n( *+)((?>(?:\|[ \t]*+:?[-–—]++:?[ \t]*+)+)\|?)[ \t]*+$((?>(?:\n[^\n|]*+\|[^\n]*+)*))", re.M
)
_MODEL_TAG = re.compile(r"(?<!\\)</?[a-z]++(?>(?:_[a-z]++)+)>")  # such as <page_number>, which is no HTML
_NOTE_MARK = re.compile(r"\[\^[^\]\s]{1,20}\]")
_LINK_BY_LABEL = re.compile(r"\[(?![\d ,،-]+\])[^\[\]\n]{0,999}+\]\[([^\[\]\n]{1,99})\]")  # but not [1][2]
_LINK_DEFINITION = re.compile(r"\[([^\[\]]{1,99})\]:\s*<?(?:[a-z]{2,9}:\S|[./#]\S|[!-~]+\.[a-z]{2,5}\b)", re.I)
_TAG = re.compile(r"""(<!--.*?(?:-->|\Z)|</?[a-zA-Z](?>(?:[^<>"]|"[^"<]*+")*)>|<[!?/a-zA-Z][^<>]*+(?:>|\Z))""", re.S)
_TASK = re.compile(r"\[([ xX])\](?=\s|$)")
_ESCAPE = re.compile(r"\\([!-/:-@\[-`{-~])")
_TAGS_OF_SIGNS = {
    **dict.fromkeys(("**", "__"), "<strong>{}</strong>"),
    "*": "<em>{}</em>",
    "***": "<em><strong>{}</strong></em>",
    "~~": "<s>{}</s>",
    "`": "<code>{}</code>",
}
_CONTAINERS = ("bullet_list", "ordered_list", "blockquote")
_MOST_LEVELS = 2 * MAX_MARKUP_DEPTH + 4  # a list and its item are a level each


def markdown_to_html(text: str, skipped: Counter[str], *, lenient: bool = False) -> str:
    """Return the HTML of a Markdown text, and count what is left out.

    `lenient` is for a transcription or a model's answer. It is held to no limit, a fence around Markdown is no code,
    and a footnote's mark gets no brackets.
    """
    # A label has plain spaces and no colour codes anyway, and beside a `#` or `-` they would hide it.
    text = re.sub(r"\r\n?", "\n", _COLOUR_CODE.sub("", text)).replace("\xa0", " ").lstrip("\ufeff").removesuffix("\x1a")
    text = _RULE_AT_THE_TOP.sub("***", _MARK_BEFORE_SYNTAX.sub(r"\1", _MODEL_TAG.sub("", text) if lenient else text))
    text = _HEAD_AND_DASHES.sub(_with_dashes_for_each_cell, text)
    # The added blank lines end in \r, so that messages can leave them out of a line's number.
    text = _LINE_THAT_ENDS_HTML.sub("\\g<0>\r", text)
    links = {normalizeReference(label) for label in _LINK_BY_LABEL.findall(text)}
    return str(_parser().render(text, {"source": text, "skipped": skipped, "lenient": lenient, "links": links}))


def _with_dashes_for_each_cell(match: re.Match[str]) -> str:
    head, indent, dashes, rows = match.groups()
    before = match.string[match.string.rfind("\n", 0, max(match.start() - 1, 0)) + 1 : match.start()]
    if "|" in before:  # a row of empty values, further down a table
        return match[0]
    cells = escapedSplit(head.strip())
    count = len(cells) - 1 - (not cells[-1])
    columns = re.sub("[–—]", "-", dashes).strip().strip("|").split("|")
    return f"{head}\n{indent}|{'|'.join((columns + ['-'] * count)[:count])}|{rows}"


@cache
def _parser() -> MarkdownIt:
    parser = MarkdownIt("commonmark", {"maxNesting": _MOST_LEVELS + 4}).enable(["table", "strikethrough"])
    parser.disable("code").use(front_matter_plugin).use(footnote_plugin, inline=False, move_to_end=False)
    parser.validateLink = lambda url: True  # type: ignore[method-assign]  # no link is followed
    blocks = parser.block.ruler
    blocks.at("table", _table, {"alt": ["paragraph", "reference"]})
    blocks.at("reference", _link_definition)
    blocks.before("table", "too_deep", _too_deep)
    blocks.before("table", "table_end", _ends_table, {"alt": ["blockquote"]})
    parser.inline.ruler.at("footnote_ref", _note_mark)
    parser.core.ruler.after("block", "limits", _check_limits)
    parser.core.ruler.after("limits", "tasks", _mark_tasks)
    for name, render in _RENDERERS.items():
        parser.add_render_rule(name, render)
    return parser


def _table(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    """Parse a pipe table, and give its rows back the cells that the head has no column for."""
    first = len(state.tokens)
    found = table(state, start, end, silent)
    parsed = state.tokens[first:]
    del state.tokens[first:]
    line = columns = 0
    for token in parsed:
        columns += token.type == "th_open"
        if token.type == "tr_open" and token.map:
            line = token.map[0]
        elif token.type == "tr_close":
            cells = escapedSplit(getLine(state, line).strip())
            for cell in cells[not cells[0] : len(cells) - (not cells[-1])][columns:]:
                inline = Token("inline", "", 0, content=cell.strip(), children=[])
                state.tokens += [Token("td_open", "td", 1), inline, Token("td_close", "td", -1)]
        state.tokens.append(token)
    if parsed:
        parsed[0].attrSet("data-pipes", "")
    return found


def _ends_table(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    return silent and state.parentType == "table" and "|" not in getLine(state, start).replace("\\|", "")


def _link_definition(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    """Take a line for a link's definition only if it gives an address, and is no numbered entry of a bibliography."""
    match = _LINK_DEFINITION.match(getLine(state, start)[:999])
    if not match or (match[1].isdigit() and match[1] not in state.env["links"]):
        return False
    found = reference(state, start, end, silent)
    state.env["skipped"].update(["definitions of links: not printed"] * found)
    return found


def _too_deep(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    """Take what lies too deep for a paragraph. Past `maxNesting` the parser would drop it."""
    return state.level >= _MOST_LEVELS and paragraph(state, start, end, silent)


def _note_mark(state: StateInline, silent: bool) -> bool:
    """Parse `[^1]`, with or without its note. The plugin alone takes quadratic time on a row of `[^`."""
    return bool(_NOTE_MARK.match(state.src, state.pos)) and footnote_ref(state, silent, always_match=True)


def _check_limits(state: StateCore) -> None:
    """Refuse a text that is past a limit, before the slow parsing of what is inside its blocks."""
    depth = cells = line = 0
    for token in () if state.env["lenient"] else state.tokens:
        line = token.map[0] if token.map else line
        depth += token.nesting * token.type.startswith(_CONTAINERS)
        cells = 0 if token.type == "table_open" else cells + (token.type in ("th_open", "td_open"))
        if depth > MAX_MARKUP_DEPTH:
            fault = f"lists and quotations are nested past the limit of {MAX_MARKUP_DEPTH}"
        elif cells > MAX_TABLE_CELLS:
            fault = f"a table is past the limit of {MAX_TABLE_CELLS:,} cells"
        elif token.type == "inline" and len(token.content) > MAX_BLOCK_CHARACTERS:
            fault = f"a paragraph is past the limit of {MAX_BLOCK_CHARACTERS:,} characters"
        else:
            continue
        line_ends = islice(re.finditer("[\r\n]", state.env["source"]), line)
        number = 1 + sum(end[0] == "\n" for end in line_ends)
        raise InputError(f"line {number}: {fault}")


def _mark_tasks(state: StateCore) -> None:
    """Put a checkbox in place of the `[x]` or `[ ]` that opens an item. In a transcription it stays text."""
    for item, inline in () if state.env["lenient"] else zip(state.tokens, state.tokens[2:], strict=False):
        if item.type == "list_item_open" and (task := _TASK.match(inline.content)):
            inline.content = f'<input type="checkbox"{" checked" * (task[1] != " ")}>{inline.content[task.end() :]}'


def _render_note_mark(renderer: Any, tokens: Sequence[Token], at: int, options: Any, env: Any) -> str:
    label = escape(tokens[at].meta["label"])
    return label if env["lenient"] else f"<sup>({label})</sup>"


def _render_note(renderer: Any, tokens: Sequence[Token], at: int, options: Any, env: Any) -> str:
    tokens[at + 1].hidden |= tokens[at + 1].type == "paragraph_open"  # its mark goes in its first paragraph
    return f'<div class="footnote"><p>{_render_note_mark(renderer, tokens, at, options, env)} '


def _render_front_matter(renderer: Any, tokens: Sequence[Token], at: int, options: Any, env: Any) -> str:
    env["skipped"]["blocks of front matter: not printed"] += 1
    return ""


def _render_item(renderer: Any, tokens: Sequence[Token], at: int, options: Any, env: Any) -> str:
    """Keep an item's number and its `.` or `)` as they were written."""
    return f'<li data-marker="{tokens[at].info}{tokens[at].markup}">' if tokens[at].info else "<li>"


def _render_fence(renderer: Any, tokens: Sequence[Token], at: int, options: Any, env: Any) -> str:
    """Render a fence as code, unless a model has put it around its whole answer or a table."""
    token = tokens[at]
    if env["lenient"] and not env.get("fenced") and token.info.strip().lower() in ("", "markdown", "md", "html"):
        return str(_parser().render(token.content, {**env, "fenced": True}))
    return f"<pre>{escape(token.content)}</pre>"


def _render_html(renderer: Any, tokens: Sequence[Token], at: int, options: Any, env: Any) -> str:
    """Read the text between a block's tags as it would be read in a pipe table."""
    html = tokens[at].content
    if html.lstrip().lower().startswith(("<pre", "<script", "<style", "<textarea")):
        return html
    parts = _TAG.split(html)
    for number, part in enumerate(parts):
        if number % 2 == 0:
            text = _ESCAPE.sub(lambda sign: "&" if sign[1] == "&" else f"&#{ord(sign[1])};", part).replace("<", "&lt;")
            parts[number] = EMPHASIS_IN_HTML.sub(lambda pair: _TAGS_OF_SIGNS[pair[1]].format(pair[2]), text)
        elif not part.startswith("<!--"):  # a tag that is cut short, or a stray quote, would swallow what follows
            parts[number] = "" if part[-1] != ">" else part.replace('"', "") if part.count('"') % 2 else part
    return "".join(parts)


_RENDERERS = {
    "footnote_ref": _render_note_mark,
    "footnote_reference_open": _render_note,
    "footnote_reference_close": lambda *_: "</div>",
    "front_matter": _render_front_matter,
    "list_item_open": _render_item,
    "fence": _render_fence,
    "html_block": _render_html,
}
