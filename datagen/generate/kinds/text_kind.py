"""Chooses a sample's split, font, look and text, for words, lines and pages."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain, islice, product
from math import gcd
from pathlib import Path
from random import Random
from typing import TYPE_CHECKING, NamedTuple, Self

from datagen.arabic.controls import reverses_arabic
from datagen.arabic.joining import is_mark
from datagen.core.errors import InputError
from datagen.core.provenance import BackgroundEntry
from datagen.core.sample import SPLITS
from datagen.core.truth import Truth
from datagen.fonts.finding import find_fonts
from datagen.generate.kinds.handwriting import Pen, Writers
from datagen.generate.kinds.kind import Kind, shared_typesetter
from datagen.generate.recipe.recipe import Recipe
from datagen.generate.recipe.text import TextSettings
from datagen.rendering.canvas.palette import Palette, grey_palette
from datagen.rendering.typeset.glyph_pixels import load_loops
from datagen.rendering.typeset.line import SetLine
from datagen.rendering.typeset.reshaper import unplaced_mark
from datagen.rendering.typeset.typesetter import Typesetter
from datagen.text.additions import ADDED_MARKS, HONORIFIC, NOTE_CHARACTERS, add_marks, add_signs
from datagen.text.corpus import Corpus, Rarity
from datagen.text.lexicon import MADE_UP
from datagen.text.splits import CYCLE, SplitCycle

if TYPE_CHECKING:
    from datagen.generate.kinds.colourist import Colourist
    from datagen.rendering.colour.sample import Colouring

LOOK_STREAM, TEXT_STREAM, ORDER_STREAM, LAYOUT_STREAM = range(4)
_COLOUR_STREAM, EMPHASIS_STREAM = 200, 210


class Look(NamedTuple):
    """The font, style, size and spacing that were drawn for one sample."""

    font: int
    style: str
    size: float
    em: float  # pixels
    space: float  # ems between words
    mark_rate: float
    dotless_yeh: bool


class TextKind(Kind):
    """The base of the kinds that draw a corpus."""

    settings: TextSettings
    corpus: Corpus
    default_count: int
    units_a_sample = 1  # roughly
    colourist: "Colourist | None" = None

    def __init__(self, recipe: Recipe) -> None:
        super().__init__(recipe)
        settings = self.settings
        if settings.colour:
            from datagen.generate.kinds.colourist import Colourist  # grey runs start sooner without Pillow

            self.colourist = Colourist(settings, self.skipped)
        self.own_fallbacks = find_fonts(settings.fallback, self.skipped, need_arabic=False)
        self.corpus = corpus = self.open_corpus()
        self.skipped += corpus.skipped
        self.notes += corpus.notes
        self.rarity = Rarity(corpus) if settings.boost > 1 else None
        added = ADDED_MARKS * (settings.marks == "add") + NOTE_CHARACTERS * bool(settings.footnote_marks)
        characters = sorted(corpus.characters.union(added, HONORIFIC * bool(settings.honorifics)))
        if settings.shaper == "reshaper" and (mark := next(filter(is_mark, characters), None)):
            raise unplaced_mark(mark)
        self._check_fonts(characters)
        shares = [share if corpus.count(split) else 0 for split, share in enumerate(settings.splits)]
        self.cycle = SplitCycle(shares)
        self.writers = Writers(settings, settings.hand, len(self.fonts)) if settings.hand else None

    def expect_all(self) -> None:
        if self.count > 2 * self.shard_size:
            load_loops()

    def open_corpus(self) -> Corpus:
        """Read the recipe's text."""
        if self.settings.lexicon in MADE_UP:
            from datagen.generate.kinds.fact_lines import FactLines  # other texts start sooner without pages' content

            return FactLines(self.settings.for_corpus())
        return Corpus(self.settings.for_corpus())

    def _check_fonts(self, characters: Sequence[str]) -> None:
        """Find whether some text may fall back. Under `--missing error`, stop at the first that would."""
        settings = self.settings
        marked = any(map(is_mark, characters))
        for font, style in product(range(len(self.fonts)), dict.fromkeys(settings.styles)):
            repertoire = self.typesetter(font, style).face.repertoire
            doubtful = [char for char in characters if repertoire.reasons(char)]
            if settings.missing == "fallback" and (doubtful or (marked and not self.fonts[font].bundled_as)):
                self.falls_back = True
            if settings.missing == "error" and (doubtful or marked):
                # A letter may fail in one form only, or under one mark, so the text itself decides.
                units = (self.corpus.get(number)[0] for number in range(self.corpus.count())[: self.corpus.most_tried])
                if fault := next(filter(None, map(repertoire.fault, chain(doubtful, units))), None):
                    self.lacks(font, fault, self.corpus.unit)

    def copy_to(self, folder: Path) -> Self:
        shared = super().copy_to(folder)
        shared.colourist = self.colourist.copy_to(folder) if self.colourist else None
        return shared

    def background_entries(self) -> list[BackgroundEntry]:
        backgrounds = self.colourist.backgrounds if self.colourist else []
        return [{"file": background.name, "sha256": background.sha256} for background in backgrounds]

    def colouring(self, index: int) -> "Colouring | None":
        """Return a sample's colours and background, or None without `--colour`."""
        return self.colourist.colouring(index, self.random(_COLOUR_STREAM, index)) if self.colourist else None

    def palette(self, index: int) -> Palette:
        """Return the inks and fills that a layout may use, which are grey without `--colour`."""
        colouring = self.colouring(index)
        return colouring.palette if colouring else grey_palette(self.random(_COLOUR_STREAM, index))

    @property
    def lends_second_font(self) -> bool:
        """Return whether a style's second font is a bundled one, since the recipe names no other."""
        return self.settings.missing == "fallback" and len(self.fonts) + len(self.own_fallbacks) == 1

    def _open_typesetter(self, font: int, style: str, shaper: str, dotless_yeh: bool, language: str) -> Typesetter:
        settings = self.settings
        fallbacks = (*self.own_fallbacks, *self.bundled_fallbacks()) if settings.missing == "fallback" else ()
        raises_notes = settings.footnote_marks > 0
        others = fallbacks if self.lends_second_font else (*self.fonts, *self.own_fallbacks)
        if settings.shaper == "reshaper":  # it is faithful in too few fonts to take one by chance
            others = ()
        return shared_typesetter(
            self.fonts[font], fallbacks, style, shaper, language, raises_notes, dotless_yeh, others
        )

    def split_of(self, index: int) -> str:
        return SPLITS[self.cycle[index][0]]

    def split_period(self) -> int:
        return CYCLE

    def assign_split_and_font(self, index: int) -> tuple[int, int, int]:
        """Return a sample's split, its rank there, and its font. Each split goes round the fonts."""
        split, rank = self.cycle[index]
        if self.writers:
            return split, rank, self.writers.font_in_turn(split, rank)
        # The small splits start from the other end, so that a few samples already show every font.
        return split, rank, (split - 3 - rank if split else rank) % len(self.fonts)

    def pen(self, index: int, split: int, rank: int, look: Look, otherwise: Writers | None = None) -> Pen | None:
        """Return who writes a sample, or None if it is printed. Without `--hand` it is one of `otherwise`."""
        if not (writers := self.writers or otherwise):
            return None
        writer = writers.of_font(split, look.font, rank // len(self.fonts))
        return writers.pen(writer, index, self.typesetter(look.font, look.style).face)

    def look(self, font: int, rng: Random) -> Look:
        """Draw a sample's look in one of the fonts."""
        settings = self.settings
        style, size = rng.choice(settings.styles), rng.choice(settings.sizes)
        space = self.typesetter(font, style).face.space * rng.uniform(*settings.word_spacing)
        mark_rate = rng.uniform(*settings.mark_rate)
        dotless_yeh = bool(settings.dotless_yeh) and rng.random() < settings.dotless_yeh
        return Look(font, style, size, settings.em(size), space, mark_rate, dotless_yeh)

    def prepare(self, text: str, look: Look, rng: Random, skipped: Counter[str]) -> str | None:
        """Return the text as it will be drawn, or None, with a reason counted, if it can't be."""
        if self.settings.marks == "add":
            text = add_marks(text, look.mark_rate, rng)
        if self.settings.footnote_marks or self.settings.honorifics:
            text = add_signs(text, self.settings.footnote_marks, self.settings.honorifics, rng)
        if reverses_arabic(text, self.settings.direction):
            skipped[f"{self.corpus.unit} with Arabic letters that U+202D runs from left to right"] += 1
            return None
        if fault := self.typesetter(look.font, look.style).missing(text):
            skipped[self.lacks(look.font, fault, self.corpus.unit)] += 1
            return None
        return text

    def texts(self, split: int, rank: int, look: Look, rng: Random, skipped: Counter[str]) -> Iterator[str]:
        """Yield the split's drawable units once each, in the text's order, from this sample's own start.

        Once the samples before it have used up our own written prose, they are composed sentences.
        """
        count = self.corpus.count(split)
        if self.corpus.own_prose and self.corpus.unit != "words" and not self.has_written_prose(split, rank):
            return self.drawable(self.corpus.own_prose.running(split, rng), look, rng, skipped)
        start = self._shuffled(rank, count, split)
        units = (self.corpus.get((start + step) % count, split)[0] for step in range(count)[: self.corpus.most_tried])
        return self.drawable(units, look, rng, skipped)

    def has_written_prose(self, split: int, rank: int) -> bool:
        """Return whether the samples before this one have left some of the split's units unused."""
        return rank * self.units_a_sample < self.corpus.count(split)

    def drawable(self, units: Iterator[str], look: Look, rng: Random, skipped: Counter[str]) -> Iterator[str]:
        """Yield the units that the font can draw, as they will be drawn. Raise `InputError` if there are none."""
        first = next(units)
        drawable = (text for unit in chain([first], units) if (text := self.prepare(unit, look, rng, skipped)))
        found = False
        while candidates := list(islice(drawable, self.settings.boost)):
            found = True
            yield max(candidates, key=self.rarity) if self.rarity else candidates[0]
        if not found:
            fault = self.typesetter(look.font, look.style).missing(first)
            raise InputError(
                f"the font {self.fonts[look.font].id} can draw none of a split's {self.corpus.unit}: it lacks "
                f"{fault or 'vowel marks'}. Name a font that has it with --fallback"
            )

    def _shuffled(self, rank: int, count: int, split: int) -> int:
        """Visit every unit once, in a scattered order, before any comes again."""
        epoch, position = divmod(rank, count)
        start, stride = _order(self.stream_seed(ORDER_STREAM, epoch * 3 + split), count)
        return (start + position * stride) % count


def record_second_fonts(truth: Truth, lines: Sequence[SetLine]) -> None:
    """Name in a record the fonts that styles brought into its lines, if there are any."""
    if names := {name for line in lines for name in line.fonts(second=True)} - {truth["font"]}:
        truth["second_fonts"] = ",".join(sorted(names))


@lru_cache(maxsize=256)
def _order(seed: int, count: int) -> tuple[int, int]:
    """Return the first unit of one pass over a split, and the step from each to the next."""
    stride = round(count * 0.618) or 1
    while gcd(stride, count) != 1:
        stride += 1
    return Random(seed).randrange(count), stride
