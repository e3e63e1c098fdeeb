"""Marks the differences between two texts without breaking the joins of their letters."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from datagen.arabic.joining import ZWJ, is_lam_alef, split_letters


class DiffPiece(NamedTuple):
    """A stretch of a text, and whether it differs from the other text."""

    text: str
    differs: bool


def diff_pieces(truth: str, answer: str) -> tuple[list[DiffPiece], list[DiffPiece]]:
    """Return both texts cut into pieces, each marked as the same or different."""
    (true_pieces,), (pieces,) = diff_texts([truth], [answer])
    return true_pieces, pieces


def diff_texts(truths: Sequence[str], answers: Sequence[str]) -> tuple[list[list[DiffPiece]], list[list[DiffPiece]]]:
    """Compare each side as one text, however it is cut up, and return the pieces of each of its parts."""
    edits = Levenshtein.editops(*(" ".join(filter(None, texts)) for texts in (truths, answers)))
    lost = {edit.src_pos for edit in edits if edit.tag != "insert"}
    added = {edit.dest_pos for edit in edits if edit.tag != "delete"}
    return list(_each_in_pieces(truths, lost)), list(_each_in_pieces(answers, added))


def _each_in_pieces(texts: Sequence[str], changed: set[int]) -> Iterator[list[DiffPiece]]:
    start = 0
    for text in texts:
        yield _pieces(text, [start + position in changed for position in range(len(text))])
        start += len(text) + bool(text)


def _pieces(text: str, flags: list[bool]) -> list[DiffPiece]:
    """Cut between letters only. A browser may shape each piece alone, so a cut through a join gets a ZWJ each side."""
    letters = split_letters(text)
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
        pieces.append(DiffPiece(ZWJ * (start in joins) + text[start:end] + ZWJ * (end in joins), differs))
        start = end
    return pieces
