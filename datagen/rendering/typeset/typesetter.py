"""Shapes words. Bidi levels and font fallback cut a word into runs, which are cached."""

import atexit
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import filterfalse, groupby
from typing import NamedTuple

import regex

from datagen.arabic.bidi import is_all_right_to_left
from datagen.arabic.controls import resolve
from datagen.arabic.joining import is_invisible
from datagen.core.errors import InputError
from datagen.fonts.check.repertoire import Fault
from datagen.fonts.font import Font
from datagen.rendering.typeset.face import Face, open_face
from datagen.rendering.typeset.run import Run, shape_run
from datagen.rendering.typeset.structure import NO_KASHIDA, Kashida

# What must stay in one face: a stretch of Arabic letters, so that it joins; a sign and the digits that
# it holds; or a character and its marks.
_ATOM = regex.compile(
    r"\u200d*(?:(?=\p{L})[\p{Script=Arabic}\u0640][\p{M}\u200c\u200d]*)+"
    r"|\p{Prepended_Concatenation_Mark}\d+|.[\p{M}\u200c\u200d]*",
    regex.DOTALL,
)
_SPACED_WORD = regex.compile(" ?[^ ]+| ")
_NOTE = regex.compile(r"\(\d\d?\)")
_LAST_YEH = regex.compile(r"ي(?![\p{M}\u200d]*[\p{L}\u200d])")


class Word(NamedTuple):
    """A shaped word, and its width in ems."""

    advance: float
    runs: tuple[tuple[int, int, Run], ...]  # (bidi level, offset in the word, run), in logical order


@dataclass(frozen=True, eq=False)
class Typesetter:
    """A font with its fallbacks, in one style, under one shaper."""

    font: Font
    fallbacks: tuple[Font, ...] = ()
    style: str = "regular"
    shaper: str = "harfbuzz"
    language: str = "und"
    raises_notes: bool = False  # draws a word such as (١) small and raised
    dotless_yeh: bool = False  # draws a last ي as ى, as Egyptian printers do

    @cached_property
    def face(self) -> Face:
        """Return the main font's face."""
        return open_face(self.font, self.style, False, self.language)

    def _face_for(self, text: str) -> Face | None:
        if self.face.covers(text):
            return self.face
        faces = (open_face(font, self.style, False, self.language) for font in self.fallbacks)
        return next((face for face in faces if face.covers(text)), None)

    def missing(self, text: str) -> Fault | None:
        """Return what keeps `text` from being drawn, or None."""
        if self.face.covers(text):
            return None
        doubtful = filterfalse(self.face.covers, _SPACED_WORD.findall(text))
        for atom in (atom for word in doubtful for atom in _ATOM.findall(word)):
            if self._face_for(atom) is None:
                in_no_font = next((char for char in atom if self._face_for(char) is None), atom)
                return self.face.repertoire.fault(in_no_font)
        return None

    def word(self, text: str, levels: tuple[int, ...] | None = None, kashida: Kashida = NO_KASHIDA) -> Word:
        """Shape a word whose characters have these levels; None means all at level 1."""
        return _shape_word(self, text, levels, kashida)

    def alone(self, text: str) -> Word:
        """Shape a word as it would be on its own in a right-to-left line."""
        if is_all_right_to_left(text):
            return _shape_word(self, text, None, NO_KASHIDA)
        text, _, levels = resolve(text, "rtl")
        return _shape_word(self, text, word_levels(levels), NO_KASHIDA)

    def width(self, word: str) -> float:
        """Return a word's width in ems."""
        return self.alone(word).advance

    def _cut(self, text: str, levels: Sequence[int] | None) -> Iterator[tuple[int, Face, int, int]]:
        if self.face.covers(text) and (levels is None or min(levels) == max(levels)):
            yield levels[0] if levels else 1, self.face, 0, len(text)
            return
        atoms = []
        for atom in _ATOM.finditer(text):
            lead = next((at for at in range(*atom.span()) if not is_invisible(text[at])), atom.start())
            face = self._face_for(atom[0])
            if face is None:
                # Whole words have been checked, but one that is cut to fit the line has new forms at the cut.
                raise InputError(f"the font {self.font.id} lacks {self.missing(atom[0])}: see --fallback")
            atoms.append((levels[lead] if levels else 1, face, *atom.span()))
        for (level, face), group in groupby(atoms, key=lambda atom: atom[:2]):
            parts = list(group)
            yield level, face, parts[0][2], parts[-1][3]


# Shared by all typesetters, so that memory has one bound however many fonts there are.
@lru_cache(maxsize=32_768)
def _shape_word(setter: Typesetter, text: str, levels: tuple[int, ...] | None, kashida: Kashida) -> Word:
    if setter.dotless_yeh and setter.face.covers("ى") and not setter.missing(dotless := _LAST_YEH.sub("ى", text)):
        text = dotless
    raised = setter.raises_notes and _NOTE.fullmatch(text)
    if levels is None and not raised and setter.face.covers(text):
        run = shape_run(setter.face, text, True, setter.shaper, setter.language, True, kashida)
        return Word(run.advance, ((1, 0, run),))
    runs = []
    for level, face, start, end in setter._cut(text, levels):
        if raised and face is setter.face:
            face = open_face(setter.font, setter.style, True, setter.language)
        stretch = (kashida[0] - start, kashida[1]) if start < kashida[0] < end else NO_KASHIDA
        whole = end - start == len(text)
        runs.append(
            (
                level,
                start,
                shape_run(face, text[start:end], level % 2 == 1, setter.shaper, setter.language, whole, stretch),
            )
        )
    return Word(sum(run.advance for _, _, run in runs), tuple(runs))


# An ending interpreter searches all that is left for cycles, which takes ten times as long as freeing it.
atexit.register(_shape_word.cache_clear)


def word_levels(levels: Sequence[int]) -> tuple[int, ...] | None:
    """Return levels as `Typesetter.word` takes them."""
    return None if levels.count(1) == len(levels) else tuple(levels)
