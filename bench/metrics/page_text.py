"""Reads a page's Markdown for scoring: into blocks of normalised text, up to a bounded size."""

from typing import TYPE_CHECKING, NamedTuple

from datagen.formats.markdown_text import TextBlock, text_blocks, without_pictures

if TYPE_CHECKING:
    from bench.metrics.scoring import Scoring

# An answer is read as Markdown up to this many times the truth's length, and this many characters more.
_LENGTH_RATIO, _SPARE_CHARACTERS = 4, 30_000


class PageText(NamedTuple):
    """A page's normalised text, as blocks, as words and whole."""

    blocks: list[TextBlock]
    words: list[str]
    text: str
    excess: str = ""  # what is past the bound, markup and all

    @property
    def lines(self) -> list[str]:
        return [text for block in self.blocks for text in block.texts() if text]

    @property
    def tables(self) -> list[TextBlock]:
        return [block for block in self.blocks if block.kind == "table"]


def read_page(markdown: str, scoring: "Scoring", excess: str = "") -> PageText:
    """Return a page's blocks, words and text, normalised for scoring."""
    blocks = text_blocks(markdown)
    words = scoring.words("\n".join(text for block in blocks for text in block.texts()))
    return PageText([_normalised(block, scoring) for block in blocks], words, scoring.join(words), excess)


def read_answer(markdown: str, truth: str, scoring: "Scoring") -> PageText:
    """Return an answer as `read_page` does, with what lies past the bound for its truth set aside as `excess`."""
    markdown, bound = without_pictures(markdown), _LENGTH_RATIO * len(truth) + _SPARE_CHARACTERS
    return read_page(markdown[:bound], scoring, " ".join(markdown[bound:].split()))


def _normalised(block: TextBlock, scoring: "Scoring") -> TextBlock:
    rows = [[cell._replace(text=scoring.text(cell.text)) for cell in row] for row in block.rows]
    return block._replace(lines=list(filter(None, map(scoring.text, block.lines))), rows=rows)
