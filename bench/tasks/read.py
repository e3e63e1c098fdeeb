"""Reading text: character and word error rates, and the Arabic kinds of error."""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from bench.metrics.bootstrap import Counts, Metric, Ratio
from bench.metrics.confusions import list_confusions
from bench.tasks.answers import Answer, parse_line, parse_list, parse_text
from bench.tasks.task import Example, Measurements, Task
from datagen.script.dots import dotless_label
from datagen.script.joining import FORMS, TATWEEL, is_arabic_letter, is_mark, split_letters
from datagen.truth import Truth

if TYPE_CHECKING:
    from bench.metrics.scoring import Scoring

ERROR_KINDS = ("dots", "hamza", "marks", "spaces", "digits", "punctuation", "other")
_SEATS = str.maketrans("أإآٱؤئى", "ااااويي", "ء\u0653\u0654\u0655")
_HAMZAS = set("أإآٱؤئء\u0653\u0654\u0655")
_FROM_PERSIAN = str.maketrans("یپچژڤ", "ىبحرف")


class Read(Task[str]):
    name = "read"
    field = "text"
    empty = ""
    needs = "a text"
    headlines = error_rates = ("cer", "wer")
    titles = {"cer": "CER", "wer": "WER", **{f"cer_{kind}": f"CER, {kind}" for kind in ERROR_KINDS}}  # noqa: RUF012
    scoring_fields = ("profile", "fold_persian")
    shown_as = "text"

    def has_truth(self, rows: Sequence[Truth]) -> bool:
        return all(isinstance(row.get("text"), str) for row in rows)

    def parse(self, given: object) -> Answer[str]:
        if isinstance(given, str):
            return Answer(parse_text(given))
        lines = [parse_line(each) for each in parse_list(given, "text or a list of lines")]
        return Answer("\n".join(line["text"] for line in lines), lines=lines)

    def measure(self, rows: Sequence[Truth], answers: Sequence[str], scoring: "Scoring") -> Measurements:
        """CER is the sum of Levenshtein distances over the sum of the truths' lengths; WER is the same on words."""
        confusions: Counter[tuple[str, str]] = Counter()
        counts = [_count(row["text"], answer, scoring, confusions) for row, answer in zip(rows, answers, strict=True)]

        def column(*names: str) -> Counts:
            return np.array([sum(count[name] for name in names) for count in counts])

        def letter_accuracy(*forms: str) -> Metric:
            return Ratio(column(*forms) - column(*(f"wrong {form}" for form in forms)), column(*forms))

        length = column("length")
        metrics: dict[str, Metric] = {
            "cer": Ratio(column("edits"), length),
            "wer": Ratio(column("word edits"), column("words")),
            "letter_accuracy": letter_accuracy(*FORMS),
            **{f"cer_{kind}": Ratio(column(kind), length) for kind in ERROR_KINDS},
        }
        by_form = {form: {"letter_accuracy": letter_accuracy(form)} for form in FORMS}
        return Measurements(metrics, by_form, {"confusions": list_confusions(confusions)})

    def example(self, row: Truth, answer: str, scoring: "Scoring") -> Example:
        return Example((scoring.text(row["text"]), scoring.text(answer)))


TASK = Read()


def _count(truth: str, answer: str, scoring: "Scoring", confusions: Counter[tuple[str, str]]) -> Counter[str]:
    """Return one sample's letters by form and edits by kind, and add its edits to `confusions`."""
    from rapidfuzz.distance import Levenshtein  # late: the recognizer's process only parses

    truth, answer = scoring.text(truth), scoring.text(answer)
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
    return count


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
