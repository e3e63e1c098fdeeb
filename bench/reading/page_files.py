"""Open the pages of a user's file: one of an image, or several of a TIFF or a PDF. A bad page spoils no other."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image, UnidentifiedImageError

from datagen import InputError, read_image
from datagen.core.files.images import (
    DECODING_ERRORS,
    MAX_PAGES,
    dark_on_light,
    frame_pixels,
    is_pdf,
    open_image,
    page_frames,
    to_grey,
    to_rgb,
)

_TIFF_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_PILLOW_ERRORS = (*DECODING_ERRORS, Image.DecompressionBombError)


class ScannedPage(NamedTuple):
    """One page of a user's file: its image, or the reason why it has none."""

    path: Path
    number: int | None  # from 1, if the file has several
    image: NDArray[np.uint8] | None
    error: str | None = None  # why there is no image
    dpi: tuple[int, int] | None = None  # across and down, if the file says
    is_file: bool = False  # whether the image is the whole file, neither turned nor stretched

    def __str__(self) -> str:
        return f"{self.path}, page {self.number}" if self.number else str(self.path)


class _Stored(NamedTuple):
    """An image's header."""

    size: tuple[int, int]
    dpi: tuple[float, float]  # 0 if it has none
    orientation: int  # EXIF's

    @classmethod
    def of(cls, image: Image.Image) -> "_Stored":
        # A PNG's own `getexif` would decode it.
        orientation: Any = Image.Image.getexif(image).get(ExifTags.Base.Orientation)
        orientation = orientation if orientation in range(1, 9) else 1
        size = image.size[::-1] if image.format == "TIFF" and orientation > 4 else image.size  # Pillow has turned it
        across, down = image.info.get("dpi", (0, 0))
        return cls(size, (float(across), float(down)), orientation)


def count_pages(path: Path) -> int:
    """Return how many pages `open_pages` gives of a file, without decoding any."""
    return sum(1 for _ in open_pages(path, is_wanted=lambda _: False))


def open_pages(
    path: Path, colour: bool = False, is_wanted: Callable[[int | None], bool] = lambda _: True, as_seen: bool = False
) -> Iterator[ScannedPage]:
    """Yield at least one page. A file is known by its content, whatever its name.

    A page whose number is not wanted comes without its image. With `colour`, one that has any is in RGB. One in
    grey has dark ink, unless it is wanted `as_seen`.
    """
    for page in _pages(path, colour, is_wanted):
        if page.image is not None and page.image.ndim == 2 and not as_seen:
            page = page._replace(image=dark_on_light(page.image))
        yield page


def _pages(path: Path, colour: bool, is_wanted: Callable[[int | None], bool]) -> Iterator[ScannedPage]:
    try:
        with path.open("rb") as file:
            head = file.read(1024)
        if head.startswith(_TIFF_SIGNATURES):
            yield from _tiff_pages(path, colour, is_wanted)
        elif is_pdf(head):
            yield from _pdf_pages(path, colour, is_wanted)
        else:
            yield _only_page(path, colour) if is_wanted(None) else ScannedPage(path, None, None)
    except (InputError, *_PILLOW_ERRORS) as error:
        yield ScannedPage(path, None, None, _reason(error).removeprefix(f"cannot read {path}: "))


def _reason(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    return getattr(error, "strerror", None) or f"it is damaged or of an unusual kind ({error})"


def _plainest(pixels: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Return a page that has no colour in grey."""
    if pixels.ndim == 2:
        return pixels
    red, green, blue = cv2.split(pixels)
    return red if np.array_equal(red, green) and np.array_equal(red, blue) else pixels


def _has_colour(image: Image.Image) -> bool:
    return image.mode not in ("1", "L")


def _described(page: ScannedPage, stored: _Stored) -> ScannedPage:
    """Add what the file says of the page's image."""
    assert page.image is not None
    (width, height), (across, down) = stored.size, stored.dpi
    if stored.orientation > 4:  # turned by a quarter
        width, height, across, down = height, width, down, across
    is_file = not page.number and stored.orientation == 1 and page.image.shape[:2] == (height, width)
    return page._replace(dpi=_plausible(across, down * len(page.image) / height), is_file=is_file)


def _plausible(across: float, down: float) -> tuple[int, int] | None:
    return (round(across), round(down)) if 20 <= across <= 10_000 and 20 <= down <= 10_000 else None


def _only_page(path: Path, colour: bool) -> ScannedPage:
    with suppress(*_PILLOW_ERRORS), path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        colour = colour and _has_colour(open_image(file))
    page = ScannedPage(path, None, _plainest(read_image(path, "dark", colour=colour)))
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        return _described(page, _Stored.of(open_image(file)))


def _check_page_count(pages: int) -> None:
    if pages > MAX_PAGES:
        raise InputError(f"it is past the limit of {MAX_PAGES:,} pages")


def _tiff_pages(path: Path, colour: bool, is_wanted: Callable[[int | None], bool]) -> Iterator[ScannedPage]:
    with path.open("rb") as file:
        with warnings.catch_warnings(action="ignore"):  # of odd metadata, and of a size that is checked below
            try:
                frames, is_whole = page_frames(open_image(file))
            except UnidentifiedImageError:
                raise InputError("it is a TIFF file that is damaged or of an unusual kind") from None
            tiff = open_image(file)
        for number, frame in enumerate(frames, 1):
            page = ScannedPage(path, number if len(frames) > 1 or not is_whole else None, None)
            try:
                if is_wanted(page.number):
                    with warnings.catch_warnings(action="ignore"):
                        tiff.seek(frame)
                        stored, pixels = _Stored.of(tiff), frame_pixels(tiff, frame, file, colour and _has_colour(tiff))
                    page = _described(page._replace(image=_plainest(pixels)), stored)
            except (InputError, *_PILLOW_ERRORS) as error:
                page = page._replace(error=_reason(error))
            yield page
        if not is_whole:
            yield ScannedPage(path, len(frames) + 1, None, "the file is damaged or cut short from here on")


def _pdf_pages(path: Path, colour: bool, is_wanted: Callable[[int | None], bool]) -> Iterator[ScannedPage]:
    from datagen.core.files.pdf import open_pdf, render_page

    with open_pdf(path) as document:
        _check_page_count(len(document))
        for index in range(len(document)):
            page = ScannedPage(path, index + 1 if len(document) > 1 else None, None)
            try:
                if is_wanted(page.number):
                    picture = render_page(document, index)
                    dpi = 72 * picture.width / document.get_page_size(index)[0]
                    pixels = _plainest(to_rgb(picture) if colour else to_grey(picture))
                    page = page._replace(image=pixels, dpi=_plausible(dpi, dpi))
            except InputError as error:
                page = page._replace(error=str(error))
            yield page
