"""Flowing text through frames, which every block with words does."""

from dataclasses import replace

import regex

from datagen.arabic.bidi import base_direction
from datagen.arabic.controls import balanced, has_controls, without_controls
from datagen.arabic.normalise import BIDI_CONTROLS
from datagen.rendering.page.blocks import Text
from datagen.rendering.page.frame import Frame
from datagen.rendering.page.page import Page, Region
from datagen.rendering.page.styles import TextStyle
from datagen.rendering.typeset.line import SetLine
from datagen.rendering.typeset.wrap import wrap, wrap_evenly

_RIGHT_TO_LEFT = regex.compile(r"[\p{Bidi_Class=AL}\p{Bidi_Class=R}\p{Bidi_Class=AN}]")
_LETTER = regex.compile(r"\p{L}")
_MOST_STRETCH = 1.6  # of a justified line; a looser one is left ragged
_SLACK = 1e-6  # ems, lest text that was measured to fit be wrapped by rounding


def flow_text(page: Page, block: Text, style: TextStyle, frames: list[Frame], hang: float = 0) -> Text | None:
    """Set a text from the first frame on, with a region in each that it reaches. Return what did not fit.

    A frame that is full is taken off `frames`, which are all of one width. `hang` indents each line but the first.
    """
    if not block.text:
        return None
    if not frames:
        return block
    setter, direction = page.fonts.choose(style, block.text), direction_of(page, block.text, style)
    em, width, leading = page.style.scaled(style.scale), frames[0].width, style.leading or page.style.leading
    indent, space = min(style.indent, width / em / 4), page.space(setter)
    ems = width / em + _SLACK * style.fitted
    if style.fitted and style.align == "centre":
        texts = iter(wrap_evenly(setter, block.text, ems, space))
    else:
        texts = wrap(setter, block.text.split(" "), ems - hang, space, indent - hang)
    label, start, end = without_controls(block.text), 0, 0
    lines: list[SetLine] = []

    def close_region() -> None:
        if lines:
            page.regions.append(Region(replace(block, text=label[start:end].strip()), lines))
            page.tint_lines(lines, style.ink)

    text, before = next(texts, None), style.space_before
    while text is not None:
        following = next(texts, None)
        room = width - indent * em
        stretched = following is not None and style.justified and style.align == "start"
        if stretched and style.fitted:
            stretched = page.measure(text, style) * _MOST_STRETCH > room
        line = page.set(setter, text, em, room if stretched else None, direction=direction, entry=style.entry)
        while frames and not frames[0].add([line], em, leading, before, style.keep_with_next * leading * em):
            del frames[0]
            close_region()
            lines, start = [], end
        if not frames:
            return replace(block, text=_after(block.text, end))
        _align(page, line, style, frames[0], indent * em)
        if line.runs:
            lines.append(line)
        end += len(line.text)
        end += label.startswith(" ", end)  # no space follows where a long word was cut
        text, before, indent = following, 0, hang
    close_region()
    if style.space_after:
        frames[0].skip(style.space_after * em)
    return None


def set_apart(page: Page, text: str, style: TextStyle, frame: Frame, hang: float = 0) -> tuple[list[SetLine], str]:
    """Set a text that is part of some other region, which tints it. Return its lines, and what did not fit."""
    count = len(page.regions)
    rest = flow_text(page, Text("paragraph", text), replace(style, ink="text"), [frame], hang)
    lines = page.regions.pop().lines if len(page.regions) > count else []
    return lines, rest.text if rest else ""


def printed_part(text: str, rest: str) -> str:
    label = without_controls(text)
    return label[: len(label) - len(without_controls(rest))].strip()


def direction_of(page: Page, text: str, style: TextStyle) -> str:
    direction = page.style.direction
    if not style.fitted:
        return direction
    if _LETTER.search(text) and not _RIGHT_TO_LEFT.search(text):
        return "ltr"
    return base_direction(text, direction)


def _align(page: Page, line: SetLine, style: TextStyle, frame: Frame, indent: float) -> None:
    # A paragraph keeps to the side that its own language starts from; a label keeps to the page's.
    rtl = line.direction == "rtl" if style.fitted and style.justified else page.style.rtl
    if style.align == "centre":
        line.x = round(frame.left + (frame.width - line.advance) / 2)
    elif rtl == (style.align == "start"):
        line.x = round(frame.left + (frame.width - indent - line.advance))
    else:
        line.x = round(frame.left + indent)
    if style.fitted and line.ink[2] - line.ink[0] <= frame.width:
        line.x = min(max(line.x, frame.left - line.ink[0]), frame.right - line.ink[2])


def _after(text: str, count: int) -> str:
    """Return what follows the first `count` characters of a text's label, with the embeddings that are open there."""
    if not has_controls(text):
        return text[count:]
    visible = [at for at, char in enumerate(text) if char not in BIDI_CONTROLS]
    cut = visible[count - 1] + 1 if count else 0
    return list(balanced([text[:cut], text[cut:]]))[1]
