"""Gather the lines of the user's scans and of their transcribed data."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import islice
from pathlib import Path
from random import Random

from bench.aligning.scanned_lines import Scan, open_scans, scanned_lines
from bench.datasets import training_split
from bench.reading.page_files import ScannedPage
from bench.reading.shelf import Document
from datagen import Dataset, InputError, Sample
from datagen.core.channels import with_channels
from datagen.core.files.images import dark_on_light
from datagen.core.truth import Truth
from datagen.formats.exporting.line_images import outlined_lines
from datagen.formats.outlines import outlined

_RUN = 8  # scans that are taken together, since a line is aligned with the help of its neighbours

log = logging.getLogger("bench")


def sampled_lines(documents: Sequence[Document], most: int, seed: int, cores: int, timeout: float) -> list[Sample]:
    """Return the lines of the scans in their order or, if there are too many, `most` of them from all over."""
    pages = [document._replace(numbers=[number]) for document in documents for number in document.numbers]
    runs = [pages[start : start + _RUN] for start in range(0, len(pages), _RUN)]
    Random(seed).shuffle(runs)
    with closing(scanned_lines(open_scans(page for run in runs for page in run), len(pages), cores, timeout)) as cut:
        lines = list(islice(cut, most))
    if len(lines) == most:
        log.info("using %s lines from all over the scans; more --minutes would use more", f"{most:,}")
    files = {Path(each.stem + each.path.suffix).as_posix(): number for number, each in enumerate(documents)}
    return sorted(lines, key=lambda line: (files[line.truth["origin"]], line.truth["scan"]["page"]))


def transcribed_lines(dataset: Dataset) -> Iterator[Sample]:
    """Yield the lines that are given with their texts, and those that are outlined on a page."""
    _check_kind(dataset)
    for record in dataset.records(training_split(dataset)):
        grey, origin = dark_on_light(with_channels(dataset.image(record), 1)), record.get("origin") or record["id"]
        if _is_line(dataset, record):
            yield Sample(grey, Truth(split="train", text=record["text"].strip(), origin=origin))
        else:
            for cut, line in outlined_lines(grey, record):
                yield Sample(cut, Truth(split="train", text=line["text"], origin=origin))


def unlined_pages(dataset: Dataset) -> tuple[Iterator[Scan], list[str]]:
    """Return the pages that have a text but no outlines of their lines, and those texts."""
    records = [
        record
        for record in dataset.records(training_split(dataset))
        if record.get("text") and not _is_line(dataset, record) and not any(outlined(record))
    ]
    names = [record.get("origin") or record["id"] for record in records]
    scans = (
        (name, ScannedPage(Path(name), None, dataset.image(each))) for name, each in zip(names, records, strict=True)
    )
    return scans, [" ".join(record["text"].split()) for record in records]


def _is_line(dataset: Dataset, record: Truth) -> bool:
    text = (record.get("text") or "").strip()
    return dataset.kind != "pages" and bool(text) and "\n" not in text


def _check_kind(dataset: Dataset) -> None:
    if dataset.kind not in ("words", "lines", "pages"):
        raise InputError(f"--data holds {dataset.kind}, and must hold transcribed words, lines or pages")
