"""Open the pages of a user's file: one of an image, or several of a TIFF or a PDF. A bad page spoils no other."""

import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image, UnidentifiedImageError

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

    def __str__(self) -> str:
        return f"{self.path}, page {self.number}" if self.number else str(self.path)


def open_pages(
    path: Path, colour: bool = False, is_wanted: Callable[[int | None], bool] = lambda _: True
) -> Iterator[ScannedPage]:
    """Yield at least one page. A file is known by its content, whatever its name.

    A page whose number is not wanted may come without its image.
    """
    try:
        with path.open("rb") as file:
            head = file.read(1024)
        if head.startswith(_TIFF_SIGNATURES):
            yield from _tiff_pages(path, colour)
        elif is_pdf(head):
            yield from _pdf_pages(path, colour, is_wanted)
        else:
            yield ScannedPage(path, None, read_image(path, colour=colour))
    except (InputError, *_PILLOW_ERRORS) as error:
        yield ScannedPage(path, None, None, _reason(error).removeprefix(f"cannot read {path}: "))


def _reason(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    return getattr(error, "strerror", None) or f"it is damaged or of an unusual kind ({error})"


def _pixels(image: Image.Image, colour: bool) -> NDArray[np.uint8]:
    return to_rgb(image) if colour else dark_on_light(to_grey(image))


def _check_page_count(pages: int) -> None:
    if pages > MAX_PAGES:
        raise InputError(f"it is past the limit of {MAX_PAGES:,} pages")


def _tiff_pages(path: Path, colour: bool) -> Iterator[ScannedPage]:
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
                with warnings.catch_warnings(action="ignore"):
                    pixels = frame_pixels(tiff, frame, file, colour)
                page = page._replace(image=pixels if colour else dark_on_light(pixels))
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
                    page = page._replace(image=_pixels(render_page(document, index), colour))
            except InputError as error:
                page = page._replace(error=str(error))
            yield page
