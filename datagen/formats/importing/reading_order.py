"""Following a PAGE or ALTO file's reading order, which may name regions, lines or both."""

from collections import Counter
from collections.abc import Iterable
from itertools import groupby
from xml.etree.ElementTree import Element

Block = tuple[Element, list[Element]]  # a region and its lines


def in_reading_order(page: Element, blocks: list[Block], named: Iterable[Element], notes: Counter[str]) -> list[Block]:
    """Sort the lines by where the order names them, or else what holds them. What it omits comes last.

    A region whose lines are parted by others comes once for each stretch.
    """
    ranks = {element: rank for rank, element in enumerate(dict.fromkeys(named))}
    if not ranks:
        return blocks
    omitted = len(ranks)
    for parent in page.iter():
        for child in parent:
            ranks.setdefault(child, ranks.get(parent, omitted))
    parts = [(block, part) for block, lines in blocks for part in lines or [block]]
    parts.sort(key=lambda pair: ranks[pair[1]])
    if count := sum(ranks[part] == omitted for _, part in parts):
        notes["lines that the reading order omits, put last"] += count
    stretches = groupby(parts, key=lambda pair: pair[0])
    return [(block, [part for _, part in stretch if part is not block]) for block, stretch in stretches]
