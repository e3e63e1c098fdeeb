"""Wraps a text into lines, and flows them through frames. Every block that has words uses this."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, pairwise

import regex

from datagen.arabic.bidi import base_direction
from datagen.arabic.controls import balanced, has_controls, without_controls
from datagen.arabic.normalise import BIDI_CONTROLS
from datagen.arabic.number_order import mark_numbers
from datagen.rendering.page.blocks import Align, Text
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.page import Page, Region
from datagen.rendering.page.styles import TextStyle
from datagen.rendering.typeset.inline_styles import has_styles, keeping_styles, sliced, without_styles
from datagen.rendering.typeset.line import SetLine
from datagen.rendering.typeset.typesetter import Typesetter
from datagen.rendering.typeset.wrap import wrap, wrap_evenly

_LETTER = regex.compile(r"\p{L}")
_MOST_STRETCH = 1.6  # of a justified line; a looser one is left ragged
_SLACK = 1e-6  # ems, lest text that was measured to fit be wrapped by rounding


def flow_text(page: Page, block: Text, style: TextStyle, frames: list[PageFrame], hang: float = 0) -> Text | None:
    """Set a text from the first frame on, with a region in each that it reaches. Return what did not fit.

    A frame that is full is taken off `frames`, which are all of one width. `hang` indents each line but the first.
    """
    if not block.text:
        return None
    if not frames:
        return block
    setter = page.fonts.choose(style, block.text)
    em, width, leading = page.style.scaled(style.scale), frames[0].width, style.leading or page.style.leading
    indent, space = min(style.indent, width / em / 4), page.space(setter)
    texts = _wrapped(setter, block.text, width / em + _SLACK, space, style, indent, hang)
    rtl = starts_at_right(page, block.text, style) if style.justified or style.direction else page.style.rtl
    side = side_of(style.align, rtl)
    label, start, end = without_controls(block.text), 0, 0
    lines: list[SetLine] = []

    def close_region() -> None:
        if lines:
            page.regions.append(Region(replace(block, text=label[start:end].strip()), lines))
            page.tint_lines(lines, style.ink)

    before, directions = style.space_before, [direction_of(page, part, style) for part in block.text.split("\n")]
    for text, part, is_last in texts:
        room = width - indent * em
        stretched = not is_last and style.justified and style.align == "start"
        stretched = stretched and setter.measure(text.split(" "), space) * em * _MOST_STRETCH > room
        direction = directions[part]
        line = page.set(setter, text, em, room if stretched else None, direction=direction, entry=style.entry)
        while frames and not frames[0].add([line], em, leading, before, style.keep_with_next * leading * em):
            del frames[0]
            close_region()
            lines, start = [], end
        if not frames:
            # What runs over keeps its direction, and a number that is cut keeps its order.
            placement = block.placement._replace(direction=direction) if len(directions) == 1 else block.placement
            return replace(block, text=_after(block.text, end), placement=placement) if end else block
        _align(line, side, frames[0], indent * em)
        if line.runs:
            lines.append(line)
        end += len(line.text)
        end += label.startswith((" ", "\n"), end)  # no space follows where a long word was cut
        before, indent = 0, hang
    close_region()
    if style.space_after:
        frames[0].skip(style.space_after * em)
    return None


def _wrapped(
    setter: Typesetter, text: str, width: float, space: float, style: TextStyle, indent: float, hang: float
) -> Iterator[tuple[str, int, bool]]:
    """Yield each line, how many forced breaks come before it, and whether it ends at one or at the text's end."""
    for number, part in enumerate(text.split("\n")):
        if style.align == "centre":
            lines = iter(wrap_evenly(setter, part, width, space))
        else:
            lines = wrap(setter, part.split(" "), width - hang, space, indent - hang)
        yield from ((line, number, not following) for line, following in pairwise(chain(lines, [""])))
        indent = hang


def set_inner_text(
    page: Page, text: str, style: TextStyle, frame: PageFrame, hang: float = 0
) -> tuple[list[SetLine], str]:
    """Set a text that is part of some other region, which tints it. Return its lines, and what did not fit."""
    count = len(page.regions)
    rest = flow_text(page, Text("paragraph", text), replace(style, ink="text"), [frame], hang)
    lines = page.regions.pop().lines if len(page.regions) > count else []
    return lines, rest.text if rest else ""


def printed_part(text: str, rest: str) -> str:
    """Return the label of what comes before `rest` in a text."""
    label = without_controls(text)
    return label[: len(label) - len(without_controls(rest))].strip()


def direction_of(page: Page, text: str, style: TextStyle) -> str:
    """Return the direction in which a block's text runs: "rtl" or "ltr"."""
    return base_direction(text, style.direction or page.style.direction)


def starts_at_right(page: Page, text: str, style: TextStyle) -> bool:
    """Return whether a block keeps to the right. One that has only numbers and signs keeps to the page's side."""
    return direction_of(page, text, style) == "rtl" if style.direction or _LETTER.search(text) else page.style.rtl


def side_of(align: Align, rtl: bool) -> Align:
    """Return "left", "centre" or "right" for an alignment in a block that runs in this direction."""
    if align in ("start", "end"):
        return "right" if rtl == (align == "start") else "left"
    return align


def _align(line: SetLine, side: Align, frame: PageFrame, indent: float) -> None:
    if side == "centre":
        line.x = round(frame.left + (frame.width - line.advance) / 2)
    else:
        line.x = round(frame.left + (frame.width - indent - line.advance if side == "right" else indent))
    if line.ink[2] - line.ink[0] <= frame.width:
        line.x = min(max(line.x, frame.left - line.ink[0]), frame.right - line.ink[2])


def _after(text: str, count: int) -> str:
    """Return what follows the first `count` characters of a text's label, with the embeddings that are open there."""
    text = keeping_styles(mark_numbers, text)
    if not has_controls(text) and not has_styles(text):
        return text[count:]
    visible = [at for at, char in enumerate(without_styles(text)) if char not in BIDI_CONTROLS]
    cut = visible[count - 1] + 1 if count else 0
    return list(balanced([sliced(text, 0, cut), sliced(text, cut)]))[1]
