"""Read the user's files with a recognizer, page by page."""

import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, NotRequired, TypedDict

import cv2
import numpy as np
from numpy.typing import NDArray

from bench.adapters.entrant import Entrant
from bench.names import PathLike
from bench.reading import PRINTED_FORMATS
from bench.reading.page_files import ScannedPage, open_pages
from bench.reading.transcripts import Transcripts, output_stems, page_stem
from bench.running.batching import predict
from bench.running.evaluation import entrant_info
from bench.running.models import Models
from bench.tasks.answers import Answer, FoundLine, parse_line
from bench.worker.client import TIMEOUT, Worker
from datagen import InputError
from datagen.core.files.atomic import write_atomic
from datagen.core.line_count import has_several_lines
from datagen.generate.workers.pool import usable_cores
from datagen.recognizer import Input

# Pages that are held at once.
_MAX_HELD_PAGES, _MAX_HELD_BYTES = 1_024, 64_000_000

log = logging.getLogger("bench")
# Blue, green, red.
_COLOURS = {"letters": (60, 60, 220), "words": (70, 160, 30), "lines": (210, 110, 20)}


class PageReading(TypedDict):
    """What `bench read` reports of one page."""

    text: str
    file: str
    page: NotRequired[int]
    lines: NotRequired[list[FoundLine]]
    error: NotRequired[str]
    drawn: NotRequired[str]
    written: NotRequired[str]
    kept: NotRequired[str]


class _Job(NamedTuple):
    """One page of the user's files, and what is to be done with it."""

    stem: str  # of its file's outputs
    page: ScannedPage
    input: Input | None  # None if it failed to open, or has been read before
    kept: Path | None  # the transcript of an earlier run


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

    A page that the same call has saved before is not read again, and its file is named as `kept`. Its `text` is what
    that file holds, under the formats `text` and `markdown`, and is otherwise empty.
    """
    paths = [Path(image) for image in images]
    for path in paths:
        if not path.is_file():
            raise InputError(f"there is no image file at {path}" + ", but a folder: name its files" * path.is_dir())
    if out is None and format not in PRINTED_FORMATS:
        raise InputError(f"the format {format!r} is written to files: give their folder as `out`")
    if lines and format == "markdown":
        raise InputError("--format markdown is for pages: leave out --lines")
    sources = dict(zip(output_stems(paths), paths, strict=True))
    with Worker(recognizer, threads or usable_cores(), timeout) as worker:
        about = worker.description
        task = about.choose_task("parse" if format == "markdown" else "read")
        models = Models(worker, task)
        if models.need_samples:
            raise InputError(f"{about.name} ships no model: make one with `bench train`, and give it as --model")
        transcripts = None if out is None else Transcripts(format, Path(out), sources, [_settings(worker), lines])
        models.use_pretrained()
        for job, answer in _answers(worker, task, _jobs(sources, transcripts, lines, worker.colour)):
            reading, page = _reading(job, answer, lines), job.page
            if job.kept and format in PRINTED_FORMATS:
                reading["text"] = job.kept.read_text("utf-8-sig", "replace").removesuffix("\n")
            if draw is not None and job.input:
                name = page_stem(job.stem, page.number)
                reading["drawn"] = str(_save_drawing(job.input.image, answer.lines or [], Path(draw), name))
            if transcripts and job.input and "error" not in reading:
                _write(transcripts, job, reading)
            yield reading


def _settings(worker: Worker) -> list[object]:
    """Return what decides a recognizer's answers. A page that was cut short is read again with more `max_tokens`."""
    info, free = entrant_info(worker.entrant), {*worker.instance.pacing_options, "max_tokens"}
    options = {name: value for name, value in info["options"].items() if name not in free}
    return [info["recognizer"], info["variant"], options, info["model"]]


def _jobs(sources: Mapping[str, Path], transcripts: Transcripts | None, lines: bool, colour: bool) -> Iterator[_Job]:
    for stem, path in sources.items():

        def kept(number: int | None, stem: str = stem) -> Path | None:
            return transcripts.kept(stem, number) if transcripts else None

        for page in open_pages(path, colour, lambda number: not kept(number)):
            if page.image is None or kept(page.number):
                yield _Job(stem, page._replace(image=None), None, kept(page.number))
            else:
                is_line = lines and not has_several_lines(page.image)
                yield _Job(stem, page, Input(page.image, "line" if is_line else "page"), None)


def _answers(worker: Worker, task: str, jobs: Iterable[_Job]) -> Iterator[tuple[_Job, Answer[Any]]]:
    """Ask about the pages that are to be read, and keep the others in their places."""
    for held in _in_batches(jobs):
        inputs = [job.input for job in held if job.input]
        answers = predict(worker, task, range(len(inputs)), inputs.__getitem__)
        for job in held:
            yield job, next(answers)[1] if job.input else Answer("", None if job.kept else job.page.error)


def _in_batches(jobs: Iterable[_Job]) -> Iterator[list[_Job]]:
    held, size = [], 0
    for job in jobs:
        held.append(job)
        size += job.input.image.nbytes if job.input else 0
        if len(held) >= _MAX_HELD_PAGES or size >= _MAX_HELD_BYTES:
            yield held
            held, size = [], 0
    yield held


def _reading(job: _Job, answer: Answer[str], is_line: bool) -> PageReading:
    page = job.page
    reading = PageReading(text=" ".join(answer.value.split()) if is_line else answer.value, file=str(page.path))
    if page.number:
        reading["page"] = page.number
    if answer.lines is not None:
        reading["lines"] = answer.lines
    if answer.error is not None:
        reading["error"] = answer.error
    elif answer.is_cut_short:
        reading["error"] = "the answer was cut short: allow more with --option max_tokens"
    elif job.kept:
        reading["kept"] = str(job.kept)
    elif not answer.value.strip():
        log.warning("no text was found in %s", page)
    return reading


def _write(transcripts: Transcripts, job: _Job, reading: PageReading) -> None:
    """Note in `reading` the file that was written, or the reason that none could be."""
    assert job.input
    page, stem = job.page, page_stem(job.stem, job.page.number)
    lines = [line for line in reading.get("lines", ()) if line["text"].strip()]
    if job.input.kind == "line":
        height, width = job.input.image.shape[:2]
        lines = [parse_line({"box": (0, 0, width, height), "text": reading["text"]})]
    transcripts.record(job.stem)
    try:
        if not transcripts.needs_lines:
            reading["written"] = str(transcripts.write_text(stem, reading["text"]))
        elif not reading["text"].strip():
            log.info("nothing is written for %s", page)
        elif lines:
            reading["written"] = str(transcripts.write_lines(stem, page, lines))
        else:
            reading["error"] = "the recognizer does not say where its lines are: use --format text, or --lines"
    except InputError as error:
        reading["error"] = str(error)


def _save_drawing(image: NDArray[np.uint8], lines: list[FoundLine], folder: Path, stem: str) -> Path:
    """Write `STEM-read.png`, with a number if that name is taken."""
    picture = cv2.cvtColor(image, cv2.COLOR_GRAY2BGR if image.ndim == 2 else cv2.COLOR_RGB2BGR)
    boxes = {
        "letters": [letter["box"] for line in lines for letter in line["letters"]],
        "words": [box for line in lines for box in line["words"] or line["paws"]],
        "lines": [line["box"] for line in lines],
    }
    for gap, (level, colour) in enumerate(_COLOURS.items()):
        for x0, y0, x1, y1 in (map(round, box) for box in boxes[level]):
            cv2.rectangle(picture, (x0 - 2 * gap, y0 - 2 * gap), (x1 - 1 + 2 * gap, y1 - 1 + 2 * gap), colour)
    folder.mkdir(parents=True, exist_ok=True)
    path, number = folder / f"{stem}-read.png", 1
    while path.exists():
        number += 1
        path = folder / f"{stem}-read-{number}.png"
    write_atomic(path, cv2.imencode(".png", picture)[1].tobytes())
    return path
