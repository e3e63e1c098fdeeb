"""Draws the random texts of `--pattern`, which match a regular expression.

Python has no public parser of its regular expressions. The libraries for this job (rstr, exrex, xeger) import the same
private one, and pass over lookarounds and anchors, so their texts may not match. Here those are refused.
"""

import hashlib
import re
import unicodedata
import warnings
from collections import Counter
from collections.abc import Callable
from importlib import import_module
from random import Random
from typing import Any, NamedTuple

from datagen.arabic.normalise import clean_line, strip_marks
from datagen.core.errors import InputError
from datagen.text.settings import CorpusSettings
from datagen.text.splits import ALL_SPLITS, part_by_word, split_of_text

MAX_PATTERN_CHARACTERS = 10_000
MAX_TEXT_CHARACTERS = 200
MAX_CLASS_CHARACTERS = 1_000
_TEXTS_IN_A_SPLIT = 1_000_000
_SURVEYED = 3_000
_TRIES = 300
_CATEGORIES = {"CATEGORY_DIGIT": "0123456789", "CATEGORY_SPACE": " "}
_ANYTHING = "`.`, \\w, \\D, \\S and [^...] stand for too many characters: list the ones you want, such as [ا-ي]"
_REFUSED = {
    **dict.fromkeys(("ANY", "NOT_LITERAL", "NEGATE", "CATEGORY"), _ANYTHING),
    "AT": "\\b is not supported, and ^ and $ only at the very ends",
    **dict.fromkeys(("ASSERT", "ASSERT_NOT", "FAILURE"), "lookaheads and lookbehinds are not supported"),
    **dict.fromkeys(("GROUPREF", "GROUPREF_EXISTS"), "references to groups are not supported"),
}


class _Piece(NamedTuple):
    draw: Callable[[Random], str]
    longest: int  # at least 1, so that it bounds the work of repeating an empty group too


class Pattern:
    """One regular expression. `draw(rng)` returns a text that matches it."""

    def __init__(self, expression: str) -> None:
        self.expression = expression
        self.characters: set[str] = set()
        if len(expression) > MAX_PATTERN_CHARACTERS:
            raise self.fault(f"it is past the limit of {MAX_PATTERN_CHARACTERS:,} characters")
        self._parser = import_module("re._parser")  # it has no type stubs
        try:
            with warnings.catch_warnings(action="error", category=FutureWarning):  # of [[:digit:]] and the like
                nodes = list(self._parser.parse(expression))
            for end, anchor in ((0, "AT_BEGINNING"), (-1, "AT_END")):
                if nodes and nodes[end][0].name == "AT" and nodes[end][1].name.startswith(anchor):
                    del nodes[end]
            self.draw, longest = self._sequence(nodes)
        except (re.error, OverflowError, ValueError, FutureWarning) as error:
            if isinstance(error, InputError):
                raise
            raise self.fault(f"it is not a regular expression as Python writes them: {error}") from None
        except RecursionError:
            raise self.fault("it is nested too deeply") from None
        if longest > MAX_TEXT_CHARACTERS:
            raise self.fault(f"its texts can pass the limit of {MAX_TEXT_CHARACTERS} characters")

    def fault(self, reason: str) -> InputError:
        """Return the error that refuses this pattern."""
        return InputError(f"--pattern {self.expression[:60]!r}: {reason}")

    def _sequence(self, nodes: Any) -> _Piece:
        pieces = [self._piece(operation.name, argument) for operation, argument in nodes]
        longest = max(sum(piece.longest for piece in pieces), 1)
        return _Piece(lambda rng: "".join([piece.draw(rng) for piece in pieces]), longest)

    def _piece(self, operation: str, argument: Any) -> _Piece:
        if operation in ("LITERAL", "IN"):
            members = [(kind.name, value) for kind, value in argument] if operation == "IN" else [(operation, argument)]
            characters = self._class(members)
            return _Piece(lambda rng: rng.choice(characters), 1)
        if operation == "SUBPATTERN":
            return self._sequence(argument[-1])
        if operation == "BRANCH":
            branches = [self._sequence(branch) for branch in argument[1]]
            return _Piece(lambda rng: rng.choice(branches).draw(rng), max(branch.longest for branch in branches))
        if operation in ("MAX_REPEAT", "MIN_REPEAT"):
            least, most, nodes = argument
            if most == self._parser.MAXREPEAT:
                raise self.fault("*, + and {n,} have no end: give one, such as {1,8}, or write \\+ for a plus sign")
            draw, longest = self._sequence(nodes)
            return _Piece(
                lambda rng: "".join([draw(rng) for _ in range(rng.randint(least, most))]), max(most * longest, 1)
            )
        raise self.fault(_REFUSED.get(operation, "possessive repeats and atomic groups are not supported"))

    def _class(self, members: list[tuple[str, Any]]) -> list[str]:
        characters: set[str] = set()
        for kind, value in members:
            if kind == "CATEGORY" and value.name in _CATEGORIES:
                characters.update(_CATEGORIES[value.name])
            elif kind in ("LITERAL", "RANGE"):
                low, high = value if kind == "RANGE" else (value, value)
                characters.update(map(chr, range(low, min(high, low + MAX_CLASS_CHARACTERS) + 1)))
            else:
                raise self.fault(_ANYTHING)
            if len(characters) > MAX_CLASS_CHARACTERS:
                raise self.fault(f"a class is past the limit of {MAX_CLASS_CHARACTERS:,} characters")
        assigned = sorted(char for char in characters if unicodedata.category(char) not in ("Cn", "Cs"))
        if not assigned:
            raise self.fault(f"U+{ord(min(characters)):04X} is not a character")
        self.characters.update(assigned)
        return assigned


class PatternTexts:
    """The numbered texts of some patterns, each drawn from the seed when it is asked for. No seed changes its split."""

    def __init__(self, settings: CorpusSettings) -> None:
        self._settings = settings
        self.sha256 = hashlib.sha256(repr(settings.pattern).encode()).hexdigest()
        self._patterns = [Pattern(expression) for expression in settings.pattern]
        self.characters = set[str]().union(*(pattern.characters for pattern in self._patterns))
        self.redrawn = 0
        seen: Counter[tuple[str, int]] = Counter()
        for pattern in self._patterns:
            seen.update(self._survey(pattern, max(_SURVEYED // len(self._patterns), _TRIES)))
        self._known = [[unit for unit in seen if split in (unit[1], ALL_SPLITS)] for split in range(ALL_SPLITS + 1)]
        self._all_known = min(seen.values()) > 5  # or else there are likely to be texts that were not seen

    def __reduce__(self) -> tuple[type["PatternTexts"], tuple[CorpusSettings]]:
        return PatternTexts, (self._settings,)

    def count(self, split: int) -> int:
        """Return how many texts a split has before they come round again."""
        known = len(self._known[split])
        return known if self._all_known or not known else _TEXTS_IN_A_SPLIT

    def get(self, number: int, split: int) -> tuple[str, int]:
        """Return a text and its split."""
        known = self._known[split]
        if not self._all_known:
            rng = Random(f"{self._settings.seed} {split} {number}")
            for _ in range(_TRIES):
                unit = self._placed(rng.choice(self._patterns).draw(rng))
                if unit and split in (unit[1], ALL_SPLITS):
                    return unit
        return known[number % len(known)]

    def _survey(self, pattern: Pattern, size: int) -> list[tuple[str, int]]:
        rng = Random(0)
        texts = [pattern.draw(rng) for _ in range(size)]
        if self._settings.kind == "words" and any(" " in text for text in texts):
            raise pattern.fault("its texts have spaces, so draw them as `lines`")
        units = list(filter(None, map(self._placed, texts)))
        if not units:
            raise pattern.fault(
                "none of its texts can be a label, which is NFC and not empty, with base letters, single spaces "
                "between words, no controls and, under --split-by word, the words of one split"
            )
        self.redrawn += len(units) < size
        return units

    def _placed(self, text: str) -> tuple[str, int] | None:
        """Return the text with its split, unless cleaning would change it: it might then match no more."""
        settings = self._settings
        if text != clean_line(text) or (settings.kind == "words" and " " in text):
            return None
        if settings.marks == "strip":
            text = clean_line(strip_marks(text))
        if not text.strip("\u200c\u200d "):
            return None
        if settings.split_by == "text":
            return text, split_of_text(text, settings.splits)
        return next(
            ((text, split) for split, words in part_by_word(text, settings.splits, Counter()) if words == text), None
        )
