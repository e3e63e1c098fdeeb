"""Put a level page in reading order, by cutting it recursively: across, and down its gutters."""

from typing import NamedTuple

import numpy as np

from baselines.layout.blobs import Blobs, Extent
from baselines.layout.intervals import gaps_between
from baselines.layout.rules import FoundRules
from baselines.shared.arrays import Flags, Integers

# In text heights.
_GUTTER = 1.3
_MIN_WIDTH = 6
_MIN_HEIGHT = 9
_MAX_DEPTH = 12
_MIN_FILL = 0.13  # prose has twice this. A form's fields have less, and are read across


class Zone(NamedTuple):
    """A stretch of one column."""

    bodies: Integers
    insets: list[int]  # numbers of the tables, headlines and pictures in it
    facing: bool = False  # it and the next zone lie side by side
    among_columns: bool = False  # and so do further columns


class _Gutter(NamedTuple):
    x: float
    top: float
    bottom: float


def find_zones(
    blobs: Blobs, bodies: Integers, insets: list[Extent], headlines: list[int], rules: FoundRules
) -> list[Zone]:
    """Return the zones in reading order: above the columns, right, left, below. `headlines` are among the insets."""
    cutter = _Cutter(blobs, bodies, insets, headlines, rules)
    return cutter.zones(np.arange(len(bodies) + len(insets)), 0, is_column=False)


class _Cutter:
    """Cuts a page into zones. Its items are letter bodies, taken at the height of their centres, and insets."""

    def __init__(
        self, blobs: Blobs, bodies: Integers, insets: list[Extent], headlines: list[int], rules: FoundRules
    ) -> None:
        self.size, self.bodies, self.rules = blobs.size, bodies, rules
        left, top, right, bottom = np.reshape(insets, (-1, 4)).T
        inward = np.minimum(0.7 * self.size, (bottom - top) / 2)
        self.left, self.right = np.append(blobs.left[bodies], left), np.append(blobs.right[bodies], right)
        self.top, self.bottom = np.append(blobs.y[bodies], top + inward), np.append(blobs.y[bodies], bottom - inward)
        self.x, self.y = (self.left + self.right) / 2, (self.top + self.bottom) / 2
        # The length of line that it holds, or would.
        self.text = (self.right - self.left) * (1 + (self.bottom - self.top) / (3 * self.size))
        at, start, end = np.reshape(rules.across, (-1, 3, 1)).transpose(1, 0, 2)
        is_inset = (top - self.size < at) & (at < bottom + self.size) & (left < end) & (start < right)
        self.free_rules = np.reshape(rules.across, (-1, 3))[~is_inset.any(axis=1)]
        self.headlines = len(bodies) + np.array(headlines, np.intp)

    def zones(self, items: Integers, depth: int, *, is_column: bool) -> list[Zone]:
        if not len(items):
            return []
        if depth >= _MAX_DEPTH or not (gutter := self._gutter(items)):
            is_body = items < len(self.bodies)
            return [Zone(self.bodies[items[is_body]], (items[~is_body] - len(self.bodies)).tolist())]
        if cuts := self._section_cuts(items):
            section = np.searchsorted(cuts, self.y[items])
            parts = (items[section == number] for number in range(len(cuts) + 1))
            return [zone for part in parts for zone in self.zones(part, depth + 1, is_column=False)]
        above, below = self.y[items] < gutter.top, self.y[items] > gutter.bottom
        beside, to_right = ~above & ~below, self.x[items] > gutter.x
        first, last = (self.zones(items[part], depth + 1, is_column=False) for part in (above, below))
        right, left = (self.zones(items[beside & side], depth + 1, is_column=True) for side in (to_right, ~to_right))
        if len(right) == len(left) == 1 and not right[0].insets + left[0].insets:
            right = [right[0]._replace(facing=True, among_columns=is_column and not first + last)]
        return first + right + left + last

    def _section_cuts(self, items: Integers) -> list[float]:
        """Return heights that no column runs past: over a lone headline, and by a running head or foot."""
        size, top, bottom = self.size, self.top[items], self.bottom[items]
        middle = (self.left[items].min() + self.right[items].max()) / 2
        cuts = []
        for headline in np.intersect1d(items, self.headlines):
            beside = (bottom > self.top[headline] - size) & (top < self.bottom[headline] + size)
            if beside.sum() == 1 and self.right[headline] > middle:
                cuts += [self.top[headline] - size, self.bottom[headline] + size]
        starts, ends = gaps_between(top, bottom, size)
        if len(starts):
            wide = ends - starts > max(1.7 * np.median(ends - starts) * (len(starts) > 3), 3 * size)
            cuts += [starts[0] + size / 2] * bool(wide[0] and starts[0] - top.min() < 1.5 * size)
            cuts += [ends[-1] - size / 2] * bool(wide[-1] and bottom.max() - ends[-1] < 1.5 * size)
        return sorted(cut for cut in cuts if self.y[items].min() < cut < self.y[items].max())

    def _gutter(self, items: Integers) -> _Gutter | None:
        """Return the tall strip, white or ruled, with the most text on both sides."""
        size = self.size
        items = items[np.argsort(self.y[items])]
        left, right, y = self.left[items], self.right[items], self.y[items]
        first, last = left.min() + _MIN_WIDTH * size, right.max() - _MIN_WIDTH * size
        strips = [(x, _GUTTER * size / 2, y[0] - 1, y[-1] + 1) for x in np.arange(first, last, size / 4)]
        strips += [(x, 0, start - size, end + size) for x, start, end in self.rules.down if first < x < last]
        at, start, end = np.reshape(self.rules.across, (-1, 3)).T
        best, most = None, 0.0
        for x, reach, highest, lowest in strips:
            crossing = items[(left < x + reach) & (right > x - reach)]
            ruled = at[(start < x - size) & (end > x + size)]
            # The rest of a line that crosses the strip is not in the columns either.
            tops = np.concatenate((self.top[crossing] - size, ruled, (-np.inf, lowest)))
            bottoms = np.concatenate((self.bottom[crossing] + size, ruled, (highest, np.inf)))
            tops, bottoms = gaps_between(tops, bottoms)
            for run in np.flatnonzero(bottoms - tops > _MIN_HEIGHT * size):
                inside = items[slice(*np.searchsorted(y, (tops[run], bottoms[run])))]
                text = float(self.text[inside].sum()) * (1 if reach else 1.05)
                if text > most and self._are_columns(inside, self.x[inside] > x, bottoms[run] - tops[run]):
                    best, most = _Gutter(x, tops[run], bottoms[run]), text
        return best

    def _are_columns(self, items: Integers, to_right: Flags, height: float) -> bool:
        size, right, left = self.size, items[to_right], items[~to_right]
        # A column to the right must have several lines; the left one may have only begun.
        if self.text[right].sum() <= 4 * _MIN_WIDTH * size or self.text[left].sum() <= _MIN_WIDTH * size:
            return False
        if self._is_form(items):
            return False
        level = abs(self.top[right].min() - self.top[left].min()) < max(4 * size, 0.25 * height)
        # One row to the left, beside a short run, is a line with a wide space between short lines.
        tall = self.bottom[left].max() - self.top[left].min() > 2 * size or height > 3 * _MIN_HEIGHT * size
        narrowest = min(self.right[side].max() - self.left[side].min() for side in (right, left))
        return bool(
            level and tall and narrowest > (_MIN_WIDTH + 0.5) * size and max(map(self._fill, (right, left))) > _MIN_FILL
        )

    def _is_form(self, items: Integers) -> bool:
        """Tell whether most rows are underlined or boxed, as fields are."""
        at, start, end = self.free_rules.T
        top, bottom, middle = self.top[items].min(), self.bottom[items].max(), (start + end) / 2
        among = (top < at) & (at < bottom) & (start < self.right[items].max()) & (middle > self.left[items].min())
        return bool(among.sum() > max(2, (bottom - top) / (8 * self.size)))

    def _fill(self, items: Integers) -> float:
        """Return the share of their box that the items would cover, were each one text height tall."""
        width, height = (
            self.right[items].max() - self.left[items].min(),
            self.bottom[items].max() - self.top[items].min(),
        )
        return float(self.text[items].sum() * self.size / (width * (height + 2 * self.size)))
