"""Cutting the lines of a CSV or TSV file into cells, whether its quote marks are RFC 4180's or the text's own.

Files of both kinds are common, and nothing marks which is which. Python's `csv` takes every leading quote mark for
syntax, so it runs rows together and drops the marks.

- `"yes" he said`, or a quote that is never closed, is text with its quote marks.
- Quotes around a delimiter or `""` make a quoted cell.
- So do quotes around several lines, unless those have an id, number or file name where the rows have theirs. Then
  they are rows, with a warning.
- `"yes"`, which needs no quoting, is quoted if the file quotes its header, all such cells, or others that need it. It
  is text if other cells have bare quote marks. With no sign either way it is text in TSV and quoted in CSV, with a
  warning.
"""

import logging
import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from datagen.core.limits import MAX_LINE_CHARACTERS

QUOTES_KEPT = "cells: start with a quote mark, which is kept as text"
QUOTES_GUESSED = "cells: their quote marks can be read in two ways"

_OPENING = re.compile(' *"')
_UP_TO_CLOSING = re.compile('(?:[^"]++|"")*+"')
# What may name a row, the surest first.
_KEY_KINDS = re.compile(
    r"(?P<file>[^\"]{1,300}\.[A-Za-z][A-Za-z0-9]{1,3})|(?P<number>\d{1,18})|(?P<id>(?=.*\d)[-\w./]{1,100})"
    r"|(?P<word>[-\w./]{1,100})",
    re.ASCII,
)
_BLOCK_CHARACTERS = 1_000_000  # of the file, from which its habits of quoting are judged
_CELLS_FOR_A_HABIT = 3

log = logging.getLogger("datagen")


class Row(NamedTuple):
    line: int
    cells: list[str]
    quoted: dict[int, str]  # by column, the cells that were read as quoted, as the file has them


class RowReader:
    """Iterates over a table's rows. `width` is the number of cells that a row should have."""

    def __init__(
        self,
        lines: Iterable[str],
        name: str,
        delimiter: str,
        width: int,
        notes: Counter[str],
        *,
        open_ended: bool = False,
        lines_above: int = 0,
        quoted_header: bool = False,
    ) -> None:
        self._lines, self._ahead = (line.removesuffix("\n") for line in lines), deque[str]()
        self._name, self._delimiter, self._width, self._notes = name, delimiter, width, notes
        self._max_splits = width - 1 if open_ended else -1
        self._line, self._quoted_header = lines_above, quoted_header
        self._cell_end = re.compile(rf"{'' if delimiter == ' ' else ' *'}(?={re.escape(delimiter)}|\Z)")
        self._previous: list[str] = []
        self._warned: set[str] = set()

    def __iter__(self) -> Iterator[Row]:
        context: list[Row] = []
        for block in self._blocks():
            if any(row.quoted for row in block):
                self._settle_needless_quotes(block, context + block)
            yield from block
            context = block

    def _blocks(self) -> Iterator[list[Row]]:
        block, size = [], 0
        while (line := self._ahead.popleft() if self._ahead else next(self._lines, None)) is not None:
            self._line += 1
            row = self._row(line) if '"' in line else Row(self._line, self._split(line), {})
            self._previous = row.cells
            block.append(row)
            size += len(line) + 100 + (sum(map(len, row.cells)) if row.quoted else 0)
            if size > _BLOCK_CHARACTERS:
                yield block
                block, size = [], 0
        yield block

    def _peek(self, number: int) -> str | None:
        while len(self._ahead) <= number:
            if (line := next(self._lines, None)) is None:
                return None
            self._ahead.append(line)
        return self._ahead[number]

    def _split(self, line: str) -> list[str]:
        return [cell.lstrip(" ") for cell in line.split(self._delimiter, self._max_splits)]

    def _row(self, line: str) -> Row:
        row, at = Row(self._line, [], {}), 0
        while at <= len(line):
            takes_the_rest = len(row.cells) == self._max_splits
            opening = _OPENING.match(line, at)
            if opening and (found := self._quoted_cell(row, line, opening.end(), takes_the_rest)):
                stored, line, end = found
                row.quoted[len(row.cells)] = stored
                row.cells.append(stored[1:-1].replace('""', '"'))
            else:
                if takes_the_rest or (end := line.find(self._delimiter, at)) < 0:
                    end = len(line)
                row.cells.append(line[at:end].lstrip(" "))
                if opening:
                    self._notes[QUOTES_KEPT] += 1
            at = end + 1
        return row

    def _quoted_cell(self, row: Row, line: str, start: int, takes_the_rest: bool) -> tuple[str, str, int] | None:
        """Return the cell whose text begins at `start`, with its quotes, then the line and place where it ends.

        Return None if its quote mark is text.
        """
        last, more, size = line, list[str](), 0
        closing = _UP_TO_CLOSING.match(line, start)
        while not closing:
            if (following := self._peek(len(more))) is None or (
                size := size + len(following) + 1
            ) > MAX_LINE_CHARACTERS:
                self._warn(row.line, "a quote mark is never closed, so it is kept as text")
                return None
            more.append(last := following)
            closing = _UP_TO_CLOSING.match(last)
        end = self._cell_end.match(last, closing.end())
        if not end or (takes_the_rest and end.end() < len(last)):
            return None
        if not more:
            stored = line[start - 1 : closing.end()]
            # Text seldom holds a tab, so these are two cells if the row needs them.
            spans_cells = self._delimiter == "\t" and "\t" in stored and line.count("\t") == self._width - 1
            return None if spans_cells else (stored, line, end.end())
        if self._are_rows(row, line[start - 1 :], more):
            return None
        self._line += len(more)
        for _ in more:
            self._ahead.popleft()
        return "\n".join([line[start - 1 :], *more[:-1], last[: closing.end()]]), last, end.end()

    def _are_rows(self, row: Row, rest: str, more: Sequence[str]) -> bool:
        """Say whether the lines between two quote marks are rows of their own, and warn if either could be."""
        column, tabs = len(row.cells), self._delimiter == "\t"
        first = row.cells + rest.split(self._delimiter, self._width - 1 - column if self._max_splits >= 0 else -1)
        others = [self._split(line) for line in more if line.strip()]
        # A program that quotes a row's other cells, or doubles quote marks, would have closed this one too.
        by_a_program = self._quoted_header or bool(row.quoted) or any('""' in line for line in (rest, *more))
        keys = [
            (at, kind)
            for at, cell in enumerate(first[: self._width if len(first) == self._width else column])
            if at != column and at not in row.quoted and (kind := _key_kind(cell))
        ]
        if re.search("[A-Za-z]", first[column]):  # Latin prose is made of words too
            keys = [key for key in keys if key[1] != "word"]
        if keys:
            at, kind = min(keys, key=lambda key: _KEY_KINDS.groupindex[key[1]])
            alike = [cells[at] for cells in others if len(cells) > max(at, 1) and _key_kind(cells[at]) == kind]
            if not alike or (kind == "number" and self._breaks_the_count(first[at], alike[0], at, len(more))):
                return False
            are_rows = kind == "file" or (2 * len(alike) >= len(others) and (tabs or not by_a_program))
        elif not by_a_program and self._have_one_shape([first, *others], column):
            are_rows = tabs and self._width > 1
        else:
            return False
        self._notes[QUOTES_GUESSED] += 1
        taken = "rows of their own, and the quote marks as text" if are_rows else "one quoted cell"
        self._warn(
            row.line,
            f"this line and the next {len(more):,} could be one quoted cell or rows of their own; they are read as "
            f"{taken}. Quoting every cell, or JSONL, leaves no doubt",
            kind=taken,
        )
        return are_rows

    def _have_one_shape(self, rows: Sequence[list[str]], column: int) -> bool:
        if any(len(cells) != self._width or not all(cells) for cells in rows):
            return False
        return all(len({_key_kind(cells[at]) for cells in rows}) == 1 for at in range(self._width) if at != column)

    def _breaks_the_count(self, key: str, next_key: str, column: int, lines: int) -> bool:
        """Say whether the rows around are numbered one by one, and `next_key` does not follow `key`."""
        before, after = (
            int(cells[column]) if len(cells) > column and _key_kind(cells[column]) == "number" else None
            for cells in (self._previous, self._split(self._peek(lines) or ""))
        )
        return after == int(key) + 1 or (before == int(key) - 1 and int(next_key) != int(key) + 1)

    def _settle_needless_quotes(self, block: list[Row], evidence: list[Row]) -> None:
        """Give back the quote marks of cells such as "نعم" that needed none, unless the file's habit is to quote."""
        if self._quoted_header:
            return
        needed = stray = 0
        quoted, bare = Counter[tuple[int, str]](), set[tuple[int, str]]()
        for row in evidence:
            for column, cell in enumerate(row.cells):
                if column in row.quoted:
                    needed += self._needs_quotes(cell)
                    quoted.update((column, trait) for trait in _traits(cell))
                elif cell.strip():
                    stray += '"' in cell
                    bare.update((column, trait) for trait in _traits(cell))
        for row in block:
            for column, stored in row.quoted.items():
                if self._needs_quotes(cell := row.cells[column]):
                    continue
                habits = {trait: quoted[column, trait] for trait in _traits(cell) if (column, trait) not in bare}
                if max(habits.values(), default=0) >= _CELLS_FOR_A_HABIT or len(row.quoted) == len(row.cells) > 1:
                    continue
                if bool(stray) != bool(needed):
                    is_text = bool(stray)
                elif not cell and (self._delimiter != "\t" or self._width == 1):
                    is_text = False
                else:
                    is_text = self._delimiter == "\t" and "," not in habits
                    self._notes[QUOTES_GUESSED] += 1
                    taken = "kept as text" if is_text else 'dropped. To keep them, write """text"""'
                    self._warn(
                        row.line, f"the quote marks around a cell could be its text or the table's; they are {taken}"
                    )
                if is_text:
                    row.cells[column] = stored
                    self._notes[QUOTES_KEPT] += 1

    def _needs_quotes(self, cell: str) -> bool:
        # A table of one column does not show which delimiter its writer had in mind.
        return any(char in cell for char in '"\n' + (self._delimiter if self._width > 1 else ",;\t"))

    def _warn(self, line: int, message: str, kind: str | None = None) -> None:
        if (kind or message) not in self._warned:
            self._warned.add(kind or message)
            log.warning("%s, line %d: %s", self._name, line, message)


def split_line(line: str, delimiter: str) -> list[str]:
    """Return the cells of one line that stands alone, such as a header."""
    cell = re.compile(
        rf' *(?:"((?:[^"]++|"")*+)" *(?={re.escape(delimiter)})|([^{re.escape(delimiter)}]*)).', re.DOTALL
    )
    return [bare or quoted.replace('""', '"') for quoted, bare in cell.findall(line.removesuffix("\n") + delimiter)]


def _key_kind(cell: str) -> str | None:
    """Return the kind of key that a cell could be."""
    match = _KEY_KINDS.fullmatch(cell.strip())
    return match.lastgroup if match else None


def _traits(cell: str) -> list[str]:
    """Return what some programs quote a cell for: being text at all, a space (PHP), or a comma (Excel's TSV)."""
    return [trait for trait in ("", " ", ",") if trait in cell]
