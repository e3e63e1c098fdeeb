"""Records which regions and cells have the values of a page's `fields`.

A block or cell that is one value has a `name`. A value among other words has a mark of `typeset.value_marks`.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby

import regex

from datagen.arabic.normalise import strip_marks
from datagen.core.fields import TICKED, FieldName
from datagen.core.truth import CellTruth, RegionTruth, ValueTruth
from datagen.rendering.page.blocks import Checkbox, Field, Stamp, Table, Text, texts_of
from datagen.rendering.page.page import Region
from datagen.rendering.typeset.line import SetLine
from datagen.rendering.typeset.value_marks import name_in

_Nameable = Text | Field | Table | Checkbox | Stamp
# By a value's mark: the region or cell where it starts, that one's text, and the value's pieces.
_Found = dict[str, tuple[RegionTruth | CellTruth, str, list[str]]]


def record_names(regions: Sequence[Region], records: Sequence[RegionTruth]) -> None:
    """Add the names of their values to the records of a page's regions and cells."""
    found: _Found = {}
    for region, record in zip(regions, records, strict=True):
        block = region.block
        if isinstance(block, _Nameable) and block.name:
            block.name.write_to(record)
            record["value"] = _value_of(block)
        if isinstance(block, Table):
            first = 0
            for cell, (_, count), cell_record in zip(block.cells, region.cells, record["cells"], strict=True):
                if cell.name:
                    cell.name.write_to(cell_record)
                if cell.stands_for:
                    cell_record["value"] = cell.stands_for
                _find(region.lines[first : (first := first + count)], cell.text, cell_record, found)
        elif isinstance(block, Stamp):
            for name, value in block.values:
                # A stamp has no lines to look in, and the recipe may have added or stripped vowel marks.
                pattern = "".join(rf"{regex.escape(char)}\p{{M}}*" for char in " ".join(strip_marks(value).split()))
                if printed := regex.search(pattern, _value_of(block)):
                    _list_value(record, name, printed[0])
        elif any(line.styles for line in region.lines):
            _find(region.lines, " ".join(texts_of(block)), record, found)
    for mark, (part, text, pieces) in found.items():
        # The head of a table that runs on in the next column has the same piece again.
        name, value = name_in(mark), " ".join(piece for piece, _ in groupby(pieces))
        if "name" in part or value != part.get("value", text.replace("\n", " ")):
            _list_value(part, name, value)
            continue
        name.write_to(part)
        if "text" not in part:
            part["value"] = value


def _value_of(block: _Nameable) -> str:
    match block:
        case Field():
            return block.value
        case Checkbox():
            return (block.text or TICKED) if block.checked else ""
        case Table():
            return "".join(cell.text for cell in block.cells)
    return block.text.replace("\n", " ")


def _find(lines: Sequence[SetLine], text: str, part: RegionTruth | CellTruth, found: _Found) -> None:
    for mark, piece in _pieces(lines, text):
        found.setdefault(mark, (part, text, []))[2].append(piece)


def _pieces(lines: Sequence[SetLine], text: str) -> Iterator[tuple[str, str]]:
    """Yield the mark and the text of each value in some lines, which print `text`."""
    letters: dict[str, list[str]] = {}
    for line in lines:
        for char, style in zip(line.text, line.styles, strict=False):
            if style.value and char != " ":
                letters.setdefault(style.value, []).append(char)
    if not letters:
        return
    # A line may end inside a long word, so only the text knows where the spaces are.
    places = [at for at, char in enumerate(text) if not char.isspace()]
    solid, done = "".join(text.split()), 0
    for mark, own in letters.items():
        if (start := solid.find("".join(own), done)) < 0:
            yield mark, "".join(own)
            continue
        done = start + len(own)
        yield mark, text[places[start] : places[done - 1] + 1].replace("\n", " ")


def _list_value(part: RegionTruth | CellTruth, name: FieldName, value: str) -> None:
    listed: ValueTruth = {"value": value}
    name.write_to(listed)
    part.setdefault("values", []).append(listed)
