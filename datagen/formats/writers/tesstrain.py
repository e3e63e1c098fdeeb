"""Tesseract's ground truth: a line image, its `.gt.txt` in logical order and its `.box` in visual order."""

from pathlib import Path

from datagen.dataset.reader import Dataset
from datagen.dataset.staging import put_file
from datagen.formats.exporting.line_images import LineImage, line_images
from datagen.formats.exporting.options import ExportOptions


def write(dataset: Dataset, out: Path, options: ExportOptions) -> None:
    """Write three files for each line."""
    for line in line_images(dataset, options):
        path = out / line.name
        put_file(path, line.png)
        put_file(path.with_suffix(".gt.txt"), f"{line.text}\n")
        put_file(path.with_suffix(".box"), _boxes(line))  # last, or tesstrain's make would write it again


def _boxes(line: LineImage) -> str:
    """Return a `.box` file. As in Tesseract's `lstmbox`, every character has the line's box, and a tab ends the line.

    The shorter `WordStr` form is cut off at 1,024 bytes.
    """
    x0, y0, x1, y1 = line.box
    return "".join(f"{char} {x0} {line.height - y1} {x1} {line.height - y0} 0\n" for char in f"{line.visual_text}\t")
