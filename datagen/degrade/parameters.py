"""Draws the parameters of a list of effects for one sample after another."""

import struct
from collections import Counter
from collections.abc import Iterator, Sequence
from hashlib import shake_128

from datagen.core.seeds import named_rng
from datagen.degrade.effect import Drawn, Effect, drawn_from, ranges_of


class ParameterDraws:
    """An effect's numbers depend on the seed and its name, and not on which other effects are listed."""

    def __init__(self, effects: Sequence[Effect]) -> None:
        uses: Counter[str] = Counter()
        self._plans = []
        for effect in effects:
            uses[effect.name] += 1
            key = f"{effect.name}_{uses[effect.name]}" if uses[effect.name] > 1 else effect.name
            ranges = ranges_of(effect) if type(effect).draw is Effect.draw else None
            self._plans.append((effect, key, ranges, f"<{2 + len(ranges or ())}I"))

    def draw(self, seed: Sequence[int]) -> Iterator[tuple[Effect, str, Drawn]]:
        """Yield each effect with its key in the record, and `applied` and its parameters."""
        prefix = " ".join(map(str, seed))
        for effect, key, ranges, words in self._plans:
            if ranges is None:
                rng = named_rng(f"{prefix} {key}")
                yield effect, key, {"applied": rng.random() < effect.p, **effect.draw(rng)}
            else:  # a hash gives a few uniform numbers in a quarter of the time that seeding a generator takes
                luck, *numbers = struct.unpack(words, shake_128(f"{prefix} {key}".encode()).digest(8 + 4 * len(ranges)))
                yield effect, key, drawn_from({"applied": luck < effect.p * 2**32}, numbers, ranges, effect.seeded)
