"""Generate the pages that the shipped model learns from."""

import tempfile
from collections.abc import Iterator
from itertools import count, islice
from pathlib import Path
from random import Random
from typing import Any

from datagen import Recipe, Sample, Samples
from datagen.arabic.joining import TATWEEL
from datagen.arabic.labels import BASIC_LETTERS, alphabet

# Small pages, because each has only one font, size and angle.
_PAGE = {"kind": "pages", "paper": "120x90", "margin": 30, "leading": (1.4, 2.0), "word_spacing": (0.8, 1.6)}
_BOTH_WEIGHTS = {"styles": "regular,bold"}
_LARGE = {"dpi": 220, "sizes": "13-20", "shaper": "harfbuzz", "align": "ragged,spaces,kashida", **_BOTH_WEIGHTS}
# The share of the pages, whether their words are made up, and their settings.
_MIX: tuple[tuple[float, bool, dict[str, Any]], ...] = (
    (0.30, False, {}),
    (0.20, True, {"rotate": 8}),
    (0.10, True, {"degrade": "none", "rotate": 1, "sizes": "9-24", **_BOTH_WEIGHTS}),
    (0.05, False, {"marks": "add", "mark_rate": (0.1, 0.7)}),
    (0.15, False, {"degrade": "scan", **_LARGE}),
    (0.10, False, {"degrade": "photocopy", **_LARGE}),
    (0.10, True, {"degrade": "photocopy", **_LARGE, "shaper": "auto"}),
)


def _pseudo_word(rng: Random) -> str:
    """Prose has a hundred alefs to one isolated kaf; these words have every form often, and some on their own."""
    if rng.random() < 0.3:
        text, form = rng.choice(alphabet("extended"))
        return TATWEEL * (form in ("medi", "fina")) + text + TATWEEL * (form in ("init", "medi"))
    letters = [*BASIC_LETTERS, *"ااااكمهوأإآؤئ", "لا", "لأ", "لإ", "لآ"]
    return "".join(rng.choices(letters, k=rng.randint(1, 4))) + rng.choice([*[""] * 12, *"ءةةى"])


def generated_pages(pages: int, seed: int) -> Iterator[Sample]:
    """Yield about `pages` pages, all from the train split."""
    rng = Random(seed)
    with tempfile.TemporaryDirectory() as folder:
        words = Path(folder, "words.txt")
        words.write_text("\n".join(" ".join(_pseudo_word(rng) for _ in range(40)) for _ in range(600)), "utf-8")
        for number, (share, pseudo_words, settings) in enumerate(_MIX):
            text = {"text": words, "splits": (1, 0, 0)} if pseudo_words else {}
            recipe = Recipe(**{**_PAGE, **settings, **text}, seed=1000 + seed * len(_MIX) + number, count=10 * pages)
            drawn = map(Samples(recipe).__getitem__, count())
            yield from islice((page for page in drawn if page.truth["split"] == "train"), round(share * pages))
