"""Defines the settings of the kinds that draw text: words, lines and pages."""

import codecs
from dataclasses import fields
from typing import Annotated, Literal, Self, get_args

from pydantic import Field, field_validator, model_validator

from datagen.core.ranges import Chance, Range, within
from datagen.generate.recipe.colour import ColourSettings
from datagen.generate.recipe.shared import SplitSettings
from datagen.generate.recipe.values import Flag, FontNames, Paths, file_names
from datagen.text.settings import CorpusSettings

Lexicon = Literal[
    "ar",
    "fa",
    "ur",
    "books",
    "ar-text",
    "fa-text",
    "ur-text",
    "ar-modern-text",
    "en-text",
    "vocalised",
    "uthmani",
    "business",
    "cells",
    "plates",
]


class TextSettings(ColourSettings, SplitSettings):
    """The settings that `words`, `lines` and `pages` share."""

    text: Annotated[Paths, Flag("PATH|-", "A file, a folder or standard input. [bundled prose]")] = ()
    column: Annotated[str | None, Flag("NAME", "The column of a CSV or JSONL file. [text]")] = None
    encoding: Annotated[str | None, Flag("NAME", "The text's encoding. [detected]")] = None
    text_licence: Annotated[str | None, Flag("NAME", "The text's licence, for the manifest.")] = None
    lexicon: Annotated[Lexicon | None, Flag("NAME", f"Random text: {', '.join(get_args(Lexicon))}.")] = None
    marks: Annotated[Literal["keep", "strip", "add"], Flag("keep|strip|add", "What to do with vowel marks.")] = "keep"
    mark_rate: Annotated[Range, within(0, 1), Flag("RANGE", "Share of letters that `add` marks.")] = (0.2, 1.0)
    boost: Annotated[
        int, Field(ge=1, le=100), Flag("N", "Of every N texts, draw the one with the rarest letter forms.")
    ] = 1
    split_by: Annotated[Literal["text", "word"], Flag("text|word", "Keep each text, or each word, in one split.")] = (
        "text"
    )

    hand: Annotated[
        Literal["everyday", "scribe"] | None, Flag("everyday|scribe", "Simulated handwriting, learnt from the fonts.")
    ] = None
    allographs: Annotated[
        Chance, Flag("P", "Share of handwritten sub-words in handwriting's own shapes, not the font's.")
    ] = 0.5
    fallback: Annotated[FontNames, Flag("LIST", "Fonts to try before the bundled ones.")] = ()
    direction: Annotated[
        Literal["script", "rtl", "ltr", "auto"],
        Flag("script|rtl|ltr|auto", "Base direction of lines. `script` is rtl for text with any right-to-left letter."),
    ] = "script"
    word_spacing: Annotated[
        Range, within(0.2, 10), Flag("RANGE", "The width of a space, as a multiple of the font's own.")
    ] = (1.0, 1.0)
    footnote_marks: Annotated[Chance, Flag("P", "Chance that a word gets a raised number, which joins the label.")] = (
        0.0
    )
    honorifics: Annotated[
        Chance, Flag("P", "Chance that a line or sentence gets an honorific sign, which joins the label.")
    ] = 0.0
    dotless_yeh: Annotated[
        Chance, Flag("P", "Chance that a sample draws each last yeh without dots. The text keeps them.")
    ] = 0.0

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "".encode(codecs.lookup(name or "utf-8").name)
        except LookupError:
            raise ValueError(f"{name!r} is unknown; try utf-8, utf-16, windows-1256 or iso-8859-6") from None
        return name

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        if self.text and self.lexicon:
            raise ValueError("give either --text or --lexicon, not both")
        return self

    def text_names(self) -> list[str]:
        """Return the text's file names without their folders."""
        return file_names(self.text)

    def for_corpus(self) -> CorpusSettings:
        """Return the settings that decide the corpus."""
        names = {field.name for field in fields(CorpusSettings)} & type(self).model_fields.keys()
        return CorpusSettings(text_names=self.text_names(), **{name: getattr(self, name) for name in names})
