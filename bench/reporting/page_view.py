"""Lays out a page's true and given Markdown for the report: blocks and tables, with their differences marked.

Only text and spans come through. The answer's own tags never reach the report.
"""

from collections.abc import Iterator
from typing import NamedTuple

from bench.metrics.page_text import read_answer, read_page
from bench.metrics.scoring import Scoring
from bench.reporting.diff import DiffPiece, diff_texts
from datagen.formats.markdown_text import TextBlock, TextCell


class BlockView(NamedTuple):
    """A block's lines or rows, with their differences marked."""

    kind: str
    lines: list[list[DiffPiece]]
    rows: list[list[tuple[TextCell, list[DiffPiece]]]]


def page_views(truth: str, answer: str, scoring: Scoring) -> tuple[list[BlockView], list[BlockView]]:
    """Return the truth's blocks and the answer's, with their differences marked."""
    true_blocks, blocks = read_page(truth, scoring).blocks, read_answer(answer, truth, scoring).blocks
    true_pieces, pieces = diff_texts(_texts(true_blocks), _texts(blocks))
    return _views(true_blocks, iter(true_pieces)), _views(blocks, iter(pieces))


def _texts(blocks: list[TextBlock]) -> list[str]:
    return [text for block in blocks for text in (*block.lines, *(cell.text for row in block.rows for cell in row))]


def _views(blocks: list[TextBlock], pieces: Iterator[list[DiffPiece]]) -> list[BlockView]:
    return [
        BlockView(kind, [next(pieces) for _ in lines], [[(cell, next(pieces)) for cell in row] for row in rows])
        for kind, lines, rows, _ in blocks
    ]
