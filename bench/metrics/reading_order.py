"""Measures how much of a page's text an answer gives in the right order, however it is cut into blocks."""

import textwrap
from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

_PIECE_CHARACTERS = 64  # about a printed line, and the most that one machine word compares at once
_MIN_SIMILARITY = 65  # of 100. Unrelated lines of Arabic reach about 50
_CLAIMED = "\0"  # which no scored text has

_Stretch = tuple[int, int]


def characters_in_order(lines: Sequence[str], answer: str) -> tuple[int, int]:
    """Return the characters of the true `lines` that are found in order, and all their characters.

    Lines are cut into pieces and each is looked for in the answer. Those in order are the longest chain of pieces
    whose places rise, so a piece that is missing or out of place is lost, and the rest are not.
    """
    pieces = [piece for line in lines for piece in _cut(line)]
    sizes = list(map(len, pieces))
    answer = answer[: 2 * sum(sizes) + 1_000]  # the rest is a loop, whose copies would compete for the pieces
    places = _locate(pieces, answer)
    starts = np.array([places[number] for number in sorted(places)])
    chains = np.array([sizes[number] for number in sorted(places)], np.int64)  # the longest that ends with each piece
    for at, start in enumerate(starts):
        chains[at] += chains[:at].max(where=starts[:at] < start, initial=0)
    return int(chains.max(initial=0)), sum(sizes)


def _cut(line: str) -> list[str]:
    """The pieces are of about one length, as a short last one could be found anywhere."""
    count = -(-len(line) // (_PIECE_CHARACTERS - 8))
    pieces = textwrap.wrap(line, min(len(line) // max(count, 1) + 8, _PIECE_CHARACTERS), break_on_hyphens=False)
    if len(pieces) > count > 0:
        pieces[-2:] = [" ".join(pieces[-2:])]
    return pieces


def _locate(pieces: list[str], answer: str) -> dict[int, int]:
    """Return where each piece that is found starts. No two share a stretch of the answer.

    The alignment of the whole texts comes first, so that a text that is printed twice is found twice, in turn.
    """
    from rapidfuzz import fuzz  # late: the recognizer's process only parses

    places: dict[int, int] = {}
    free = answer

    def claim(number: int, start: int, end: int) -> None:
        nonlocal free
        places[number], free = start, free[:start] + _CLAIMED * (end - start) + free[end:]

    for number, (start, end) in enumerate(_aligned(pieces, answer)):
        if fuzz.ratio(pieces[number], answer[start:end]) >= _MIN_SIMILARITY:
            claim(number, start, end)
    for number in sorted(set(range(len(pieces))) - places.keys(), key=lambda number: (-len(pieces[number]), number)):
        piece = pieces[number]
        if (start := free.find(piece)) >= 0:
            claim(number, start, start + len(piece))
        # The padding keeps a short answer from being looked for in the piece.
        elif found := fuzz.partial_ratio_alignment(piece, free + _CLAIMED * len(piece), score_cutoff=_MIN_SIMILARITY):
            window = free[found.dest_start : found.dest_end]
            start = found.dest_start + len(window) - len(window.lstrip(_CLAIMED))
            claim(number, start, start + len(window.strip(_CLAIMED)))
    return places


def _aligned(pieces: list[str], answer: str) -> list[_Stretch]:
    """Return the stretch of the answer from the first to the last character that each piece has in common with it."""
    from rapidfuzz.distance import Levenshtein

    truth = " ".join(pieces)
    partners = [-1] * (len(truth) + 1)
    for block in Levenshtein.editops(truth, answer).as_matching_blocks():
        partners[block.a : block.a + block.size] = range(block.b, block.b + block.size)
    spans = []
    for start, end in pairwise(accumulate((len(piece) + 1 for piece in pieces), initial=0)):
        kept = [place for place in partners[start : end - 1] if place >= 0]
        spans.append((kept[0], kept[-1] + 1) if kept else (0, 0))
    return spans
