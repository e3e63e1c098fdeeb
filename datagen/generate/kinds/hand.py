"""Draws `hand`: each simulated writer writes each class of an alphabet, as pen strokes and as an image."""

from collections import Counter
from functools import lru_cache, partial

import numpy as np

from datagen.arabic.dots import dotless_label, dots_of
from datagen.arabic.labels import alphabet, label_of
from datagen.core.errors import InputError
from datagen.core.sample import SPLITS, Sample
from datagen.generate.kinds.handwriting import writer_name, writers_by_split
from datagen.generate.kinds.letter_kind import LetterKind, shape_letter
from datagen.generate.recipe.letters import HandSettings
from datagen.generate.recipe.recipe import Recipe
from datagen.rendering.canvas.finish import finish_letter
from datagen.rendering.canvas.paint import paint_letter
from datagen.rendering.hand.ink import ink_strokes
from datagen.rendering.hand.letter import LetterStrokes, is_solid, trace_letter
from datagen.rendering.hand.writer import LetterWriter
from datagen.rendering.typeset.typesetter import Typesetter

_MARGIN = 4
_THINNEST_PEN = 1.0  # pixels
_WRITER_STREAM, _HABIT_STREAM, _SAMPLE_STREAM = 0, 1, 2
# A prime, so that writers start all over the alphabet and a small count still has most classes.
_HEAD_START = 37
_OPEN_STROKES = {(letter, "isol") for letter in "ادرسحل"}


class Hand(LetterKind):
    """The kind that draws single handwritten letters."""

    settings: HandSettings

    def __init__(self, recipe: Recipe) -> None:
        super().__init__(recipe)
        settings = self.settings
        self.models = []  # what writers learnt from: a font, a style, and the classes that it draws
        for style in settings.styles:
            for font in range(len(self.fonts)):
                if classes := self._traceable_classes(font, style):
                    self.models.append((font, style, classes))
        if not self.models:
            reasons = "; ".join(reason.partition(": ")[2] for reason, _ in self.skipped.most_common(3))
            raise InputError(f"the fonts give a writer no letter to learn from: {reasons}")
        self.count = settings.count or settings.writers * len(alphabet(settings.alphabet))
        self.writers = min(settings.writers, self.count)
        self.by_split = writers_by_split(self.writers, settings.splits)
        if settings.shaper == "reshaper":
            for font, style, classes in self.models:
                for text, form in classes:
                    self._letter(font, style, text, form, "reshaper")  # refuse before anything is written

    def split_of(self, index: int) -> str:
        number = index % self.writers
        return next(split for split, writers in zip(SPLITS, self.by_split, strict=True) if number in writers)

    def split_period(self) -> int:
        return self.writers

    def draw(self, index: int, skipped: Counter[str]) -> Sample:
        settings = self.settings
        turn, number = divmod(index, self.writers)
        font, style, classes = self.models[number % len(self.models)]
        text, form = classes[(turn + number * _HEAD_START) % len(classes)]
        setter, letter = self.with_shaper(partial(self._letter, font, style, text, form))
        writer, size = _writer(settings.seed, number, settings.sizes)
        label, body, dots = label_of(text, form), dotless_label(text, form), dots_of(text)
        truth = self.start_record(index, self.split_of(index), text, setter, size)
        truth |= {"label": label, "dotless": body, "dots": dots.number, "dots_place": dots.place}
        truth["writer"] = writer_name(number)

        habit = _generator(settings.seed, _HABIT_STREAM, number, int.from_bytes((body or label).encode()))
        chance = _generator(settings.seed, _SAMPLE_STREAM, index)
        em = settings.em(size)
        strokes = [stroke * em for stroke in writer.write(letter, dots.number, dots.place == "above", habit, chance)]
        pen = max(writer.pen * em, _THINNEST_PEN)
        margin = _MARGIN if settings.margin is None else settings.margin
        coverage, strokes = ink_strokes(strokes, pen, 0)
        sheet, strokes = paint_letter(coverage, pen, margin), [stroke + margin for stroke in strokes]
        return finish_letter(sheet, truth, self.degradation(index), masks=settings.masks, strokes=strokes)

    def _traceable_classes(self, font: int, style: str) -> list[tuple[str, str]]:
        """Return the classes that the font draws, less those whose skeleton would not be their letter."""
        classes, setter = self.drawable_classes(font, style), self.typesetter(font, style)
        plain = [shape_letter(setter, text, form).glyphs for text, form in classes if (text, form) in _OPEN_STROKES]
        if not is_solid(setter.face, plain):
            kept, reason = [], "is a stencil or outline font, whose letters can't be traced"
        else:
            kept = [(text, form) for text, form in classes if not (setter.face.slopes and form in ("init", "medi"))]
            reason = "slopes, so its initial and medial forms are mere ticks when traced alone"
        if len(kept) < len(classes):
            self.skipped[f"classes: {setter.font.id} {reason}"] += len(classes) - len(kept)
        return kept

    def _letter(self, font: int, style: str, text: str, form: str, shaper: str) -> tuple[Typesetter, LetterStrokes]:
        setter = self.typesetter(font, style, shaper)
        return setter, _traced(setter, text, form)


@lru_cache(maxsize=16_384)
def _traced(setter: Typesetter, text: str, form: str) -> LetterStrokes:
    return trace_letter(setter.face, shape_letter(setter, text, form).glyphs, text, form)


@lru_cache(maxsize=4_096)
def _writer(seed: int, number: int, sizes: tuple[float, ...]) -> tuple[LetterWriter, float]:
    rng = _generator(seed, _WRITER_STREAM, number)
    return LetterWriter.draw(rng), sizes[rng.integers(len(sizes))]


def _generator(seed: int, *purpose: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=purpose))
