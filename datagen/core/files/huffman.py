"""Writes a zlib stream of Huffman codes alone. Noise has no repeats to find, so this is as small and much quicker."""

import heapq
from collections.abc import Iterable
from functools import cache

import cv2
import numpy as np
from isal import isal_zlib
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
ByteCounts = NDArray[np.int64]  # of each byte

_MAX_BITS = 14  # of a code, so that four fit in a word beside a part of a byte
_ZLIB_HEADER = 0x0178


def byte_counts(sample: Bytes) -> ByteCounts:
    """Return how often each of the 256 bytes occurs."""
    return cv2.calcHist([sample], [0], None, [256], [0, 256]).ravel().astype(np.int64)


def coded_bytes(counts: ByteCounts) -> float:
    """Return about how long the counted bytes' codes would be, at a bit each or more."""
    seen = counts[counts > 0]
    return float(seen @ np.maximum(np.log2(seen.sum() / seen), 1)) / 8


def huffman_compress(bands: Iterable[Bytes], size: int, counts: ByteCounts) -> memoryview:
    """Return the zlib stream of bands that hold `size` bytes in all. `counts` may be those of a sample."""
    from datagen.core.files.huffman_loop import write_codes

    lengths = _code_lengths([*counts.tolist(), 0])  # the last ends the block
    codes = _codes(lengths)
    tables = np.array(codes, np.uint64), np.array(lengths, np.uint64)
    pairs, checksum = _pair_codes(*tables), 1
    head, used = _block_header(lengths)
    out = np.empty(size * max(lengths) // 8 + used // 8 + 32, np.uint8)
    out[: used // 8 + 1] = list(head.to_bytes(used // 8 + 1, "little"))
    for band in bands:
        data = band.ravel()
        words = data[: len(data) // 4 * 4].view(np.uint16)  # little-endian, as on every processor that numba knows
        used = write_codes(data, words, *tables, pairs, out, used)
        checksum = isal_zlib.adler32(band.data, checksum)
    at, held = divmod(used, 8)
    last_bits = int(out[at]) | codes[-1] << held
    tail = last_bits.to_bytes((held + lengths[-1] + 7) // 8, "little") + checksum.to_bytes(4)
    out[at : at + len(tail)] = list(tail)
    return out[: at + len(tail)].data


def _pair_codes(codes: NDArray[np.uint64], lengths: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """Return for each two bytes their codes, one after the other, above a byte that holds the length of both."""
    codes, lengths = codes[:256] << np.uint64(8), lengths[:256]
    pairs: NDArray[np.uint64] = codes[:, None] << lengths
    pairs += codes + lengths
    pairs += lengths[:, None]
    return pairs.ravel()


def _code_lengths(counts: list[int]) -> list[int]:
    """Every symbol gets a code, since the counts are of a sample. Rare ones count for more until none is too long."""
    least = max(sum(counts) >> _MAX_BITS, 1)
    while True:
        trees = [(max(count, least), symbol) for symbol, count in enumerate(counts)]
        heapq.heapify(trees)
        parents = [0] * (2 * len(counts) - 1)
        for node in range(len(counts), len(parents)):
            first, left = heapq.heappop(trees)
            second, right = trees[0]
            heapq.heapreplace(trees, (first + second, node))
            parents[left] = parents[right] = node
        depths = [0] * len(parents)
        for node in range(len(parents) - 2, -1, -1):
            depths[node] = depths[parents[node]] + 1
        lengths = depths[: len(counts)]
        if max(lengths) <= _MAX_BITS:
            return lengths
        least *= 2


def _codes(lengths: list[int]) -> list[int]:
    """Return the canonical codes, each reversed, since deflate writes a code from its highest bit."""
    codes, code, previous = [0] * len(lengths), 0, 0
    for length, symbol in sorted(zip(lengths, range(len(lengths)), strict=True)):
        code <<= length - previous
        codes[symbol], code, previous = _reversed(code, length), code + 1, length
    return codes


@cache
def _reversed(code: int, bits: int) -> int:
    return int(f"{code:0{bits}b}"[::-1], 2)


def _block_header(lengths: list[int]) -> tuple[int, int]:
    """Return the bits that open a stream and its only block with these codes (RFC 1951, 3.2.7), and their count."""
    fields = [(_ZLIB_HEADER, 16)]
    fields += [(1, 1), (2, 2), (0, 5), (1, 5), (15, 4)]  # last; dynamic; 257 literals, 2 distances, 19 length codes
    fields += [(0, 3)] * 3 + [(4, 3)] * 16  # no codes for repeats, and four bits for each length
    fields += [(_reversed(length, 4), 4) for length in (*lengths, 1, 1)]
    bits = count = 0
    for value, width in fields:
        bits, count = bits | value << count, count + width
    return bits, count
