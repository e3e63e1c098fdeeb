"""Sets the rows of a list that have graphics among their words: numbers in badges, leaders, and blanks to fill."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from datagen.arabic.controls import without_controls
from datagen.rendering.canvas.graphics import Tint
from datagen.rendering.page.artwork.outlines import BadgeKind, badge
from datagen.rendering.page.blocks import Item, Items
from datagen.rendering.page.flow import set_inner_text, side_of
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.page import Page, Region, ink_box
from datagen.rendering.page.rules import Dashes
from datagen.rendering.page.strokes import DotRow, ground
from datagen.rendering.page.styles import Ground, InkName, TextStyle
from datagen.rendering.typeset.line import SetLine

LeaderKind = Literal["dots", "dashes", "rule", "none"]

_BESIDE_LEADER = 0.3  # ems


class Leader(NamedTuple):
    """The look of a leader or a blank. Lengths are in ems."""

    kind: LeaderKind = "dots"
    dot: float = 0.12
    pitch: float = 0.3
    ink: InkName = "text"

    def draw(self, page: Page, one: float, other: float, baseline: int) -> None:
        """Draw it on a baseline, between two places across the page."""
        left, right = sorted((round(one), round(other)))
        side = max(round(self.dot * page.em), 2) if self.kind == "dots" else page.hairline
        box, pitch = (left, baseline - side, right, baseline), max(round(self.pitch * page.em), side + 1)
        if self.kind == "none" or right - left < pitch:
            return
        if self.kind == "rule":
            page.rule(box)
        else:
            page.graphics.append(DotRow(box, pitch) if self.kind == "dots" else Dashes(box, pitch, pitch // 2 + 1))
        page.tint(box, self.ink, 1)


class Badge(NamedTuple):
    """The look of the shape behind a number."""

    kind: BadgeKind = "disc"
    ground: Ground = "dark"

    def size(self, line: SetLine, em: float) -> tuple[int, int]:
        """Return the width and height of a badge for a line of this type size."""
        width, height = line.ink[2] - line.ink[0], line.ink[3] - line.ink[1]
        if self.kind == "diamond":
            return (round(max(width + height + 0.4 * em, 1.7 * em)),) * 2
        tall = round(max(1.45 * height + 4, 1.45 * em))
        return max(tall, round(width * 1.2 + 0.6 * em)), tall

    def draw(self, page: Page, line: SetLine, em: float, left: int, top: int) -> None:
        """Draw the badge with its top left here, and move the line into its middle."""
        width, height = self.size(line, em)
        line.x = left + (width - line.ink[0] - line.ink[2]) // 2
        line.y = top + (height - line.ink[1] - line.ink[3]) // 2
        box = (left, top, left + width, top + height)
        ground(page, badge(self.kind, box), getattr(page.palette, self.ground))
        page.graphics.append(Tint(box, page.palette.on_dark if self.ground == "dark" else page.palette.text))


def set_short(page: Page, text: str, style: TextStyle) -> SetLine | None:
    """Set as much of a text as can be drawn on one line, which is yet to be placed. Return None if nothing can."""
    if not (text := page.printable(text)):
        return None
    line = page.set(page.fonts.choose(style, text), text, page.style.scaled(style.scale))
    return line if line.runs else None


class Rows:
    """A list that is set row by row. Each method that adds to it returns whether there was room."""

    def __init__(self, page: Page, frame: PageFrame) -> None:
        self._page, self._frame, self._rtl = page, frame, page.style.rtl
        self._items: list[Item] = []
        self._lines: list[SetLine] = []
        self._hang = 0.0  # pixels by which the last item's text is set in

    def item(
        self,
        text: str,
        style: TextStyle,
        *,
        marker: str = "",
        badge: Badge | None = None,
        end_room: float = 0,
        depth: int = 0,
    ) -> bool:
        """Add an item, with its marker on a badge if it has one. Its lines leave `end_room` pixels at their end."""
        page, frame, em = self._page, self._frame, self._page.style.scaled(style.scale)
        number = set_short(page, marker, TextStyle(0.9 * style.scale, bold=True)) if badge else None
        marker = number.text if number else "" if badge else page.printable(marker)
        text = page.printable(text)
        width, height = badge.size(number, 0.9 * em) if badge and number else (0, 0)
        indent = depth * 1.3 * page.em
        inner = frame.narrowed(indent + (width + 0.5 * em) * bool(number), end_room, self._rtl)
        if number:
            inner.move_to(frame.below(style.space_before * em) + max(height / 2 - 0.7 * em, 0))
            style = replace(style, space_before=0)
        hang = (page.measure(marker, style) / em + page.style.space) * bool(marker and not number)
        if not text or inner.width < (4 + hang) * em:
            return False
        style = replace(style, indent=0, justified=False, align=side_of("start", self._rtl))
        lines, rest = set_inner_text(page, text if number else f"{marker} {text}".strip(), style, inner, hang)
        top = round(lines[0].y - 0.3 * em - height / 2) if lines else 0
        if rest or not lines or top + height > frame.bottom:
            return False
        page.tint_lines(lines, style.ink)
        frame.follow(inner)
        if badge and number:
            left = round(frame.right - indent - width if self._rtl else frame.left + indent)
            badge.draw(page, number, 0.9 * em, left, top)
            frame.lowest_ink = max(frame.lowest_ink, top + height + 1)
            lines.insert(0, number)
        depth = min(depth, self._items[-1].depth + 1 if self._items else 0)
        self._items.append(Item(without_controls(text), without_controls(marker), depth))
        self._lines += lines
        self._hang = frame.width - inner.width - end_room + hang * em
        return True

    def lead_to(self, line: SetLine | None, leader: Leader) -> None:
        """Draw a leader from the last line to the end of the frame, or to a line that is put there."""
        page, frame, last = self._page, self._frame, self._lines[-1]
        x0, _, x1, _ = ink_box([last])
        gap, end = _BESIDE_LEADER * page.em, float(frame.left if self._rtl else frame.right)
        if line:
            line.x, line.y = frame.left - line.ink[0] if self._rtl else frame.right - line.ink[2], last.y
            end += (line.ink[2] - line.ink[0] + gap) * (1 if self._rtl else -1)
            frame.lowest_ink = max(frame.lowest_ink, line.y + line.ink[3])
            self._go_on([line])
        if (x0 - gap > end) if self._rtl else (x1 + gap < end):
            leader.draw(page, x0 - gap if self._rtl else x1 + gap, end, last.y)

    def blank_lines(self, count: int, leader: Leader) -> None:
        """Draw as many as fit of `count` lines to write an answer on."""
        frame, step = self._frame, round(1.6 * self._page.em)
        inner = frame.narrowed(self._hang, 0, self._rtl)
        for _ in range(min(count, frame.room // step)):
            leader.draw(self._page, inner.left, inner.right, frame.y + step)
            frame.move_to(frame.y + step + 1)

    def pieces(self, texts: Sequence[str], style: TextStyle, gap: float, leader: Leader) -> bool:
        """Go on with the last item on new rows: short texts, with a blank of `gap` ems after each."""
        page, em, sign = self._page, self._page.style.scaled(style.scale), -1 if self._rtl else 1
        inner, at, beside = self._frame.narrowed(self._hang, 0, self._rtl), 0.0, _BESIDE_LEADER * em
        start = inner.right if self._rtl else inner.left
        rows: list[list[tuple[SetLine, float]]] = [[]]
        for line in filter(None, (set_short(page, text, style) for text in texts)):
            if (width := line.ink[2] - line.ink[0]) > inner.width:
                continue
            if at + width > inner.width:
                rows.append([])
                at = 0
            line.x = round(start + sign * at - line.ink[2 if self._rtl else 0])
            rows[-1].append((line, at + width))
            at += width + gap * em
        for row in filter(None, rows):
            if not inner.add([line for line, _ in row], em, style.leading or page.style.leading):
                return False
            for line, end in row:
                if (last := min(end + gap * em - beside, inner.width)) > end + beside:
                    leader.draw(page, start + sign * (end + beside), start + sign * last, line.y)
            self._frame.follow(inner)
            self._go_on([line for line, _ in row])
        return True

    def close(self) -> bool:
        """Record the rows so far as one region, and return whether there were any."""
        if found := bool(self._lines):
            self._page.regions.append(Region(Items(tuple(self._items)), self._lines))
        self._items, self._lines = [], []
        return found

    def _go_on(self, lines: list[SetLine]) -> None:
        self._items[-1] = self._items[-1]._replace(
            text=" ".join([self._items[-1].text, *(each.text for each in lines)])
        )
        self._lines += lines
