"""Decides the direction of a line and the order of its characters, by Unicode's bidirectional algorithm.

python-bidi is the one conformant implementation that installs from wheels. It has no interface for embedding levels,
so they are read from its debug output, which is checked on first use.
"""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import chain, repeat

import regex
from bidi import get_display

from datagen.arabic.number_order import as_unbroken_digits, number_spans
from datagen.core.errors import InputError

_LEVEL = re.compile(r"Level\(\s*(\d+)")
# Arabic letters, marks and plain punctuation: in a right-to-left line they all sit at level 1.
_ONLY_RIGHT_TO_LEFT = re.compile("[ -/:-@\\[-`{-~«»\u060c\u061b\u061f-\u065f\u066e-\u06d5\u200c\u200d\u2010-\u2027]*")
is_all_right_to_left = _ONLY_RIGHT_TO_LEFT.fullmatch
_STRETCH = re.compile(
    "[\u0621-\u064a](?:[ \u0621-\u0652]*[\u0621-\u064a])?[\u064b-\u0652]*"  # Arabic words
    "|[a-zA-Z](?:[ a-zA-Z]*[a-zA-Z])?|[0-9]+|[\u0660-\u0669]+|.",
    re.DOTALL,
)
_ALIKE = "\u0621\u064a", "az", "AZ", "09", "\u0660\u0669"  # ranges of one bidi class
_STAND_INS = {code: ends[0] for ends in _ALIKE for code in range(ord(ends[0]), ord(ends[1]) + 1)}
_SEPARATORS = ("B", "S")
_TRAILING = ("WS", "FSI", "LRI", "RLI", "PDI", "BN", "LRE", "RLE", "LRO", "RLO", "PDF")
has_right_to_left_letter = regex.compile(r"(?=\p{L})[\p{Bidi_Class=AL}\p{Bidi_Class=R}]").search
_has_right_to_left_control = re.compile("[\u061c\u200f\u202b\u202e\u2067]").search


def base_direction(text: str, direction: str) -> str:
    """Return `rtl` or `ltr` for a text under a `--direction`, which may be one of these already.

    A text with no right-to-left letter is `ltr`. Any other is `rtl` under `script`, and under `auto` it follows its
    first strong character outside isolates.
    """
    if direction in ("rtl", "ltr"):
        return direction
    if not has_right_to_left_letter(text):
        return "ltr"
    if direction != "auto":
        return "rtl"
    isolates = 0
    for kind in map(unicodedata.bidirectional, text):
        if kind in ("L", "R", "AL") and not isolates:
            return "ltr" if kind == "L" else "rtl"
        isolates = max(isolates + (kind in ("LRI", "RLI", "FSI")) - (kind == "PDI"), 0)
    return "rtl"


def reading_levels(text: str, direction: str) -> list[int]:
    """Return the levels that a line is drawn at: those of `embedding_levels`, with numbers as people read them.

    A phone number or a signed amount stays whole. An `ltr` line with no right-to-left letter runs wholly from the left,
    where the algorithm would turn round neighbouring Arabic-Indic numbers.
    """
    if direction == "rtl" and is_all_right_to_left(text):
        return [1] * len(text)
    if direction == "ltr" and not has_right_to_left_letter(text) and not _has_right_to_left_control(text):
        return [0] * len(text)
    return embedding_levels(as_unbroken_digits(text, number_spans(text)), direction)


def embedding_levels(text: str, direction: str) -> list[int]:
    """Return the level that Unicode's algorithm gives each character of one line. Odd levels run right to left."""
    base = int(direction == "rtl")
    if base and is_all_right_to_left(text):
        return [1] * len(text)
    _check_resolver()
    # The library is slow, so it is given one character for each stretch whose characters share a level.
    stretches = _STRETCH.findall(text)
    levels = _line_levels("".join([stretch[0] for stretch in stretches]).translate(_STAND_INS), base)
    return list(chain.from_iterable(map(repeat, levels, map(len, stretches))))


@lru_cache(maxsize=4_096)
def _line_levels(text: str, base: int) -> list[int]:
    levels = _resolved_levels(text, base)
    trailing = True
    for index in reversed(range(len(text))):  # rule L1
        kind = unicodedata.bidirectional(text[index])
        trailing = kind in _SEPARATORS or (trailing and kind in _TRAILING)
        if trailing:
            levels[index] = base
    return levels


def _resolved_levels(text: str, base: int) -> list[int]:
    """Return the levels in python-bidi's debug output, which has one for each UTF-8 byte."""
    report = str(get_display(text, base_dir="R" if base else "L", debug=True))
    listing = report.rpartition("\n    levels: [")[2].partition("]")[0]
    by_byte, data = _LEVEL.findall(listing), text.encode()
    if len(by_byte) != len(data):
        raise _changed_resolver()
    return [int(level) for level, byte in zip(by_byte, data, strict=True) if byte & 0xC0 != 0x80]


@cache
def _check_resolver() -> None:
    if _resolved_levels("ب (a1) ٢", 1) != [1, 1, 1, 2, 2, 1, 1, 2]:
        raise _changed_resolver()


def _changed_resolver() -> InputError:
    from importlib.metadata import version

    return InputError(
        f"python-bidi {version('python-bidi')} does not report embedding levels as mashq expects, "
        "so mixed text can't be put in order: install the version that constraints.txt names"
    )


def visual_order(levels: Sequence[int]) -> list[int]:
    """Return the indexes of items at these levels from left to right (rule L2)."""
    order = list(range(len(levels)))
    if min(levels, default=0) == max(levels, default=0):
        return order[::-1] if order and levels[0] % 2 else order
    for level in range(max(levels, default=0), 0, -1):
        start = 0
        for position in range(len(order) + 1):
            if position == len(order) or levels[order[position]] < level:
                if position - start > 1:
                    order[start:position] = order[start:position][::-1]
                start = position + 1
    return order
