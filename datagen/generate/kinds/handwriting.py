"""Chooses who writes a sample under `--hand`, and redraws its set lines in their writing."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.random import Generator

from datagen.core.batches import Steps, completed
from datagen.core.errors import InputError
from datagen.core.seeds import named_rng
from datagen.generate.recipe.text import TextSettings
from datagen.rendering.hand.habits import Habits
from datagen.rendering.typeset.face import Face
from datagen.rendering.typeset.line import SetLine

_THINNEST_PEN = 1.2  # pixels
_MOST_STRETCH = 1.25  # of a line that is too short for its place
_USUAL_ALEF = 0.68  # ems high


def writer_name(number: int) -> str:
    """Return a writer's name in records, such as `w0054`."""
    return f"w{number:04}"


def writers_by_split(writers: int, shares: tuple[float, ...]) -> list[range]:
    """Return each split's writers. Each split with a share gets one while there are enough."""
    counts = [0] * len(shares)
    for split in [split for split in (0, 2, 1) if shares[split]][:writers]:
        counts[split] = 1
    for _ in range(writers - sum(counts)):
        counts[max(range(len(shares)), key=lambda split: shares[split] / (counts[split] + 0.5))] += 1
    return [range(sum(counts[:split]), sum(counts[: split + 1])) for split in range(len(shares))]


@dataclass(frozen=True)
class Pen:
    """One writer at work on one sample."""

    writer: str
    habits: Habits
    rng: Generator
    size: float  # of the font's letters, for its em

    def width(self, em: float) -> float:
        """Return the pixels across an average stroke, which effects measure by."""
        return self._round_width(em) + math.hypot(*self.habits.nib) * self.size * em / 2

    def _round_width(self, em: float) -> float:
        return max(self.habits.pen * self.size * em, _THINNEST_PEN)

    def write(self, line: SetLine, em: float, *, widest: float | None = None) -> SetLine:
        """Return the line in handwriting: as long as it was, or else as it comes, up to `widest` pixels."""
        return completed(self.writing_steps(line, em, widest))

    def writing_steps(self, line: SetLine, em: float, widest: float | None) -> Steps[SetLine]:
        """Do what `write` does, pausing after each step so that a batch can keep in step."""
        from datagen.rendering.hand.ink import written_with_pen  # numba is slow to import
        from datagen.rendering.hand.joined import write_line

        if not line.runs:
            return line
        writing = yield from write_line(line, self.size, self.habits, self.rng)
        yield
        length = max(float(writing.points[:, 0].max()), 1e-6)
        advance = line.advance if widest is None else min(length * em, widest)
        across = min(advance / length, _MOST_STRETCH * em)
        indent = (advance - length * across) * (line.direction == "rtl")
        writing = writing._replace(points=np.add(writing.points * (across, em), (indent, 0)))
        x, y = (part * self.size * em for part in self.habits.nib)
        written = written_with_pen(line, writing, self._round_width(em), (x, y))
        written.advance = advance
        return written


class Writers:
    """The simulated writers of a dataset. Writer n learnt from font n, going round, and is in one split only."""

    def __init__(self, settings: TextSettings, hand: str, fonts: int) -> None:
        self._seed, self._hand, self._fonts = settings.seed, hand, fonts
        self._allographs = settings.allographs
        self._by_split = writers_by_split(settings.writers, settings.splits)
        if (needed := sum(map(bool, settings.splits))) > settings.writers:
            raise InputError(f"--writers {settings.writers} can't fill {needed} splits, which share no writer")

    def font_in_turn(self, split: int, rank: int) -> int:
        """Go round the fonts that a split's writers learnt from."""
        writers = self._by_split[split][: self._fonts]
        return writers[rank % len(writers)] % self._fonts

    def of_font(self, split: int, font: int, turn: int) -> int:
        """Return one of the split's writers who learnt from this font or, if it has none, any of them."""
        writers = self._by_split[split]
        writers = writers[(font - writers.start) % self._fonts :: self._fonts] or writers
        return writers[turn % len(writers)]

    def pen(self, writer: int, index: int, face: Face) -> Pen:
        """Return a writer, ready to write the sample of this index."""
        habits = _habits(self._seed, self._hand, writer, self._allographs)
        return Pen(writer_name(writer), habits, named_rng(f"{self._seed} writing {index}"), _letter_size(face))


def _letter_size(face: Face) -> float:
    """Return how large the font's letters are for its em. A writer's pen and spacing go with that."""
    extents = face.hb.get_glyph_extents(face.glyph("ا"))
    return min(max(abs(extents.height) / face.units / _USUAL_ALEF, 0.6), 1.1) if extents else 1.0


@lru_cache(maxsize=256)
def _habits(seed: int, hand: str, writer: int, allographs: float) -> Habits:
    return Habits.draw(hand, named_rng(f"{seed} writer {writer}"), allographs)
