"""Reading any image file as a dataset holds it: upright, and 8-bit grey with dark ink or else RGB."""

import os
import warnings
from typing import IO

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps

from datagen.core.arrays import Bilevel, Grey
from datagen.core.errors import InputError
from datagen.core.limits import MAX_IMAGE_PIXELS, check_image_size

SUFFIXES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".gif", ".webp", ".jp2", ".pbm", ".pgm", ".ppm")
# Named, because some of Pillow's other readers start programs.
DECODERS = ("PNG", "JPEG", "TIFF", "BMP", "GIF", "WEBP", "JPEG2000", "PPM")
_JUDGED_SIDE = 384
_WINDOW = 41
_MOSTLY = 0.65
_FAINT = 16  # grey levels


def is_image(name: str) -> bool:
    return name.lower().endswith(SUFFIXES)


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
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of odd metadata, and of a size that we check ourselves
            with Image.open(file, formats=DECODERS) as image:
                check_image_size(*image.size)
                if image.format != "MPO" and getattr(image, "is_animated", False):  # a camera's MPO adds a preview
                    raise InputError("it holds several pages; save each as a file of its own")
                ImageOps.exif_transpose(image, in_place=True)
                pixels = to_rgb(image) if colour else to_grey(image)
    except Image.DecompressionBombError:
        raise InputError(f"cannot read {name}: it is past the limit of {MAX_IMAGE_PIXELS:,} px") from None
    except Image.UnidentifiedImageError:
        raise InputError(f"cannot read {name}: it is not a PNG, JPEG, TIFF or other known image") from None
    except (OSError, ValueError, SyntaxError, EOFError, TypeError) as error:  # all are Pillow's ways to say "damaged"
        raise InputError(f"cannot read {name}: {getattr(error, 'strerror', None) or error}") from None
    if polarity == "auto" and not colour:
        return dark_on_light(pixels)
    return ~pixels if polarity == "light" else pixels


def dark_on_light(grey: Grey) -> Grey:
    return ~grey if is_light_on_dark(grey) else grey


def to_rgb(image: Image.Image) -> NDArray[np.uint8]:
    if image.mode.startswith(("I", "F", "LAB")):
        return cv2.cvtColor(to_grey(image), cv2.COLOR_GRAY2RGB)
    if not image.has_transparency_data:
        return np.array(image.convert("RGB"))
    rgba = image.convert("RGBA")
    over_white = np.array(Image.alpha_composite(Image.new("RGBA", image.size, "white"), rgba).convert("RGB"))
    return cv2.cvtColor(to_grey(image), cv2.COLOR_GRAY2RGB) if np.ptp(over_white) < _FAINT else over_white


def to_grey(image: Image.Image) -> Grey:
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
    return np.rint(values * np.float32(255 / white)).astype(np.uint8)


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
