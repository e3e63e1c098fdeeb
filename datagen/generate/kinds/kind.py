"""Defines what all kinds of sample share: the recipe's fonts, typesetters, effects and random streams."""

import copy
import shutil
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from pathlib import Path
from random import Random
from typing import TYPE_CHECKING, Any, Self, TypeVar

from datagen.core.errors import InputError
from datagen.core.provenance import BackgroundEntry, TemplateEntry, TextEntry
from datagen.core.sample import Sample
from datagen.core.truth import Detail, Truth
from datagen.dataset.file_names import sample_names
from datagen.degrade.parameters import ParameterDraws
from datagen.degrade.pipeline import Degradation
from datagen.fonts.check.repertoire import Fault
from datagen.fonts.finding import find_fonts
from datagen.fonts.font import FALLBACK_IDS, Font, bundled_fonts
from datagen.generate.recipe.recipe import Recipe, own_settings
from datagen.generate.recipe.values import file_names
from datagen.rendering.typeset.reshaper import UnfaithfulError
from datagen.rendering.typeset.typesetter import Typesetter
from datagen.text.corpus import Corpus
from datagen.text.languages import shaping_language

if TYPE_CHECKING:
    from datagen.text.values import ValueTable

Returned = TypeVar("Returned")

# One object for each combination, since shaped words are cached by their typesetter.
shared_typesetter = lru_cache(maxsize=256)(Typesetter)


class Kind:
    """A recipe with its fonts found and its text read: a pure function from index to sample."""

    count: int
    shard_size: int  # samples in one piece of work
    corpus: Corpus | None = None
    values: "ValueTable | None" = None
    falls_back = False  # whether some character may be drawn from another font than the sample's
    detail: Detail = "all"  # the kind may leave the rest out of its truth

    def __init__(self, recipe: Recipe) -> None:
        self.recipe = recipe
        self.settings = own_settings(recipe)
        self.skipped: Counter[str] = Counter()
        self.notes: Counter[str] = Counter()  # what was guessed or changed
        self.fonts = find_fonts(recipe.fonts, self.skipped)
        self.own_fallbacks: list[Font] = []
        self.effects = recipe.all_effects()
        self._typesetters: dict[tuple[int, str, str, bool, str], Typesetter] = {}

    def draw(self, index: int, skipped: Counter[str]) -> Sample:
        """Return a sample, and count in `skipped` any text that was passed over to find its own."""
        raise NotImplementedError

    def draw_all(self, indexes: Sequence[int], skipped: Counter[str]) -> Iterator[Sample]:
        """Yield what `draw` returns for each index. A kind may do so faster than one by one."""
        return self.draw_together([(self, index) for index in indexes], skipped)

    @classmethod
    def draw_together(cls, wanted: Sequence[tuple[Self, int]], skipped: Counter[str]) -> Iterator[Sample]:
        """Yield the samples of several recipes of this kind, each given with an index."""
        return (kind.draw(index, skipped) for kind, index in wanted)

    def split_of(self, index: int) -> str:
        """Return a sample's split, without drawing it."""
        raise NotImplementedError

    def split_period(self) -> int:
        """Return the number of samples after which the order of their splits repeats."""
        return self.count

    def expect_all(self) -> None:
        """Load the compiled loops now, if the dataset is large enough to gain by them. Every sample will be drawn."""

    def limit_truth(self, detail: Detail) -> None:
        """Let the kind leave out the truth that is not wanted. The images stay the same."""
        self.detail = detail

    def __getstate__(self) -> dict[str, object]:
        return {**self.__dict__, "_typesetters": {}}

    def copy_to(self, folder: Path) -> Self:
        """Return the same function, reading fonts and text from a folder that other machines reach."""

        def share(font: Font) -> Font:
            return replace(font, path=Path(shutil.copyfile(font.path, folder / font.sha256)))

        shared = copy.copy(self)
        shared.fonts, shared.own_fallbacks = list(map(share, self.fonts)), list(map(share, self.own_fallbacks))
        shared.corpus = self.corpus.copy_to(folder) if self.corpus else None
        shared.values = self.values.copy_to(folder) if self.values else None
        return shared

    def stored_settings(self) -> dict[str, Any]:
        """Return the recipe as a manifest holds it, which names files but not their folders."""
        return self.recipe.settings() | {
            "fonts": [font.id for font in self.fonts],
            "fallback": [font.id for font in self.own_fallbacks],
            "text": self.recipe.text_names(),
            "backgrounds": file_names(self.recipe.backgrounds),
            "markup": [],  # only the kind that reads it names it
            "template": [entry["file"] for entry in self.template_entries()],
            "values": self.values.entry["name"] if self.values else None,
        }

    def background_entries(self) -> list[BackgroundEntry]:
        """Return what the manifest records of the user's backgrounds."""
        return []

    def template_entries(self) -> list[TemplateEntry]:
        """Return what the manifest records of the user's templates."""
        return []

    def text_entry(self) -> TextEntry | None:
        """Return what the manifest records of the text, if the kind uses any."""
        return self.corpus.source if self.corpus else None

    def bundled_fallbacks(self) -> list[Font]:
        """Return the bundled fonts that draw what the user's fonts lack."""
        return [bundled_fonts()[name] for name in FALLBACK_IDS]

    def typesetter(
        self, font: int, style: str = "regular", shaper: str = "harfbuzz", dotless_yeh: bool = False, language: str = ""
    ) -> Typesetter:
        """Return the typesetter for the font of this index, with the shapes of the recipe's language or this one."""
        key = (font, style, shaper, dotless_yeh, language)
        if key not in self._typesetters:
            if len(self._typesetters) > 256:
                self._typesetters.clear()
            self._typesetters[key] = self._open_typesetter(
                *key[:4], shaping_language(language or self.settings.language)
            )
        return self._typesetters[key]

    def _open_typesetter(self, font: int, style: str, shaper: str, dotless_yeh: bool, language: str) -> Typesetter:
        return shared_typesetter(self.fonts[font], (), style, shaper, language)

    def with_shaper(self, attempt: Callable[[str], Returned]) -> Returned:
        """Call `attempt` with the recipe's shaper; for `auto`, with the first one that is faithful."""
        if self.settings.shaper != "auto":
            return attempt(self.settings.shaper)
        try:
            return attempt("reshaper")
        except UnfaithfulError:
            return attempt("harfbuzz")

    def lacks(self, font: int, fault: Fault, unit: str) -> str:
        """Return the reason for skipping a unit, unless the recipe makes a missing character an error."""
        name = self.fonts[font].id
        if self.settings.missing == "error":
            raise InputError(f"the font {name} lacks {fault}; see --missing fallback or skip")
        return f"{unit}: {name} lacks {fault}"

    def random(self, stream: int, number: int) -> Random:
        """Return the generator for one purpose and one sample; no two overlap."""
        return Random(self.stream_seed(stream, number))

    def stream_seed(self, stream: int, number: int) -> int:
        """Return the seed that `random` uses."""
        return (self.settings.seed << 8 | stream) << 64 | number

    @cached_property
    def _parameter_draws(self) -> ParameterDraws:
        return ParameterDraws(self.effects)

    def degradation(self, index: int) -> Degradation:
        """Return the effects of the sample of this index, with their parameters drawn."""
        return Degradation(self._parameter_draws, (self.settings.seed, index))

    def start_record(self, index: int, split: str, text: str, setter: Typesetter, size: float) -> Truth:
        """Return the fields that every record has. Its size and angle are filled in later."""
        names = sample_names(self.settings.kind, index)
        return {
            "id": names["id"],
            "file_name": names["file_name"],
            "split": split,
            "width": 0,
            "height": 0,
            "text": text,
            "font": setter.font.id,
            "style": setter.style,
            "size": size,
            "dpi": self.settings.dpi,
            "shaper": setter.shaper,
            "angle": 0.0,
        }
