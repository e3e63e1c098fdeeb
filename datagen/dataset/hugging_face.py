"""Makes a loose dataset load rightly in Hugging Face's `datasets`, whose JSON reader guesses each field's type.

It guesses from the start of each split. It fails where the guesses differ, as when one split has no table, and it takes
a label such as 2024-01-05 for a time. So a dataset for which it would guess wrongly gets a hidden
copy of its records in Parquet, which states the types, and a hidden file that points the loader to it.
"""

import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

import orjson

from datagen.core.errors import InputError
from datagen.core.files.atomic import open_atomic, write_atomic
from datagen.dataset.file_names import LOADER_SETTINGS, METADATA, TYPED_METADATA

if TYPE_CHECKING:
    import pyarrow as pa

_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)
_GUESSED_FROM_BYTES = 10 * 2**20  # of each split
_CHUNK_BYTES = 2**21  # Arrow takes seven times as much memory to parse it

FieldTypes = set[tuple[str, str, type | None]]  # the path to a field, its key, and its type unless it is null or empty


def add_field_types(record: Mapping[str, Any], types: FieldTypes, prefix: str = "") -> None:
    """Add the fields of a record to `types`, with those of the records inside it."""
    for key, value in record.items():
        kind = type(value)
        if kind is str:
            types.add((prefix, key, date if "-" in value and _ISO_DATE.match(value) else str))
        elif kind is list:
            if value and type(value[0]) is dict:
                for item in _unlike_items(key, value):
                    add_field_types(item, types, f"{prefix}{key}.")
            else:
                types.add((prefix, key, list if value else None))
        elif key == "fields":  # its keys are the user's, and differ from page to page
            types.add((prefix, key, dict))
        elif kind is dict:
            add_field_types(value, types, f"{prefix}{key}.")
        else:
            types.add((prefix, key, None if value is None else kind))


def describe_fields(types: FieldTypes) -> list[str]:
    """Return each field as `TypeCheck` takes it, such as "lines.words.box list". An empty one has only its name."""
    return sorted(f"{prefix}{key} {kind.__name__}" if kind else prefix + key for prefix, key, kind in types)


def _unlike_items(key: str, items: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Return the items of a list that may have other fields than its first, with the first."""
    if key in ("letters", "paws", "words"):
        return items[:1] + [item for item in items if "style" in item] if key == "words" else items[:1]
    return items


class TypeCheck:
    """Tells whether the loader's guesses fit all records, from the fields of each split's records in their order."""

    def __init__(self) -> None:
        self._all: set[str] = set()
        self._guessed_from: dict[str, set[str]] = {}
        self._bytes: Counter[str] = Counter()

    def add(self, split: str, types: Iterable[str], size: int) -> None:
        """Take the fields of a split's next records, whose lines have `size` bytes."""
        self._all.update(types)
        self._bytes[split] += size
        self._guessed_from.setdefault(split, set()).update(types if self._bytes[split] <= _GUESSED_FROM_BYTES else ())

    @property
    def would_guess_wrongly(self) -> bool:
        """Whether some field is a date or an open map, has two types, or is missing at the start of some split."""
        typed = [field.rpartition(" ") for field in self._all if " " in field]
        if any(kind in ("date", "dict") for _, _, kind in typed) or len({name for name, _, _ in typed}) < len(typed):
            return True
        # A field that is empty in some records takes its type from the others.
        needed = self._all - {field[: end.start()] for field in self._all for end in re.finditer("[ .]", field)}
        return not all(needed <= seen for seen in self._guessed_from.values())


def record_schema(folder: Path, splits: Iterable[str]) -> "pa.Schema":
    """Return the Arrow schema that fits every record of the splits in a folder."""
    import pyarrow as pa

    schema = pa.schema([])
    try:
        for split in splits:
            for table in _read_tables(folder / split / METADATA, None):
                fields = [field.with_type(_without_times(field.type)) for field in table.schema]
                schema = pa.unify_schemas([schema, pa.schema(fields)], promote_options="permissive")
    except (pa.ArrowInvalid, pa.ArrowTypeError) as error:
        raise InputError(f"the records of {folder} disagree on the type of a field: {error}") from None
    # Parquet can't hold a struct with no members, as `fields` is if every form is blank.
    return pa.schema([field for field in schema if field.type != pa.struct([])])


def write_typed_records(folder: Path, splits: list[str]) -> None:
    """Write each split's records in Parquet beside its `metadata.jsonl`, and the loader's settings."""
    import pyarrow.parquet as pq

    schema = record_schema(folder, splits)
    for split in splits:
        with open_atomic(folder / split / TYPED_METADATA) as file, pq.ParquetWriter(file, schema) as writer:
            for table in _read_tables(folder / split / METADATA, schema):
                writer.write_table(table)
    # The loader goes by the commonest file type. The images are named twice, so that a single one outweighs the copy.
    files = [{"split": split, "path": [*[f"{split}/*/*.png"] * 2, f"{split}/{TYPED_METADATA}"]} for split in splits]
    settings = {"configs": [{"config_name": "default", "data_files": files, "metadata_filenames": [TYPED_METADATA]}]}
    write_atomic(folder / LOADER_SETTINGS, orjson.dumps(settings, option=orjson.OPT_APPEND_NEWLINE))  # JSON is YAML


def _read_tables(path: Path, schema: "pa.Schema | None") -> Iterator["pa.Table"]:
    from pyarrow import json, system_memory_pool

    pool = system_memory_pool()  # it reuses what drawing has freed, where Arrow's own would add to the peak
    with path.open("rb") as file:
        while chunk := file.read(_CHUNK_BYTES) + file.readline():
            one_block = json.ReadOptions(block_size=len(chunk), use_threads=False)
            parsing = json.ParseOptions(schema, unexpected_field_behavior="infer" if schema is None else "ignore")
            yield json.read_json(io.BytesIO(chunk), one_block, parsing, pool)


def _without_times(guessed: "pa.DataType") -> "pa.DataType":
    """Return the type with text in place of each time."""
    import pyarrow as pa

    if pa.types.is_struct(guessed):
        return pa.struct([field.with_type(_without_times(field.type)) for field in guessed])
    if pa.types.is_list(guessed):
        return pa.list_(_without_times(guessed.value_type))
    return pa.string() if pa.types.is_timestamp(guessed) else guessed
