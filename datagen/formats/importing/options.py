"""Define and check the options of an import."""

import codecs
from dataclasses import dataclass

from datagen.core.errors import InputError, suggest

KINDS = ("glyphs", "words", "lines", "pages", "hand")
POLARITIES = ("auto", "dark", "light")
TEXT_ORDERS = ("logical", "visual")
DIRECTIONS = ("rtl", "ltr")


@dataclass(frozen=True)
class ImportOptions:
    """docs/import.md describes each. None leaves it to be detected."""

    format: str | None = None
    kind: str | None = None
    encoding: str | None = None
    polarity: str = "auto"
    skip_unreadable: bool = False
    image_column: str | None = None
    text_column: str | None = None
    label_column: str | None = None
    classes: tuple[str, ...] | None = None
    first_class: int | None = None
    shape: tuple[int, int] | None = None
    transpose: bool = False
    text_order: str | None = None
    direction: str | None = None
    prefer: str | None = None
    markdown_column: str | None = None

    def __post_init__(self) -> None:
        choices = {"kind": KINDS, "polarity": POLARITIES, "text_order": TEXT_ORDERS, "direction": DIRECTIONS}
        for name, known in choices.items():
            value = getattr(self, name)
            if value is not None and value not in known:
                raise InputError(f"unknown {name.replace('_', ' ')} {value!r}. {suggest(value, known)}")
        if self.shape is not None and (len(self.shape) != 2 or min(self.shape) < 1):
            raise InputError("--shape is a width and a height, each at least 1")
        if self.first_class is not None and self.classes is None:
            raise InputError("--first-class numbers the list in --classes: give that too")
        try:
            b"a".decode(codecs.lookup(self.encoding or "utf-8").name, "ignore")
        except LookupError:
            raise InputError(f"unknown encoding {self.encoding!r}") from None
