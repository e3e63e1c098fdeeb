"""Hand: simulated handwriting. Each writer writes each class of an alphabet, as pen strokes and as an image."""

from collections import Counter
from functools import lru_cache, partial

from datagen.arabic.dots import dotless_label, dots_of
from datagen.arabic.labels import alphabet, label_of
from datagen.core.errors import InputError
from datagen.core.sample import SPLITS, Sample
from datagen.generate.kinds.handwriting import deal_writers, generator, writer_name
from datagen.generate.kinds.letter_kind import LetterKind, shape_letter
from datagen.generate.recipe.letters import HandSettings
from datagen.generate.recipe.recipe import Recipe
from datagen.rendering.canvas.finish import finish_letter
from datagen.rendering.canvas.paint import paint_letter
from datagen.rendering.hand.ink import ink_strokes
from datagen.rendering.hand.letter import Letter, trace_letter
from datagen.rendering.hand.writer import Writer
from datagen.rendering.typeset.typesetter import Typesetter

_MARGIN = 4
_THINNEST_PEN = 1.0  # pixels
_WRITER_STREAM, _HABIT_STREAM, _SAMPLE_STREAM = 0, 1, 2
# A prime, so that writers start all over the alphabet and a small count still has most classes.
_HEAD_START = 37


class Hand(LetterKind):
    settings: HandSettings

    def __init__(self, recipe: Recipe) -> None:
        super().__init__(recipe)
        settings = self.settings
        self.models = []  # what writers learnt from: a font, a style, and the classes that it draws
        for style in settings.styles:
            for font in range(len(self.fonts)):
                if classes := self.drawable_classes(font, style):
                    self.models.append((font, style, classes))
        if not self.models:
            raise InputError("the fonts draw none of the alphabet")
        self.count = settings.count or settings.writers * len(alphabet(settings.alphabet))
        self.writers = min(settings.writers, self.count)
        self.by_split = deal_writers(self.writers, settings.splits)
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

        habit = generator(settings.seed, _HABIT_STREAM, number, int.from_bytes((body or label).encode()))
        chance = generator(settings.seed, _SAMPLE_STREAM, index)
        em = settings.em(size)
        strokes = [stroke * em for stroke in writer.write(letter, dots.number, dots.place == "above", habit, chance)]
        pen = max(writer.pen * em, _THINNEST_PEN)
        margin = _MARGIN if settings.margin is None else settings.margin
        coverage, strokes = ink_strokes(strokes, pen, 0)
        sheet, strokes = paint_letter(coverage, pen, margin), [stroke + margin for stroke in strokes]
        return finish_letter(sheet, truth, self.degradation(index), masks=settings.masks, strokes=strokes)

    def _letter(self, font: int, style: str, text: str, form: str, shaper: str) -> tuple[Typesetter, Letter]:
        setter = self.typesetter(font, style, shaper)
        return setter, _traced(setter, text, form)


@lru_cache(maxsize=16_384)
def _traced(setter: Typesetter, text: str, form: str) -> Letter:
    return trace_letter(setter.face, shape_letter(setter, text, form).glyphs, text, form)


@lru_cache(maxsize=4_096)
def _writer(seed: int, number: int, sizes: tuple[float, ...]) -> tuple[Writer, float]:
    rng = generator(seed, _WRITER_STREAM, number)
    return Writer.draw(rng), sizes[rng.integers(len(sizes))]
