"""Finding test texts that also occur in training."""

from collections.abc import Iterator

from datagen.arabic.normalise import spelling
from datagen.core.truth import Truth

# Shorter lines of a page, such as a paragraph's last, agree by chance.
_MIN_WORDS = 4


def count_shared_texts(train: list[Truth], test: list[Truth]) -> int:
    """Count the test samples whose text, or a line of it, is in training. Marks and punctuation are ignored."""
    seen = {key for row in train for key in _keys(row)}
    return sum(not seen.isdisjoint(_keys(row)) for row in test)


def _keys(row: Truth) -> Iterator[str]:
    text = row.get("text") or ""
    lines = (line for line in text.split("\n") if len(line.split()) >= _MIN_WORDS)
    return filter(None, map(spelling, (text, *lines)))
