"""Sets lists. A number or letter is part of its item's first line; a bullet is a graphic."""

from dataclasses import replace

from datagen.arabic.controls import without_controls
from datagen.rendering.page.blocks import Item, Items
from datagen.rendering.page.bullets import draw_bullet
from datagen.rendering.page.flow import printed_part, set_inner_text, starts_at_right
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.page import Page, Region
from datagen.rendering.page.styles import TextStyle
from datagen.rendering.typeset.line import SetLine

_STEP = 1.5  # ems for each depth
_BULLET_ROOM = 1.1


def place_items(page: Page, block: Items, style: TextStyle, frame: PageFrame) -> tuple[Items | None, str]:
    """Set the items that fit. Return the others, and the end of any item that is longer than the whole frame."""
    items = [item for item in block.items if item.text or item.marker]
    placed: list[Item] = []
    lines: list[SetLine] = []
    cut = ""
    for item in items:
        own = replace(style, indent=0, space_before=page.design.item_gap if placed else style.space_before).placed(
            item.placement
        )
        text = f"{item.marker} {item.text}".strip()
        rtl = starts_at_right(page, text, own)
        em = page.style.scaled(own.scale)
        indent = min((0.5 + item.depth * _STEP + _BULLET_ROOM * (not item.marker)) * em, frame.width / 2)
        inner = frame.inset(0, indent) if rtl else frame.inset(indent, 0)
        hang = min(page.measure(item.marker, own) / em + page.style.space, inner.width / em / 4) * bool(item.marker)
        own_lines, cut = set_inner_text(page, text, own, inner, hang)
        if cut and (frame.used or not own_lines):
            cut = ""
            break
        frame.follow(inner)
        if own_lines:
            if not item.marker:
                draw_bullet(page, item.depth, inner, own_lines[0].y, em, rtl)
            lines += own_lines
        marker = without_controls(item.marker)
        placed.append(item._replace(text=printed_part(text, cut)[len(marker) :].strip(), marker=marker))
        if cut:
            break
    _record(page, placed, lines)
    rest = items[len(placed) :]
    return Items(tuple(rest)) if rest else None, cut


def _record(page: Page, items: list[Item], lines: list[SetLine]) -> None:
    """Add the list's region, with depths as this page shows them: from 0, and never two deeper than the last."""
    if not lines:
        return
    open_depths: list[int] = []
    shown = []
    for item in items:
        open_depths = [*(depth for depth in open_depths if depth < item.depth), item.depth]
        shown.append(item._replace(depth=len(open_depths) - 1))
    page.regions.append(Region(Items(tuple(shown)), lines))


def split_lists(block: Items) -> tuple[Items, Items | None]:
    """Split a list before its first item that is less deep than the one it starts with, as one that ran over may."""
    first = block.items[0].depth
    end = next((at for at, item in enumerate(block.items) if item.depth < first), None)
    return (block, None) if end is None else (Items(block.items[:end]), Items(block.items[end:]))
