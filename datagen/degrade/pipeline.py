"""Drawing the parameters of a recipe's effects, and applying them stage by stage."""

import math
from collections.abc import Sequence

import cv2
import numpy as np

from datagen.degrade.effect import Drawn, Effect
from datagen.degrade.sheet import Sheet
from datagen.degrade.warp import Warp, warp_once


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
            entry = {"applied": applied, **drawn}
            self.record[f"{effect.name}_{earlier + 1}" if earlier else effect.name] = entry
            if applied:
                self._chosen.append((effect, entry))

    def touches(self, stage: str) -> bool:
        return any(effect.stage == stage for effect, _ in self._chosen)

    def apply(self, sheet: Sheet, stage: str) -> None:
        if stage == "ink":
            self._change_ink(sheet)
        else:
            self._change_image(sheet)

    def _change_ink(self, sheet: Sheet) -> None:
        warps: list[tuple[Warp, Drawn]] = []
        for effect, drawn in self._chosen:
            if effect.stage == "image":
                sheet.coming_blur = math.hypot(sheet.coming_blur, effect.blurs(sheet, drawn))
                continue
            if warps and not (isinstance(effect, Warp) and effect.joins()):
                warp_once(sheet, warps)
                warps = []
            if isinstance(effect, Warp):
                warps.append((effect, drawn))
            elif effect.suits(sheet):
                effect.apply(sheet, drawn)
            else:
                drawn["applied"] = False
        if warps:
            warp_once(sheet, warps)

    def _change_image(self, sheet: Sheet) -> None:
        if any(effect.reads_ink for effect, _ in self._chosen):
            sheet.coverage = cv2.bitwise_not(sheet.pixels)
        for effect, drawn in self._chosen:
            if drawn["applied"]:
                effect.develop(sheet, drawn)
