"""The contrast of colour words after each preset, from their pixels, by WCAG's formula.

It measures otherwise than the generator does: between the median of a word's solid ink and that of the bare
pixels within three of it. The last column is the least that the records state.
"""

import argparse
from typing import ClassVar

import cv2
import numpy as np

from datagen import Effect, Recipe, Samples, Sheet
from datagen.core.arrays import Coverage, Picture
from datagen.core.console import format_table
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
    parser.add_argument("--count", type=int, default=200, help="words under each preset")
    count, rows = parser.parse_args().count, []
    cv2.setNumThreads(1)
    for preset in PRESETS:
        samples = Samples(Recipe(kind="words", count=count, degrade=preset, colour=True, effects=[KeepCoverage()]))
        words = map(samples.__getitem__, range(count))  # one by one, since only the last coverage is kept
        pairs = [(contrast(word.image, KeepCoverage.kept[0]), word.truth["colours"]["contrast"]) for word in words]
        ratios, recorded = zip(*pairs, strict=True)
        rows.append([preset, *(f"{ratio:.2f}" for ratio in (*np.percentile(ratios, (0, 5, 50)), min(recorded)))])
    print(format_table(["", "least", "5th percentile", "median", "least recorded"], rows))


if __name__ == "__main__":
    main()
