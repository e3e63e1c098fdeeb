"""Cut the user's scans into lines, and have a recognizer draft their texts."""

import logging
from collections.abc import Generator, Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from bench.adapters.entrant import Entrant
from bench.reading.page_files import ScannedPage, open_pages
from bench.reading.readers import Readers
from bench.reading.shelf import Document
from bench.tasks.answers import FoundWord, page_confidence
from datagen import Dataset, InputError, Sample
from datagen.core.arrays import Picture
from datagen.core.channels import with_channels
from datagen.core.files.images import dark_on_light
from datagen.core.line_count import has_several_lines
from datagen.core.progress import progress
from datagen.core.straighten import straighten
from datagen.core.truth import Truth
from datagen.dataset.writer import write_dataset
from datagen.recognizer import Input

_LINE_FINDER = "layout"
_TALLEST_LINE, _LEAST_ASPECT = 300, 3  # an image that is taller, in pixels, is a line only if it is this much wider

log = logging.getLogger("bench")


class Draft(NamedTuple):
    """What a recognizer read in a line."""

    text: str
    confidence: float | None = None
    words: Sequence[FoundWord] = ()


Scan = tuple[str, ScannedPage]  # with the name of its file


def open_scans(documents: Iterable[Document]) -> Iterator[Scan]:
    """Yield the pages of the user's files."""
    for document in documents:
        name = Path(document.stem + document.path.suffix).as_posix()
        pages = open_pages(document.path, True, set(document.numbers).__contains__)
        yield from ((name, page) for page in pages if page.image is not None or page.error)


def scanned_lines(scans: Iterable[Scan], count: int, cores: int, timeout: float) -> Generator[Sample, None, None]:
    """Yield each line of `count` scans in grey, in reading order. An image of one line is left whole."""
    with Readers(_LINE_FINDER, "segment", count, cores, timeout) as finder:
        answers = finder.answers(scans, lambda scan: _as_page(scan[1]))
        for (name, page), answer in progress(answers, "finding lines", "scan", count):
            if page.image is None or (answer and answer.error):
                raise InputError(f"{page}: {answer.error if answer else page.error}")
            grey, number = with_channels(page.image, 1), page.number or 1
            if answer is None:
                yield _line(grey, name, number, (0, 0, *grey.shape[::-1]))
            for line in answer.value if answer else ():
                yield _line(straighten(grey, line["polygon"], line["baseline"]), name, number, line["box"])


def draft_lines(recognizer: str | Entrant, lines: Dataset, cores: int, timeout: float) -> list[Draft]:
    """Return a recognizer's reading of each line. One that it fails on has no text."""
    drafts, errors = [], []
    with Readers(recognizer, "read", len(lines), cores, timeout) as readers:
        inputs = (Input(sample.image, "line") for sample in lines)
        for _, answer in progress(readers.answers(inputs, lambda each: each), "reading", "line", len(lines)):
            assert answer is not None
            words = [word for line in answer.lines or () for word in line["words"]]
            drafts.append(Draft(" ".join(answer.value.split()), page_confidence(answer.lines or []), words))
            errors += [answer.error] * (answer.error is not None)
    if len(errors) == len(drafts):
        raise InputError(f"the recognizer failed on every line: {errors[0]}")
    if errors:
        log.warning("the recognizer failed on %s of the lines: %s", f"{len(errors):,}", errors[0])
    return drafts


def store_lines(lines: Iterable[Sample], folder: Path) -> Dataset:
    """Keep lines in a dataset while they are worked on. Raise `InputError` if there are none."""
    remaining = iter(lines)
    if (first := next(remaining, None)) is None:
        raise InputError("no line of text was found in the scans")
    return write_dataset(chain([first], remaining), folder, kind="lines", source={}, pack=True)


def _as_page(scan: ScannedPage) -> Input | None:
    if scan.image is None:
        return None
    height, width = scan.image.shape[:2]
    is_line = (height <= _TALLEST_LINE or width > _LEAST_ASPECT * height) and not has_several_lines(scan.image)
    return None if is_line else Input(scan.image, "page")


def _line(image: Picture, origin: str, page: int, box: Sequence[float]) -> Sample:
    truth = Truth(split="train", text="", origin=origin, scan={"page": page, "box": list(map(round, box))})
    return Sample(dark_on_light(image), truth)
