"""Put together what one round trains on: labelled lines, the model's surest words, and generated lines."""

from collections.abc import Iterator, Mapping, Sequence
from random import Random
from typing import Any

from bench.adapting.sure_words import Cutting, composed
from datagen import Dataset, Recipe, Sample, Samples
from datagen.core.truth import Truth

# Shares of a round's lines that are generated: when none of the scans is labelled, and when many are.
_GENERATED_ALONE, _GENERATED_BESIDE = 0.6, 0.45
_MANY_LABELS = 200
_MOST_COPIES = 60  # of a real line in a round
_LABEL_WEIGHT = 3  # against a line of sure words
_LINES_A_MINUTE, _FEWEST_LINES, _MOST_LINES = 3_000, 60, 60_000


def lesson(
    lines: Dataset,
    labels: Mapping[int, str],
    sure: Mapping[int, Sequence[Cutting]],
    settings: dict[str, Any],
    minutes: float,
) -> Iterator[Sample]:
    """Yield about as many samples as so many minutes of training show. Real lines are repeated, to keep their share."""
    total = min(max(round(_LINES_A_MINUTE * minutes), _FEWEST_LINES), _MOST_LINES)
    share = _GENERATED_ALONE + (_GENERATED_BESIDE - _GENERATED_ALONE) * min(len(labels) / _MANY_LABELS, 1)
    weights = dict.fromkeys(sure, 1) | dict.fromkeys(labels, _LABEL_WEIGHT if sure else 1)
    copies = min(max(round((1 - share) * total / max(sum(weights.values()), 1)), 1), _MOST_COPIES)
    rng = Random(settings["seed"])
    for number, record in enumerate(lines.records()):
        if number in weights:
            line = lines.image(record)
            for _ in range(copies * weights[number]):
                image, text = (line, labels[number]) if number in labels else composed(line, sure[number], rng)
                yield Sample(image, Truth(split="train", text=text, origin=record["origin"]))
    for each in Samples(Recipe(**settings | {"count": round(share * total)}), truth="text"):
        yield Sample(each.image, Truth(split="train", text=each.truth["text"], origin=""))
