"""Counts letters, forms and sub-words, as Khedher and Abandah did."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TypedDict

import regex

from datagen.arabic.joining import FORMS, TATWEEL, is_arabic_letter, split_letters, split_paws
from datagen.arabic.labels import alphabet, label_of, text_of
from datagen.core.errors import InputError
from datagen.core.progress import progress
from datagen.dataset.file_names import MANIFEST, WORK
from datagen.text.sources import read_lines


class ClassCount(TypedDict):
    """How often a letter occurs in one form."""

    label: str
    text: str | None
    count: int


class Averages(TypedDict):
    """The figures that Khedher and Abandah published."""

    letters_per_word: float | None
    paws_per_word: float | None
    paw_lengths: dict[str, float | None]
    forms: dict[str, float]


class Statistics(Averages):
    """What `measure` returns."""

    words: int
    letters: int
    classes: list[ClassCount]


# "Arabic Character Recognition using Approximate Stroke Sequence", on 262,647 words.
PUBLISHED: Averages = {
    "letters_per_word": 4.3,
    "paws_per_word": 2.2,
    "paw_lengths": {"1": 0.458, "2": 0.279, "3": 0.157, "4": 0.075, "5": 0.023, "6+": 0.008},
    "forms": {"isol": 0.234, "init": 0.278, "medi": 0.21, "fina": 0.278},
}
_ARABIC_WORD = regex.compile(r"(?:(?=\p{L})\p{Script=Arabic}[\p{M}\u200c\u200d]*)+")
_WORDS_A_BATCH = 200_000


def measure(path: str | os.PathLike[str], *, encoding: str | None = None, column: str | None = None) -> Statistics:
    """Return the statistics of a dataset, or of text as `--text` takes it. Shares are fractions.

    Only Arabic letters count, and lam-alef is two. `classes` runs from the rarest up, and includes
    those of the 100 primitives that never occur. A glyph dataset has no words: those figures are None.
    """
    classes: Counter[str] = Counter()
    lengths: Counter[int] = Counter()
    words = 0
    for word, count in _count_words(_texts(Path(path), classes, encoding, column)):
        letters = [letter for letter in split_letters(word) if is_arabic_letter(letter.base)]
        words += count
        for letter in letters:
            classes[label_of(letter.base, letter.form)] += count
        for first, end in split_paws(letters):
            lengths[min(end - first, 6)] += count
    if not classes:
        raise InputError(f"{path} holds no Arabic letters")
    total, paws = classes.total(), lengths.total()
    classes.update({label_of(text, form): 0 for text, form in alphabet("basic") if any("." in key for key in classes)})
    forms: Counter[str] = Counter()
    for label, count in classes.items():
        forms[label.partition(".")[2]] += count
    return {
        "words": words,
        "letters": total,
        "letters_per_word": total / words if words else None,
        "paws_per_word": paws / words if words else None,
        "paw_lengths": {name: lengths[int(name[0])] / paws if paws else None for name in PUBLISHED["paw_lengths"]},
        "forms": {form: forms[form] / total for form in FORMS},
        "classes": [
            {"label": label, "text": text_of(label), "count": count}
            for label, count in sorted(classes.items(), key=lambda item: (item[1], item[0]))
        ],
    }


def _texts(path: Path, classes: Counter[str], encoding: str | None, column: str | None) -> Iterator[str]:
    """Yield running text. The labels of glyphs, which have none, go straight to `classes`."""
    if not ((path / MANIFEST).exists() or (path / WORK).exists() or any(path.glob(f"*/{MANIFEST}"))):
        yield from progress(read_lines([str(path)], Counter(), encoding=encoding, column=column), "reading", "line")
        return
    from datagen.dataset.reader import Dataset

    dataset = Dataset(path)
    for record in progress(dataset.records(), "reading", "record", len(dataset)):
        if record.get("label"):
            classes[record["label"]] += 1
        else:
            yield record.get("text") or ""


def _count_words(texts: Iterable[str]) -> Iterator[tuple[str, int]]:
    counts: Counter[str] = Counter()
    for text in texts:
        counts.update(_ARABIC_WORD.findall(text.replace(TATWEEL, "")))
        if len(counts) > _WORDS_A_BATCH:
            yield from counts.items()
            counts.clear()
    yield from counts.items()
