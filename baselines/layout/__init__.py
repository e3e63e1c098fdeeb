"""Finds the lines, regions, tables and reading order of a page, with two networks that learnt from generated pages.

1. `survey` scales and turns the page until the `finder`, a U-Net, sees it at the size that it was trained on.
2. `sighting` traces each line's `course` through the finder's maps, and notes what they say of its role.
3. `cutting` takes each line out of the page at its full resolution.
4. The `arranger`, a transformer over the lines' `features`, scores their types and how each pair is related.
5. `arrangement` decodes those scores into regions in reading order, and `grid` into a table's cells.
"""

from baselines.layout.lines import find_line, find_lines
from baselines.layout.text_line import TextLine

__all__ = ["TextLine", "find_line", "find_lines"]
