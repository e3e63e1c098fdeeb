"""Drawing the parameters of a recipe's effects, and applying them stage by stage."""

from collections.abc import Sequence

import numpy as np

from datagen.degrade.effect import Drawn, Effect
from datagen.degrade.sheet import Sheet


class Degradation:
    """What will be done to one sample."""

    def __init__(self, effects: Sequence[Effect], seed: Sequence[int]) -> None:
        self.record: dict[str, Drawn] = {}
        self._chosen: list[tuple[Effect, Drawn]] = []
        if not effects:
            return
        rng = np.random.default_rng(seed)
        for number, effect in enumerate(effects):
            applied = bool(rng.random() < effect.p)
            drawn = effect.draw(rng)
            earlier = sum(other.name == effect.name for other in effects[:number])
            self.record[f"{effect.name}_{earlier + 1}" if earlier else effect.name] = {"applied": applied, **drawn}
            if applied:
                self._chosen.append((effect, drawn))

    def touches(self, stage: str) -> bool:
        return any(effect.stage == stage for effect, _ in self._chosen)

    def apply(self, sheet: Sheet, stage: str) -> None:
        for effect, drawn in self._chosen:
            if effect.stage == stage:
                effect.apply(sheet, drawn)
