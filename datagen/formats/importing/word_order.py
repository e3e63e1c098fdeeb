"""Match an imported line's text with its words, whose boxes tell whether it was stored from the left."""

from collections import Counter, defaultdict, deque
from dataclasses import replace
from itertools import pairwise

from datagen.arabic.bidi import embedding_levels, visual_order
from datagen.core.truth import Span
from datagen.formats.direction import direction_note, has_two_readings, likely_direction, script_of
from datagen.formats.foreign_page import ForeignLine, ForeignWord, bounds, centre

DOUBTFUL_ORDER = "lines with text that may be stored from the left"
_EXAMPLE_CHARACTERS = {"R": "ب", "L": "a", "EN": "1", "": "!"}


def put_in_logical_order(
    lines: list[ForeignLine], paragraphs: list[int], may_reorder: bool, notes: Counter[str]
) -> list[ForeignLine]:
    """Give each of a page's lines its text, direction and word spans. `paragraphs` numbers each line's region.

    A line's text stands unless it is exactly its words from left to right. Where most lines of a page are
    that, one that has its words in nearly that order is too.
    """
    matched = [_match(line) for line in lines]
    telling = [line for line in matched if len(_arabic(line.words)) > 1 and not has_two_readings(line.text)]
    from_left = sum(_is_whole(line) and line.words == _from_left(line.words) for line in telling)
    visual_page = may_reorder and from_left > sum(_drift(line.words) < 0 for line in telling)
    texts: dict[int, list[str]] = defaultdict(list)
    for number, line in zip(paragraphs, matched, strict=True):
        texts[number].append(line.text)
    directions = {number: likely_direction(" ".join(rows)) for number, rows in texts.items()}
    return [
        _resolve(stored, line, directions[number], may_reorder, visual_page, notes)
        for stored, line, number in zip(lines, matched, paragraphs, strict=True)
    ]


def _resolve(
    stored: ForeignLine,
    line: ForeignLine,
    paragraph_direction: str,
    may_reorder: bool,
    visual_page: bool,
    notes: Counter[str],
) -> ForeignLine:
    direction = line.direction or (paragraph_direction if has_two_readings(line.text) else likely_direction(line.text))
    if visual_page and not line.direction and _arabic(line.words):
        direction = "rtl"
    visual = _visual_words(line, bool(stored.text), visual_page) if may_reorder else []
    # "See كتاب and قلم" is its words from the left, and yet in logical order.
    if visual and not visual_page and has_two_readings(line.text) and _lies_as_drawn(line, "ltr"):
        visual = []
    order = _logical_order(visual, direction)
    if visual and (text := joined(visual, order)) != line.text:
        notes["lines stored from the left, as the word boxes show, put in logical order (--text-order decides)"] += 1
        words = [visual[at] for at in order]
        line = replace(line, text=text, words=words, spans=_spans(words, text) or [], levels=[])
    elif visual:
        line = replace(line, words=[visual[at] for at in order])
    else:
        other = "ltr" if direction == "rtl" else "rtl"
        if not line.direction and _lies_as_drawn(line, other) and not _lies_as_drawn(line, direction):
            direction = other
        elif not line.direction and has_two_readings(line.text):
            notes[direction_note(direction)] += 1
        if stored.words and not line.words:
            notes["lines with words that spell another text, kept without the word boxes"] += 1
        elif may_reorder and _drift(line.words) > 0 and direction == "rtl":
            notes[DOUBTFUL_ORDER] += 1
        if visual_page and not line.words and " " in line.text:
            notes[DOUBTFUL_ORDER] += 1
    if not all(word.outline for word in line.words):
        line = replace(line, words=[], spans=[])
    return replace(line, direction=direction)


def _visual_words(line: ForeignLine, has_own_text: bool, visual_page: bool) -> list[ForeignWord]:
    """Return the words from the left if the text has them in that order, and otherwise none."""
    if len(line.words) < 2 or not _is_whole(line) or not (visual_page or _arabic(line.words)):
        return []
    from_left = _from_left(line.words)
    if line.words == from_left or (not has_own_text and _drift(line.words) > 0):
        gaps = [start - end for (_, end), (start, _) in pairwise(line.spans)]
        return [word._replace(glued=not gap) for word, gap in zip(line.words, [1, *gaps], strict=True)]
    return [word._replace(glued=False) for word in from_left] if visual_page and _drift(line.words) > 0 else []


def joined(words: list[ForeignWord], order: list[int] | None = None) -> str:
    """Spell the words in this order. Neighbours that were stored with no space between them get none."""
    order = list(range(len(words))) if order is None else order
    gaps = ("" if abs(a - b) == 1 and words[max(a, b)].glued else " " for a, b in pairwise(order))
    return "".join(gap + words[at].text for gap, at in zip(["", *gaps], order, strict=False))


def _match(line: ForeignLine) -> ForeignLine:
    """Put the words in the order of the text, with their spans. If they do not spell it, there are none."""
    if not line.text:
        line = replace(line, text=joined(line.words))
        return replace(line, spans=_spans(line.words, line.text) or [])
    from_left = _from_left(line.words)
    by_place = [from_left[at] for at in _logical_order(from_left, line.direction or likely_direction(line.text))]
    for words in (by_place, from_left, line.words, line.words[::-1], _by_spelling(by_place or line.words, line.text)):
        if spans := _spans(words, line.text):
            return replace(line, words=words, spans=spans)
    return replace(line, words=[])


def _by_spelling(words: list[ForeignWord], text: str) -> list[ForeignWord]:
    waiting: dict[str, deque[ForeignWord]] = defaultdict(deque)
    for word in words:
        waiting[word.text].append(word)
    found = [waiting[token].popleft() for token in text.split() if waiting[token]]
    return found if len(found) == len(words) else []


def _spans(words: list[ForeignWord], text: str) -> list[Span] | None:
    spans, end = [], 0
    for word in words:
        start = text.find(word.text, end)
        if start < 0:
            return None
        end = start + len(word.text)
        spans.append([start, end])
    # A word found inside a longer one, the rest of which has no box, is not that word.
    edges = [0, *(edge for span in spans for edge in span), len(text)]
    for start, end in zip(edges[::2], edges[1::2], strict=True):
        cuts = (at for at in (start, end) if start < end and 0 < at < len(text))
        if any(text[at - 1 : at + 1].isalpha() for at in cuts):
            return None
    return spans


def _is_whole(line: ForeignLine) -> bool:
    return "".join(word.text for word in line.words).replace(" ", "") == line.text.replace(" ", "")


def _arabic(words: list[ForeignWord]) -> list[ForeignWord]:
    return [word for word in words if script_of(word.text) == "R"]


def _from_left(words: list[ForeignWord]) -> list[ForeignWord]:
    """Sort the words by place. There is no such order if some share a place or have none, or the line is upright."""
    if not words or not all(word.outline for word in words):
        return []
    centres = [centre(word.outline) for word in words]
    x0, y0, x1, y1 = bounds(centres)
    if y1 - y0 > x1 - x0 or len({x for x, _ in centres}) < len(words):
        return []
    return [word for _, word in sorted(zip(centres, words, strict=True))]


def _drift(words: list[ForeignWord]) -> int:
    """Count the steps to the right from one Arabic word to the next, less those to the left."""
    centres = [centre(word.outline) for word in _arabic(words) if word.outline]
    steps = [(b[0] - a[0], b[1] - a[1]) for a, b in pairwise(centres)]
    return sum(1 if dx > 0 else -1 for dx, dy in steps if abs(dx) > abs(dy))


def _drawn(words: list[ForeignWord], direction: str) -> list[int]:
    return visual_order(
        embedding_levels(" ".join(_EXAMPLE_CHARACTERS[script_of(word.text)] for word in words), direction)
    )


def _lies_as_drawn(line: ForeignLine, direction: str) -> bool:
    """Return whether the words lie where the bidi algorithm would put them in a line of this direction."""
    from_left = _from_left(line.words)
    return bool(from_left) and from_left == [line.words[at // 2] for at in _drawn(line.words, direction) if at % 2 == 0]


def _logical_order(from_left: list[ForeignWord], direction: str) -> list[int]:
    """Return the order in which to read words that are listed from the left."""
    if direction == "ltr" and from_left:
        return [at // 2 for at in _drawn(from_left, "ltr") if at % 2 == 0]
    runs: list[list[int]] = []
    latin: int | None = None  # the run of Latin words that may yet go on
    for at, word in enumerate(from_left):
        script = script_of(word.text)
        if latin is not None and script in ("L", "EN"):
            runs[latin].extend(range(runs[latin][-1] + 1, at + 1))
            del runs[latin + 1 :]
            continue
        if script in ("L", "R"):
            latin = len(runs) if script == "L" else None
        runs.append([at])
    return [at for run in reversed(runs) for at in run]
