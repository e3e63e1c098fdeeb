"""Judging truth from an image's pixels alone."""

import unicodedata

import numpy as np

from datagen import Recipe, Samples
from datagen.arabic.joining import is_invisible

PALEST_VISIBLE = 215  # hairlines are pale, but a pixel of 254 is no ink to any eye


def draw_lines(folder, *texts, **settings):
    """Return the samples of `lines --text` for these lines."""
    file = folder / "text.txt"
    file.write_text("\n".join(texts), "utf-8")
    return list(Samples(Recipe(**{"kind": "lines", "text": file, "sizes": 24, **settings})))


def letters_of(sample):
    return [letter for line in sample.truth["lines"] for letter in line["letters"]]


def assert_boxes_fit(sample, darker_than=255, slack=0):
    """All ink is inside letter boxes, and visible ink comes within `slack` pixels of each side."""
    ink = sample.image < darker_than
    covered = np.zeros_like(ink)
    boxes = [letter["box"] for letter in letters_of(sample)] if "lines" in sample.truth else [sample.truth["box"]]
    visible = sample.image <= PALEST_VISIBLE
    for x0, y0, x1, y1 in boxes:
        assert 0 <= x0 < x1 <= ink.shape[1] and 0 <= y0 < y1 <= ink.shape[0]
        covered[y0:y1, x0:x1] = True
        inside = visible[y0:y1, x0:x1]
        for side in (inside, inside[::-1], inside.T, inside.T[::-1]):
            assert side[: slack + 1].any(), (sample.truth["id"], (x0, y0, x1, y1))
    assert not (ink & ~covered).any(), sample.truth["id"]


def assert_spans_hold(line):
    """Every character with ink is in exactly one letter, in order; words and sub-words box their letters."""
    text = line["text"]
    assert unicodedata.is_normalized("NFC", text)
    spanned = [offset for letter in line["letters"] for offset in range(*letter["span"])]
    assert spanned == sorted(set(spanned))
    assert {offset for offset, char in enumerate(text) if not is_invisible(char)} <= set(spanned)
    for group in (*line["words"], *line["paws"], {"span": [0, len(text)], "box": line["box"]}):
        start, end = group["span"]
        boxes = np.array([letter["box"] for letter in line["letters"] if start <= letter["span"][0] < end])
        assert group["box"] == [*boxes[:, :2].min(axis=0), *boxes[:, 2:].max(axis=0)]


def left_to_right(line):
    """Return the line's characters in the order in which their boxes stand."""
    letters = sorted(line["letters"], key=lambda letter: letter["box"][0] + letter["box"][2])
    return "".join(line["text"][slice(*letter["span"])] for letter in letters)
