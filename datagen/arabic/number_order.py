"""Finds the numbers that people read from the left as a whole, though Unicode's bidi algorithm would cut them up.

Among Arabic words the algorithm takes each group of digits for a number of its own, and puts a sign on the right. That
suits a list of years or a range, but not `+966 50 123 4567` or `-230.50`. These are told apart by their shape.
"""

from collections.abc import Iterator
from itertools import pairwise

import regex

NumberSpan = tuple[int, int]

_LEAST_DIGITS, _MOST_DIGITS = 7, 34  # a local phone number, and the longest account number
_LAST_YEAR = 2_199
_CUE_REACH = 32  # characters

# Most text fails this quick test: digits that a gap parts, or that follow a sign or a masked digit.
_MAY_HAVE_ONE = regex.compile(r"\d[-‐‑ ()]{1,3}[\dA-Z]|[-+−–±*•xX\u202d]\W{0,2}\d")
_STARTS = r"(?<![\dA-Za-z]|\d[-.,٫٬:/])"
_ENDS = r"(?![.,٫٬:/]?\d)"
_GROUP = r"(?:\d++|\(\+?\d{1,4}\)(?=[- ]?\d))"
_MASKED = r"[\d*•xX]"
# What shows that the groups before it are one amount: a currency, or a word for people.
_UNIT = (
    r"(?:\p{Sc}|(?:دينار|درهم|ريال|ریال|ليرة|جنيه|دولار|يورو|أوقية|فرنك|تومان|روپے|نسمة)ا?\b|د\.?[جته]\b|[A-Z]{3}\b)"
)
# These are compiled on first use, which most runs never reach.
_CANDIDATE = (
    # Two overrides mark a number that `mark_numbers` has found before.
    r"(?P<marked>\u202d\u202d[^\u202a-\u202e]*+\u202c\u202c)"
    r"|(?P<iban>\b[A-Z]{2}\d\d(?: [A-Z\d]{4}){2,7}(?: [A-Z\d]{1,3})?\b)"
    rf"|(?P<masked>(?<![\w*•])(?=[-\d ]{{0,14}}[*•xX]{{2}})"
    rf"{_MASKED}{{4}}(?:[- ]{_MASKED}{{2,6}}){{0,3}}[- ]\d{{2,5}}{_ENDS})"
    rf"|(?P<decimal>{_STARTS}\d{{1,3}}(?: \d{{3}}){{1,5}}[.,٫]\d+)"
    rf"|(?P<counted>{_STARTS}(?<!\d )\d{{1,3}}(?: \d{{3}}){{1,5}}(?= ?{_UNIT}))"
    rf"|(?P<dialled>{_STARTS}(?<![\d)] )"
    rf"(?:\+ \d{{1,3}}(?: \d{{1,8}}){{2,5}}|\+\d{{1,3}}(?: - \d{{1,8}}){{2,4}}){_ENDS})"
    rf"|(?P<groups>{_STARTS}\+?{_GROUP}(?:[-‐‑ ]?{_GROUP})+{_ENDS})"
)
_SIGNED = (
    r"(?:(?<![-\w)\]%٪])|(?<=\bو))(?:\p{Sc}[-+−–±]|[-+−–±]\p{Sc}?)[.٫]?\d++(?:[.,٫٬:/]\d++)*+(?![-–])[%٪‰°\p{Sc}]?"
)
_RANGE_START = r"(?<![-+−–\d.,٫٬])(\d{1,4}) ?(?:م|هـ?)? $"
_DIGITS = regex.compile(r"\d+")
_DATE = r"(?:\d\d?[- ]\d\d?[- ](?:\d\d){1,2}|\d{4}[- ]\d\d?[- ]\d\d?)"
_DATES = f"{_DATE}|(?:(?=\\d+-){_DATE} ?)+"
_THOUSANDS = r"\d{1,3}(?: \d{3})+"
_AMERICAN_PHONE = r"\(\d{3}\) ?\d{3}[- ]\d{4}"
# Words for a telephone, an account or a card, in Arabic, Persian and Urdu, and then at most two other words.
_CUE = (
    r"(?:هاتف|جوال|محمول|موبا[يی]ل|نقال|ت[يی]?ل[يی]?فو?ن|فون|فا?[كک]س|واتس|اتص[ا]?ل|حساب|بطاق|[اآأ]يبان|رقم|شماره|[كک]ار[تڈ]|نمبر)"
    r"[^\s\d]*(?: [^\s\d]+){0,2} ?$"
)


def number_spans(text: str, *, assume_cue: bool = False) -> list[NumberSpan]:
    """Return where the text has a phone, card or account number, an amount in spaced thousands, or a signed amount.

    Some shapes count only after a word such as "telephone". With `assume_cue` they count anywhere.
    """
    if not _MAY_HAVE_ONE.search(text):
        return []
    spans: list[NumberSpan] = []
    for start, end in sorted([*_grouped(text, assume_cue), *_signed(text)]):
        if spans and start < spans[-1][1]:
            spans[-1] = spans[-1][0], max(spans[-1][1], end)
        else:
            spans.append((start, end))
    return spans


def as_unbroken_digits(text: str, spans: list[NumberSpan]) -> str:
    """Return the text with each of these numbers overwritten by its first digit, which bidi can't cut up."""
    pieces: list[str] = []
    done = 0
    for start, end in spans:
        first = next((char for char in text[start:end] if char.isalnum()), "0")  # an IBAN's is a Latin letter
        pieces += text[done:start], first * (end - start)
        done = end
    return "".join(pieces) + text[done:]


def mark_numbers(text: str) -> str:
    """Put bidi controls around each grouped number, so that its parts keep their order when the text is wrapped."""
    pieces: list[str] = []
    done = 0
    for start, end in number_spans(text):
        if text[start] != "\u202d" and len(_DIGITS.findall(text, start, end)) + text.count(" ", start, end) > 1:
            pieces += text[done:start], "\u202d\u202d", text[start:end], "\u202c\u202c"
            done = end
    return "".join(pieces) + text[done:]


def _signed(text: str) -> Iterator[NumberSpan]:
    for match in regex.finditer(_SIGNED, text):
        sign, rest = match[0][0], match[0][1:]
        before = regex.search(_RANGE_START, text[max(match.start() - 10, 0) : match.start()])
        is_range = sign in "-–" and before and rest.isdecimal() and len(rest) <= 4 and int(before[1]) < int(rest)
        if not is_range:  # typed loosely, as in `1990 -1995`
            yield match.span()


def _grouped(text: str, assume_cue: bool) -> Iterator[NumberSpan]:
    for match in regex.finditer(_CANDIDATE, text):
        start = match.start()
        if not match["groups"] or _is_one_number(
            match[0], assume_cue or bool(regex.search(_CUE, text[max(start - _CUE_REACH, 0) : start]))
        ):
            yield match.span()


def _is_one_number(run: str, has_cue: bool) -> bool:
    """Return whether groups of digits are one number, and not a list, a range or a date."""
    groups = _DIGITS.findall(run)
    lengths = list(map(len, groups))
    if sum(lengths) > _MOST_DIGITS:
        return False
    is_padded = any(len(group) > 1 and int(group[0]) == 0 for group in groups)
    if is_padded and regex.fullmatch(_THOUSANDS, run):
        return True
    if sum(lengths) < _LEAST_DIGITS:
        return False
    if "+" in run or regex.fullmatch(_AMERICAN_PHONE, run):
        return True
    values = list(map(int, groups))
    if regex.fullmatch(_DATES, run) or {later - earlier for earlier, later in pairwise(values)} in ({1}, {-1}):
        return False
    if is_padded:  # nobody writes a quantity with a zero in front
        return True
    if all(1_000 <= value <= _LAST_YEAR for value in values):
        return False
    if has_cue:
        return True
    could_be_years = max(values) <= _LAST_YEAR and min(lengths) > 2 and sorted(values) in (values, values[::-1])
    if len(groups) < 3 or "(" in run or could_be_years or all(value % 50 == 0 for value in values):
        return False
    if regex.fullmatch(_THOUSANDS, run):
        return lengths[0] < 3
    return sum(lengths) >= 9 and (max(lengths) >= 3 if " " not in run else min(lengths) >= 2 and max(lengths) >= 4)
