"""Hold a running text, and find the places in it that a badly read line may be from."""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import cache, cached_property

import numpy as np
import regex
from numpy.typing import NDArray

from bench.names import PathLike
from datagen import InputError
from datagen.arabic.normalise import strip_marks
from datagen.core.limits import MAX_EDITION_CHARACTERS
from datagen.text.sources import read_lines

Codes = NDArray[np.uint8]
Places = NDArray[np.intp]

SYMBOLS, SPACE = 256, 1  # symbol 0 stands for all the rarest characters
_GRAM, _SHAPE_BITS = 5, 5  # letters of a key of the index, and the bits of each
_MOST_HITS = 1_500  # of one key; a commoner one says little, and costs much
_BAND = 8  # letters by which the hits of one line may drift
_IDLE = regex.compile(r"[\p{Cf}\p{M}]")
_KASHIDA = regex.compile(r"ـ+(?=\p{M}*\p{L})")
# Letters that differ only in their dots, or in their last form.
_SHAPES = [
    regex.compile("|".join(rf"\p{{Joining_Group={group}}}" for group in groups.split()))
    for groups in (
        "Alef", "Beh Noon Nya Yeh Farsi_Yeh Yeh_With_Tail Yeh_Barree", "Hah", "Dal", "Reh", "Seen", "Sad", "Tah", "Ain",
        "Feh Qaf", "Kaf Gaf Swash_Kaf", "Lam", "Meem", "Heh Heh_Goal Knotted_Heh Teh_Marbuta Teh_Marbuta_Goal", "Waw",
    )
]  # fmt: skip


@cache
def shape_of(char: str) -> int:
    """Return a number under 32 that letters of the same shape share, or 0 for what is no letter or digit."""
    if found := [number for number, shape in enumerate(_SHAPES, 1) if shape.match(char)]:
        return found[0]
    if char.isdecimal() or regex.match(r"\p{Latin}", char):
        return 16 + unicodedata.decimal(char, ord(char.casefold()[0])) % 16
    return 0


def read_text(path: PathLike) -> str:
    """Return the text of a file or of a folder of files, run together. Line breaks become spaces."""
    lines, size = [], 0
    for line in read_lines([str(path)], Counter(), has_encoding_option=False, wraps=True):
        lines.append(line)
        if (size := size + len(line) + 1) > MAX_EDITION_CHARACTERS:
            raise InputError(f"{path} is past the limit of {MAX_EDITION_CHARACTERS:,} characters")
    if not lines:
        raise InputError(f"{path} has no text")
    return " ".join(lines)


class Edition:
    """A text as `codes`, one for each character that takes room in a line. Places in the edition count those."""

    def __init__(self, text: str, drafts: Sequence[str]) -> None:
        """`drafts` are the lines that will be sought, whose characters need symbols too."""
        self.text = f" {_KASHIDA.sub('', text)} "
        points, drafted = _code_points(self.text), _code_points("".join(drafts))
        counts = np.bincount(points, minlength=drafted.max(initial=0) + 1) / len(points)
        counts += np.bincount(drafted, minlength=len(counts)) / max(len(drafted), 1)
        chars = [chr(point) for point in np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)].tolist()]
        seen = [char for char in chars if not _IDLE.match(char) and strip_marks(char)]
        self.alphabet = ["", " ", *(char for char in seen if char != " ")][:SYMBOLS]
        self.shapes = np.zeros(SYMBOLS, np.uint8)
        self.shapes[1 : len(self.alphabet)] = list(map(shape_of, self.alphabet[1:]))
        self._symbols, self._is_seen = np.zeros(len(counts), np.uint8), np.zeros(len(counts), np.bool_)
        self._symbols[list(map(ord, self.alphabet[1:]))] = range(1, len(self.alphabet))
        self._is_seen[list(map(ord, seen))] = True
        self.codes, self._offsets = self._encoded(points)
        self.words = np.count_nonzero(self.codes == SPACE)

    def encode(self, draft: str) -> Codes:
        """Return the codes of one of the drafts."""
        return self._encoded(_code_points(_KASHIDA.sub("", draft).strip()))[0]

    def offsets(self, start: int, end: int) -> tuple[int, int]:
        """Return where some whole words start and end in `text`, marks included."""
        last = int(self._offsets[end + 1]) if end + 1 < len(self.codes) else len(self.text)
        return int(self._offsets[start]), last - 1

    def likely_starts(self, draft: Codes, count: int) -> list[int]:
        """Return the places near which a line may start: those that share the most of its rare runs of letters."""
        letters, sorted_keys, order = self._index
        keys = _keys(self.shapes[draft][self.shapes[draft] > 0])
        begin = np.searchsorted(sorted_keys, keys)
        hits = np.searchsorted(sorted_keys, keys, "right") - begin
        if not (used := np.flatnonzero((hits > 0) & (hits <= _MOST_HITS))).size:
            return []
        starts = np.concatenate([order[begin[at] : begin[at] + hits[at]] - at for at in used.tolist()])
        rank = np.argsort(starts)
        starts, weights = starts[rank], np.repeat(np.log(len(letters) / hits[used]), hits[used])[rank]
        sums = np.append(0, weights.cumsum())
        votes = sums[np.searchsorted(starts, starts + _BAND, "right")] - sums[:-1]
        found: list[int] = []
        while len(found) < count and votes[best := int(votes.argmax())] > 0:
            found.append(int(letters[np.clip(starts[best] + _BAND // 4, 0, len(letters) - 1)]))
            votes[slice(*np.searchsorted(starts, (starts[best] - 2 * _BAND, starts[best] + 2 * _BAND)))] = 0
        return found

    @cached_property
    def _index(self) -> tuple[Places, NDArray[np.int32], Places]:
        """Return the letters' places, all the keys in order, and the letter at which each of those starts."""
        letters = np.flatnonzero(shapes := self.shapes[self.codes])
        order = np.argsort(keys := _keys(shapes[letters]), kind="stable")
        return letters, keys[order], order

    def _encoded(self, points: NDArray[np.uint32]) -> tuple[Codes, Places]:
        """Return the codes of the characters that take room, with single spaces, and the offset of each."""
        offsets = np.flatnonzero(self._is_seen[points])
        codes = self._symbols[points[offsets]]
        is_kept = (codes != SPACE) | (np.diff(codes, prepend=0) != 0)
        return codes[is_kept], offsets[is_kept]


def _code_points(text: str) -> NDArray[np.uint32]:
    return np.frombuffer(text.encode("utf-32-le", "replace"), np.uint32)


def _keys(shapes: Codes) -> NDArray[np.int32]:
    """Return a number for each run of `_GRAM` letters."""
    keys = np.zeros(max(len(shapes) - _GRAM + 1, 0), np.int32)
    for offset in range(_GRAM):
        keys = keys << _SHAPE_BITS | shapes[offset : offset + len(keys)]
    return keys
