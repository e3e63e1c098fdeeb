"""Parse the XML files of an import. Entities are refused, so a file can neither fetch another nor swell."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from typing import TypeAlias

import numpy as np
from lxml import etree
from numpy.typing import NDArray

from datagen.core.errors import InputError
from datagen.formats.foreign_page import Outline, bounds
from datagen.formats.importing.source import Source

Element: TypeAlias = etree._Element
RegionElements = tuple[Element, list[Element]]  # a region and its lines


def documents(source: Source, root_tag: str, *suffixes: str) -> Iterator[tuple[str, Element]]:
    """Yield the name and root of each unused XML file that has this root element."""
    start = re.compile(rf"<(!DOCTYPE\s+)?([\w.-]+:)?{root_tag}[\s>/\[]".encode())
    for name in source.unused(".xml", *suffixes):
        root = None
        with source.reading(name):
            if start.search(source.head(name)):
                root = parse_xml(source.text(name), name)
        if root is not None and root.tag == root_tag:
            source.used.add(name)
            yield name, root


def parse_xml(text: str, name: str) -> Element:
    """Return the root element of the file `name`. Tags lose their namespaces, which differ between versions."""
    # Editors change a file's encoding and leave its declaration, so the text is decoded before lxml sees it.
    parser = etree.XMLParser(
        encoding="utf-8", resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
    )
    try:
        root = etree.fromstring(text.strip("\ufeff\x1a \t\r\n").encode(), parser)
    except etree.XMLSyntaxError as error:
        raise InputError(f"{name} is not well-formed XML: {error.msg}") from None
    dtd = root.getroottree().docinfo.internalDTD
    if dtd is not None and (dtd.system_url or dtd.entities()):
        raise InputError(f"{name} has a DOCTYPE that may define entities, which are not expanded: remove it")
    for element in root.iter(etree.Element):
        element.tag = str(element.tag).rpartition("}")[2]
    return root


def numbers(text: str | None, place: str) -> list[float]:
    """Return the numbers in a list such as `1,2 3,4` or `1 2 3 4`."""
    try:
        values = [float(word) for word in re.findall(r"[^\s,()]+", text or "")]
        if all(abs(value) < 1e9 for value in values):
            return values
    except ValueError:
        pass
    raise InputError(f"{place}: {(text or '')[:40]!r} is not a list of numbers")


def points(text: str | None, place: str) -> list[list[float]]:
    """Return the pairs of x and y in a list such as `1,2 3,4`. An error names `place`."""
    values = numbers(text, place)
    if len(values) % 2:
        raise InputError(f"{place}: {(text or '')[:40]!r} is not a list of points")
    return [values[at : at + 2] for at in range(0, len(values), 2)]


def in_reading_order(
    page: Element,
    blocks: list[RegionElements],
    named: Iterable[Element],
    outline_of: Callable[[Element], Outline],
    notes: Counter[str],
) -> list[RegionElements]:
    """Sort the lines by where a PAGE or ALTO reading order names them or their region, and the rest by their place.

    A region whose lines are parted by others comes once for each stretch.
    """
    ranks: dict[Element, float] = {element: rank for rank, element in enumerate(dict.fromkeys(named))}
    if not ranks:
        return blocks
    omitted = len(ranks)
    for parent in page.iter():
        for child in parent:
            ranks.setdefault(child, ranks.get(parent, omitted))
    parts = [(block, part) for block, lines in blocks for part in lines or [block]]
    if strays := [(block, part) for block, part in parts if ranks[part] == omitted]:
        listed = [(block, part) for block, part in parts if ranks[part] != omitted]
        outlines = ((outline_of(part), ranks[part]) for _, part in listed)
        placed = np.array([(*bounds(outline), rank) for outline, rank in outlines if outline])
        for _, group in groupby(strays, key=lambda pair: pair[0]):
            held = [part for _, part in group]
            if len(placed) and (outline := [point for part in held for point in outline_of(part)]):
                ranks.update(dict.fromkeys(held, _rank_by_place(outline, placed)))
        if count := sum(part is not block or _has_text(part) for block, part in strays):
            notes["lines that the reading order omits, ordered by place"] += count
    parts.sort(key=lambda pair: ranks[pair[1]])
    stretches = groupby(parts, key=lambda pair: pair[0])
    return [(block, [part for _, part in stretch if part is not block]) for block, stretch in stretches]


def _rank_by_place(outline: Outline, placed: NDArray[np.float64]) -> float:
    """Return a rank among lines that are each given as a box and a rank.

    A running head comes first, and a foot or a note in the margin last. All else follows what is over it in its column.
    """
    x0, y0, x1, y1 = bounds(outline)
    left, top, right, bottom, ranks = placed.T
    is_above, in_column = top + bottom <= y0 + y1, (left < x1) & (x0 < right)
    if (y0 + y1) / 2 < top.min():
        return -1
    if (y0 + y1) / 2 > bottom.max() or not in_column.any():
        return float(ranks.max() + 0.75)
    over = ranks[in_column & is_above]
    return float(over.max() + 0.5 if over.size else ranks[in_column].min() - 0.25)


def _has_text(element: Element) -> bool:
    return any(text.strip() for text in element.itertext())
