"""Counts errors in the vowel marks alone. They are few of a text's characters, so CER hides them."""

from functools import cache

from datagen.arabic.normalise import strip_marks


def count_mark_errors(truth: str, answer: str) -> tuple[int, int]:
    """Return the marks that are missing, wrong or added, and the marks of the truth.

    The texts are aligned without their marks, so a right mark on a misread letter is right.
    """
    from rapidfuzz.distance import Levenshtein  # late: the recognizer's process only parses

    (true_bases, true_marks), (bases, marks) = _split(truth), _split(answer)
    total = sum(map(len, true_marks.values()))
    errors = total + sum(map(len, marks.values()))
    if true_marks and marks:
        for run in Levenshtein.opcodes(true_bases, bases):
            for at in range(run.src_start, run.src_end) if run.tag in ("equal", "replace") else ():
                wanted, given = true_marks.get(at, ""), marks.get(run.dest_start + at - run.src_start, "")
                errors += Levenshtein.distance(wanted, given) - len(wanted) - len(given)
    return errors, total


def _split(text: str) -> tuple[str, dict[int, str]]:
    """Return the text without marks, and the marks of each of its characters. A space carries those that come first."""
    bases = f" {strip_marks(text)}"
    marks: dict[int, list[str]] = {}
    at = 0
    for char in text if len(bases) <= len(text) else ():
        if _is_vowel_mark(char):
            marks.setdefault(at, []).append(char)
        else:
            at += 1
    return bases, {at: "".join(each) for at, each in marks.items()}


@cache
def _is_vowel_mark(char: str) -> bool:
    return not strip_marks(char)
