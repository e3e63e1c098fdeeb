"""Marks a named value inside a longer text, as an inline style that can't be seen.

The mark stays on the value's letters however the text is wrapped or broken, so the lines that are set tell how much of
the value was printed, and where.
"""

import orjson

from datagen.arabic.controls import without_controls
from datagen.core.fields import FieldName
from datagen.rendering.typeset.inline_styles import split_styles, styled


def named(value: str, name: FieldName | None, occurrence: int = 0) -> str:
    """Return a value marked with its name, if it has one. `occurrence` tells its repeats apart."""
    return styled(value, value=orjson.dumps([*name, occurrence]).decode()) if name else value


def name_in(mark: str) -> FieldName:
    """Return the name in the `value` of an inline style."""
    return FieldName(*orjson.loads(mark)[:-1])


def without_values(text: str) -> str:
    """Return a text without its styles, and with a sign that means nothing for each letter of a value."""
    plain, styles = split_styles(text)
    if len(plain) == len(text):
        return text
    return "".join("\ufffc" if style.value else char for char, style in zip(plain, styles, strict=True))


def marked_values(text: str) -> tuple[tuple[FieldName, str], ...]:
    """Return the values that are marked in a text, each after its name."""
    plain, styles = split_styles(text)
    spans: dict[str, tuple[int, int]] = {}
    for at, style in enumerate(styles):
        if style.value:
            spans[style.value] = spans.get(style.value, (at,))[0], at + 1
    return tuple((name_in(mark), without_controls(plain[start:end])) for mark, (start, end) in spans.items())
