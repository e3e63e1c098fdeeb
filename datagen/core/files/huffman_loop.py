"""Holds the compiled loop of `huffman`, apart because numba is slow to import."""

import numpy as np
from numpy.typing import NDArray

from datagen.core.compiled import compiled

Bytes = NDArray[np.uint8]
MachineWords = NDArray[np.uint64]


@compiled
def write_codes(
    data: Bytes,
    words: NDArray[np.uint16],
    codes: MachineWords,
    lengths: MachineWords,
    pairs: MachineWords,
    out: Bytes,
    start: int,
) -> int:
    """Write each byte's code after `start` bits of `out`, and return how many bits are then used.

    `words` is the data, cut to a multiple of four bytes, as pairs of bytes. `pairs` has the codes of those.
    """
    at, held = np.uint64(start // 8), np.uint64(start % 8)
    bits, eight, low_byte = np.uint64(out[at]), np.uint64(8), np.uint64(255)
    for word in range(0, len(words), 2):
        left, right = pairs[words[np.uint64(word)]], pairs[words[np.uint64(word + 1)]]
        bits |= (left >> eight | right >> eight << (left & low_byte)) << held
        held += (left + right) & low_byte
        for byte in range(8):  # compiled to one store
            out[at + np.uint64(byte)] = bits >> np.uint64(8 * byte)
        at, bits, held = at + held // eight, bits >> held // eight * eight, held % eight
    for last in data[2 * len(words) :]:
        bits |= codes[last] << held
        held += lengths[last]
    for byte in range(8):
        out[at + np.uint64(byte)] = bits >> np.uint64(8 * byte)
    return int(at * eight + held)
