"""Scores the values that are taken from a page under their names, such as an invoice's total and its items."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from bench.metrics.bootstrap import Metric, Ratio
from bench.tasks.answers import Answer, MalformedAnswer, parse_text
from bench.tasks.task import Example, Measurements, Task
from datagen.core.fields import TICKED, field_pairs
from datagen.core.limits import MAX_LINE_CHARACTERS
from datagen.core.truth import Truth
from datagen.recognizer import UsualData

if TYPE_CHECKING:
    from bench.metrics.scoring import Scoring

MAX_VALUES, MAX_DEPTH = 20_000, 10  # of one answer
_WRAPPERS = ("fields", "gt_parse")  # what a model may put around its answer
_LAYOUTS = "invoice,receipt,form,statement"

Extracted = dict[str, Any]  # texts by name, in lists and maps of any depth
_Values = dict[str, Counter[str]]  # by name


class Extract(Task[Extracted]):
    """The task of finding a page's fields."""

    name = "extract"
    field = "fields"
    empty: Extracted = {}  # noqa: RUF012
    needs = "fields"
    usual_data = UsualData("pages", "business", {"layout": _LAYOUTS})
    headlines = ("field_f1", "cer")
    error_rates = ("cer",)
    titles = {"field_f1": "field F1", "cer": "CER"}  # noqa: RUF012
    scoring_fields = ("profile", "fold_persian", "fold_spelling")
    meanings = {  # noqa: RUF012
        "field_f1": "how well the given names and values match the true ones, counting only exact values",
        "precision": "the share of the given values that are right",
        "recall": "the share of the true values that were given",
        "cer": "the character error rate of the values",
    }
    shown_as = "fields"

    @property
    def answers_in_text(self) -> bool:
        return True  # as JSON

    def has_truth(self, row: Truth) -> bool:
        return isinstance(row.get("fields"), dict)

    def suits(self, kind: str) -> bool:
        return kind == "pages"

    def parse(self, given: object) -> Answer[Extracted]:
        found = _read_json(parse_text(given)) if isinstance(given, str) else given
        if not isinstance(found, Mapping):
            raise MalformedAnswer("a JSON object of names and values", given)
        if len(found) == 1 and isinstance(inner := next(filter(None, map(found.get, _WRAPPERS)), None), Mapping):
            found = inner
        return Answer(_Tidier().tidy(found, 0) or {})

    def measure(self, rows: Sequence[Truth], answers: Sequence[Extracted], scoring: "Scoring") -> Measurements:
        """F1 is twice the right pairs of a name and a value, over the true pairs and the given ones together."""
        counts, by_name = [], defaultdict[str, Counter[str]](Counter)
        for row, answer in zip(rows, answers, strict=True):
            truth, given, count = _values(row["fields"], scoring), _values(answer, scoring), Counter[str]()
            for name in truth.keys() | given.keys():
                count.update(own := _count(truth[name], given[name]))
                by_name[name].update(own)
            counts.append(count)

        def column(*names: str) -> list[int]:
            return [sum(count[name] for name in names) for count in counts]

        metrics: dict[str, Metric] = {
            "field_f1": Ratio(column("right", "right"), column("true", "given")),
            "cer": Ratio(column("edits"), column("length")),
            "precision": Ratio(column("right"), column("given")),
            "recall": Ratio(column("right"), column("true")),
        }
        per_field = {
            name: {
                "values": count["true"],
                "field_f1": 2 * count["right"] / (count["true"] + count["given"]),
                "cer": count["edits"] / count["length"],
            }
            for name, count in sorted(by_name.items())
            if count["true"]
        }
        return Measurements(metrics, details={"per_field": per_field})

    def example(self, row: Truth, answer: Extracted, scoring: "Scoring") -> Example:
        """Give a line for each value that is not right: its name, a tab, and the value. The two texts' lines match."""
        truth, given = _values(row["fields"], scoring), _values(answer, scoring)
        wrong = [(name, *pair) for name in [*(truth | given)] for pair in _wrong_pairs(truth[name], given[name])]
        true_text, text = ("\n".join(f"{each[0]}\t{each[side]}" for each in wrong) for side in (1, 2))
        return Example((true_text, text))


TASK = Extract()


class _Tidier:
    """Brings an answer to texts in plain lists and dicts, without the blank ones, and holds it to the limits."""

    def __init__(self) -> None:
        self._values = self._characters = 0

    def tidy(self, given: object, depth: int, name_length: int = 0) -> Any:
        self._values += 1
        if depth > MAX_DEPTH or self._values > MAX_VALUES or self._characters > MAX_LINE_CHARACTERS:
            limits = f"{MAX_VALUES:,} values and {MAX_LINE_CHARACTERS:,} characters, nested {MAX_DEPTH} deep"
            raise MalformedAnswer(f"at most {limits}", "more")
        if isinstance(given, Mapping):
            names = ((" ".join(parse_text(str(name)).split()), each) for name, each in given.items())
            pairs = ((name, self.tidy(each, depth + 1, name_length + len(name))) for name, each in names)
            return {name: each for name, each in pairs if each}
        if isinstance(given, list | tuple):
            return [kept for each in given if (kept := self.tidy(each, depth + 1, name_length))]
        if given is None or isinstance(given, bool | np.bool_):
            return TICKED if given else ""
        text = parse_text(str(given) if isinstance(given, Real) else given)
        self._characters += len(text) + name_length
        return text.strip()


def _read_json(text: str) -> object:
    """Return the JSON object in a text, which may have words around it or be cut short. Numbers stay as written."""
    from pydantic_core import from_json

    if (start := text.find("{")) < 0:
        return None
    try:
        return json.JSONDecoder(parse_float=str, parse_int=str, strict=False).raw_decode(text, start)[0]
    except (ValueError, RecursionError):
        pass
    try:
        return from_json(text[start:], allow_partial=True)
    except ValueError:
        return None


def _values(fields: Mapping[str, Any], scoring: "Scoring") -> _Values:
    """Return the values of each name as they are scored."""
    values: _Values = defaultdict(Counter)
    for name, value in field_pairs(fields):
        # A minus and a hyphen look alike, and one of them would make a whole amount wrong.
        if text := scoring.text(value if scoring.profile == "strict" else value.replace("\u2212", "-")):
            values[name][text] += 1
    return values


def _count(truth: Counter[str], given: Counter[str]) -> dict[str, int]:
    from rapidfuzz.distance import Levenshtein  # late: the recognizer's process only parses

    return {
        "true": truth.total(),
        "given": given.total(),
        "right": (truth & given).total(),
        "length": sum(map(len, truth.elements())),
        "edits": sum(Levenshtein.distance(*pair) for pair in _wrong_pairs(truth, given)),
    }


def _wrong_pairs(truth: Counter[str], given: Counter[str]) -> Iterator[tuple[str, str]]:
    """Pair one name's missed values with its wrong ones, for the fewest edits. Any others are paired with ""."""
    missed, wrong = [*(truth - given).elements()], [*(given - truth).elements()]
    partners = {0: 0} if missed and wrong else {}
    if len(missed) * len(wrong) > 1:
        from rapidfuzz.distance import Levenshtein
        from rapidfuzz.process import cdist
        from scipy.optimize import linear_sum_assignment

        unpaired = np.add.outer([*map(len, missed)], [*map(len, wrong)])
        rows, columns = linear_sum_assignment(cdist(missed, wrong, scorer=Levenshtein.distance) - unpaired)
        partners = dict(zip(rows.tolist(), columns.tolist(), strict=True))
    yield from ((value, wrong[partners[at]] if at in partners else "") for at, value in enumerate(missed))
    taken = set(partners.values())
    yield from (("", value) for at, value in enumerate(wrong) if at not in taken)
