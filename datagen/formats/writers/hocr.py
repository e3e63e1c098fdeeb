"""Writes hOCR 1.2: an XHTML file beside each image, with its text in logical order."""

import math
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import Literal

from datagen.core.boxes import union
from datagen.core.errors import InputError
from datagen.core.truth import LineTruth, Truth
from datagen.dataset.reader import Dataset
from datagen.dataset.staging import put_file
from datagen.formats.exporting.options import ExportOptions
from datagen.formats.exporting.targets import no_boxes, targets
from datagen.formats.exporting.xml_pages import Reading, from_own_left, is_stored
from datagen.formats.xml_file import NOT_XML

_Parts = tuple[Literal["words", "letters"], ...]
_PARTS: dict[str, _Parts] = {"line": (), "word": ("words",), "letter": ("words", "letters")}
_CAPABILITIES = "ocr_page ocr_image ocr_carea ocr_par ocr_line ocrx_word ocrx_cinfo ocrp_dir"
_DOCUMENT = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE html>
<html xmlns="http://www.w3.org/1999/xhtml">
<head>
<title>{title}</title>
<meta http-equiv="Content-Type" content="text/html; charset=utf-8"/>
<meta name="ocr-system" content="{system}"/>
<meta name="ocr-capabilities" content="{capabilities}"/>
<meta name="ocr-number-of-pages" content="1"/>
</head>
<body>
{page}
</body>
</html>
"""


def write(dataset: Dataset, out: Path, options: ExportOptions) -> None:
    """Write each image with its hOCR file."""
    if dataset.kind == "glyphs":
        raise InputError(f"{dataset.path} holds single glyphs, and hOCR needs lines: try --format coco or folders")
    needed = options.level or "line"
    if not any(any(targets(record, needed)) for record in dataset.records()):
        raise no_boxes(dataset, needed)
    for record in options.whole_records(dataset):
        path = out / record["split"] / record["file_name"]
        put_file(path, dataset.png(record))
        put_file(path.with_suffix(".hocr"), document(record, path.name, options.level or "word"))


def document(record: Truth, image_name: str, level: str, reading: Reading | None = None) -> str:
    """Return the document for a record and the name of its image, with elements down to `level`."""
    text = _DOCUMENT.format(
        title=escape(record["id"]),
        system=escape(f"mashq: {reading.engine}; {reading.listed_settings}") if reading else "mashq",
        capabilities=_CAPABILITIES + " ocrp_wconf" * bool(reading),
        page=_page(record, image_name, level, reading),
    )
    return NOT_XML.sub("", text)


def _confidence(share: object) -> list[str]:
    return [f"x_wconf {round(100 * share)}"] if isinstance(share, int | float) else []


def _element(
    tag: str, kind: str, box: Sequence[int], content: str, *properties: str, direction: str | None = None
) -> str:
    title = escape("; ".join([f"bbox {' '.join(map(str, box))}", *properties]))
    attribute = f' dir="{escape(direction)}"' if direction else ""
    return f'<{tag} class="{kind}"{attribute} title="{title}">{content}</{tag}>'


def _page(record: Truth, image: str, level: str, reading: Reading | None) -> str:
    lines, stored = record.get("lines") or [], is_stored(record)
    groups = [region["lines"] for region in record.get("regions") or ()]
    groups.append(sorted(set(range(len(lines))).difference(*groups)))
    areas = []
    for group in groups:
        if held := [lines[number] for number in group if lines[number].get("box")]:
            box = union(line["box"] for line in held)
            content = "\n" + "".join(f"{_line(line, level, stored)}\n" for line in held)
            paragraph = _element("p", "ocr_par", box, content, direction=held[0].get("direction") or "rtl")
            areas.append(_element("div", "ocr_carea", box, paragraph) + "\n")
    for region in record.get("regions") or ():
        if text := region.get("text"):  # of a stamp, which is in no line
            box_text = " ".join(map(str, region["box"]))
            rows = escape(text).replace("\n", "&#10;")
            areas.append(f'<div class="ocr_image" title="bbox {box_text}" data-stamp="{rows}"></div>\n')
    properties = [f'image "{image}"', "ppageno 0"]
    if dpi := record.get("dpi"):
        properties.append(f"scan_res {dpi} {dpi}")
    if reading:
        properties += ["scan_res {} {}".format(*reading.dpi)] if reading.dpi else []
        properties += _confidence(reading.confidence)
    return _element("div", "ocr_page", [0, 0, record["width"], record["height"]], "\n" + "".join(areas), *properties)


def _line(line: LineTruth, level: str, stored: bool) -> str:
    text = line.get("text") or ""
    content = _marked_up(line, 0, len(text), _PARTS[level])
    properties = []
    if baseline := line.get("baseline"):
        (xa, ya), *_, (xb, yb) = from_own_left(baseline, line, stored) if len(baseline) > 1 else baseline * 2
        if xb - xa < abs(yb - ya):  # nearer to sideways or upside down than to level
            properties.append(f"textangle {round(math.degrees(math.atan2(ya - yb, xb - xa))) % 360}")
        elif xa != xb:  # a slope, and a height that counts from the box's bottom left corner
            slope = (yb - ya) / (xb - xa) + 0.0
            properties.append(f"baseline {slope:.5f} {round(ya + slope * (line['box'][0] - xa)) - line['box'][3]}")
    properties += _confidence(line.get("confidence"))
    return _element("span", "ocr_line", line["box"], content, *properties, direction=line.get("direction"))


def _marked_up(line: LineTruth, start: int, end: int, levels: _Parts) -> str:
    """Wrap each word or letter of a stretch of the line, and keep what lies between them."""
    text, pieces = line.get("text") or "", []
    for part in (line.get(levels[0]) or ()) if levels else ():
        first, last = part["span"]
        if start <= first and last <= end:
            inner = _marked_up(line, first, last, levels[1:])
            kind = "ocrx_word" if levels[0] == "words" else "ocrx_cinfo"
            element = _element("span", kind, part["box"], inner, *_confidence(part.get("confidence")))
            pieces += [escape(text[start:first]), element]
            start = last
    return "".join(pieces) + escape(text[start:end])
