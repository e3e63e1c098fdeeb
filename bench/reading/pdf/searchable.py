"""Save a document as one searchable PDF. Each page's reading waits in a note until the last has been read."""

import hashlib
from contextlib import ExitStack
from pathlib import Path

import pikepdf

from bench.reading.notes import Note, open_output, read_note, write_note
from bench.reading.page_files import ScannedPage
from bench.reading.pdf.scans import open_as_pdf, remove_hidden_text
from bench.reading.pdf.text_layer import TextLayer
from bench.reading.shelf import Document
from bench.reading.transcripts import Kept, Transcripts
from bench.tasks.answers import FoundLine, parse_line
from datagen import InputError


class SearchablePdfs(Transcripts):
    """Writes a PDF for each document. It has all the pages, and text on those that have been read."""

    def path(self, document: Document, number: int | None) -> Path:
        return super().path(document, None)

    def kept(self, document: Document, number: int | None) -> Kept | None:
        if not (note := self._page_note(document, number or 1)):
            return None
        return Kept(
            self.path(document, None), "\n".join(line["text"] for line in note["lines"]), note.get("confidence")
        )

    def write(self, document: Document, scan: ScannedPage, text: str, lines: list[FoundLine]) -> Path | None:
        assert scan.image is not None
        height, width = scan.image.shape[:2]
        lines = [line | {"paws": [], "letters": [], "polygon": []} for line in lines] or _spread(text, width, height)
        note = self._note(document, lines) | Note(size=[width, height], lines=lines)
        write_note(self._page_path(document, scan.number or 1), note)
        return None

    def finish(self, document: Document) -> Path | None:
        path = self.path(document, None)
        before = read_note(path) if path.exists() else Note()
        wanted = {*before.get("pages", ()), *(number or 1 for number in document.numbers)}
        pages = sorted(number for number in wanted if self._page_note(document, number))
        checksum = _checksum(path) if path.exists() else ""
        if not pages or pages == before.get("pages"):
            return None
        if checksum and checksum not in before.get("checksums", ()):
            raise InputError(f"{path} has been changed since it was written: move it away, or give another --out")
        note = Note(origin=self.origin(document.path), pages=pages)
        with open_output(path) as file:
            self._assemble(document, pages, Path(file.name))
            written = _checksum(Path(file.name))
            write_note(path, note | {"pages": before.get("pages", []), "checksums": [written, checksum]})
        write_note(path, note | {"checksums": [written]})
        return path

    def _assemble(self, document: Document, pages: list[int], out: Path) -> None:
        try:
            with ExitStack() as stack, out.open("wb") as file:
                pdf = open_as_pdf(document.path, stack)
                layer = TextLayer(pdf)
                for number in pages:
                    note = self._page_note(document, number)
                    remove_hidden_text(pdf.pages[number - 1], pdf)
                    layer.add(pdf.pages[number - 1], note["size"], note["lines"])
                layer.finish()
                pdf.save(
                    file,
                    deterministic_id=True,
                    compress_streams=False,
                    stream_decode_level=pikepdf.StreamDecodeLevel.none,
                    fix_metadata_version=False,
                )
        except (pikepdf.PdfError, pikepdf.PasswordError, IndexError) as error:
            raise InputError(f"the PDF is too damaged to add text to ({error})") from None

    def _page_path(self, document: Document, number: int) -> Path:
        return Path(f"{self.path(document, None)}.{number}")

    def _page_note(self, document: Document, number: int) -> Note:
        note = read_note(self._page_path(document, number))
        return note if note and note.get("origin") == self.origin(document.path) else {}


def _spread(text: str, width: int, height: int) -> list[FoundLine]:
    """Return the lines of a recognizer that does not say where they are, down the page, so that a search finds it."""
    rows = [row for row in text.splitlines() if row.strip()]
    pitch = height / max(len(rows), 30)
    return [
        parse_line({"box": (0, at * pitch, min(0.4 * pitch * len(row), width), (at + 0.8) * pitch), "text": row})
        for at, row in enumerate(rows)
    ]


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
