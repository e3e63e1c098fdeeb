"""Finds the text lines of a page, for the recognizers that read a line at a time."""

from baselines.layout.lines import find_line, find_lines
from baselines.layout.text_line import TextLine

__all__ = ["TextLine", "find_line", "find_lines"]
