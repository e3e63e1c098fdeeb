"""COCO detection: `annotations/instances_<split>.json`, with the images under `<split>/`."""

import json
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import count
from pathlib import Path
from typing import TextIO, TypedDict

from datagen.core.boxes import corners
from datagen.core.truth import Truth
from datagen.dataset.file_names import index_of
from datagen.dataset.reader import Dataset
from datagen.dataset.staging import put_file
from datagen.formats.exporting.options import ExportOptions
from datagen.formats.exporting.targets import boxed_records, find_classes, targets, usual_level


class _Image(TypedDict):
    id: int
    file_name: str
    width: int
    height: int


class _Annotation(TypedDict):
    id: int
    image_id: int
    category_id: int
    bbox: list[int]  # x, y, width, height
    area: int
    segmentation: list[list[int]]
    iscrowd: int
    text: str


# Escaped to ASCII, because pycocotools opens the file in the locale's encoding.
_encode = json.JSONEncoder(separators=(",", ":")).encode


def write(dataset: Dataset, out: Path, options: ExportOptions) -> None:
    """Write the images and each split's annotations."""
    level = options.level or usual_level(dataset)
    classes = {label: number for number, label in enumerate(find_classes(dataset, level), 1)}
    categories = [{"id": number, "name": label, "supercategory": level} for label, number in classes.items()]
    info = {"description": f"mashq {dataset.kind}, {level} level", "version": dataset.digest}
    records = partial(boxed_records, dataset, options, level)
    (out / "annotations").mkdir()
    for split in options.splits(dataset):
        with (out / "annotations" / f"instances_{split}.json").open("w", encoding="ascii", newline="\n") as file:
            file.write(f'{{"info":{_encode(info)},"licenses":[]')
            _write_list(file, "categories", categories)
            _write_list(file, "images", _copy_images(dataset, records(split), out / split))
            _write_list(file, "annotations", _annotations(records(split), level, classes))
            file.write("}\n")


def _write_list(file: TextIO, name: str, items: Iterable[object]) -> None:
    file.write(f',\n"{name}":[')
    file.writelines((",\n" if number else "\n") + _encode(item) for number, item in enumerate(items))
    file.write("]")


def _image_id(record: Truth) -> int:
    return index_of(record["id"]) + 1


def _copy_images(dataset: Dataset, records: Iterable[Truth], folder: Path) -> Iterator[_Image]:
    for record in records:
        put_file(folder / record["file_name"], dataset.png(record))
        yield _Image(
            id=_image_id(record), file_name=record["file_name"], width=record["width"], height=record["height"]
        )


def _annotations(records: Iterable[Truth], level: str, classes: dict[str, int]) -> Iterator[dict[str, object]]:
    ids = count(1)  # pycocotools takes 0 for "no match"
    for record in records:
        for target in targets(record, level):
            x0, y0, x1, y1 = target.box
            annotation: _Annotation = {
                "id": next(ids),
                "image_id": _image_id(record),
                "category_id": classes[target.label],
                "bbox": [x0, y0, x1 - x0, y1 - y0],
                "area": (x1 - x0) * (y1 - y0),
                "segmentation": [[value for point in target.polygon or corners(target.box) for value in point]],
                "iscrowd": 0,
                "text": target.text,
            }
            yield {**annotation, **target.details}
