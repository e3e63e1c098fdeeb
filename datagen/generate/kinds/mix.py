"""Draws a `[[mix]]`. Each split goes round the parts by their weights, and a part draws as it would alone."""

import copy
import hashlib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Self

from datagen.core.channels import with_channels
from datagen.core.errors import InputError
from datagen.core.limits import MAX_BACKGROUNDS, MAX_SAMPLES
from datagen.core.provenance import BackgroundEntry, TextEntry
from datagen.core.sample import SPLITS, Sample
from datagen.core.truth import Detail, EffectParameters
from datagen.dataset.file_names import sample_names
from datagen.fonts.font import Font
from datagen.generate.kinds.kind import Kind
from datagen.generate.kinds.text_kind import TextKind
from datagen.generate.recipe.mix import own_of_part
from datagen.generate.recipe.recipe import Recipe, own_settings
from datagen.rendering.canvas.palette import RGB_BLACK, RGB_WHITE, colour_record
from datagen.text.splits import SplitCycle

_PERIOD = 1_000  # samples after which the order of splits, and that of parts within a split, repeat


class Mix(Kind):
    """One dataset whose samples come from several parts, each a kind with settings of its own."""

    def __init__(self, recipe: Recipe, kind: type[TextKind]) -> None:
        self.recipe, self.settings = recipe, own_settings(recipe)
        self.parts = [_open_part(recipe, number, kind) for number in range(len(recipe.mix))]
        self.count, self.shard_size = recipe.count or kind.default_count, kind.shard_size
        self.fonts = _distinct(font for part in self.parts for font in part.fonts)
        self.own_fallbacks = _distinct(font for part in self.parts for font in part.own_fallbacks)
        _distinct(self.fonts + self.own_fallbacks)
        self.effects = tuple(effect for part in self.parts for effect in part.effects)
        self.falls_back = any(part.falls_back for part in self.parts)
        self.skipped = sum((part.skipped for part in self.parts), Counter())
        self.notes = sum((part.notes for part in self.parts), Counter())
        if len(self.background_entries()) > MAX_BACKGROUNDS:
            raise InputError(f"mix: the parts' backgrounds together are past the limit of {MAX_BACKGROUNDS:,} pictures")

        # Where in its own period a part draws each split, and the order in which a split takes the parts that have it.
        self._places = [
            [[at for at in range(_PERIOD) if part.cycle[at][0] == split] for split in range(len(SPLITS))]
            for part in self.parts
        ]
        weights = [
            [part.weight if places[split] else 0 for part, places in zip(recipe.mix, self._places, strict=True)]
            for split in range(len(SPLITS))
        ]
        self._turns = [_turns(each) if any(each) else [] for each in weights]
        drawn = {part for turns in self._turns for part, _, _ in turns}
        if unused := next((part for number, part in enumerate(recipe.mix) if number not in drawn), None):
            raise InputError(f"mix, part {unused.name}: its weight is under 1 in {_PERIOD:,}, so it is never drawn")
        self._cycle = SplitCycle([share * bool(turns) for share, turns in zip(recipe.splits, self._turns, strict=True)])

        # Every record has the fields of every part, since Hugging Face's loader needs one set of columns.
        self._has_writers = any(part.writers for part in self.parts)
        self._in_colour = any(part.colourist for part in self.parts)
        self._no_effects: dict[str, EffectParameters] = {}
        for part in self.parts:
            for name, drawn_parameters in part.degradation(0).record().items():
                self._no_effects.setdefault(name, {}).update({key: type(x)() for key, x in drawn_parameters.items()})

    def __getstate__(self) -> dict[str, object]:
        return self.__dict__

    def draw(self, index: int, skipped: Counter[str]) -> Sample:
        return next(self.draw_all([index], skipped))

    def draw_all(self, indexes: Sequence[int], skipped: Counter[str]) -> Iterator[Sample]:
        places = list(map(self._locate, indexes))
        samples = self.parts[0].draw_together([(self.parts[number], own) for number, own in places], skipped)
        for index, (number, _), sample in zip(indexes, places, samples, strict=True):
            truth, name = sample.truth, self.recipe.mix[number].name
            truth.update(sample_names(self.settings.kind, index))
            truth["part"] = name
            if self._has_writers:
                truth["writer"] = f"{truth['writer']}-{name}" if "writer" in truth else ""
            if self._no_effects:
                effects = dict(zip(self._no_effects, map(dict.copy, self._no_effects.values()), strict=True))
                for key, drawn in truth.get("effects", {}).items():
                    effects[key].update(drawn)
                truth["effects"] = effects
            yield _as_rgb(sample) if self._in_colour and "colours" not in truth else sample

    def limit_truth(self, detail: Detail) -> None:
        for part in self.parts:
            part.limit_truth(detail)

    def split_of(self, index: int) -> str:
        return SPLITS[self._cycle[index][0]]

    def split_period(self) -> int:
        return _PERIOD

    def _locate(self, index: int) -> tuple[int, int]:
        """Return a sample's part, and its index there."""
        split, rank = self._cycle[index]
        periods, position = divmod(rank, _PERIOD)
        part, earlier, each_period = self._turns[split][position]
        places = self._places[part][split]
        periods, position = divmod(periods * each_period + earlier, len(places))
        return part, periods * _PERIOD + places[position]

    def copy_to(self, folder: Path) -> Self:
        shared = copy.copy(self)
        shared.parts = []
        for number, part in enumerate(self.parts):
            (folder / str(number)).mkdir(exist_ok=True)
            shared.parts.append(part.copy_to(folder / str(number)))
        return shared

    def stored_settings(self) -> dict[str, Any]:
        parts = [
            {"name": named.name, "weight": named.weight, **own_of_part(part.stored_settings())}
            for named, part in zip(self.recipe.mix, self.parts, strict=True)
        ]
        return super().stored_settings() | {"text": [], "backgrounds": [], "mix": parts}

    def background_entries(self) -> list[BackgroundEntry]:
        return [
            {**entry, "part": named.name}
            for named, part in zip(self.recipe.mix, self.parts, strict=True)
            for entry in part.background_entries()
        ]

    def text_entry(self) -> TextEntry:
        sources = list({part.corpus.source["sha256"]: part.corpus.source for part in self.parts}.values())
        return {
            "name": "; ".join(dict.fromkeys(source["name"] for source in sources)),
            "licence": " AND ".join(dict.fromkeys(source["licence"] for source in sources)),
            "sha256": hashlib.sha256("".join(part.corpus.source["sha256"] for part in self.parts).encode()).hexdigest(),
            "lines": sum(source.get("lines", 0) for source in sources),
        }


def _open_part(recipe: Recipe, number: int, kind: type[TextKind]) -> TextKind:
    part = recipe.mix[number]
    if "-" in part.recipe.text:
        raise InputError("mix: standard input can be read only once, so save the text to a file")
    # By name, so that adding or removing a part leaves the others' samples alone.
    seed = int.from_bytes(hashlib.sha256(f"{recipe.seed} {part.name}".encode()).digest()[:7])
    try:
        return kind(part.recipe.model_copy(update={"seed": seed, "count": MAX_SAMPLES}))
    except InputError as error:
        raise InputError(f"mix, part {part.name}: {error}") from None


def _as_rgb(sample: Sample) -> Sample:
    """Return a grey part's sample as a colour dataset holds it."""
    sample.truth["colours"] = colour_record(RGB_WHITE, RGB_BLACK)
    return Sample(with_channels(sample.image, 3), sample.truth, sample.mask)


def _distinct(fonts: Iterable[Font]) -> list[Font]:
    by_id: dict[str, Font] = {}
    for font in fonts:
        other = by_id.setdefault(font.id, font)
        if (other.sha256, other.index, other.axes) != (font.sha256, font.index, font.axes):
            raise InputError(f"mix: two fonts have the id {font.id}: rename one, as in other::{font.path.name}")
    return list(by_id.values())


def _turns(weights: Sequence[float]) -> list[tuple[int, int, int]]:
    """Order the parts over one period, so that the first N turns are near the weights for every N.

    Return each turn's part, how many turns that part has had, and how many it has in all.
    """
    shares, counts, turns = [weight / sum(weights) for weight in weights], [0] * len(weights), []
    for turn in range(1, _PERIOD + 1):
        part = max(range(len(shares)), key=lambda part: round(turn * shares[part] - counts[part], 9))
        turns.append((part, counts[part]))
        counts[part] += 1
    return [(part, earlier, counts[part]) for part, earlier in turns]
