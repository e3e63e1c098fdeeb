"""Finds the topic of a sentence of the bundled prose."""

from functools import cache, lru_cache

from datagen.arabic.normalise import spelling
from datagen.text.sources import PROSE
from datagen.text.units import sentences


@cache
def _topics() -> dict[str, str]:
    files = ((file.stem, file.read_text("utf-8").splitlines()) for file in sorted(PROSE.glob("*.txt")))
    return {spelling(sentence): topic for topic, lines in files for sentence in sentences(lines)}


@lru_cache(maxsize=2_048)
def topic_of(sentence: str) -> str | None:
    """Return the name of the prose's file that holds the sentence, with any vowel marks, or None."""
    return _topics().get(spelling(sentence))
