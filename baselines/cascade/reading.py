"""Turn candidate letters into lines of named letters and words."""

from itertools import pairwise

import numpy as np

from baselines.cascade.chain import JOINS_NEXT, JOINS_PREVIOUS, best_chain
from baselines.cascade.dots import count_dots, name_letter
from baselines.cascade.letters import CONFIDENT_SCORE, Candidates
from baselines.cascade.lines import group_into_lines
from baselines.shared.arrays import Flags
from datagen.arabic.dots import DOTLESS_LABELS
from datagen.arabic.labels import forms_of, text_of
from datagen.core.arrays import Grey
from datagen.core.boxes import union
from datagen.recognizer import Detection, Line

_MIN_LINE_SCORE = 0.9  # the sum of its scores
_MAX_REPEATS = 6
_SPACE = 0.24  # ems between boxes, at which a space is as likely as not
_SPACE_LOGIT_PER_EM = 12
# A letter that could have joined the next one, and has not, ends its word.
_ENDS_WORD = 3 * (~JOINS_NEXT & [len(forms_of(text_of(label) or "")) == 4 for label in DOTLESS_LABELS])


def read_lines(image: Grey, candidates: Candidates, verified: bool, single: bool) -> list[Line]:
    """Return the lines in reading order.

    With `single`, the image is one line, perhaps with scraps of its neighbours.
    """
    lines, rows = [], group_into_lines(candidates)
    if single and rows:
        rows = [max(rows, key=lambda row: row[0]["score"].sum())]
    for row, along in rows:
        letters = _without_rules(row[best_chain(row, along, joining=verified)])
        if letters["score"].sum() <= (0 if single else max(CONFIDENT_SCORE * len(letters), _MIN_LINE_SCORE)):
            continue  # a picture or a speck
        if not verified:
            count_dots(image, letters)
        boxes = np.rint(letters["box"]).astype(int)
        size = np.array(image.shape[::-1])
        boxes[:, :2] = boxes[:, :2].clip(0, size - 1)
        boxes[:, 2:] = boxes[:, 2:].clip(boxes[:, :2] + 1, size)
        texts, labels = zip(*map(name_letter, letters), strict=True)
        starts = [0, *(np.flatnonzero(_spaces(letters)) + 1).tolist(), len(letters)]
        words = [slice(*ends) for ends in pairwise(starts)]
        lines.append(
            Line(
                list(union(boxes.tolist())),
                " ".join("".join(texts[word]) for word in words),
                words=[list(union(boxes[word].tolist())) for word in words],
                letters=list(map(Detection, boxes.tolist(), labels, letters["score"].tolist())),
            )
        )
    return lines


def _without_rules(letters: Candidates) -> Candidates:
    """A printed rule passes for one body, repeated more often than in any word."""
    runs = np.cumsum(np.diff(letters["body"], prepend=-1) != 0)
    kept: Candidates = letters[np.bincount(runs)[runs] <= _MAX_REPEATS]
    return kept


def _spaces(letters: Candidates) -> Flags:
    """Return whether a space follows each letter but the last."""
    right, left = letters[:-1], letters[1:]
    gaps = (right["box"][:, 0] - left["box"][:, 2]) / right["em"]
    logits = (
        right["spaces"][:, 1] + left["spaces"][:, 0] + _SPACE_LOGIT_PER_EM * (gaps - _SPACE) + _ENDS_WORD[right["body"]]
    )
    is_space: Flags = (logits > 0) & ~(JOINS_NEXT[right["body"]] & JOINS_PREVIOUS[left["body"]])
    return is_space
