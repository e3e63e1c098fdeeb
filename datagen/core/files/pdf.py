"""Draw the pages of a PDF with PDFium: a scan at its own resolution, and never a damaged scan as if it were whole."""

import io
import math
import statistics
import warnings
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import IO, Any, NamedTuple

import pypdfium2 as pdfium
from PIL import Image, ImageOps
from PIL.TiffImagePlugin import STRIPBYTECOUNTS, STRIPOFFSETS

from datagen.core.errors import InputError
from datagen.core.limits import MAX_IMAGE_SIDE, check_image_size

DPI = 300
MAX_PIXELS = 40_000_000
# PDFium ignores a page's UserUnit, so its size in points may be far too small. These set the scale then.
_MIN_EM, _MIN_SIDE = 30, 1_000  # pixels
_MIN_SHARE = 0.01  # of the page, that an image covers; a smaller one is an ornament
_NEARLY = 1 - 2e-5  # PDFium rounds sizes up, and one pixel more would have a whole scan resampled
_G4_SLACK = 5  # bytes: the end-of-block code, which is optional, and padding


class _Placed(NamedTuple):
    """An image, text or path, with the points on the page that one unit of its own x and y takes."""

    part: Any
    across: float
    down: float

    @property
    def area(self) -> float:
        return self.across * self.down

    @property
    def pixels_per_point(self) -> float:
        width, height = self.part.get_px_size()
        return float(max(width / self.across, height / self.down))


@contextmanager
def open_pdf(file: Path | IO[bytes]) -> Iterator[Any]:
    """Yield the document, whose length is its number of pages. Raise `InputError` if it is locked or damaged."""
    try:
        document = pdfium.PdfDocument(file)
    except pdfium.PdfiumError as error:
        if error.err_code in (pdfium.raw.FPDF_ERR_PASSWORD, pdfium.raw.FPDF_ERR_SECURITY):
            raise InputError("it is a locked PDF: save a copy without the password") from None
        raise InputError("it is a PDF that is damaged, cut short or empty") from None
    with closing(document):
        document.init_forms()  # or what was typed into a form is not drawn
        yield document


def render_page(document: Any, index: int, dpi: float | None = None) -> Image.Image:
    """Return a page's picture, at `dpi` if given. Raise `InputError` if the page, or a scan on it, is damaged."""
    try:
        with closing(document[index]) as page:
            parts = list(_visible_parts(page, None, pdfium.PdfMatrix()))
            if not parts and not pdfium.raw.FPDF_DocumentHasValidCrossReferenceTable(document):
                raise InputError("the PDF is damaged, and nothing is left of this page")
            width, height = page.get_size()
            images = [each for each in parts if isinstance(each.part, pdfium.PdfImage)]
            is_scan = 0 < len(images) == len(parts)
            large = [image for image in images if image.area >= _MIN_SHARE * width * height]
            if not all(_is_whole(image.part) for image in (images if is_scan else large)):
                raise InputError("the scan in the PDF is damaged or cut short")
            if is_scan:
                scale = max(image.pixels_per_point for image in large or images)
            else:
                scale = _scale_for_text(parts, width, height)
            scale = min(scale, math.sqrt(MAX_PIXELS / (width * height)), (MAX_IMAGE_SIDE - 1) / max(width, height))
            if dpi:
                scale = dpi / 72
                check_image_size(math.ceil(width * scale), math.ceil(height * scale), "lower --dpi")
            for image in large:
                image.part.set_matrix(_slightly_smaller(image.part.get_matrix()))
            picture: Image.Image = page.render(scale * _NEARLY).to_pil()
            return picture
    except pdfium.PdfiumError as error:
        raise InputError(f"the PDF is damaged here ({error})") from None


def _visible_parts(page: Any, form: Any, to_page: Any) -> Iterator[_Placed]:
    """Yield what is drawn on a page, from inside its forms too. The hidden text of an earlier OCR is not."""
    for part in page.get_objects(max_depth=1, form=form):
        is_shading = part.type == pdfium.raw.FPDF_PAGEOBJ_SHADING  # it has no matrix
        matrix = to_page if is_shading else part.get_matrix().multiply(to_page)
        placed = _Placed(part, math.hypot(matrix.a, matrix.b), math.hypot(matrix.c, matrix.d))
        if part.type == pdfium.raw.FPDF_PAGEOBJ_FORM:
            yield from _visible_parts(page, part, matrix)
        elif placed.area and pdfium.raw.FPDFTextObj_GetTextRenderMode(part) != pdfium.raw.FPDF_TEXTRENDERMODE_INVISIBLE:
            yield placed


def _scale_for_text(parts: list[_Placed], width: float, height: float) -> float:
    """Return the pixels to a point for a page that is not only a scan: 300 dpi, or more if what it holds needs it."""
    scales = [DPI / 72, _MIN_SIDE / max(width, height) * bool(parts)]
    texts = [each for each in parts if each.part.type == pdfium.raw.FPDF_PAGEOBJ_TEXT]
    if ems := [em for text in texts if (em := abs(text.part.get_font_size()) * text.down)]:
        scales.append(_MIN_EM / statistics.median(ems))
    images = [each for each in parts if isinstance(each.part, pdfium.PdfImage)]
    covered = 0.0
    for image in sorted(images, key=lambda image: -image.pixels_per_point):
        if (covered := covered + image.area) > width * height / 2:
            return max(*scales, image.pixels_per_point)
    return max(scales)


def _slightly_smaller(matrix: Any) -> Any:
    """Return an image's matrix, shrunk about the image's centre."""
    return pdfium.PdfMatrix().translate(-0.5, -0.5).scale(_NEARLY, _NEARLY).translate(0.5, 0.5).multiply(matrix)


def _is_whole(image: Any) -> bool:
    """Return whether an image's data has all its rows. PDFium draws missing ones as blank, and reports nothing."""
    filters = image.get_filters()
    data = bytes(image.get_data(decode_simple=True))
    try:
        if filters[:1] in (["FlateDecode"], ["Fl"]):
            _check_deflated(bytes(image.get_data()))
        match filters[-1] if filters else None:
            case "DCTDecode" | "DCT":
                with warnings.catch_warnings(action="ignore"):  # of odd metadata
                    jpeg = Image.open(io.BytesIO(data[data.index(b"\xff\xd8") :]), formats=("JPEG",))
                    jpeg.draft(None, (1, 1))  # an eighth of the size shows the same faults
                    jpeg.load()
                return True
            case "JPXDecode":
                image.get_bitmap().close()
                return data.rfind(b"\xff\xd9") > data.rfind(b"\xff\x93")  # the end marker follows the last tile's data
            case "JBIG2Decode":
                image.get_bitmap().close()
                return True
            case "CCITTFaxDecode" | "CCF":
                return not _is_cut_fax(data, image.get_bitmap().to_pil())
            case _:
                width, height = image.get_px_size()
                return _has_all_rows(len(data), width, height, image.get_metadata().bits_per_pixel)
    except (pdfium.PdfiumError, zlib.error, OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        return False


def _check_deflated(data: bytes) -> None:
    """Raise `zlib.error` if the data is corrupt."""
    stream = zlib.decompressobj()
    for start in range(0, len(data), 2**14):
        stream.decompress(data[start : start + 2**14])


def _is_cut_fax(data: bytes, picture: Image.Image) -> bool:
    """Return whether the data is only the start of the picture's Group 4 code, which all encoders write alike."""
    data = data.partition(bytes(8))[0]  # no code has such a run of zeros: it is where a download or a disk failed
    bilevel = picture.convert("1", dither=Image.Dither.NONE)
    for each in (bilevel, ImageOps.invert(bilevel)):
        each.save(file := io.BytesIO(), "TIFF", compression="group4", strip_size=2**30)
        tiff: Any = Image.open(file, formats=("TIFF",))
        code = file.getvalue()[tiff.tag_v2[STRIPOFFSETS][0] :][: tiff.tag_v2[STRIPBYTECOUNTS][0]]
        if len(code) > len(data) + _G4_SLACK and code.startswith(data[: len(data) // 2]):
            return True
    return False


def _has_all_rows(size: int, width: int, height: int, depth: int) -> bool:
    """Return whether so many bytes hold an image. PDFium gives the `depth` that it widens 2 or 4 bits a sample to."""
    full, *narrow = (math.ceil(width * depth / 8 / part) * height for part in (1, 2, 4))
    return depth > 0 and (size >= full or (depth > 1 and any(0 <= size - each <= 2 for each in narrow)))
