"""Choosing one truth where several files describe one image."""

import posixpath
import re
from collections import defaultdict

from datagen.formats.importing.entry import Entry
from datagen.formats.importing.image_search import collection_of, stem_of
from datagen.formats.importing.source import Source

_GROUND_TRUTH = re.compile(r"(?i)(?<![a-z])(gt|truth|groundtruth|corrected)(?![a-z])")
_MACHINE_MADE = re.compile(r"(?i)(?<![a-z])(ocr(?!-d)|htr|pred|predictions?|hyp|out|output|results?)(?![a-z])")
# hOCR and Markdown are what engines write, so beside other truth they are most likely an answer.
_OUTPUT_SUFFIXES = (".hocr", ".html", ".xhtml", ".htm", ".md", ".markdown")


def looks_machine_made(name: str) -> bool:
    return bool(_MACHINE_MADE.search(name)) and not _GROUND_TRUTH.search(name)


def skip_second_truth(source: Source, name: str, taken: str) -> None:
    source.skip(f"{name} (took {taken})", "second truth for one image (--prefer decides)")


def one_truth_an_image(entries: list[Entry], source: Source) -> list[Entry]:
    """Keep the likeliest entry for each image, and count the others. Between equals, the first stays."""
    rivals: dict[object, list[Entry]] = defaultdict(list)
    for entry in entries:
        if entry.truth_file:
            image = entry.image if isinstance(entry.image, str) else None
            rivals[image or (collection_of(entry.origin), stem_of(entry.origin))].append(entry)
    beaten = set()
    for group in (group for group in rivals.values() if len(group) > 1):
        shared = posixpath.commonpath([posixpath.dirname(entry.truth_file) for entry in group])
        taken = min(group, key=lambda entry: _doubts(entry, shared, source.options.prefer))
        for entry in group:
            if entry is not taken:
                beaten.add(id(entry))
                skip_second_truth(source, entry.truth_file, taken.truth_file)
    return [entry for entry in entries if id(entry) not in beaten]


def _doubts(entry: Entry, shared_folder: str, prefer: str | None) -> tuple[bool, ...]:
    name = entry.truth_file
    own_part = name.removeprefix(shared_folder)
    image = entry.image if isinstance(entry.image, str) else entry.origin
    return (
        prefer is None or prefer not in name,
        looks_machine_made(own_part),
        name.lower().endswith(_OUTPUT_SUFFIXES) and not _GROUND_TRUTH.search(own_part),
        entry.page is None,
        collection_of(name) != collection_of(image),
        entry.page is not None and not entry.page.text,
        entry.page is not None and stem_of(name) != stem_of(image),
        entry.page is not None and not _GROUND_TRUTH.search(own_part),
    )
