"""Print the CPU time of each preset and effect, on an A4 page at 300 dpi and on a line, with one thread."""

import argparse
import time
from collections.abc import Sequence
from typing import Any, ClassVar

import cv2
import numpy as np
from numpy.typing import NDArray

from datagen import Effect, Recipe, Samples, Sheet
from datagen.degrade.catalogue import effect_names, find_effect
from datagen.degrade.effect import Drawn, Rearrangement
from datagen.degrade.parameters import ParameterDraws
from datagen.degrade.pipeline import Degradation
from datagen.degrade.presets import PRESETS
from datagen.rendering.canvas.compositing import composite
from datagen.rendering.canvas.subwords import SubWords
from datagen.rendering.typeset.line import SetLine

PEN = 3.8  # Noto Naskh Arabic at 12 pt and 300 dpi

Clean = tuple[NDArray[np.uint8], list[SetLine]]  # a sample's ink and its lines


class KeepLines(Rearrangement):
    """Hands over a sample's set lines, which effects on sub-words are timed on."""

    name = "keep_lines"
    lines: ClassVar[list[SetLine]] = []

    def rearrange(self, sub_words: SubWords, drawn: Drawn, rng: np.random.Generator) -> None:
        self.lines.append(sub_words.line)


def clean_sample(kind: str) -> Clean:
    """Return the ink and the lines of an undegraded sample of this kind."""
    look: dict[str, Any] = {"kind": kind, "fonts": "noto-naskh-arabic", "sizes": 12, "dpi": 300}
    KeepLines.lines.clear()
    Samples(Recipe(**look, effects=[KeepLines()]))[0]
    return 255 - Samples(Recipe(**look))[0].image, KeepLines.lines.copy()


def milliseconds(effects: Sequence[Effect], clean: Clean, margin: int | None, runs: int) -> float:
    """Return the CPU time that the effects take on a copy of the sample."""
    ink, lines = clean
    x, y, width, height = cv2.boundingRect(ink)
    times = []
    for seed in range(runs + 1):
        sheet, degradation = (
            Sheet(ink.copy(), PEN, (x, y, x + width, y + height), margin, may_stray=False),
            Degradation(ParameterDraws(effects), [seed]),
        )
        start = time.thread_time()
        degradation.apply_to_lines(lines, PEN, in_place=margin is None)
        degradation.apply_to_ink(sheet)
        composite(sheet)
        degradation.apply_to_image(sheet)
        times.append(time.thread_time() - start)
    return float(1000 * np.mean(times[1:]))  # the first run fills the pools


def preset_effects(name: str, kind: str) -> tuple[Effect, ...]:
    """Return the effects that a preset has for this kind of sample."""
    return Recipe(kind=kind, degrade=name).all_effects()


def main(parser: argparse.ArgumentParser, arguments: list[str]) -> None:
    """Parse the arguments, run the study and print its figures."""
    parser.parse_args(arguments)
    cv2.setNumThreads(1)
    page, line = clean_sample("pages"), clean_sample("lines")
    rows = {name: (preset_effects(name, "pages"), preset_effects(name, "lines"), 16) for name in list(PRESETS)[1:]}
    for name in effect_names():
        effect = find_effect(name)
        effects = (effect.model_validate({"sigma": 1} if name == "rotation" else {}),)
        rows[name] = effects, effects, 3
    print(f"{'':16}{'page, ms':>10}{'line, ms':>10}")
    for name, (on_page, on_line, runs) in rows.items():
        print(f"{name:16}{milliseconds(on_page, page, None, runs):10.0f}{milliseconds(on_line, line, 12, 50):10.2f}")
