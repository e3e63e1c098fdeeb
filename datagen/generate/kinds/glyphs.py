"""Draws `glyphs`: each class of an alphabet in each font, style and size, as in the thesis's dataset."""

from collections import Counter
from functools import partial
from typing import NamedTuple

from datagen.arabic.dots import dotless_label, dots_of
from datagen.arabic.labels import alphabet, label_of
from datagen.core.errors import InputError
from datagen.core.sample import Sample
from datagen.core.truth import Truth
from datagen.generate.kinds.letter_kind import LetterKind, shape_letter
from datagen.generate.recipe.letters import GlyphSettings
from datagen.generate.recipe.recipe import Recipe
from datagen.rendering.canvas.finish import finish_letter
from datagen.rendering.canvas.paint import paint_letter
from datagen.rendering.typeset.glyph_cache import rasterise
from datagen.rendering.typeset.typesetter import Typesetter

_TEST_SHARE = 18 / 61
_MARGIN = 2
_SPLIT_STREAM, _SUBSET_STREAM = 0, 1


class _Class(NamedTuple):
    font: int
    style: str
    text: str
    form: str


class _Shaped(NamedTuple):
    setter: Typesetter
    glyphs: tuple[tuple[int, float, float], ...]
    fields: Truth
    test_sizes: frozenset[int]


class Glyphs(LetterKind):
    """The kind that draws single printed letters."""

    settings: GlyphSettings

    def __init__(self, recipe: Recipe) -> None:
        super().__init__(recipe)
        settings = self.settings
        self.classes = [
            _Class(font, style, text, form)
            for font in range(len(self.fonts))
            for style in settings.styles
            for text, form in self.drawable_classes(font, style)
        ]
        if not self.classes:
            raise InputError("the fonts draw none of the alphabet")
        self.grid = len(self.classes) * len(settings.sizes)
        self.count = settings.count or self.grid
        self._last: tuple[int, _Shaped] | None = None
        if settings.shaper == "reshaper":
            for number in range(len(self.classes)):
                self._shape(number, "reshaper")  # refuse before anything is written

    def __getstate__(self) -> dict[str, object]:
        return {**super().__getstate__(), "_last": None}

    def split_of(self, index: int) -> str:
        number, size = divmod(self._cell(index), len(self.settings.sizes))
        return "test" if size in self._shaped(number).test_sizes else "train"

    def _shaped(self, number: int) -> _Shaped:
        """Return a class's glyphs. The last class is kept, since its sizes follow one another."""
        last = self._last
        if last is None or last[0] != number:
            last = self._last = number, self.with_shaper(partial(self._shape, number))
        return last[1]

    def draw(self, index: int, skipped: Counter[str]) -> Sample:
        settings = self.settings
        number, size = divmod(self._cell(index), len(settings.sizes))
        setter, glyphs, fields, test_sizes = self._shaped(number)
        split = "test" if size in test_sizes else "train"
        truth = self.start_record(index, split, "", setter, settings.sizes[size])
        truth.update(fields)

        em = settings.em(settings.sizes[size])
        coverage = rasterise(setter.face, em, [(glyph, x * em, y * em) for glyph, x, y in glyphs]).pixels
        sheet = paint_letter(coverage, setter.face.pen * em, _MARGIN if settings.margin is None else settings.margin)
        return finish_letter(sheet, truth, self.degradation(index), masks=settings.masks)

    def _cell(self, index: int) -> int:
        """Go through the grid of classes and sizes; a count that ends within it samples it evenly."""
        rounds, rest = divmod(self.count, self.grid)
        position = index - rounds * self.grid
        if position < 0:
            return index % self.grid
        first, end = position * self.grid // rest, (position + 1) * self.grid // rest
        return self.random(_SUBSET_STREAM, index).randrange(first, end)

    def _shape(self, number: int, shaper: str) -> _Shaped:
        font, style, text, form = self.classes[number]
        setter = self.typesetter(font, style, shaper)
        run = shape_letter(setter, text, form)
        dots = dots_of(text)
        fields: Truth = {
            "text": text,
            "label": label_of(text, form),
            "dotless": dotless_label(text, form),
            "dots": dots.number,
            "dots_place": dots.place,
        }
        # Drawn for the font and letter, so that a size is on one side in every style.
        sizes = len(self.settings.sizes)
        rng = self.random(_SPLIT_STREAM, font << 16 | alphabet("extended").index((text, form)))
        return _Shaped(setter, run.glyphs, fields, frozenset(rng.sample(range(sizes), round(sizes * _TEST_SHARE))))
