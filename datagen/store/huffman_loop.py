"""The compiled part of `huffman`, apart because numba is slow to import."""

import numpy as np
from numpy.typing import NDArray

from datagen.compiled import compiled

_END_OF_BLOCK = 256


@compiled
def write_codes(
    data: NDArray[np.uint8], codes: NDArray[np.uint64], lengths: NDArray[np.uint64], out: NDArray[np.uint8], start: int
) -> int:
    """Write each byte's code and the block's end, after `start` bits. Return how many bytes of `out` are used."""
    pairs = np.empty(256 * 256, np.uint64)  # the codes of two bytes, and under them their length
    for first in range(256):
        for second in range(256):
            both = codes[first] | codes[second] << lengths[first]
            pairs[first + 256 * second] = both << np.uint64(8) | lengths[first] + lengths[second]
    at, held = np.uint64(start // 8), np.uint64(start % 8)
    bits, eight, low_byte, whole = np.uint64(out[at]), np.uint64(8), np.uint64(255), len(data) // 4 * 4
    words = data[:whole].view(np.uint16)  # little-endian, as on every processor that numba knows
    for word in range(0, len(words), 2):
        left, right = pairs[words[np.uint64(word)]], pairs[words[np.uint64(word + 1)]]
        bits |= (left >> eight | right >> eight << (left & low_byte)) << held
        held += (left + right) & low_byte
        for byte in range(8):  # compiled to one store
            out[at + np.uint64(byte)] = bits >> np.uint64(8 * byte)
        at, bits, held = at + held // eight, bits >> held // eight * eight, held % eight
    for place in range(whole, len(data) + 1):
        last = np.int64(data[place]) if place < len(data) else _END_OF_BLOCK
        bits |= codes[last] << held
        held += lengths[last]
    for byte in range(8):
        out[at + np.uint64(byte)] = bits >> np.uint64(8 * byte)
    return int(at + (held + np.uint64(7)) // eight)
