"""Defines the settings of `lines`, and of `words`, which are drawn as lines are."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from datagen.core.limits import MAX_IMAGE_SIDE
from datagen.core.ranges import Chance, Range, within
from datagen.generate.recipe.text import TextSettings
from datagen.generate.recipe.values import Flag


class LineSettings(TextSettings):
    """The settings of `lines` and `words`."""

    pattern: Annotated[
        tuple[str, ...],
        BeforeValidator(lambda value: (value,) if isinstance(value, str) else value),
        Field(max_length=100),
        Flag("REGEX", "Draw texts that match, such as '[0-9]{14}'. May be repeated."),
    ] = ()
    height: Annotated[int | None, Field(ge=8, le=4_000), Flag("PX", "Scale each image to this height.")] = None
    max_width: Annotated[
        int, Field(ge=16, le=MAX_IMAGE_SIDE), Flag("PX", "Longer lines wrap into further samples.")
    ] = 4_096
    kashidas: Annotated[Chance, Flag("P", "Chance that a word is stretched by a kashida.")] = 0.0
    emphasis: Annotated[Chance, Flag("P", "Chance that a sample has bold, coloured or otherwise styled words.")] = 0.0
    line_words: Annotated[
        Annotated[Range, within(1, 1_000)] | None,
        Flag("RANGE", "Draw excerpts of this many words, not whole lines. Needs --count."),
    ] = None

    @model_validator(mode="after")
    def _check_choice_of_text(self) -> Self:
        if self.pattern and (self.text or self.lexicon):
            raise ValueError("give only one of --pattern, --text and --lexicon; a recipe's [[mix]] can join them")
        if (self.boost > 1 or self.line_words) and self.in_order:
            raise ValueError("--boost and --line-words choose among the text, so they need --count")
        return self

    @property
    def in_order(self) -> bool:
        """Whether each line or word of the user's text is drawn once in each font."""
        return self.kind in ("words", "lines") and bool(self.text) and self.count is None
