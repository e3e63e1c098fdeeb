"""Greedy CTC decoding."""

import numpy as np

from baselines.arrays import Scores


def greedy_decode(scores: Scores, alphabet: str) -> str:
    """Return the likeliest class of each frame, without repeats and blanks."""
    best = scores.argmax(axis=1)
    return " ".join("".join(alphabet[number - 1] for number in best[np.diff(best, prepend=0) != 0] if number).split())
