"""Put a page's lines and tables in reading order, from the arranger's scores of their pairs.

Those scores are surest between neighbours. So lines are first chained into runs, such as the lines of one column, and
the page is then cut between runs again and again, across or down, wherever the scores best agree with the cut.
"""

from typing import NamedTuple

import numpy as np

from baselines.layout.clustering import between
from baselines.layout.course import upwards
from baselines.shared.arrays import Floats, Integers, Probabilities

_CHAINED = 0.2  # the least probability that a line follows the one just above it, for them to be in one run
_PITCH = 1.8  # line heights, past which a line is not just below another
_AGREED = 0.7  # the least share of the pairs across a cut that must be in its order
_TILTS = (0, -1, 1, -2, 2)  # of a cut, in deviations of the lines' slopes: a crumpled sheet has no straight gutters
_AS_GOOD = 0.002  # cuts whose agreement is this near the best are made with it
_SLACK, _CORE = 0.25, 0.15  # line heights by which a cut may pass through a line's end, and must clear its middle
_LEVEL = 0.003  # radians, under which the slopes do not scatter


class _Runs(NamedTuple):
    """What is known of each run, or of each pair."""

    lows: Floats  # [axis, run], where each starts along each axis that a cut may cross
    highs: Floats
    sizes: Floats
    before: Probabilities
    following: Probabilities


def in_reading_order(
    units: list[list[int]], records: np.ndarray, following: Probabilities, before: Probabilities
) -> list[list[int]]:
    """Return single lines and whole tables in order. Each lists its lines, whose `SIGHTING`s are `records`."""
    if not units:
        return []
    ends, heights, tilt = _upright(records, np.concatenate(units))
    chains = _chains(units, ends, heights, following)
    members = [[line for number in chain for line in units[number]] for chain in chains]
    angles = np.add.outer(tilt * np.array(_TILTS if tilt > _LEVEL else [0]), (np.pi / 2, 0)).ravel()
    places = ends @ np.array([np.cos(angles), np.sin(angles)])
    slack = heights[:, None, None] * np.resize([-_CORE, _SLACK], len(angles))
    runs = _Runs(
        np.column_stack([(places + slack)[lines].min(axis=(0, 1)) for lines in members]),
        np.column_stack([(places - slack)[lines].max(axis=(0, 1)) for lines in members]),
        np.array([len(lines) for lines in members], float),
        between(before, members),
        following[np.ix_([lines[-1] for lines in members], [lines[0] for lines in members])],
    )
    order: list[int] = []
    waiting: list[Integers] = [np.arange(len(chains))]
    while waiting:
        if len(part := waiting.pop()) == 1:
            order.append(int(part[0]))
        else:
            waiting += reversed(_cut(part, runs) or _first_and_rest(part, runs, order))
    return [units[number] for run in order for number in chains[run]]


def _upright(records: np.ndarray, lines: Integers) -> tuple[Floats, Floats, float]:
    """Return the ends of each line's middle on a level page, its height, and by what angle the slopes scatter."""
    chords = records["ends"][:, 1] - records["ends"][:, 0]
    lengths = np.hypot(*chords.T) + 1e-3
    alongs, own = chords / lengths[:, None], lengths[lines]
    alike = alongs[lines] @ alongs[lines].T > 0.85
    weights = own * alike[(alike @ own).argmax()]
    page = weights @ alongs[lines] / np.hypot(*(weights @ alongs[lines]))
    middles = records["ends"] + (upwards(alongs) * 0.3 * records["ascent"][:, None])[:, None]
    tilt = np.sqrt(np.average((alongs[lines] @ upwards(page)) ** 2, weights=weights))
    return middles @ np.column_stack([page, -upwards(page)]), records["ascent"] + records["descent"], float(tilt)


def _chains(units: list[list[int]], ends: Floats, heights: Floats, following: Probabilities) -> list[list[int]]:
    """Return the units' numbers in runs. In a run, each line is just under the last, and likely to follow it."""
    lines = np.array([unit[0] for unit in units])
    (left, right), (left_y, right_y), height = ends[lines, :, 0].T, ends[lines, :, 1].T, heights[lines]
    start, stop = np.maximum.outer(left, left), np.minimum.outer(right, right)
    slopes = (right_y - left_y) / np.maximum(right - left, 1)
    rows = left_y + slopes * ((start + stop) / 2 - left)  # of the second line of each pair, where the two overlap
    drops = (rows - rows.T) / np.minimum.outer(height, height)
    is_line = np.array([len(unit) == 1 for unit in units])
    drops[(stop <= start) | (drops < 0.4) | (drops > _PITCH) | ~np.outer(is_line, is_line)] = np.inf
    is_next = np.isfinite(drops) & (drops < drops.min(axis=1, keepdims=True) + 0.4)
    is_next &= drops < drops.min(axis=0) + 0.4
    is_next &= (is_next.sum(axis=0) == 1) & (is_next.sum(axis=1, keepdims=True) == 1)
    links: dict[int, int] = dict(zip(*np.nonzero(is_next & (following[np.ix_(lines, lines)] > _CHAINED)), strict=True))
    chains = [[first] for first in sorted(set(range(len(units))) - set(links.values()))]
    for chain in chains:
        while chain[-1] in links:
            chain.append(links.pop(chain[-1]))
    chains += [[number] for number in links]  # slanting lines that go round in a circle
    return chains


def _cut(part: Integers, runs: _Runs) -> list[Integers]:
    """Return some runs in two or more pieces, in reading order, or none if no straight cut agrees with the scores."""
    best, pieces = _AGREED, []
    for lows, highs in zip(runs.lows[:, part], runs.highs[:, part], strict=True):
        order = np.argsort(lows + highs)
        is_clear = np.maximum.accumulate(highs[order])[:-1] < np.minimum.accumulate(lows[order][::-1])[-2::-1]
        if not is_clear.any():
            continue
        own, sizes = part[order], runs.sizes[part[order]]
        ahead = (runs.before[np.ix_(own, own)] - 0.5) * np.outer(sizes, sizes)
        # Pairs within the first piece cancel, since the scores of a pair's two orders add up to 1.
        leads = ahead.sum(axis=1).cumsum()[:-1] / (sizes.cumsum() * (sizes.sum() - sizes.cumsum()))[:-1]
        for way in (1, -1):
            if (agreement := (0.5 + way * leads) * is_clear).max() > best:
                best = agreement.max()
                pieces = np.split(own, np.flatnonzero(agreement > best - _AS_GOOD) + 1)[::way]
    return pieces


def _first_and_rest(part: Integers, runs: _Runs, order: list[int]) -> list[Integers]:
    """Take out the run that best follows the last in `order`, and precedes all the others."""
    leads = np.log(runs.before[np.ix_(part, part)].clip(0.02)).sum(axis=1)
    first = int((leads + np.log(runs.following[order[-1], part] + 1e-3) if order else leads).argmax())
    return [part[[first]], np.delete(part, first)]
