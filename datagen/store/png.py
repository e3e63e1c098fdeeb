"""Grey PNG files. Deflating with ISA-L is three to five times as fast as OpenCV's encoder."""

import struct

import cv2
import numpy as np
from isal import isal_zlib

from datagen.errors import InputError
from datagen.limits import check_image_size
from datagen.sample import Pixels

SIGNATURE = b"\x89PNG\r\n\x1a\n"
_METRES_PER_INCH = 0.0254


def chunk(kind: bytes, data: bytes) -> bytes:
    return b"%b%b%b%b" % (len(data).to_bytes(4), kind, data, isal_zlib.crc32(data, isal_zlib.crc32(kind)).to_bytes(4))


_END = chunk(b"IEND", b"")


def encode_png(pixels: Pixels, dpi: int | None = None) -> bytes:
    """Encode 8- or 16-bit grey."""
    height, width = pixels.shape
    header = chunk(b"IHDR", struct.pack(">IIB4x", width, height, 8 * pixels.itemsize))
    if dpi:  # Tesseract and layout tools read the resolution from here
        density = round(dpi / _METRES_PER_INCH)
        header += chunk(b"pHYs", struct.pack(">IIB", density, density, 1))
    if pixels.itemsize == 2:
        pixels = pixels.astype(">u2").view(np.uint8)
    rows = cv2.copyMakeBorder(pixels, 0, 0, 1, 0, cv2.BORDER_CONSTANT)  # each starts with its filter: none
    return b"".join((SIGNATURE, header, chunk(b"IDAT", isal_zlib.compress(rows.data, 1)), _END))


def decode_png(data: bytes, name: str) -> Pixels:
    """Decode a dataset's image or mask."""
    pixels = None
    if data.startswith(SIGNATURE) and b"IEND" in data[-64:]:
        check_image_size(*struct.unpack_from(">II", data.ljust(24), 16))
        pixels = cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_GRAYSCALE | cv2.IMREAD_ANYDEPTH)
    if pixels is None:
        raise InputError(f"{name} is damaged: it is not a whole PNG file")
    return pixels
