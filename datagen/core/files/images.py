"""Read any image file as a dataset holds it: upright, and 8-bit grey with dark ink or else RGB."""

import os
import warnings
from pathlib import Path
from typing import IO, Any, cast

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps, UnidentifiedImageError
from PIL.TiffImagePlugin import TiffImageFile

from datagen.core.arrays import Bilevel, Grey
from datagen.core.errors import InputError
from datagen.core.limits import MAX_IMAGE_PIXELS, check_image_size

SUFFIXES = (
    ".png", ".jpg", ".jpeg", ".jfif", ".jpe", ".tif", ".tiff", ".bmp", ".gif", ".webp", ".jp2", ".j2k", ".jpf", ".jpx",
    ".heic", ".heif", ".hif", ".avif", ".pbm", ".pgm", ".ppm", ".pnm",
)  # fmt: skip
# Named, because some of Pillow's other readers start programs.
DECODERS = ("PNG", "JPEG", "TIFF", "BMP", "GIF", "WEBP", "JPEG2000", "PPM", "AVIF")
# All are Pillow's ways to say "damaged".
DECODING_ERRORS = (OSError, ValueError, SyntaxError, EOFError, TypeError, KeyError, RuntimeError)
MAX_PAGES = 10_000
_SEVERAL_PAGES = "it holds several pages; save each as a file of its own"
_SUBFILE_TYPE, _NOT_A_PAGE = 254, 0b101  # the TIFF tag, and its flags for a thumbnail and a mask
_X_RESOLUTION, _Y_RESOLUTION = 282, 283
_JUDGED_SIDE = 384
_WINDOW = 41
_MOSTLY = 0.65
_FAINT = 16  # grey levels


def is_image(name: str) -> bool:
    """Return whether a file's name is that of an image."""
    return name.lower().endswith(SUFFIXES)


def is_pdf(head: bytes) -> bool:
    """Return whether a file that starts with these bytes is a PDF. Its signature may follow some junk."""
    return b"%PDF-" in head[:1024] and not head.startswith((b"\x89PNG", b"\xff\xd8", b"II", b"MM"))


def holds_image(path: Path) -> bool:
    """Return whether a file is an image or a PDF by its content, whatever its name."""
    try:
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            return is_pdf(file.read(1024)) or bool(open_image(file))
    except (*DECODING_ERRORS, Image.DecompressionBombError):
        return False


def read_image(path: str | os.PathLike[str], polarity: str = "auto", *, colour: bool = False) -> NDArray[np.uint8]:
    """Return the file's pixels, indexed [y, x]. `polarity` says what its ink is: `dark`, `light` or `auto`.

    With `colour` they are RGB, and are inverted only for `light`.
    """
    try:
        # Given a path, Pillow maps a plain TIFF into memory and scrambles it if it is rotated.
        with open(path, "rb") as file:
            return decode_image(file, str(path), polarity, colour=colour)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from None


def decode_image(file: IO[bytes], name: str, polarity: str = "auto", *, colour: bool = False) -> NDArray[np.uint8]:
    """Return the pixels of an open file of one page, as `read_image` does. Errors call it `name`."""
    try:
        with warnings.catch_warnings(action="ignore"):  # of odd metadata, and of a size that we check ourselves
            pixels = _only_pdf_page(file, colour) if is_pdf(file.read(1024)) else _only_frame(file, colour)
    except Image.DecompressionBombError:
        raise InputError(f"cannot read {name}: it is past the limit of {MAX_IMAGE_PIXELS:,} px") from None
    except UnidentifiedImageError:
        raise InputError(f"cannot read {name}: it is not a PNG, JPEG, TIFF or other known image") from None
    except DECODING_ERRORS as error:
        raise InputError(f"cannot read {name}: {getattr(error, 'strerror', None) or error}") from None
    if polarity == "auto" and not colour:
        return dark_on_light(pixels)
    return ~pixels if polarity == "light" else pixels


def _only_pdf_page(file: IO[bytes], colour: bool) -> NDArray[np.uint8]:
    from datagen.core.files.pdf import open_pdf, render_page

    file.seek(0)
    with open_pdf(file) as document:
        if len(document) > 1:
            raise InputError(_SEVERAL_PAGES)
        page = render_page(document, 0)
    return to_rgb(page) if colour else to_grey(page)


def _only_frame(file: IO[bytes], colour: bool) -> NDArray[np.uint8]:
    image = open_image(file)
    frames, is_whole = page_frames(image)
    if len(frames) > 1:
        raise InputError(_SEVERAL_PAGES)
    if not is_whole:
        raise InputError("it is damaged or cut short")
    # Listing a TIFF's frames has left it past the last one.
    return frame_pixels(open_image(file) if image.format == "TIFF" else image, frames[0], file, colour)


def open_image(file: IO[bytes]) -> Image.Image:
    """Open an image by its content, whatever its name. No pixel is decoded yet."""
    file.seek(0)
    if file.read(8)[4:] != b"ftyp":
        return Image.open(file, formats=DECODERS)
    import pi_heif

    pi_heif.register_heif_opener()
    return Image.open(file, formats=("AVIF", "HEIF"))


def page_frames(image: Image.Image) -> tuple[list[int], bool]:
    """Return the numbers of the frames that are pages, and whether the file's list of frames ends as it should."""
    if image.format in ("MPO", "HEIF"):  # a camera adds previews and depth maps to its picture
        return [image.tell()], True
    if not isinstance(image, TiffImageFile):
        return list(range(getattr(image, "n_frames", 1))), True
    frames: list[int] = []
    for frame in range(MAX_PAGES + 1):
        try:
            image.seek(frame)
        except (*DECODING_ERRORS, Image.DecompressionBombError) as error:
            return frames or [0], isinstance(error, EOFError)
        if not image.tag_v2.get(_SUBFILE_TYPE, 0) & _NOT_A_PAGE:
            frames.append(frame)
    raise InputError(f"it is past the limit of {MAX_PAGES:,} pages")


def frame_pixels(image: Image.Image, frame: int, file: IO[bytes], colour: bool) -> NDArray[np.uint8]:
    """Return one frame of the image that was opened from `file`, upright, as 8-bit grey or RGB."""
    image.seek(frame)
    check_image_size(*image.size)
    tags: Any = image.tag_v2 if isinstance(image, TiffImageFile) else {}
    across, down = (float(tags.get(tag, 1)) for tag in (_X_RESOLUTION, _Y_RESOLUTION))
    upright = _with_deep_colour(image, frame, file) or ImageOps.exif_transpose(image)
    if 1.2 * down < across < 4 * down:  # a fax has half as many rows to the inch as columns
        height = round(upright.height * across / down)
        check_image_size(upright.width, height)
        upright = upright.resize((upright.width, height), Image.Resampling.NEAREST)
    return to_rgb(upright) if colour else to_grey(upright)


def _with_deep_colour(image: Image.Image, frame: int, file: IO[bytes]) -> Image.Image | None:
    """Return a colour image whose 16-bit values use only 8 to 14 bits, scaled and upright; None for any other.

    Pillow keeps only the upper byte of such values, which leaves the picture nearly black.
    """
    if image.format not in ("PNG", "TIFF", "JPEG2000") or image.mode not in ("RGB", "RGBA"):
        return None
    if any(high >= 64 for _, high in cast(Any, image.getextrema())[:3]):
        return None
    file.seek(0)
    data, flags = np.frombuffer(file.read(), np.uint8), cv2.IMREAD_ANYDEPTH | cv2.IMREAD_COLOR
    is_read, frames = cv2.imdecodemulti(data, flags, None, (frame, frame + 1))
    if not is_read or frames[0].dtype != np.uint16:
        return None
    return Image.fromarray(to_eight_bits(frames[0][..., ::-1]))


def dark_on_light(grey: Grey) -> Grey:
    """Return the image, inverted if its ink is lighter than its paper."""
    return ~grey if is_light_on_dark(grey) else grey


def to_rgb(image: Image.Image) -> NDArray[np.uint8]:
    """Return the pixels as 8-bit RGB, laid over white where they are transparent."""
    if image.mode.startswith(("I", "F", "LAB")):
        return cv2.cvtColor(to_grey(image), cv2.COLOR_GRAY2RGB)
    if not image.has_transparency_data:
        return np.array(image.convert("RGB"))
    rgba = image.convert("RGBA")
    over_white = np.array(Image.alpha_composite(Image.new("RGBA", image.size, "white"), rgba).convert("RGB"))
    return cv2.cvtColor(to_grey(image), cv2.COLOR_GRAY2RGB) if np.ptp(over_white) < _FAINT else over_white


def to_grey(image: Image.Image) -> Grey:
    """Return the pixels as 8-bit grey, laid over white where they are transparent."""
    if image.mode.startswith(("I", "F")):
        deep = np.asarray(image)
        grey = to_eight_bits(deep)
        if "transparency" in image.info:
            grey[deep == image.info["transparency"]] = 255
        return grey
    if not image.has_transparency_data:
        return np.array(image.getchannel("L") if image.mode == "LAB" else image.convert("L"))
    shade, alpha = (np.array(band) for band in image.convert("RGBA").convert("LA").split())
    over_white = cv2.bitwise_not(cv2.multiply(~shade, alpha, scale=1 / 255))
    # White ink on nothing would vanish; its shape is in the alpha channel.
    return ~alpha if np.ptp(over_white) < _FAINT <= np.ptp(alpha) else over_white


def to_eight_bits(values: NDArray[np.number]) -> Grey:
    """Scale to 0-255 from the smallest usual range that holds the values: 0-1, or 8 to 16 bits."""
    low, high = float(values.min()), float(values.max())
    if not 0 <= low <= high <= 65_535:
        raise InputError(f"its pixels run from {low:g} to {high:g}, and must lie between 0 and 65,535")
    white = next(limit for limit in (1, 255, 1_023, 4_095, 16_383, 65_535) if high <= limit)
    if white == 255 and values.dtype.kind in "iu":
        return values.astype(np.uint8)
    return cast(Grey, np.rint(values * np.float32(255 / white)).astype(np.uint8))


def is_light_on_dark(grey: Grey) -> bool:
    """Return whether the ink is lighter than the paper.

    Ink is what differs from the median around it. A black border or a shadow, however wide, does not.
    """
    rows, columns = (max(1, side // _JUDGED_SIDE) for side in grey.shape)
    small = np.ascontiguousarray(grey[::rows, ::columns])  # averaging would blend ink and paper
    low, high = int(small.min()), int(small.max())
    if high - low < _FAINT:
        return high < 64
    light = small > (low + high) // 2
    inside = _inside_frame(light)
    if light[inside].mean() > _MOSTLY:
        return False
    small = np.ascontiguousarray(small[inside])
    difference = small.astype(np.float32) - cv2.medianBlur(small, _WINDOW)
    return float((difference * difference * difference).sum()) > 0


def _inside_frame(light: Bilevel) -> tuple[slice, slice]:
    """Return the rectangle of paper, with ink on it, that a frame of the other tone holds; else everything."""
    other = light != light[0, 0]
    x, y, width, height = cv2.boundingRect(other.view(np.uint8))
    inside = np.s_[y : y + height, x : x + width]
    paper = other[inside]
    rim = np.concatenate([paper[0], paper[-1], paper[:, 0], paper[:, -1]])
    framed = min(width, height) > 4 and rim.mean() > 0.95 and not paper[1:-1, 1:-1].all()
    return inside if framed else np.s_[:, :]
