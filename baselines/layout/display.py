"""Find what is much larger than a page's text: pictures, logos, and headlines in display type."""

import numpy as np

from baselines.layout.blobs import Blobs, Extent
from baselines.layout.intervals import split_at_gaps
from baselines.shared.arrays import Integers

# In text heights.
_MIN_PICTURE, _MIN_LOGO = 3.5, 3
_MIN_DISPLAY, _MAX_DISPLAY = 2.0, 12
_MIN_WEIGHT = 1.7  # times the text's stroke. Two lines that touch are as tall as display type, but not as heavy


def find_pictures(blobs: Blobs) -> list[Extent]:
    """Return the boxes of large, dense masses of ink. A letter, however large, is made of strokes."""
    side = np.minimum(blobs.width, blobs.height)
    is_mass = (side > _MIN_PICTURE * blobs.size) & (blobs.area > 0.3 * blobs.width * blobs.height)
    is_mass[0] = False
    if is_mass.any():
        is_mass &= (
            (blobs.stroke > 0.3 * side)
            | (side > _MAX_DISPLAY * blobs.size)
            | (blobs.area > 0.6 * blobs.width * blobs.height)
        )
    return [blobs.extent(np.array([number])) for number in np.flatnonzero(is_mass)]


def find_headlines(blobs: Blobs, members: Integers) -> list[Integers]:
    """Return the components of each headline, which may have several lines."""
    height, bodies = blobs.height[members], members[blobs.is_body[members]]
    tall = members[(height > _MIN_DISPLAY * blobs.size) & (height < _MAX_DISPLAY * blobs.size)]
    if not len(tall) or not len(bodies):
        return []
    usual = float(np.median(blobs.stroke[bodies]))
    seeds = tall[(blobs.stroke[tall] > _MIN_WEIGHT * usual) & (blobs.stroke[tall] > 0.05 * blobs.height[tall])]
    headlines: list[Integers] = []
    for seed in seeds[np.argsort(-blobs.area[seeds])]:
        if seed in members and len(row := _row_of(blobs, seed, members, usual)):
            members = np.setdiff1d(members, row)
            for number in reversed(range(len(headlines))):
                if _adjoin(blobs, row, headlines[number]):
                    row = np.append(row, headlines.pop(number))
            headlines.append(row)
    return headlines


def find_logos(blobs: Blobs, members: Integers) -> list[Extent]:
    """Return the boxes of what is tall and heavy but no headline: logos, codes, and the dark parts of photographs."""
    tall = members[np.minimum(blobs.height[members], 2 * blobs.width[members]) > _MIN_LOGO * blobs.size]
    if not len(tall) or not blobs.is_body.any():
        return []
    is_heavy = blobs.stroke[tall] > _MIN_WEIGHT * np.median(blobs.stroke[blobs.is_body])
    is_dense = blobs.area[tall] > 0.2 * blobs.width[tall] * blobs.height[tall]
    return [blobs.extent(np.array([number])) for number in tall[is_heavy & is_dense]]


def is_barcode(blobs: Blobs, headline: Integers) -> bool:
    """Return whether a supposed headline is mostly solid bars of one height."""
    height, width = blobs.height[headline], blobs.width[headline]
    return bool(
        ((height > 0.8 * height.max()) & (blobs.area[headline] > 0.6 * width * height)).mean() > 0.6
        and len(headline) > 5
    )


def _row_of(blobs: Blobs, seed: int, members: Integers, usual: float) -> Integers:
    """Return the heavy components in a row with `seed`, and the light ones among and on them. A logo has no row."""
    height = blobs.height[seed]
    band = blobs.within(members, (0, blobs.top[seed] - 0.45 * height, np.inf, blobs.bottom[seed] + 0.45 * height))
    heavy = band[blobs.stroke[band] > max(1.3 * usual, 0.5 * blobs.stroke[seed])]
    row = next(run for run in split_at_gaps(heavy, blobs.left, blobs.right, height) if seed in run)
    if len(row) < 3 or (blobs.height[row] > 0.4 * height).sum() < 2:
        return row[:0]
    left, top, right, bottom = blobs.extent(row)
    among = blobs.within(band, (left - 0.4 * height, top, right + 0.2 * height, bottom))
    near = blobs.within(members, (left, top - 0.4 * height, right, bottom + 0.4 * height))
    near = near[~blobs.is_body[near] | (blobs.stroke[near] > 1.15 * usual)]
    mark = near[:, None]
    over = (blobs.left[row] < blobs.right[mark]) & (blobs.left[mark] < blobs.right[row])
    gap = np.maximum(blobs.top[row] - blobs.bottom[mark], blobs.top[mark] - blobs.bottom[row])
    return np.union1d(np.union1d(row, among), near[(over & (gap < 0.2 * height)).any(axis=1)])


def _adjoin(blobs: Blobs, one: Integers, other: Integers) -> bool:
    """Tell whether two rows are lines of one headline, whose dots may have gone to either."""
    a, b = blobs.extent(one), blobs.extent(other)
    small, large = sorted((blobs.height[one].max(), blobs.height[other].max()))
    gap = max(a[1] - b[3], b[1] - a[3])
    return bool(a[0] < b[2] and b[0] < a[2] and gap < 0.3 * small and (gap < 0 or large < 1.5 * small))
