"""Making a loose dataset load rightly in Hugging Face's `datasets`, whose JSON reader guesses each field's type.

It guesses from the start of each split. It fails where the guesses differ, as when one split has no table, and it takes
a label such as 2024-01-05 for a time. So a dataset whose records differ in their fields, or hold dates, gets a hidden
copy of its records in Parquet, which states the types, and a hidden file that points the loader to it.
"""

import io
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import orjson

from datagen.core.errors import InputError
from datagen.core.files.atomic import open_atomic, write_atomic
from datagen.core.truth import Truth
from datagen.dataset.file_names import LOADER_SETTINGS, METADATA, TYPED_METADATA

if TYPE_CHECKING:
    import pyarrow as pa

_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)
_ALWAYS_ALIKE = ("letters", "paws")  # lists so long that only their first item is looked at
_CHUNK_BYTES = 2**23


class FieldTypes:
    """Tells whether all the records that it is given have the same fields, of types that can't be mistaken."""

    def __init__(self) -> None:
        self._first: dict[str, object] | None = None
        self._alike = True

    def add(self, record: Truth) -> None:
        """Compare a record's fields with the first record's."""
        if self._alike:
            types: dict[str, object] = {}
            _collect_types([record], "", types)
            self._first = self._first or types
            self._alike = types == self._first and "date" not in types.values()

    @property
    def summary(self) -> str | None:
        """The fields and their types as text, or None if the loader could guess them wrongly."""
        return str(sorted((self._first or {}).items())) if self._alike else None


def _collect_types(tables: Iterable[Any], prefix: str, types: dict[str, object]) -> None:
    for table in tables:
        for key, value in table.items():
            kind: object = type(value)
            if kind is str:
                kind = "date" if value[4:5] == "-" and _ISO_DATE.match(value) else types.get(prefix + key) or kind
            elif kind is dict:
                _collect_types([value], f"{prefix}{key}.", types)
            elif value is None or (kind is list and not value):
                kind = types.get(prefix + key)
            elif kind is list and type(value[0]) is dict:
                _collect_types(value[:1] if key in _ALWAYS_ALIKE else value, f"{prefix}{key}.", types)
            types[prefix + key] = kind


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
    return schema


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
    from pyarrow import json

    with path.open("rb") as file:
        while chunk := file.read(_CHUNK_BYTES) + file.readline():
            one_block = json.ReadOptions(block_size=len(chunk), use_threads=False)
            yield json.read_json(io.BytesIO(chunk), one_block, json.ParseOptions(explicit_schema=schema))


def _without_times(guessed: "pa.DataType") -> "pa.DataType":
    """Return the type with text in place of each time."""
    import pyarrow as pa

    if pa.types.is_struct(guessed):
        return pa.struct([field.with_type(_without_times(field.type)) for field in guessed])
    if pa.types.is_list(guessed):
        return pa.list_(_without_times(guessed.value_type))
    return pa.string() if pa.types.is_timestamp(guessed) else guessed
