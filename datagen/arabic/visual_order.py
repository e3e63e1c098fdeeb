"""Converts between logical order and visual order, which here runs from the right, as Arabic is scanned."""

from collections.abc import Mapping
from itertools import accumulate
from typing import Any

import regex

from datagen.arabic.bidi import base_direction, reading_levels, visual_order
from datagen.arabic.controls import drawn_levels
from datagen.arabic.number_order import NumberSpan, as_unbroken_digits, number_spans

MIRRORED = str.maketrans("()[]{}«»<>≤≥", ")(][}{»«><≥≤")
_LEFT_TO_RIGHT = r"\p{Bidi_Class=L}\u00c0-\u024f"
_HAS_LETTER = regex.compile(r"\p{L}").search
_NUMBER = r"\d+(?:[.,:/،٫٬]\d+)*"
_NEUTRAL = r"[^\u0600-\u06ff\u0750-\u077f\ufdf0-\ufdfd]"
# What runs from left to right, matched in visual order from the left. The likelier reading comes first.
_RUNS = (
    regex.compile(rf"[{_LEFT_TO_RIGHT}](?:{_NEUTRAL}*[{_LEFT_TO_RIGHT}0-9])?[)\]]?|{_NUMBER}"),
    regex.compile(rf"[{_LEFT_TO_RIGHT}](?:{_NEUTRAL}*[{_LEFT_TO_RIGHT}0-9])?|{_NUMBER}"),
)
# At the left end of a line with no letters, these show that it was set from the right, as `٢٥٪` is on an Arabic page.
_ENDS_ON_THE_LEFT = regex.compile(r"[%٪،؛؟:!]|\.(?![0-9])|- ").match
_DASH_AND_INTEGER = regex.compile(r"[-–]\d{1,4}").fullmatch
_AFTER_NUMBER = regex.compile(r"(?<=(?<![-+−–\d.,٫٬])\d+ )").match


def line_direction(text: str) -> str:
    """Return the direction that a line is drawn in by default: `rtl` if it has a right-to-left letter."""
    return base_direction(text, "script")


def to_visual_order(text: str, direction: str = "rtl") -> str:
    """Return the characters from the right. A bracket is named by its shape, as it would be among Arabic words."""
    return _from_right(text, reading_levels(text, direction))


def as_drawn(text: str, line: Mapping[str, Any]) -> str:
    """Return `to_visual_order` of a line's text by its record. `text` may lack some characters, such as vowel marks."""
    drawn = zip(line["text"], drawn_levels(line), strict=True)
    levels = [next((level for own, level in drawn if own == char), -1) for char in text]
    return to_visual_order(text, line.get("direction") or "rtl") if -1 in levels else _from_right(text, levels)


def _from_right(text: str, levels: list[int]) -> str:
    return "".join(text[at] if levels[at] % 2 else text[at].translate(MIRRORED) for at in visual_order(levels)[::-1])


def to_logical_order(visual: str) -> str:
    """Undo `to_visual_order`, in the line's default direction.

    Where several texts look the same, Latin words keep the number after them, and a phone number is taken for one.
    """
    from_left = _reversed(visual)
    if line_direction(visual) == "ltr" and (_HAS_LETTER(visual) or not _ENDS_ON_THE_LEFT(from_left)):
        return from_left
    # The word that announces a number is back to front here, so first try as if every number had one.
    for spans in (_numbers(from_left, assume_cue=True), _numbers(from_left, assume_cue=False)):
        for text in _readings(from_left, spans) if spans else ():
            if to_visual_order(text) == visual:
                return text
    readings = _readings(from_left, [])
    if readings[1] == visual:
        return visual
    return next((text for text in (*readings, to_visual_order(visual)) if to_visual_order(text) == visual), readings[1])


def visual_words(logical: str, visual: str) -> list[int]:
    """Return, for each word of a line, which of the words of its `visual` form it is. Single spaces part the words.

    A bracket or stop may be drawn away from its word, so a word is where its letters and digits are.
    """
    words = logical.split()
    if logical == visual:
        return list(range(len(words)))
    orders = (visual_order(reading_levels(logical, direction))[::-1] for direction in (line_direction(logical), "rtl"))
    spaces = [char == " " for char in visual]
    order = max(orders, key=lambda order: sum(logical[at] == char for at, char in zip(order, visual, strict=True)))
    places = dict(zip(order, accumulate(spaces), strict=True))
    starts = accumulate((len(word) + 1 for word in words), initial=0)
    return [
        places[start + next((at for at, char in enumerate(word) if char.isalnum()), 0)]
        for word, start in zip(words, starts, strict=False)
    ]


def _numbers(from_left: str, *, assume_cue: bool) -> list[NumberSpan]:
    """Return `number_spans`, but for what is likelier to be a list item's `1-`, or the start of `1990- 1995`."""
    return [
        (start, end)
        for start, end in number_spans(from_left, assume_cue=assume_cue)
        if not (_DASH_AND_INTEGER(from_left, start, end) and (end == len(from_left) or _AFTER_NUMBER(from_left, start)))
    ]


def _readings(from_left: str, numbers: list[NumberSpan]) -> list[str]:
    """Return the texts that a right-to-left line may stand for, if these numbers run from the left as a whole."""
    unbroken = as_unbroken_digits(from_left, numbers)
    readings = []
    for runs in _RUNS:
        characters = list(from_left)
        for run in runs.finditer(unbroken):
            characters[run.start() : run.end()] = _reversed(from_left[run.start() : run.end()])
        readings.append(_reversed("".join(characters)))
    return readings


def _reversed(text: str) -> str:
    return text[::-1].translate(MIRRORED)
