"""Noticing a source whose Arabic was lost or garbled before it reached us, and naming the likely cause."""

import re
from collections import Counter

from datagen.arabic.joining import is_invisible
from datagen.core.files.decoding import ARABIC_LOG_ODDS, CODE_PAGES, log_odds

_LETTER = re.compile("[\u0621-\u063f\u0641-\u064a\u066e-\u06d3\u0750-\u077f\u08a0-\u08c9\ufb50-\ufdfb\ufe80-\ufefc]")
_DIGIT = re.compile("[\u0660-\u0669\u06f0-\u06f9]")
_SAMPLE_TEXTS, _SAMPLE_CHARACTERS = 200, 500
_RESAVE = "get the text again from its origin, saved as UTF-8"
_TRACES = {
    r"\?{3}|\?\? \?\?": f"its letters became question marks in an encoding that lacks them; {_RESAVE}",
    "\ufffd{2}|(?:ï¿½){2}": f"its letters became U+FFFD when it was read in the wrong encoding; {_RESAVE}",
    r"(?i)(?:\\u06[0-9a-f]{2}){2}": "its letters are escapes such as \\u0627; decode them, or give the JSON as .jsonl",
    r"(?i)(?:&#(?:1[56]\d\d|x0?6[0-9a-f]{2});){2}": "its letters are HTML references such as &#1575;, so unescape them",
    r"(?i)(?:(?:%|=|\\x)d[89](?:%|=|\\x)[89ab][0-9a-f]){2}": "it has escaped bytes such as %D8%A7; decode them",
    "(?:[!-R]\x06){2}": f"it is UTF-16 that was read a byte at a time; {_RESAVE}",
}
# What programs take a file for when they are not told: Windows' Western and Cyrillic pages, the Mac's, and DOS's.
_MISTAKEN_FOR = ("windows-1252", "iso-8859-1", "windows-1256", "windows-1251", "mac-roman", "cp437", "cp850")
# In windows-1256, the first byte of each Arabic letter in UTF-8 is tah or zah.
_UTF8_AS_ARABIC = re.compile(f"(?:[طظ][{bytes(range(0x80, 0xC0)).decode('windows-1256')}]){{3}}")
_GARBLED = re.compile(r"(?:[ØÙ][^\x00-\x7f]){2}|[À-ÖØ-öø-ÿ]{5}|\?{3} \?{2}")


class ArabicCheck:
    """Is given each text of a source, before any cleaning."""

    def __init__(self) -> None:
        self._texts = self._arabic = self._garbled = 0
        self._sample: list[str] = []  # of the texts without Arabic
        self._garbled_sample: list[str] = []

    def add(self, text: str) -> str:
        """Return the text as it is."""
        has_letter = _LETTER.search(text)
        if has_letter and not _UTF8_AS_ARABIC.search(text):
            self._arabic += 1
        elif not text.strip() or all(map(is_invisible, text)):
            return text
        else:
            if len(self._sample) < _SAMPLE_TEXTS:
                self._sample.append(text[:_SAMPLE_CHARACTERS])
            if has_letter or _GARBLED.search(text):
                self._garbled += 1
                if len(self._garbled_sample) < _SAMPLE_TEXTS:
                    self._garbled_sample.append(text[:_SAMPLE_CHARACTERS])
        self._texts += 1
        return text

    def warning(self, name: str) -> str | None:
        """Return what to tell the user about the source, if anything."""
        if self._arabic or _LETTER.search("".join(self._garbled_sample)):
            if cause := _likely_cause("\n".join(self._garbled_sample)):
                share = f"{self._garbled:,} of its {self._texts:,} lines"
                return f"{name} has no real Arabic in {share}. Likely cause: {cause}"
            return None
        sample = "\n".join(self._sample)
        if cause := _likely_cause(sample):
            return f"{name} has no Arabic letter. Likely cause: {cause}"
        return f"{name} has no Arabic letter" if sample and not _DIGIT.search(sample) else None


def _likely_cause(text: str) -> str | None:
    if mistake := _mistaken_encoding(text):
        return f"it is mojibake, {mistake}; {_RESAVE}"
    if text.count("?") > len("".join(text.split())) / 2:
        return next(iter(_TRACES.values()))
    return next((cause for trace, cause in _TRACES.items() if re.search(trace, text)), None)


def _mistaken_encoding(text: str, again: bool = True) -> str | None:
    """Undo each common mistake, and name the first that gives Arabic."""
    foreign = sum(not char.isascii() for char in text)
    candidates = {codec: text.encode(codec, "ignore") for codec in _MISTAKEN_FOR}
    candidates = dict(sorted(candidates.items(), key=lambda item: -len(item[1])))
    for mistaken, data in candidates.items():
        undone = data.decode("utf-8", "ignore")
        if len(_LETTER.findall(undone)) > foreign / 5:
            return f"UTF-8 that was read as {mistaken}"
        if again and mistaken in _MISTAKEN_FOR[:2] and _mistaken_encoding(undone, again=False):
            return f"UTF-8 that was read as {mistaken} twice"
    # Accented letters stand among plain ones, and misread Arabic in whole words.
    if again and 2 * len("".join(re.findall("[^\x00-\x7f]{3,}", text))) > foreign:
        odds = {}
        for mistaken, data in candidates.items():
            for real in CODE_PAGES if mistaken not in CODE_PAGES else ():
                counts = Counter(char for char in data.decode(real, "replace") if not char.isascii())
                if counts.total() > 0.9 * foreign and log_odds(counts) > ARABIC_LOG_ODDS * counts.total():
                    odds[f"{real} that was read as {mistaken}"] = log_odds(counts)
        return max(odds, key=odds.__getitem__, default=None)
    return None
