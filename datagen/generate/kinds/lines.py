"""Draws the kinds `lines` and `words`, which have one line of text in each image."""

from array import array
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from random import Random
from typing import NamedTuple, Self

from datagen.arabic.joining import TATWEEL
from datagen.core.batches import TOGETHER, Steps, batches, in_lockstep
from datagen.core.errors import InputError
from datagen.core.limits import MAX_IMAGE_SIDE
from datagen.core.progress import progress
from datagen.core.ranges import Range
from datagen.core.sample import SPLITS, Sample
from datagen.generate.kinds.handwriting import Pen
from datagen.generate.kinds.room import advise
from datagen.generate.kinds.text_kind import EMPHASIS_STREAM, LOOK_STREAM, Look, TextKind, record_second_fonts
from datagen.generate.recipe.lines import LineSettings
from datagen.generate.recipe.recipe import Recipe
from datagen.rendering.canvas.finish import finishing_steps
from datagen.rendering.canvas.paint import paint
from datagen.rendering.typeset.kashida import scatter_kashidas
from datagen.rendering.typeset.line import SetLine, arrange, place_glyphs
from datagen.rendering.typeset.typesetter import Typesetter
from datagen.rendering.typeset.wrap import TooNarrowError, wrap_evenly

_BATCH_PIXELS = 12_000_000  # about a hundred lines
_MARGIN = 0.25  # ems, as are the rest
_ASCENT, _DESCENT = 0.8, 0.3
_OVERHANG = 0.75  # room for ink that reaches past the first and last letters' advances


class _Choice(NamedTuple):
    kind: "Lines"
    number: int
    split: int
    look: Look
    text: str
    whole_text: str  # before wrapping; its pieces share a shaper, since they were measured with it
    rng: Random
    pen: Pen | None


class Lines(TextKind):
    """Draws units chosen from each split, or, in order, every unit in every font.

    In order, a slot is one unit in one font. It gives one sample, or none if it is skipped, or
    several if it wraps. Only those exceptions are stored, so memory stays small.
    """

    settings: LineSettings
    shard_size = 250
    default_count = 1_000

    def __init__(self, recipe: Recipe) -> None:
        super().__init__(recipe)
        settings = self.settings
        self.count = settings.count or self.default_count
        self._odd_slots, self._odd_starts, self._odd_ends = array("q", [-1]), array("q", [0]), array("q", [0])
        self.falls_back |= bool(settings.emphasis) and self.lends_second_font
        if settings.in_order:
            self._number_samples()

    def draw(self, index: int, skipped: Counter[str]) -> Sample:
        return next(self.draw_all([index], skipped))

    @classmethod
    def draw_together(cls, wanted: Sequence[tuple[Self, int]], skipped: Counter[str]) -> Iterator[Sample]:
        choices = [kind._choose(index, skipped) for kind, index in wanted]
        for batch in batches(choices, lambda choice: int(len(choice.text) * choice.look.em**2), _BATCH_PIXELS):
            # Lines that are alike follow each other, so that a font's tables and glyphs stay in the processor's cache.
            alike = sorted(batch, key=lambda choice: (id(choice.kind), choice.look[:3]))
            setters = [choice.kind._setter(choice.whole_text, choice.look) for choice in alike]
            lines = [choice.kind._arrange(choice, setter) for choice, setter in zip(alike, setters, strict=True)]
            # A writer draws each letter anew.
            place_glyphs([line for line, choice in zip(lines, alike, strict=True) if not choice.pen])
            works = list(map(cls._drawing_steps, [choice.kind for choice in alike], alike, setters, lines))
            places = {id(choice): place for place, choice in enumerate(alike)}
            yield from in_lockstep(works, [places[id(choice)] for choice in batch])

    def split_of(self, index: int) -> str:
        if not self.settings.in_order:
            return super().split_of(index)
        return SPLITS[self.corpus.get(self._locate(index)[0] // len(self.fonts))[1]]

    def split_period(self) -> int:
        return self.count if self.settings.in_order else super().split_period()

    def _choose(self, index: int, skipped: Counter[str]) -> _Choice:
        settings = self.settings
        if settings.in_order:
            slot, piece = self._locate(index)
            unit, split = self.corpus.get(slot // len(self.fonts))
            rng = self.random(LOOK_STREAM, slot)
            look = self.look(slot % len(self.fonts), rng)
            text = self.prepare(unit, look, rng, skipped)
            assert text is not None, "skipped slots are given no index"
            rank = slot
        else:
            split, rank, font = self.assign_split_and_font(index)
            rng = self.random(LOOK_STREAM, index)
            look = self.look(font, rng)
            texts = self.texts(split, rank, look, rng, skipped)
            text = _excerpt(texts, settings.line_words, rng) if settings.line_words else next(texts)
            piece = rng.getrandbits(32)
        pieces, pen = (
            self._wrap(self._emphasised(text, rank if settings.in_order else index), look),
            self.pen(index, split, rank, look),
        )
        return _Choice(self, index, split, look, pieces[piece % len(pieces)], " ".join(pieces), rng, pen)

    def _emphasised(self, text: str, number: int) -> str:
        if not self.settings.emphasis:
            return text
        from datagen.rendering.typeset.emphasis import with_some_style  # its patterns are slow to compile

        rng = self.random(EMPHASIS_STREAM, number)
        return with_some_style(text, rng) if rng.random() < self.settings.emphasis else text

    def _arrange(self, choice: _Choice, setter: Typesetter) -> SetLine:
        settings, text, look = self.settings, choice.text, choice.look
        kashidas = (
            scatter_kashidas(setter, text.split(" "), settings.kashidas, choice.rng) if settings.kashidas else None
        )
        arranged = arrange(setter, text, look.em, direction=settings.direction, space=look.space, kashidas=kashidas)
        if kashidas and arranged.advance > _room(settings, look.em) * look.em:
            return arrange(setter, text, look.em, direction=settings.direction, space=look.space)
        return arranged

    def _drawing_steps(self, choice: _Choice, setter: Typesetter, line: SetLine) -> Steps[Sample]:
        settings, em, degradation = self.settings, choice.look.em, self.degradation(choice.number)
        yield
        if choice.pen:
            line = yield from choice.pen.writing_steps(line, em, _room(settings, em) * em)
        yield TOGETHER
        pen = choice.pen.width(em) if choice.pen else setter.face.pen * em
        [line] = degradation.apply_to_lines([line], pen)
        yield
        sheet = paint([line], pen, margin=_margin(settings, em), rows=_band(settings, em))
        truth = self.start_record(choice.number, SPLITS[choice.split], line.text, setter, choice.look.size)
        truth["fallback"] = ",".join(sorted(line.fonts() - {setter.font.id}))
        if line.styles:
            record_second_fonts(truth, [line])
        if choice.pen:
            truth["writer"] = choice.pen.writer
        return (
            yield from finishing_steps(
                [line],
                sheet,
                truth,
                degradation,
                masks=settings.masks,
                colouring=self.colouring(choice.number),
                height=settings.height,
                detail=self.detail,
            )
        )

    def _setter(self, text: str, look: Look) -> Typesetter:
        def attempt(shaper: str) -> Typesetter:
            setter = self.typesetter(look.font, look.style, shaper, look.dotless_yeh)
            if shaper == "reshaper":
                for word in text.split(" "):
                    setter.width(word)
                if self.settings.kashidas and setter.face.stretches:
                    setter.width(TATWEEL)  # some fonts draw it only by their OpenType rules
            return setter

        return self.with_shaper(attempt)

    def _wrap(self, text: str, look: Look) -> list[str]:
        room = _room(self.settings, look.em)
        # Words are seldom an em a character, and shaping every line to be sure would hold up the start.
        if len(text) * 0.9 + text.count(" ") * max(look.space - 0.9, 0) + 3 < room:
            return [text]
        try:
            return wrap_evenly(self._setter(text, look), text, room, look.space)
        except TooNarrowError as error:
            advice = advise(self.settings, look.size, _room, error.needed)
            raise InputError(f"the line has no room for one letter of {look.size:g} pt: {advice}") from None

    def _number_samples(self) -> None:
        fonts, count = len(self.fonts), 0
        for number in progress(range(self.corpus.count()), "measuring text", "line"):
            unit = self.corpus.get(number)[0]
            for slot in range(number * fonts, (number + 1) * fonts):
                rng = self.random(LOOK_STREAM, slot)
                look = self.look(slot % fonts, rng)
                text = self.prepare(unit, look, rng, self.skipped)
                samples = len(self._wrap(self._emphasised(text, slot), look)) if text else 0
                if samples != 1:
                    self._odd_slots.append(slot)
                    self._odd_starts.append(count)
                    self._odd_ends.append(count + samples)
                count += samples
        if not count:
            reasons = "; ".join(f"{reason} ({number:,})" for reason, number in self.skipped.most_common(3))
            raise InputError(f"all of the text of {', '.join(self.settings.text)} was skipped: {reasons}")
        self.count = count

    def _locate(self, index: int) -> tuple[int, int]:
        """Return a sample's slot, and which of the slot's pieces it is."""
        odd = bisect_right(self._odd_starts, index) - 1
        if index < self._odd_ends[odd]:
            return self._odd_slots[odd], index - self._odd_starts[odd]
        return self._odd_slots[odd] + 1 + index - self._odd_ends[odd], 0


class Words(Lines):
    """Draws single words, as `Lines` draws lines."""

    shard_size = 1_000


def _margin(settings: LineSettings, em: float) -> int:
    return round(_MARGIN * em) if settings.margin is None else settings.margin


def _band(settings: LineSettings, em: float) -> tuple[int, int] | None:
    """Return the rows that every line of a fixed height has, so that text with no tall letters is not blown up."""
    return (-round(_ASCENT * em), round(_DESCENT * em)) if settings.height else None


def _room(settings: LineSettings, em: float) -> float:
    """Return the ems of text that keep the finished image within the maximum width."""
    margins = 2 * _margin(settings, em)
    width: float = settings.max_width
    if settings.height and (band := _band(settings, em)):
        width = min(width * (band[1] - band[0] + margins) / settings.height, MAX_IMAGE_SIDE / 2)
    return (width - margins) / em - _OVERHANG


def _excerpt(texts: Iterator[str], lengths: Range, rng: Random) -> str:
    """Return a number of words that start anywhere in the first text and run on into the next."""
    count = rng.randint(round(lengths[0]), round(lengths[1]))
    opening = next(texts).split(" ")
    words = chain(opening[rng.randrange(len(opening)) :], (word for text in texts for word in text.split(" ")))
    excerpt = " ".join(islice(words, count))
    return excerpt if excerpt.strip("\u200c\u200d ") else " ".join(opening)
