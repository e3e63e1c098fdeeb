"""Choose one truth where several files describe one image."""

import posixpath
import re
from collections import defaultdict

from datagen.arabic.normalise import clean_line
from datagen.core.errors import InputError
from datagen.formats.importing.entry import Entry
from datagen.formats.importing.image_search import collection_of, stem_of
from datagen.formats.importing.source import Source

_GROUND_TRUTH = re.compile(r"(?i)(?<![a-z])(gt|truth|groundtruth|corrected)(?![a-z])")
_MACHINE_MADE = re.compile(r"(?i)(?<![a-z])(ocr(?!-d)|htr|pred|predictions?|hyp|out|output|results?)(?![a-z])")
# hOCR and Markdown are what engines write, so beside other truth they are most likely an answer.
_OUTPUT_SUFFIXES = (".hocr", ".html", ".xhtml", ".htm", ".md", ".markdown")


def looks_machine_made(name: str) -> bool:
    """Return whether a path suggests an engine's output, as `pred/7.txt` does."""
    return bool(_MACHINE_MADE.search(name)) and not _GROUND_TRUTH.search(name)


def skip_second_truth(source: Source, name: str, taken: str) -> None:
    """Count the file `name` as skipped, since `taken` describes the same image."""
    source.skip(f"{name} (took {taken})", "second truth for one image (--prefer decides)")


def one_truth_an_image(entries: list[Entry], source: Source) -> list[Entry]:
    """Keep the likeliest entry for each image, and count the others. Equally likely texts must be the same."""
    by_image: dict[object, list[Entry]] = defaultdict(list)
    for entry in entries:
        if entry.truth_file:
            image = entry.image if isinstance(entry.image, str) else None
            by_image[image or (collection_of(entry.origin), stem_of(entry.origin))].append(entry)
    beaten = set()
    for group in (group for group in by_image.values() if len(group) > 1):
        shared = posixpath.commonpath([posixpath.dirname(entry.truth_file) for entry in group])
        taken = min(group, key=lambda entry: _doubts(entry, shared, source.options.prefer))
        for entry in group:
            if entry is not taken:
                is_tied = _doubts(entry, shared, source.options.prefer) == _doubts(taken, shared, source.options.prefer)
                if is_tied and _content(entry) != _content(taken):
                    raise InputError(
                        f"{taken.truth_file} and {entry.truth_file} give one image different texts: choose with "
                        "--prefer and a part of the right file's path, or with --format"
                    )
                beaten.add(id(entry))
                skip_second_truth(source, entry.truth_file, taken.truth_file)
    return [entry for entry in entries if id(entry) not in beaten]


def _content(entry: Entry) -> tuple[list[str], str]:
    """Two formats of one page may differ in their spacing and order of lines."""
    lines = ("".join(clean_line(line).split()) for line in entry.truth.get("text", "").splitlines())
    return sorted(filter(None, lines)), entry.truth.get("label", "")


def _doubts(entry: Entry, shared_folder: str, prefer: str | None) -> tuple[bool, ...]:
    name = entry.truth_file
    own_part = name.removeprefix(shared_folder)
    image = entry.image if isinstance(entry.image, str) else entry.origin
    return (
        prefer is None or prefer not in name,
        looks_machine_made(own_part),
        "visual" in own_part,  # as in PaddleOCR's lists, which we export in both orders
        name.lower().endswith(_OUTPUT_SUFFIXES) and not _GROUND_TRUTH.search(own_part),
        entry.page is None,
        collection_of(name) != collection_of(image),
        entry.page is not None and not entry.page.text,
        entry.page is not None and stem_of(name) != stem_of(image),
        entry.page is not None and not _GROUND_TRUTH.search(own_part),
    )
