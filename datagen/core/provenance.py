"""Defines what a manifest records of a dataset's inputs: its fonts, text, backgrounds and effects."""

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


class BackgroundEntry(TypedDict):
    """A picture that was put behind a dataset's text."""

    file: str
    sha256: str
    part: NotRequired[str]  # of a mix


class Provider(TypedDict):
    """The distribution that registered an effect. Both are None for an object that was passed in unregistered."""

    distribution: str | None
    version: str | None
