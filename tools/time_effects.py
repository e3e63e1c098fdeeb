"""Print the CPU time of each preset and effect, on an A4 page at 300 dpi and on a line, with one thread."""

import time
from collections.abc import Sequence

import cv2
import numpy as np
from numpy.typing import NDArray

from datagen import Effect, Recipe, Samples, Sheet
from datagen.compose.colour import composite
from datagen.degrade.catalogue import effect_names, find_effect
from datagen.degrade.pipeline import Degradation
from datagen.degrade.presets import PRESETS

PEN = 3.8  # Noto Naskh Arabic at 12 pt and 300 dpi


def clean_ink(kind: str) -> NDArray[np.uint8]:
    return 255 - Samples(Recipe(kind=kind, degrade="none", fonts="noto-naskh-arabic", sizes=12, dpi=300))[0].image


def milliseconds(effects: Sequence[Effect], ink: NDArray[np.uint8], margin: int | None, runs: int) -> float:
    x, y, width, height = cv2.boundingRect(ink)
    times = []
    for seed in range(runs + 1):
        sheet, degradation = (
            Sheet(ink.copy(), PEN, (x, y, x + width, y + height), margin, may_stray=False),
            Degradation(effects, [seed]),
        )
        start = time.thread_time()
        degradation.apply_to_ink(sheet)
        composite(sheet)
        degradation.apply_to_image(sheet)
        times.append(time.thread_time() - start)
    return 1000 * np.mean(times[1:])  # the first run fills the pools


def preset_effects(name: str, kind: str) -> tuple[Effect, ...]:
    return Recipe(kind=kind, degrade=name).all_effects()


def main() -> None:
    cv2.setNumThreads(1)
    page, line = clean_ink("pages"), clean_ink("lines")
    rows = {name: (preset_effects(name, "pages"), preset_effects(name, "lines"), 16) for name in list(PRESETS)[1:]}
    for name in effect_names():
        effect = find_effect(name)
        effects = (effect.model_validate({"sigma": 1} if name == "rotation" else {}),)
        rows[name] = effects, effects, 3
    print(f"{'':16}{'page, ms':>10}{'line, ms':>10}")
    for name, (on_page, on_line, runs) in rows.items():
        print(f"{name:16}{milliseconds(on_page, page, None, runs):10.0f}{milliseconds(on_line, line, 12, 50):10.2f}")


if __name__ == "__main__":
    main()
