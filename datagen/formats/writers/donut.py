"""Donut's layout: each split is a folder of images, with their fields in `metadata.jsonl`."""

import logging
from pathlib import Path

import orjson

from datagen.core.fields import field_pairs
from datagen.dataset.reader import Dataset
from datagen.dataset.staging import put_file
from datagen.formats.exporting.omissions import NO_FIELDS
from datagen.formats.exporting.options import ExportOptions

log = logging.getLogger("datagen")

# Donut turns the fields into one text with such tags, and escapes nothing.
_TAGS = ("<s_", "</s_", "<sep/>", "<s>", "</s>", "<pad>", "<unk>")
_HAS_TAG = "whose fields hold a tag such as <sep/> or </s>, which Donut takes for its own"


def write(dataset: Dataset, out: Path, options: ExportOptions) -> None:
    """Write each split's images and `metadata.jsonl`."""
    for record in options.records(dataset):
        if (fields := record.get("fields")) is None:
            options.omissions.leave_out(record, NO_FIELDS)
        elif any(">" in name or any(tag in value for tag in _TAGS) for name, value in field_pairs(fields)):
            options.omissions.leave_out(record, _HAS_TAG)
        else:
            folder, image = out / record["split"], f"{record['id']}.png"
            put_file(folder / image, dataset.png(record))
            # The truth is JSON inside a string, so that rows with different names still make one table.
            row = {"file_name": image, "ground_truth": orjson.dumps({"gt_parse": fields}).decode()}
            with (folder / "metadata.jsonl").open("ab") as file:
                file.write(orjson.dumps(row, option=orjson.OPT_APPEND_NEWLINE))
    if not options.split and (out / "train").exists() and not (out / "validation").exists():
        log.warning(
            "%s has no validation split, which Donut's training reads: give it more rows or pages", dataset.path
        )
