"""Holds what `glyphs` and `hand` share: finding the classes that a font draws, and shaping one."""

from datagen.arabic.joining import TATWEEL, ZWJ, between
from datagen.arabic.labels import alphabet
from datagen.generate.kinds.kind import Kind
from datagen.generate.recipe.letters import LetterSettings
from datagen.rendering.typeset.run import Run, shape_run
from datagen.rendering.typeset.typesetter import Typesetter


class LetterKind(Kind):
    """A kind whose samples are single letters."""

    settings: LetterSettings
    shard_size = 1_000

    def drawable_classes(self, font: int, style: str) -> list[tuple[str, str]]:
        """Return the (text, form) of each. There is no fallback: the sample would show another font than it names."""
        repertoire, classes = self.typesetter(font, style).face.repertoire, []
        for text, form in alphabet(self.settings.alphabet):
            if fault := repertoire.fault(between(ZWJ, text, form)):
                self.skipped[self.lacks(font, fault, "classes")] += 1
            else:
                classes.append((text, form))
        return classes


def shape_letter(setter: Typesetter, text: str, form: str) -> Run:
    """Return the glyphs of one letter in one form.

    A joined form has a tatweel on each joining side, in a font that can stretch.
    """
    typed = between(TATWEEL if setter.face.stretches else ZWJ, text, form)
    return shape_run(setter.face, typed, rtl=True, shaper=setter.shaper, language=setter.language)
