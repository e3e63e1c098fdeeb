"""Finds the text lines of a page, for the recognizers that read a line at a time."""

from baselines.layout.lines import TextLine, find_line, find_lines

__all__ = ["TextLine", "find_line", "find_lines"]
