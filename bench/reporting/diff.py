"""Marking the differences between two texts without breaking the joins of their letters."""

from itertools import groupby
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from datagen.script.joining import ZWJ, is_lam_alef, split_letters


class Piece(NamedTuple):
    text: str
    differs: bool


def diff_pieces(truth: str, answer: str) -> tuple[list[Piece], list[Piece]]:
    edits = Levenshtein.editops(truth, answer)
    lost = {edit.src_pos for edit in edits if edit.tag != "insert"}
    added = {edit.dest_pos for edit in edits if edit.tag != "delete"}
    return _pieces(truth, lost), _pieces(answer, added)


def _pieces(text: str, changed: set[int]) -> list[Piece]:
    """Cut between letters only. A browser may shape each piece alone, so a cut through a join gets a ZWJ each side."""
    letters = split_letters(text)
    flags = [position in changed for position in range(len(text))]
    joins = set()
    for number, letter in enumerate(letters):
        start = letter.start
        if number and is_lam_alef(letters[number - 1], letter):
            start = letters[number - 1].start
        elif letter.joins_previous:
            joins.add(start)
        flags[start : letter.end] = [any(flags[start : letter.end])] * (letter.end - start)
    pieces, start = [], 0
    for differs, run in groupby(flags):
        end = start + len(list(run))
        pieces.append(Piece(ZWJ * (start in joins) + text[start:end] + ZWJ * (end in joins), differs))
        start = end
    return pieces
