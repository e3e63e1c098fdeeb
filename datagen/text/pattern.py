"""Random texts that match a regular expression.

The libraries for this (rstr, exrex, xeger) walk the same parse tree, but pass over lookarounds and anchors, and so
give texts that don't match. Here whatever can't be honoured is refused.
"""

import re
import unicodedata
import warnings
from collections.abc import Callable
from importlib import import_module
from random import Random
from typing import Any, NamedTuple

from datagen.core.errors import InputError

MAX_PATTERN_CHARACTERS = 10_000
MAX_TEXT_CHARACTERS = 200
MAX_CLASS_CHARACTERS = 1_000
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
