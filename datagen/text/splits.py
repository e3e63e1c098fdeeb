"""Decides which split a text belongs to, and which split a sample is drawn for."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache

import regex

from datagen.arabic.controls import balanced, without_controls
from datagen.arabic.normalise import spelling

Shares = tuple[float, float, float]
ALL_SPLITS = 3  # stands for the three splits together, where one is named by its number
CYCLE = 1_000  # samples after which the order of splits repeats
_WORD_PART = regex.compile(r"[\p{L}\p{N}\p{M}\u200c\u200d]+")


def split_of_text(text: str, shares: Shares) -> int:
    """Return a text's split, 0 to 2. It depends on the spelling alone, so it is the same under every seed and kind."""
    digest = hashlib.blake2b((spelling(text) or without_controls(text)).encode(), digest_size=4).digest()
    point = int.from_bytes(digest) / 2**32 * sum(shares)
    return 0 if point < shares[0] else 1 if point < shares[0] + shares[1] else 2


@lru_cache(maxsize=65_536)
def _splits_of_token(token: str, shares: Shares) -> frozenset[int]:
    return frozenset(split_of_text(part, shares) for part in _WORD_PART.findall(token) or [token])


def part_by_word(text: str, shares: Shares, skipped: Counter[str]) -> Iterator[tuple[int, str]]:
    """Sort a text's words by their splits, and yield each split with its words."""
    by_split: dict[int, list[str]] = {}
    for token in balanced(text.split(" ")):
        splits = _splits_of_token(token, shares)
        if len(splits) == 1:
            by_split.setdefault(min(splits), []).append(token)
        else:
            skipped["words with parts in different splits"] += 1
    for split, words in by_split.items():
        if (joined := " ".join(words)).strip("\u200c\u200d "):
            yield split, joined


class SplitCycle:
    """Assigns sample indexes to splits, so that the first N samples are near the shares for every N."""

    def __init__(self, shares: Sequence[float]) -> None:
        total = sum(shares)
        self._counts = [0, 0, 0]
        self._places = []
        for assigned in range(1, CYCLE + 1):
            # Ties go to test, so that a handful of samples already has a test split.
            split = max((2, 1, 0), key=lambda split: round(assigned * shares[split] / total - self._counts[split], 9))
            self._places.append((split, self._counts[split]))
            self._counts[split] += 1

    def __getitem__(self, index: int) -> tuple[int, int]:
        """Return the sample's split, and how many samples of that split come before it."""
        cycles, position = divmod(index, CYCLE)
        split, rank = self._places[position]
        return split, cycles * self._counts[split] + rank
