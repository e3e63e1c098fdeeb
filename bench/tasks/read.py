"""Scores the reading of text: character and word error rates, and the kinds of error that Arabic has."""

import logging
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import cache
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from bench.metrics.bootstrap import Counts, Metric, Ratio
from bench.metrics.chrf import chrf
from bench.metrics.marks import count_mark_errors
from bench.tasks.answers import Answer, parse_line, parse_list, parse_text
from bench.tasks.task import Correction, Example, Measurements, Task, list_confusions
from datagen.arabic.dots import dotless_label
from datagen.arabic.joining import FORMS, TATWEEL, is_arabic_letter, is_mark, split_letters
from datagen.core.truth import Truth
from datagen.core.wording import counted

if TYPE_CHECKING:
    from bench.metrics.scoring import Scoring

TEXT_MEANINGS = {
    "cer": "the character error rate: characters that are wrong, missing or added, as a share of the truth's",
    "wer": "the word error rate: words that are wrong, missing or added, as a share of the truth's",
    "chrf": "how many runs of up to six characters the answer shares with the truth, in any order",
}
ERROR_KINDS = ("dots", "hamza", "marks", "spaces", "digits", "punctuation", "other")
_SEATS = str.maketrans("أإآٱؤئى", "ااااويي", "ء\u0653\u0654\u0655")
_HAMZAS = set("أإآٱؤئء\u0653\u0654\u0655")
_FROM_PERSIAN = str.maketrans("یپچژڤ", "ىبحرف")

log = logging.getLogger("bench")


class Read(Task[str]):
    """The task of transcribing a word, line or page."""

    name = "read"
    field = "text"
    empty = ""
    needs = "a text"
    needs_whole_text = True
    headlines = error_rates = ("cer", "wer")
    titles = {"cer": "CER", "wer": "WER", "chrf": "chrF"} | {f"cer_{kind}": f"CER, {kind}" for kind in ERROR_KINDS}
    scoring_fields = ("profile", "fold_persian", "fold_spelling")
    meanings = {  # noqa: RUF012
        "mark_error_rate": "vowel marks that are wrong, missing or added, as a share of the truth's",
        "letter_accuracy": "the share of the truth's Arabic letters that were read right",
        "cer_dots": "the part of the CER from letters read with the wrong dots, and the next rows are its other parts",
        **TEXT_MEANINGS,
    }
    shown_as = "text"
    corrections = (
        Correction(
            "truth and answer are cleaned alike, words are counted before spaces around punctuation are removed, "
            "Quranic marks are marks, and untranscribed pages are left out"
        ),
        Correction(
            "Arabic separators in numbers are folded with the digits, and partly transcribed pages are left out",
            rare=True,
        ),
    )

    def has_truth(self, row: Truth) -> bool:
        return isinstance(row.get("text"), str) and row["text"] != ""

    def parse(self, given: object) -> Answer[str]:
        if isinstance(given, str):
            return Answer(parse_text(given))
        lines = [parse_line(each) for each in parse_list(given, "text or a list of lines")]
        return Answer(parse_text("\n".join(line["text"] for line in lines)), lines=lines)

    def measure(self, rows: Sequence[Truth], answers: Sequence[str], scoring: "Scoring") -> Measurements:
        """CER is the sum of Levenshtein distances over the sum of the truths' lengths; WER is the same on words."""
        from rapidfuzz.distance import Levenshtein  # late: the recognizer's process only parses

        answers, reordered = _in_logical_order(rows, answers)
        if reordered:
            log.warning(
                "put %s of the answers from visual into logical order before scoring", counted(reordered, "line")
            )
        confusions: Counter[tuple[str, str]] = Counter()
        counts, truths, texts = [], [], []
        for row, answer in zip(rows, answers, strict=True):
            true_words, words = scoring.words(row["text"]), scoring.words(answer)
            truths.append(scoring.join(true_words))
            texts.append(scoring.join(words))
            counts.append(_count_edits(truths[-1], texts[-1], confusions))
            counts[-1].update({"word edits": Levenshtein.distance(true_words, words), "words": len(true_words)})

        def column(*names: str) -> Counts:
            return np.array([sum(count[name] for name in names) for count in counts])

        def letter_accuracy(*forms: str) -> Metric:
            return Ratio(column(*forms) - column(*(f"wrong {form}" for form in forms)), column(*forms))

        length = column("length")
        metrics: dict[str, Metric] = {
            "cer": Ratio(column("edits"), length),
            "wer": Ratio(column("word edits"), column("words")),
            "chrf": chrf(truths, texts),
            "letter_accuracy": letter_accuracy(*FORMS),
            **{f"cer_{kind}": Ratio(column(kind), length) for kind in ERROR_KINDS},
        }
        if scoring.profile == "strict":
            metrics["mark_error_rate"] = Ratio(*np.array(list(map(count_mark_errors, truths, texts))).T)
        by_form = {form: {"letter_accuracy": letter_accuracy(form)} for form in FORMS}
        return Measurements(metrics, by_form, {"confusions": list_confusions(confusions)})

    def example(self, row: Truth, answer: str, scoring: "Scoring") -> Example:
        (answer,), _ = _in_logical_order([row], [answer])
        return Example((scoring.text(row["text"]), scoring.text(answer)))


TASK = Read()


def _in_logical_order(rows: Sequence[Truth], answers: Sequence[str]) -> tuple[list[str], int]:
    """Turn, and count, the lines whose presentation forms show visual order: folder by folder, as an import does."""
    from datagen.arabic.stored_order import REORDERED, in_logical_order

    notes: Counter[str] = Counter()
    folders = groupby(zip(rows, answers, strict=True), lambda pair: pair[0].get("origin", "").rpartition("/")[0])
    texts = [text for _, pairs in folders for text in in_logical_order((answer for _, answer in pairs), notes)]
    return texts, notes[REORDERED]


def _count_edits(truth: str, answer: str, confusions: Counter[tuple[str, str]]) -> Counter[str]:
    """Return one sample's letters by form and edits by kind, and add its edits to `confusions`."""
    from rapidfuzz.distance import Levenshtein

    forms = {x.start: x.form for x in split_letters(truth) if is_arabic_letter(x.base) and x.base != TATWEEL}
    count = Counter(forms.values())
    edits: Counter[tuple[str, str, int]] = Counter()
    for run in Levenshtein.opcodes(truth, answer):
        start, end, given = run.src_start, run.src_end, answer[run.dest_start : run.dest_end]
        if run.tag == "insert":  # counted at once: a looping answer has a million
            edits.update({("", char, start): n for char, n in Counter(given).items()})
        elif run.tag != "equal":
            edits.update(zip(truth[start:end], given or [""] * (end - start), range(start, end), strict=True))
    for (wanted, char, here), times in edits.items():
        count[error_kind(wanted, char, forms.get(here, "isol"))] += times
        confusions[wanted, char] += times
        if wanted and here in forms:
            count[f"wrong {forms[here]}"] += times
    count.update(edits=edits.total(), length=len(truth))
    return count


@cache
def error_kind(truth: str, answer: str, form: str) -> str:
    """Return which of `ERROR_KINDS` an edit is. Either character is "" for an insertion or a deletion."""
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
