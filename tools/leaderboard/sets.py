"""Lists the sets of the leaderboard, and how each is read and scored."""

from typing import Any, NamedTuple

RULES: dict[str, dict[str, Any]] = {
    "strict": {"profile": "strict"},
    "standard": {"profile": "standard"},
    "letters": {"profile": "letters"},
    "folded": {"profile": "letters", "fold_persian": True, "fold_spelling": True},
}
NEEDS = ("fa", "ur", "marks")
# The options by which the bundled recognizers meet a set's need.
OPTIONS: dict[str, dict[str, dict[str, str]]] = {
    "crnn": {"fa": {"language": "fa"}, "ur": {"language": "ur"}, "marks": {"marks": "true"}},
    "tesseract": {"fa": {"language": "fas"}, "ur": {"language": "urd"}},
}


class ScoredSet(NamedTuple):
    """Where a set of the leaderboard comes from, and how it is scored."""

    source: str  # a folder under --real, or the name of a standard dataset
    rules: tuple[str, ...] = ("standard", "letters")
    need: str = ""
    task: str = "read"
    timed: bool = False

    @property
    def generated(self) -> bool:
        return self.source.startswith("suite-")

    def scoring(self, rules: str) -> dict[str, Any]:
        return {"fold_persian": self.need in ("fa", "ur"), "fold_spelling": False} | RULES[rules]


SETS = {
    "print-lines": ScoredSet("print-lines", ("standard", "letters", "folded"), timed=True),
    "letterpress": ScoredSet("hard-lines/letterpress"),
    "persian": ScoredSet("hard-lines/persian", need="fa"),
    "urdu": ScoredSet("hard-lines/urdu", need="ur"),
    "vocalised": ScoredSet("hard-lines/vocalised", ("strict", "standard", "letters"), "marks"),
    "khatt": ScoredSet("hard-lines/khatt"),
    "manuscripts": ScoredSet("hard-lines/manuscripts"),
    "muqtabas": ScoredSet("pages/muqtabas"),
    "suite-scan": ScoredSet("suite-scan"),
    "suite-photo": ScoredSet("suite-photo"),
    "suite-hand": ScoredSet("suite-hand"),
    "suite-marks": ScoredSet("suite-marks", ("strict",), "marks"),
    "suite-numbers": ScoredSet("suite-numbers", ("standard",)),
    "suite-documents": ScoredSet("suite-documents"),
    "suite-tables": ScoredSet("suite-documents", ("standard",), task="parse"),
    "suite-fields": ScoredSet("suite-fields", ("standard",), task="extract"),
}
