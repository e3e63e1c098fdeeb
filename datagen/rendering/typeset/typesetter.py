"""Shapes words. Bidi levels and font fallback cut a word into runs, which are cached."""

import atexit
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import filterfalse, groupby
from typing import NamedTuple

import regex

from datagen.arabic.bidi import is_all_right_to_left
from datagen.arabic.controls import resolve
from datagen.arabic.joining import is_invisible
from datagen.arabic.normalise import BIDI_CONTROLS
from datagen.core.errors import InputError
from datagen.fonts.check.repertoire import Fault
from datagen.fonts.font import Font
from datagen.rendering.typeset.face import Face, open_face
from datagen.rendering.typeset.inline_styles import RAISED, InlineStyle, has_styles, split_styles, without_styles
from datagen.rendering.typeset.run import Run, shape_run
from datagen.rendering.typeset.structure import NO_KASHIDA, Kashida
from datagen.rendering.typeset.styled_words import Runs, drawn_styles, styled_runs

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
    styles: tuple[InlineStyle, ...] = ()  # of its characters as they are drawn, if it is styled


def is_bold(font: str, style: str) -> bool:
    """Return whether the font with this id is bold in this style."""
    return "bold" in style or font.endswith("-bold")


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
    other_fonts: tuple[Font, ...] = ()  # that a style may ask for

    @cached_property
    def face(self) -> Face:
        """Return the main font's face."""
        return open_face(self.font, self.style, 0, self.language)

    @property
    def is_bold(self) -> bool:
        return is_bold(self.font.id, self.style)

    def _face_for(self, text: str) -> Face | None:
        if self.face.covers(text):
            return self.face
        faces = (open_face(font, self.style, 0, self.language) for font in self.fallbacks)
        return next((face for face in faces if face.covers(text)), None)

    def missing(self, text: str) -> Fault | None:
        """Return what keeps `text` from being drawn, or None."""
        if has_styles(text):
            text = without_styles(text)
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

    def styled_word(
        self, text: str, levels: tuple[int, ...] | None, kashida: Kashida, styles: tuple[InlineStyle, ...]
    ) -> Word:
        """Shape a word as `word` does, with a style for each character."""
        return _shape_styled_word(self, text, levels, kashida, styles)

    def alone(self, text: str) -> Word:
        """Shape a word as it would be on its own in a right-to-left line."""
        if is_all_right_to_left(text):
            return _shape_word(self, text, None, NO_KASHIDA)
        if has_styles(text):
            text, _, levels, styles = resolve_styled(text, "rtl")
            return _shape_styled_word(self, text, word_levels(levels), NO_KASHIDA, tuple(styles))
        text, _, levels = resolve(text, "rtl")
        return _shape_word(self, text, word_levels(levels), NO_KASHIDA)

    def width(self, word: str) -> float:
        """Return a word's width in ems."""
        return _width(self, word)

    def measure(self, words: Sequence[str], space: float) -> float:
        """Return the ems that words take on one line, with `space` ems between them."""
        return sum(map(self.width, words)) + space * max(len(words) - 1, 0)

    def runs(self, text: str, levels: Sequence[int] | None, kashida: Kashida, shift: int, whole: bool) -> Runs:
        """Shape a `whole` word, or a piece of one, with a run for each bidi level and font."""
        runs = []
        for level, face, start, end in self._cut(text, levels):
            if shift:
                font = next(font for font in (self.font, *self.fallbacks) if font.id == face.id)
                face = open_face(font, self.style, shift, self.language)
            stretch = (kashida[0] - start, kashida[1]) if start < kashida[0] < end else NO_KASHIDA
            is_word = whole and end - start == len(text)
            run = shape_run(face, text[start:end], level % 2 == 1, self.shaper, self.language, is_word, stretch)
            runs.append((level, start, run))
        return runs

    def variant(self, style: InlineStyle) -> "Typesetter":
        """Return the typesetter for a style's weight, slant and font."""
        return _variant(self, style.bold, style.italic, style.font)

    def _as_drawn(self, text: str) -> str:
        if self.dotless_yeh and self.face.covers("ى") and not self.missing(dotless := _LAST_YEH.sub("ى", text)):
            return dotless
        return text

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
    text = setter._as_drawn(text)
    raised = setter.raises_notes and _NOTE.fullmatch(text)
    if levels is None and not raised and setter.face.covers(text):
        run = shape_run(setter.face, text, True, setter.shaper, setter.language, True, kashida)
        return Word(run.advance, ((1, 0, run),))
    runs = setter.runs(text, levels, kashida, RAISED if raised else 0, whole=True)
    return Word(sum(run.advance for _, _, run in runs), tuple(runs))


@lru_cache(maxsize=4_096)  # a page measures each of its words several times
def _width(setter: Typesetter, word: str) -> float:
    return setter.alone(word).advance


@lru_cache(maxsize=4_096)
def _shape_styled_word(
    setter: Typesetter, text: str, levels: tuple[int, ...] | None, kashida: Kashida, styles: tuple[InlineStyle, ...]
) -> Word:
    if setter.raises_notes and _NOTE.fullmatch(text):
        styles = tuple(style._replace(shift=RAISED) for style in styles)
    text = setter._as_drawn(text)
    styles = drawn_styles(setter, text, styles)
    if not any(style.bold or style.italic or style.shift or style.font for style in set(styles)):
        return _shape_word(setter, text, levels, kashida)._replace(styles=styles)
    runs = styled_runs(setter, text, levels, kashida, styles)
    return Word(sum(run.advance for _, _, run in runs), tuple(runs), styles)


@lru_cache(maxsize=1_024)  # one object for each, since shaped words are cached by their typesetter
def _variant(setter: Typesetter, bold: bool, italic: bool, name: str) -> Typesetter:
    parts = ["bold"] * (bold or "bold" in setter.style) + ["slant"] * (italic or "slant" in setter.style)
    style, font = "-".join(parts) or "regular", setter.font
    others = [
        each for each in setter.other_fonts if each.id != font.id and is_bold(each.id, "") == is_bold(font.id, "")
    ]
    if name and name != font.id and others:
        font = next((other for other in others if other.id == name), others[zlib.crc32(name.encode()) % len(others)])
    return setter if (font, style) == (setter.font, setter.style) else replace(setter, font=font, style=style)


# An ending interpreter searches all that is left for cycles, which takes ten times as long as freeing it.
atexit.register(_shape_word.cache_clear)


def resolve_styled(text: str, direction: str) -> tuple[str, str, list[int], list[InlineStyle]]:
    """Return what `resolve` does for a styled text, and the style of each character of its label."""
    plain, styles = split_styles(text)
    kept = [style for char, style in zip(plain, styles, strict=True) if char not in BIDI_CONTROLS]
    return *resolve(plain, direction), kept


def word_levels(levels: Sequence[int]) -> tuple[int, ...] | None:
    """Return levels as `Typesetter.word` takes them."""
    return None if levels.count(1) == len(levels) else tuple(levels)
