"""The types of text block, and how each is set. Lengths are in ems."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Block:
    type: str  # of its region
    scale: float = 1  # times the body's type size
    bold: bool = False
    centred: bool = False
    indent: float = 0  # of the first line
    space_before: float = 0
    keep_with_next: float = 0  # lines of the body that must still fit below it


PARAGRAPH = Block("paragraph", indent=1.5, space_before=0.4)
HEADING = Block("heading", scale=1.35, bold=True, centred=True, space_before=0.4, keep_with_next=1.5)
FOOTNOTE = Block("footnote", scale=0.75)
