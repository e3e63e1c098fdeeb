"""Works out how a run's glyphs make up letters and sub-words."""

from bisect import bisect_left
from collections.abc import Container, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from datagen.arabic.joining import Letter, is_lam_alef, split_paws
from datagen.arabic.joining_pattern import letters_of

# Tatweels to draw but not to label: (offset in the text, how many).
Kashida = tuple[int, int]
NO_KASHIDA = (0, 0)

# A glyph's role: what it opens, if anything.
NOTHING, LETTER, PAW, LONE_CHARACTER = range(4)


@lru_cache(maxsize=4_096)
def _shared(*parts: Any) -> Any:
    """Return one tuple for all that are equal, so that the structures of many words stay in the processor's cache."""
    return parts


class Structure(NamedTuple):
    """A run's letters and sub-words. Spans are in the text without its kashida."""

    roles: bytes  # of each glyph
    letters: tuple[tuple[int, int], ...]  # spans; a ligature is one letter
    names: tuple[tuple[int, tuple[int, ...], str], ...]  # where its base and any further bases are, and its form
    paws: tuple[tuple[int, int], ...]  # spans


@lru_cache(maxsize=16_384)
def structure_of(
    pattern: str, owners: tuple[int, ...], blank: tuple[int, ...], bodiless: tuple[int, ...], kashida: Kashida
) -> Structure:
    """Return the letters and sub-words of a shaped run.

    `owners` gives the letter of each inked glyph, rising; `blank` the letters that got an inkless one.

    `bodiless` letters have glyphs only for their marks, and belong to the ligature that drew the rest.
    """
    letters = letters_of(pattern)
    at, added = kashida
    stretch = range(at, at + added)

    def written(offset: int) -> int:
        return offset - added if offset > at else offset

    groups = _group(letters, set(owners).difference(bodiless), blank, stretch) if owners else []
    merged = [
        letters[first]
        if end == first + 1
        else letters[first]._replace(end=letters[end - 1].end, joins_next=letters[end - 1].joins_next)
        for first, end in groups
    ]
    spans = tuple([_shared(written(letter.start), written(letter.end)) for letter in merged])
    paws = split_paws(merged)
    opens = [LONE_CHARACTER] * len(groups)
    for first, end in paws:
        opens[first:end] = [PAW] + [LETTER] * (end - first - 1)
    roles = bytearray()
    names: list[tuple[int, tuple[int, ...], str]] = []
    for (first, end), role, letter in zip(groups, opens, merged, strict=True):
        roles.append(role)
        roles += bytes([NOTHING]) * (bisect_left(owners, end) - bisect_left(owners, first) - 1)
        if end == first + 1:
            names.append(_shared(written(letter.start), (), letter.form))
        else:
            base, *more = (written(part.start) for part in letters[first:end] if part.start not in stretch)
            names.append((base, tuple(more), letter.form))
    return Structure(bytes(roles), spans, tuple(names), tuple([_shared(spans[a][0], spans[b - 1][1]) for a, b in paws]))


def _group(letters: Sequence[Letter], inked: set[int], blank: Container[int], stretch: range) -> list[tuple[int, int]]:
    """Return ranges of `letters` that share a box: ligatures, lam-alef, a letter and its kashida."""
    groups: list[tuple[int, int]] = []
    has_ink = False
    for index, letter in enumerate(letters):
        # A font may blank the first letter of a ligature and draw the whole as the second.
        opens_ligature = index in blank and letter.joins_next and not letter.joins_previous
        stands_alone = (index in inked or opens_ligature) and letter.start not in stretch
        if not groups or (has_ink and stands_alone and not is_lam_alef(letters[index - 1], letter)):
            groups.append((index, index + 1))
            has_ink = False
        else:
            groups[-1] = (groups[-1][0], index + 1)
        has_ink = has_ink or index in inked
    if not has_ink and len(groups) > 1:
        groups[-2:] = [(groups[-2][0], len(letters))]
    return groups
