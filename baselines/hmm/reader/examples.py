"""Generate training lines, and turn generated or given ones into strips with their units."""

import tempfile
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from baselines.hmm.reader.strip import NORMALISER, measure_line, strip_of
from baselines.hmm.reader.units import Unit, boundaries, units_of
from baselines.layout import find_line
from baselines.shared.arrays import Floats
from datagen import Recipe, Sample, Samples
from datagen.arabic.normalise import clean_line
from datagen.core.arrays import Coverage, Grey
from datagen.core.boxes import corners
from datagen.core.line_count import has_several_lines
from datagen.core.straighten import straighten
from datagen.core.truth import Truth
from datagen.text.running_text import running_lines

_MAX_FRAMES = 4_000  # Baum-Welch's memory grows with the square
_NASKH = "amiri,noto-naskh-arabic"
_WARPED = ({"name": "shear", "angle": (-6, 6)}, {"name": "elastic", "amplitude": (0.1, 0.45)})
_DEGRADED = (
    *_WARPED,
    {"name": "rotation", "sigma": 0.3},
    {"name": "speckle", "p": 0.3},
    {"name": "binarise", "threshold": (0.25, 0.65), "sigma": (0.12, 0.32), "roughness": (0.02, 0.1)},
)
_VARIED = {"styles": "regular,bold", "word_spacing": (0.5, 1.8), "line_words": (4, 9), "sizes": "14-20"}
# Each recipe's share of the lines. The Naskh fonts count double, since most books are set in such type.
_MIX: tuple[tuple[float, dict[str, Any]], ...] = (
    (0.09, {"text": (), "line_words": (4, 9), "boost": 2}),
    (0.10, {"line_words": (4, 9), "sizes": "9-20"}),
    (0.36, {"line_words": (1, 2), "sizes": "9-20", "styles": "regular,bold"}),
    (0.08, {**_VARIED, "degrade": "noisy", "boost": 3}),
    (0.13, {**_VARIED, "shaper": "harfbuzz", "effects": _DEGRADED}),
    (0.15, {**_VARIED, "shaper": "harfbuzz", "effects": _DEGRADED, "fonts": _NASKH}),
    (0.09, {**_VARIED, "effects": _DEGRADED, "fonts": _NASKH}),
)


class TrainingLine(NamedTuple):
    """A line's strip, with the units of its text."""

    strip: Coverage
    units: list[Unit]
    edges: Floats | None  # the frame where each unit starts, and the end; known from letter boxes


def generated_samples(count: int, fonts: str | None, seed: int) -> Iterator[Sample]:
    """Yield about `count` lines, all of the train split."""
    with tempfile.TemporaryDirectory() as folder:
        texts = running_lines("books")
        for number, (share, varied) in enumerate(_MIX):
            wanted = max(round(share * count), 1)
            text = Path(folder, f"{number}.txt")
            text.write_text("\n".join(islice(texts, min(wanted * 5 // 4 + 20, 10_000))), encoding="utf-8")
            settings = {"text": text, **varied, **({"fonts": fonts} if fonts else {})}
            samples = Samples(Recipe(kind="lines", count=wanted * 5 // 4 + 1, seed=seed + number, **settings))
            yield from (sample for sample in samples if sample.truth["split"] == "train")


def has_letter_boxes(truth: Truth) -> bool:
    """Return whether a sample is one line whose letters have boxes."""
    lines = truth.get("lines") or []
    return len(lines) == 1 and bool(lines[0].get("letters"))


def boxed_examples(samples: Iterable[Sample], seed: int) -> Iterator[TrainingLine]:
    """Yield the lines that have letter boxes, each at a slightly different size and height."""
    rng = np.random.default_rng(seed)
    for sample in samples:
        if not has_letter_boxes(sample.truth) or (measured := measure_line(sample.image)) is None:
            continue
        (line, right), margin = measured, NORMALISER.margin
        zoom, stretch = np.exp(rng.normal(0, (0.08, 0.12)))
        strip = strip_of(line, zoom, stretch, rng.normal(0, 0.7))
        record = sample.truth["lines"][0]
        units, spans = units_of(record["text"], record)
        inner = (right - boundaries(record, spans)) / line.ink.shape[1]
        edges = np.concatenate(([0], margin + inner * (len(strip) - 2 * margin), [len(strip)])).clip(0, len(strip))
        if len(strip) <= _MAX_FRAMES and not np.isnan(edges).any():
            yield TrainingLine(strip, units, np.sort(edges))


def plain_examples(samples: Iterable[Sample]) -> Iterator[TrainingLine]:
    """Yield each line that has a text, as the reader would see it."""
    for sample in samples:
        for image, text in _lines(sample):
            found = find_line(image)
            measured = measure_line(found.image if found else image)
            if measured and NORMALISER.length(measured[0]) <= _MAX_FRAMES and (text := clean_line(text)):
                yield TrainingLine(strip_of(measured[0]), units_of(text)[0], None)


def _lines(sample: Sample) -> Iterator[tuple[Grey, str]]:
    lines, text = sample.truth.get("lines") or (), sample.truth.get("text") or ""
    if len(lines) < 2 and "\n" not in text:
        if not has_several_lines(sample.image):  # a paragraph, whose text does not say where its lines end
            yield sample.image, text
        return
    for line in lines:
        if line.get("text") and (line.get("polygon") or line.get("box")):
            baseline = sorted(line.get("baseline") or [[0, 0]])
            yield straighten(sample.image, line.get("polygon") or corners(line["box"]), baseline), line["text"]
