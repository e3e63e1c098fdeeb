"""Describes what each lexicon of running text is made of: its letters, signs, numbers and ways of spelling."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from random import Random
from string import ascii_lowercase

from datagen.arabic.joining import TATWEEL, ZWNJ
from datagen.arabic.labels import BASIC_LETTERS
from datagen.text.additions import KASRA, add_marks

WESTERN, _ARABIC, _PERSIAN = "0123456789%", "٠١٢٣٤٥٦٧٨٩٪", "۰۱۲۳۴۵۶۷۸۹٪"
_HAMZA_ABOVE, _SWASH_KAF = "\u0654", "\u06aa"
_JOINS_LEFT = "بپتٹثجچحخسشصضطظعغفقکگلمنهہھی"
# A letter that joins to the left, before one that it makes no ligature with.
_JOIN = re.compile("(?<=[بتثجحخسشصضطظعغفقكمنهيئ])(?=[آ-غف-ي])")
_ARABIC_ENDINGS = ("ه", "ه", "ها", "هم", "هما", "كم", "ك", "نا", "وا", "ي", "ت", "ين", "ا", "اً", "اً", "اً")
_PERSIAN_VERBS = (
    "شود", "کند", "کنند", "باشد", "گوید", "گفت", "کرد", "آید", "رود", "دهد", "توان", "دانم", "شد", "رسد", "خواهد",
    "فرمود", "نماید", "گردد", "آورد",
)  # fmt: skip
# These end compounds, which have ZWNJ and no space.
_PERSIAN_STEMS = (
    "گذاری", "سازی", "بندی", "گیری", "ریزی", "رسانی", "شناسی", "نامه", "کننده", "دهنده", "شده", "آمیز", "انگیز", "پذیر",
    "گاه", "کار", "جو", "گر", "دار", "مند", "وار", "نویس", "زده", "آور",
)  # fmt: skip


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
    if len(word) > 2 and chance > 0.98 and word[-1] in _JOINS_LEFT:
        return word + ZWNJ + rng.choice(_PERSIAN_STEMS)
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
class Style:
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
_LONG_NUMBERS = ("{}٫{}", "{}٫{}", "{}٬000", "{}٬500٬000", "{1}٬{2:03}", "{1}٬{2:03}٫{0}")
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
STYLES = {
    "books": Style(
        language="ar",
        letters=_SHARED_LETTERS + "إةكهىي",
        digits=(_ARABIC,) * 3 + (WESTERN,),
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
    "ar-text": Style(
        language="ar",
        letters=_SHARED_LETTERS + "إةكهىي",
        digits=(_ARABIC, _ARABIC, WESTERN),
        stops=_STOPS,
        numbers=(*_NUMBERS, "سنة {}", "{} هـ", "{}م", "رقم {}", "ص {}"),
        phrase_files=("phrases/ar.txt", "classical/phrases.txt"),
        inflect=_arabic_word,
        respell=_arabic_spelling,
    ),
    "ar-modern-text": Style(
        language="ar",
        letters=_SHARED_LETTERS + "إةكهىي",
        digits=(_ARABIC, WESTERN, WESTERN),
        stops=_STOPS * 3 + tuple(",,,,;?") + _SIGNS,
        numbers=(*_SIGNED_NUMBERS, "{}م", "{}هـ", "رقم {}", "عام {}") + ("{}",) * 12 + _LONG_NUMBERS * 2,
        phrase_files=("phrases/ar.txt",),
        inflect=_arabic_word,
        respell=_modern_spelling,
        favoured_letters="آأؤئءثذظغض",
        brackets=("()", "()", "()", "«»", '""', '""', "[]", "﴿﴾", "﴿﴾", "“”", "{}", "''"),
        stop_chances=(0.3, 0.5, 0.7),
        clauses={"words": 74, "prose": 3, "number": 14, "date": 2, "latin": 7},
    ),
    "en-text": Style(
        language="en",
        letters=ascii_lowercase + "'",
        digits=(WESTERN,),
        stops=tuple(",,,,,,,.....::;?!") * 2 + _SIGNS,
        numbers=_SIGNED_NUMBERS + ("{}", "{},000", "No. {}", "p. {}") * 4,
        phrase_files=(),
        inflect=_english_word,
        respell=_english_spelling,
        favoured_letters="jqxz",
        brackets=("()", "()", "()", '""', "[]", "“”", "‘’", "{}", "<>"),
        clauses={"words": 76, "number": 10, "date": 1, "accented": 12, "romanised": 12, "address": 3},
    ),
    "fa-text": Style(
        language="fa",
        letters=_SHARED_LETTERS + "پچژکگهی" + ZWNJ,
        digits=(_PERSIAN,) * 7 + (WESTERN,),
        stops=_STOPS,
        numbers=(*_NUMBERS, "سال {}", "ص {}", "ج {}", "{} ق", "{} تومان", "{1}٬{2:03}"),
        phrase_files=("phrases/fa.txt",),
        inflect=_persian_word,
        respell=_persian_spelling,
        variants=str.maketrans("يكى", "یکی"),
    ),
    "ur-text": Style(
        language="ur",
        letters=_SHARED_LETTERS + "پٹچڈڑژکگںھہۂۃیےۓ",
        digits=(_PERSIAN,) * 3 + (WESTERN,),
        stops=tuple("۔۔۔۔۔۔۔۔۔،،،:؟!"),
        numbers=(*_NUMBERS, "{}ء", "{}ھ", "صفحہ {}", "سنہ {}", "{} روپے"),
        phrase_files=("phrases/ur.txt",),
        inflect=_urdu_word,
        respell=_urdu_spelling,
        variants=str.maketrans("يكىه", "یکیہ"),
    ),
}
