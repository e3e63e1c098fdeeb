"""Reads whole pages with the page model and a recognizer of lines that can say how sure it is."""

from baselines.page.line_reader import LineReader, LineReading
from baselines.page.markdown import markdown_of
from baselines.page.page import ReadPage, read_page

__all__ = ["LineReader", "LineReading", "ReadPage", "markdown_of", "read_page"]
