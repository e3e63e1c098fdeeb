"""Finding test images and texts that also occur in training."""

from collections.abc import Iterator

from isal import isal_zlib

from datagen.sample import Pixels, Record

# Shorter lines of a page, such as a paragraph's last, agree by chance.
_FEWEST_WORDS = 4


def fingerprint(image: Pixels) -> int:
    pixels = image.tobytes()
    return isal_zlib.crc32(pixels, image.shape[1]) << 32 | isal_zlib.adler32(pixels)


def count_shared_texts(train: list[Record], test: list[Record]) -> int:
    """Count the test samples whose text, or a line of it, is in training. Marks and punctuation are ignored."""
    seen = {key for row in train for key in _keys(row)}
    return sum(not seen.isdisjoint(_keys(row)) for row in test)


def _keys(row: Record) -> Iterator[str]:
    from datagen.script.normalise import spelling  # late: the recognizer's process wants only `fingerprint`

    text = row.get("text") or ""
    lines = (line for line in text.split("\n") if len(line.split()) >= _FEWEST_WORDS)
    return filter(None, map(spelling, (text, *lines)))
