"""Opening text in whatever encoding it was saved in."""

import codecs
import io
import logging
import math
import re
from collections import Counter
from collections.abc import Iterator
from typing import IO, Any

from datagen.errors import InputError
from datagen.limits import MAX_LINE_CHARACTERS

_HEAD_BYTES = 2**20
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("windows-1256", "iso-8859-6")
# Rough percentages in Arabic prose. The two code pages agree up to ض and differ after it.
_SHARES = {
    **dict.fromkeys("ًٌٍَُِّْ،؛؟«»ـپچژکگ", 0.6),
    **dict.fromkeys("ءآؤئظغثذزضطخشصإ", 0.6),
    **dict.fromkeys("جحسقكىفدةأ", 2.2),
    **dict.fromkeys("بترعه", 4.0),
    **dict.fromkeys("منوي", 6.5),
    **dict.fromkeys("ال", 12.0),
}
_ARABIC_BESIDE_LATIN = re.compile("[\u0621-\u0652][a-z]|[a-z][\u0621-\u0652]")
_DECISIVE_ODDS = math.log(1e4)

log = logging.getLogger("datagen")


def detect_encoding(head: bytes, name: str) -> str:
    """Return the encoding of a file that starts with `head`, or say why it can't be told."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    for high_bytes, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if sum(map(high_bytes.count, b"\x00\x06\xfe")) > 0.6 * len(high_bytes) > 0:
            return encoding
    if b"\0" in head:
        raise InputError(f"{name} is not a text file: save it as plain text")
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head, final=len(head) < _HEAD_BYTES)
    except UnicodeDecodeError as error:
        lenient = head.decode("utf-8", "replace")
        if sum("\u0600" <= char <= "\u06ff" for char in lenient) > lenient.count("\ufffd"):
            line = head.count(b"\n", 0, error.start) + 1
            raise InputError(f"{name} is UTF-8, but has damaged bytes in line {line}") from None
        return _code_page(head, name)
    return "utf-8"


def _log_odds(counts: Counter[str]) -> float:
    return sum(count * math.log(_SHARES.get(char, 0.02)) for char, count in counts.items())


def _code_page(head: bytes, name: str) -> str:
    readings = {}
    for encoding in _CODE_PAGES:
        text = head.decode(encoding, "replace")
        counts = Counter(char for char in text if not char.isascii())
        # Accented Latin reads as Arabic letters inside Latin words, and other scripts as unlikely letters.
        latin = len(_ARABIC_BESIDE_LATIN.findall(text)) > 0.2 * counts.total()
        if "\ufffd" not in counts and not latin and _log_odds(counts) > 0.4 * counts.total() - _DECISIVE_ODDS:
            readings[encoding] = counts
    if not readings:
        raise InputError(f"{name} is not Arabic in UTF-8, UTF-16, windows-1256 or iso-8859-6: name its --encoding")
    odds = {encoding: _log_odds(counts) for encoding, counts in readings.items()}
    best, *others = sorted(odds, key=lambda encoding: -odds[encoding])
    if any(readings[other] != readings[best] and odds[best] - odds[other] < _DECISIVE_ODDS for other in others):
        raise InputError(f"the encoding of {name} is ambiguous: give --encoding windows-1256 or --encoding iso-8859-6")
    log.warning("%s is not Unicode; by its letters it is %s (--encoding overrides this)", name, best)
    return best


class _Rewound(io.RawIOBase):
    """A stream with its first bytes put back, since standard input can't seek."""

    def __init__(self, head: bytes, rest: IO[bytes]) -> None:
        self._head, self._rest = io.BytesIO(head), rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._head.read(len(buffer)) or self._rest.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)


def decode_lines(stream: IO[bytes], name: str, encoding: str | None = None) -> Iterator[str]:
    """Yield the lines of a byte stream, each with its line end, if any, as `\\n`."""
    head = stream.read(_HEAD_BYTES)
    encoding = encoding or detect_encoding(head, name)
    text = io.TextIOWrapper(io.BufferedReader(_Rewound(head, stream)), encoding)
    number = 0
    try:
        while line := text.readline(MAX_LINE_CHARACTERS + 1):
            number += 1
            if len(line) > MAX_LINE_CHARACTERS and not line.endswith("\n"):
                raise InputError(f"{name}, line {number}: past the limit of {MAX_LINE_CHARACTERS:,} characters")
            yield line.removeprefix("\ufeff")
    except UnicodeError:
        raise InputError(f"{name} is not valid {encoding} after line {number}: name its --encoding") from None
