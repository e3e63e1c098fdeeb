"""Open any scan as a PDF, in which its pictures keep the compression that they came with or lose nothing."""

import io
import tempfile
import warnings
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from itertools import count, islice
from pathlib import Path
from typing import IO, Any

import img2pdf
import pikepdf
from PIL import Image

from bench.reading.page_files import ScannedPage, open_pages
from datagen import InputError
from datagen.core.files.images import is_pdf, open_image

_USUAL_DPI = 300  # of an image that does not say
_PASSED_ON = ("JPEG2000", "PNG", "TIFF")  # besides JPEG, the formats whose data a PDF may be able to hold as it is
_OPEN_AT_ONCE = 100  # files
_SHOWS_TEXT = ("Tj", "TJ", "'", '"')
_INVISIBLE = 3
_MOST_FORMS = 200  # of one page


def open_as_pdf(path: Path, stack: ExitStack) -> pikepdf.Pdf:
    """Return a PDF with a page for each of the file's. It can be used until `stack` is closed."""
    with path.open("rb") as file:
        if is_pdf(file.read(1024)):
            return stack.enter_context(pikepdf.open(path))
    # Pages go through files, so that a long TIFF is never in memory.
    pages, whole = _page_pdfs(path), stack.enter_context(pikepdf.new())
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="bench-")))
    for number in count():
        with ExitStack() as held, pikepdf.new() as part:
            for page in islice(pages, _OPEN_AT_ONCE):
                (copy := held.enter_context(tempfile.TemporaryFile())).write(page)
                part.pages.extend(held.enter_context(pikepdf.open(copy)).pages)
            if not part.pages:
                break
            part.save(folder / str(number), stream_decode_level=pikepdf.StreamDecodeLevel.none)
        whole.pages.extend(stack.enter_context(pikepdf.open(folder / str(number))).pages)
    return whole


def remove_hidden_text(page: pikepdf.Page, pdf: pikepdf.Pdf) -> None:
    """Remove the invisible text of an earlier OCR from a page, so that no word is found twice."""
    _remove_hidden_text(page, pdf, 0, set())


def _remove_hidden_text(holder: Any, pdf: pikepdf.Pdf, mode: int, seen: set[tuple[int, int]]) -> None:
    if not isinstance(holder, pikepdf.Page):  # a form, which may be drawn many times or within itself
        if holder.objgen in seen or len(seen) > _MOST_FORMS:
            return
        seen.add(holder.objgen)
    instructions, modes, kept = pikepdf.parse_content_stream(holder), [mode], []
    forms = holder.get("/Resources", {}).get("/XObject", {})
    for instruction in instructions:
        operator, operands = str(instruction.operator), instruction.operands
        if operator == "q":
            modes.append(modes[-1])
        elif operator == "Q" and modes[1:]:
            modes.pop()
        elif operator == "Tr" and operands:
            modes[-1] = int(operands[0])
        elif operator == "Do" and operands and (form := forms.get(str(operands[0]), {})).get("/Subtype") == "/Form":
            _remove_hidden_text(form, pdf, modes[-1], seen)
        if modes[-1] != _INVISIBLE or operator not in _SHOWS_TEXT:
            kept.append(instruction)
    if len(kept) < len(instructions):
        stream = pdf.make_stream(b"") if isinstance(holder, pikepdf.Page) else holder
        stream.write(zlib.compress(pikepdf.unparse_content_stream(kept)), filter=pikepdf.Name.FlateDecode)
        if isinstance(holder, pikepdf.Page):
            holder.Contents = stream


def _page_pdfs(path: Path) -> Iterator[bytes]:
    for scan in open_pages(path, colour=True, as_seen=True):
        if scan.image is None:
            raise InputError(f"{scan}: {scan.error}")
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            yield (not scan.number and _passed_on(file, scan)) or _lossless(scan)


def _passed_on(file: IO[bytes], scan: ScannedPage) -> bytes | None:
    """Return a PDF that holds the file's own data, unless that would look different from the page as it was read."""
    image = open_image(file)
    is_plain = image.mode in ("1", "L", "P", "RGB", "CMYK") and not image.has_transparency_data
    is_photo = image.format in ("JPEG", "MPO")  # which img2pdf turns as its EXIF says
    if is_plain and (is_photo or (scan.is_file and image.format in _PASSED_ON)):
        file.seek(0)
        with suppress(img2pdf.ExifOrientationError, img2pdf.UnsupportedColorspaceError, ValueError):
            return _converted(file.read(), scan)
    return None


def _lossless(scan: ScannedPage) -> bytes:
    assert scan.image is not None
    image, file = Image.fromarray(scan.image), io.BytesIO()
    if image.mode == "L" and not any(image.histogram()[1:255]):
        image.convert("1").save(file, "TIFF", compression="group4", strip_size=2**30)
    else:
        image.save(file, "PNG")
    return _converted(file.getvalue(), scan)


def _converted(data: bytes, scan: ScannedPage) -> bytes:
    assert scan.image is not None
    # A PDF's page is from 3 to 14,400 points long.
    least, most = max(scan.image.shape[:2]) / 199, min(scan.image.shape[:2]) * 23
    layout = img2pdf.get_fixed_dpi_layout_fun([max(min(dpi, most), least) for dpi in scan.dpi or [_USUAL_DPI] * 2])
    pdf: bytes = img2pdf.convert(
        data, layout_fun=layout, nodate=True, first_frame_only=True, engine=img2pdf.Engine.internal
    )
    return pdf
