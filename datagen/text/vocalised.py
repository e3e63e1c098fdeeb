"""Composes vocalised Arabic from roots and patterns. Words are inflected as real ones are; lines mean nothing."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from random import Random

from datagen.text.additions import DAMMA, FATHA, KASRA, SHADDA, SUKUN

WASLA, DAGGER_ALEF = "\u0671", "\u0670"
TANWEEN = {FATHA: "\u064b", DAMMA: "\u064c", KASRA: "\u064d"}
LINES = 30_000
_WORDS_IN_A_LINE = 12
_SUN_LETTERS = "تثدذرزسشصضطظلن"
_PRONOUNS = ("هُ", "هُ", "هَا", "هُمْ", "هُمْ", "كُمْ", "كُمْ", "كَ", "نَا", "هُمَا", "هُنَّ")
_PAST_ENDINGS = ("َ", "َ", "َ", "ُوا", "ُوا", "َتْ", "ْنَا", "ْنَا", "ْتُمْ", "ْتُ", "ْتَ")
_PRESENT_ENDINGS = ("ُ", "ُ", "ُ", "َ", "ْ", "ُونَ", "ُونَ", "ُوا")
_SAME_LETTER_TWICE = re.compile(f"(.){SUKUN}\\1")
_MARK = re.compile("[\u064b-\u0652]")


class Morphology:
    """Makes up inflected words. They have every mark, with wasla, and are NFC."""

    def __init__(self, rng: Random) -> None:
        self._rng = rng
        lists = tomllib.loads(Path(__file__).with_name("vocalised_words.toml").read_text(encoding="utf-8"))
        self._lists = {name: value.split() if isinstance(value, str) else value for name, value in lists.items()}

    def words(self) -> list[str]:
        """Return the words of one line."""
        words = [self._word() for _ in range(_WORDS_IN_A_LINE)]
        for at, following in enumerate(words[1:]):
            if following[0] == WASLA and words[at][-1] == SUKUN:  # two vowelless letters can't meet
                plural = words[at].endswith(("هُمْ", "هِمْ", "كُمْ", "تُمْ"))
                words[at] = words[at][:-1] + (FATHA if words[at].endswith("مِنْ") else DAMMA if plural else KASRA)
        return words

    def _word(self) -> str:
        rng, kind = self._rng, self._rng.random()
        word = rng.choice(self._lists["whole_words"]) if kind < 0.44 else self._verb() if kind < 0.63 else self._noun()
        if rng.random() < 0.15:
            word = rng.choice(("وَ", "وَ", "وَ", "فَ")) + word
        return unicodedata.normalize("NFC", _SAME_LETTER_TWICE.sub(lambda twice: twice[1] + SHADDA, word))

    def _stem(self, patterns: str) -> str:
        root = self._rng.choice(self._lists["roots"])
        return self._rng.choice(self._lists[patterns]).translate(str.maketrans("123", root))

    def _verb(self) -> str:
        rng, tense = self._rng, self._rng.random()
        if tense < 0.48:
            verb = self._stem("past") + rng.choice(_PAST_ENDINGS)
        elif tense < 0.9:
            person = rng.choice("ييييتتن")
            verb = person + self._stem("present") + (DAMMA if person == "ن" else rng.choice(_PRESENT_ENDINGS))
        else:
            verb = self._stem("imperative") + rng.choice((SUKUN, "ُوا"))
        if rng.random() < 0.2 and not verb.endswith("تُمْ"):
            return re.sub("(?<=و)ا$", "", verb) + rng.choice(_PRONOUNS)
        return verb

    def _noun(self) -> str:
        rng, kind, state = self._rng, self._rng.random(), self._rng.random()
        case = rng.choice((FATHA, DAMMA, KASRA, KASRA))
        if kind < 0.16:
            plural = "َات" + (DAMMA if case == DAMMA else KASRA), "ُونَ" if case == DAMMA else "ِينَ"
            noun = self._stem("participles") + plural[rng.random() < 0.75]
            noun = _definite(noun) if state < 0.6 else noun
        else:
            stem = rng.choice(self._lists["stems"]) if kind < 0.48 else self._stem("nouns")
            if state < 0.36:
                noun = _definite(stem + case)
            elif state < 0.68:
                noun = stem + TANWEEN[case] + "ا" * (case == FATHA and not stem.endswith(("ة", "اء")))
            elif state < 0.8 or stem[-1] == "ء":
                noun = stem + case
            else:
                pronoun = rng.choice(_PRONOUNS)
                noun = stem.replace("ة", "ت") + case + (pronoun.replace("هُ", "هِ") if case == KASRA else pronoun)
        if case == KASRA and rng.random() < 0.3:
            return "بِ" + noun if rng.random() < 0.6 else "لِ" + re.sub(f"^{WASLA}(ل(?=ل))?", "", noun)
        return noun


def _definite(noun: str) -> str:
    return f"{WASLA}ل{noun[0]}{SHADDA}{noun[1:]}" if noun[0] in _SUN_LETTERS else f"{WASLA}ل{SUKUN}{noun}"


def vocalised_lines() -> Iterator[str]:
    """Yield the same lines every time, in today's spelling. Two in five have only some of their marks."""
    rng = Random(0)
    morphology = Morphology(rng)
    for _ in range(LINES):
        share = 1 if rng.random() < 0.6 else rng.uniform(0.1, 0.8)
        words = [word if share == 1 else _thinned(word, share, rng) for word in morphology.words()]
        line = " ".join(word + rng.choice("،،،..:؛؟!") * (rng.random() < 0.1) for word in words).replace(WASLA, "ا")
        yield unicodedata.normalize("NFC", line if rng.random() < 0.3 else line.replace(DAGGER_ALEF, ""))


def _thinned(word: str, share: float, rng: Random) -> str:
    """Keep a share of a word's marks. An editor who marks little keeps shadda and tanween longest."""
    return _MARK.sub(
        lambda mark: mark[0] * (rng.random() < share + 0.3 * (mark[0] in "\u064b\u064c\u064d\u0651")), word
    )
