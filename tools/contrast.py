"""The contrast of colour words after each preset, from their pixels, by WCAG's formula.

A word's contrast is between the median of its most fully inked pixels and that of the bare pixels near them.
"""

import argparse
from typing import ClassVar

import cv2
import numpy as np

from datagen import Effect, Recipe, Samples, Sheet
from datagen.arrays import Coverage, Picture
from datagen.console import format_table
from datagen.degrade.effect import Drawn
from datagen.degrade.presets import PRESETS


class KeepCoverage(Effect):
    name = "keep_coverage"
    stage = "image"
    handles_colour = True
    kept: ClassVar[list[Coverage]] = []

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        self.kept[:] = [sheet.coverage]


def contrast(image: Picture, coverage: Coverage) -> float:
    shares = image / 255
    light = np.where(shares <= 0.04045, shares / 12.92, ((shares + 0.055) / 1.055) ** 2.4) @ (0.2126, 0.7152, 0.0722)
    near = (cv2.dilate(coverage, np.ones((7, 7), np.uint8)) > 0) & (coverage == 0)
    darker, lighter = sorted(np.median(light[part]) for part in (coverage >= 0.95 * coverage.max(), near))
    return float((lighter + 0.05) / (darker + 0.05))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=300, help="words under each preset")
    count, rows = parser.parse_args().count, []
    cv2.setNumThreads(1)
    for preset in PRESETS:
        words = Samples(Recipe(kind="words", count=count, degrade=preset, colour=True, effects=[KeepCoverage()]))
        ratios = [contrast(sample.image, KeepCoverage.kept[0]) for sample in words]
        rows.append([preset, *(f"{ratio:.1f}" for ratio in np.percentile(ratios, (0, 5, 50)))])
    print(format_table(["", "least", "5th percentile", "median"], rows))


if __name__ == "__main__":
    main()
