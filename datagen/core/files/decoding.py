"""Opening text in whatever encoding it was saved in."""

import codecs
import io
import logging
import math
import re
from collections import Counter
from collections.abc import Iterator
from typing import IO

from datagen.core.errors import InputError
from datagen.core.files.compression import Rewound
from datagen.core.limits import MAX_LINE_CHARACTERS

_HEAD_BYTES = 2**20
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = ("windows-1256", "iso-8859-6")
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
ARABIC_LOG_ODDS = 0.4  # for each letter; Arabic prose has more
_DECISIVE_ODDS = math.log(1e4)
_SAVE_AS_UTF8 = "save it as UTF-8"

log = logging.getLogger("datagen")


def detect_encoding(head: bytes, name: str, *, has_encoding_option: bool = True) -> str:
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
        return _code_page(head, name, has_encoding_option)
    return "utf-8"


def log_odds(counts: Counter[str]) -> float:
    """Score how like Arabic prose these counts of non-ASCII characters are."""
    return sum(count * math.log(_SHARES.get(char, 0.02)) for char, count in counts.items())


def _code_page(head: bytes, name: str, has_encoding_option: bool) -> str:
    readings = {}
    for encoding in CODE_PAGES:
        text = head.decode(encoding, "replace")
        counts = Counter(char for char in text if not char.isascii())
        # Accented Latin reads as Arabic letters inside Latin words, and other scripts as unlikely letters.
        latin = len(_ARABIC_BESIDE_LATIN.findall(text)) > 0.2 * counts.total()
        if (
            "\ufffd" not in counts
            and not latin
            and log_odds(counts) > ARABIC_LOG_ODDS * counts.total() - _DECISIVE_ODDS
        ):
            readings[encoding] = counts
    if not readings:
        advice = "name its --encoding" if has_encoding_option else _SAVE_AS_UTF8
        raise InputError(f"{name} is not Unicode, nor Arabic in windows-1256 or iso-8859-6: {advice}")
    odds = {encoding: log_odds(counts) for encoding, counts in readings.items()}
    best, *others = sorted(odds, key=lambda encoding: -odds[encoding])
    if any(readings[other] != readings[best] and odds[best] - odds[other] < _DECISIVE_ODDS for other in others):
        advice = "give --encoding windows-1256 or --encoding iso-8859-6" if has_encoding_option else _SAVE_AS_UTF8
        raise InputError(f"the encoding of {name} is ambiguous: {advice}")
    advice = "--encoding overrides this" if has_encoding_option else f"if not, {_SAVE_AS_UTF8}"
    log.warning("%s is not Unicode; by its letters it is %s (%s)", name, best, advice)
    return best


def decode_lines(
    stream: IO[bytes], name: str, encoding: str | None = None, *, has_encoding_option: bool = True
) -> Iterator[str]:
    """Yield the lines of a byte stream, each with its line end, if any, as `\\n`.

    Messages advise `--encoding` only if `has_encoding_option` says that it applies to this file.
    """
    head = stream.read(_HEAD_BYTES)
    used = encoding or detect_encoding(head, name, has_encoding_option=has_encoding_option)
    text = io.TextIOWrapper(io.BufferedReader(Rewound(head, stream)), used)
    number = 0
    try:
        while line := text.readline(MAX_LINE_CHARACTERS + 1):
            number += 1
            if len(line) > MAX_LINE_CHARACTERS and not line.endswith("\n"):
                raise InputError(f"{name}, line {number}: past the limit of {MAX_LINE_CHARACTERS:,} characters")
            yield line.removeprefix("\ufeff")
    except UnicodeError:
        if encoding:
            advice = "is that its --encoding?"
        elif used == "utf-8" and head.isascii():  # so UTF-8 was only a guess
            advice = "name its --encoding" if has_encoding_option else _SAVE_AS_UTF8
        else:
            advice = "it is damaged or cut off there, or goes on in another encoding"
        raise InputError(f"{name} is not valid {used} after line {number}: {advice}") from None
