"""A recognizer's lines as a dataset's record, from which PAGE, ALTO and hOCR are written."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from bench.tasks.answers import FoundLine
from datagen.core.boxes import corners, union
from datagen.core.truth import LineTruth, Polyline, RegionTruth, Truth
from datagen.formats.direction import likely_direction
from datagen.formats.foreign_page import bounds


def upright_record(name: str, image: NDArray[np.uint8], lines: list[FoundLine]) -> tuple[NDArray[np.uint8], Truth]:
    """Return the image, turned so that its lines are upright, and their record in it. Nobody corrects text sideways."""
    height, width = image.shape[:2]
    turns = _quarter_turns(lines)

    def turned(points: Sequence[Sequence[float]]) -> Polyline:
        x, y = np.rint(points).clip(0, (width, height)).astype(int).T
        return np.transpose(((x, y), (y, width - x), (width - x, height - y), (height - y, x))[turns]).tolist()

    truths: list[LineTruth] = []
    regions: list[RegionTruth] = []
    for (_, kind), held in groupby(lines, lambda line: (line.get("region", 0), line.get("region_type", "paragraph"))):
        first = len(truths)
        for line in held:
            text, box = " ".join(line["text"].split()), list(bounds(turned(corners(line["box"]))))
            truths.append(LineTruth(text=text, direction=likely_direction(text), box=box))
            if len(polygon := line.get("polygon", ())) > 2:
                truths[-1]["polygon"] = turned(polygon)
            if len(baseline := line.get("baseline", ())) > 1:
                truths[-1]["baseline"] = turned(baseline)
        box = list(union(line["box"] for line in truths[first:]))
        regions.append({"type": kind, "box": box, "lines": [*range(first, len(truths))]})
    image = np.ascontiguousarray(np.rot90(image, turns))
    return image, Truth(id=name, width=image.shape[1], height=image.shape[0], lines=truths, regions=regions)


def _quarter_turns(lines: list[FoundLine]) -> int:
    """Return how many, anticlockwise, make the baselines run from left to right."""
    baselines = [baseline for line in lines if (baseline := line.get("baseline"))]
    x, y = sum((np.subtract(baseline[-1], baseline[0]) for baseline in baselines), np.zeros(2))
    return round(np.arctan2(y, x) / (np.pi / 2)) % 4
