"""Save what `bench read` has read, and go on where it stopped. No file that may hold corrections is replaced."""

import hashlib
import json
import os
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from filelock import FileLock, Timeout

from bench.reading import PRINTED_FORMATS, READ_FORMATS
from bench.reading.notes import NOTES, Note, clear_unfinished, open_output, read_note, write_note
from bench.reading.page_files import ScannedPage
from bench.reading.page_record import page_record, quarter_turns
from bench.reading.shelf import Document, page_stem
from bench.tasks.answers import FoundLine, page_confidence
from datagen import InputError
from datagen.core.files.png import encode_png
from datagen.formats.exporting.xml_pages import Reading
from datagen.formats.writers import alto, hocr, page
from datagen.formats.xml_file import xml_bytes


class Engine(NamedTuple):
    """The recognizer, as its outputs name it."""

    name: str
    settings: Mapping[str, str]
    identity: object  # JSON for all that decides its answers


class Kept(NamedTuple):
    """A page that an earlier run has read."""

    path: Path
    text: str
    confidence: float | None


class Transcripts:
    """Writes a file for each page, in one format, under one folder."""

    def __init__(self, format: str, folder: Path, engine: Engine) -> None:
        self._format, self._folder, self._engine = format, folder, engine
        self.origin = lru_cache(maxsize=None)(self._origin)

    @contextmanager
    def claimed(self, documents: Sequence[Document]) -> Iterator[None]:
        """Hold the folder for this run. Raise `InputError` if anything else has a name that these documents need."""
        if self._folder.exists() and not self._folder.is_dir():
            raise InputError(f"{self._folder} is a file, and --out names a folder")
        paths = {self.path(each, number): each for each in documents for number in each.numbers}
        for path, document in paths.items():
            if path.exists() and path.samefile(document.path):
                raise InputError(f"{path} is the scan itself, and would be replaced: give another --out")
            if os.path.lexists(path) and read_note(path).get("origin") != self.origin(document.path):
                raise InputError(
                    f"{path} exists, and may hold corrections. It is not known to come from {document.path} with this "
                    "recognizer and these options: move it away, or give another --out"
                )
        (self._folder / NOTES).mkdir(parents=True, exist_ok=True)
        try:
            lock = FileLock(self._folder / NOTES / "lock").acquire(blocking=False)
        except Timeout:
            raise InputError(
                f"another `bench read` is writing in {self._folder}: wait, or give another --out"
            ) from None
        with lock:
            for folder in {path.parent for path in paths}:
                clear_unfinished(folder)
            yield

    def path(self, document: Document, number: int | None) -> Path:
        """Return the file that holds a page's text."""
        return self._folder / (page_stem(document.stem, number) + READ_FORMATS[self._format])

    def kept(self, document: Document, number: int | None) -> Kept | None:
        """Return what an earlier run read of a page, if it did."""
        path = self.path(document, number)
        if not path.exists() or (note := read_note(path)).get("origin") != self.origin(document.path):
            return None
        text = path.read_text("utf-8-sig", "replace").removesuffix("\n") if self._format in PRINTED_FORMATS else ""
        return Kept(path, text, note.get("confidence"))

    def write(self, document: Document, scan: ScannedPage, text: str, lines: list[FoundLine]) -> Path | None:
        """Save a page, and return its file if that is whole now."""
        path, note = self.path(document, scan.number), self._note(document, lines)
        if self._format in PRINTED_FORMATS:
            return self._put(path, f"{text}\n".encode() if text else b"", note)
        if text.strip() and not lines:
            raise InputError("the recognizer does not say where its lines are: use --format text, or --lines")
        assert scan.image is not None
        # Nobody corrects text sideways, so a copy is turned upright.
        turns, stem = 0 if scan.is_file else quarter_turns(lines), path.stem
        record = page_record(stem, scan.image.shape[1], len(scan.image), lines, turns)
        image = self._link_image(path, scan) if scan.is_file else self._put_image(path, scan, turns)
        dpi = scan.dpi[::-1] if scan.dpi and turns % 2 else scan.dpi
        reading = Reading(self._engine.name, self._engine.settings, note.get("confidence"), dpi)
        if self._format == "hocr":
            return self._put(path, hocr.document(record, image, "word", reading).encode(), note)
        writer = page if self._format == "page" else alto
        return self._put(path, xml_bytes(writer.document(record, image, "word", reading=reading)), note)

    def finish(self, document: Document) -> Path | None:
        """Write whatever needs all of a document's pages, and return its file."""
        return None

    def _origin(self, scan: Path) -> str:
        reader = json.dumps([self._format, self._engine.identity], sort_keys=True, default=str)
        with scan.open("rb") as file:
            return hashlib.file_digest(file, lambda: hashlib.sha256(reader.encode())).hexdigest()

    def _note(self, document: Document, lines: list[FoundLine]) -> Note:
        note = Note(origin=self.origin(document.path))
        return note if (confidence := page_confidence(lines)) is None else note | {"confidence": confidence}

    def _link_image(self, transcript: Path, scan: ScannedPage) -> str:
        """Give the user's own file a name beside its transcript, where editors and `datagen import` look for it."""
        path = transcript.with_suffix(scan.path.suffix)
        if not (path.is_file() and (path.samefile(scan.path) or path.read_bytes() == scan.path.read_bytes())):
            write_note(self._free(path), {})
            with suppress(OSError):  # on another disk, or one without hard links
                os.link(scan.path.resolve(), path)
            if not path.exists():
                with open_output(path) as copy, scan.path.open("rb") as file:
                    shutil.copyfileobj(file, copy)
        return path.name

    def _put_image(self, transcript: Path, scan: ScannedPage, turns: int) -> str:
        assert scan.image is not None
        path, image = transcript.with_suffix(".png"), np.ascontiguousarray(np.rot90(scan.image, turns))
        png = encode_png(image) if image.ndim == 2 else cv2.imencode(".png", image[..., ::-1])[1].tobytes()
        if not (path.is_file() and path.read_bytes() == png):
            self._put(path, png, {})
        return path.name

    def _put(self, path: Path, data: bytes, note: Note) -> Path:
        write_note(self._free(path), note)
        with open_output(path) as file:
            file.write(data)
        return path

    @staticmethod
    def _free(path: Path) -> Path:
        if os.path.lexists(path):
            raise InputError(f"{path} exists: move it away, or give another --out")
        return path
