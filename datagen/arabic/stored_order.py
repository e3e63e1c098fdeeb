"""Recognise text that was stored in visual order, from the left, and put it in logical order.

TRDG, EasyOCR's trainer and many PDF extractors store it so. Presentation forms give it away, since in logical order an
initial form comes before the form that it joins. Base letters do so only by how words begin and end.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import pairwise

import regex

from datagen.arabic.bidi import reading_levels
from datagen.arabic.joining import TATWEEL, ZWJ, is_arabic_letter
from datagen.arabic.normalise import clean_line
from datagen.arabic.visual_order import MIRRORED, line_direction, to_logical_order

REORDERED = "lines: stored in visual order, and put in logical order"
ORDER_UNKNOWN = "lines: with letter forms that fit either order, taken to be in logical order"
PROOF = 8  # a short line's worth of `order_evidence`

_LETTER_FORM = re.compile("[\ufb50-\ufbb1\ufbd3-\ufc5d\ufc64-\ufcf1\ufcf5-\ufd3d\ufd50-\ufdc7\ufe80-\ufefc]")
_MARK = r"[\p{Mn}\ufc5e-\ufc63\ufcf2-\ufcf4\ufe70-\ufe7f]"
_MARKS = regex.compile(f"{_MARK}+")
_CLUSTER = regex.compile(f".{_MARK}*")
_MARK_OPENS_WORD, _MARK_ENDS_WORD = (
    regex.compile(rf"(?<!\p{{L}}|{_MARK}){_MARK}"),
    regex.compile(rf"{_MARK}(?!\p{{L}}|{_MARK})"),
)
_TWO_LETTERS = regex.compile(r"[\p{L}&&\p{Script=Arabic}].*[\p{L}&&\p{Script=Arabic}]", regex.VERSION1)
_JOINS = {"<initial>": (False, True), "<medial>": (True, True), "<final>": (True, False)}
# Letters that only end words; then the article, alef with madda, and the commonest words of Arabic, Persian and Urdu.
_SURE_SIGN = re.compile(r"\w[ةىےں]\b")
_WEAK_SIGN = re.compile(r"\b(?:ال\w\w|آ\w|(?:في|من|أن|عن|هذا|كان|از|که|این|است|اور|کی)\b)")
_MISPLACED_BRACKET = re.compile(r"\S[(\[{«](?![^\s.,:!،؛؟])|(?<!\S)[)\]}»]\w")
_LOOK_AHEAD_CHARACTERS = 1_000_000


def in_logical_order(texts: Iterable[str], notes: Counter[str]) -> Iterator[str]:
    """Yield each of a source's texts, before cleaning, with any line that is in visual order put in logical order.

    A line whose letters don't join, such as ورد, goes the way of most of the others.
    """
    votes: Counter[bool | None] = Counter()
    for block in _blocks(texts):
        orders = {line: _is_visual(line) for text in block if _LETTER_FORM.search(text) for line in text.split("\n")}
        votes.update(orders.values())
        if not (orders or votes[True]):
            yield from block
            continue
        for text in block:
            yield "\n".join(_settled(line, orders.get(line), votes, notes) for line in text.split("\n"))


def _blocks(texts: Iterable[str]) -> Iterator[list[str]]:
    block, size = [], 0
    for text in texts:
        block.append(text)
        size += len(text) + 10
        if size > _LOOK_AHEAD_CHARACTERS:
            yield block
            block, size = [], 0
    yield block


def _settled(line: str, visual: bool | None, votes: Counter[bool | None], notes: Counter[str]) -> str:
    if visual is None and _TWO_LETTERS.search(line):
        forms, mostly_visual = len(_LETTER_FORM.findall(line)), votes[True] > votes[False]
        shaped = forms > sum(is_arabic_letter(char) for char in _LETTER_FORM.sub("", line))
        if shaped and mostly_visual:
            visual = True
        elif mostly_visual or (shaped and not votes[False]):
            forwards, backwards = order_evidence(line)
            notes.update([ORDER_UNKNOWN] * (shaped or forwards <= 2 * backwards))
    if not visual:
        return line
    notes[REORDERED] += 1
    return from_visual_order([line])[0]


@cache
def _joins(char: str) -> tuple[bool, bool] | None:
    """Return whether a character joins the one before it in logical order, and the one after. None if it may."""
    if char in (TATWEEL, ZWJ):
        return None
    return _JOINS.get(unicodedata.decomposition(char).partition(" ")[0], (False, False))


def _is_visual(line: str) -> bool | None:
    """Count the joins that only one side makes, reading each way. None if that does not decide."""
    forwards = backwards = 0
    for first, second in pairwise(map(_joins, f" {_MARKS.sub('', line)} ")):
        if first and second:
            forwards += first[1] != second[0]
            backwards += first[0] != second[1]
    if forwards > 2 * backwards:
        return True
    return False if backwards > 2 * forwards else None


def order_evidence(text: str) -> tuple[int, int]:
    """Return how strongly the words of a clean text suggest logical order, and how strongly visual order.

    A letter that only ends words counts 3, and a common word or prefix 1.
    """
    bare = _MARKS.sub("", text)
    logical, visual = (3 * len(_SURE_SIGN.findall(way)) + len(_WEAK_SIGN.findall(way)) for way in (bare, bare[::-1]))
    return logical, visual


def is_plainly_visual(logical: int, visual: int) -> bool:
    """Return whether these amounts of `order_evidence` leave no doubt that a text is in visual order."""
    return visual >= max(PROOF, 4 * logical)


def from_visual_order(lines: Sequence[str], mirrored: bool | None = None) -> list[str]:
    """Return in logical order, and cleaned, lines that one program stored from the left.

    Some programs mirror brackets, and some leave that to the renderer. Unless `mirrored` says which this one did, the
    places of the brackets in all the lines decide.
    """
    readings = list(map(_both_readings, lines))
    if mirrored is None:
        lead = sum(_bracket_faults(plain) - _bracket_faults(turned) for turned, plain in readings if turned != plain)
        # Programs that shape the letters themselves mirror too.
        mirrored = lead > 0 if lead else any(map(_LETTER_FORM.search, lines))
    return [turned if mirrored else plain for turned, plain in readings]


def _both_readings(line: str) -> tuple[str, str]:
    """Return the line in logical order if its brackets were stored mirrored, and if they were not."""
    line = unicodedata.normalize("NFC", line) if re.search("[\u0300-\u036f]", line) else line
    # Some programs reverse every character, and some keep each letter's marks after it.
    marks_follow = _MARK_ENDS_WORD.search(line) and not _MARK_OPENS_WORD.search(line)
    from_right = "".join(reversed(_CLUSTER.findall(line) if marks_follow else line))
    # A ligature's letters are in logical order, so it is taken apart only now.
    text = to_logical_order(clean_line(from_right, keep_signs=True).translate(MIRRORED))
    levels = reading_levels(text, line_direction(text))
    other = "".join(char.translate(MIRRORED) if level % 2 else char for char, level in zip(text, levels, strict=True))
    return text, other


def _bracket_faults(text: str) -> int:
    """Count the brackets without a partner, and twice those that face away from the word that they touch."""
    unpaired = 0
    for opening, closing in ("()", "[]", "{}", "«»"):
        depth = 0
        for char in text:
            if char == closing and not depth:
                unpaired += 1
            else:
                depth += (char == opening) - (char == closing)
        unpaired += depth
    return unpaired + 2 * len(_MISPLACED_BRACKET.findall(text))
