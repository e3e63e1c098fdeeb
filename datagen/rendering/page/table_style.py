"""Defines how a table looks, and chooses a look at random. Lengths are in ems."""

from dataclasses import dataclass
from random import Random
from typing import Literal, NamedTuple

from datagen.rendering.page.blocks import Align

Ruling = Literal["grid", "inner", "rows", "columns", "cross", "box", "head", "none"]
# `tint` is a stronger `shade`, in the table's own colour. Text on `dark` is light.
TableGround = Literal["shade", "tint", "dark"]
Bands = Literal["rows", "columns", "chequer", "all", "two-tone"]
# `colour` is the table's own, and `paper` shows only between filled cells.
RuleInk = Literal["text", "accent", "colour", "pale", "paper"]


class RuleStyle(NamedTuple):
    """How one rule is drawn."""

    kind: Literal["solid", "double", "dashed", "dotted"] = "solid"
    weight: int = 1  # hairlines

    def thickness(self, hairline: int) -> int:
        """Return the pixels from one side of the rule to the other."""
        return hairline * (self.weight + 2 * (self.kind == "double"))


_HAIRLINE = RuleStyle()


@dataclass(frozen=True)
class TableStyle:
    """How a table is ruled, shaded and spaced."""

    rules: Ruling = "grid"
    stroke: RuleStyle = _HAIRLINE
    outer_stroke: RuleStyle | None = None  # or else `stroke`, as for the next
    head_stroke: RuleStyle | None = None
    rule_ink: RuleInk = "text"

    head: TableGround | None = None
    row_heads: TableGround | None = None  # header cells below the head
    total: TableGround | None = None  # a last row that is bold
    bands: Bands | None = None
    highlights: int = 0  # single cells that are filled
    seed: int = 0  # chooses those cells, and the table's own colour

    scale: float = 0.9
    leading: float = 1.5
    bold_head: bool = True
    padding: tuple[float, float] = (0.5, 0.2)  # across, down
    text_align: Align = "start"
    number_align: Align = "centre"
    centred_head: bool = False
    from_top: bool = False  # a row's cells share their first baseline, and not their middle
    equal_columns: bool = False  # as far as their words allow
    full_width: bool = True
    align: Align = "centre"  # of a table that is narrower than its frame
    gap: float = 0.6  # above and below

    @property
    def strokes(self) -> tuple[RuleStyle, RuleStyle, RuleStyle]:
        """Return the strokes of the inner rules, the outer ones, and the one under the head."""
        return self.stroke, self.outer_stroke or self.stroke, self.head_stroke or self.stroke

    def thickest_rule(self, hairline: int) -> int:
        """Return the pixels that a rule may take from a cell's side."""
        return max(stroke.thickness(hairline) for stroke in self.strokes)


PLAIN_TABLE = TableStyle()


def draw_table_style(rng: Random, *, shows_rows: bool = False, shows_cells: bool = False) -> TableStyle:
    """Return a look chosen at random. `shows_rows` suits cells that wrap, and `shows_cells` empty or spanning ones."""
    rulings: list[Ruling] = ["grid" for _ in range(9)]
    rulings.append("inner")
    if not shows_cells:
        rulings += ["rows", "rows", "rows", "none"]
    if not shows_cells and not shows_rows:
        rulings += ["columns", "columns", "cross", "box", "head", "head", "none"]
    rules = rng.choice(rulings)
    ink: RuleInk = rng.choice(("text", "text", "text", "text", "accent", "colour", "pale", "paper"))
    bands: Bands | None = None
    if ink == "paper":
        rules, bands = rng.choice(("inner", rules)), rng.choice(("all", "two-tone", "two-tone"))
    elif rules == "none" and (shows_rows or rng.random() < 0.6):
        bands = rng.choice(("rows", "two-tone", "chequer"))
    elif rng.random() < 0.28:
        bands = rng.choice(("rows", "rows", "rows", "columns", "chequer", "all"))
    stroke = RuleStyle(weight=rng.choice((1, 1, 1, 1, 1, 2, 2, 3)) + (ink == "paper" and rng.random() < 0.5))
    outer = rng.choice((None, None, None, None, RuleStyle(weight=2), RuleStyle(weight=3), RuleStyle("double")))
    if ink in ("text", "accent") and rng.random() < 0.18:
        stroke, outer = RuleStyle(rng.choice(("dashed", "dotted", "double"))), rng.choice((outer, _HAIRLINE))
    head: TableGround | None = rng.choice((None, None, "shade", "tint", "tint", "dark", "dark"))
    if bands in ("all", "two-tone"):
        head = rng.choice(("dark", "dark", "tint"))
    if rng.random() < 0.3:  # as a word processor draws it
        rules, ink, bands, stroke, outer, head = "grid", "text", None, _HAIRLINE, None, rng.choice((None, "shade"))
    tight, loose = rng.choice(((True, False), (True, False), (False, False), (False, False), (False, True)))
    return TableStyle(
        rules=rules,
        stroke=stroke,
        outer_stroke=outer,
        head_stroke=rng.choice((None, None, outer)),
        rule_ink=ink,
        head=head,
        row_heads=rng.choice((None, "shade", head, head)),
        total=rng.choice((None, None, "shade", head)),
        bands=bands,
        highlights=rng.choice((1, 2, 4)) * (rng.random() < 0.15),
        seed=rng.getrandbits(30),
        scale=rng.choice((0.8, 0.9, 0.9, 1, 1)),
        leading=rng.uniform(1.1, 1.75),
        bold_head=rng.random() < 0.8,
        padding=(
            rng.uniform(0.15, 0.35) if tight and rules in ("grid", "inner", "columns") else rng.uniform(0.45, 0.9),
            rng.uniform(0, 0.08) if tight else rng.uniform(0.45, 0.85) if loose else rng.uniform(0.12, 0.4),
        ),
        text_align=rng.choice(("start", "start", "centre")),
        number_align=rng.choice(("start", "centre", "centre", "centre", "right", "left")),
        centred_head=rng.random() < 0.5,
        from_top=rng.random() < 0.4,
        equal_columns=rng.random() < 0.35,
        full_width=rng.random() < 0.7,
        align=rng.choice(("centre", "centre", "start")),
        gap=rng.uniform(0.05, 0.3) if tight and rules == "grid" else rng.uniform(0.35, 0.8),
    )
