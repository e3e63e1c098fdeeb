"""Reads the table of `--values`: CSV, TSV or JSONL, with one document's values in each row.

Every value is text, so leading zeros and a price's last zero stay. Memory does not grow with the table.
"""

import copy
import hashlib
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal
from itertools import chain
from pathlib import Path
from typing import Any, TypeAlias

import orjson
import regex

from datagen.arabic.controls import clean_keeping_order
from datagen.arabic.mojibake import why_garbled
from datagen.core.disk_lists import DiskLists
from datagen.core.errors import InputError, suggest
from datagen.core.files.compression import open_decompressed, plain_suffix
from datagen.core.files.decoding import decode_lines
from datagen.core.files.tables import column_key, csv_rows, jsonl_rows
from datagen.core.limits import MAX_BLOCK_CHARACTERS, MAX_MARKUP_DEPTH
from datagen.core.progress import progress
from datagen.core.provenance import ValuesEntry

Value: TypeAlias = "str | bool | list[Value] | dict[str, Value]"
Row = dict[str, Value]

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".numbers")
_JSON = (".jsonl", ".ndjson", ".json")
_MOST_NAMES_SUGGESTED = 200
# Nearly every cell is of this kind, and needs no cleaning: words of ASCII and Arabic letters, with single spaces.
_CLEAN = re.compile("(?![=#']|.*(?:E[-+]|  | $|\\?\\?|\\\\|%[dD]|&#))(?:[!-~،ء-ي٠-٬][ -~،ء-ي٠-٬]{0,999})?")
_KEPT_AS_TEXT = re.compile(r"""="([^"]*)"|'(\+?[0-9]+)""")  # how people keep a spreadsheet from dropping zeros
_EXPONENT = re.compile(r"-?[0-9](?:[.,][0-9]+)?E[-+][0-9]{2}")
_SHORTENED_FROM = 10**11  # a spreadsheet saves longer numbers as it shows them, with six digits
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|(?:VALUE|REF|NUM|NULL|DIV/0|SPILL)!|NAME\?|#{3,})")
_HAS_CONTENT = regex.compile(r"[\p{L}\p{N}✓✔☑☒]")
_HAS_LETTER = regex.compile(r"\p{L}")
_TOTALS = re.compile("(?:(?:grand )?totals?|sum|(?:ال)?(?:مجموع|[إا]جمالي)(?: الكلي)?):?")
_NUMBERED_COLUMN = re.compile(r"(.+?)(?:\.(\d{1,6})|\[(\d{1,6})\])\.(.+)")  # items.1.price


class ValueTable:
    """The rows of a table, by number. A row has only the columns that were asked for, spelt as they were asked for.

    The table must have all `columns`. A row has one of the `optional` ones only if the file does. A JSON null, or
    a key that only other rows have, is "". Lines of a cell are parted by `\\n`. `direction` is the recipe's.
    """

    def __init__(
        self,
        path: str,
        columns: Collection[str],
        notes: Counter[str],
        *,
        optional: Collection[str] = (),
        encoding: str | None = None,
        direction: str = "script",
    ) -> None:
        self._path, self._notes, self._direction = path, notes, direction
        self._rows, self._offered = DiskLists(), dict[str, None]()
        self.characters: set[str] = set()
        wanted, digest = sorted({*columns, *optional}), hashlib.sha256()
        found: set[str] = set()
        for number, row in enumerate(progress(self._read(wanted, columns, encoding), "reading values", "row"), 1):
            stored = orjson.dumps({name: self._cleaned(value, number, name) for name, value in row.items()})
            self._rows.append(stored)
            digest.update(stored)
            self.characters.update(stored.decode())
            found.update(row)
        self._rows.close()
        if not len(self):
            raise InputError(f"{path} has no rows of values")
        self._require(columns, found)
        self.columns = [name for name in wanted if name in found]
        name = Path(path).name.encode(errors="replace").decode()
        self.entry: ValuesEntry = {"name": name, "sha256": digest.hexdigest(), "rows": len(self)}

    def __len__(self) -> int:
        return self._rows.length()

    def row(self, number: int) -> Row:
        """Return a row, counting from 0."""
        row: Row = dict.fromkeys(self.columns, "") | orjson.loads(self._rows.get(number))
        return row

    def copy_to(self, folder: Path) -> "ValueTable":
        """Return the same table, read from a folder that other machines can reach."""
        shared = copy.copy(self)
        shared._rows = self._rows.copy_to(folder / "values")
        return shared

    def _read(self, wanted: Sequence[str], required: Collection[str], encoding: str | None) -> Iterator[dict[str, Any]]:
        file = Path(self._path).expanduser()
        if not file.exists() or file.is_dir():
            raise InputError(f"there is no file {self._path} for --values")
        if plain_suffix(file) in _WORKBOOKS:
            raise InputError(f"{self._path} is a workbook: save its sheet as CSV UTF-8")
        with file.open("rb") as stored, open_decompressed(stored, self._path) as stream:
            lines = decode_lines(stream, self._path, encoding)
            head = []
            for line in lines:
                head.append(line)
                if line.strip():
                    break
            start = "".join(head).lstrip()[:1]
            if plain_suffix(file) in _JSON and start == "[":
                raise InputError(f"{self._path} is one JSON list: write each row as an object on a line of its own")
            if plain_suffix(file) in _JSON or start == "{":
                yield from self._json_rows(chain(head, lines), wanted)
            else:
                yield from self._csv_rows(chain(head, lines), wanted, required)

    def _json_rows(self, lines: Iterator[str], wanted: Sequence[str]) -> Iterator[dict[str, Any]]:
        keys = [(name, column_key(name)) for name in wanted]
        for row in jsonl_rows(lines, self._path, numbers_as_text=True):
            if len(self._offered) < _MOST_NAMES_SUGGESTED:
                self._offered.update(dict.fromkeys(row))
            by_key = {column_key(name): value for name, value in row.items()}
            yield {name: row.get(name, by_key[key]) for name, key in keys if key in by_key}

    def _csv_rows(
        self, lines: Iterator[str], wanted: Sequence[str], required: Collection[str]
    ) -> Iterator[dict[str, Any]]:
        header, rows = csv_rows(lines, self._path, wanted, self._notes)
        self._offered = dict.fromkeys(filter(None, header))
        single, listed = {}, {}
        for name in wanted:
            if header.count(key := column_key(name)) > 1:
                raise InputError(f"{self._path} has {header.count(key)} columns named {name!r}: rename all but one")
            if key in header:
                single[name] = header.index(key)
            elif places := _numbered_columns(header, key):
                listed[name] = places
        self._require(required, {*single, *listed})
        for cells in self._documents(rows):
            row: dict[str, Any] = {name: cells[at] for name, at in single.items()}
            for name, places in listed.items():
                items = ({key: cells[at] for key, at in place.items()} for place in places)
                row[name] = [item for item in items if any(map(str.strip, item.values()))]
            yield dict(sorted(row.items())) if listed else row

    def _documents(self, rows: Iterator[list[str]]) -> Iterator[list[str]]:
        """Yield the rows, but for those that a sheet has for its readers: units, rules, and totals at the end."""
        last = None
        for cells in rows:
            if not any(map(_HAS_CONTENT.search, cells)):
                self._notes["rows: no letter or digit, passed over"] += 1
                continue
            if last:
                yield last
            last = cells
        words = [column_key(cell) for cell in last or () if _HAS_LETTER.search(cell)]
        if len(words) == 1 and _TOTALS.fullmatch(words[0]):
            self._notes["rows: totals below a table, passed over"] += 1
        elif last:
            yield last

    def _require(self, columns: Collection[str], found: Collection[str]) -> None:
        if lost := next((name for name in columns if name not in found), None):
            raise InputError(f"{self._path} has no column {lost!r}. {suggest(lost, self._offered)}")

    def _cleaned(self, value: Any, number: int, column: str, depth: int = 0) -> Value:
        if isinstance(value, str):
            if _CLEAN.fullmatch(value):
                return value
            try:
                return self._cleaned_text(value)
            except InputError as error:
                raise InputError(f"{self._path}, row {number}, column {column!r}: {error}") from None
        if depth > MAX_MARKUP_DEPTH:
            raise InputError(f"{self._path}, row {number}: {column!r} is nested over {MAX_MARKUP_DEPTH} deep")
        if isinstance(value, list):
            return [self._cleaned(each, number, column, depth + 1) for each in value]
        if isinstance(value, dict):
            return {key: self._cleaned(value[key], number, column, depth + 1) for key in sorted(value)}
        return value if isinstance(value, bool) else ""

    def _cleaned_text(self, text: str) -> str:
        if len(text) > MAX_BLOCK_CHARACTERS:
            raise InputError(f"it is past the limit of {MAX_BLOCK_CHARACTERS:,} characters")
        if cause := why_garbled(text):
            raise InputError(cause)
        if regex.search(r"[\ufffd\p{Cs}]", text):
            raise InputError("it has the trace of a lost character: type it again")
        text = "\n".join(filter(None, (clean_keeping_order(line, self._direction) for line in text.splitlines())))
        if kept := _KEPT_AS_TEXT.fullmatch(text):
            return (kept[1] or kept[2] or "").strip()
        if _SPREADSHEET_ERROR.fullmatch(text):
            raise InputError(f"{text} is a spreadsheet's error: mend or empty the cell")
        return self._written_out(text) if _EXPONENT.fullmatch(text) else text

    def _written_out(self, text: str) -> str:
        number = Decimal(text.replace(",", "."))
        if abs(number) >= _SHORTENED_FROM and len(number.as_tuple().digits) <= number.adjusted():
            raise InputError(f"a spreadsheet has cut a long number to {text}: format the column as text, and retype it")
        self._notes["values: in exponent notation, written out"] += 1
        return f"{number:f}".replace(".", "," if "," in text else ".")


def texts_in(value: Value) -> Iterator[str]:
    """Yield the texts of a row or a value, in order. A row's split follows from them."""
    if isinstance(value, str):
        yield value
    elif not isinstance(value, bool):
        for each in value.values() if isinstance(value, dict) else value:
            yield from texts_in(each)


def _numbered_columns(header: Sequence[str], name: str) -> list[dict[str, int]]:
    """Return, for each item of a list that is spread over columns such as `items.1.price`, where its values are."""
    items: dict[int, dict[str, int]] = {}
    for at, column in enumerate(header):
        if (match := _NUMBERED_COLUMN.fullmatch(column)) and match[1] == name:
            items.setdefault(int(match[2] or match[3]), {})[match[4]] = at
    return [items[number] for number in sorted(items)]
