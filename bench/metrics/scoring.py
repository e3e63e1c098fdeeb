"""Holds the user's choice of what counts as right, and normalises texts by it."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import regex

from datagen.arabic.normalise import clean_line, strip_marks
from datagen.core.errors import InputError, suggest

PROFILES = ("strict", "standard", "letters", "kitab")

_STANDARD = ("standard", "letters")
_ANY_MARK = regex.compile(r"\p{M}")
_PILE_OF_MARKS = regex.compile(r"\P{ccc=0}{100,}")
_NO_WIDTH = regex.compile("[\u0640\u200c\u200d]")
_NUMBER_SIGNS = str.maketrans("٫٬٪؉؊؍", ".,%‰‱/")
_COMMA_IN_NUMBER = regex.compile(r"(?<=\d)،(?=\d)")
_DIGITS = regex.compile(r"\p{Nd}")
_SPACED_PUNCTUATION = regex.compile(r" ?([\p{P}\p{S}]) ?")
_NOT_ARABIC_LETTERS = regex.compile(r"[^\p{L}&&\p{Script=Arabic}]+", regex.VERSION1)
_KITAB_MARKS = regex.compile("[\u064b-\u065f\u0670\u0640]")
_KITAB_LETTERS = str.maketrans("أإآٱةى", "ااااهي")
_PERSIAN = str.maketrans("یک", "يك")


@dataclass(frozen=True)
class Scoring:
    """What counts as the same text or class; docs/metrics.md explains each."""

    profile: str = "standard"
    fold_persian: bool = False
    classes: str = "positional"
    fold_spelling: bool = False

    def __post_init__(self) -> None:
        _check_profile(self.profile)
        if self.classes not in ("positional", "letters"):
            raise InputError(f"--classes is positional or letters, not {self.classes!r}")

    def text(self, text: str) -> str:
        """Return the text as it is scored."""
        return normalise(text, self.profile, self.fold_persian, self.fold_spelling)

    def words(self, text: str) -> list[str]:
        """Return the text's words as they are scored."""
        return _split_words(text, self.profile, self.fold_persian, self.fold_spelling)

    def join(self, words: list[str]) -> str:
        """Return the scored text of words that `words` gave."""
        return _join_words(words, self.profile)


def _check_profile(profile: str) -> None:
    if profile not in PROFILES:
        raise InputError(f"there is no profile {profile!r}. {suggest(profile, PROFILES)}")


def normalise(text: str, profile: str = "standard", fold_persian: bool = False, fold_spelling: bool = False) -> str:
    """Return the text as it is scored; docs/metrics.md gives each profile's rules."""
    return _join_words(_split_words(text, profile, fold_persian, fold_spelling), profile)


def _split_words(text: str, profile: str, fold_persian: bool, fold_spelling: bool) -> list[str]:
    """Return the words as they are scored. An answer is first cleaned just as stored truth has been."""
    _check_profile(profile)
    text = clean_line(
        _PILE_OF_MARKS.sub(_in_canonical_order, text)
    )  # which also spells out the signs that imported truth keeps whole
    if profile in _STANDARD:
        text = _NO_WIDTH.sub("", strip_marks(unicodedata.normalize("NFKC", text)))
        text = _DIGITS.sub(lambda match: str(unicodedata.decimal(match[0], match[0])), text)
        text = _COMMA_IN_NUMBER.sub(",", text.translate(_NUMBER_SIGNS))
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


def _join_words(words: Sequence[str], profile: str) -> str:
    text = " ".join(words)
    return _SPACED_PUNCTUATION.sub(r"\1", text) if profile in _STANDARD else text
