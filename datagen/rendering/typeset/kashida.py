"""Stretches words with kashidas, which are drawn but are no part of the label."""

from collections.abc import Sequence
from functools import lru_cache
from random import Random

from datagen.arabic.controls import without_controls
from datagen.arabic.joining import TATWEEL
from datagen.arabic.normalise import spelling
from datagen.rendering.typeset.structure import Kashida
from datagen.rendering.typeset.typesetter import Typesetter

_LONGEST = 1.2  # ems of kashida in one word
_SHARE_OF_SLACK = 0.8  # the spaces take the rest


@lru_cache(maxsize=8_192)
def _stretch_point(setter: Typesetter, word: str) -> int | None:
    """Return where a calligrapher would stretch: after seen or sad, else at the last join."""
    word = without_controls(word)
    if not setter.face.stretches or spelling(word).endswith("لله"):
        return None
    joins = [
        (word[offset + start] in "سشصض", offset + end)
        for _, offset, run in setter.alone(word).runs
        if run.face is setter.face
        for (start, end), label in zip(run.structure.letters, run.labels, strict=True)
        if label.endswith(("init", "medi"))
        and not label.startswith(("lam.", "tatweel"))
        and end < run.structure.letters[-1][1]
    ]
    return max(joins)[1] if joins else None


def fill_with_kashidas(setter: Typesetter, words: Sequence[str], slack: float) -> dict[int, Kashida]:
    """Share most of `slack` ems among the words that can stretch, the longest words first."""
    longest_first = sorted(range(len(words)), key=lambda index: -len(words[index]))
    points = {index: at for index in longest_first if (at := _stretch_point(setter, words[index]))}
    if not points:
        return {}
    step = max(setter.face.advance(setter.face.glyph(TATWEEL)), 0.05)
    count = min(int(slack * _SHARE_OF_SLACK / step), len(points) * int(_LONGEST / step))
    each, extra = divmod(max(count, 0), len(points))
    counts = {index: each + (rank < extra) for rank, index in enumerate(points)}
    return {index: (at, counts[index]) for index, at in points.items() if counts[index]}


def scatter_kashidas(setter: Typesetter, words: Sequence[str], chance: float, rng: Random) -> dict[int, Kashida]:
    """Give each word that can stretch a kashida of random length, with probability `chance`."""
    kashidas = {}
    for index, word in enumerate(words):
        if rng.random() < chance and (at := _stretch_point(setter, word)):
            step = max(setter.face.advance(setter.face.glyph(TATWEEL)), 0.05)
            kashidas[index] = (at, rng.randint(1, max(int(_LONGEST / step), 1)))
    return kashidas
