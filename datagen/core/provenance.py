"""Defines what a manifest records of a dataset's inputs, such as its fonts, text and effects."""

from typing import NotRequired, TypedDict


class FontEntry(TypedDict):
    """A font that a dataset was drawn with."""

    id: str
    file: str
    index: int
    axes: dict[str, float]
    sha256: str
    family: str
    version: str
    licence: str
    bundled: str | None


class TextEntry(TypedDict, total=False):
    """The text that a dataset was drawn from."""

    name: str
    licence: str
    sha256: str
    lines: int


class TemplateEntry(TypedDict):
    """A template that a dataset filled. The hash covers its fields, its blank and the blank's printed text."""

    file: str
    sha256: str


class ValuesEntry(TypedDict):
    """The table of `--values`. The hash is of the cleaned values of the columns that were used."""

    name: str
    sha256: str
    rows: int


class BackgroundEntry(TypedDict):
    """A picture that was put behind a dataset's text."""

    file: str
    sha256: str
    part: NotRequired[str]  # of a mix


class Provider(TypedDict):
    """The distribution that registered an effect. Both are None for an object that was passed in unregistered."""

    distribution: str | None
    version: str | None
