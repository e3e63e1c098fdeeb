"""Read the user's files with a recognizer, page by page."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NotRequired, TypedDict

import cv2

from bench.adapters.entrant import Entrant
from bench.names import PathLike
from bench.reading import PRINTED_FORMATS
from bench.reading.drawing import save_drawing
from bench.reading.line_check import has_several_lines
from bench.reading.page_files import ScannedPage, open_pages
from bench.reading.transcripts import Transcripts, output_stems, page_stem
from bench.running.batching import predict
from bench.running.models import Models
from bench.tasks.answers import Answer, FoundLine, parse_line
from bench.worker.client import TIMEOUT, Worker
from datagen import InputError
from datagen.core.files.images import dark_on_light
from datagen.generate.workers.pool import usable_cores
from datagen.recognizer import Input

# Pages that are held at once.
_MAX_HELD_PAGES, _MAX_HELD_BYTES = 1_024, 64_000_000

log = logging.getLogger("bench")


class PageReading(TypedDict):
    text: str
    file: str
    page: NotRequired[int]
    lines: NotRequired[list[FoundLine]]
    error: NotRequired[str]
    drawn: NotRequired[str]
    written: NotRequired[str]


def read(
    recognizer: str | Entrant,
    images: Sequence[PathLike],
    *,
    lines: bool = False,
    draw: PathLike | None = None,
    threads: int | None = None,
    timeout: float = TIMEOUT,
    format: str = "text",
    out: PathLike | None = None,
) -> Iterator[PageReading]:
    """Yield each page's answer, in order: its `text` and `file`, perhaps its `lines`, and an `error` if it failed.

    A PDF or TIFF of several pages gives an answer for each, with its `page`, from 1. With `lines`, each image is one
    line of text. With `draw`, a copy of each image with what was found is saved in that folder, and named in the
    answer as `drawn`. With `out`, each answer is saved in that folder in `format`, and named as `written`. Under the
    format `markdown`, that is also what `text` holds.
    """
    paths = [Path(image) for image in images]
    for path in paths:
        if not path.is_file():
            raise InputError(f"there is no image file at {path}" + ", but a folder: name its files" * path.is_dir())
    if out is None and format not in PRINTED_FORMATS:
        raise InputError(f"the format {format!r} is written to files: give their folder as `out`")
    if lines and format == "markdown":
        raise InputError("--format markdown is for pages: leave out --lines")
    stems = output_stems(paths)
    transcripts = None if out is None else Transcripts(format, Path(out), stems)
    with Worker(recognizer, threads or usable_cores(), timeout) as worker:
        about = worker.description
        task = about.choose_task("parse" if format == "markdown" else "read")
        models = Models(worker, task)
        if models.need_samples:
            raise InputError(f"{about.name} ships no model: make one with `bench train`, and give it as --model")
        models.use_pretrained()
        pages = (
            (page_stem(stem, page.number), page)
            for path, stem in zip(paths, stems, strict=True)
            for page in open_pages(path, worker.colour)
        )
        for stem, page, answer in _answers(worker, task, "line" if lines else "page", pages):
            reading = _reading(page, answer, lines)
            if draw is not None and page.image is not None:
                reading["drawn"] = str(save_drawing(page.image, answer.lines or [], Path(draw), stem))
            if transcripts and "error" not in reading:
                _write(transcripts, stem, page, reading, lines)
            yield reading


def _answers(
    worker: Worker, task: str, kind: str, pages: Iterable[tuple[str, ScannedPage]]
) -> Iterator[tuple[str, ScannedPage, Answer[Any]]]:
    """Ask about the pages that could be opened, and keep the others in their places."""
    for held in _in_batches(pages):
        inputs = [Input(page.image, kind) for _, page in held if page.image is not None]
        answers = predict(worker, task, range(len(inputs)), inputs.__getitem__)
        for stem, page in held:
            yield stem, page, Answer("", page.error) if page.image is None else next(answers)[1]


def _in_batches(pages: Iterable[tuple[str, ScannedPage]]) -> Iterator[list[tuple[str, ScannedPage]]]:
    held, size = [], 0
    for stem, page in pages:
        held.append((stem, page))
        size += 0 if page.image is None else page.image.nbytes
        if len(held) >= _MAX_HELD_PAGES or size >= _MAX_HELD_BYTES:
            yield held
            held, size = [], 0
    yield held


def _reading(page: ScannedPage, answer: Answer[str], is_line: bool) -> PageReading:
    reading = PageReading(text=" ".join(answer.value.split()) if is_line else answer.value, file=str(page.path))
    if page.number:
        reading["page"] = page.number
    if answer.lines is not None:
        reading["lines"] = answer.lines
    if answer.error is not None:
        reading["error"] = answer.error
    elif answer.is_cut_short:
        reading["error"] = "the answer was cut short: allow more with --option max_tokens"
    elif is_line and page.image is not None:
        grey = page.image if page.image.ndim == 2 else dark_on_light(cv2.cvtColor(page.image, cv2.COLOR_RGB2GRAY))
        if has_several_lines(grey):
            log.warning("%s is not one line of text, but seems to hold several: leave out --lines to read them", page)
    elif not answer.value.strip():
        log.warning("no text was found in %s", page)
    return reading


def _write(transcripts: Transcripts, stem: str, page: ScannedPage, reading: PageReading, is_line: bool) -> None:
    """Note in `reading` the file that was written, or the reason that none could be."""
    assert page.image is not None
    lines = [line for line in reading.get("lines", ()) if line["text"].strip()]
    if is_line:
        height, width = page.image.shape[:2]
        lines = [parse_line({"box": (0, 0, width, height), "text": reading["text"]})]
    try:
        if not transcripts.needs_lines:
            reading["written"] = str(transcripts.write_text(stem, reading["text"]))
        elif not reading["text"].strip():
            log.warning("nothing is written for %s, which gave no text", page)
        elif lines:
            reading["written"] = str(transcripts.write_lines(stem, page, lines))
        else:
            reading["error"] = "the recognizer does not say where its lines are: use --format text, or --lines"
    except InputError as error:
        reading["error"] = str(error)
