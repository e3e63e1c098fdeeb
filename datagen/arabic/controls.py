"""Handles bidi controls, which decide the order in which a line is drawn, but are no part of its label."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import regex

from datagen.arabic.bidi import base_direction, embedding_levels, reading_levels, visual_order
from datagen.arabic.joining import is_arabic_letter
from datagen.arabic.normalise import BIDI_CONTROLS, STYLE_MARKS, clean_line

_EMBEDDINGS, _ISOLATES = "\u202a\u202b\u202d\u202e", "\u2066\u2067\u2068"
_POP_EMBEDDING, _POP_ISOLATE = "\u202c", "\u2069"
_LEFT_TO_RIGHT_OVERRIDE = "\u202d"
_MAX_DEPTH = 125  # Unicode's
_CONTROL = re.compile(f"[{BIDI_CONTROLS}]")
_CONTROLS_ALONE = re.compile(f"(?:^| )([{BIDI_CONTROLS}](?:[ {BIDI_CONTROLS}]*[{BIDI_CONTROLS}])?)(?= |$)")
_CONTROLS_BEFORE_MARK = regex.compile(rf"[{BIDI_CONTROLS}][{BIDI_CONTROLS}\p{{M}}]*")
_IN_NO_LABEL = re.compile(f"[{BIDI_CONTROLS}{STYLE_MARKS}]+")

has_controls = _CONTROL.search


def without_controls(text: str) -> str:
    """Return the text with its bidi controls and style marks removed."""
    return _IN_NO_LABEL.sub("", text)


def resolve(text: str, direction: str) -> tuple[str, str, list[int]]:
    """Return a line without its controls, its base direction, and the level of each character that is left."""
    direction = base_direction(text, direction)
    levels = reading_levels(text, direction)
    if not has_controls(text):
        return text, direction, levels
    kept = [level for char, level in zip(text, levels, strict=True) if char not in BIDI_CONTROLS]
    return without_controls(text), direction, kept


def reverses_arabic(text: str, direction: str) -> bool:
    """Return whether an override runs Arabic letters from the left, where they would not join as labelled."""
    if _LEFT_TO_RIGHT_OVERRIDE not in text:
        return False
    label, _, levels = resolve(text, direction)
    return any(level % 2 == 0 and is_arabic_letter(char) for char, level in zip(label, levels, strict=True))


def clean_keeping_order(raw: str, direction: str, *, keep_signs: bool = False) -> str:
    """Return `clean_line(raw)`, but with the bidi controls if the line would be drawn otherwise without them.

    Controls then cling to a word, and every embedding is closed, so the line can be cut at spaces and joined to others.
    """
    label = clean_line(raw, keep_signs=keep_signs)
    if not label or not has_controls(raw):
        return label
    marks_first = _CONTROLS_BEFORE_MARK.sub(
        lambda run: without_controls(run[0]) + "".join(_CONTROL.findall(run[0])), raw
    )
    line = next(balanced([_attach_controls(clean_line(marks_first, keep_signs=keep_signs, keep_controls=True))]))
    return line if without_controls(line) == label and _drawn(line, direction) != _drawn(label, direction) else label


def clean_with_levels(raw: str, direction: str, *, keep_signs: bool = False) -> tuple[str, list[int] | None]:
    """Return a line's label, and its levels if the label alone would be drawn in another order."""
    line = clean_keeping_order(raw, direction, keep_signs=keep_signs)
    if not has_controls(line):
        return line, None
    label, _, levels = resolve(line, direction)
    return label, levels


def drawn_levels(line: Mapping[str, Any]) -> list[int]:
    """Return the level of each character of a line's truth: its `levels`, or else those of its `text`."""
    text, levels, direction = line["text"], line.get("levels"), line.get("direction") or "rtl"
    if levels and len(levels) == len(text):
        return list(levels)
    # A drawn line with no levels is from mashq 0.1.0, which made no exception for numbers.
    return embedding_levels(text, direction) if line.get("letters") else resolve(text, direction)[2]


def drawn_order(line: Mapping[str, Any]) -> list[int]:
    """Return the indexes of the characters of a line's truth from left to right."""
    return visual_order(drawn_levels(line))


def balanced(pieces: Iterable[str]) -> Iterator[str]:
    """Close the embeddings and isolates that each piece of a text leaves open, and open them again in the next."""
    unclosed = ""
    for piece in pieces:
        if unclosed or has_controls(piece):
            piece = unclosed + piece
            unclosed = _unclosed(piece)
            piece += "".join(_POP_ISOLATE if opener in _ISOLATES else _POP_EMBEDDING for opener in reversed(unclosed))
        yield piece


def _unclosed(text: str) -> str:
    stack: list[str] = []
    for control in _CONTROL.findall(text):
        if control in _EMBEDDINGS + _ISOLATES:
            stack += [control] * (len(stack) < _MAX_DEPTH)
        elif control == _POP_EMBEDDING and stack and stack[-1] in _EMBEDDINGS:
            stack.pop()
        elif control == _POP_ISOLATE and any(opener in _ISOLATES for opener in stack):
            while stack.pop() not in _ISOLATES:
                pass
    return "".join(stack)


def _attach_controls(line: str) -> str:
    """Controls between two spaces go to the word before them if they close something, and else to the next."""

    def attach(match: re.Match[str]) -> str:
        controls = match[1].replace(" ", "")
        if match.end() == len(line):
            return controls
        closers = len(controls) - len(controls.lstrip(_POP_EMBEDDING + _POP_ISOLATE))
        return (f"{controls[:closers]} {controls[closers:]}" if match.start(1) else controls) + "\0"

    return _CONTROLS_ALONE.sub(attach, line).replace("\0 ", "")


def _drawn(text: str, direction: str) -> list[tuple[str, int]]:
    """Return a line's characters from the left, and which way each faces: as we draw it, and as other programs do."""
    direction = base_direction(text, direction)
    return [
        (text[at], levels[at] % 2 * _has_sides(text[at]))
        for levels in (reading_levels(text, direction), embedding_levels(text, direction))
        for at in visual_order(levels)
        if text[at] not in BIDI_CONTROLS
    ]


def _has_sides(char: str) -> bool:
    return bool(unicodedata.mirrored(char)) or unicodedata.bidirectional(char) in ("R", "AL")
