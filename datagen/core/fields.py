"""Names the values on a page, and gathers them into its record's `fields`."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from datagen.core.errors import InputError
from datagen.core.truth import CellTruth, Fields, NameTruth, RegionTruth

TICKED = "☑"  # the value of a ticked box that has no text


class FieldName(NamedTuple):
    """Where a value goes in `fields`: under its name, or under that in one row of a list."""

    name: str
    parent: str = ""  # the list's name, such as "items"
    item: int = 0  # any number that orders the list's rows

    def write_to(self, record: NameTruth) -> None:
        """Put the name in the record of a region, a cell or a value."""
        record["name"] = self.name
        if self.parent:
            record["parent"], record["item"] = self.parent, self.item


def check_field_name(name: str, place: str) -> None:
    """Refuse a name of the user's that would keep the dataset from loading."""
    if name == "file_name" or name.endswith("_file_name"):
        raise InputError(f"{place}: Hugging Face's loader takes a field named {name!r} for an image, so rename it")


def field_pairs(fields: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    """Yield each name with its value. In a repeated row, the list's name comes first, as in `items.price`."""
    for name, value in fields.items():
        for each in value if isinstance(value, list) else [value]:
            if isinstance(each, str):
                yield prefix + name, each
            elif isinstance(each, list):
                yield from field_pairs({name: each}, prefix)
            else:
                yield from field_pairs(each, f"{prefix}{name}.")


def field_names(pages: Iterable[Fields]) -> tuple[str, ...]:
    """Return, in alphabetical order, the names that `field_pairs` gives for any of the pages."""
    return tuple(sorted({name for fields in pages for name, _ in field_pairs(fields)}))


def _named_values(part: RegionTruth | CellTruth) -> Iterator[tuple[NameTruth, str]]:
    """Yield each value that a region or cell has, after the record that names it. A table's cells are not searched."""
    yield from ((each, each["value"]) for each in part.get("values") or ())
    if part.get("name"):
        yield part, str(part.get("value", part.get("text", "")))


def gather_fields(regions: Sequence[RegionTruth]) -> Fields:
    """Return the values that regions and cells name, in reading order and without the blank ones.

    Of two values with one name, the first is kept. Each `item` is changed to its row's index in the result.
    """
    parts: list[RegionTruth | CellTruth] = []
    for region in regions:
        parts += [region, *region.get("cells", ())]
    values = [pair for part in parts for pair in _named_values(part)]
    filled = sorted({(named["parent"], named["item"]) for named, value in values if value and "parent" in named})
    lists: dict[str, list[dict[str, str]]] = {}
    indexes = {}
    for parent, item in filled:
        indexes[parent, item] = len(lists.setdefault(parent, []))
        lists[parent].append({})
    fields: Fields = {}
    for named, value in values:
        if "parent" not in named:
            if value:
                fields.setdefault(named["name"], value)
        elif (index := indexes.get((named["parent"], named.pop("item")))) is not None:
            named["item"] = index
            if value:
                fields[named["parent"]] = lists[named["parent"]]
                lists[named["parent"]][index].setdefault(named["name"], value)
    return fields
