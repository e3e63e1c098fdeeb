"""Composes lines of random words with the punctuation, numbers and spellings of printed books and old letters.

One `_Style` describes `books`, and each lexicon whose name ends in `-text`. The lines mean nothing.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from itertools import accumulate, islice
from pathlib import Path
from random import Random
from string import ascii_lowercase

from datagen.arabic.joining import TATWEEL, ZWNJ, is_arabic_letter
from datagen.arabic.labels import BASIC_LETTERS
from datagen.arabic.normalise import clean_line
from datagen.core.errors import import_extra
from datagen.text.additions import KASRA, add_marks
from datagen.text.sources import prose_lines
from datagen.text.splits import split_of_text
from datagen.text.units import sentences

_MOST_WORDS = 100_000
_WORDS_IN_A_LINE = 12
_FREQUENCY_POWER = 0.87  # under 1, so that the commonest words don't crowd out the rest
_DEFAULT_SPLITS = (0.8, 0.1, 0.1)
_WESTERN, _ARABIC, _PERSIAN = "0123456789%", "٠١٢٣٤٥٦٧٨٩٪", "۰۱۲۳۴۵۶۷۸۹٪"
_HAMZA_ABOVE, _SWASH_KAF = "\u0654", "\u06aa"
_ACCENTED = "àáâäçèéêëíîïñóôöùúûüœ"
# Arabic in Latin letters, as scholars write it. A letter that is repeated is drawn more often.
_ROMAN_CONSONANTS = (*"bbtdrrzsfqkllmmnnhhwyjḥḥṣḍṭẓšġʿʿʾʾ", "th", "kh", "dh", "sh", "gh")
_ROMAN_VOWELS = "aaaaiiuāāāīīū"
_JOINS_LEFT = "بپتٹثجچحخسشصضطظعغفقکگلمنهہھی"
# A letter that joins to the left, before one that it makes no ligature with.
_JOIN = re.compile("(?<=[بتثجحخسشصضطظعغفقكمنهيئ])(?=[آ-غف-ي])")
_ARABIC_ENDINGS = ("ه", "ه", "ها", "هم", "هما", "كم", "ك", "نا", "وا", "ي", "ت", "ين", "ا", "اً", "اً", "اً")
_PERSIAN_VERBS = (
    "شود", "کند", "کنند", "باشد", "گوید", "گفت", "کرد", "آید", "رود", "دهد", "توان", "دانم", "شد", "رسد", "خواهد",
    "فرمود", "نماید", "گردد", "آورد",
)  # fmt: skip


def word_frequencies(language: str) -> dict[str, float]:
    """Return wordfreq's commonest words that are all in the language's script, with their frequencies."""
    is_letter = str.isascii if language == "en" else is_arabic_letter
    frequencies = import_extra("wordfreq", "lexicon").get_frequency_dict(language)
    words: dict[str, float] = {}
    for word, frequency in frequencies.items():
        if all(is_letter(char) or char == ZWNJ for char in word) and (cleaned := clean_line(word)):
            words.setdefault(cleaned, frequency)
            if len(words) == _MOST_WORDS:
                break
    return words


def _sometimes(chance: float, old: str, new: str, text: str, rng: Random) -> str:
    return re.sub(old, new, text) if rng.random() < chance else text


def swash_kafs(chance: float, text: str, rng: Random) -> str:
    """In some lines, write half of the kafs that join a letter in their long form, which fills a line."""
    if rng.random() >= chance:
        return text
    return re.sub(r"[كک](?=[\u064b-\u0652]*\w)", lambda kaf: rng.choice((kaf[0], _SWASH_KAF)), text)


def _arabic_word(word: str, rng: Random) -> str:
    """Give some words the clitics and endings that older prose has more of than the web."""
    chance = rng.random()
    if chance < 0.08 and word[0] not in "وف":
        return rng.choice("وووفف") + word
    if chance < 0.14 and len(word) > 2 and not word.startswith("ال") and word[-1] not in "ةىءاه":
        return word + rng.choice(_ARABIC_ENDINGS)
    if chance > 0.985:  # an initial, an abbreviation or the letter of a list
        return rng.choice(BASIC_LETTERS)
    if chance > 0.6 and len(word) > 3 and word[-1] == "ا" and word[-2] not in "وهنم":
        return word + "\u064b"
    return word


def _book_spelling(text: str, rng: Random) -> str:
    chance = rng.random()
    if chance < 0.07:
        return add_marks(text, 0.85, rng)
    if chance < 0.17:  # justified by many short kashidas
        return _JOIN.sub(lambda _: TATWEEL * (rng.random() < 0.2), text)
    return re.sub("ى(?= )", "ىٰ", text) if chance < 0.3 else text


def _arabic_spelling(text: str, rng: Random) -> str:
    text = _sometimes(0.35, "[أإ]", "ا", text, rng)
    text = _sometimes(0.12, r"ي\b", "ى", text, rng)
    text = _sometimes(0.1, "ى", "ي", text, rng)
    text = _sometimes(0.15, "ة", "ه", text, rng)
    return swash_kafs(0.1, _sometimes(0.1, r"ئ(?=\w)", "ي", text, rng), rng)


def _modern_spelling(text: str, rng: Random) -> str:
    if rng.random() < 0.08:
        return add_marks(text, rng.uniform(0.03, 0.3), rng)
    return _sometimes(0.15, "[أإ]", "ا", text, rng)


def _english_word(word: str, rng: Random) -> str:
    chance = rng.random()
    return word.upper() if chance < 0.03 else word.capitalize() if chance < 0.2 else word


def _english_spelling(text: str, rng: Random) -> str:
    text = _sometimes(0.5, "'", "’", text, rng)
    return text.upper() if rng.random() < 0.08 else text


def _persian_word(word: str, rng: Random) -> str:
    """Give some words the endings, prefixes and signs of ezafe that books have more of than the word list."""
    chance = rng.random()
    if word in ("می", "نمی"):
        return word + rng.choice((ZWNJ, ZWNJ, "", " ")) + rng.choice(_PERSIAN_VERBS)
    if len(word) < 3 or chance > 0.09:
        return word
    if chance < 0.015:
        return word + (_HAMZA_ABOVE if word[-1] == "ه" else KASRA * (word[-1] not in "او"))
    endings = ("ای", "اند", "است", "ها", "ام") if word[-1] == "ه" else ("ها", "های", "تر", "ترین")
    return word + ZWNJ * (word[-1] in _JOINS_LEFT) + rng.choice(endings)


def _persian_spelling(text: str, rng: Random) -> str:
    if rng.random() < 0.6:
        return text
    text = _sometimes(0.4, "گ", "ک", text, rng)
    text = _sometimes(0.3, "آ", "ا", text, rng)
    text = _sometimes(0.3, r"ک\b", "ك", text, rng)
    text = _sometimes(0.5, rf"(?<=می){ZWNJ}|{ZWNJ}(?=ها|تر)", "", text, rng)
    text = _sometimes(0.5, r"(?<=\bدر) |(?<=\bاز) |(?<=\bو) |(?<=[ادرو]) (?=را\b)", "", text, rng)
    return swash_kafs(0.4, _sometimes(0.7, r"\bبه ", "ب", text, rng), rng)


def _urdu_word(word: str, rng: Random) -> str:
    return word + KASRA if rng.random() < 0.006 and len(word) > 2 and word[-1] in "بتدرسقلمن" else word


def _urdu_spelling(text: str, rng: Random) -> str:
    if rng.random() < 0.5:
        return text
    text = _sometimes(0.6, "ھ", "ہ", text, rng)
    text = _sometimes(0.6, "ں", "ن", text, rng)
    text = _sometimes(0.5, r"\bا(?=[سن]\b)", "او", text, rng)
    return _sometimes(0.4, rf"(?<=[{_JOINS_LEFT}]) (?=(?:کو|کے|کی|کا|سے|پر|گا|گے)\b)", "", text, rng)


@dataclass(frozen=True)
class _Style:
    """What one lexicon's lines are made of. An item that a tuple repeats is drawn more often."""

    language: str
    letters: str
    digits: tuple[str, ...]
    stops: tuple[str, ...]
    numbers: tuple[str, ...]  # formats of up to two numbers
    phrase_files: tuple[str, ...]
    inflect: Callable[[str, Random], str]
    respell: Callable[[str, Random], str]
    variants: Mapping[int, int] = field(default_factory=dict)  # other languages' code points for the same letters
    favoured_letters: str = ""  # words with these come more often, since each is easily taken for a commoner letter
    brackets: tuple[str, ...] = ("()", "()", "«»", '""', "[]")
    stop_chances: tuple[float, ...] = (0, 0.2, 0.4, 0.5)  # that a clause ends in a stop; each line takes one
    # The weight of each kind of clause, by the name of the `_Composer` method that makes it.
    clauses: Mapping[str, float] = field(
        default_factory=lambda: {"words": 88, "phrase": 7, "number": 4.25, "date": 0.75}
    )
    lines: int = 40_000


_SHARED_LETTERS = "ءآأؤئابتثجحخدذرزسشصضطظعغفقلمنو"
_STOPS = tuple("،،،،،،.....::؛؟!")
_NUMBERS = ("{}", "{}", "({})")
_SIGNED_NUMBERS = (
    "{}", "({})", "[{}]", "{}-", "{}/", "{})", "{}.{}", "{}-{}", "{}–{}", "{}/{}", "{}:{}", "{}%", "%{}", "${}", "{}$",
    "€{}", "{} €", "£{}", "¥{}", "#{}", "-{}", "+{}", "±{}", "{}°", "{}×{}", "{} ÷ {}", "{} = {}", "{} + {}", "< {}",
    "> {}", "≤ {}", "≥ {}", "~{}", "§ {}", "{}²", "{}³", "{}½", "{}*", "{}_{}", "{}\\{}",
)  # fmt: skip
_SIGNS = (
    "-",
    "-",
    "–",
    " -",
    " –",
    " —",
    "...",
    "…",
    " /",
    "/",
    " |",
    " &",
    "*",
    " •",
    " @",
    "®",
    " ©",
    "™",
    " →",
    " ←",
)
_STYLES = {
    "books": _Style(
        language="ar",
        letters=_SHARED_LETTERS + "إةكهىي",
        digits=(_ARABIC,) * 3 + (_WESTERN,),
        stops=_STOPS * 6 + ("...", "..", " -", " -", " –", " /", " *", " =", "؟!", ",", ";", "?", " +"),
        numbers=_NUMBERS * 4
        + ("[{}]", "[{}]", "{} -", "{}/{}", "{} / {}", "{} - {}", "{}:{}", "{}.{}", "{}%")
        + ("ص {}", "ج {}", "سنة {}", "{} هـ", "{}م", "(ت {} هـ)"),
        phrase_files=("classical/phrases.txt",),
        inflect=_arabic_word,
        respell=_book_spelling,
        favoured_letters="آؤئءثذظغض",
        brackets=("()", "«»") * 5 + ("[]",) * 3 + ('""', '""', "--", "{}", "“”"),
        stop_chances=(0.45,),
        clauses={"words": 66, "phrase": 8, "prose": 5, "person": 7, "number": 11, "latin": 3},
        lines=50_000,
    ),
    "ar-text": _Style(
        language="ar",
        letters=_SHARED_LETTERS + "إةكهىي",
        digits=(_ARABIC, _ARABIC, _WESTERN),
        stops=_STOPS,
        numbers=(*_NUMBERS, "سنة {}", "{} هـ", "{}م", "رقم {}", "ص {}"),
        phrase_files=("phrases/ar.txt", "classical/phrases.txt"),
        inflect=_arabic_word,
        respell=_arabic_spelling,
    ),
    "ar-modern-text": _Style(
        language="ar",
        letters=_SHARED_LETTERS + "إةكهىي",
        digits=(_ARABIC, _WESTERN, _WESTERN),
        stops=_STOPS * 3 + tuple(",,,,;?") + _SIGNS,
        numbers=(*_SIGNED_NUMBERS, "{}٫{}", "{}٬٠٠٠", "{}م", "{}هـ", "رقم {}", "عام {}") + ("{}",) * 12,
        phrase_files=("phrases/ar.txt",),
        inflect=_arabic_word,
        respell=_modern_spelling,
        favoured_letters="آأؤئءثذظغض",
        brackets=("()", "()", "()", "«»", '""', '""', "[]", "﴿﴾", "﴿﴾", "“”", "{}", "''"),
        stop_chances=(0.3, 0.5, 0.7),
        clauses={"words": 74, "prose": 3, "number": 14, "date": 2, "latin": 7},
    ),
    "en-text": _Style(
        language="en",
        letters=ascii_lowercase + "'",
        digits=(_WESTERN,),
        stops=tuple(",,,,,,,.....::;?!") * 2 + _SIGNS,
        numbers=_SIGNED_NUMBERS + ("{}", "{},000", "No. {}", "p. {}") * 4,
        phrase_files=(),
        inflect=_english_word,
        respell=_english_spelling,
        favoured_letters="jqxz",
        brackets=("()", "()", "()", '""', "[]", "“”", "‘’", "{}", "<>"),
        clauses={"words": 76, "number": 10, "date": 1, "accented": 10, "romanised": 7, "address": 3},
    ),
    "fa-text": _Style(
        language="fa",
        letters=_SHARED_LETTERS + "پچژکگهی" + ZWNJ,
        digits=(_PERSIAN,) * 7 + (_WESTERN,),
        stops=_STOPS,
        numbers=(*_NUMBERS, "سال {}", "ص {}", "ج {}", "{} ق", "{} تومان"),
        phrase_files=("phrases/fa.txt",),
        inflect=_persian_word,
        respell=_persian_spelling,
        variants=str.maketrans("يكى", "یکی"),
    ),
    "ur-text": _Style(
        language="ur",
        letters=_SHARED_LETTERS + "پٹچڈڑژکگںھہۂۃیےۓ",
        digits=(_PERSIAN,) * 3 + (_WESTERN,),
        stops=tuple("۔۔۔۔۔۔۔۔۔،،،:؟!"),
        numbers=(*_NUMBERS, "{}ء", "{}ھ", "صفحہ {}", "سنہ {}", "{} روپے"),
        phrase_files=("phrases/ur.txt",),
        inflect=_urdu_word,
        respell=_urdu_spelling,
        variants=str.maketrans("يكىه", "یکیہ"),
    ),
}


def running_lines(lexicon: str) -> Iterator[str]:
    """Yield the same lines every time. Each keeps to one spelling and one set of digits."""
    style = _STYLES[lexicon]
    composer = _Composer(style)
    return (composer.line() for _ in range(style.lines))


class _Composer:
    def __init__(self, style: _Style) -> None:
        self._style, self._rng = style, Random(0)
        letters, favoured = frozenset(style.letters), frozenset(style.favoured_letters)
        self._words, weights = [], []
        for word, frequency in word_frequencies(style.language).items():
            if (word := word.translate(style.variants).strip(ZWNJ)) and letters.issuperset(word):
                self._words.append(word)
                weights.append(frequency**_FREQUENCY_POWER * (1 if favoured.isdisjoint(word) else 1.8))
        self._word_weights = list(accumulate(weights))
        self._phrases = [phrase for name in style.phrase_files for phrase in _own_list(name).splitlines()]
        self._clauses: list[Callable[[], str]] = [getattr(self, kind) for kind in style.clauses]
        self._clause_weights = list(accumulate(style.clauses.values()))
        self._digits: dict[int, int] = {}

    def line(self) -> str:
        style, rng = self._style, self._rng
        self._digits = str.maketrans(_WESTERN, rng.choice(style.digits))
        gap, stop_chance = " " * (rng.random() < 0.33), rng.choice(style.stop_chances)
        words: list[str] = []
        while len(words) < _WORDS_IN_A_LINE:
            clause = rng.choices(self._clauses, cum_weights=self._clause_weights)[0]()
            if rng.random() < stop_chance / 5:
                clause = f"{gap}{clause}{gap}".join(rng.choice(style.brackets))
            if rng.random() < stop_chance:
                clause += gap + rng.choice(style.stops)
            words += clause.split()
        return clean_line(style.respell(" ".join(words), rng))

    def words(self) -> str:
        chosen = self._rng.choices(self._words, cum_weights=self._word_weights, k=self._rng.randint(1, 6))
        return " ".join(self._style.inflect(word, self._rng) for word in chosen)

    def phrase(self) -> str:
        return self._excerpt(self._rng.choice(self._phrases))

    def prose(self) -> str:
        return self._excerpt(self._rng.choice(_train_sentences()))

    def person(self) -> str:
        rng, names = self._rng, _own_words("classical/names.txt")
        parts = [rng.choice(("", "", "", "أبو ", "أبي ", "ابن ", "عن ", "و")) + rng.choice(names)]
        for _ in range(rng.randint(0, 2)):
            servant = f"عبد {rng.choice(('الله', 'الله', 'الرحمن', 'الملك', 'العزيز'))}"
            parts += ["بن", servant if rng.random() < 0.2 else rng.choice(names)]
        return " ".join(parts + [rng.choice(_own_words("classical/nisbas.txt"))] * (rng.random() < 0.5))

    def number(self) -> str:
        values = (self._rng.randrange(self._rng.choice((10, 100, 1000, 2030))) for _ in range(2))
        return self._rng.choice(self._style.numbers).format(*values).translate(self._digits)

    def date(self) -> str:
        rng = self._rng
        return f"{rng.randint(1200, 2030)}/{rng.randint(1, 12)}/{rng.randint(1, 30)}".translate(self._digits)

    def latin(self) -> str:
        rng = self._rng
        case = rng.choice((str.lower, str.title, str.title, str.title, str.upper))
        chosen = rng.sample(_english_words(), rng.randint(1, 4))
        words = [case(word) + rng.choice(("",) * 8 + (",", ".")) for word in chosen]
        return " ".join(words + [str(rng.randint(1, 2030))] * (rng.random() < 0.2))

    def accented(self) -> str:
        chosen = self._rng.choice(self._rng.choice(_accented_words()))
        return self._rng.choice((str.lower, str.lower, str.title))(chosen)

    def romanised(self) -> str:
        rng = self._rng
        syllables = (rng.choice(_ROMAN_CONSONANTS) + rng.choice(_ROMAN_VOWELS) for _ in range(rng.randint(1, 3)))
        word = "".join(each + rng.choice(_ROMAN_CONSONANTS) * (rng.random() < 0.5) for each in syllables)
        return rng.choice(("", "", "al-")) + rng.choice((word, word.capitalize()))

    def address(self) -> str:
        first, second = self._rng.sample(_english_words(), 2)
        forms = ("{}@{}.example", "{}_{}@example.com", "www.{}-{}.example", "https://example.org/{}/{}", "@{}_{}")
        return self._rng.choice(forms).format(first, second)

    def _excerpt(self, text: str) -> str:
        words = text.split()
        start = self._rng.randrange(max(len(words) - 3, 1))
        return " ".join(words[start : start + self._rng.randint(3, 6)])


def _own_list(name: str) -> str:
    return (Path(__file__).parent / name).read_text(encoding="utf-8")


@cache
def _own_words(name: str) -> list[str]:
    return _own_list(name).split()


@cache
def _english_words() -> list[str]:
    english = import_extra("wordfreq", "lexicon").get_frequency_dict("en", "small")
    return [word for word in islice(english, 20_000) if word.isascii() and word.isalpha()]


@cache
def _accented_words() -> list[list[str]]:
    """Return, for each accented letter of French, German and Spanish, some words that have it."""
    frequency_dict = import_extra("wordfreq", "lexicon").get_frequency_dict
    spelt = re.compile(f"[a-z{_ACCENTED}]+").fullmatch
    words = [word for tag in ("fr", "de", "es") for word in frequency_dict(tag, "small") if spelt(word)]
    return [found for letter in _ACCENTED if (found := [word for word in words if letter in word])]


@cache
def _train_sentences() -> list[str]:
    """Return the bundled prose's train split, so that a model trained on this text has not seen the other splits."""
    lines = (line for line in prose_lines() if not split_of_text(line, _DEFAULT_SPLITS))
    return [text for text in sentences(lines) if not split_of_text(text, _DEFAULT_SPLITS)]
