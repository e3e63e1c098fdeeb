"""Opens a template: reads its blank, places and checks its fields' boxes, and puts all in reading order."""

import hashlib
import logging
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import orjson
from PIL import Image

from datagen.arabic.normalise import clean_line
from datagen.core.arrays import Picture
from datagen.core.boxes import Rect
from datagen.core.errors import InputError, suggest
from datagen.core.fields import FieldName, check_field_name
from datagen.core.files.images import is_pdf, open_image, read_image, to_rgb
from datagen.core.limits import MAX_IMAGE_PIXELS, MAX_TEMPLATE_BOXES
from datagen.core.provenance import TemplateEntry
from datagen.generate.recipe.values import file_names
from datagen.generate.template.file import FieldSpec, TemplateFile, checked, read_template_file
from datagen.generate.template.printed import (
    TRANSCRIPT_SUFFIXES,
    PrintedRegion,
    clear_of_fields,
    printed_line,
    read_transcript,
)
from datagen.rendering.page.filling import split_into_cells

if TYPE_CHECKING:
    from datagen.core.files.pdf_form import Widget

log = logging.getLogger("datagen")

USUAL_DPI = 150
_TRUSTED_DPI = range(100, 4801)  # programs write 72 or 96 when they don't know
_SMALLEST_BOX = 4  # pixels
_MOST_OVERLAP = 0.25  # of the smaller of two boxes
_SUFFIX = "|".join(map(re.escape, TRANSCRIPT_SUFFIXES))
_MAY_OVERLAP = ("stamp", "signature")


class Slot(NamedTuple):
    """One box to fill: a field, or one row of a repeated field."""

    spec: FieldSpec
    name: FieldName
    box: Rect
    cells: list[Rect]
    is_widget: bool  # one of a PDF's own, which may be left without a source


@dataclass(frozen=True)
class FormPage:
    """A page of a template. `blank` is RGB."""

    number: int  # from 1
    blank: Picture
    slots: list[Slot]
    printed: list[PrintedRegion]
    is_transcribed: bool  # whether `printed` is all of the blank's text


@dataclass(frozen=True)
class BlankForm:
    """A template that has been read and checked."""

    path: Path
    file: TemplateFile
    dpi: int
    pages: list[FormPage]  # those that have fields, if any has
    entry: TemplateEntry

    @property
    def slots(self) -> list[Slot]:
        return [slot for page in self.pages for slot in page.slots]


class _Blank(NamedTuple):
    pictures: list[Picture]
    widgets: list[list["Widget"]]  # by page
    dpi: int
    scale: float  # from the template's pixels to the pictures'
    sha256: str


def open_template(name: str | Path, dpi: int | None = None) -> BlankForm:
    """Read a template. A PDF is drawn at `dpi`, which is also taken for an image that does not state its own."""
    path = Path(name).expanduser()
    file = read_template_file(path)
    image = path.parent / Path(file.image.replace("\\", "/")).expanduser()
    if not image.is_file():
        raise InputError(f"{path}: there is no image {image}")
    blank = _read_blank(image, file, dpi)
    last = max([1, *(spec.page for spec in file.field), *(spec.page for spec in file.text or ())])
    if last > len(blank.pictures):
        raise InputError(f"{path} has a box on page {last}, but {image.name} ends at {len(blank.pictures)}")
    if file.transcript and len(file.transcript) != len(blank.pictures):
        raise InputError(f"{path}: give one transcript for each page of {image.name}, which has {len(blank.pictures)}")
    slots, pages = list(_slots(path, file, blank)), []
    _check_names(path, slots)
    for number, picture in enumerate(blank.pictures, 1):
        own = [slot for slot in slots if slot.spec.page == number]
        if own or not slots:
            _check_overlaps(path, own)
            printed = _printed(path, image, file, blank, number)
            boxes = [slot.box for slot in own if slot.spec.type == "text"]
            regions = clear_of_fields(printed or (), boxes, str(path))
            is_whole = printed is not None and all(line["text"] for region in regions for line in region.lines)
            regions = [each._replace(lines=[line for line in each.lines if line["text"]]) for each in regions]
            pages.append(FormPage(number, picture, own, [each for each in regions if each.lines], is_whole))
    keys = file.model_dump(exclude={"image", "transcript"}, exclude_defaults=True)
    texts = [(page.is_transcribed, [tuple(region) for region in page.printed]) for page in pages]
    sha256 = hashlib.sha256(orjson.dumps([keys, blank.sha256, blank.dpi, texts])).hexdigest()
    return BlankForm(path, file, blank.dpi, pages, {"file": file_names([str(path)])[0], "sha256": sha256})


def _read_blank(image: Path, file: TemplateFile, dpi: int | None) -> _Blank:
    with image.open("rb") as stream:
        if is_pdf(stream.read(1024)):
            return _read_pdf(image, dpi or file.dpi or USUAL_DPI, file.dpi or USUAL_DPI)
        picture = read_image(image, colour=True)
        stated = round(float(open_image(stream).info.get("dpi", (0,))[0]) or 0)
    own = file.dpi or (stated if stated in _TRUSTED_DPI else dpi or USUAL_DPI)
    if dpi not in (None, own, USUAL_DPI):
        log.warning("--dpi is ignored: %s keeps its own pixels, at %d dpi", image, own)
    return _Blank([picture], [[]], own, 1, hashlib.sha256(repr(picture.shape).encode() + picture.data).hexdigest())


def _read_pdf(image: Path, dpi: int, dpi_of_boxes: int) -> _Blank:
    from datagen.core.files.pdf import open_pdf  # PDFium is slow to load
    from datagen.core.files.pdf_form import blank_page

    try:
        with open_pdf(image) as document:
            sizes = map(document.get_page_size, range(len(document)))
            if sum(width * height for width, height in sizes) * (dpi / 72) ** 2 > MAX_IMAGE_PIXELS:
                raise InputError(f"at {dpi} dpi, its pages together are past the limit of {MAX_IMAGE_PIXELS:,} px")
            pages: list[tuple[Image.Image, list[Widget]]] = [
                blank_page(document, at, dpi) for at in range(len(document))
            ]
    except InputError as error:
        raise InputError(f"cannot read {image}: {error}") from None
    pictures, sha256 = [to_rgb(picture) for picture, _ in pages], hashlib.sha256(image.read_bytes()).hexdigest()
    return _Blank(pictures, [widgets for _, widgets in pages], dpi, dpi / dpi_of_boxes, sha256)


def _slots(path: Path, file: TemplateFile, blank: _Blank) -> Iterator[Slot]:
    rows_so_far: Counter[str] = Counter()  # a list goes on in the next field of the same name
    total = 0
    for spec, is_widget in _specs(path, file, blank):
        assert spec.box
        place, shape = f"{path}, field {spec.name!r}", blank.pictures[spec.page - 1].shape
        if (total := total + (spec.rows or 1)) > MAX_TEMPLATE_BOXES:
            raise InputError(f"{path} is past the limit of {MAX_TEMPLATE_BOXES:,} boxes")
        x0, y0, x1, y1 = spec.box
        for row in range(spec.rows or 1):
            down, name = row * (spec.step or y1 - y0), FieldName(spec.name)
            if spec.rows:
                parent, _, own = spec.name.partition(".")
                name, place = FieldName(own, parent, rows_so_far[spec.name]), f"{path}, row {row + 1} of {spec.name!r}"
                rows_so_far[spec.name] += 1
            box = _in_pixels((x0, y0 + down, x1, y1 + down), blank.scale, shape, place)
            cells = split_into_cells(box, spec.cells, spec.gap * blank.scale) if spec.cells else []
            if any(cell[2] - cell[0] < _SMALLEST_BOX for cell in cells):
                raise InputError(f"{place}: its {len(cells)} cells would be under {_SMALLEST_BOX} px wide")
            yield Slot(spec, name, box, cells, is_widget)


def _specs(path: Path, file: TemplateFile, blank: _Blank) -> Iterator[tuple[FieldSpec, bool]]:
    """Yield the fields with their boxes, and whether each is a PDF's own. A `[[field]]` adds to its widgets' keys."""
    widgets = [(number, widget) for number, page in enumerate(blank.widgets, 1) for widget in page]
    names = dict.fromkeys(clean_line(widget.name) for _, widget in widgets)
    for spec in file.field:
        if (spec.widget or not spec.box) and (name := clean_line(spec.widget or spec.name)) not in names:
            hint = f"the PDF has no form field {name!r}. {suggest(name, names)}" if names else "give its box"
            raise InputError(f"{path}, field {spec.name!r}: {hint}")
        if spec.box:
            yield spec, False
    given = {clean_line(spec.widget or spec.name): spec for spec in file.field}
    for number, widget in widgets:
        own, (height, width) = given.get(clean_line(widget.name)), blank.pictures[number - 1].shape[:2]
        box = np.clip(widget.box, 0, (width, height) * 2)
        if (own and (own.box or own.chance == 0)) or min(box[2:] - box[:2]) <= _SMALLEST_BOX:
            continue
        keys: dict[str, Any] = own.model_dump(exclude_unset=True) if own else {}
        if keys.get("type", widget.type) == widget.type == "text":
            keys = {"cells": widget.cells, "lines": None if widget.multiline else 1, "align": widget.align} | keys
        if own and own.has_source:
            widget = widget._replace(choices=())
        found = {"name": widget.name or "unnamed", "type": widget.type, "option": widget.option}
        keys = found | {"value": widget.choices} | keys | {"page": number, "box": (box / blank.scale).tolist()}
        spec = checked(FieldSpec, keys, f"{path}, field {widget.name!r}")
        check_field_name(spec.name, f"{path}, field {widget.name!r}")
        yield spec, not (own and own.has_source)


def _in_pixels(given: Sequence[float], scale: float, shape: tuple[int, ...], place: str) -> Rect:
    """Return a box in the blank's pixels, or refuse one that is not inside it."""
    shown, (height, width) = f"[{', '.join(f'{side:g}' for side in given)}]", shape[:2]
    if given[0] >= given[2] or given[1] >= given[3]:
        raise InputError(f"{place}: the box {shown} is not [left, top, right, bottom], counted from the top left")
    slack = 0.5 if scale == 1 else 0.5 + scale  # a page's size is rounded at each resolution
    if min(given[:2]) < -0.5 or given[2] * scale > width + slack or given[3] * scale > height + slack:
        size = f"{round(width / scale)} × {round(height / scale)}"
        raise InputError(f"{place}: the box {shown} reaches outside the image, which is {size} px")
    x0, y0, x1, y1 = (
        min(max(round(side * scale), 0), most) for side, most in zip(given, (width, height) * 2, strict=True)
    )
    if min(x1 - x0, y1 - y0) < _SMALLEST_BOX:
        raise InputError(f"{place}: the box {shown} is under {_SMALLEST_BOX} px. Boxes are in the image's pixels")
    return x0, y0, x1, y1


def _check_names(path: Path, slots: Sequence[Slot]) -> None:
    """Refuse names that would give one key of `fields` two different values."""
    lists, sources = {slot.name.parent for slot in slots}, dict[FieldName, tuple[object, ...]]()
    for spec, name, *_ in slots:
        if not name.parent and name.name in lists:
            raise InputError(f"{path}: {name.name!r} names both a field and a list of rows")
        source = spec.type, spec.column, spec.pattern, spec.fake, spec.value, spec.format
        if sources.setdefault(name, source) != source:
            raise InputError(f"{path}: the fields named {spec.name!r} share a value, so give them one type and source")


def _check_overlaps(path: Path, slots: Sequence[Slot]) -> None:
    slots = [slot for slot in slots if slot.spec.type not in _MAY_OVERLAP]
    boxes = np.array([slot.box for slot in slots], np.int64).reshape(-1, 4)
    areas = (boxes[:, 2:] - boxes[:, :2]).prod(axis=1)
    for at, box in enumerate(boxes):
        shared = (np.minimum(boxes[:at, 2:], box[2:]) - np.maximum(boxes[:at, :2], box[:2])).clip(0).prod(axis=1)
        for other in np.flatnonzero(shared > _MOST_OVERLAP * np.minimum(areas[:at], areas[at])):
            names = f"{slots[other].spec.name!r} and {slots[at].spec.name!r}"
            raise InputError(f"{path}: the boxes of {names} overlap, so one value would be written over the other")


def _printed(path: Path, image: Path, file: TemplateFile, blank: _Blank, number: int) -> list[PrintedRegion] | None:
    """Return the blank's text on a page, or None if nothing gives it."""
    shape = blank.pictures[number - 1].shape
    listed = [
        PrintedRegion(spec.type, [printed_line(clean_line(spec.text, keep_signs=True), box)])
        for spec in file.text or ()
        if spec.page == number
        for box in [_in_pixels(spec.box, blank.scale, shape, f"{path}, text {spec.text[:40]!r}")]
    ]
    if file.transcript:
        return read_transcript(path.parent / file.transcript[number - 1], shape[1], shape[0]) + listed
    if listed or file.text == ():
        return listed
    # `bench read` numbers the drafts of a PDF's pages.
    numbered = f"(?:[-_]p?0*{number})" + "?" * (len(blank.pictures) == 1)
    for beside in dict.fromkeys((image, path)):
        wanted = re.compile(
            f"{re.escape(beside.stem)}{numbered if image.suffix.lower() == '.pdf' else ''}(?i:{_SUFFIX})"
        )
        if found := min((each for each in beside.parent.iterdir() if wanted.fullmatch(each.name)), default=None):
            return read_transcript(found, shape[1], shape[0]) or None
    return None


def in_reading_order(page: FormPage, *, rtl: bool) -> list[Slot | PrintedRegion]:
    """Return a page's fields and printed regions row by row from the top, and each row from where lines start."""
    parts: list[Slot | PrintedRegion] = [*page.printed, *page.slots]
    rows: list[list[Slot | PrintedRegion]] = []
    for part in sorted(parts, key=lambda part: part.box[1] + part.box[3]):
        if rows and _are_level(rows[-1][0].box, part.box):
            rows[-1].append(part)
        else:
            rows.append([part])
    return [part for row in rows for part in sorted(row, key=lambda each: each.box[0] + each.box[2], reverse=rtl)]


def _are_level(one: Rect, other: Rect) -> bool:
    return abs(one[1] + one[3] - other[1] - other[3]) < 1.2 * min(one[3] - one[1], other[3] - other[1])
