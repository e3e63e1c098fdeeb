"""docTR's training folders: `recognition/<split>` and `detection/<split>`, each with `images` and `labels.json`."""

import hashlib
import logging
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path

import orjson

from datagen.dataset.reader import Dataset
from datagen.dataset.staging import put_file
from datagen.formats.exporting.line_images import Alphabet, images_by_split
from datagen.formats.exporting.omissions import Omissions
from datagen.formats.exporting.options import ExportOptions
from datagen.formats.exporting.targets import has_boxes, usual_level
from datagen.formats.exporting.text_boxes import text_boxes

log = logging.getLogger("datagen")

_Example = tuple[str, bytes, object]  # an image's name, its file and its label


def write(dataset: Dataset, out: Path, options: ExportOptions) -> None:
    """Write the recognition folders, and the detection folders if there are boxes."""
    # docTR finds and reads words, but a dataset of lines was drawn to be read whole.
    level = options.level or ("word" if dataset.kind != "lines" and usual_level(dataset) == "word" else "line")
    reading, alphabet = replace(options, level=level, omissions=Omissions()), Alphabet()
    for split, lines in images_by_split(dataset, reading):
        examples = ((line.name.name, line.png, alphabet.add(line.label(options.text_order))) for line in lines)
        _write_folder(out / "recognition" / split, examples)
    alphabet.write(out, options.text_order)
    unread = reading.omissions
    if has_boxes(dataset, level):
        finding = replace(options, omissions=Omissions())
        for split in options.splits(dataset):
            _write_folder(out / "detection" / split, _pages(dataset, finding, split, level))
        in_neither = [key for key in unread.samples if key in finding.omissions.samples]
        for folder, own, other in (("recognition", reading, finding), ("detection", finding, reading)):
            reasons = (reason for key, reason in own.omissions.samples.items() if key not in other.omissions.samples)
            options.omissions.parts.update(("sample", f"{reason}, from {folder}/ only") for reason in reasons)
    else:
        log.warning("%s has no %s boxes, so only the recognition labels are written", dataset.path, level)
        in_neither = list(unread.samples)
    options.omissions.samples.update((key, unread.samples[key]) for key in in_neither)
    options.omissions.parts.update(unread.parts)


def _pages(dataset: Dataset, options: ExportOptions, split: str, level: str) -> Iterator[_Example]:
    for record, boxes in text_boxes(dataset, options, split, level):
        png = dataset.png(record)
        label = {
            "img_dimensions": [record["height"], record["width"]],
            "img_hash": hashlib.sha256(png).hexdigest(),
            "polygons": [box.quad for box in boxes],
        }
        yield f"{record['id']}.png", png, label


def _write_folder(folder: Path, examples: Iterator[_Example]) -> None:
    if not (first := next(examples, None)):
        return
    folder.mkdir(parents=True)
    with (folder / "labels.json").open("wb") as labels:
        for number, (name, png, label) in enumerate(chain([first], examples)):
            put_file(folder / "images" / name, png)
            labels.write(b"%b\n%b:%b" % (b"," if number else b"{", orjson.dumps(name), orjson.dumps(label)))
        labels.write(b"\n}\n")
