"""Gives the lines of each `--lexicon`: a language's words from wordfreq, or text that we compose."""

from collections.abc import Iterable, Iterator
from importlib.metadata import PackageNotFoundError, version
from itertools import accumulate
from random import Random

from datagen.core.cache import DiskCache, code_version
from datagen.core.errors import import_extra
from datagen.core.provenance import TextEntry
from datagen.text.running_text import running_lines, word_frequencies
from datagen.text.uthmani import uthmani_lines
from datagen.text.vocalised import vocalised_lines

MADE_UP = ("business", "cells", "plates")  # made as pages make their facts, with Faker and without wordfreq
_WORDFREQ_LICENCE = "CC-BY-SA-4.0"
_WORD_LISTS = ("ar", "fa", "ur")
_OWN_WORDS = {
    "vocalised": "model-written roots, patterns and words",
    "uthmani": "model-written roots, patterns and words in Uthmani spelling",
}
_SENTENCES = 50_000
# Under 1, so that the hundred commonest words don't crowd out the rest.
_FREQUENCY_POWER = 0.7


def describe(name: str) -> TextEntry:
    """Return a lexicon's source and licence, for the manifest."""
    if name in MADE_UP:
        return {"name": f"bundled word lists for {name} (model-written)", "licence": "MIT"}
    if name in _OWN_WORDS:
        return {"name": _OWN_WORDS[name], "licence": "MIT"}
    language, composed, _ = name.partition("-text")
    return {
        "name": f"wordfreq ({language}){' with model-written phrases' * bool(composed)}",
        "licence": _WORDFREQ_LICENCE,
    }


def library(name: str) -> str:
    """Return the library whose version a lexicon's lines depend on."""
    return "faker" if name in MADE_UP else "wordfreq"


def identity(name: str) -> tuple[str, str] | None:
    """Return what a lexicon's lines depend on besides our code, or None if its library is not installed."""
    try:
        return name, version(library(name))
    except PackageNotFoundError:
        return None


def lexicon_lines(name: str, *, sentences: bool) -> Iterable[str]:
    """Return the same lines every time. A word list gives one word a line or, with `sentences`, random sentences."""
    import_extra("wordfreq", "lexicon")  # the manifest of any lexicon names its version
    if name in _WORD_LISTS:
        return _word_list_lines(name, sentences)
    cache: DiskCache[list[str]] = DiskCache("lexicons", (identity(name), code_version()))
    return cache.get("lines", lambda: list(_compose(name)))


def _word_list_lines(language: str, sentences: bool) -> Iterator[str]:
    frequencies = word_frequencies(language)
    words = list(frequencies)
    if not sentences:
        yield from words
        return
    rng = Random(0)
    weights = list(accumulate(frequency**_FREQUENCY_POWER for frequency in frequencies.values()))
    for _ in range(_SENTENCES):
        yield " ".join(rng.choices(words, cum_weights=weights, k=rng.randint(4, 12))) + "."


def _compose(name: str) -> Iterator[str]:
    if name == "vocalised":
        return vocalised_lines()
    return uthmani_lines() if name == "uthmani" else running_lines(name)
