"""From a page to its lines, or to its Markdown."""

from baselines.layout import find_lines
from baselines.page_reader.line_reader import LineReader
from datagen.arrays import Grey
from datagen.recognizer import Line


def read_page(image: Grey, read_line: LineReader) -> list[Line]:
    return [Line(found.box, text) for found in find_lines(image) if (text := read_line(found.image).text)]


def parse_page(image: Grey, read_line: LineReader) -> str:
    return "\n".join(line.text for line in read_page(image, read_line))
