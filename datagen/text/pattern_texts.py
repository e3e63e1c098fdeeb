"""The texts of `--pattern`, each drawn when it is asked for."""

import hashlib
from collections import Counter
from random import Random

from datagen.arabic.normalise import clean_line, strip_marks
from datagen.text.pattern import Pattern
from datagen.text.settings import CorpusSettings
from datagen.text.splits import part_by_word, split_of_text

_TEXTS_IN_A_SPLIT = 1_000_000
_SURVEYED = 3_000
_TRIES = 300
_ALL = 3


class PatternTexts:
    """Numbered texts that follow from the seed. Which split a text is in does not."""

    def __init__(self, settings: CorpusSettings) -> None:
        self._settings = settings
        self.sha256 = hashlib.sha256(repr(settings.pattern).encode()).hexdigest()
        self._patterns = [Pattern(expression) for expression in settings.pattern]
        self.characters = set[str]().union(*(pattern.characters for pattern in self._patterns))
        self.redrawn = 0
        seen: Counter[tuple[str, int]] = Counter()
        for pattern in self._patterns:
            seen.update(self._survey(pattern, max(_SURVEYED // len(self._patterns), _TRIES)))
        self._known = [[unit for unit in seen if split in (unit[1], _ALL)] for split in range(_ALL + 1)]
        self._all_known = min(seen.values()) > 5  # or else there are likely to be texts that were not seen

    def __reduce__(self) -> tuple[type["PatternTexts"], tuple[CorpusSettings]]:
        return PatternTexts, (self._settings,)

    def count(self, split: int) -> int:
        known = len(self._known[split])
        return known if self._all_known or not known else _TEXTS_IN_A_SPLIT

    def get(self, number: int, split: int) -> tuple[str, int]:
        known = self._known[split]
        if not self._all_known:
            rng = Random(f"{self._settings.seed} {split} {number}")
            for _ in range(_TRIES):
                unit = self._placed(rng.choice(self._patterns).draw(rng))
                if unit and split in (unit[1], _ALL):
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
