"""Writes pen strokes in the W3C's InkML, one file for each sample."""

from pathlib import Path
from xml.etree.ElementTree import Element

from datagen.core.errors import InputError
from datagen.core.truth import Truth
from datagen.dataset.reader import Dataset
from datagen.formats.exporting.options import ExportOptions
from datagen.formats.xml_file import add, write_xml

_NAMESPACE = "http://www.w3.org/2003/InkML"
ANNOTATIONS = {"truth": "text", "label": "label", "writer": "writer", "group": "group"}


def write(dataset: Dataset, out: Path, options: ExportOptions) -> None:
    """Write each image with its InkML file."""
    for record in options.records(dataset):
        if not record.get("strokes"):
            raise InputError(f"inkml needs pen strokes, and {record['id']} has none: export a `hand` dataset")
        image = out / record["split"] / f"{record['id']}.png"
        image.parent.mkdir(exist_ok=True)
        write_xml(_document(record, image.name), image.with_suffix(".inkml"))
        image.write_bytes(dataset.png(record))


def _document(record: Truth, image: str) -> Element:
    root = Element("ink", xmlns=_NAMESPACE)
    layout = add(root, "traceFormat")
    for channel in "XY":
        add(layout, "channel", name=channel, type="decimal")
    for kind, field in ANNOTATIONS.items():
        if (value := record.get(field)) not in (None, ""):
            add(root, "annotation", str(value), type=kind)
    add(root, "annotation", image, type="image")
    for stroke in record["strokes"]:
        add(root, "trace", ", ".join(f"{x:.10g} {y:.10g}" for x, y in stroke))
    return root
