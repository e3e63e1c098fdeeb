"""Shapes a word whose letters differ in style. It is cut where the face changes, and the pieces still join."""

from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import Protocol

from datagen.arabic.joining import ZWJ, is_lam_alef, split_letters
from datagen.rendering.typeset.face import Face
from datagen.rendering.typeset.inline_styles import InlineStyle
from datagen.rendering.typeset.run import Run
from datagen.rendering.typeset.structure import LETTER, NO_KASHIDA, Kashida

Runs = list[tuple[int, int, Run]]  # as in `Word`


class _Setter(Protocol):
    """What is needed of a `Typesetter`."""

    @property
    def style(self) -> str: ...

    @property
    def is_bold(self) -> bool: ...

    @property
    def face(self) -> Face: ...

    def missing(self, text: str) -> object: ...

    def variant(self, style: InlineStyle) -> "_Setter": ...

    def runs(self, text: str, levels: Sequence[int] | None, kashida: Kashida, shift: int, whole: bool) -> Runs: ...


def drawn_styles(setter: _Setter, text: str, wanted: Sequence[InlineStyle]) -> tuple[InlineStyle, ...]:
    """Return the style that each character of a word can be drawn in.

    A letter and its marks have one style, as has a lam-alef. What would change nothing, or needs a face that lacks
    the word, is dropped.
    """
    possible = {style: _possible(setter, text, style) for style in set(wanted)}
    styles = [possible[style] for style in wanted]
    if len(possible) == 1:
        return tuple(styles)
    letters = split_letters(text)
    ends = [*(letter.start for letter in letters[1:]), len(text)]
    for index, (letter, end) in enumerate(zip(letters, ends, strict=False)):
        style = styles[letter.start]
        if index and letter.joins_previous:
            before = styles[letters[index - 1].start]
            if is_lam_alef(letters[index - 1], letter):
                style = before._replace(value=style.value)
            elif style.shift != before.shift or any(setter.variant(each).face.slopes for each in (before, style)):
                # The two would not meet, so the sub-word keeps the face that it began in.
                style = style._replace(bold=before.bold, italic=before.italic, shift=before.shift, font=before.font)
        start = letter.start if index else 0
        styles[start:end] = [style] * (end - start)
    return tuple(styles)


def styled_runs(
    setter: _Setter, text: str, levels: Sequence[int] | None, kashida: Kashida, styles: Sequence[InlineStyle]
) -> Runs:
    """Return the runs of a word, whose `styles` are from `drawn_styles`."""
    pieces = [
        (face, list(places))
        for face, places in groupby(range(len(text)), lambda at: (setter.variant(styles[at]), styles[at].shift))
    ]
    letters = split_letters(text) if len(pieces) > 1 else []
    joins = {after.start for before, after in pairwise(letters) if before.joins_next and after.joins_previous}
    runs: Runs = []
    for (own, shift), places in pieces:
        start, end = places[0], places[-1] + 1
        # A joiner stands in for the letter across the cut.
        before, after = start in joins, end in joins
        piece, first = ZWJ * before + text[start:end] + ZWJ * after, start - before
        own_levels = levels and [*levels[start : start + before], *levels[start:end], *levels[end - after : end]]
        stretches = start < kashida[0] <= end and own.face.id == setter.face.id
        stretch = (kashida[0] - first, kashida[1]) if stretches else NO_KASHIDA
        shaped = own.runs(piece, own_levels, stretch, shift, len(pieces) == 1)
        new = [(level, first + offset, run) for level, offset, run in shaped]
        with_paws = [index for index, (_, _, run) in enumerate(runs) if run.structure.paws]
        if before and with_paws and new[0][2].structure.paws:
            runs[with_paws[-1]], new[0] = _one_paw(runs[with_paws[-1]], new[0])
        runs += new
    return runs


def _one_paw(first: tuple[int, int, Run], following: tuple[int, int, Run]) -> Runs:
    """Return two runs, with the sub-word that was cut between them whole in the first."""
    (level, offset, run), (next_level, next_offset, next_run) = first, following
    *paws, (start, _) = run.structure.paws
    (_, end), *next_paws = next_run.structure.paws
    whole = run.structure._replace(paws=(*paws, (start, next_offset + end - offset)))
    rest = next_run.structure._replace(paws=tuple(next_paws), roles=bytes([LETTER]) + next_run.structure.roles[1:])
    return [
        (level, offset, run._replace(structure=whole)),
        (next_level, next_offset, next_run._replace(structure=rest)),
    ]


def _possible(setter: _Setter, text: str, style: InlineStyle) -> InlineStyle:
    bold, italic = style.bold and not setter.is_bold, style.italic and "slant" not in setter.style
    style = style._replace(bold=bold, italic=italic)
    for each in (style, style._replace(font="")):
        own = setter.variant(each)
        if own is setter or not own.missing(text):
            return each
    return style._replace(bold=False, italic=False, font="")
