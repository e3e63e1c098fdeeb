"""Cuts work into batches. Doing one step at a time over a batch keeps that step's code and tables in
the processor's caches, which saves about a third of the time on small images.
"""

import gc
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

Element = TypeVar("Element")
Steps = Generator[Any, None, Element]  # work that pauses after each of its steps, and returns its result

# Before a step, a work may yield the step's name and how many steps of its stage are left, so that all the works that
# take this step do so one after another. If it yields None, it stays with the works that it is running with.
TOGETHER = ("", -1)  # yielded at the end of a stage, to wait for all the other works
# Yielded before a step whose result is large and soon used up: it is taken only when that result is asked for.
WHEN_ASKED = True

_ITEM_PIXELS = 20_000  # stands for what an item holds besides its image


def batches(
    items: Iterable[Element], pixels: Callable[[Element], int], most_pixels: int = 3_000_000
) -> Iterator[list[Element]]:
    """Yield the items in lists that each hold about `most_pixels`."""
    batch, held = [], 0
    for item in items:
        batch.append(item)
        held += pixels(item) + _ITEM_PIXELS
        if held > most_pixels:
            yield batch
            batch, held = [], 0
    if batch:
        yield batch


def in_lockstep(works: Sequence[Steps[Element]], order: Iterable[int]) -> Iterator[Element]:
    """Run the works a step at a time, with like steps side by side. Yield their results in this order."""
    results: dict[int, Element] = {}
    waiting, to_come = {"": list(range(len(works)))}, {"": 0}
    while waiting:
        name = max(to_come, key=to_come.__getitem__)
        group, _ = waiting.pop(name), to_come.pop(name)
        for number in group:  # it grows
            try:
                step = next(works[number])
            except StopIteration as end:
                results[number] = end.value
                continue
            if step is None:
                group.append(number)
            elif step is not WHEN_ASKED:
                name, count = step
                waiting.setdefault(name, []).append(number)
                to_come[name] = max(to_come.get(name, count), count)
    for number in order:
        yield results.pop(number) if number in results else completed(works[number])


def completed(work: Steps[Element]) -> Element:
    """Take all the steps that are left, and return the result."""
    while True:
        try:
            next(work)
        except StopIteration as end:
            result: Element = end.value
            return result


@contextmanager
def collector_paused() -> Iterator[None]:
    """Turn the garbage collector off. Looking for cycles while drawing costs a twentieth of the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
