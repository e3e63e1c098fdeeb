"""YOLO detection as Ultralytics reads it: `images/`, `labels/` and `data.yaml`."""

import json
import logging
from pathlib import Path

from datagen.dataset.reader import Dataset
from datagen.dataset.staging import put_file
from datagen.formats.exporting.options import ExportOptions
from datagen.formats.exporting.targets import boxed_records, find_classes, targets, usual_level

log = logging.getLogger("datagen")


def write(dataset: Dataset, out: Path, options: ExportOptions) -> None:
    """Write the images, their label files and `data.yaml`."""
    level = options.level or usual_level(dataset)
    classes = {label: number for number, label in enumerate(find_classes(dataset, level))}
    for record in boxed_records(dataset, options, level):
        name, width, height = Path(record["split"], record["file_name"]), record["width"], record["height"]
        rows = []
        for target in targets(record, level):
            x0, y0, x1, y1 = target.box
            shares = (x0 + x1) / 2 / width, (y0 + y1) / 2 / height, (x1 - x0) / width, (y1 - y0) / height
            rows.append(f"{classes[target.label]} {' '.join(f'{share:.6f}' for share in shares)}\n")
        put_file(out / "images" / name, dataset.png(record))
        put_file(out / "labels" / name.with_suffix(".txt"), "".join(rows))
    splits = [split for split in options.splits(dataset) if (out / "images" / split).is_dir()]
    if splits:
        put_file(out / "data.yaml", _settings(dataset, splits, classes))


def _settings(dataset: Dataset, splits: list[str], classes: dict[str, int]) -> str:
    """Return `data.yaml`. With no `path`, folders count from this file's own, so the export can be moved."""
    validation = "validation" if "validation" in splits else splits[0]
    if validation == "train":  # not test: the trainer picks its best epoch on `val`
        log.warning("%s has no validation split, which YOLO demands: data.yaml names the train images", dataset.path)
    folders = {"train": "train", "val": validation, "test": "test"}
    lines = [f"{key}: {f'images/{split}' if split in splits else 'null'}" for key, split in folders.items()]
    names = [f"  {number}: {json.dumps(label, ensure_ascii=False)}" for label, number in classes.items()]
    return "\n".join([*lines, f"nc: {len(classes)}", "names:", *names, ""])
