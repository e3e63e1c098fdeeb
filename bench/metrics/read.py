"""Reading: character and word error rates, and the Arabic kinds of error."""

import unicodedata
from collections import Counter
from functools import cache

import numpy as np
from rapidfuzz.distance import Levenshtein

from bench.metrics.classify import list_confusions
from bench.metrics.figure import Figure, Ratio, Tally
from datagen.script.dots import dotless_label
from datagen.script.joining import FORMS, TATWEEL, is_arabic_letter, is_mark, split_letters

ERROR_KINDS = ("dots", "hamza", "marks", "spaces", "digits", "punctuation", "other")
_SEATS = str.maketrans("أإآٱؤئى", "ااااويي", "ء\u0653\u0654\u0655")
_HAMZAS = set("أإآٱؤئء\u0653\u0654\u0655")
_FROM_PERSIAN = str.maketrans("یپچژڤ", "ىبحرف")


@cache
def error_kind(truth: str, answer: str, form: str) -> str:
    """Sort one edit. Either character is "" for an insertion or a deletion."""
    both = truth + answer
    if _HAMZAS & set(both) and (set(both) <= _HAMZAS or truth.translate(_SEATS) == answer.translate(_SEATS)):
        return "hamza"
    if truth and answer and not _HAMZAS & set(both):
        bodies = {dotless_label(char.translate(_FROM_PERSIAN), form) for char in both}
        if len(bodies) == 1 and None not in bodies:
            return "dots"
    char = truth or answer  # a substitution belongs to what was there to read
    if is_mark(char):
        return "marks"
    if char == " ":
        return "spaces"
    if char.isdigit():
        return "digits"
    return "punctuation" if unicodedata.category(char)[0] in "PS" else "other"


def tally_texts(truths: list[str], answers: list[str]) -> Tally:
    """CER is the sum of Levenshtein distances over the sum of the truths' lengths; WER is the same on words."""
    counts: list[Counter[str]] = []
    confusions: Counter[tuple[str, str]] = Counter()
    for truth, answer in zip(truths, answers, strict=True):
        forms = {x.start: x.form for x in split_letters(truth) if is_arabic_letter(x.base) and x.base != TATWEEL}
        count = Counter(forms.values())
        edits = Levenshtein.editops(truth, answer)
        for tag, here, there in ((edit.tag, edit.src_pos, edit.dest_pos) for edit in edits):
            wanted, given = "" if tag == "insert" else truth[here], "" if tag == "delete" else answer[there]
            count[error_kind(wanted, given, forms.get(here, "isol"))] += 1
            confusions[wanted, given] += 1
            if wanted and here in forms:
                count[f"wrong {forms[here]}"] += 1
        words = truth.split()
        count.update(edits=len(edits), length=len(truth), words=len(words))
        count["word edits"] = Levenshtein.distance(words, answer.split())
        counts.append(count)

    def column(*names: str) -> np.ndarray:
        return np.array([sum(count[name] for name in names) for count in counts])

    def letters_right(*forms: str) -> Figure:
        return Ratio(column(*forms) - column(*(f"wrong {form}" for form in forms)), column(*forms))

    length = column("length")
    figures: dict[str, Figure] = {
        "cer": Ratio(column("edits"), length),
        "wer": Ratio(column("word edits"), column("words")),
        "letter_accuracy": letters_right(*FORMS),
        **{f"cer_{kind}": Ratio(column(kind), length) for kind in ERROR_KINDS},
    }
    by_form = {form: {"letter_accuracy": letters_right(form)} for form in FORMS}
    return Tally(figures, by_form, {"confusions": list_confusions(confusions)})
