"""What was taken for what, and how often."""

from collections import Counter
from typing import TypedDict

_MAX_LISTED = 100


class Confusion(TypedDict):
    truth: str
    answer: str
    count: int


def list_confusions(counts: Counter[tuple[str, str]]) -> list[Confusion]:
    wrong = sorted((-count, *pair) for pair, count in counts.items() if pair[0] != pair[1])
    return [{"truth": truth, "answer": answer, "count": -count} for count, truth, answer in wrong[:_MAX_LISTED]]
