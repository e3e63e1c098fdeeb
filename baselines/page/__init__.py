"""Reads whole pages with a recognizer of lines that can say how sure it is.

- `upright`: smearing the ink shows whether the lines are horizontal or vertical. The longest are then read both ways
  up, and the surer way wins, helped by Arabic's having more ink above its baseline than below.
- `page`: rhyme overrules the shape of two columns, and so do sentences that end in mid-line without it.
  A single verse is known by the wide gap in its middle.
- `blots`: a line of a few letters is kept if its ink is made of strokes like the page's type.
- `paragraphs`: a heading is larger or bolder than the text, or centred and set apart. A paragraph ends at a short
  line, an indent or a gap.
"""

from baselines.page.line_reader import LineReader, LineReading, ctc_confidence
from baselines.page.page import parse_page, read_page

__all__ = ["LineReader", "LineReading", "ctc_confidence", "parse_page", "read_page"]
