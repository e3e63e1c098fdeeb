"""Defines the values that placeholders see: texts that know their names in `fields`, and that can act as numbers."""

import operator
import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import Any, Self

from jinja2 import Undefined

from datagen.core.fields import FieldName
from datagen.text.values import Value

_NUMBER = re.compile(r"[-+]?(?:\d{1,3}(?:,\d{3}){1,9}|\d{1,30})(?:\.\d{1,30})?")
_NUMBER_SIGNS = str.maketrans("٫٬−", ".,-")
_MOST_KEYS = 100  # that are filled in, which takes a step for each key and row
_NUMBER_FORMAT = re.compile(r".*[defg%,_]")


class RowValue(str):
    """A text from a row. It is compared with a number as a number, and is false if it is blank, 0 or `false`."""

    name: FieldName | None
    __hash__ = str.__hash__

    def __new__(cls, text: str, name: FieldName | None) -> Self:
        value = super().__new__(cls, text)
        value.name = name
        return value

    def __bool__(self) -> bool:
        return len(self) > 0 and self.lower() != "false" and number_in(self) != 0

    def __float__(self) -> float:
        return float(as_number(self))

    def __int__(self) -> int:
        return int(as_number(self))

    def __format__(self, spec: str) -> str:
        if not _NUMBER_FORMAT.fullmatch(spec):
            return str.__format__(self, spec)
        return format(int(self) if spec.endswith("d") else as_number(self), spec)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, int | float | Decimal):
            return number_in(self) == as_number(other)
        return str.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __lt__(self, other: Any) -> bool:
        return self._order(operator.lt, other)

    def __le__(self, other: Any) -> bool:
        return self._order(operator.le, other)

    def __gt__(self, other: Any) -> bool:
        return self._order(operator.gt, other)

    def __ge__(self, other: Any) -> bool:
        return self._order(operator.ge, other)

    def _order(self, compare: Callable[[Any, Any], bool], other: Any) -> bool:
        if isinstance(other, str) and None in (number_in(self), number_in(other)):
            return compare(str(self), str(other))
        return compare(as_number(self), as_number(other))


class JoinedValues(str):
    """Texts that were joined. Each of its `parts` is printed under its own name."""

    parts: list[str]

    def __new__(cls, texts: Iterable[str]) -> Self:
        parts = [part for text in texts for part in (text.parts if isinstance(text, JoinedValues) else [text])]
        joined = super().__new__(cls, "".join(parts))
        joined.parts = [part for part in parts if len(part)]
        return joined


def number_in(text: str) -> Decimal | None:
    """Return the number that a text is, such as 1,250.50 in any digits, or None."""
    plain = text.translate(_NUMBER_SIGNS)
    return Decimal(plain.replace(",", "")) if _NUMBER.fullmatch(plain) else None


def as_number(value: Any) -> Decimal:
    """Return a number or a text as an exact decimal, or raise `ValueError`. A blank is 0."""
    if isinstance(value, int | float | Decimal):
        return Decimal(repr(value) if isinstance(value, float) else value)
    if not isinstance(value, str) or (number := number_in(value) if len(value) else Decimal(0)) is None:
        raise ValueError(f"{as_text(value)[:40]!r} is not a number")
    return number


def as_text(value: Any) -> str:
    """Return a text or a number as it is printed, or raise `ValueError`."""
    if isinstance(value, list | tuple | dict | range):
        raise ValueError("a list or an object can't be printed whole: use {% for %}, or name one of its values")
    if isinstance(value, str):
        return value
    if callable(value) and not isinstance(value, Undefined):
        raise ValueError("a function can't be printed: call it with ()")
    return f"{value:f}" if isinstance(value, Decimal) else "" if value is None else str(value)


def with_names(value: Value, name: FieldName) -> Any:
    """Return a row's value with a name on each of its texts. The first list around a text is its parent."""

    def inner(key: object) -> FieldName:
        return name._replace(name=f"{name.name}.{key}" if name.name else str(key))

    if isinstance(value, str):
        return RowValue(" ".join(value.split()), name._replace(name=name.name or "value"))
    if isinstance(value, dict):
        return {key: with_names(each, inner(key)) for key, each in value.items()}
    if isinstance(value, bool):
        return value
    # A key that only some rows of a list have is blank in the others.
    blanks: dict[str, Value] = {key: "" for each in value if isinstance(each, dict) for key in each}
    rows = (blanks | each if isinstance(each, dict) and len(blanks) <= _MOST_KEYS else each for each in value)
    return [
        with_names(each, inner(at + 1) if name.parent else FieldName("", name.name, at)) for at, each in enumerate(rows)
    ]
