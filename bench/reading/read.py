"""Read the user's files and folders with a recognizer, page by page."""

import hashlib
import logging
import sys
from collections.abc import Container, Iterator, Sequence
from contextlib import ExitStack
from importlib.metadata import version
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple, NotRequired, TypedDict

from bench.adapters.entrant import Entrant
from bench.names import PathLike
from bench.reading import PRINTED_FORMATS, READ_FORMATS
from bench.reading.drawing import save_drawing
from bench.reading.page_files import ScannedPage, open_pages
from bench.reading.readers import Readers
from bench.reading.shelf import Document, find_documents, page_stem
from bench.reading.transcripts import Engine, Kept, Transcripts
from bench.running.evaluation import entrant_info
from bench.tasks.answers import Answer, FoundLine, page_confidence, parse_line
from bench.worker.client import TIMEOUT, Worker
from datagen import InputError
from datagen.core.errors import suggest
from datagen.core.line_count import has_several_lines
from datagen.core.progress import progress
from datagen.generate.workers.pool import usable_cores
from datagen.recognizer import Input

log = logging.getLogger("bench")


class PageReading(TypedDict):
    """What `bench read` reports of one page."""

    text: str
    file: str
    page: NotRequired[int]
    lines: NotRequired[list[FoundLine]]
    confidence: NotRequired[float]
    error: NotRequired[str]
    drawn: NotRequired[str]
    written: NotRequired[str]
    kept: NotRequired[str]


class PageJob(NamedTuple):
    """One page of the user's files, and what is to be done with it."""

    document: Document
    page: ScannedPage
    input: Input | None  # None if it failed to open, or has been read before
    kept: Kept | None = None


def read(
    recognizer: str | Entrant,
    images: Sequence[PathLike],
    *,
    pages: str | Container[int] | None = None,
    lines: bool = False,
    draw: PathLike | None = None,
    threads: int | None = None,
    timeout: float = TIMEOUT,
    format: str = "text",
    out: PathLike | None = None,
) -> Iterator[PageReading]:
    """Yield each page's answer, in order: its `text` and `file`, and an `error` if it failed.

    `images` are files and folders, and `pages` is as `--pages`. A PDF or TIFF of several pages gives an answer for
    each, with its `page`, from 1. If the recognizer knows them, an answer has `lines` with their words, and a
    `confidence`. With `lines`, each image is one line of text. With `draw`, a copy of each image with what was found is
    saved in that folder, and named as `drawn`. With `out`, each answer is saved in that folder in `format`, and named
    as `written`; a PDF is named by its last page. Under the format `markdown`, that is also what `text` holds.

    A page that the same call has saved before is not read again, and its file is named as `kept`. Its `text` is empty
    under `page`, `alto` and `hocr`.
    """
    if format not in READ_FORMATS:
        raise InputError(f"there is no format {format!r}. {suggest(format, READ_FORMATS)}")
    if out is None and format not in PRINTED_FORMATS:
        raise InputError(f"the format {format!r} is written to files: give their folder as `out`")
    if lines and format == "markdown":
        raise InputError("--format markdown is for pages: leave out --lines")
    documents = find_documents([Path(image) for image in images], pages)
    count, task = sum(len(each.numbers) for each in documents), "parse" if format == "markdown" else "read"
    with ExitStack() as stack:
        readers = stack.enter_context(Readers(recognizer, task, count, threads or usable_cores(), timeout))
        transcripts = None if out is None else _transcripts(format, Path(out), _engine(readers.first, lines))
        if transcripts:
            stack.enter_context(transcripts.claimed(documents))
        answers = readers.answers(page_jobs(documents, lines, readers.first.colour, transcripts), attrgetter("input"))
        # A bar would break into text that is printed on the same terminal.
        for job, answer in progress(answers, "reading", "page", count) if out or not sys.stdout.isatty() else answers:
            reading = _reading(job, answer, lines)
            if draw is not None and job.input and answer:
                name = page_stem(job.document.stem, job.page.number)
                reading["drawn"] = str(save_drawing(job.input.image, answer.lines or [], Path(draw), name))
            if transcripts:
                _save(transcripts, job, reading)
            yield reading


def page_jobs(
    documents: Sequence[Document], lines: bool, colour: bool, transcripts: Transcripts | None = None
) -> Iterator[PageJob]:
    """Open the documents' pages one by one, but for those that have been read before."""
    for document in documents:
        wanted = set(document.numbers)
        kept = {number: found for number in wanted if transcripts and (found := transcripts.kept(document, number))}
        for page in open_pages(document.path, colour, (wanted - kept.keys()).__contains__):
            if page.image is not None:
                is_line = lines and not has_several_lines(page.image)
                yield PageJob(document, page, Input(page.image, "line" if is_line else "page"))
            elif page.number in wanted or (page.error and not page.number):
                yield PageJob(document, page, None, kept.get(page.number))


def _transcripts(format: str, folder: Path, engine: Engine) -> Transcripts:
    if format != "pdf":
        return Transcripts(format, folder, engine)
    from bench.reading.pdf.searchable import SearchablePdfs

    return SearchablePdfs(format, folder, engine)


def _engine(worker: Worker, lines: bool) -> Engine:
    # A page that was cut short is read again with more `max_tokens`.
    info, free = entrant_info(worker.entrant), {*worker.instance.pacing_options, "max_tokens"}
    options = {name: value for name, value in info["options"].items() if name not in free}
    identity = [info["recognizer"], info["variant"], options, info["model"], lines]
    settings = {"mashq": version("mashq"), "variant": info["variant"] or ""}
    if model := worker.entrant.model or worker.instance.shipped_model:
        with open(model, "rb") as file:
            settings |= {"model": Path(model).name, "model_sha256": hashlib.file_digest(file, "sha256").hexdigest()}
    # Transcripts are passed on, so they hold no command, address, prompt or folder of this machine.
    settings |= {name: options[name] for name in ("language", "marks", "shipped", "psm") if name in options}
    return Engine(_public_name(worker), {name: value for name, value in settings.items() if value}, identity)


def _public_name(worker: Worker) -> str:
    kind, _, rest = worker.entrant.recognizer.partition(":")
    if worker.instance.is_adapter:
        return f"{kind}:{rest}" if kind == "openai" else kind
    return Path(worker.entrant.recognizer).name


def _reading(job: PageJob, answer: Answer[str] | None, is_line: bool) -> PageReading:
    page, kept = job.page, job.kept
    answer = answer or (Answer(kept.text) if kept else Answer("", page.error))
    reading = PageReading(text=" ".join(answer.value.split()) if is_line else answer.value, file=str(page.path))
    if page.number:
        reading["page"] = page.number
    if answer.lines is not None:
        reading["lines"] = answer.lines
    if (confidence := kept.confidence if kept else page_confidence(answer.lines or [])) is not None:
        reading["confidence"] = confidence
    if answer.error is not None:
        reading["error"] = answer.error
    elif answer.is_cut_short:
        reading["error"] = "the answer was cut short: allow more with --option max_tokens"
    elif kept:
        reading["kept"] = str(kept.path)
    elif not answer.value.strip():
        log.warning("no text was found in %s", page)
    return reading


def _save(transcripts: Transcripts, job: PageJob, reading: PageReading) -> None:
    """Note in `reading` the file that was written, or the reason that none could be."""
    written, lines = None, [line for line in reading.get("lines", ()) if line["text"].strip()]
    try:
        if job.input and "error" not in reading:
            if job.input.kind == "line" and reading["text"] and len(lines) != 1:
                lines = [parse_line({"box": (0, 0, *job.input.image.shape[1::-1]), "text": reading["text"]})]
            written = transcripts.write(job.document, job.page, reading["text"], lines)
        if job.page.number == job.document.numbers[-1]:
            written = transcripts.finish(job.document) or written
    except InputError as error:
        reading.setdefault("error", str(error))
    if written:
        reading["written"] = str(written)
