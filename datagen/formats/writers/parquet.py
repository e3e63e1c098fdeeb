"""Parquet shards as Hugging Face lays them out: `data/<split>-00000-of-00001.parquet`, images inside."""

from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

import orjson
import pyarrow as pa
import pyarrow.parquet as pq

from datagen.core.errors import InputError
from datagen.core.truth import Truth, is_partly_transcribed
from datagen.dataset.hugging_face import record_schema
from datagen.dataset.reader import Dataset
from datagen.formats.exporting.options import ExportOptions

SHARD_BYTES = 256_000_000
# A row group is held in memory, here and by every reader.
_GROUP_ROWS = 1_000
_GROUP_PIXELS = 32_000_000
_IMAGE_COLUMNS = {"file_name": "image", "mask_file_name": "mask"}


def write(dataset: Dataset, out: Path, options: ExportOptions) -> None:
    """Write each split's shards."""
    write_shards(dataset, out, options)


def write_shards(dataset: Dataset, out: Path, options: ExportOptions) -> tuple[pa.Schema, dict[str, list[Path]]]:
    """Write the shards, and return the Arrow schema and each split's files."""
    schema = _infer_schema(dataset)
    (out / "data").mkdir()
    shards = {}
    for split in options.splits(dataset):
        tables = (_table(dataset, group, schema) for group in _row_groups(options.records(dataset, split)))
        parts: list[Path] = []
        for first in tables:
            parts.append(out / "data" / f"{split}-{len(parts):05d}")
            with parts[-1].open("wb") as file, pq.ParquetWriter(file, schema, compression="zstd") as writer:
                for table in chain([first], tables):
                    writer.write_table(table)
                    if file.tell() >= SHARD_BYTES:
                        break
        shards[split] = [part.rename(f"{part}-of-{len(parts):05d}.parquet") for part in parts]
    return schema, shards


def _row_groups(records: Iterable[Truth]) -> Iterator[list[Truth]]:
    group, pixels = [], 0
    for record in records:
        group.append(record)
        pixels += record["width"] * record["height"]
        if len(group) == _GROUP_ROWS or pixels >= _GROUP_PIXELS:
            yield group
            group, pixels = [], 0
    if group:
        yield group


def _infer_schema(dataset: Dataset) -> pa.Schema:
    """Find one type for each field from all records of all splits, as readers demand that they agree."""
    schema = record_schema(dataset.path, dataset.counts)
    images = [column for name, column in _IMAGE_COLUMNS.items() if name in schema.names]
    image = pa.struct({"bytes": pa.binary(), "path": pa.string()})
    return pa.schema(
        [*((name, image) for name in images), *(field for field in schema if field.name not in _IMAGE_COLUMNS)],
        metadata={"huggingface": orjson.dumps({"info": {"features": {name: {"_type": "Image"} for name in images}}})},
    )


def _table(dataset: Dataset, records: list[Truth], schema: pa.Schema) -> pa.Table:
    rows: list[dict[str, object]] = [dict(record) for record in records]
    for record, row in zip(records, rows, strict=True):
        if is_partly_transcribed(record):  # its `lines` keep what was transcribed
            row["text"] = None
        for column, (name, png) in dataset.files(record).items():
            row[column] = {"bytes": png, "path": name}
    try:
        return pa.Table.from_pylist(rows, schema)
    except (pa.ArrowInvalid, pa.ArrowTypeError) as error:
        raise InputError(f"the records from {records[0]['id']} on disagree on the type of a field: {error}") from None
