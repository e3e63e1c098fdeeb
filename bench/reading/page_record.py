"""Turn the lines that a recognizer found into the record that the PAGE, ALTO and hOCR writers take."""

from collections.abc import Callable, Sequence
from itertools import accumulate, groupby

import numpy as np

from bench.tasks.answers import FoundLine, FoundWord
from datagen.core.boxes import corners, union
from datagen.core.truth import LineTruth, Polyline, RegionTruth, Truth, WordTruth
from datagen.formats.direction import likely_direction
from datagen.formats.foreign_page import bounds

_Turn = Callable[[Sequence[Sequence[float]]], Polyline]


def page_record(name: str, width: int, height: int, lines: list[FoundLine], turns: int = 0) -> Truth:
    """Return the record of a page of this size, once it has had so many quarter turns anticlockwise."""

    def turned(points: Sequence[Sequence[float]]) -> Polyline:
        x, y = np.rint(points).clip(0, (width, height)).astype(int).T
        return list(np.transpose(((x, y), (y, width - x), (width - x, height - y), (height - y, x))[turns]).tolist())

    truths: list[LineTruth] = []
    regions: list[RegionTruth] = []
    for (_, kind), held in groupby(lines, lambda line: (line.get("region", 0), line.get("region_type", "paragraph"))):
        first = len(truths)
        truths += [_line(line, turned) for line in held]
        box = list(union(line["box"] for line in truths[first:]))
        regions.append({"type": kind, "box": box, "lines": [*range(first, len(truths))]})
    across, down = (height, width) if turns % 2 else (width, height)
    return Truth(id=name, origin=name, width=across, height=down, lines=truths, regions=regions)


def quarter_turns(lines: list[FoundLine]) -> int:
    """Return how many, anticlockwise, make the baselines run from left to right."""
    baselines = [baseline for line in lines if (baseline := line.get("baseline"))]
    x, y = sum((np.subtract(baseline[-1], baseline[0]) for baseline in baselines), np.zeros(2))
    return int(round(np.arctan2(y, x) / (np.pi / 2)) % 4)


def spelling_words(line: FoundLine) -> list[FoundWord]:
    """Return a line's words if they spell its text. If not, the whole line stands as one, since no box is made up."""
    words = [word | {"text": " ".join(word["text"].split())} for word in line["words"] if word["text"].strip()]
    if " ".join(word["text"] for word in words) == (text := " ".join(line["text"].split())):
        return words
    whole = FoundWord(box=line["box"], text=text)
    return [whole | {"confidence": line["confidence"]} if "confidence" in line else whole]


def _line(line: FoundLine, turned: _Turn) -> LineTruth:
    text, words = " ".join(line["text"].split()), spelling_words(line)
    truth = LineTruth(text=text, direction=likely_direction(text), box=list(bounds(turned(corners(line["box"])))))
    if len(polygon := line.get("polygon", ())) > 2:
        truth["polygon"] = turned(polygon)
    if len(baseline := line.get("baseline", ())) > 1:
        truth["baseline"] = turned(baseline)[:: -1 if truth["direction"] == "rtl" else 1]  # from where reading starts
    if "confidence" in line:
        truth["confidence"] = line["confidence"]
    truth["words"] = []
    for word, start in zip(words, accumulate((len(word["text"]) + 1 for word in words), initial=0), strict=False):
        box = list(bounds(turned(corners(word["box"]))))
        truth["words"].append(WordTruth(span=[start, start + len(word["text"])], box=box))
        if "confidence" in word:
            truth["words"][-1]["confidence"] = word["confidence"]
    return truth
