"""Reads a text once and cuts it into units that can be fetched by number, overall or within a split."""

import copy
import hashlib
import logging
import re
import struct
import sys
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path
from typing import TypedDict, TypeVar
from weakref import WeakValueDictionary

from datagen.arabic.controls import clean_keeping_order
from datagen.arabic.joining import is_arabic_letter, split_letters
from datagen.arabic.normalise import clean_line, strip_marks
from datagen.core.cache import CacheError, code_version
from datagen.core.disk_lists import DiskLists
from datagen.core.errors import InputError
from datagen.core.progress import progress
from datagen.core.provenance import TextEntry
from datagen.text import lexicon, units
from datagen.text.own_prose import OwnProse
from datagen.text.pattern import PatternTexts
from datagen.text.settings import CorpusSettings
from datagen.text.sources import file_states, prose_lines, read_lines
from datagen.text.splits import ALL_SPLITS, part_by_word, split_of_text

Returned = TypeVar("Returned")

_PLACE = struct.Struct("<QB")  # a unit's number within its split, and the split
_LEAST_CACHED_BYTES = 2_000_000  # a smaller text is read in a second or so
_MARKED = re.compile("[\u064b-\u0652]")
_SURVEYED_UNITS, _SURVEYED_CHARACTERS = 2_000, 300
# The parts of a mix often share a lexicon, which takes seconds to cut and index.
_open_lexicons: WeakValueDictionary[object, "Corpus"] = WeakValueDictionary()

log = logging.getLogger("datagen")


class _Summary(TypedDict):
    """All that reading a text finds besides its units, as the cache holds it."""

    skipped: dict[str, int]
    notes: dict[str, int]
    characters: str
    warnings: list[str]
    sha256: str
    lines: int


class Corpus:
    """A text as numbered units: words, lines or sentences, as the recipe's kind needs. Memory does not grow with it."""

    most_tried = sys.maxsize  # how many units to look through for one that a font can, or can't, draw
    uses_cache = True
    own_prose: OwnProse | None = None  # goes on where the units end, if the text is our own
    _patterned: PatternTexts | None = None

    def __init__(self, settings: CorpusSettings) -> None:
        self.skipped: Counter[str] = Counter()
        self.notes: Counter[str] = Counter()  # what was changed or guessed
        self.characters: set[str] = set()
        self.unit = {"words": "words", "pages": "sentences"}.get(settings.kind, "lines")
        self._settings = settings
        self._subject = self._cache_subject()
        # One list for each split has its units, and the last has the place of every unit, in the text's order.
        self._lists = DiskLists(ALL_SPLITS + 1, self._subject)
        if settings.pattern:
            self._take_patterns(settings)
            return
        if settings.lexicon and (same := _open_lexicons.get(self._subject)):
            vars(self).update(vars(same))
            return
        self.source = _describe_source(settings)
        if self._subject and (cached := DiskLists.load("texts", self._subject)):
            self._take_cached(*cached)
        else:
            self._read_and_cache()
        if settings.lexicon and self._subject:
            _open_lexicons[self._subject] = self

    def count(self, split: int = ALL_SPLITS) -> int:
        """Return how many units a split has."""
        return self._patterned.count(split) if self._patterned else self._lists.length(split)

    def get(self, number: int, split: int = ALL_SPLITS) -> tuple[str, int]:
        """Return a unit and its split. Units are numbered in the order of the text."""
        if self._patterned:
            return self._patterned.get(number, split)
        if split == ALL_SPLITS:
            number, split = _PLACE.unpack(self._with_repair(lambda: self._lists.get(number, ALL_SPLITS)))
        return self._with_repair(lambda: self._lists.get(number, split)).decode(), split

    def copy_to(self, folder: Path) -> "Corpus":
        """Return the same corpus, read from a folder that other machines can reach."""
        lists = self._with_repair(lambda: self._lists.copy_to(folder / "text"))
        shared = copy.copy(self)
        shared._lists, shared._subject = lists, None
        return shared

    def lexicon_lines(self, name: str, settings: CorpusSettings) -> Iterable[str]:
        """Return the lines of a `--lexicon`."""
        return lexicon.lexicon_lines(name, sentences=settings.kind != "words")

    def _cache_subject(self) -> object:
        """Return all that the units depend on, or None if they are not to be cached."""
        settings = self._settings
        if settings.pattern or not self.uses_cache:
            return None
        source = (
            lexicon.identity(settings.lexicon) if settings.lexicon else file_states(settings.text, _LEAST_CACHED_BYTES)
        )
        if not source:
            return None
        reading = settings.encoding, settings.column, settings.marks == "strip", settings.shaper == "reshaper"
        cutting = settings.direction, self.unit, settings.split_by, settings.splits
        return source, reading, cutting, settings.lexicon in lexicon.MADE_UP and settings.language, _versions()

    def _with_repair(self, use_lists: Callable[[], Returned]) -> Returned:
        """Call `use_lists`. A large text is checked only as it is used, so damage to its cache shows here."""
        for repair in (self._reopen, self._read_again):
            try:
                return use_lists()
            except CacheError:
                if not self._subject:
                    raise
                repair()
        return use_lists()

    def _reopen(self) -> None:
        """Another worker may have cached the text afresh."""
        if cached := DiskLists.load("texts", self._subject):
            self._lists = cached[0]

    def _read_again(self) -> None:
        fresh = copy.copy(self)
        fresh.skipped, fresh.notes, fresh.characters, fresh.source = Counter(), Counter(), set(), self.source.copy()
        fresh._lists = DiskLists(ALL_SPLITS + 1, self._subject)
        fresh._read_and_cache()
        if fresh.source != self.source:
            raise InputError(f"{self.source['name']} changed while it was being drawn: run the command again")
        self._lists = fresh._lists

    def _read_and_cache(self) -> None:
        with _warnings_given() as warnings:
            self._read(self._settings)
        # A file may have changed while it was read, and warnings that are turned off can't be collected.
        if self._subject and self._subject == self._cache_subject() and log.isEnabledFor(logging.WARNING):
            summary = _Summary(
                skipped=dict(self.skipped),
                notes=dict(self.notes),
                characters="".join(sorted(self.characters)),
                warnings=warnings,
                sha256=self.source["sha256"],
                lines=self.source["lines"],
            )
            self._lists.save("texts", summary)

    def _read(self, settings: CorpusSettings) -> None:
        for unit in self._cut(settings, self._lines(settings)):
            if settings.split_by == "word":
                for split, words in part_by_word(unit, settings.splits, self.skipped):
                    self._add(words, split)
            else:
                self._add(unit, split_of_text(unit, settings.splits))
        self._lists.close()
        if not self.count():
            reasons = "".join(f"; skipped {reason} ({count:,})" for reason, count in self.skipped.items())
            raise InputError(f"the text is empty: no {self.unit} in {', '.join(settings.text)}{reasons}")

    def _take_cached(self, lists: DiskLists, summary: _Summary) -> None:
        self._lists = lists
        self.skipped, self.notes = Counter(summary["skipped"]), Counter(summary["notes"])
        self.characters = set(summary["characters"])
        self.source |= {"sha256": summary["sha256"], "lines": summary["lines"]}
        for warning in summary["warnings"]:
            log.warning("%s", warning)

    def _take_patterns(self, settings: CorpusSettings) -> None:
        self._patterned = texts = PatternTexts(settings)
        self.source = {"name": "patterns", "licence": "CC0-1.0", "sha256": texts.sha256, "lines": 0}
        self.characters, self.most_tried = texts.characters, 2_000
        if texts.redrawn:
            self.notes["patterns with some texts that can't be labels, and are drawn again"] = texts.redrawn

    def _lines(self, settings: CorpusSettings) -> Iterator[str]:
        clean: Callable[[str], str] = clean_line
        if self.unit != "words":
            clean = partial(clean_keeping_order, direction=settings.direction)
        if not (settings.text or settings.lexicon):
            self.own_prose = OwnProse(settings)
            self.characters.update(self.own_prose.characters() if self.unit != "words" else ())
        lines: Iterable[str]
        if settings.lexicon:
            lines = self.lexicon_lines(settings.lexicon, settings)
        elif self.own_prose:
            lines = prose_lines() if self.own_prose.language == "ar" else self.own_prose.first_lines()
        else:
            lines = read_lines(
                settings.text, self.skipped, self.notes, encoding=settings.encoding, column=settings.column, clean=clean
            )
        # Of the clean lines, so that the same text in another encoding is the same text.
        digest, count = hashlib.sha256(), 0
        for line in progress(lines, "reading text", "line"):
            digest.update(f"{line}\n".encode())
            count += 1
            if settings.marks == "strip":
                line = clean(strip_marks(line))
            elif settings.shaper == "reshaper" and not settings.text and _MARKED.search(line):
                self.skipped["lines with vowel marks, which --shaper reshaper can't draw"] += 1
                continue
            yield line
        self.source |= {"sha256": digest.hexdigest(), "lines": count}

    def _cut(self, settings: CorpusSettings, lines: Iterable[str]) -> Iterator[str]:
        lines = units.drawable_lines(lines, self.skipped)
        if self.unit == "words":
            # Nobody need hear of the punctuation that our own texts lose.
            counts = (self.skipped, self.notes) if settings.text else (Counter[str](), Counter[str]())
            return units.distinct(units.words(lines, *counts))
        return units.drawable_lines(units.sentences(lines), self.skipped) if self.unit == "sentences" else lines

    def _add(self, unit: str, split: int) -> None:
        self._lists.append(_PLACE.pack(self._lists.length(split), split), ALL_SPLITS)
        self._lists.append(unit.encode(), split)
        self.characters.update(unit)


class Rarity:
    """Scores a text by how rare its letter forms are in an even sample of the corpus, for `--boost`."""

    def __init__(self, corpus: Corpus) -> None:
        numbers = range(0, corpus.count(), max(corpus.count() // _SURVEYED_UNITS, 1))
        self._counts = Counter(form for number in numbers for form in _letter_forms(corpus.get(number)[0]))

    def __call__(self, text: str) -> float:
        weights = [1 / (self._counts[form] + 1) for form in _letter_forms(text)]
        return sum(weights) / len(weights) if weights else 0.0


def _letter_forms(text: str) -> Iterator[tuple[str, str]]:
    letters = split_letters(text[:_SURVEYED_CHARACTERS])
    return ((letter.base, letter.form) for letter in letters if is_arabic_letter(letter.base))


@cache
def _versions() -> tuple[str, ...]:
    libraries = map(version, ("regex", "python-bidi", "charset-normalizer"))
    return code_version(), unicodedata.unidata_version, *libraries


@contextmanager
def _warnings_given() -> Iterator[list[str]]:
    """Collect warnings as they pass, so that a run that takes the text from the cache can give them again."""
    warnings: list[str] = []

    def collect(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.WARNING:
            warnings.append(record.getMessage())
        return True

    log.addFilter(collect)
    try:
        yield warnings
    finally:
        log.removeFilter(collect)


def _describe_source(settings: CorpusSettings) -> TextEntry:
    if settings.lexicon:
        return lexicon.describe(settings.lexicon)
    if not settings.text:
        return {"name": "bundled prose (model-written)", "licence": "MIT"}
    return {"name": ", ".join(settings.text_names), "licence": settings.text_licence or "unknown"}
