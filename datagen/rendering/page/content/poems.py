"""Chooses verse for a page: our own poems with the bundled prose, and else half-lines cut from the user's text."""

from functools import cache
from random import Random
from typing import NamedTuple

from datagen.arabic.normalise import clean_line
from datagen.rendering.page.blocks import Verse
from datagen.rendering.page.content.prose import Prose, TextSource
from datagen.rendering.page.content.vocabulary import vocabulary


class Poem(NamedTuple):
    """Some verses, with their poet and metre if those are known."""

    verses: list[Verse]
    poet: str = ""
    metre: str = ""
    said: str = "قال"


@cache
def _poems() -> list[Poem]:
    poems = []
    for poem in vocabulary("poems")["poems"]:
        halves = list(map(clean_line, poem["verses"]))
        verses = [Verse(*pair) for pair in zip(halves[::2], halves[1::2], strict=True)]
        poems.append(Poem(verses, poem["poet"], poem["metre"], poem.get("said", "قال")))
    return poems


def draw_poems(source: TextSource, prose: Prose, count: int, rng: Random) -> list[Poem]:
    """Return up to `count` different poems. No poem is in two splits."""
    has_poems = source.bundled and source.language.startswith("ar")
    if has_poems and (poems := [poem for number, poem in enumerate(_poems()) if source.in_split(number)]):
        return rng.sample(poems, min(count, len(poems)))
    return [_from_prose(prose, rng) for _ in range(count)]


def _from_prose(prose: Prose, rng: Random) -> Poem:
    letters, count = rng.randint(18, 27), 2 * rng.randint(4, 14)
    halves = [""]
    for word in prose.words(7 * count):
        if len(halves[-1]) + len(word) / 2 > letters and halves[-1]:
            halves.append("")
        halves[-1] = f"{halves[-1]} {word}".strip()
    return Poem([Verse(*pair) for pair in zip(halves[:count:2], halves[1::2], strict=False)])
