"""What reading a page asks of the recognizer of its lines."""

from collections.abc import Callable
from typing import NamedTuple

from baselines.arrays import Probabilities
from datagen.arrays import Grey


class Reading(NamedTuple):
    text: str
    confidence: float  # from 0 to 1


LineReader = Callable[[Grey], Reading]


def ctc_confidence(probabilities: Probabilities) -> float:
    """Return the mean probability of the best class, over the frames that are not surely blank (class 0)."""
    inked = probabilities[probabilities[:, 0] < 0.9]
    return float(inked.max(axis=1).mean()) if len(inked) else 0.0
