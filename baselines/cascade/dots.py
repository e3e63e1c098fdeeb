"""Name a letter from its dotless body and what stands over or under it."""

from functools import cache

import cv2
import numpy as np

from baselines.cascade.letters import SIGNS, Candidates
from datagen.arabic.dots import DOTLESS_LABELS, dotless_label, dots_of
from datagen.arabic.labels import alphabet, label_of
from datagen.core.arrays import Grey

_HAMZAS = {"أ": "hamza above", "ؤ": "hamza above", "ئ": "hamza above", "إ": "hamza below", "آ": "madda"}
# In ems.
_DOT_AREA = 0.0125
_TALLEST_SIGN, _WIDEST_SIGN = 0.32, 0.45
_SEARCH_ABOVE, _SEARCH_BELOW = 1.1, 0.55


def sign_of(text: str) -> int:
    """Return the index in `SIGNS` of a letter's dots or hamza."""
    return SIGNS.index(_HAMZAS.get(text[-1]) or "{} {}".format(*dots_of(text)))


@cache
def letters_of(body: int) -> dict[int, str]:
    """Return the letters that have this body, by their signs."""
    label = DOTLESS_LABELS[body]
    return {sign_of(text): text for text, form in alphabet("extended") if dotless_label(text, form) == label}


def name_letter(letter: Candidates) -> tuple[str, str]:
    """Return the text and the label of the likeliest letter with this candidate's body."""
    choices = letters_of(int(letter["body"]))
    text = choices[max(choices, key=letter["signs"].__getitem__)]
    return text, label_of(text, DOTLESS_LABELS[int(letter["body"])].rpartition(".")[2])


def count_dots(image: Grey, letters: Candidates) -> None:
    """Set each letter's `signs` from the small blobs over and under it, as the paper proposes."""
    for letter in letters:
        (x, y), em, (x0, _, x1, _) = letter["anchor"], letter["em"], letter["box"]
        left, top = max(int(x0 - em / 2), 0), max(int(y - _SEARCH_ABOVE * em), 0)
        around = image[top : max(int(y + _SEARCH_BELOW * em), 0), left : max(int(x1 + em / 2), 0)]
        if not around.size:
            continue
        ink = cv2.threshold(around, 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)[1]
        stats, centres = (each[1:] for each in cv2.connectedComponentsWithStats(ink)[2:])
        widths, heights, areas = stats[:, 2] / em, stats[:, 3] / em, stats[:, 4] / em**2
        own = (heights < _TALLEST_SIGN) & (widths < _WIDEST_SIGN) & (areas > _DOT_AREA / 4)
        own &= abs(centres[:, 0] + left - x) < 0.4 * (x1 - x0)
        # Dots that touch make one blob: two are wide, and three are large.
        dots = np.where(widths > 1.4 * heights, 2, np.where(areas > 2.2 * _DOT_AREA, 3, 1)) * own
        below = centres[:, 1] + top > y
        over, under = min(dots[~below].sum(), 3), min(dots[below].sum(), 2)
        # How far each of SIGNS is from the count. A hamza passes for some dots where the body can have none.
        wanted = np.array([(0, 0), (1, 0), (2, 0), (3, 0), (0, 1), (0, 2), (2.2, 0), (0, 1.8), (3.2, 0)])
        letter["signs"] = -abs(wanted - (over, under)).sum(axis=1) - 1.1 * (wanted.any(axis=1) != bool(over or under))
