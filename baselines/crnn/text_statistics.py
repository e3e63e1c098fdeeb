"""Count what the training text holds, to decide which languages and marks the model can be asked for."""

import logging
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from baselines.crnn.language_model import LetterCounts, words_of
from baselines.crnn.languages import FOLDS, language_of
from baselines.crnn.model import CrnnModel, Spelling
from baselines.crnn.plan import TrainingPlan
from datagen.arabic.normalise import strip_marks

_MIN_LANGUAGE_SHARE = 0.02  # of the lines
_MIN_WORDS = 1_000  # different ones, for an n-gram
_MAX_FOREIGN_SHARE = 0.005  # of the characters, past which the text is not spelt as the n-gram expects

log = logging.getLogger("baselines")


@dataclass
class TextStatistics:
    """Counts of the training text's characters, lines and words."""

    characters: Counter[str] = field(default_factory=Counter)
    lines: Counter[str] = field(default_factory=Counter)  # by language
    words: dict[str, Counter[str]] = field(default_factory=dict)  # by language, of generated text alone

    def add(self, texts: Iterable[str], generated: bool) -> None:
        """Count the characters and languages of some labels, and their words if they were generated."""
        for text in texts:
            self.characters.update(text)
            if language := language_of(text):
                self.lines[language] += 1
                if generated:
                    self.words.setdefault(language, Counter()).update(words_of(text))

    def reads_marks(self, plan: TrainingPlan, start: CrnnModel | None) -> bool:
        """Return whether the trained model can be asked for vowel marks."""
        found = any(not strip_marks(char) for char in self.characters)
        if plan.marks and not found:
            log.warning("marks=true, but the training text has no vowel marks")
        return plan.marks and (found or bool(start and start.marks))

    def languages(self, plan: TrainingPlan, start: CrnnModel | None, alphabet: str) -> dict[str, Spelling]:
        """Return the spelling of each language that the trained model can be asked for."""
        before = start.languages if start else {}
        met = {name for name, lines in self.lines.items() if lines >= _MIN_LANGUAGE_SHARE * self.lines.total()}
        # The user's own text is in the language that they say, and is spelt as they want it read.
        own = {plan.language} if plan.own_text or not met else set()
        names = sorted({*before, *met, *own})
        if plan.language not in names:
            log.warning("the recipe has next to no text in language=%s, so the model can't read it", plan.language)
        languages = {}
        for name in names:
            folds, counts = before.get(name, Spelling(FOLDS[name] if names != ["ar"] else {}, None))
            if name in met and not plan.own_text and len(names) > 1:
                folds = FOLDS[name]
            if name in own:
                if sum(self.characters[char] for char in FOLDS[name]) > _MAX_FOREIGN_SHARE * self.characters.total():
                    counts = None
                folds = {char: spelling for char, spelling in folds.items() if char not in self.characters}
            if len(self.words.get(name, ())) >= _MIN_WORDS and (counts is None or plan.own_text):
                counts = LetterCounts.of_words(self.words[name], alphabet)
            languages[name] = Spelling(folds, counts)
        return languages
