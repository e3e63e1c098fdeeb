"""Turn a file's bytes into text. charset_normalizer names the encoding of whatever is not plain UTF-8."""

import codecs
import io
import re
from collections.abc import Iterator, Sequence
from typing import IO, cast

from datagen.core.errors import InputError
from datagen.core.limits import MAX_DOCUMENT_BYTES, MAX_LINE_CHARACTERS

CODE_PAGES = ("cp1256", "iso8859_6")
_WIDE_ENCODINGS = ("utf_16", "utf_16_le", "utf_16_be", "utf_32")
_CHUNKS_JUDGED = 64  # of 512 bytes; the default of 5 misses the text among a file's markup
_CLEAR_LEAD = 0.1
# Without such bytes a file has at most accented Latin, which would pass for Arabic letters inside Latin words.
_OUTSIDE_LATIN_WORD = re.compile(rb"(?<![A-Za-z\x80-\xff])[\x80-\xff]++(?![A-Za-z])")
_HEAD_BYTES = 2**20
_SAVE_AS_UTF8 = "save it as UTF-8"


def plausible_encodings(data: bytes, candidates: Sequence[str]) -> list[str]:
    """Return the candidates that could be the encoding of the bytes. Of those that give one text, only the first."""
    from charset_normalizer import from_bytes

    matches = list(from_bytes(data, steps=_CHUNKS_JUDGED, cp_isolation=list(candidates)))
    # Its own ranking is wrong for one single word in eight, so only a clear lead in likeness to a language decides.
    best = max((match.coherence for match in matches), default=0)
    return [match.encoding for match in matches if match.coherence > best - _CLEAR_LEAD]


def decode(
    data: bytes,
    name: str,
    encoding: str | None = None,
    *,
    has_encoding_option: bool = True,
    limit: int = MAX_DOCUMENT_BYTES,
) -> str:
    """Return the text of the whole file `name`, without a byte order mark."""
    if len(data) > limit:
        raise InputError(f"{name} is past the limit of {limit:,} bytes")
    used = encoding or _encoding_of(data, name, has_encoding_option)
    try:
        return data.decode(used).removeprefix("\ufeff")
    except UnicodeError:
        raise InputError(f"{name} is not valid {used}. Unless it is damaged, {_advice(has_encoding_option)}") from None


def decode_lines(
    stream: IO[bytes], name: str, encoding: str | None = None, *, has_encoding_option: bool = True, wraps: bool = False
) -> Iterator[str]:
    """Yield the lines of a byte stream, each with its line end, if any, as `\\n`. The stream is closed afterwards.

    Messages advise `--encoding` only if `has_encoding_option` says that it applies to this file. A line that is past
    the limit is refused, unless it `wraps` at a space.
    """
    with io.BufferedReader(cast(io.RawIOBase, stream), _HEAD_BYTES) as buffered:
        used = encoding or _encoding_of(buffered.peek(), name, has_encoding_option)
        text, number, rest = io.TextIOWrapper(buffered, used), 0, ""
        try:
            while line := rest + text.readline(MAX_LINE_CHARACTERS + 1 - len(rest)):
                number, rest = number + (not rest), ""
                if len(line) > MAX_LINE_CHARACTERS and not line.endswith("\n"):
                    line, _, rest = line.rpartition(" ")
                    if not (wraps and line):
                        raise InputError(f"{name}, line {number}: past the limit of {MAX_LINE_CHARACTERS:,} characters")
                yield line.removeprefix("\ufeff")
        except UnicodeError:
            advice = _advice(has_encoding_option)
            raise InputError(
                f"{name} is not valid {used} after line {number}. Unless it is damaged there, {advice}"
            ) from None


def _encoding_of(head: bytes, name: str, has_encoding_option: bool) -> str:
    """Return the encoding of a file that starts with `head`, or raise InputError with the reason why it is unknown."""
    try:
        codecs.utf_8_decode(head, "strict", len(head) < _HEAD_BYTES)
        # Arabic in UTF-16 is valid UTF-8 too, but every other byte is 0 or 6.
        if 0 not in head and head.count(6) <= len(head) // 10:
            return "utf-8"
    except UnicodeDecodeError as error:
        lenient = head[:_HEAD_BYTES].decode("utf-8", "replace")
        if len(re.findall("[\u0600-\u06ff]", lenient)) > lenient.count("\ufffd"):
            line = head.count(b"\n", 0, error.start) + 1
            raise InputError(f"{name} is UTF-8, but has damaged bytes in line {line}") from None
    may_be_code_page = 0 not in head and _OUTSIDE_LATIN_WORD.search(head)
    found = plausible_encodings(head, _WIDE_ENCODINGS + (CODE_PAGES if may_be_code_page else ()))
    if len(found) == 1:
        return found[0]
    if found:
        advice = f"give --encoding {' or '.join(found)}" if has_encoding_option else _SAVE_AS_UTF8
        raise InputError(f"the encoding of {name} is ambiguous: {advice}")
    advice = _advice(has_encoding_option)
    raise InputError(f"{name} is not a text file in Unicode, windows-1256 or iso-8859-6. If it is text, {advice}")


def _advice(has_encoding_option: bool) -> str:
    return "name its --encoding" if has_encoding_option else _SAVE_AS_UTF8
