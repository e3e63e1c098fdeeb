"""Decide from their text whether two columns are verse."""

import re
from itertools import pairwise

from datagen.arabic.normalise import strip_marks

_MIN_VERSES = 5
_RHYMING, _NOT_RHYMING = 0.55, 0.3  # shares of the rows; prose rhymes by chance in about a fifth
_SOUNDS = str.maketrans("أإآىیےةۃہک", "ااايييهههك")
_STOP_INSIDE = re.compile(r"\w ?[.۔] +\w")


def is_verse(rows: list[tuple[str, str]], by_shape: bool) -> bool:
    """Return whether rows of (right, left) texts are verse, given what their shape suggests.

    An ode keeps one rhyme, and a couplet rhymes within itself. Prose ends its sentences in mid-line.
    """
    if len(rows) < _MIN_VERSES:
        return by_shape
    endings = [(_ending(right), _ending(left)) for right, left in rows]
    ode = sum(bool(above[1]) and above[1] == below[1] for above, below in pairwise(endings)) / (len(rows) - 1)
    couplets = sum(bool(right) and right == left for right, left in endings) / len(rows)
    stops = sum(bool(_STOP_INSIDE.search(half)) for row in rows for half in row) / len(rows)
    if max(ode, couplets) >= _RHYMING:
        return by_shape or stops < 0.2
    return by_shape and not (max(ode, couplets) <= _NOT_RHYMING and stops >= 0.2)


def _ending(text: str) -> str:
    return "".join(filter(str.isalpha, strip_marks(text).replace("ـ", ""))).translate(_SOUNDS)[-1:]
