"""Defines the frame: a rectangle of the page that blocks fill from the top."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from datagen.rendering.typeset.line import SetLine

_CLEARANCE = 0.12  # ems between the ink of one line and the next
_DESCENT = 0.4  # ems that a line takes below its baseline, whatever its letters
ENDLESS = 10**9


@dataclass
class PageFrame:
    """A rectangle in pixels, and how far down it has been filled."""

    left: int
    width: int
    top: int  # of the room that is left, when there is no `baseline`
    bottom: int = ENDLESS
    baseline: float | None = None  # of the last line, unless something else has come since
    lowest_ink: float = 0
    used: bool = False
    _descent: float = 0

    @property
    def right(self) -> int:
        return self.left + self.width

    @property
    def y(self) -> int:
        """Return where the room that is left begins."""
        return self.top if self.baseline is None else round(max(self.lowest_ink, self.baseline + self._descent))

    @property
    def room(self) -> int:
        """Return the height that is left."""
        return self.bottom - self.y

    def add(self, lines: Sequence[SetLine], em: float, leading: float, before: float = 0, spare: float = 0) -> bool:
        """Give the lines one baseline, `leading` and `before` ems below the last, if `spare` pixels more would fit."""
        above, below = min(line.ink[1] for line in lines), max(line.depth for line in lines)
        if self.baseline is None:
            usual, clear = self.top + em + self.used * before * em, self.top + self.used * _CLEARANCE * em - above
        else:
            usual, clear = self.baseline + (leading + before) * em, self.lowest_ink + _CLEARANCE * em - above
        y = round(max(usual, clear + 0.5))
        if y + below + spare > self.bottom:
            return False
        for line in lines:
            line.y = y
        self.baseline, self.lowest_ink, self.used, self._descent = y, y + below, True, _DESCENT * em
        return True

    def below(self, gap: float) -> int:
        """Return where a block would start that keeps `gap` pixels from any before it."""
        return self.y + round(gap) * self.used

    def move_to(self, y: float) -> None:
        """Go on from this height."""
        self.top, self.baseline, self.used = round(y), None, True

    def skip(self, gap: float) -> None:
        """Leave so many pixels blank."""
        self.move_to(self.y + gap)

    def follow(self, other: "PageFrame") -> None:
        """Go on from where a narrower frame, or a copy that was tried out, has got to."""
        self.top, self.baseline, self.lowest_ink = other.top, other.baseline, other.lowest_ink
        self.used, self._descent = other.used, other._descent

    def inset(self, left: float, right: float) -> "PageFrame":
        """Return a narrower frame that goes on from the same height."""
        inner = PageFrame(self.left + round(left), max(self.width - round(left) - round(right), 1), 0, self.bottom)
        inner.follow(self)
        return inner

    def narrowed(self, start: float, end: float, rtl: bool) -> "PageFrame":
        """Return the frame inset by so many pixels at the side where lines start, and at the other."""
        return self.inset(end, start) if rtl else self.inset(start, end)

    def split(self, shares: Sequence[float], gutter: float, rtl: bool) -> list["PageFrame"]:
        """Cut the room that is left into columns, in reading order."""
        gap = round(gutter)
        unit = (self.width - gap * (len(shares) - 1)) / sum(shares)
        edges = accumulate((max(int(share * unit), 1) + gap for share in shares), initial=0)
        return [
            PageFrame(self.right - end + gap if rtl else self.left + start, end - start - gap, self.y, self.bottom)
            for start, end in pairwise(edges)
        ]
