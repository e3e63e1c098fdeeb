"""Sets a verse: two half-lines of equal length, side by side or staggered."""

from dataclasses import replace

from datagen.arabic.controls import without_controls
from datagen.rendering.page.blocks import Verse
from datagen.rendering.page.flow import direction_of, set_inner_text
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.page import Page, Region
from datagen.rendering.page.styles import TextStyle

_MOST_STRETCH = 2.4


def place_verse(page: Page, block: Verse, style: TextStyle, frame: PageFrame) -> bool:
    """Set the verse if all of it fits, and return whether it did."""
    look, em, halves = page.design.verse, page.style.scaled(style.scale), (block.first, block.second)
    style = replace(style, indent=0)
    widths = [page.measure(half, style) for half in halves]
    gap = look.gap * em
    half = max(*widths, min(look.half * em, (frame.width - gap) / 2))
    trial, lines = replace(frame), []
    if half > frame.width * 0.9:
        for text, own in zip(halves, (style, replace(style, align="end", space_before=0)), strict=True):
            set_lines, rest = set_inner_text(page, text, own, trial)
            if rest:
                return False
            lines += set_lines
    else:
        staggered = look.staggered or 2 * half + min(gap, em) > frame.width
        whole = min(1.6 * half if staggered else 2 * half + gap, frame.width)
        # Verse is justified even where prose is not, so that the rhymes stand under each other.
        align = "spaces" if page.style.align == "spaces" else "kashida"
        direction = direction_of(page, " ".join(halves), style)
        left = frame.left + (frame.width - whole) / 2
        starts = (left + whole - half, left) if direction == "rtl" else (left, left + whole - half)
        for text, width, start in zip(halves, widths, starts, strict=True):
            stretched = half if width * _MOST_STRETCH > half else None
            line = page.set(page.fonts.choose(style, text), text, em, stretched, direction=direction, align=align)
            line.x = round(start + (half - line.advance) / 2)
            lines.append(line)
        leading = style.leading or page.style.leading
        for row in [lines[:1], lines[1:]] if staggered else [lines]:
            if not trial.add(row, em, leading, style.space_before * (row[0] is lines[0])):
                return False
    frame.follow(trial)
    page.regions.append(Region(Verse(*map(without_controls, halves)), [line for line in lines if line.runs]))
    return True
