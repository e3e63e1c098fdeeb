"""A shaped run: part of a word in one face and direction, with each glyph tied to its letter."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from datagen.script.joining import TATWEEL, Letter, form_of, is_lam_alef, split_letters, split_paws
from datagen.script.labels import label_of
from datagen.typeset import harfbuzz, reshaper
from datagen.typeset.face import Face

# Tatweels to draw but not to label: (offset in the text, how many).
Kashida = tuple[int, int]
NO_KASHIDA = (0, 0)


class Run(NamedTuple):
    """Lengths are in ems from the run's left end, so one run serves every size."""

    face: Face
    advance: float
    glyphs: tuple[tuple[int, float, float], ...]  # (glyph id, x, y), letter by letter
    letters: tuple[tuple[int, int, str, int], ...]  # (start, end, label, index of its first glyph)
    paws: tuple[tuple[int, int], ...]  # half-open ranges of `letters`


def shape_run(
    face: Face,
    text: str,
    *,
    rtl: bool,
    shaper: str,
    language: str = "und",
    whole_word: bool = False,
    kashida: Kashida = NO_KASHIDA,
) -> Run:
    at, added = kashida
    drawn = text[:at] + TATWEEL * added + text[at:] if added else text
    letters = split_letters(drawn)
    if not letters:
        return Run(face, 0.0, (), (), ())
    if shaper == "reshaper":
        advance, glyphs = reshaper.shape(face, drawn, letters, rtl)
    else:
        advance, glyphs = harfbuzz.shape(face, drawn, letters, rtl, language, whole_word)

    ink: list[list[tuple[int, float, float]]] = [[] for _ in letters]
    blank = set()
    for index, glyph, x, y in glyphs:
        if face.has_ink(glyph):
            ink[index].append((glyph, x, y))
        else:
            blank.add(index)

    placed: list[tuple[int, float, float]] = []
    entries, merged = [], []
    for first, end in _group(letters, ink, blank, range(at, at + added)):
        letter = letters[first]
        name = letter.base
        if end - first > 1:
            last = letters[end - 1]
            name = "".join(part.base for part in letters[first:end] if not at <= part.start < at + added)
            letter = letter._replace(end=last.end, joins_next=last.joins_next)
        start, stop = (edge - added if edge > at else edge for edge in (letter.start, letter.end))
        entries.append((start, stop, _label(name, letter.joins_previous, letter.joins_next), len(placed)))
        merged.append(letter)
        for index in range(first, end):
            placed += ink[index]
    if not placed:
        return Run(face, advance, (), (), ())
    return Run(face, advance, tuple(placed), tuple(entries), tuple(split_paws(merged)))


def _group(
    letters: Sequence[Letter], ink: Sequence[Sequence], blank: set[int], kashida: range
) -> list[tuple[int, int]]:
    """Return ranges of `letters` that share a box: ligatures, lam-alef, a letter and its kashida."""
    groups: list[tuple[int, int]] = []
    inked = False
    for index, letter in enumerate(letters):
        # A font may blank the first letter of a ligature and draw the whole as the second.
        opens_ligature = index in blank and letter.joins_next and not letter.joins_previous
        stands_alone = (ink[index] or opens_ligature) and letter.start not in kashida
        if not groups or (inked and stands_alone and not is_lam_alef(letters[index - 1], letter)):
            groups.append((index, index + 1))
            inked = False
        else:
            groups[-1] = (groups[-1][0], index + 1)
        inked = inked or bool(ink[index])
    if not inked and len(groups) > 1:
        groups[-2:] = [(groups[-2][0], len(letters))]
    return groups


@lru_cache(maxsize=8192)
def _label(text: str, joins_previous: bool, joins_next: bool) -> str:
    return label_of(text, form_of(joins_previous, joins_next))
