"""Find the gaps between intervals on an axis, as a projection profile would show them."""

import numpy as np

from baselines.shared.arrays import Floats, Integers


def gaps_between(starts: Floats | Integers, ends: Floats | Integers, least: float = 0) -> tuple[Floats, Floats]:
    """Return the starts and the ends of the gaps that are wider than `least`, in order."""
    order = np.argsort(starts)
    covered, following = np.maximum.accumulate(ends[order])[:-1].astype(float), starts[order][1:].astype(float)
    wide = following > covered + least
    return covered[wide], following[wide]


def split_at_gaps(
    members: Integers, starts: Floats | Integers, ends: Floats | Integers, least: float
) -> list[Integers]:
    """Return `members`, which index `starts` and `ends`, in the groups that gaps wider than `least` part."""
    if not len(members):
        return []
    members = members[np.argsort(starts[members])]
    gaps = starts[members][1:] - np.maximum.accumulate(ends[members])[:-1]
    return np.split(members, np.flatnonzero(gaps > least) + 1)
