"""Encodes and decodes grey and RGB PNG files.

The encoder is our own because writing images is the generator's hot path. A scanned A4 page takes 48 ms to draw, 9 ms
to encode here, and 106 ms with OpenCV. We deflate with ISA-L, or for a large noisy image with Huffman codes alone.
"""

import struct
from functools import lru_cache
from typing import Any

import cv2
import numpy as np
from isal import isal_zlib
from numpy.typing import NDArray

from datagen.core.arrays import Grey, Mask, Picture
from datagen.core.errors import InputError
from datagen.core.files.huffman import byte_counts, coded_bytes, huffman_compress
from datagen.core.limits import check_image_size

SIGNATURE = b"\x89PNG\r\n\x1a\n"
_METRES_PER_INCH = 0.0254
_SMALL_BYTES, _LARGE_BYTES = 16_384, 3_000_000
_GREY, _RGB = 0, 2  # colour types
_NO_FILTER, _UP = 0, 2
_SAMPLED_ROWS, _TRIED_SAMPLES = 61, 3  # one in so many is counted, and one in so many of those deflated
_BAND_BYTES = 2**18  # so that a band is filtered, coded and summed in the processor's cache
_MAX_GROWTH = 1.05  # of a file, for which looking for repeats is given up


def _chunk(kind: bytes, data: bytes) -> bytes:
    return b"%b%b%b%b" % (len(data).to_bytes(4), kind, data, isal_zlib.crc32(kind + data).to_bytes(4))


_END = _chunk(b"IEND", b"")
_DATA_CRC = isal_zlib.crc32(b"IDAT")


@lru_cache(maxsize=16_384)
def _head(width: int, height: int, depth: int, colour_type: int, dpi: int | None) -> bytes:
    head = SIGNATURE + _chunk(b"IHDR", struct.pack(">IIBB3x", width, height, depth, colour_type))
    if dpi:  # Tesseract and layout tools read the resolution from here
        density = round(dpi / _METRES_PER_INCH)
        head += _chunk(b"pHYs", struct.pack(">IIB", density, density, 1))
    return head


def encode_png(pixels: Picture | Mask, dpi: int | None = None) -> bytes:
    """Encode 8- or 16-bit grey, or 8-bit RGB."""
    height, width = pixels.shape[:2]
    head = _head(width, height, 8 * pixels.itemsize, _GREY if pixels.ndim == 2 else _RGB, dpi)
    if pixels.ndim == 3:
        pixels = pixels.reshape(height, 3 * width)
    elif pixels.itemsize == 2:
        pixels = pixels.astype(">u2")
    pixels = pixels.view(np.uint8)
    # Only a large image wins back the time that choosing its filter and codes takes.
    coded = _huffman_coded(pixels) if pixels.size > _LARGE_BYTES else None
    # For a small image, building a Huffman table takes four times as long as the rest and saves few bytes.
    data = coded or isal_zlib.compress(_rows(pixels, _NO_FILTER).data, int(pixels.size + height > _SMALL_BYTES))
    return b"".join((head, len(data).to_bytes(4), b"IDAT", data, isal_zlib.crc32(data, _DATA_CRC).to_bytes(4), _END))


def _rows(pixels: Grey, row_filter: int, top: int = 0, count: int | None = None) -> Grey:
    """Return the rows from `top` on as PNG deflates them, each after its filter's number."""
    band = pixels[top:][:count]
    rows = np.empty((len(band), band.shape[1] + 1), np.uint8)
    rows[:, 0] = row_filter
    if row_filter == _UP:
        rows[0, 1:] = band[0] - pixels[top - 1] if top else band[0]
        np.subtract(band[1:], band[:-1], out=rows[1:, 1:])
    else:
        rows[:, 1:] = band
    return rows


def _huffman_coded(pixels: Grey) -> memoryview | None:
    """Differences from the row above are the shorter on textured paper, and the levels themselves under plain noise."""
    sample = pixels[1::_SAMPLED_ROWS].copy()
    counts = {_NO_FILTER: byte_counts(sample), _UP: byte_counts(sample - pixels[:-1:_SAMPLED_ROWS])}
    row_filter = min(counts, key=lambda each: coded_bytes(counts[each]))
    tried = sample[::_TRIED_SAMPLES].copy()
    by_repeats = len(isal_zlib.compress(tried.data, 1)) * sample.size / tried.size
    if coded_bytes(counts[row_filter]) > _MAX_GROWTH * by_repeats:
        return None
    count = _BAND_BYTES // pixels.shape[1]
    bands = (_rows(pixels, row_filter, top, count) for top in range(0, len(pixels), count))
    return huffman_compress(bands, pixels.size + len(pixels), counts[row_filter])


def decode_png(data: bytes, name: str, *, rgb: bool = False) -> NDArray[Any]:
    """Decode a dataset's image or mask. The file says whether grey has 8 bits or 16."""
    pixels: NDArray[Any] | None = None
    if data.startswith(SIGNATURE) and b"IEND" in data[-64:]:
        check_image_size(*struct.unpack_from(">II", data.ljust(24), 16))
        flags = cv2.IMREAD_COLOR_RGB if rgb else cv2.IMREAD_GRAYSCALE | cv2.IMREAD_ANYDEPTH
        pixels = cv2.imdecode(np.frombuffer(data, np.uint8), flags)
    if pixels is None:
        raise InputError(f"{name} is damaged: it is not a whole PNG file")
    return pixels
