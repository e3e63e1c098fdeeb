"""A text, read once and cut into units that can be fetched by number, overall or within a split."""

import copy
import hashlib
import logging
import re
import struct
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from weakref import WeakValueDictionary

from datagen.arabic.controls import clean_keeping_order
from datagen.arabic.normalise import clean_line, strip_marks
from datagen.core.errors import InputError
from datagen.core.progress import progress
from datagen.core.provenance import TextEntry
from datagen.text import composed, lexicon, units
from datagen.text.corpus_cache import Reading, index_folder, keep_index, load_index
from datagen.text.pattern_texts import PatternTexts
from datagen.text.settings import CorpusSettings
from datagen.text.sources import PROSE, read_lines
from datagen.text.splits import part_by_word, split_of_text
from datagen.text.spool import Spool

_ENTRY = struct.Struct("<QIB")  # offset, length, split
_ALL = 3
_MARKED = re.compile("[\u064b-\u0652]")
# The parts of a mix often share a lexicon, which takes seconds to cut and index.
_open_lexicons: WeakValueDictionary[tuple, "Corpus"] = WeakValueDictionary()

log = logging.getLogger("datagen")


class Corpus:
    """Units are words, lines or sentences, as the recipe's kind needs. Memory does not grow with them."""

    most_tried = sys.maxsize  # how many units to look through for one that a font can, or can't, draw
    keeps_index = True
    _patterned: PatternTexts | None = None

    def __init__(self, settings: CorpusSettings) -> None:
        self.skipped: Counter[str] = Counter()
        self.notes: Counter[str] = Counter()  # what was changed or guessed
        self.characters: set[str] = set()
        self.unit = {"words": "words", "pages": "sentences"}.get(settings.kind, "lines")
        self._text = Spool()
        self._entries = [Spool() for _ in range(_ALL + 1)]
        if settings.pattern:
            self._take_patterns(settings)
            return
        reading = (settings.marks == "strip", settings.shaper == "reshaper", settings.direction)
        key = (settings.lexicon, self.unit, *reading, settings.split_by, settings.splits)
        if same := _open_lexicons.get(key):
            vars(self).update(vars(same))
            return
        self.source = _describe_source(settings)
        how = (*key, settings.encoding, settings.column)
        folder = index_folder(settings.text, settings.lexicon, how) if self.keeps_index else None
        if folder and (kept := load_index(folder)):
            self._take_index(*kept)
        else:
            with _warnings_given() as warnings:
                self._read(settings)
            if (
                folder
                and log.isEnabledFor(logging.WARNING)
                and folder == index_folder(settings.text, settings.lexicon, how)
            ):
                keep_index(folder, self._reading(warnings), [self._text, *self._entries])
        if settings.lexicon:
            _open_lexicons[key] = self

    def _read(self, settings: CorpusSettings) -> None:
        for unit in self._cut(settings, self._lines(settings)):
            if settings.split_by == "word":
                for split, words in part_by_word(unit, settings.splits, self.skipped):
                    self._add(words, split)
            else:
                self._add(unit, split_of_text(unit, settings.splits))
        for spool in (self._text, *self._entries):
            spool.close()
        if not self.count():
            reasons = "".join(f"; skipped {count} {reason}" for reason, count in self.skipped.items())
            raise InputError(f"the text is empty: no {self.unit} in {', '.join(settings.text)}{reasons}")

    def _reading(self, warnings: list[str]) -> Reading:
        return Reading(
            skipped=dict(self.skipped),
            notes=dict(self.notes),
            characters="".join(sorted(self.characters)),
            warnings=warnings,
            sha256=self.source["sha256"],
            lines=self.source["lines"],
        )

    def _take_index(self, reading: Reading, spools: list[Spool]) -> None:
        self._text, *self._entries = spools
        self.skipped, self.notes = Counter(reading["skipped"]), Counter(reading["notes"])
        self.characters = set(reading["characters"])
        self.source |= {"sha256": reading["sha256"], "lines": reading["lines"]}
        for warning in reading["warnings"]:
            log.warning("%s", warning)

    def _take_patterns(self, settings: CorpusSettings) -> None:
        self._patterned = texts = PatternTexts(settings)
        self.source = {"name": "patterns", "licence": "CC0-1.0", "sha256": texts.sha256, "lines": 0}
        self.characters, self.most_tried = texts.characters, 2_000
        if texts.redrawn:
            self.notes["patterns: some of their texts can't be labels, and are drawn again"] = texts.redrawn

    def count(self, split: int = _ALL) -> int:
        if self._patterned:
            return self._patterned.count(split)
        return self._entries[split].size // _ENTRY.size

    def get(self, number: int, split: int = _ALL) -> tuple[str, int]:
        """Return a unit and its split. Units are numbered in the order of the text."""
        if self._patterned:
            return self._patterned.get(number, split)
        offset, length, split = _ENTRY.unpack(self._entries[split].read(number * _ENTRY.size, _ENTRY.size))
        return self._text.read(offset, length).decode(), split

    def copy_to(self, folder: Path) -> "Corpus":
        shared = copy.copy(self)
        shared._text = self._text.copy_to(folder / "text")
        shared._entries = [spool.copy_to(folder / f"units-{number}") for number, spool in enumerate(self._entries)]
        return shared

    def _lines(self, settings: CorpusSettings) -> Iterator[str]:
        clean: Callable[[str], str] = clean_line
        if self.unit != "words":
            clean = partial(clean_keeping_order, direction=settings.direction)
        lines: Iterable[str]
        if settings.lexicon and settings.lexicon in composed.SOURCES:
            lines = composed.composed_lines(settings.lexicon)
        elif settings.lexicon:
            lines = lexicon.lexicon_lines(settings.lexicon, sentences=settings.kind != "words")
        else:
            paths = settings.text or (str(PROSE),)
            lines = read_lines(
                paths, self.skipped, self.notes, encoding=settings.encoding, column=settings.column, clean=clean
            )
        # Of the clean lines, so that the same text in another encoding is the same text.
        digest, count = hashlib.sha256(), 0
        for line in progress(lines, "reading text", "line"):
            digest.update(f"{line}\n".encode())
            count += 1
            if settings.marks == "strip":
                line = clean(strip_marks(line))
            elif settings.shaper == "reshaper" and not settings.text and _MARKED.search(line):
                self.skipped["lines: vocalised, which --shaper reshaper can't draw"] += 1
                continue
            yield line
        self.source |= {"sha256": digest.hexdigest(), "lines": count}

    def _cut(self, settings: CorpusSettings, lines: Iterable[str]) -> Iterator[str]:
        lines = units.drawable_lines(lines, self.skipped)
        if self.unit == "words":
            if settings.lexicon or not settings.text:  # our own texts are frozen, and so are their words
                return units.distinct(units.bare_words(lines))
            return units.distinct(units.signed_words(lines, self.skipped, self.notes))
        return units.drawable_lines(units.sentences(lines), self.skipped) if self.unit == "sentences" else lines

    def _add(self, unit: str, split: int) -> None:
        data = unit.encode()
        entry = _ENTRY.pack(self._text.size, len(data), split)
        self._text.append(data)
        self._entries[split].append(entry)
        self._entries[_ALL].append(entry)
        self.characters.update(unit)


@contextmanager
def _warnings_given() -> Iterator[list[str]]:
    """Collect them as they pass, so that a run that takes the kept index can give them again."""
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
    if settings.lexicon and settings.lexicon in composed.SOURCES:
        return composed.SOURCES[settings.lexicon].copy()
    if settings.lexicon:
        return {"name": f"wordfreq ({settings.lexicon})", "licence": lexicon.LICENCE}
    if not settings.text:
        return {"name": "bundled prose (model-written)", "licence": "MIT"}
    return {"name": ", ".join(settings.text_names), "licence": settings.text_licence or "unknown"}
