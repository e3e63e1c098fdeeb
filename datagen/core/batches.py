"""Cuts work into batches. Doing one step at a time over a batch keeps that step's code and tables in
the processor's caches, which saves about a third of the time on small images.
"""

import gc
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

Element = TypeVar("Element")
Steps = Generator[Any, None, Element]  # work that pauses after each of its steps, and returns its result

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


def in_lockstep(works: Iterable[Steps[Element]]) -> Iterator[Element]:
    """Take the first step of each work, then the second of each, and so on. Yield their results, in order."""
    unfinished = dict(enumerate(works))
    running = dict(unfinished)
    results: dict[int, Element] = {}
    while running:
        for number, work in list(running.items()):
            try:
                if next(work) is WHEN_ASKED:
                    del running[number]
            except StopIteration as end:
                results[number] = end.value
                del running[number]
    for number, work in unfinished.items():
        yield results.pop(number) if number in results else completed(work)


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
