"""Defines the page that a layout fills: its style, fonts and text, and the regions and graphics on it so far."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from random import Random
from typing import NamedTuple, Protocol

from datagen.core.arrays import Points
from datagen.core.boxes import Rect, union
from datagen.rendering.canvas.graphics import Fill, Graphic, Rule, Tint
from datagen.rendering.canvas.palette import GREY, Palette
from datagen.rendering.page.blocks import Block
from datagen.rendering.page.content.prose import TextSource
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.styles import Design, Ground, InkName, PageStyle, TextStyle
from datagen.rendering.typeset.emphasis import Emphasis
from datagen.rendering.typeset.inline_styles import keeping_styles
from datagen.rendering.typeset.kashida import fill_with_kashidas
from datagen.rendering.typeset.line import SetLine, set_line
from datagen.rendering.typeset.typesetter import Typesetter


class Turn(NamedTuple):
    """How a region was turned. Its `box`, and each cell's, is then the upright box around the area."""

    degrees: float  # anticlockwise
    corners: list[Points]  # of the region's area, if it has one, and then each cell's, from its own box's top left


@dataclass
class Region:
    """As much of a block as was printed in one place. Without a `box`, the region is what its lines cover."""

    block: Block
    lines: list[SetLine]
    box: Rect | None = None
    cells: list[tuple[Rect, int]] = field(default_factory=list)  # each one's box, and how many of the lines it has
    strips: list[Rect] | None = None  # from the top, if it is no rectangle; with none, its lines give its shape
    turn: Turn | None = None


class Write(Protocol):
    """Turns print, at so many pixels to the em, into a hand: as long as it was, or as it comes up to `widest`."""

    def __call__(self, line: SetLine, em: float, *, widest: float | None = None) -> SetLine: ...


class Fonts(NamedTuple):
    """The three fonts of a page."""

    regular: Typesetter
    bold: Typesetter
    display: Typesetter  # bold too

    def choose(self, style: TextStyle, text: str) -> Typesetter:
        """Return the font that the style asks for, or the regular one if that can't draw the text."""
        wanted = (self.display,) * style.display + (self.bold,) * style.bold
        return next((setter for setter in wanted if not setter.missing(text.replace("\n", " "))), self.regular)


@dataclass
class Page:
    """A page that is being laid out."""

    style: PageStyle
    fonts: Fonts
    source: TextSource
    rng: Random
    printable: Callable[[str], str]  # leaves out the words that the fonts can't draw
    palette: Palette = GREY
    write: Write | None = None
    writes_only_entries: bool = False
    takes_stamps: bool = True  # but for those that the user's document has
    has_fields: bool = True  # whether the values that its blocks name are recorded
    printer: str = ""  # the effect that prints the page, under a preset
    design: Design = field(default_factory=Design)
    emphasis: Emphasis = field(default_factory=Emphasis)  # how `emphasised` styles its texts
    regions: list[Region] = field(default_factory=list)  # in reading order
    graphics: list[Graphic] = field(default_factory=list)

    @property
    def em(self) -> float:
        """Return the pixels to the em of the body's type."""
        return self.style.em

    @property
    def hairline(self) -> int:
        """Return the pixels of the thinnest rule."""
        return max(round(self.em / 18), 1)

    def type_area(self, least: float, most: float) -> PageFrame:
        """Return the frame inside the margins: the user's, or else between these shares of the shorter side."""
        style = self.style
        side, head, foot = (round(self.rng.uniform(least, most) * min(style.width, style.height)) for _ in range(3))
        if not style.free_margin:
            side = head = foot = style.margin
        return PageFrame(side, max(style.width - 2 * side, 1), head, style.height - foot)

    def measure(self, text: str, style: TextStyle) -> float:
        """Return the pixels that the text takes on one line."""
        text = keeping_styles(self.printable, text)
        setter = self.fonts.choose(style, text)
        return setter.measure(text.split(), self.space(setter)) * self.style.scaled(style.scale)

    def space(self, setter: Typesetter) -> float:
        """Return the ems between words in this font."""
        regular = self.fonts.regular
        return self.style.space * (1 if setter.font is regular.font else setter.face.space / regular.face.space)

    def set(
        self,
        setter: Typesetter,
        text: str,
        em: float,
        width: float | None = None,
        *,
        direction: str | None = None,
        align: str | None = None,
        entry: bool = False,
    ) -> SetLine:
        """Set a line, justified to `width` if the page is justified and a width is given."""
        align, space, kashidas = align or self.style.align, self.space(setter), None
        if align == "ragged":
            width = None
        elif align == "kashida" and width is not None:
            words = text.split(" ")
            kashidas = fill_with_kashidas(setter, words, width / em - setter.measure(words, space))
        direction = direction or self.style.direction
        line = set_line(setter, text, em, direction=direction, space=space, kashidas=kashidas, width=width)
        return self.write(line, em) if self.write and (entry or not self.writes_only_entries) else line

    def rule(self, box: Rect, ink: InkName = "text") -> None:
        """Draw a solid rule that fills the box."""
        self.graphics.append(Rule(box))
        self.tint(box, ink, 1)

    def border(self, box: Rect, weight: int, ink: InkName = "text") -> None:
        """Rule the inside of a box's edges."""
        x0, y0, x1, y1 = box
        for side in ((x0, y0, x1, y0 + weight), (x0, y1 - weight, x1, y1)):
            self.rule(side, ink)
        for side in ((x0, y0, x0 + weight, y1), (x1 - weight, y0, x1, y1)):
            self.rule(side, ink)

    def fill(self, box: Rect, ground: Ground) -> None:
        """Fill a box. Call it after a dark box's text is placed, so that the light ink wins over any other."""
        self.graphics.append(Fill(box, getattr(self.palette, ground)))
        if ground == "dark":
            self.tint(box, "on_dark")

    def tint(self, box: Sequence[int], ink: InkName, pad: int = 0) -> None:
        """Give the letters and rules in a box another ink."""
        if (colour := getattr(self.palette, ink)) != self.palette.text:
            x0, y0, x1, y1 = box
            self.graphics.append(Tint((x0 - pad, y0 - pad, x1 + pad, y1 + pad), colour))

    def tint_lines(self, lines: Sequence[SetLine], ink: InkName) -> None:
        """Give these lines another ink."""
        if ink != "text" and lines:
            self.tint(ink_box(lines), ink, self.hairline + 1)

    def draft(self) -> "Page":
        """Return a blank page like this one, on which to try blocks out, or to set them before their turn."""
        return replace(self, regions=[], graphics=[])

    def paste(self, draft: "Page", down: int = 0) -> None:
        """Add a draft's regions and graphics to this page, `down` pixels lower."""
        if down:
            for region in draft.regions:
                region.box = region.box and lowered(region.box, down)
                region.cells = [(lowered(box, down), count) for box, count in region.cells]
                region.strips = region.strips and [lowered(strip, down) for strip in region.strips]
                for line in region.lines:
                    line.y += down
            for graphic in draft.graphics:
                graphic.box = lowered(graphic.box, down)
        self.regions += draft.regions
        self.graphics += draft.graphics

    def attempt(self, frame: PageFrame, fill: Callable[[PageFrame], object]) -> bool:
        """Return whether `fill` says that it succeeded. If not, take back all that it put on the page."""
        regions, graphics, trial = len(self.regions), len(self.graphics), replace(frame)
        if fill(trial):
            frame.follow(trial)
            return True
        del self.regions[regions:], self.graphics[graphics:]
        return False

    @contextmanager
    def using(self, palette: Palette | None = None, design: Design | None = None) -> Iterator[None]:
        """Give the page other colours, or another design, for a while."""
        usual = self.palette, self.design
        self.palette, self.design = palette or self.palette, design or self.design
        try:
            yield
        finally:
            self.palette, self.design = usual

    @contextmanager
    def across(self, frame: PageFrame, *shares: float, gutter: float = 1) -> Iterator[list[PageFrame]]:
        """Give frames side by side, in reading order. `frame` then goes on below the longest."""
        parts = frame.split(shares, gutter * self.em, self.style.rtl)
        yield parts
        if any(part.used for part in parts):
            frame.move_to(max(part.y for part in parts))

    @contextmanager
    def panel(
        self, frame: PageFrame, ground: Ground | None = None, *, padding: float = 0.5, to_bottom: bool = False
    ) -> Iterator[PageFrame]:
        """Give a frame whose blocks get a fill or, without one, a border. It must not hold other fills."""
        pad, top = round(padding * self.em) + self.hairline, frame.below(0.4 * self.em)
        side = max(pad, round(0.5 * self.em))
        inner = PageFrame(frame.left + side, max(frame.width - 2 * side, 1), top + pad, frame.bottom - pad)
        yield inner
        if inner.used:
            box = (frame.left, top, frame.right, frame.bottom if to_bottom else min(inner.y + pad, frame.bottom))
            if ground:
                self.fill(box, ground)
            else:
                self.border(box, self.hairline)
            frame.move_to(box[3] + 0.4 * self.em)


def ink_box(lines: Sequence[SetLine]) -> Rect:
    """Return the box around the lines' ink."""
    return union(
        (line.x + line.ink[0], line.y + line.ink[1], line.x + line.ink[2], line.y + line.ink[3]) for line in lines
    )


def lowered(box: Rect, down: int) -> Rect:
    """Return the box moved down by so many pixels."""
    return box[0], box[1] + down, box[2], box[3] + down
