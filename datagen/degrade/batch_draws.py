"""Drawing the effects' parameters for many samples at once, from the very numbers that they would take one by one."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from datagen.degrade.effect import Drawn, Effect, first_ranges, has_first_seed

_FEWEST = 8  # samples that are quicker together than one by one


def draw_each(effects: Sequence[Effect], rng: Generator) -> list[Drawn]:
    """Return whether each effect is applied, and its first parameters."""
    return [{"applied": bool(rng.random() < effect.p), **effect.draw(rng)} for effect in effects]


def draw_together(effects: Sequence[Effect], rngs: Sequence[Generator]) -> list[list[Drawn]]:
    """Return `draw_each` for each of these PCG64 generators, which are then spent."""
    # An effect with its own `draw` may take any number of words, so only those after the last such are foreseen.
    first = max((at + 1 for at, effect in enumerate(effects) if type(effect).draw is not Effect.draw), default=0)
    if len(rngs) < _FEWEST or first == len(effects):
        return [draw_each(effects, rng) for rng in rngs]
    earlier = [draw_each(effects[:first], rng) for rng in rngs]
    states = [rng.bit_generator.state for rng in rngs]
    if len({state["has_uint32"] for state in states}) > 1:
        return [own + draw_each(effects[first:], rng) for own, rng in zip(earlier, rngs, strict=True)]
    spare = np.array([state["uinteger"] for state in states]) if states[0]["has_uint32"] else None
    later = zip(*_draw_from_words(effects[first:], rngs, spare), strict=True)
    return [[*own, *rest] for own, rest in zip(earlier, later, strict=True)]


def _draw_from_words(
    effects: Sequence[Effect], rngs: Sequence[Generator], spare: NDArray[np.uint64] | None
) -> list[list[Drawn]]:
    """A uniform number takes a 64-bit word. A seed takes the low half of one, and leaves the other `spare`."""
    ranges = [first_ranges(effect) for effect in effects]
    most = sum(len(own) + 2 for own in ranges)
    words = np.array([rng.bit_generator.random_raw(most) for rng in rngs]).T
    uniform, at, drawn = (words >> 11) * 2.0**-53, 0, []
    for effect, own in zip(effects, ranges, strict=True):
        columns = {"applied": (uniform[at] < effect.p).tolist()}
        at += 1
        for key, bounds in own.items():
            columns[key] = _rounded(bounds[0] + (bounds[1] - bounds[0]) * uniform[at])
            at += 1
        if has_first_seed(effect):
            if spare is None:
                half, spare = words[at] & 0xFFFFFFFF, words[at] >> 32
                at += 1
            else:
                half, spare = spare, None
            columns["seed"] = (half >> 1).tolist()
        drawn.append([dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)])
    return drawn


def _rounded(values: NDArray[np.float64]) -> list[float]:
    """Return `round(value, 4)` of each. Scaling can tip one that is nearly halfway, so those are left to Python."""
    whole = np.rint(scaled := values * 10_000)
    rounded = (whole / 10_000).tolist()
    for at in (np.abs(scaled - whole) >= 0.499).nonzero()[0].tolist():
        rounded[at] = round(float(values[at]), 4)
    return rounded
