"""Put together what one round trains on: labelled lines, the model's surest readings, and generated lines."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

from bench.aligning.scanned_lines import Draft
from datagen import Dataset, Recipe, Sample, Samples
from datagen.core.truth import Truth

# Shares of a round's lines that are generated: when none of the scans is labelled, and when many are.
_GENERATED_ALONE, _GENERATED_BESIDE = 0.6, 0.45
_MANY_LABELS = 200
_MOST_COPIES = 12  # of a real line in a round
_LINES_A_MINUTE, _FEWEST_LINES, _MOST_LINES = 1_500, 60, 60_000


def surest_readings(drafts: Sequence[Draft], excluded: Collection[int], share: float) -> dict[int, str]:
    """Return this share of the other drafts, the most confident, to serve as labels."""
    rated = [(draft.confidence, at) for at, draft in enumerate(drafts) if at not in excluded and draft.confidence]
    return {at: drafts[at].text for _, at in sorted(rated, reverse=True)[: round(share * len(rated))]}


def lesson(
    lines: Dataset, labels: Mapping[int, str], readings: Mapping[int, str], settings: dict[str, Any], minutes: float
) -> Iterator[Sample]:
    """Yield about as many samples as so many minutes of training show. Real lines are repeated, to keep their share."""
    total = min(max(round(_LINES_A_MINUTE * minutes), _FEWEST_LINES), _MOST_LINES)
    share = _GENERATED_ALONE + (_GENERATED_BESIDE - _GENERATED_ALONE) * min(len(labels) / _MANY_LABELS, 1)
    weights = dict.fromkeys(readings, 1) | dict.fromkeys(labels, 3 if readings else 1)
    copies = min(max(round((1 - share) * total / max(sum(weights.values()), 1)), 1), _MOST_COPIES)
    texts = {**readings, **labels}
    real = (
        Sample(lines.image(record), Truth(split="train", text=texts[number], origin=record["origin"]))
        for number, record in enumerate(lines.records())
        for _ in range(copies * weights.get(number, 0))
    )
    recipe = Recipe(**settings | {"count": round(share * total)})
    drawn = Samples(recipe, truth="text")
    return chain(real, (Sample(each.image, Truth(split="train", text=each.truth["text"], origin="")) for each in drawn))
