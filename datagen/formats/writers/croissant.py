"""Croissant 1.0 metadata. It points at Parquet, since its reader turns the JSON text "١٢٣" into 123."""

import hashlib
from pathlib import Path
from typing import Any

import orjson
import pyarrow as pa

from datagen.dataset.reader import Dataset
from datagen.dataset.staging import put_file
from datagen.formats.exporting.credit import Credit, credit_for
from datagen.formats.exporting.options import ExportOptions
from datagen.formats.writers.parquet import write_shards

_Node = dict[str, object]  # of JSON-LD, whose keys are open

_PARQUET = "application/x-parquet"
_TERMS = (
    "citeAs column equivalentProperty extract field fileObject fileProperty fileSet format includes isLiveDataset "
    "jsonPath key md5 parentField path recordSet references regex repeated replace samplingRate separator source "
    "subField transform"
)
_CONTEXT = {
    "@language": "en",
    "@vocab": "https://schema.org/",
    "sc": "https://schema.org/",
    "cr": "http://mlcommons.org/croissant/",
    "rai": "http://mlcommons.org/croissant/RAI/",
    "dct": "http://purl.org/dc/terms/",
    "conformsTo": "dct:conformsTo",
    "data": {"@id": "cr:data", "@type": "@json"},
    "dataType": {"@id": "cr:dataType", "@type": "@vocab"},
    "examples": {"@id": "cr:examples", "@type": "@json"},
    **{term: f"cr:{term}" for term in _TERMS.split()},
}
_DATA_TYPES = {"string": "sc:Text", "int64": "sc:Integer", "double": "sc:Float", "bool": "sc:Boolean"}


def write(dataset: Dataset, out: Path, options: ExportOptions) -> None:
    """Write the Parquet shards and `croissant.json`."""
    write_described(dataset, out, options, credit_for(dataset))


def write_described(dataset: Dataset, out: Path, options: ExportOptions, credit: Credit) -> Any:
    """Write the Parquet shards and `croissant.json`, and return the Arrow schema."""
    schema, shards = write_shards(dataset, out, options)
    distribution, record_sets = [], []
    for split, paths in shards.items():
        distribution += [_file_object(path, out) for path in paths]
        source: _Node = {"fileObject": {"@id": distribution[-1]["@id"]}}  # only so does a reader check the hash
        if len(paths) > 1:
            files = _node("cr:FileSet", f"{split}-shards", encodingFormat=_PARQUET, includes=f"data/{split}-*.parquet")
            distribution.append(files)
            source = {"fileSet": {"@id": files["@id"]}}
        fields = [field for column in schema if (field := _field(split, column, source))]
        record_sets.append(_node("cr:RecordSet", split, key={"@id": f"{split}/id"}, field=fields))
    metadata = {
        "@context": _CONTEXT,
        "@type": "sc:Dataset",
        "conformsTo": "http://mlcommons.org/croissant/1.0",
        "name": credit.name,
        "description": credit.description,
        "license": credit.licence_url or credit.licence,
        "creator": [{"@type": "sc:Person", "name": author} for author in credit.authors],
        "url": credit.url,
        "datePublished": credit.date,
        "version": credit.version,
        "citeAs": credit.citation,
        "distribution": distribution,
        "recordSet": record_sets,
    }
    known = {key: value for key, value in metadata.items() if value}
    put_file(out / "croissant.json", orjson.dumps(known, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE))
    return schema


def sha256_of(path: Path) -> str:
    """Return the SHA-256 of a file, in hexadecimal."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _node(kind: str, name: str, **properties: object) -> _Node:
    return {"@type": kind, "@id": name, "name": name, **properties}


def _file_object(path: Path, out: Path) -> _Node:
    return _node(
        "cr:FileObject",
        path.name,
        contentUrl=path.relative_to(out).as_posix(),
        contentSize=f"{path.stat().st_size} B",
        encodingFormat=_PARQUET,
        sha256=sha256_of(path),
    )


def _field(split: str, column: Any, files: _Node) -> _Node | None:
    """Describe a column. Croissant's reader follows one level of nesting, so deeper ones are left out."""
    name, source = f"{split}/{column.name}", {**files, "extract": {"column": column.name}}
    if column.name in ("image", "mask"):
        return _node("cr:Field", name, dataType="sc:ImageObject", source={**source, "transform": {"jsonPath": "bytes"}})
    repeated = {"repeated": True} if pa.types.is_list(column.type) else {}
    if data_type := _data_type(column.type):
        return _node("cr:Field", name, dataType=data_type, source=source, **repeated)
    item = column.type.value_type if repeated else column.type
    parts = [
        _node("cr:Field", f"{name}/{part.name}", dataType=kind, source={**source, "transform": {"jsonPath": part.name}})
        for part in (item if pa.types.is_struct(item) else ())
        if (kind := _data_type(part.type))
    ]
    return _node("cr:Field", name, subField=parts, **repeated) if parts else None


def _data_type(arrow_type: Any) -> str | None:
    while pa.types.is_list(arrow_type):
        arrow_type = arrow_type.value_type
    return _DATA_TYPES.get(str(arrow_type))
