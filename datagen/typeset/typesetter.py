"""Shaping words: bidi levels and font fallback cut a word into runs, which are cached."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import groupby
from typing import NamedTuple

import regex

from datagen.script.joining import is_invisible
from datagen.typeset.bidi import embedding_levels
from datagen.typeset.face import Face, open_face
from datagen.typeset.fonts import Font
from datagen.typeset.run import NO_KASHIDA, Kashida, Run, shape_run

# What must stay in one face: a stretch of Arabic letters, so that it joins, or a character and its marks.
_ATOM = regex.compile(
    r"\u200d*(?:(?=\p{L})[\p{Script=Arabic}\u0640][\p{M}\u200c\u200d]*)+|.[\p{M}\u200c\u200d]*", regex.DOTALL
)


class Word(NamedTuple):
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

    @cached_property
    def face(self) -> Face:
        return open_face(self.font, self.style)

    def _face_for(self, text: str) -> Face | None:
        if self.face.covers(text):
            return self.face
        faces = (open_face(font, self.style) for font in self.fallbacks)
        return next((face for face in faces if face.covers(text)), None)

    def missing(self, text: str) -> str | None:
        """Return a character that keeps `text` from being drawn, or None."""
        if self.face.covers(text):
            return None
        for atom in _ATOM.findall(text):
            if self._face_for(atom) is None:
                lacking = [char for char in atom if not self.face.covers(char)]
                return next((char for char in lacking if self._face_for(char) is None), lacking[0])
        return None

    def word(self, text: str, levels: tuple[int, ...] | None = None, kashida: Kashida = NO_KASHIDA) -> Word:
        """Shape a word whose characters have these levels; None means all at level 1."""
        return _shape_word(self, text, levels, kashida)

    def width(self, word: str) -> float:
        """Return a word's advance in ems, as it would be on its own in a right-to-left line."""
        return _word_width(self, word)

    def _cut(self, text: str, levels: Sequence[int] | None) -> Iterator[tuple[int, Face, int, int]]:
        if self.face.covers(text) and (levels is None or min(levels) == max(levels)):
            yield levels[0] if levels else 1, self.face, 0, len(text)
            return
        atoms = []
        for atom in _ATOM.finditer(text):
            lead = next((at for at in range(*atom.span()) if not is_invisible(text[at])), atom.start())
            face = self._face_for(atom[0])
            if face is None:
                raise LookupError(f"no face can draw {atom[0]!r}; ask `missing` first")
            atoms.append((levels[lead] if levels else 1, face, *atom.span()))
        for (level, face), group in groupby(atoms, key=lambda atom: atom[:2]):
            parts = list(group)
            yield level, face, parts[0][2], parts[-1][3]


# Shared by all typesetters, so that memory has one bound however many fonts there are.
@lru_cache(maxsize=32_768)
def _shape_word(setter: Typesetter, text: str, levels: tuple[int, ...] | None, kashida: Kashida) -> Word:
    runs = []
    advance = 0.0
    for level, face, start, end in setter._cut(text, levels):
        run = shape_run(
            face,
            text[start:end],
            rtl=level % 2 == 1,
            shaper=setter.shaper,
            language=setter.language,
            whole_word=end - start == len(text),
            kashida=(kashida[0] - start, kashida[1]) if start < kashida[0] < end else NO_KASHIDA,
        )
        runs.append((level, start, run))
        advance += run.advance
    return Word(advance, tuple(runs))


@lru_cache(maxsize=32_768)
def _word_width(setter: Typesetter, word: str) -> float:
    return setter.word(word, word_levels(embedding_levels(word, "rtl"))).advance


def word_levels(levels: Sequence[int]) -> tuple[int, ...] | None:
    """Return levels as `Typesetter.word` takes them."""
    return None if levels.count(1) == len(levels) else tuple(levels)
