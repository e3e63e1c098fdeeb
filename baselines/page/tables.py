"""A table as it was read, without the fields that only line up with it."""

from itertools import takewhile

from baselines.layout.tables import GridCell
from baselines.page.regions import Part, ReadCell, ReadLine, Region


def table_parts(cells: dict[GridCell, list[ReadLine]], is_boxed: bool) -> list[Part]:
    """Rows of a key with a colon and its value, at the head or foot of an open table, are a receipt's fields."""
    rows: list[list[ReadLine]] = [[] for _ in range(max(place.row + place.row_span for place in cells))]
    for place, lines in cells.items():
        rows[place.row] += lines

    def is_field(row: list[ReadLine]) -> bool:
        return 0 < len(row) <= 2 and row[0].text.endswith(":")

    first, end = 0, len(rows)
    if not is_boxed and all(place.row_span == 1 for place in cells):
        first = len(list(takewhile(is_field, rows)))
        end -= len(list(takewhile(is_field, rows[first:][::-1])))
    texts = [
        ReadCell(place._replace(row=place.row - first), " ".join(line.text for line in lines))
        for place, lines in cells.items()
        if first <= place.row < end
    ]
    lines = [line for row in rows[first:end] for line in row]
    above, below = ([Region("paragraph", row) for row in part] for part in (rows[:first], rows[end:]))
    return [*above, *[Region("table", lines, cells=texts)] * bool(lines), *below]
