"""Marks parts of a text as bold, coloured or otherwise styled.

A styled text is a `str` with invisible marks, which are no part of its label. Each word opens and closes its own
styles, so the text can be cut at any space and joined to others. A space has what both of its neighbours have.
"""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import groupby
from typing import Any, NamedTuple

from datagen.arabic.controls import without_controls
from datagen.arabic.normalise import STYLE_MARKS, spelling
from datagen.core.arrays import Colour

RAISED, LOWERED = 1, -1


class InlineStyle(NamedTuple):
    """How some letters differ from the rest of their line."""

    bold: bool = False
    italic: bool = False
    underline: bool = False
    shift: int = 0  # RAISED or LOWERED, and then smaller
    colour: Colour = ()  # a wish: it is made grey on a grey page, and legible on whatever lies behind it
    highlight: Colour = ()
    font: str = ""  # a font's id, or any other name, which then picks one of the typesetter's other fonts
    value: str = ""  # tells which named value the letters belong to, and changes nothing in how they look


PLAIN = InlineStyle()

# A mark is one character for the flags, and one for each byte of the colour, the highlight, the font and the value.
_COLOUR, _HIGHLIGHT, _FONT, _FLAGS, _VALUE = range(0xE0200, 0xE0700, 0x100)
_MARK = re.compile(f"([{STYLE_MARKS}][{chr(_COLOUR)}-{chr(_FLAGS - 1)}{chr(_VALUE)}-{chr(_VALUE + 0xFF)}]*)")
_WORD = re.compile(r"\S+")

has_styles = re.compile(f"[{STYLE_MARKS}]").search


def styled(text: str, **changes: Any) -> str:
    """Return the text with these fields of `InlineStyle` set, on top of any styles that it has."""
    plain, styles = split_styles(text)
    changed = {style: style._replace(**changes) for style in set(styles)}
    return join_styles(plain, [changed[style] for style in styles])


def without_styles(text: str) -> str:
    """Return the text with its style marks removed."""
    return _MARK.sub("", text)


def split_styles(text: str) -> tuple[str, list[InlineStyle]]:
    """Return the text without its marks, and the style of each character that is left."""
    parts = _MARK.split(text)
    styles = [PLAIN] * len(parts[0])
    for mark, part in zip(parts[1::2], parts[2::2], strict=True):
        styles += [_style_of(mark)] * len(part)
    return "".join(parts[::2]), styles


def join_styles(plain: str, styles: Sequence[InlineStyle]) -> str:
    """Return the styled text whose characters have these styles. It undoes `split_styles`."""

    def marked(word: re.Match[str]) -> str:
        parts: list[str] = []
        start, style = word.start(), PLAIN
        for style, group in groupby(styles[word.start() : word.end()]):
            end = start + len(list(group))
            parts += [_mark_of(style) if parts or style != PLAIN else "", plain[start:end]]
            start = end
        return "".join(parts) + _mark_of(PLAIN) * (style != PLAIN)

    return _WORD.sub(marked, plain)


def sliced(text: str, start: int, end: int | None = None) -> str:
    """Return a part of a styled text. The offsets are those of the text without its marks."""
    if not has_styles(text):
        return text[start:end]
    plain, styles = split_styles(text)
    return join_styles(plain[start:end], styles[start:end])


def keeping_styles(change: Callable[[str], str], text: str) -> str:
    """Apply `change` to the plain text, and give the words and letters that it keeps their styles back."""
    if not has_styles(text):
        return change(text)
    plain, styles = split_styles(text)
    if (changed := change(plain)) == plain:
        return text
    old, new = list(_WORD.finditer(plain)), list(_WORD.finditer(changed))
    kept = [PLAIN] * len(changed)
    keys = ([spelling(word[0]) or without_controls(word[0]) for word in words] for words in (old, new))
    for word, source in zip(new, _sources(*keys) if old else (), strict=False):
        own = styles[old[source].start() : old[source].end()]
        places = _sources(old[source][0], word[0]) if len(set(own)) > 1 else [0] * len(word[0])
        kept[word.start() : word.end()] = [own[place] for place in places]
    return join_styles(changed, kept)


def _sources(old: Sequence[str], new: Sequence[str]) -> list[int]:
    """Return the index of the old item that each new one comes from or, if it was added, follows."""
    from rapidfuzz.distance import Levenshtein

    return [
        max(min(step.src_start + offset, step.src_end - 1), 0)
        for step in Levenshtein.opcodes(old, new)
        for offset in range(step.dest_end - step.dest_start)
    ]


@lru_cache(maxsize=1_024)
def _mark_of(style: InlineStyle) -> str:
    flags = style.bold + 2 * style.italic + 4 * style.underline + 8 * (style.shift % 3)
    names = (_FONT, style.font.encode()), (_VALUE, style.value.encode())
    parts = (_FLAGS, [flags]), (_COLOUR, style.colour), (_HIGHLIGHT, style.highlight), *names
    return "".join(chr(first + byte) for first, values in parts for byte in values)


@lru_cache(maxsize=1_024)
def _style_of(mark: str) -> InlineStyle:
    flags, colour, highlight, font, value = (
        bytes(ord(char) - first for char in mark if 0 <= ord(char) - first < 0x100)
        for first in (_FLAGS, _COLOUR, _HIGHLIGHT, _FONT, _VALUE)
    )
    bold, italic, underline = (bool(flags[0] & bit) for bit in (1, 2, 4))
    shift = (0, RAISED, LOWERED)[flags[0] // 8]
    return InlineStyle(bold, italic, underline, shift, tuple(colour), tuple(highlight), font.decode(), value.decode())
