"""Lists the sets of the leaderboard, and how each is read and scored."""

from typing import Any, NamedTuple

RULES: dict[str, dict[str, Any]] = {
    "strict": {"profile": "strict"},
    "standard": {"profile": "standard"},
    "letters": {"profile": "letters"},
    "folded": {"profile": "letters", "fold_persian": True, "fold_spelling": True},
}
NEEDS = ("fa", "ur", "marks")
# The options by which a bundled recognizer meets a set's need. `crnn` is given none.
OPTIONS: dict[str, dict[str, dict[str, str]]] = {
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
    "manuscript-pages": ScoredSet("pages/manuscripts"),
    "persian-pages": ScoredSet("pages/persian", need="fa"),
    "urdu-pages": ScoredSet("pages/urdu", need="ur"),
    "office-lines": ScoredSet("documents/lines"),
    "tables": ScoredSet("documents/tables", ("standard",), task="parse"),
    "newspaper": ScoredSet("documents/newspaper"),
    "photo": ScoredSet("documents/photo"),
    "suite-scan": ScoredSet("suite-scan"),
    "suite-photo": ScoredSet("suite-photo"),
    "suite-hand": ScoredSet("suite-hand"),
    "suite-marks": ScoredSet("suite-marks", ("strict",), "marks"),
    "suite-numbers": ScoredSet("suite-numbers", ("standard",)),
    "suite-documents": ScoredSet("suite-documents"),
    "suite-tables": ScoredSet("suite-documents", ("standard",), task="parse"),
    "suite-fields": ScoredSet("suite-fields", ("standard",), task="extract"),
}
