"""Text for the `books` recipe: random words and stock phrases, set with the apparatus of printed books."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, islice
from pathlib import Path
from random import Random

from datagen.core.errors import import_extra
from datagen.text.lexicon import word_frequencies
from datagen.text.marks import add_marks
from datagen.text.sources import PROSE, read_lines
from datagen.text.splits import split_of_text
from datagen.text.units import sentences

_CLASSICAL = Path(__file__).with_name("classical")
_LINES = 50_000
_WORDS_IN_A_LINE = 12
_FREQUENCY_POWER = 0.85
_RARE_LETTERS = frozenset("آؤئءثذظغض")  # each is easily taken for a commoner one
_DEFAULT_SPLITS = (0.8, 0.1, 0.1)
_ARABIC_DIGITS = str.maketrans("0123456789%", "٠١٢٣٤٥٦٧٨٩٪")
_STOPS = "،" * 14 + "." * 8 + ":" * 5 + "؛؛؟؟!"
_RARE_STOPS = ("...", "..", " -", " -", " –", " /", " *", " =", "؟!", ",", ";", "?", " +")
_PAIRS = ("()",) * 5 + ("«»",) * 5 + ("[]",) * 3 + ('""', '""', "--", "{}", "“”")
_NUMBERS = (
    ("{}",) * 8 + ("({})",) * 4 + ("[{}]", "[{}]", "{} -", "{}/{}", "{} / {}", "{} - {}", "{}:{}", "{}.{}", "{}%")
)
_REFERENCES = ("ص {}", "ج {}", "سنة {}", "{} هـ", "{}م", "(ت {} هـ)")
_ENDINGS = ("ه", "ه", "ها", "هم", "هما", "كم", "ك", "نا", "وا", "ي", "ت", "ين")
# A letter that joins to the left, before one that it makes no ligature with.
_JOIN = re.compile("(?<=[بتثجحخسشصضطظعغفقكمنهيئ])(?=[آ-غف-ي])")


def book_lines() -> Iterator[str]:
    """Yield the same lines every time. They mean nothing, but hold what a book's lines hold."""
    composer = _Composer()
    for _ in range(_LINES):
        yield composer.line()


class _Composer:
    def __init__(self) -> None:
        self.rng = Random(0)
        frequencies = word_frequencies("ar")
        self.words = list(frequencies)
        self.weights = list(accumulate(_weight(word, frequency) for word, frequency in frequencies.items()))
        english = import_extra("wordfreq", "lexicon").get_frequency_dict("en", "small")
        self.latin = [word for word in islice(english, 20_000) if word.isascii() and word.isalpha()]
        self.names, self.nisbas = (_classical(name).split() for name in ("names", "nisbas"))
        self.phrases = [line.split() for line in _classical("phrases").splitlines()]
        # The prose's validation and test splits stay unseen by a model trained on this text.
        lines = (line for line in read_lines([str(PROSE)], Counter()) if not split_of_text(line, _DEFAULT_SPLITS))
        self.prose = [text.split() for text in sentences(lines) if not split_of_text(text, _DEFAULT_SPLITS)]

    def line(self) -> str:
        rng = self.rng
        words: list[str] = []
        while len(words) < _WORDS_IN_A_LINE:
            words += self._punctuated(self._clause()).split(" ")
        text, style = " ".join(words), rng.random()
        if style < 0.07:
            return add_marks(text, 0.85, rng)
        if style < 0.17:  # justified by many short kashidas
            return _JOIN.sub(lambda _: "ـ" if rng.random() < 0.2 else "", text)
        if style < 0.3:
            return re.sub("ى(?= )", "ىٰ", text)
        return text

    def _clause(self) -> str:
        rng, kind = self.rng, self.rng.random()
        if kind < 0.66:
            return " ".join(
                map(self._inflected, rng.choices(self.words, cum_weights=self.weights, k=rng.randint(1, 6)))
            )
        if kind < 0.74:
            return self._stretch_of(rng.choice(self.phrases))
        if kind < 0.79:
            return self._stretch_of(rng.choice(self.prose))
        if kind < 0.86:
            return self._person()
        if kind < 0.97:
            return self._number()
        case = rng.choice((str.lower, str.title, str.title, str.title, str.upper))
        latin = [case(word) + rng.choice(("",) * 8 + (",", ".")) for word in rng.sample(self.latin, rng.randint(1, 4))]
        return " ".join(latin + [str(rng.randint(1, 2030))] * (rng.random() < 0.2))

    def _stretch_of(self, words: list[str]) -> str:
        start = self.rng.randrange(max(len(words) - 3, 1))
        return " ".join(words[start : start + self.rng.randint(3, 6)])

    def _inflected(self, word: str) -> str:
        """Give some words the clitics and endings that older prose has more of than the web."""
        rng, chance = self.rng, self.rng.random()
        if chance < 0.07 and word[0] not in "وف":
            return rng.choice("وووفف") + word
        if chance < 0.13 and len(word) > 2 and not word.startswith("ال") and word[-1] not in "ةىءاه":
            return word + rng.choice((*_ENDINGS, "اً", "اً", "اً"))
        if chance > 0.6 and len(word) > 3 and word[-1] == "ا" and word[-2] not in "وهنم":
            return word + "\u064b"
        return word

    def _person(self) -> str:
        rng = self.rng
        parts = [rng.choice(("", "", "", "أبو ", "أبي ", "ابن ", "عن ", "و")) + rng.choice(self.names)]
        for _ in range(rng.randint(0, 2)):
            servant = f"عبد {rng.choice(('الله', 'الله', 'الرحمن', 'الملك', 'العزيز'))}"
            parts += ["بن", servant if rng.random() < 0.2 else rng.choice(self.names)]
        return " ".join(parts + [rng.choice(self.nisbas)] * (rng.random() < 0.5))

    def _number(self) -> str:
        rng = self.rng
        form = rng.choice(_REFERENCES if rng.random() < 0.25 else _NUMBERS)
        text = form.format(*(rng.randrange(rng.choice((10, 100, 1000, 1000, 2030))) for _ in range(2)))
        return text.translate(_ARABIC_DIGITS) if rng.random() < 0.75 else text

    def _punctuated(self, clause: str) -> str:
        rng = self.rng
        gap = " " * (rng.random() < 0.3)
        if rng.random() < 0.1:
            pair = rng.choice(_PAIRS)
            clause = f"{pair[0]}{gap}{clause}{gap}{pair[1]}"
        chance = rng.random()
        if chance < 0.4:
            return clause + gap + rng.choice(_STOPS)
        return clause + rng.choice(_RARE_STOPS) if chance < 0.45 else clause


def _weight(word: str, frequency: float) -> float:
    return frequency**_FREQUENCY_POWER * (1 if _RARE_LETTERS.isdisjoint(word) else 1.8)


def _classical(name: str) -> str:
    return (_CLASSICAL / f"{name}.txt").read_text(encoding="utf-8")
