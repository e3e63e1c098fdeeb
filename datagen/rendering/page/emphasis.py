"""Styles a page's blocks at random, by habits that hold for the whole page."""

from dataclasses import replace
from random import Random
from typing import TypeVar, cast

from datagen.rendering.canvas.palette import Palette
from datagen.rendering.page.blocks import Block, Cell, Items, Table, Text
from datagen.rendering.page.page import Page
from datagen.rendering.typeset.emphasis import Emphasis, draw_habits
from datagen.rendering.typeset.inline_styles import PLAIN, InlineStyle, styled

_Block = TypeVar("_Block", bound=Block)
_UNSTYLED = 0.3  # the share of pages
_LEAST_WORDS_TO_STRESS = 4  # in a cell


def draw_emphasis(rng: Random, palette: Palette, loudness: float | None = None) -> Emphasis:
    """Return a page's habits, from quiet at a `loudness` of 0 to colourful at 1. Without one, most pages are quiet."""
    if loudness is None:
        if rng.random() < _UNSTYLED:
            return Emphasis(raises_notes=rng.random() < 0.5)
        loudness = rng.random() ** 2
    return draw_habits(rng, loudness, palette.accent if len(palette.accent) == 3 else ())


def emphasised(page: Page, block: _Block) -> _Block:
    """Return a text, list or table styled by the page's habits. Other blocks, and texts with styles, stay the same."""
    return cast(_Block, _emphasised(page.emphasis, page.rng, block))


def _emphasised(habits: Emphasis, rng: Random, block: Block) -> Block:
    match block:
        case Text(type="heading"):
            style = habits.headings[(block.level - 1) % len(habits.headings)]
            return replace(block, text=Emphasis(latin=habits.latin).apply(block.text, rng, whole=style))
        case Text(type="paragraph"):
            lead_in = rng.random() < habits.lead_in_chance / 2
            return replace(block, text=habits.apply(block.text, rng, whole=habits.whole(rng), lead_in=lead_in))
        case Text(type="caption" | "footnote"):
            lead_in = ":" in block.text and habits.lead_in_chance > 0.3
            return replace(block, text=replace(habits, stress_chance=0).apply(block.text, rng, lead_in=lead_in))
        case Items():
            whole, lead_in = habits.whole(rng), rng.random() < habits.lead_in_chance
            marker = (habits.lead_in if lead_in else whole)._replace(underline=False)._asdict()
            items = (
                item._replace(
                    text=habits.apply(item.text, rng, whole=whole, lead_in=lead_in and not item.depth),
                    marker=styled(item.marker, **marker),
                )
                for item in block.items
            )
            return replace(block, items=tuple(items))
        case Table():
            first = habits.lead_in._replace(underline=False) if rng.random() < habits.lead_in_chance / 2 else PLAIN
            head, body = habits.whole(rng), habits.whole(rng)
            cells = (
                _cell(habits, rng, each, head if each.header else body if each.column else first)
                for each in block.cells
            )
            return replace(block, cells=tuple(cells))
    return block


def _cell(habits: Emphasis, rng: Random, cell: Cell, whole: InlineStyle) -> Cell:
    if cell.entry or not cell.text:
        return cell
    if cell.header or cell.text.count(" ") + 1 < _LEAST_WORDS_TO_STRESS:
        habits = Emphasis(latin=habits.latin)
    text = habits.apply(cell.text, rng, whole=whole)
    return cell if text == cell.text else replace(cell, text=text)
