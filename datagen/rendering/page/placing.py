"""Places blocks of any type in frames, in the page's design."""

from dataclasses import replace
from typing import Any

from datagen.rendering.page.blocks import (
    Block,
    Checkbox,
    Divider,
    Field,
    Figure,
    Items,
    Signature,
    Stamp,
    Table,
    Text,
    Verse,
    paragraph,
    texts_of,
    with_texts,
)
from datagen.rendering.page.checkboxes import place_checkbox
from datagen.rendering.page.fields import place_field
from datagen.rendering.page.figures import place_figure
from datagen.rendering.page.flow import flow_text
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.lists import place_items, split_lists
from datagen.rendering.page.page import Page
from datagen.rendering.page.rules import place_divider
from datagen.rendering.page.signatures import place_signature
from datagen.rendering.page.stamps import place_stamp
from datagen.rendering.page.styles import TextStyle
from datagen.rendering.page.tables import place_table
from datagen.rendering.page.verse import place_verse


def place(page: Page, block: Block, frames: PageFrame | list[PageFrame], **changes: Any) -> list[Block]:
    """Set a block from the first frame on, and return what is left of it: nothing, if all of it fitted.

    Frames that are full are taken off the list. `changes` are to the `TextStyle` that the design gives the block.
    """
    frames = frames if isinstance(frames, list) else [frames]
    ran_over = isinstance(block, Table) and block.measure is not None  # and so its cells were looked through then
    waiting = [block if ran_over else with_texts(block, page.printable)]
    while waiting and frames:
        block = waiting.pop(0)
        if (isinstance(block, Field) and not block.key) or (isinstance(block, Verse) and len(texts_of(block)) < 2):
            block = paragraph(" ".join(texts_of(block)))  # the fonts could draw only half of it
        style = replace(_style(page, block), **changes) if changes else _style(page, block)
        if isinstance(block, Text):
            waiting[:0] = filter(None, [flow_text(page, block, style, frames)])
            continue
        if isinstance(block, Items) and block.items:
            block, others = split_lists(block)
            waiting[:0] = filter(None, [others])
        if rest := _place_in_one(page, block, style, frames[0]):
            waiting[:0] = rest
            del frames[0]
    return waiting


def place_whole(page: Page, frame: PageFrame, *blocks: Block, **changes: Any) -> bool:
    """Set the blocks only if all of them fit in the frame."""
    draft, trial = page.draft(), replace(frame)
    if any(place(draft, block, trial, **changes) for block in blocks):
        return False
    page.paste(draft)
    frame.follow(trial)
    return True


def place_line(page: Page, block: Text, frame: PageFrame, **changes: Any) -> bool:
    """Set a short text on one line, in smaller type if that helps. Wrap it only if it would be far too small."""
    style = replace(page.design.of(block), **changes)
    scale, least = style.scale, max(0.5 * style.scale, min(style.scale, 0.7))
    while page.measure(block.text, replace(style, scale=scale)) > frame.width and scale * 0.9 >= least:
        scale *= 0.9
    return place_whole(page, frame, block, **{**changes, "scale": scale, "indent": 0})


def _style(page: Page, block: Block) -> TextStyle:
    if isinstance(block, Text):
        return page.design.of(block).placed(block.placement)
    if isinstance(block, Figure):
        return replace(page.design.small, align="centre")
    return replace(page.design.paragraph, space_before=0.1) if isinstance(block, Verse) else page.design.paragraph


def _place_in_one(page: Page, block: Block, style: TextStyle, frame: PageFrame) -> list[Block]:
    match block:
        case Items():
            items, cut = place_items(page, block, style, frame)
            return [*([paragraph(cut)] if cut else []), *([items] if items else [])]
        case Table():
            rest = place_table(page, block, frame, must_start=not frame.used)
            return [rest] if rest else []
        case Checkbox():
            return place_checkbox(page, block, style, frame)
        case Signature() if not place_signature(page, style, frame):
            return [block]
        case Stamp() if not place_stamp(page, block, frame):
            return [block]
        case Divider():
            place_divider(page, block, style, frame)
        case Verse() if not place_verse(page, block, style, frame):
            return [block]
        case Field() if not place_field(page, block, style, frame):
            return [block]
        case Figure() if not place_figure(page, block, style, frame):
            return [block]
    return []
