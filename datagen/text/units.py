"""Cuts clean lines into the units that a sample draws from: words, lines or sentences."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

import regex

from datagen.arabic.controls import balanced, has_controls, without_controls
from datagen.arabic.normalise import BIDI_CONTROLS
from datagen.core.limits import MAX_WORD_CHARACTERS

_SENTENCE_END = re.compile(r"(?:(?<=[.!?؟۔…])|(?<=[.!?؟۔…][)»\"”])) (?![)»”])")
_ANY_CONTROLS = f"[{BIDI_CONTROLS}]{{0,8}}"
_SENTENCE_END_AMONG_CONTROLS = regex.compile(
    f'(?<=[.!?؟۔…]{_ANY_CONTROLS}[)»"”]?{_ANY_CONTROLS}) (?!{_ANY_CONTROLS}[)»”])'
)
_CLOSED = re.compile(r"[.!?؟۔…][)»\"”]?$")
# A line of this length with no full stop was probably broken by an editor, and goes on in the next.
_HARD_WRAPPED = range(50, 110)
_SENTENCE_CHARACTERS = 1_000
_WORD = r"[\p{L}\p{N}](?:\S*[\p{L}\p{N}\p{M}])?"
_SIGNS_BEFORE = r"(?:[-+−–±~≈<>≤≥#№§%٪\p{Sc}]{0,3}(?:(?<![.…])[.٫])?(?=\p{N}))?"
_SIGNS_AFTER = r"(?:(?<=\p{N})[%٪‰‱؉؊°′″+\p{Sc}]{1,2})?"
_SIGNED_WORD = regex.compile(f"{_SIGNS_BEFORE}{_WORD}{_SIGNS_AFTER}")
_REMEMBERED_WORDS = 1_000_000


def drawable_lines(lines: Iterable[str], skipped: Counter[str]) -> Iterator[str]:
    """Yield the lines that have ink and no endless word, and count the others in `skipped`."""
    for line in lines:
        if len(line) > MAX_WORD_CHARACTERS and max(map(len, line.split(" "))) > MAX_WORD_CHARACTERS:
            skipped[f"lines with over {MAX_WORD_CHARACTERS:,} characters without a space"] += 1
        elif not line.strip("\u200c\u200d "):
            skipped["lines with no ink"] += 1
        else:
            yield line


def sentences(lines: Iterable[str]) -> Iterator[str]:
    """Yield each sentence. Lines that an editor wrapped are joined first."""
    open_sentence = ""
    for line in lines:
        text = f"{open_sentence} {line}" if open_sentence else line
        pieces = (_SENTENCE_END_AMONG_CONTROLS if has_controls(text) else _SENTENCE_END).split(text)
        *whole, last = balanced(pieces)
        goes_on = len(without_controls(line)) in _HARD_WRAPPED and len(last) < _SENTENCE_CHARACTERS
        goes_on = goes_on and not _CLOSED.search(without_controls(last))
        open_sentence = last if goes_on else ""
        for sentence in whole if goes_on else (*whole, last):
            yield from balanced(_short_pieces(sentence))
    if open_sentence:
        yield open_sentence


def _short_pieces(sentence: str) -> Iterator[str]:
    start = 0
    while (cut := sentence.find(" ", start + _SENTENCE_CHARACTERS)) != -1:
        yield sentence[start:cut]
        start = cut + 1
    yield sentence[start:]


def words(lines: Iterable[str], skipped: Counter[str], notes: Counter[str]) -> Iterator[str]:
    """Yield each word without the punctuation around it, but a number with its signs. Count what is dropped."""
    for line in lines:
        for token in line.split(" "):
            if token.isalpha():
                yield token
            elif match := _SIGNED_WORD.search(token):
                if match[0] != token:
                    notes["words drawn without the punctuation or symbols at either end"] += 1
                yield match[0]
            else:
                skipped["words of only punctuation or symbols"] += 1


def distinct(words: Iterable[str]) -> Iterator[str]:
    """Yield each word once. Only the first million are remembered, to bound memory; rarer words may repeat."""
    seen: set[str] = set()
    for word in words:
        if word not in seen:
            if len(seen) < _REMEMBERED_WORDS:
                seen.add(word)
            yield word
