"""Recognise text whose Arabic was lost or garbled before it reached us, and name the cause."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from datagen.arabic.joining import is_invisible
from datagen.core.errors import InputError
from datagen.core.files.decoding import CODE_PAGES, plausible_encodings
from datagen.core.wording import counted

_LETTER = re.compile("[\u0621-\u063f\u0641-\u064a\u066e-\u06d3\u0750-\u077f\u08a0-\u08c9\ufb50-\ufdfb\ufe80-\ufefc]")
_DIGIT = re.compile("[\u0660-\u0669\u06f0-\u06f9]")
_SAMPLE_TEXTS, _SAMPLE_CHARACTERS = 200, 500
_RESAVE = "get the text again from its origin, saved as UTF-8"
_QUESTION_MARKS = f"its letters became question marks in an encoding that lacks them; {_RESAVE}"
_TRACES = {
    r"\?{3} \?{2}|\?{2} \?{3}": _QUESTION_MARKS,
    "\ufffd{2}|(?:ï¿½){2}": f"its letters became U+FFFD when it was read in the wrong encoding; {_RESAVE}",
    r"(?i)(?:\\u06[0-9a-f]{2}){2}": "its letters are escapes such as \\u0627; decode them, or give the JSON as .jsonl",
    r"(?i)(?:&#(?:1[56]\d\d|x0?6[0-9a-f]{2});){2}": "its letters are HTML references such as &#1575;, so unescape them",
    r"(?i)(?:(?:%|=|\\x)d[89](?:%|=|\\x)[89ab][0-9a-f]){2}": "it has escaped bytes such as %D8%A7; decode them",
}
# What programs take a file for when they are not told: Windows' Western and Cyrillic pages, the Mac's, and DOS's.
_MISTAKEN_FOR = ("windows-1252", "iso-8859-1", "windows-1256", "windows-1251", "mac-roman", "cp437", "cp850")
# In windows-1256, the first byte of each Arabic letter in UTF-8 is tah or zah.
_UTF8_AS_ARABIC = re.compile(f"(?:[طظ][{bytes(range(0x80, 0xC0)).decode('windows-1256')}]){{3}}")
# The first bytes of Arabic letters in UTF-8, as the code pages above show them.
_UTF8_AS_OTHER = re.compile(r"(?:[ØÙÚÛШЩÿŸ╪┘Ï][^\x00-\x7f]){2}")
_ONLY_ACCENTED = re.compile("[À-ÿ]{5}")
_LOST = re.compile(r"\?{3} \?{2}|\?{2} \?{3}|\ufffd{2}|ï¿½ï|(?:\\u06..){2}|(?:&#\w{3,5};){2}|(?:\\x[dD][89]\\x..){2}")
_ALL_ESCAPED = re.compile(r"(?:%[dD][89]%..){2}")  # later in a line, it may be a printed address


def why_garbled(text: str) -> str | None:
    """Return the cause if a line or label is Arabic that was lost or garbled, and otherwise None."""
    text = text[:_SAMPLE_CHARACTERS]
    if _LETTER.search(text):
        return _misread_utf8(text) if _UTF8_AS_ARABIC.search(text) else None
    if _UTF8_AS_OTHER.search(text) and (cause := _misread_utf8(text)):
        return cause
    if _ONLY_ACCENTED.search(text):
        return f"it is mojibake, an Arabic code page that was read as a Western one; {_RESAVE}"
    return _likely_cause(text) if _LOST.search(text) or _ALL_ESCAPED.match(text) else None


class ArabicCheck:
    """Is given each line of a source, before any cleaning, and then says whether the source holds sound Arabic."""

    def __init__(self) -> None:
        self._arabic = self._garbled = self._dropped = 0
        self._cause: str | None = None
        self._sample: list[str] = []  # of the texts without Arabic

    def add(self, text: str) -> str:
        """Check the text, and return it as it is."""
        if cause := why_garbled(text):
            self._garbled += 1
            self._cause = self._cause or cause
        elif _LETTER.search(text):
            self._arabic += 1
        elif len(self._sample) < _SAMPLE_TEXTS and text.strip() and not all(map(is_invisible, text)):
            self._sample.append(text[:_SAMPLE_CHARACTERS])
        return text

    def sound_texts(self, texts: Iterable[str], skipped: Counter[str]) -> Iterator[str]:
        """Check the texts, and yield those that are not garbled. A source then fails only if most of it is."""
        for text in texts:
            self.add(text)
            if self._garbled == self._dropped:
                yield text
            else:
                self._dropped += 1
                skipped["lines with garbled Arabic"] += 1

    def warning(self, name: str) -> str | None:
        """Raise InputError if the source's Arabic is garbled. Return a warning if it has none, and otherwise None."""
        if self._garbled > self._dropped or self._garbled > self._arabic:
            raise InputError(f"{name} has {counted(self._garbled, 'garbled line')}: {self._cause}")
        if self._arabic:
            return None
        sample = "\n".join(self._sample)
        if cause := _likely_cause(sample):
            raise InputError(f"{name} has no Arabic letter: {cause}")
        return f"{name} has no Arabic letter" if sample and not _DIGIT.search(sample) else None


def _likely_cause(text: str) -> str | None:
    """Return the cause if a text without Arabic letters once had them."""
    if text.count("?") > max(1, len("".join(text.split())) / 2):
        return _QUESTION_MARKS
    traced = (cause for trace, cause in _TRACES.items() if re.search(trace, text))
    return next(traced, None) or _misread_utf8(text) or _misread_code_page(text)


def _misread_utf8(text: str, may_be_twice: bool = True) -> str | None:
    """Undo each common mistake, and describe the first that gives Arabic."""
    foreign = sum(not char.isascii() for char in text)
    for mistaken in sorted(_MISTAKEN_FOR, key=lambda codec: -len(text.encode(codec, "ignore"))):
        undone = text.encode(mistaken, "ignore").decode("utf-8", "ignore")
        if len(_LETTER.findall(undone)) > foreign / 5:
            return f"it is mojibake, UTF-8 that was read as {mistaken}; {_RESAVE}"
        if may_be_twice and mistaken in _MISTAKEN_FOR[:2] and _misread_utf8(undone, may_be_twice=False):
            return f"it is mojibake, UTF-8 that was read as {mistaken} twice; {_RESAVE}"
    return None


def _misread_code_page(text: str) -> str | None:
    """Describe the mistake if the text's bytes make more sense in an Arabic code page than as they were read."""
    mistaken = max(_MISTAKEN_FOR, key=lambda codec: len(text.encode(codec, "ignore")))
    data = text.encode(mistaken, "ignore")
    # Accented letters stand among plain ones, and misread Arabic in whole words.
    words = b" ".join(re.findall(rb"[\x80-\xff]{3,}", data))
    if len(words) > len(text) / 3:
        found = plausible_encodings(words, (mistaken, *CODE_PAGES))
        if found and set(found) <= set(CODE_PAGES):
            return f"it is mojibake, an Arabic code page that was read as {mistaken}; {_RESAVE}"
    return None
