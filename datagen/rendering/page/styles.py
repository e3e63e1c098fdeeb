"""Defines how a page and its blocks are set. Lengths are in ems unless they are whole numbers, which are pixels."""

from dataclasses import dataclass, replace
from random import Random
from typing import Literal

from datagen.rendering.page.blocks import Align, Placement, Text
from datagen.rendering.page.table_style import PLAIN_TABLE, TableStyle, draw_table_style

InkName = Literal["text", "accent", "pen", "on_dark"]  # as in `canvas.palette`
Ground = Literal["shade", "dark"]
FieldKind = Literal["inline", "apart", "dotted", "underlined", "boxed", "shaded", "stacked"]
# A ring, a diamond or a dash would look like ٥, ٠ or a hyphen.
Bullet = Literal["disc", "square", "shadowed", "arrow", "triangle", "tick", "star", "diamonds"]


@dataclass(frozen=True)
class PageStyle:
    """What the recipe's settings chose for one page."""

    width: int
    height: int
    margin: int
    em: float  # pixels
    space: float
    leading: float
    direction: str
    columns: int
    align: str
    heading_chance: float
    footnotes: int
    number: int | None
    free_margin: bool = False  # whether the layout may choose another
    free_paper: bool = False
    type_sizes: tuple[float, ...] = ()  # pixels to the em; with few of them, pages share their glyphs' bitmaps

    @property
    def rtl(self) -> bool:
        return self.direction != "ltr"

    def scaled(self, scale: float) -> float:
        """Return the pixels to the em of type that is about `scale` times the body's."""
        em = self.em * scale
        if scale == 1 or not self.type_sizes or not self.type_sizes[0] <= em <= self.type_sizes[-1]:
            return em
        return min(self.type_sizes, key=lambda size: abs(size - em))


@dataclass(frozen=True)
class TextStyle:
    """How a block of text is set."""

    scale: float = 1  # times the body's type size
    bold: bool = False
    display: bool = False  # in the page's font for headings
    align: Align = "start"
    justified: bool = False  # if the page is
    indent: float = 0  # of the first line
    space_before: float = 0
    space_after: float = 0
    keep_with_next: float = 0  # lines that must still fit below it
    leading: float | None = None  # or else the page's
    ink: InkName = "text"
    entry: bool = False  # filled in after the page was printed
    direction: str = ""  # or else the text and the page's setting decide

    def placed(self, placement: Placement) -> "TextStyle":
        """Return this style with the direction and alignment that a document asks for."""
        style = replace(self, direction=placement.direction) if placement.direction else self
        return replace(style, align=placement.align, indent=0) if placement.align else style


@dataclass(frozen=True)
class FieldStyle:
    """How a label and its value are set."""

    kind: FieldKind = "inline"
    key_width: float = 0  # at least; equal keys make the values line up
    bold_key: bool = True
    space: float = 0.25


@dataclass(frozen=True)
class CheckboxStyle:
    """How a checkbox and its mark are drawn."""

    mark: Literal["tick", "cross", "fill"] = "tick"
    by_hand: bool = False  # as it always is on a page that has handwriting
    side: float = 0.85
    aspect: float = 1
    rounding: float = 0  # 1 for a circle


@dataclass(frozen=True)
class VerseStyle:
    """How the two halves of a verse are set."""

    half: float = 11  # the width that half-lines are stretched to, if the frame allows
    gap: float = 2.5
    staggered: bool = False  # the second half goes on a line of its own


@dataclass(frozen=True)
class Design:
    """The style of each type of block on a page."""

    paragraph: TextStyle = TextStyle(justified=True, indent=1.5, space_before=0.4)
    heading: TextStyle = TextStyle(1.6, bold=True, display=True, space_before=0.6, keep_with_next=2, leading=1.5)
    title_align: Align = "centre"
    caption: TextStyle = TextStyle(0.85, align="centre", space_before=0.3, space_after=0.3, leading=1.5)
    small: TextStyle = TextStyle(0.8, leading=1.6)
    bullet: Bullet = "disc"
    bullet_ink: InkName = "text"
    item_gap: float = 0.15
    table: TableStyle = PLAIN_TABLE
    field: FieldStyle = FieldStyle()
    checkbox: CheckboxStyle = CheckboxStyle()
    verse: VerseStyle = VerseStyle()

    def of(self, block: Text) -> TextStyle:
        """Return the style of a text, by its type and level."""
        if block.type == "heading":
            scale = 1 + (self.heading.scale - 1) * 0.55 ** (block.level - 1)
            align = self.title_align if block.level == 1 else self.heading.align
            return replace(self.heading, scale=scale, align=align, keep_with_next=self.heading.keep_with_next / scale)
        if block.type == "page-number":
            return replace(self.small, align="centre", scale=0.9)
        return {"paragraph": self.paragraph, "caption": self.caption}.get(block.type, self.small)


def draw_design(rng: Random) -> Design:
    """Return a design chosen at random."""
    usual, indent = Design(), rng.choice((0, 0, 1, 1.5, 2))
    return Design(
        paragraph=replace(usual.paragraph, indent=indent, space_before=rng.uniform(0 if indent else 0.4, 0.8)),
        heading=replace(
            usual.heading,
            scale=rng.uniform(1.4, 2.0),
            space_before=rng.uniform(0.5, 1.0),
            space_after=rng.uniform(0.2, 0.6),
            ink=rng.choice(("text", "accent", "accent")),
        ),
        title_align=rng.choice(("centre", "centre", "start")),
        caption=replace(usual.caption, bold=rng.random() < 0.5, align=rng.choice(("centre", "centre", "start"))),
        bullet=rng.choice(("disc", "disc", "square")),
        table=draw_table_style(rng),
        checkbox=CheckboxStyle(
            rng.choice(("tick", "tick", "tick", "cross", "cross", "fill")),
            by_hand=rng.random() < 0.5,
            side=rng.uniform(0.75, 1.1),
            aspect=rng.choice((1, 1, 1, 1, 1.5)),
            rounding=rng.choice((0, 0, 0, 0.35, 1)),
        ),
    )
