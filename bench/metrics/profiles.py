"""The normalisation profiles under which texts are compared."""

import unicodedata
from collections.abc import Sequence

import regex

from datagen.arabic.normalise import clean_line, strip_marks
from datagen.core.errors import InputError, suggest

PROFILES = ("strict", "standard", "letters", "kitab")

_STANDARD = ("standard", "letters")
_ANY_MARK = regex.compile(r"\p{M}")
_PILE_OF_MARKS = regex.compile(r"\P{ccc=0}{100,}")
_NO_WIDTH = regex.compile("[\u0640\u200c\u200d]")
_DIGITS = regex.compile(r"\p{Nd}")
_SPACED_PUNCTUATION = regex.compile(r" ?([\p{P}\p{S}]) ?")
_NOT_ARABIC_LETTERS = regex.compile(r"[^\p{L}&&\p{Script=Arabic}]+", regex.VERSION1)
_KITAB_MARKS = regex.compile("[\u064b-\u065f\u0670\u0640]")
_KITAB_LETTERS = str.maketrans("أإآٱةى", "ااااهي")
_PERSIAN = str.maketrans("یک", "يك")


def check_profile(profile: str) -> None:
    if profile not in PROFILES:
        raise InputError(f"there is no profile {profile!r}. {suggest(profile, PROFILES)}")


def normalise(text: str, profile: str = "standard", fold_persian: bool = False, fold_spelling: bool = False) -> str:
    """Return the text as it is scored; docs/metrics.md gives each profile's rules."""
    return join_words(split_words(text, profile, fold_persian, fold_spelling), profile)


def split_words(text: str, profile: str, fold_persian: bool, fold_spelling: bool) -> list[str]:
    """Return the words as they are scored. An answer is first cleaned just as stored truth has been."""
    check_profile(profile)
    text = clean_line(
        _PILE_OF_MARKS.sub(_in_canonical_order, text)
    )  # which also spells out the signs that imported truth keeps whole
    if profile in _STANDARD:
        text = _NO_WIDTH.sub("", strip_marks(unicodedata.normalize("NFKC", text)))
        text = _DIGITS.sub(lambda match: str(unicodedata.decimal(match[0], match[0])), text)
    if fold_persian:
        text = text.translate(_PERSIAN)
    text = unicodedata.normalize("NFC", text)  # last, as a removal can bring a hamza next to its letter
    if profile == "kitab":
        text = _KITAB_MARKS.sub("", text)
    if fold_spelling or profile == "kitab":
        text = text.translate(_KITAB_LETTERS)
    if profile == "letters":  # a mark that is left, such as a madda on a waw, does not part a word
        text = _NOT_ARABIC_LETTERS.sub(" ", _ANY_MARK.sub("", text))
    return text.split()


def _in_canonical_order(marks: regex.Match[str]) -> str:
    """NFC does the same, but in quadratic time: an hour for a model that loops on a shadda and its vowel."""
    return "".join(sorted(marks[0], key=unicodedata.combining))


def join_words(words: Sequence[str], profile: str) -> str:
    text = " ".join(words)
    return _SPACED_PUNCTUATION.sub(r"\1", text) if profile in _STANDARD else text
