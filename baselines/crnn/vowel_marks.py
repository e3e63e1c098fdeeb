"""Put a line's vowel marks among its letters, which are decoded without them."""

import numpy as np

from baselines.shared.arrays import Probabilities

_CLAIMED = 0.03  # the probability of a frame that counts towards a mark
# The probability at which a mark is written. Specks and dots are taken for marks, so a line that has few needs more.
_AMONG_MANY, _AMONG_FEW = 0.4, 0.85
_MANY = 0.2  # marks a character


def find_marks(probabilities: Probabilities, marks: str, characters: int) -> list[tuple[int, str]]:
    """Return the frame of each mark that is printed, in order, from the probability of each [frame, mark]."""
    numbers, frames = np.nonzero(probabilities.T > _CLAIMED)
    if not len(frames):
        return []
    chances = probabilities[frames, numbers]
    firsts = np.flatnonzero((np.diff(frames, prepend=-9) > 1) | (np.diff(numbers, prepend=-1) != 0))
    sums = np.add.reduceat(chances, firsts)
    places = np.rint(np.add.reduceat(chances * frames, firsts) / sums).astype(int)
    least = np.interp(np.count_nonzero(sums > 0.5) / max(characters, 8), (0, _MANY), (_AMONG_FEW, _AMONG_MANY))
    return sorted((int(places[at]), marks[numbers[firsts[at]]]) for at in np.flatnonzero(sums > least))
