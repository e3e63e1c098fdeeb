"""Applies a recipe's effects to one sample, stage by stage."""

import math
from collections.abc import Sequence
from itertools import groupby

import cv2
import numpy as np

from datagen.core.batches import Steps, completed
from datagen.core.errors import InputError
from datagen.degrade.effect import Drawn, Effect, Rearrangement, seeded_rng
from datagen.degrade.parameters import ParameterDraws
from datagen.rendering.canvas.sheet import Sheet
from datagen.rendering.canvas.subwords import SubWords
from datagen.rendering.typeset.line import SetLine

_Step = tuple[Effect, Drawn]


class Degradation:
    """The effects of one sample, with their parameters drawn."""

    def __init__(self, draws: ParameterDraws, seed: Sequence[int]) -> None:
        self.changes_ink = False
        self._drawn: dict[str, Drawn] = {}
        self._steps: list[_Step] = []
        self._rearrangements: list[tuple[Rearrangement, Drawn]] = []
        for effect, key, drawn in draws.draw(seed):
            self._drawn[key], applied = drawn, bool(drawn["applied"])
            if applied and effect.stage == "sub-words" and isinstance(effect, Rearrangement):
                drawn["applied"] = applied = False  # until there are lines to apply it to: a lone letter has none
                self._rearrangements.append((effect, drawn))
            if applied:
                self._steps.append((effect, drawn))
                self.changes_ink |= effect.stage == "ink"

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
        for number, (effect, drawn) in enumerate(self._steps):
            if effect.stage == "image":
                sheet.image_state.coming_blur = math.hypot(sheet.image_state.coming_blur, effect.blurs(sheet, drawn))
            elif effect.suits(sheet):
                yield effect.name, len(self._steps) - number
                sheet.may_stray |= not effect.confined
                effect.apply(sheet, drawn)
            else:
                drawn["applied"] = False

    def image_steps(self, sheet: Sheet) -> Steps[None]:
        """Do what `apply_to_image` does, pausing before each effect if the image is grey."""
        steps = [step for step in self._steps if step[1]["applied"] and _develops(step[0])]
        if sheet.image.ndim == 2:
            for number, step in enumerate(steps):
                yield step[0].name, len(steps) - number
                _develop(sheet, [step])
            return
        for whole, group in groupby(steps, lambda step: step[0].handles_colour):
            (_develop if whole else _develop_each_channel)(sheet, list(group))


def _develops(effect: Effect) -> bool:
    return effect.stage == "image" or type(effect).develop is not Effect.develop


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
