"""Styles parts of a text at random, as writers do: a lead-in, a stressed phrase, a Latin term, a note's mark."""

from colorsys import hsv_to_rgb
from dataclasses import dataclass, replace
from random import Random

import regex

from datagen.arabic.bidi import has_right_to_left_letter
from datagen.core.arrays import Colour
from datagen.rendering.typeset.inline_styles import PLAIN, RAISED, InlineStyle, has_styles, join_styles

# Hues, in turns, that word processors offer first: reds, oranges, greens, blues and purples.
_HUES = (0.0, 0.0, 0.0, 0.98, 0.07, 0.09, 0.33, 0.4, 0.56, 0.6, 0.66, 0.66, 0.76, 0.88)
_HIGHLIGHTS = ((255, 255, 0), (255, 242, 90), (255, 255, 160), (140, 255, 140), (150, 240, 255), (255, 190, 225))
_GREY_HIGHLIGHT = (212, 212, 212)
_WORD = regex.compile(r"\S+")
_CORE = regex.compile(r"[\p{L}\p{N}](?:.*[\p{L}\p{N}\p{M}])?")  # a phrase without the punctuation around it
_QUOTED = regex.compile(r"«[^«»]{2,60}»|“[^“”]{2,60}”|﴿[^﴿﴾]{2,200}﴾|\((?=\p{L})[^()]{2,40}\)")
_LATIN = regex.compile(r"\p{Latin}[\p{Latin}\d]*(?:[-. &/@]{1,3}\p{Latin}[\p{Latin}\d]*)*")
_NUMBER = regex.compile(r"(?<!\S)\d+(?:[.,٫٬/]\d+)*[%٪]?")
_NOTE = regex.compile(r"(?<=\S )\(\d\d?\)(?=[.،؛]?(?: |$))")
_PREFIX = regex.compile(r"[وفبك]\p{M}*(?=ال\p{L}{3})")
_MOST_WORDS_OF_A_LEAD_IN = 6


@dataclass(frozen=True)
class Emphasis:
    """The habits of one writer. By default nothing is styled."""

    lead_in: InlineStyle = PLAIN
    lead_in_chance: float = 0
    stresses: tuple[InlineStyle, ...] = ()
    stress_chance: float = 0  # that a phrase starts at a word
    quoted: InlineStyle = PLAIN
    latin: InlineStyle = PLAIN  # among right-to-left words
    numbers: InlineStyle = PLAIN
    raises_notes: bool = False
    headings: tuple[InlineStyle, ...] = (PLAIN,)  # by level, going round
    wholes: tuple[InlineStyle, ...] = ()  # of whole paragraphs, items and cells
    whole_chance: float = 0

    def apply(self, text: str, rng: Random, *, whole: InlineStyle = PLAIN, lead_in: bool = False) -> str:
        """Return the text with phrases styled, on top of the style of the `whole`. A styled text is left as it is."""
        if has_styles(text):
            return text
        spans = [(0, len(text), whole), *self._phrases(text, rng, lead_in)]
        latin = self.latin if self.latin != PLAIN and has_right_to_left_letter(text) else PLAIN
        note = InlineStyle(shift=RAISED * self.raises_notes)
        for pattern, style in ((_QUOTED, self.quoted), (_LATIN, latin), (_NUMBER, self.numbers), (_NOTE, note)):
            spans += [(*match.span(), style) for match in pattern.finditer(text)] if style != PLAIN else []
        if not (spans := [span for span in spans if span[2] != PLAIN]):
            return text
        styles = [PLAIN] * len(text)
        for start, end, style in spans:
            both = {under: _over(style, under) for under in set(styles[start:end])}
            styles[start:end] = [both[under] for under in styles[start:end]]
        return join_styles(text, styles)

    def whole(self, rng: Random) -> InlineStyle:
        """Return the style of a whole paragraph, which is mostly plain."""
        return rng.choice(self.wholes) if self.wholes and rng.random() < self.whole_chance else PLAIN

    def _phrases(self, text: str, rng: Random, lead_in: bool) -> list[tuple[int, int, InlineStyle]]:
        if not lead_in and not self.stress_chance:
            return []
        words, spans, at = list(_WORD.finditer(text)), [], 0
        if lead_in and len(words) > 1:
            opening = words[: min(_MOST_WORDS_OF_A_LEAD_IN, len(words) - 1)]
            ends = [count for count, word in enumerate(opening, 1) if word[0][-1] in ":،؛؟,"]
            at = ends[0] if ends else rng.randint(1, min(3, len(opening)))
            spans.append((0, words[at - 1].end(), self.lead_in))
        while self.stress_chance and (at := at + int(rng.expovariate(self.stress_chance))) < len(words):
            phrase = words[at : at + rng.choice((1, 1, 1, 2, 2, 3, 4, 7))]
            last = next((word for word in phrase if word[0][-1] in ".،؛:؟!"), phrase[-1])
            if core := _CORE.search(text, phrase[0].start(), last.end()):
                prefix = _PREFIX.match(text, core.start()) if rng.random() < 0.5 else None
                spans.append((prefix.end() if prefix else core.start(), core.end(), rng.choice(self.stresses)))
            at += len(phrase) + 1
        return spans


def draw_habits(rng: Random, loudness: float, accent: Colour = ()) -> Emphasis:
    """Return habits at random: from a little bold at a `loudness` of 0, to a student's notes in many colours at 1."""
    colours = [accent or _colour(rng), *(_colour(rng) for _ in range(round(3 * loudness)))]
    highlight, font = rng.choice((*_HIGHLIGHTS, _GREY_HIGHLIGHT)), f"font {rng.randrange(100)}"

    def style(**chances: float) -> InlineStyle:
        has = {name for name, chance in chances.items() if rng.random() < chance}
        return InlineStyle(
            bold="bold" in has,
            italic="italic" in has,
            underline="underline" in has,
            colour=rng.choice(colours) if "colour" in has else (),
            highlight=highlight if "highlight" in has else (),
            font=font * ("font" in has),
        )

    def visible(**chances: float) -> InlineStyle:
        return found if (found := style(**chances)) != PLAIN else InlineStyle(bold=True)

    tinted = 0.25 + 0.6 * loudness
    return Emphasis(
        lead_in=visible(bold=0.8, colour=tinted, underline=0.25, font=0.12),
        lead_in_chance=rng.choice((0.15, 0.4, 0.9)),
        stresses=tuple(
            visible(bold=0.5, colour=tinted - 0.15, underline=0.2, italic=0.15, highlight=0.2 * loudness, font=0.08)
            for _ in range(1 + round(2 * loudness))
        ),
        stress_chance=rng.uniform(0.005, 0.02) + 0.08 * loudness**2,
        quoted=style(bold=0.3, colour=0.4 * loudness, font=0.2, italic=0.08),
        latin=style(font=0.7, italic=0.25, bold=0.2, colour=0.3 * loudness),
        numbers=style(bold=0.2 * loudness, colour=0.2 * loudness, font=0.1),
        raises_notes=rng.random() < 0.8,
        headings=tuple(style(colour=0.9 * loudness, underline=0.3, highlight=0.12 * loudness) for _ in range(3)),
        wholes=tuple(visible(colour=0.85, bold=0.3, italic=0.1, font=0.15) for _ in colours),
        whole_chance=0.02 + 0.35 * loudness**2,
    )


def with_some_style(text: str, rng: Random) -> str:
    """Return a word or line as a page with styles might have it. Some part of it, or all, is always styled."""
    habits = replace(draw_habits(rng, rng.uniform(0.3, 1)), stress_chance=1 / max(text.count(" ") / 1.5, 2))
    result = habits.apply(text, rng, whole=habits.whole(rng), lead_in=rng.random() < 0.25)
    if has_styles(result):
        return result
    return habits.apply(text, rng, whole=rng.choice((habits.lead_in, *habits.stresses, *habits.wholes)))


def _colour(rng: Random) -> Colour:
    levels = hsv_to_rgb((rng.choice(_HUES) + rng.uniform(-0.015, 0.015)) % 1, rng.uniform(0.8, 1), rng.uniform(0.55, 1))
    return tuple(round(255 * level) for level in levels)


def _over(style: InlineStyle, under: InlineStyle) -> InlineStyle:
    return InlineStyle._make(own or other for own, other in zip(style, under, strict=True))
