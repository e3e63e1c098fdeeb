"""Scores a page's Markdown: its text whatever the markup, its tables, and its reading order."""

import logging
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bench.metrics.bootstrap import Metric, Ratio
from bench.metrics.chrf import chrf
from bench.metrics.page_text import PageText, read_answer, read_page
from bench.metrics.reading_order import characters_in_order
from bench.metrics.teds import MAX_CELLS, MAX_TABLES, page_teds
from bench.tasks.answers import Answer, parse_text
from bench.tasks.read import TEXT_MEANINGS
from bench.tasks.task import Correction, Example, Measurements, Task
from datagen import InputError
from datagen.core.truth import Truth
from datagen.core.wording import counted
from datagen.formats.markdown_text import without_pictures
from datagen.recognizer import UsualData

if TYPE_CHECKING:
    from bench.metrics.scoring import Scoring

_EDITS_HINT = 64  # a guess makes it search near the diagonal first, which is far quicker for a good answer
_TEDS_UNITS = 10_000_000  # a ratio's counts are whole numbers

log = logging.getLogger("bench")


class _PageCounts(NamedTuple):
    """Each ratio's numerator and denominator."""

    cer: tuple[int, int]
    teds: tuple[int, int]
    reading_order: tuple[int, int]
    wer: tuple[int, int]


class Parse(Task[str]):
    """The task of turning a page into Markdown."""

    name = "parse"
    field = "markdown"
    empty = ""
    needs = "Markdown"
    needs_whole_text = True
    usual_data = UsualData("pages", "documents", {"layout": "mixed"})
    headlines = ("cer", "teds", "reading_order")
    error_rates = ("cer",)
    titles = {"cer": "CER", "teds": "TEDS", "wer": "WER", "chrf": "chrF"}  # noqa: RUF012
    scoring_fields = ("profile", "fold_persian", "fold_spelling")
    meanings = {  # noqa: RUF012
        "teds": "how alike the tables are to the true ones, in their cells and their text",
        "reading_order": "the share of the truth's text that is found in the right order",
        **TEXT_MEANINGS,
    }
    shown_as = "page"
    corrections = (
        Correction(
            "TEDS does not count a table's root, a table is read alike as HTML and with pipes, Arabic separators in "
            "numbers are folded with the digits, and partly transcribed pages are left out"
        ),
    )

    def has_truth(self, row: Truth) -> bool:
        return isinstance(row.get("markdown"), str) and row["markdown"].strip() != ""

    def suits(self, kind: str) -> bool:
        return kind == "pages"

    def parse(self, given: object) -> Answer[str]:
        return Answer(parse_text(without_pictures(given) if isinstance(given, str) else given))

    def measure(self, rows: Sequence[Truth], answers: Sequence[str], scoring: "Scoring") -> Measurements:
        counts, true_texts, texts, has_tables, too_long = [], [], [], False, 0
        for row, markdown in zip(rows, answers, strict=True):
            truth, answer = read_page(row["markdown"], scoring), read_answer(markdown, row["markdown"], scoring)
            _check_size(truth, row)
            counts.append(_count(truth, answer))
            true_texts.append(truth.text)
            texts.append(answer.text + answer.excess)
            has_tables |= bool(truth.tables)
            too_long += bool(answer.excess)
        if too_long:
            log.warning(
                "%s many times too long: the excess counts as insertions", counted(too_long, "answer is", "answers are")
            )
        pairs = zip(_PageCounts._fields, np.array(counts).transpose(1, 2, 0), strict=True)
        metrics: dict[str, Metric] = {name: Ratio(*pair) for name, pair in pairs if has_tables or name != "teds"}
        return Measurements({**metrics, "chrf": chrf(true_texts, texts)})

    def example(self, row: Truth, answer: str, scoring: "Scoring") -> Example:
        return Example((row["markdown"], answer))


TASK = Parse()


def _check_size(truth: PageText, row: Truth) -> None:
    cells = sum(len(cells) for table in truth.tables for cells in table.rows)
    if cells > MAX_CELLS or len(truth.tables) > MAX_TABLES:
        raise InputError(
            f"the truth of {row.get('origin') or row.get('id')} has {counted(cells, 'cell')} in "
            f"{counted(len(truth.tables), 'table')}. The limit for a page is {MAX_CELLS:,} cells in {MAX_TABLES:,}"
        )


def _count(truth: PageText, answer: PageText) -> _PageCounts:
    from rapidfuzz.distance import Levenshtein  # late: the recognizer's process only parses

    has_tables = bool(truth.tables or answer.tables)
    return _PageCounts(
        cer=(
            Levenshtein.distance(truth.text, answer.text, score_hint=_EDITS_HINT) + len(answer.excess),
            len(truth.text),
        ),
        teds=(round(_TEDS_UNITS * page_teds(truth.tables, answer.tables)), _TEDS_UNITS) if has_tables else (0, 0),
        reading_order=characters_in_order(truth.lines, " ".join(answer.lines)),
        wer=(Levenshtein.distance(truth.words, answer.words) + len(answer.excess.split()), len(truth.words)),
    )
