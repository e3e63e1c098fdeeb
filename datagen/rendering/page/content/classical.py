"""Gives a manuscript its words: the user's text as it is, or the bundled prose among the formulae of old books."""

from functools import cache
from importlib.resources import files
from random import Random

import regex

from datagen.arabic.controls import without_controls
from datagen.rendering.page.content.prose import Prose, TextSource
from datagen.rendering.page.content.vocabulary import vocabulary
from datagen.text.digits import Digits

BASMALA = "بسم الله الرحمن الرحيم"
_ARABIC_WORD = regex.compile(r"(?:[\p{Script=Arabic}&&\p{L}]\p{M}*)+", regex.V1)
_BLANK = regex.compile(r"\{(\w+)\}")


@cache
def _lines(name: str) -> list[str]:
    return (files("datagen.text") / "classical" / f"{name}.txt").read_text("utf-8").splitlines()


class ClassicalText:
    """The words of one manuscript. Only the bundled Arabic prose is given formulae, and loses its punctuation."""

    def __init__(self, source: TextSource, rng: Random) -> None:
        self.has_formulae = source.bundled and source.language.startswith("ar")
        self.prose, self._rng = Prose(source, "manuscript", Digits(arabic=True), rng), rng
        self._formulaic = rng.uniform(0.2, 0.8)

    def sentence(self) -> list[str]:
        """Return the words of a sentence."""
        rng = self._rng
        if not self.has_formulae:
            return without_controls(self.prose.sentence()).split()
        if rng.random() < self._formulaic:
            return f"{self.formula('chains') * (rng.random() < 0.6)} {rng.choice(_lines('phrases'))}".split()
        lead = self.formula("leads").split() * (rng.random() < 0.5)
        return lead + self.unpunctuated(self.prose.sentence()).split()

    def unpunctuated(self, text: str) -> str:
        """Return a bundled text with only its Arabic words, and the user's as it is."""
        return " ".join(_ARABIC_WORD.findall(text)) if self.has_formulae else without_controls(text)

    def phrase(self, most_words: int) -> str:
        """Return the start of a sentence, or of several, in up to so many words."""
        sentences = (self.sentence() for _ in range(1 + most_words // 10))
        return " ".join([word for sentence in sentences for word in sentence][:most_words])

    def formula(self, kind: str, words: int = 4) -> str:
        """Return a formula from a list of classical.toml, or else so many words of the text."""
        if not self.has_formulae:
            return self.phrase(words)
        return _BLANK.sub(lambda blank: self._filling(blank[1], words), self._pick(kind))

    def _pick(self, kind: str) -> str:
        return str(self._rng.choice(vocabulary("classical")[kind]))

    def _filling(self, blank: str, words: int) -> str:
        rng = self._rng
        name, father, nisba = (rng.choice(rng.choice(_lines(each)).split()) for each in ("names", "names", "nisbas"))
        match blank:
            case "words":
                return self.phrase(words)
            case "name":
                return name
            case "person":
                return rng.choice((name, f"{name} بن {father}", f"{name} بن {father} {nisba}", f"ابن {father}", nisba))
            case "year":
                return " و".join(map(self._pick, ("units", "tens", "hundreds")))
        return self._pick(blank)
