"""Count what the training text holds, to decide which languages and marks the model can be asked for."""

import logging
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from baselines.crnn.language_model import LetterCounts, WordCounts, words_of
from baselines.crnn.model import CrnnModel, Spelling
from baselines.crnn.plan import TrainingPlan
from datagen.arabic.languages import AUTO, FOLDS, OTHER, is_other_letter, language_of
from datagen.arabic.normalise import strip_marks

_MIN_LANGUAGE_SHARE, _MAIN_LANGUAGE_SHARE = 0.02, 0.8  # of the lines
_MIN_WORDS = 1_000  # different ones, for an n-gram
_LONG_TEXT = 3_000  # words
_MAX_FOREIGN_SHARE = 0.005  # of the characters, past which the text is not spelt as the n-gram expects

log = logging.getLogger("baselines")


@dataclass
class TextStatistics:
    """Counts of the characters that a training has shown, and of its lines in each language."""

    characters: Counter[str] = field(default_factory=Counter)
    lines: Counter[str] = field(default_factory=Counter)

    def add(self, texts: Iterable[str]) -> None:
        """Count some labels."""
        for text in texts:
            self.characters.update(text)
            if language := language_of(text):
                self.lines[language] += 1

    def reads_marks(self, plan: TrainingPlan, start: CrnnModel | None) -> bool:
        """Return whether the trained model can be asked for vowel marks."""
        found = any(not strip_marks(char) for char in self.characters)
        return plan.marks and (found or bool(start and start.marks))

    def language(self, plan: TrainingPlan) -> str:
        """Return the language to read in by default. The user's own text decides it, if most of that is in one."""
        if plan.language != AUTO or not plan.own_text:
            return plan.language
        other_letters = sum(count for char, count in self.characters.items() if is_other_letter(char))
        if other_letters > _MAX_FOREIGN_SHARE * self.characters.total():
            return OTHER
        language, lines = max(self.lines.items(), key=lambda item: item[1], default=("ar", 1))
        return language if lines > _MAIN_LANGUAGE_SHARE * self.lines.total() else AUTO

    def spellings(
        self, plan: TrainingPlan, start: CrnnModel | None, alphabet: str, corpus: Iterable[str]
    ) -> dict[str, Spelling]:
        """Return the spelling of each language that the trained model can be asked for.

        Their words are counted in `corpus`: the user's text, or what the training lines were generated from.
        """
        before, default = start.languages if start else {}, self.language(plan)
        met = {name for name, lines in self.lines.items() if lines >= _MIN_LANGUAGE_SHARE * self.lines.total()}
        # The user's own text is spelt as they want it read.
        own = set[str]() if met and not plan.own_text else {default} - {AUTO} or met or {"ar"}
        names = sorted({*before, *met, *own})
        if default not in (*names, AUTO):
            log.warning("the recipe has next to no text in language=%s, so the model can't read it", default)
        words = _words_by_language(corpus, set(alphabet), default if default in own else None)
        spellings = {}
        for name in names:
            spelling = before.get(name, Spelling(FOLDS[name] if names != ["ar"] else {}))
            if name in met and not plan.own_text and len(names) > 1:
                spelling = spelling._replace(folds=FOLDS[name])
            if name in own:
                if sum(self.characters[char] for char in spelling.folds) > _MAX_FOREIGN_SHARE * self.characters.total():
                    spelling = Spelling(spelling.folds)
                folds = {char: twin for char, twin in spelling.folds.items() if char not in self.characters}
                spelling = spelling._replace(folds=folds)
            found = words.get(name, Counter())
            if plan.own_text and spelling.words and found:
                found = _blended(found, spelling.words)
            if len(found) >= max(_MIN_WORDS, len(spelling.words.counts) if spelling.words else 0):
                spelling = Spelling(spelling.folds, LetterCounts.of_words(found, alphabet), WordCounts.of(found))
            spellings[name] = spelling
        return spellings


def _blended(own: Counter[str], listed: WordCounts) -> Counter[str]:
    """Add the user's words to a list, so that those of a long text count as much as all the listed ones."""
    weight = max(round(listed.counts.sum() / (own.total() + _LONG_TEXT)), 1)
    known = Counter(dict(zip(listed.words.split(" "), listed.counts.tolist(), strict=True)))
    return known + Counter({word: weight * count for word, count in own.items()})


def _words_by_language(texts: Iterable[str], alphabet: set[str], language: str | None) -> dict[str, Counter[str]]:
    """Count the words that the alphabet can spell. Unless all are in one `language`, each line tells its own."""
    words: dict[str, Counter[str]] = {}
    for text in texts:
        if name := language or language_of(text):
            words.setdefault(name, Counter()).update(filter(alphabet.issuperset, words_of(text)))
    return words
