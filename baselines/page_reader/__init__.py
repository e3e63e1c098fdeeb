"""Reads whole pages with a recognizer of lines that can say how sure it is. docs/reading.md has the method."""

from baselines.page_reader.line_reader import LineReader, Reading, ctc_confidence
from baselines.page_reader.page import parse_page, read_page

__all__ = ["LineReader", "Reading", "ctc_confidence", "parse_page", "read_page"]
