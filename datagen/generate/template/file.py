"""Defines the keys of a template's TOML file, which docs/templates.md explains, and reads one."""

import re
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, field_validator, model_validator

from datagen.arabic.normalise import clean_line
from datagen.core.errors import InputError, suggest
from datagen.core.fields import check_field_name
from datagen.core.files.images import is_image
from datagen.core.limits import MAX_BLOCK_CHARACTERS, MAX_TEMPLATE_BOXES
from datagen.core.ranges import Chance
from datagen.generate.recipe.file import read_toml
from datagen.generate.recipe.values import explain, setting_name
from datagen.rendering.page.blocks import PictureKind
from datagen.rendering.page.content.fakes import DATE_PARTS, DATES, FAKES, languages_by_country
from datagen.text.pattern import Pattern

_SOURCES = ("column", "pattern", "fake", "value")
_OF_ANY_TYPE = ("name", "type", "box", "page", "widget", "chance", "rows", "step")
_OF_TEXT = ("hand", "colour", "key", "size", "min_size", "lines", "align", "bold", "cells", "gap", "uneven", "format")
_KEYS_BY_TYPE = {
    "text": (*_SOURCES, *_OF_TEXT),
    "tick": (*_SOURCES, "hand", "colour", "option"),
    "stamp": (*_SOURCES, "format"),
    "picture": ("column", "fake", "pictures"),
    "signature": ("colour",),
}
_SPELLINGS = {"center": "centre", "checkbox": "tick", "photo": "picture", "image": "picture"}

compiled_pattern = lru_cache(maxsize=MAX_TEMPLATE_BOXES)(Pattern)


def _box(given: Any) -> Any:
    if not isinstance(given, list | tuple) or len(given) != 4:
        raise ValueError("give four numbers, as [left, top, right, bottom]")
    return given


_Box = Annotated[tuple[float, float, float, float], BeforeValidator(_box)]
_Text = Annotated[str, Field(max_length=MAX_BLOCK_CHARACTERS)]
_Texts = Annotated[tuple[_Text, ...], BeforeValidator(lambda given: [given] if isinstance(given, str | int) else given)]
_Respelt = BeforeValidator(lambda given: _SPELLINGS.get(str(given), given))
_Count = Annotated[int, Field(ge=1, le=MAX_TEMPLATE_BOXES)]
_Points = Annotated[float, Field(gt=0, le=1_000)]


class _Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)


class FieldSpec(_Table):
    """A `[[field]]`, or one of a PDF's own form fields."""

    name: str
    type: Annotated[Literal["text", "tick", "picture", "stamp", "signature"], _Respelt] = "text"
    box: _Box | None = None
    page: _Count = 1
    widget: str | None = None
    key: str = ""

    column: str | None = None
    pattern: str | None = None
    fake: str | None = None
    value: _Texts = ()
    format: str | None = None
    option: str | None = None
    pictures: str | None = None
    chance: Chance | None = None

    hand: Chance | None = None
    size: _Points | None = None
    min_size: _Points | None = None
    lines: _Count | None = None
    align: Annotated[Literal["left", "centre", "right"] | None, _Respelt] = None
    bold: bool = False
    colour: str | None = None
    uneven: Annotated[float, Field(ge=0, le=5)] | None = None
    cells: _Count | None = None
    gap: Annotated[float, Field(ge=0)] = 0
    rows: _Count | None = None
    step: Annotated[float, Field(gt=0, le=100_000)] | None = None

    @property
    def has_source(self) -> bool:
        """Whether it says where its value comes from."""
        return any(getattr(self, key) for key in _SOURCES)

    @field_validator("name", "key", "option")
    @classmethod
    def _cleaned(cls, text: str | None) -> str | None:
        return text and clean_line(text)

    @field_validator("colour")
    @classmethod
    def _hexadecimal(cls, colour: str | None) -> str | None:
        if colour and not re.fullmatch("#[0-9a-fA-F]{6}", colour):
            raise ValueError(f'write it as "#1030a0", not {colour!r}')
        return colour

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = [key for key, field in type(self).model_fields.items() if getattr(self, key) != field.default]
        if not self.name:
            raise ValueError("give it a name")
        if stray := next((key for key in given if key not in (*_OF_ANY_TYPE, *_KEYS_BY_TYPE[self.type])), None):
            types = " or ".join(f'"{name}"' for name, keys in _KEYS_BY_TYPE.items() if stray in keys)
            raise ValueError(f"{stray} is for a field whose type is {types}")
        if len(sources := [key for key in _SOURCES if key in given]) > 1:
            raise ValueError(f"give either {sources[0]} or {sources[1]}, not both")
        fakes = get_args(PictureKind) if self.type == "picture" else FAKES
        if self.fake and self.fake not in fakes:
            raise ValueError(f"the fake {self.fake!r} is unknown. {suggest(self.fake, fakes)}")
        if self.format and not (self.fake in DATES and DATE_PARTS.search(self.format)):
            raise ValueError("format is for a fake date, and holds some of YYYY, YY, MM and DD")
        if self.type == "picture" and self.column and not self.pictures:
            raise ValueError('name the folder that its column\'s files are in, as in pictures = "photos"')
        if self.rows and not all(self.name.partition(".")):
            raise ValueError('a repeated field is named for its list and itself, as in "items.price"')
        if self.step and not self.rows:
            raise ValueError("step is from one row to the next: give rows too")
        if self.size and self.min_size and self.min_size > self.size:
            raise ValueError("min_size is above size")
        if self.pattern:
            compiled_pattern(self.pattern)
        return self


class TextSpec(_Table):
    """A `[[text]]`: one line that is printed on the blank."""

    text: _Text
    box: _Box
    page: _Count = 1
    type: Literal["paragraph", "heading", "caption", "header", "footnote", "page-number"] = "paragraph"


class TemplateFile(_Table):
    """The keys of a template. `text` is None unless it lists the blank's printed lines."""

    image: str
    transcript: _Texts = ()
    dpi: Annotated[int | None, Field(ge=20, le=4800)] = None
    country: str | None = None
    language: Literal["ar", "en", "fa", "ur"] | None = None
    digits: Literal["arabic", "western"] | None = None
    hand: Chance | None = None
    uneven: Annotated[float, Field(ge=0, le=5)] = 0.3
    field: tuple[FieldSpec, ...] = ()
    text: tuple[TextSpec, ...] | None = None

    @field_validator("country")
    @classmethod
    def _known_country(cls, code: str | None) -> str | None:
        if code and code.upper() not in (known := languages_by_country()):
            raise ValueError(f"{code!r} is unknown. Choose from: {', '.join(known)}.")
        return code and code.upper()

    @model_validator(mode="after")
    def _check_language(self) -> Self:
        if self.country and self.language and self.language not in (known := languages_by_country()[self.country]):
            raise ValueError(f"the fakes of {self.country} are in {' or '.join(known)}, not in {self.language}")
        return self


_Model = TypeVar("_Model", bound=_Table)


def checked(model: type[_Model], keys: dict[str, Any], place: str) -> _Model:
    """Return the keys as a model, or raise `InputError` with the fault and its place."""
    try:
        return model(**{setting_name(key): value for key, value in keys.items()})
    except ValidationError as error:
        raise InputError(f"{place}: {explain(error, model).replace('--pattern', 'pattern')}") from None


def read_template_file(path: Path) -> TemplateFile:
    """Return what a template's file says. A PDF or an image stands for a template that names only that."""
    if not path.is_file():
        raise InputError(f"there is no template {path}")
    if path.suffix.lower() == ".pdf" or is_image(path.name):
        return TemplateFile(image=path.name)
    keys = read_toml(path, "template")
    for key, model in (("field", FieldSpec), ("text", TextSpec)):
        tables = keys.get(key, [])
        if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
            raise InputError(f"{path}: write each {key} as a [[{key}]] table, with two brackets on each side")
        if len(tables) > MAX_TEMPLATE_BOXES:
            raise InputError(f"{path} is past the limit of {MAX_TEMPLATE_BOXES:,} [[{key}]] tables")
        for number, table in enumerate(tables):
            place = f"{path}, {key} {table['name']!r}" if "name" in table else f"{path}, {key} {number + 1}"
            tables[number] = checked(model, table, place)
            for part in str(table.get("name")).split("."):
                check_field_name(part, place)
    return checked(TemplateFile, keys, str(path))
