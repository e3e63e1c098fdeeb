"""Holds the part of a recipe that decides its corpus."""

from dataclasses import dataclass


@dataclass(frozen=True)
class CorpusSettings:
    """Where the text comes from, and how it is cleaned and split. docs/settings.md explains each setting."""

    kind: str
    seed: int
    text: tuple[str, ...]
    text_names: list[str]  # the files' names, without their folders
    text_licence: str | None
    column: str | None
    encoding: str | None
    lexicon: str | None
    marks: str
    shaper: str
    direction: str
    split_by: str
    splits: tuple[float, float, float]
    pattern: tuple[str, ...] = ()
    language: str = "und"
