"""Make training examples for reading: lines cut as they will be when read, and labelled from the letters' truth."""

import random
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from baselines.shared.arrays import Integers
from baselines.svm.classes import NOT_A_LETTER, SPECK, LabelledSpan, class_of, class_text
from baselines.svm.strip import CutLine
from datagen import Recipe, Sample, Samples
from datagen.arabic.joining import form_of, split_letters
from datagen.arabic.labels import alphabet
from datagen.core.errors import InputError

_ALPHABET = tuple(dict.fromkeys(text for text, _ in alphabet("extended")))
_WARPS = [{"name": "stretch"}, {"name": "shear", "p": 0.5, "angle": (-4, 4)}, {"name": "elastic", "p": 0.6}]
_WEIGHT = [{"name": "ink_spread", "p": 0.4}, {"name": "erosion", "p": 0.3}]
_VARIED = {"styles": "regular,bold", "dpi": 200, "sizes": "10-18"}
_BOOK_FACES = "amiri,noto-naskh-arabic"
# Each recipe's share of the lines. Those that ask for `text` get random strings of the whole alphabet.
CLEAN: list[tuple[float, dict[str, Any]]] = [
    (0.14, {"dpi": 300, "sizes": "11-18"}),
    (0.07, {"dpi": 300, "sizes": "11-18", "text": None}),
]
MIXED = [
    *CLEAN,
    (0.15, {"degrade": "noisy", "sizes": "11-20"}),
    (0.08, {"degrade": "noisy", "sizes": "11-20", "text": None, "styles": "regular,bold"}),
    (0.06, {"degrade": "scan", "text": None, **_VARIED, "effects": _WARPS}),
    (0.10, {"degrade": "photocopy", **_VARIED, "kashidas": 0.2, "effects": _WARPS[:2]}),
    (0.10, {"degrade": "scan", **_VARIED, "marks": "add", "mark_rate": (0.05, 0.6), "effects": _WEIGHT}),
    (0.03, {"shaper": "harfbuzz", "text": None, **_VARIED, "effects": _WEIGHT}),
    (0.16, {"fonts": _BOOK_FACES, "shaper": "harfbuzz", **_VARIED, "kashidas": 0.15, "effects": _WARPS + _WEIGHT}),
    (0.09, {"fonts": _BOOK_FACES, "degrade": "photocopy", **_VARIED, "marks": "add", "mark_rate": (0, 0.3)}),
    (0.05, {"kind": "words", "degrade": "noisy", "rotate": 0.5}),
]


class TrueLetter(NamedTuple):
    """A letter of a sample, without its vowel marks."""

    text: str
    joins_previous: bool
    joins_next: bool
    starts_word: bool
    box: list[int]


def generate(mix: list[tuple[float, dict[str, Any]]], count: int, seed: int) -> Iterator[Sample]:
    """Yield about `count` lines with masks, all from the train split."""
    with tempfile.TemporaryDirectory() as folder:
        strings = Path(folder, "strings.txt")
        strings.write_text(_random_text(random.Random(seed)), encoding="utf-8")
        total = sum(share for share, _ in mix)
        for number, (share, settings) in enumerate(mix):
            settings = {"kind": "lines", **settings, **({"text": strings} if "text" in settings else {})}
            drawn = max(round(count * share / total / 0.8), 1)
            recipe = Recipe(**settings, count=drawn, seed=seed * len(mix) + number + 1, masks=True)
            yield from (sample for sample in Samples(recipe) if sample.truth["split"] == "train")


def _random_text(rng: random.Random) -> str:
    """Return lines in which the rarest letter forms, the digits and the punctuation are all common."""
    letters = [text for text in _ALPHABET if text.isalpha()]
    signs = [text for text in _ALPHABET if not text.isalnum()] + ["[", "]"]

    def word() -> str:
        if rng.random() < 0.2:
            text = "".join(rng.choices(rng.choice(("0123456789", "٠١٢٣٤٥٦٧٨٩")), k=rng.randint(1, 4)))
        else:
            inner = rng.choices([text for text in letters if text not in "ةى"], k=rng.randint(0, 3))
            text = rng.choice(("", "", "ال")) + "".join(inner) + rng.choice(letters)
            stem = text.rstrip("ةى")
            # A ligature in most fonts, and the two vowel marks that are printed even where no others are.
            text = rng.choices((text, "الله", stem + "اً", stem + "ىٰ"), (90, 4, 4, 2))[0]
        sign = rng.choice(signs) if rng.random() < 0.35 else ""
        return sign + text if sign in "(«[" else text + sign

    return "\n".join(" ".join(word() for _ in range(10)) + "." for _ in range(2000))


def letters_of(sample: Sample) -> tuple[list[TrueLetter], Integers]:
    """Return a sample's letters, and an image that holds n on the nth, counted from 1."""
    truths = []
    for line in sample.truth.get("lines") or ():
        letters, text = split_letters(line["text"]), line["text"]
        for entry in line.get("letters") or ():
            start, end = entry["span"]
            own = [letter for letter in letters if start <= letter.start < end]
            spaced = not start or text[start - 1].isspace()
            ends = (own[0].joins_previous, own[-1].joins_next) if own else (False, False)
            truths.append(TrueLetter("".join(letter.base for letter in own), *ends, spaced, entry["box"]))
    if not truths:
        raise InputError(
            "to learn to read, svm needs the letters' boxes, as in the pages and lines that datagen renders"
        )
    if sample.mask is not None:
        return truths, sample.mask
    mask = np.zeros(sample.image.shape, np.int32)
    boxes = [truth.box for truth in truths]
    for number, (x0, y0, x1, y1) in sorted(enumerate(boxes, 1), key=lambda entry: entry[1][0] - entry[1][2]):
        mask[y0:y1, x0:x1] = number  # the narrowest last, so that a tail does not hide the letter above it
    return truths, mask


def align(strip: CutLine, truths: list[TrueLetter], mask: Integers) -> list[tuple[LabelledSpan, int]]:
    """Return the runs of pieces that are a letter, each with its index in `truths`, or -1 for a speck.

    A run that holds two letters with no cut between them is a ligature. Any other is `NOT_A_LETTER`.
    """
    value, (x, y) = strip.page_points()
    on_body = value > 0
    owner = mask[y[on_body], x[on_body]]
    present, owner = np.unique(np.append(owner, 0), return_inverse=True)
    shared = np.bincount((value[on_body] - 1) * len(present) + owner[:-1], minlength=len(strip) * len(present))
    shared = shared.reshape(len(strip), len(present))
    inked = shared[:, 1:].sum(axis=1) > 0.2 * shared[:, 0]
    shared[:, 0] = 0
    # Each piece is tied to the letter that has most of it, and each letter to the piece that has most of it.
    tied = np.zeros(shared.shape, bool)
    tied[np.arange(len(strip)), shared.argmax(axis=1)] = True
    tied[shared.argmax(axis=0), np.arange(len(present))] = True
    tied[~inked] = tied[:, 0] = False
    last = np.where(tied, np.arange(len(strip))[:, None], 0).max(axis=0)
    runs, first = [], 0
    while first < len(strip):
        end = first + 1
        while (reach := last[tied[first:end].any(axis=0)].max(initial=0) + 1) > end:
            end = reach
        numbers = (present[tied[first:end].any(axis=0)] - 1).tolist()
        runs.append(
            (LabelledSpan(first, int(end), label_letters([truths[n] for n in numbers])), min(numbers, default=-1))
        )
        first = int(end)
    return runs


def label_letters(letters: list[TrueLetter]) -> str:
    """Return the class of a run of pieces that holds these letters."""
    if not letters:
        return SPECK
    text = "".join(letter.text for letter in letters)
    joined = all(letter.joins_next for letter in letters[:-1])
    label = class_of(text, form_of(letters[0].joins_previous, letters[-1].joins_next))
    return label if joined and 0 < len(text) <= 3 and class_text(label) == text else NOT_A_LETTER
