"""What the writers of PAGE and ALTO share: a record as regions of lines, and a file beside each image."""

from collections.abc import Callable, Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

from datagen.boxes import corners
from datagen.convert.direction import likely_direction
from datagen.convert.export_options import ExportOptions
from datagen.convert.layout import bounds
from datagen.convert.xml_file import write_xml
from datagen.errors import InputError
from datagen.store.reader import Dataset
from datagen.truth import LetterTruth, LineTruth, PieceTruth, RegionTruth, Truth

# Where a baseline is unknown, it is put this far down the line's box: kraken drops a line without one.
_BASELINE_DEPTH = 0.7


def write_documents(
    dataset: Dataset, out: Path, options: ExportOptions, build: Callable[[Truth, str, str], Element]
) -> None:
    """Write each image, and beside it the XML that `build(record, image name, level)` returns."""
    if options.level == "paw":
        raise InputError("PAGE and ALTO have no element for a sub-word: choose --level line, word or letter")
    for record in options.records(dataset):
        image = out / record["split"] / f"{record['id']}.png"
        image.parent.mkdir(exist_ok=True)
        write_xml(build(record, image.name, options.level or "word"), image.with_suffix(".xml"))
        image.write_bytes(dataset.png(record))


def regions_of(record: Truth) -> Iterator[tuple[RegionTruth, list[LineTruth]]]:
    """Yield each region, in reading order, with its lines. Each has a baseline from the left.

    A line's polygon is empty if its source did not say where it lies.
    """
    lines = [_whole(line) for line in record.get("lines") or [_only_line(record)]]
    for region in record.get("regions") or [RegionTruth(type="paragraph", lines=[*range(len(lines))])]:
        inside = [lines[number] for number in region["lines"]]
        # A rotated line's polygon reaches beyond its ink, and must still lie within its region.
        points = [point for line in inside for point in (*line["polygon"], *line["baseline"], *corners(line["box"]))]
        box = bounds(points + corners(region.get("box", inside[0]["box"])))
        yield {"type": region["type"], "box": list(box)}, inside


def _only_line(record: Truth) -> LineTruth:
    text = record.get("text")
    if not text or "\n" in text:
        raise InputError(f"{record['id']} has no {'line boxes' if text else 'text'}, which this format needs")
    direction = record.get("direction") or likely_direction(text)
    return {"text": text, "direction": direction, "box": [0, 0, record["width"], record["height"]]}


def _whole(line: LineTruth) -> LineTruth:
    x0, y0, x1, y1 = line["box"]
    y = round(y0 + _BASELINE_DEPTH * (y1 - y0))
    baseline = line.get("baseline") or [[x0, y], [x1, y]]
    # To kraken a baseline that starts on the right is text upside down, whatever the script.
    baseline = baseline[::-1] if baseline[0][0] > baseline[-1][0] else baseline
    return {**line, "polygon": line.get("polygon", corners(line["box"])), "baseline": baseline}


def text_in(line: LineTruth, part: PieceTruth) -> str:
    return line["text"][slice(*part["span"])]


def letters_in(line: LineTruth, word: PieceTruth) -> list[LetterTruth]:
    start, end = word["span"]
    return [letter for letter in line.get("letters", ()) if start <= letter["span"][0] < end]
