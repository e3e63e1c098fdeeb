"""Write a page's regions in the Markdown that generated pages have as their truth."""

from typing import cast

from baselines.page.paragraphs import NUMBERED
from baselines.page.regions import ReadRegion
from datagen.rendering.page.blocks import Block, Cell, Item, Items, Table, Text, TextType, Verse
from datagen.rendering.page.markdown import to_markdown


def markdown_of(regions: list[ReadRegion]) -> str:
    """Return the Markdown of regions that are in reading order."""
    return to_markdown(map(_block, regions))


def _block(region: ReadRegion) -> Block:
    if region.type == "table":
        head = max(place.row_span for place, _ in region.cells if place.row == 0)
        return Table(
            tuple(
                Cell(text, place.column_span, place.row_span, place.row < head, row=place.row, column=place.column)
                for place, text in region.cells
            )
        )
    if region.type == "verse":
        return Verse(*(line.text for line in region.lines))
    if region.type == "list":
        items: list[Item] = []
        for line in region.lines:
            if not line.bulleted and (marker := NUMBERED.match(line.text)):
                items.append(Item(line.text[marker.end() :], marker[1]))
            elif line.bulleted:
                items.append(Item(line.text))
            else:
                items[-1] = items[-1]._replace(text=f"{items[-1].text} {line.text}")
        return Items(tuple(items))
    return Text(cast(TextType, region.type), region.text, region.level)
