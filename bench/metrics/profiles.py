"""The normalisation profiles under which texts are compared."""

import unicodedata

import regex

from datagen.errors import InputError, suggest
from datagen.script.normalise import strip_marks

PROFILES = ("strict", "standard", "letters", "kitab")

_BIDI_CONTROLS = regex.compile(r"\p{Bidi_Control}")
_NO_WIDTH = regex.compile("[\u0640\u200b-\u200d\u2060\ufeff]")
_DIGITS = regex.compile(r"\p{Nd}")
_SPACED_PUNCTUATION = regex.compile(r" ?([\p{P}\p{S}]) ?")
_NOT_ARABIC_LETTERS = regex.compile(r"[^\p{L}&&\p{Script=Arabic}]+", regex.VERSION1)
_KITAB_MARKS = regex.compile("[\u064b-\u065f\u0670\u0640]")
_KITAB_LETTERS = str.maketrans("أإآٱةى", "ااااهي")
_PERSIAN = str.maketrans("یک", "يك")


def check_profile(profile: str) -> None:
    if profile not in PROFILES:
        raise InputError(f"there is no profile {profile!r}. {suggest(profile, PROFILES)}")


def normalise(text: str, profile: str = "standard", fold_persian: bool = False) -> str:
    """Return the text as it is scored; docs/metrics.md gives each profile's rules."""
    check_profile(profile)
    text = _BIDI_CONTROLS.sub("", text)
    standard = profile in ("standard", "letters")
    if standard:
        text = _NO_WIDTH.sub("", strip_marks(unicodedata.normalize("NFKC", text)))
        text = _DIGITS.sub(lambda match: str(unicodedata.decimal(match[0], match[0])), text)
    if fold_persian:
        text = text.translate(_PERSIAN)
    text = unicodedata.normalize("NFC", text)  # last, as a removal can bring a hamza next to its letter
    if profile == "kitab":
        text = _KITAB_MARKS.sub("", text).translate(_KITAB_LETTERS)
    if profile == "letters":
        text = _NOT_ARABIC_LETTERS.sub(" ", text)
    text = " ".join(text.split())
    return _SPACED_PUNCTUATION.sub(r"\1", text) if standard else text
