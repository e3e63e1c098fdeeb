"""From the network's scores to characters."""

import numpy as np

from datagen.sample import Pixels


def decode(scores: Pixels, alphabet: str) -> str:
    """Return the likeliest class of each frame, without repeats and blanks."""
    best = scores.argmax(axis=1)
    return " ".join("".join(alphabet[number - 1] for number in best[np.diff(best, prepend=0) != 0] if number).split())
