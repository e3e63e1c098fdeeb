"""Draws the parameters of a recipe's effects for one sample, and applies the effects stage by stage."""

import math
from collections.abc import Sequence
from itertools import groupby

import cv2
import numpy as np
from xxhash import xxh3_128_intdigest

from datagen.core.batches import Steps, completed
from datagen.core.errors import InputError
from datagen.core.seeds import named_rng
from datagen.degrade.effect import Drawn, Effect, Rearrangement, seeded_rng
from datagen.degrade.warp import Warp, warp_once
from datagen.rendering.canvas.sheet import Sheet
from datagen.rendering.canvas.subwords import SubWords
from datagen.rendering.typeset.line import SetLine

_Step = tuple[Effect, Drawn]


class Degradation:
    """The effects of one sample, with their parameters drawn."""

    def __init__(self, effects: Sequence[Effect], seed: Sequence[int]) -> None:
        """An effect's numbers depend on the seed and its name, and not on which other effects are listed."""
        self.changes_ink = False
        self._drawn: dict[str, Drawn] = {}
        self._steps: list[_Step | None] = []  # a place for each effect, so that a batch's samples keep in step
        self._rearrangements: list[tuple[Rearrangement, Drawn]] = []
        if not effects:
            return
        rng = named_rng(prefix := " ".join(map(str, seed)))
        uses: dict[str, int] = {}
        for effect in effects:
            name = effect.name
            use = uses[name] = uses.get(name, 0) + 1
            key = f"{name}_{use}" if use > 1 else name
            _reseed(rng, f"{prefix} {key}")
            applied = rng.random() < effect.p
            drawn = self._drawn[key] = {"applied": applied, **effect.draw(rng)}
            if applied and effect.stage == "sub-words" and isinstance(effect, Rearrangement):
                drawn["applied"] = applied = False  # until there are lines to apply it to: a lone letter has none
                self._rearrangements.append((effect, drawn))
            self._steps.append((effect, drawn) if applied else None)
            self.changes_ink |= applied and effect.stage == "ink"

    def record(self) -> dict[str, Drawn]:
        """Return what was drawn for each effect, and whether it was applied."""
        return self._drawn

    def apply_to_lines(self, lines: list[SetLine], pen: float, *, in_place: bool = False) -> list[SetLine]:
        """Return the lines with their sub-words moved. `in_place` keeps each in its box, as a page needs."""
        steps = [step for step in self._rearrangements if pen >= step[0].finest_pen]
        if not steps or all(line.course for line in lines):
            return lines
        each_line = [SubWords(line, pen) for line in lines if not line.course]  # rows must run along the line
        for effect, drawn in steps:
            drawn["applied"], rng = True, seeded_rng(drawn)
            for sub_words in each_line:
                effect.rearrange(sub_words, drawn, rng)
        moved = (sub_words.set_line(in_place=in_place) for sub_words in each_line)
        return [line if line.course else next(moved) for line in lines]

    def apply_to_ink(self, sheet: Sheet) -> None:
        """Apply the effects on the ink, in order."""
        completed(self.ink_steps(sheet))

    def apply_to_image(self, sheet: Sheet) -> None:
        """Apply the effects on the composited image, in order."""
        completed(self.image_steps(sheet))

    def ink_steps(self, sheet: Sheet) -> Steps[None]:
        """Do what `apply_to_ink` does, pausing before each effect."""
        on_ink = [step for step in self._steps if step and step[0].stage != "image"]
        warps: list[tuple[Warp, Drawn]] = []
        for step in self._steps:
            yield
            if step is None:
                continue
            effect, drawn = step
            if effect.stage == "image":
                sheet.image_state.coming_blur = math.hypot(sheet.image_state.coming_blur, effect.blurs(sheet, drawn))
                continue
            del on_ink[0]
            if isinstance(effect, Warp):
                warps.append((effect, drawn))
                if not (on_ink and isinstance(following := on_ink[0][0], Warp) and following.joins()):
                    warp_once(sheet, warps)
                    warps = []
            elif effect.suits(sheet):
                sheet.may_stray |= not effect.confined
                effect.apply(sheet, drawn)
            else:
                drawn["applied"] = False

    def image_steps(self, sheet: Sheet) -> Steps[None]:
        """Do what `apply_to_image` does, pausing before each effect if the image is grey."""
        if sheet.image.ndim == 2:
            for step in self._steps:
                yield
                if step and step[1]["applied"]:
                    _develop(sheet, [step])
            return
        steps = [step for step in self._steps if step and step[1]["applied"]]
        for whole, group in groupby(steps, lambda step: step[0].handles_colour):
            (_develop if whole else _develop_each_channel)(sheet, list(group))


def _reseed(rng: np.random.Generator, name: str) -> None:
    """Put the generator in the state that a name hashes to. A new generator would take twice as long."""
    state = {"state": xxh3_128_intdigest(name.encode()), "inc": 1}
    rng.bit_generator.state = {"bit_generator": "PCG64", "state": state, "has_uint32": 0, "uinteger": 0}


def _develop(sheet: Sheet, steps: Sequence[_Step]) -> None:
    shape = sheet.image.shape
    for effect, drawn in steps:
        effect.develop(sheet, drawn)
        if sheet.image.shape != shape or sheet.image.dtype != np.uint8:
            raise InputError(
                f"the effect {effect.name!r} turned an 8-bit image of shape {shape} into {sheet.image.dtype} of shape "
                f"{sheet.image.shape}: it must keep both, or the boxes would not fit"
            )


def _develop_each_channel(sheet: Sheet, steps: Sequence[_Step]) -> None:
    """The parameters and seeds are the same each time, so specks and shadows fall alike on all three."""
    before, channels = (sheet.image_state.haze, sheet.image_state.blank_margins), []
    for channel in cv2.split(sheet.image):
        sheet.image, (sheet.image_state.haze, sheet.image_state.blank_margins) = channel, before
        _develop(sheet, steps)
        channels.append(sheet.image)
    sheet.image = cv2.merge(channels)
