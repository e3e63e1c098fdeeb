"""Read a Parquet file's rows: our own records whole, or others' images with a text, Markdown or a class."""

import io
import posixpath
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, cast

import orjson
import pyarrow as pa
import pyarrow.parquet as pq

from datagen.core.arrays import Mask, Picture
from datagen.core.errors import InputError
from datagen.core.files.images import decode_image
from datagen.core.files.png import decode_png
from datagen.core.sample import SPLITS
from datagen.core.truth import Truth
from datagen.dataset.shard import pixel_checksum
from datagen.formats.importing.entry import Entry
from datagen.formats.importing.options import KINDS
from datagen.formats.importing.origins import place_of
from datagen.formats.importing.rows import (
    IMAGE_COLUMNS,
    LABEL_COLUMNS,
    TEXT_COLUMNS,
    Row,
    are_transcriptions,
    cell,
    choose_column,
    field_name,
    find_listed_image,
    row_truth,
)
from datagen.formats.importing.source import MAX_FILE_BYTES, Source
from datagen.formats.importing.transcriptions import markdown_truth

_MARKDOWN_COLUMNS = ("markdown", "md")
_ANSWER_COLUMN = "answer"  # of some of KITAB-Bench's sets
_NAME_COLUMNS = ("id", "uuid", "file_name", "filename")
_OUR_COLUMNS = {"image", "id", "split", "width", "height", "checksum"}
_OUR_ID = re.compile(rf"({'|'.join(KINDS)})-[0-9]{{6,10}}")
_MAX_ROWS = 10_000_000
_ROWS_AT_ONCE = 16  # of images


class _Columns:
    """A file's columns, by the keys of their names."""

    def __init__(self, source: Source, name: str) -> None:
        self.name, self._path = name, source.path(name)
        with self._opened() as file:
            self._schema, self.count = file.schema_arrow, file.metadata.num_rows
            groups = map(file.metadata.row_group, range(file.num_row_groups))
            largest = max((group.total_byte_size for group in groups), default=0)
        if largest > MAX_FILE_BYTES or self.count > _MAX_ROWS:
            raise InputError(f"{name} is past the limit of {_MAX_ROWS:,} rows, or {MAX_FILE_BYTES:,} bytes a row group")
        self._fields = {field_name(field.name): field for field in self._schema}
        self.keys = list(self._fields)
        self._cursors: dict[str, tuple[int, Iterator[Any]]] = {}

    def holds_files(self, key: str) -> bool:
        kind = self._fields[key].type
        return _is_binary(kind) or (pa.types.is_struct(kind) and kind.get_field_index("bytes") >= 0)

    def holds_words(self, key: str) -> bool:
        kind = self._fields[key].type
        kind = kind.value_type if pa.types.is_dictionary(kind) else kind
        return "string" in str(kind).split("_") or pa.types.is_integer(kind) or pa.types.is_null(kind)

    def class_names(self, key: str) -> list[str]:
        """Hugging Face stores a class as a number, and the names in the schema."""
        with suppress(ValueError, LookupError, TypeError):
            features = orjson.loads(self._schema.metadata[b"huggingface"])["info"]["features"]
            return list(map(str, features[self._fields[key].name]["names"]))
        return []

    def rows(self, keys: list[str]) -> list[dict[str, Any]]:
        names = {self._fields[key].name: key for key in keys}
        with self._opened() as file:
            rows, size = [], 0
            for batch in file.iter_batches(256, columns=list(names)):
                if (size := size + batch.nbytes) > MAX_FILE_BYTES:
                    raise InputError(f"{self.name} is past the limit of {MAX_FILE_BYTES:,} bytes of truth, unpacked")
                rows += [{names[name]: value for name, value in row.items()} for row in batch.to_pylist()]
        return rows

    def paths(self, key: str) -> list[tuple[bool, str]]:
        """Return whether each row holds its image, and the image's path if it has one."""
        found = []
        for value in self._values(key):
            data, path = (value.get("bytes"), value.get("path")) if isinstance(value, dict) else (value, value)
            found.append((isinstance(data, bytes) and bool(data), path.strip() if isinstance(path, str) else ""))
        return found

    def file(self, key: str, number: int) -> bytes:
        """Rows are asked for in their order, so a few images are in memory at a time."""
        at, values = self._cursors.pop(key, (0, self._values(key)))
        if at > number:
            at, values = 0, self._values(key)
        for _ in range(number + 1 - at):
            value = next(values, None)
        if number + 1 < self.count:
            self._cursors[key] = number + 1, values
        data = value.get("bytes") if isinstance(value, dict) else value
        return data if isinstance(data, bytes) else b""

    def _values(self, key: str) -> Iterator[Any]:
        with self._opened() as file:
            for batch in file.iter_batches(_ROWS_AT_ONCE, columns=[self._fields[key].name], use_threads=False):
                yield from batch.column(0).to_pylist()

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        try:
            with self._path.open("rb") as stream, pq.ParquetFile(stream, buffer_size=1 << 20) as file:
                yield file
        except (pa.ArrowException, OSError, UnicodeError) as error:
            with self._path.open("rb") as stream:
                is_pointer = stream.read(20).startswith(b"version https://git")
            cause = "it is a pointer of Git LFS: run `git lfs pull`" if is_pointer else str(error).partition("\n")[0]
            raise InputError(f"cannot read {self.name} as Parquet: {cause}") from None


def parquet_entries(source: Source, name: str) -> Iterator[Entry]:
    """Yield an entry for each usable row of the Parquet file `name`."""
    columns, options = _Columns(source, name), source.options
    if not columns.count:
        source.skip(name, "Parquet file without rows")
        return
    files = [key for key in columns.keys if columns.holds_files(key)]
    usual = (*(key for key in IMAGE_COLUMNS if key in files), *files[: len(files) == 1], *IMAGE_COLUMNS)
    image = choose_column(options.image_column, usual, columns.keys, name)
    if image is None:
        source.skip(name, "Parquet file with no known column of images (give --image-column)")
        return
    source.used.add(name)
    is_chosen = options.image_column or options.text_column or options.markdown_column or options.label_column
    if set(columns.keys) >= _OUR_COLUMNS and "image" in files and not is_chosen and _has_our_ids(columns):
        yield from _our_entries(columns)
    else:
        yield from _foreign_entries(source, columns, image)


def _foreign_entries(source: Source, columns: _Columns, image: str) -> Iterator[Entry]:
    name = columns.name
    text, markdown, label = _truth_columns(source, columns)
    others = [key for key in (*_NAME_COLUMNS, "split", "writer", "group") if key in columns.keys]
    rows = columns.rows([*filter(None, (text, markdown, label)), *filter(columns.holds_words, others)])
    if label and (classes := dict(enumerate(columns.class_names(label)))):
        rows = [{**row, label: classes.get(row[label], "")} for row in rows]
    if label and not (text or source.options.label_column) and are_transcriptions({cell(x, label) for x in rows}):
        text, label = label, None
    paths, place = columns.paths(image), place_of(name, source.title)
    named = zip(rows, paths, _row_names(rows, [path for _, path in paths]), strict=True)
    for number, (row, (is_inside, path), row_name) in enumerate(named):
        origin, where = f"{name}/{row_name}", f"{name}, row {number + 1}"
        with source.reading(origin):
            truth = row_truth(row, name, where, text, label)
            if cell(row, markdown):
                truth = {**markdown_truth(str(row[markdown or ""]), where), **truth}
            found = None if is_inside else find_listed_image(source, name, path)
            if not truth.keys() & {"text", "label"}:
                source.skip(origin, "empty transcription")
            elif not (is_inside or found) and source.needs_images:
                source.skip(origin, "listed image that is missing")
            else:
                pixels = partial(_foreign_image, source, columns, image, number) if is_inside else found
                yield Entry(origin, {**place, "origin": origin, "row": number + 1, **truth}, pixels)


def _truth_columns(source: Source, columns: _Columns) -> tuple[str | None, str | None, str | None]:
    """Return those of the text, the Markdown and the class. Where the user names one, no other is guessed at."""
    options, name = source.options, columns.name
    chosen = options.text_column, options.markdown_column, options.label_column
    usual = ((),) * 3 if any(chosen) else ((*TEXT_COLUMNS, _ANSWER_COLUMN), _MARKDOWN_COLUMNS, LABEL_COLUMNS)
    worded = [key for key in columns.keys if columns.holds_words(key)]
    for each in filter(None, chosen):
        if field_name(each) in columns.keys and field_name(each) not in worded:
            raise InputError(f"{name}: the column {each!r} holds neither text nor whole numbers")
    text, markdown, label = (choose_column(*pair, worded, name) for pair in zip(chosen, usual, strict=True))
    if text in _MARKDOWN_COLUMNS and not markdown:
        text, markdown = None, text
    if not (text or markdown or label):
        remedy = f"give --text-column or --markdown-column, one of {', '.join(worded)}" if worded else "it has no text"
        raise InputError(f"{name} has no column `text`, `markdown` or `label`: {remedy}")
    # Beside a text, a class is the document's type or the like, and would make the images glyphs.
    return text, markdown, label if options.label_column or not (text or markdown) else None


def _row_names(rows: list[dict[str, Any]], paths: list[str]) -> list[str]:
    """Return what predictions may call the rows: their images' names, else their ids, else their numbers from 0."""
    for names in (paths, *([cell(row, key) for row in rows] for key in _NAME_COLUMNS)):
        bare = [posixpath.basename(name.replace("\\", "/")) for name in names]
        if all(bare) and len(set(bare)) == len(bare):
            return bare
    return list(map(str, range(len(rows))))


def _foreign_image(source: Source, columns: _Columns, key: str, number: int) -> tuple[Picture, None]:
    file, place = io.BytesIO(columns.file(key, number)), f"the image in {columns.name}, row {number + 1}"
    return decode_image(file, place, source.options.polarity), None


def _has_our_ids(columns: _Columns) -> bool:
    return all(_OUR_ID.fullmatch(cell(row, "id")) for row in columns.rows(["id"]))


def _our_entries(columns: _Columns) -> Iterator[Entry]:
    for number, row in enumerate(columns.rows([key for key in Truth.__annotations__ if key in columns.keys])):
        place = f"{columns.name}, row {number + 1}"
        record = _without_nulls(row) | ({"dotless": row["dotless"]} if "dotless" in row else {})
        if not (row["split"] in SPLITS and _is_json(record)):
            raise InputError(f"{place} is not a record of mashq's: give --text-column to import only its text")
        truth = cast(Truth, {key: record[key] for key in columns.keys if key in record})
        yield Entry(place, truth, partial(_our_image, columns, number, truth), is_record=True)


def _our_image(columns: _Columns, number: int, record: Truth) -> tuple[Picture, Mask | None]:
    place = f"{columns.name}, row {number + 1}"
    image = decode_png(columns.file("image", number), place, rgb="colours" in record)
    if pixel_checksum(image) != record.get("checksum"):
        raise InputError(
            f"{place}: the image has changed, so its boxes may not fit. --text-column imports the text alone"
        )
    if "mask" in columns.keys and "mask_checksum" in record:
        return image, decode_png(columns.file("mask", number), place)
    record.pop("mask_checksum", None)
    return image, None


def _without_nulls(value: Any) -> Any:
    """A column has every field that any record has."""
    if isinstance(value, dict):
        return {key: _without_nulls(each) for key, each in value.items() if each is not None}
    return list(map(_without_nulls, value)) if isinstance(value, list) else value


def _is_json(record: Row) -> bool:
    try:
        return bool(orjson.dumps(record))
    except orjson.JSONEncodeError:
        return False


def _is_binary(kind: Any) -> bool:
    return "binary" in str(kind).split("_")
