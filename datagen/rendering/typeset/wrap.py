"""Breaks text into lines of a given width. Widths are in ems."""

from collections.abc import Iterable, Iterator

from datagen.arabic.controls import balanced
from datagen.arabic.joining import split_letters
from datagen.arabic.number_order import mark_numbers
from datagen.core.errors import InputError
from datagen.rendering.typeset.inline_styles import has_styles, join_styles, keeping_styles, split_styles
from datagen.rendering.typeset.typesetter import Typesetter


class TooNarrowError(InputError):
    """One letter is wider than the line. The kind knows which setting to blame."""

    def __init__(self, needed: float) -> None:
        super().__init__("a single letter is wider than the line")
        self.needed = needed


def wrap(setter: Typesetter, words: Iterable[str], width: float, space: float, indent: float = 0) -> Iterator[str]:
    """Fill each line with as many words as fit. `indent` narrows the first line."""
    return balanced(_fill(setter, keeping_styles(mark_numbers, " ".join(words)).split(" "), width, space, indent))


def _fill(setter: Typesetter, words: Iterable[str], width: float, space: float, indent: float) -> Iterator[str]:
    line: list[str] = []
    room = width - indent
    for word in words:
        fits = setter.width(word) <= width - indent
        for part in (word,) if fits else _cut_word(setter, word, width - indent):
            needed = setter.width(part)
            if line and space + needed > room:
                yield " ".join(line)
                line, room = [], width
            room -= needed + (space if line else 0)
            line.append(part)
    if line:
        yield " ".join(line)


def wrap_evenly(setter: Typesetter, text: str, width: float, space: float) -> list[str]:
    """Wrap into as few lines as `wrap`, but leave no stub of a word or two at the end."""
    words = keeping_styles(mark_numbers, text).split(" ")
    lines = list(_fill(setter, words, width, space, 0))
    if len(lines) > 1:
        tail = " ".join(lines[-2:]).split(" ")
        widths = [setter.width(word) + space for word in tail]
        last = len(lines[-1].split(" "))
        while 2 * sum(widths[-last - 1 :]) <= sum(widths):
            last += 1
        lines[-2:] = " ".join(tail[:-last]), " ".join(tail[-last:])
    return list(balanced(lines))


def _cut_word(setter: Typesetter, word: str, width: float) -> Iterator[str]:
    """Cut a word that is wider than a whole line, such as an address, between its letters."""
    plain, styles = split_styles(word)

    def piece(start: int, end: int) -> str:
        return join_styles(plain[start:end], styles[start:end]) if has_styles(word) else word[start:end]

    start = end = 0
    for boundary in [letter.start for letter in split_letters(plain)[1:]] + [len(plain)]:
        if setter.width(piece(start, boundary)) > width and end > start:
            yield piece(start, end)
            start = end
        if setter.width(piece(start, boundary)) > width:
            raise TooNarrowError(setter.width(piece(start, boundary)))
        end = boundary
    yield piece(start, len(plain))
