"""Draws a contact sheet: a few samples with their boxes and labels."""

import math
import os
from collections.abc import Sequence
from functools import cache
from io import BytesIO
from itertools import pairwise
from pathlib import Path
from random import Random

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont, ImageOps, PngImagePlugin, UnidentifiedImageError

from datagen.arabic.controls import drawn_levels
from datagen.arabic.normalise import clean_line
from datagen.core.boxes import corners
from datagen.core.errors import InputError
from datagen.core.files.atomic import write_atomic
from datagen.core.truth import CellTruth, LetterTruth, LineTruth, RegionTruth, Truth, source_name
from datagen.dataset.reader import Dataset
from datagen.fonts.font import FALLBACK_IDS, bundled_fonts
from datagen.rendering.canvas.paint import paint
from datagen.rendering.typeset.line import set_line
from datagen.rendering.typeset.typesetter import Typesetter

_WIDTH, _GAP = 1500, 14
_COUNTS = {"pages": 3, "lines": 8, "words": 24}
_FORM_COLOURS = {"isol": "#d62728", "init": "#1f77b4", "medi": "#2ca02c", "fina": "#e67e00"}
_LINE_COLOUR, _BASELINE_COLOUR, _REGION_COLOUR, _CAPTION_COLOUR = "#9467bd", "#17becf", "#8c8c00", "#555555"
_LABEL_COLOUR, _CELL_COLOUR, _ORDER_COLOUR = "#0b3d91", "#00875a", "#d6007f"
_LETTER_PITCH = 26  # pixels a letter after zooming, which leaves room for its label
_LABEL_SIZE = 11
_PAGE_WIDTH = 760
_SIGNATURE = "mashq preview"
# Looking further into a huge dataset would only make the user wait.
_RECORDS_SEEN = 50_000


def write_preview(
    path: str | os.PathLike[str], out: str | os.PathLike[str] | None = None, count: int | None = None
) -> Path:
    """Write a dataset's contact sheet, by default beside its folder, and return the file's path."""
    dataset = Dataset(path)
    folder = Path(os.path.abspath(dataset.path)) if dataset.path.name in ("", "..") else dataset.path
    target = Path(out) if out else folder.with_name(f"{folder.name}-preview.png")
    return save_preview(Image.fromarray(contact_sheet(dataset, count)), target)


def save_preview(image: Image.Image, target: Path) -> Path:
    """Write a preview as a PNG, over no file but an earlier preview, and return its path."""
    check_preview_place(target)
    note, data = PngImagePlugin.PngInfo(), BytesIO()
    note.add_text("Software", _SIGNATURE)
    image.save(data, "PNG", pnginfo=note, compress_level=3)
    target.parent.mkdir(parents=True, exist_ok=True)
    write_atomic(target, data.getvalue())
    return target


def check_preview_place(target: Path) -> None:
    """Raise `InputError` if a file that is no preview is in the way."""
    if target.exists() and not _is_preview(target):
        raise InputError(f"{target} exists and is not one of our previews: choose another --out")


def _is_preview(path: Path) -> bool:
    try:
        with Image.open(path) as image:
            return image.info.get("Software") == _SIGNATURE
    except (UnidentifiedImageError, OSError):
        return False


def contact_sheet(dataset: Dataset, count: int | None = None) -> NDArray[np.uint8]:
    """Return an RGB image of samples from across the dataset. A letter's colour gives its form."""
    population = range(min(len(dataset), _RECORDS_SEEN))
    chosen = set(Random(0).sample(population, min(count or _COUNTS.get(dataset.kind, 60), len(population))))
    cells = []
    for number, record in zip(range(max(chosen) + 1), dataset.records(), strict=False):
        if number in chosen:
            image = Image.fromarray(dataset.image(record))
            draw = {"pages": _page_cell, "lines": _line_cell, "words": _line_cell}.get(dataset.kind, _glyph_cell)
            cells.append(draw(image, record))
    rows: list[list[Image.Image]] = [[]]
    for cell in cells:
        if rows[-1] and sum(other.width + _GAP for other in rows[-1]) + cell.width > _WIDTH:
            rows.append([])
        rows[-1].append(cell)
    body = _stack([_stack(row, across=True, gap=_GAP, paper="#dddddd") for row in rows], gap=_GAP, paper="#dddddd")
    legend = [_caption(form, colour) for form, colour in _FORM_COLOURS.items()]
    legend += [
        _caption("line", _LINE_COLOUR),
        _caption("baseline", _BASELINE_COLOUR),
        _caption("region", _REGION_COLOUR),
        _caption("cell", _CELL_COLOUR),
        _caption("reading order", _ORDER_COLOUR),
    ]
    return np.asarray(_stack([_stack(legend, across=True), body]))


def _glyph_cell(image: Image.Image, record: Truth) -> Image.Image:
    picture = _annotate(image, record, 100 / max(image.size), (0, 0, *image.size))
    cell = Image.new("RGB", (134, 106), "white")
    cell.paste(picture, ((cell.width - picture.width) // 2, (cell.height - picture.height) // 2))
    captions = [record.get("label") or record.get("text"), record.get("font") or record.get("writer")]
    captions.append(f"{record['size']:g} pt" if record.get("size") else None)
    return _stack([cell, *(_caption(str(caption)) for caption in captions if caption)])


def _line_cell(image: Image.Image, record: Truth) -> Image.Image:
    letters = sum(len(line.get("letters") or ()) for line in record.get("lines") or ())
    wanted = max(_LETTER_PITCH * letters / image.width, 70 / image.height)
    picture = _annotate(image, record, min(wanted, _WIDTH / image.width), (0, 0, *image.size), record.get("lines"))
    lines = record.get("lines") or []
    label = lines[0] if len(lines) == 1 and lines[0].get("text") == record.get("text") else record
    return _stack([picture, _text(label, _WIDTH), _caption(_describe(record))])


def _page_cell(image: Image.Image, record: Truth) -> Image.Image:
    """Draw the whole page with its structure, beside the starts of its first lines enlarged."""
    room = _WIDTH - _PAGE_WIDTH - _GAP
    details = [_caption(_describe(record))]
    for line in [line for line in record.get("lines") or () if line.get("box")][:3]:
        x0, y0, x1, y1 = line["box"]
        zoom = room / max(x1 - x0, 1)
        if letters := line.get("letters"):
            zoom = min(_LETTER_PITCH * len(letters) / (x1 - x0), 5)
            x0 = max(x0, x1 - int(room / zoom) + 8)
            shown = [letter["box"] for letter in letters if letter["box"][2] > x0]
            y0, y1 = min(box[1] for box in shown), max(box[3] for box in shown)
        area = (max(x0 - 4, 0), max(y0 - 4, 0), min(x1 + 4, image.width), min(y1 + 4, image.height))
        zoom = min(zoom, room / max(area[2] - area[0], 1), 300 / max(area[3] - area[1], 1))
        details += [_annotate(image, {"lines": [line]}, zoom, area, [line]), _text(line, room)]
    outlines: Truth = {**record, "lines": [{**line, "letters": []} for line in record.get("lines") or ()]}
    page = _annotate(image, outlines, _PAGE_WIDTH / image.width, (0, 0, *image.size))
    return _stack([page, _stack(details)], across=True, gap=_GAP)


def _annotate(
    image: Image.Image,
    record: Truth,
    zoom: float,
    area: tuple[int, int, int, int],
    labelled: Sequence[LineTruth] | None = None,
) -> Image.Image:
    """Enlarge an area and draw its truth. The letters of `labelled` lines get their labels below."""
    left, top, right, bottom = area
    size = (max(round((right - left) * zoom), 1), max(round((bottom - top) * zoom), 1))
    picture = image.crop(area).resize(size, Image.Resampling.LANCZOS).convert("RGB")
    draw = ImageDraw.Draw(picture)

    def place(points: Sequence[Sequence[float]]) -> list[tuple[float, float]]:
        return [((x - left) * zoom, (y - top) * zoom) for x, y, *_ in points]

    def frame(box: Sequence[int], colour: str) -> None:
        (x0, y0), (x1, y1) = place([box[:2], box[2:]])
        draw.rectangle((x0, y0, max(x1 - 1, x0), max(y1 - 1, y0)), outline=colour)

    def outline(part: LineTruth | RegionTruth | CellTruth, colour: str) -> None:
        if part.get("polygon"):
            draw.line(place([*part["polygon"], part["polygon"][0]]), colour)
        elif part.get("box"):
            frame(part["box"], colour)

    if record.get("box"):
        frame(record["box"], _colour(record))
    if sheet := record.get("sheet"):
        draw.line(place([*sheet, sheet[0]]), _REGION_COLOUR)
    for stroke in record.get("strokes") or ():
        draw.line(place(stroke), _BASELINE_COLOUR)
    for line in record.get("lines") or ():
        outline(line, _LINE_COLOUR)
        draw.line(place(line.get("baseline") or ()), _BASELINE_COLOUR)
        for letter in line.get("letters") or ():
            frame(letter["box"], _colour(letter))
    regions = [region for region in record.get("regions") or () if region.get("box")]
    for region in regions:
        for cell in region.get("cells") or ():
            outline(cell, _CELL_COLOUR)
        outline(region, _REGION_COLOUR)
    _draw_reading_order(
        draw, [(region["type"], place(region.get("polygon") or corners(region["box"]))) for region in regions]
    )
    letters = [letter for line in labelled or () for letter in line.get("letters") or ()]
    return _stack([picture, _letter_labels(letters, left, zoom, size[0])], gap=0) if letters else picture


def _draw_reading_order(draw: ImageDraw.ImageDraw, regions: Sequence[tuple[str, list[tuple[float, float]]]]) -> None:
    """Tag each region's top right corner with its number and type, and draw an arrow from each middle to the next."""
    middles = [np.mean([np.min(points, axis=0), np.max(points, axis=0)], axis=0).tolist() for _, points in regions]
    for (x0, y0), (x1, y1) in pairwise(middles):
        back = math.atan2(y0 - y1, x0 - x1)
        barbs = [(x1 + 8 * math.cos(back + turn), y1 + 8 * math.sin(back + turn)) for turn in (-0.4, 0.4)]
        draw.line([(x0, y0), (x1, y1)], _ORDER_COLOUR)
        draw.polygon([(x1, y1), *barbs], _ORDER_COLOUR)
    font = _caption_font(10)
    for number, (kind, points) in enumerate(regions, 1):
        tag, (x, y) = f"{number} {kind[:20]}", max(points, key=lambda point: point[0] - point[1])
        width = font.getlength(tag) + 4
        x, y = max(x, width), max(y, 10)
        draw.rectangle((x - width, y - 10, x, y), _ORDER_COLOUR)
        draw.text((x - 2, y - 1), tag, "white", font, "rs")


def _letter_labels(letters: Sequence[LetterTruth], left: int, zoom: float, width: int) -> Image.Image:
    """Write each label downwards under its letter, passing over any that would cover another."""
    font = _caption_font(_LABEL_SIZE)
    length = max(font.getlength(letter["label"]) for letter in letters)
    strip = Image.new("RGB", (int(length) + 6, width), "white")
    draw, taken = ImageDraw.Draw(strip), -10.0
    for letter in sorted(letters, key=lambda letter: letter["box"][0] + letter["box"][2]):
        middle = ((letter["box"][0] + letter["box"][2]) / 2 - left) * zoom
        if 0 <= middle <= width:
            middle = min(max(middle, _LABEL_SIZE * 0.7), width - _LABEL_SIZE * 0.7)
            if middle >= taken + 10:
                draw.text((2, width - middle), letter["label"], _colour(letter), font, "lm")
                taken = middle
    return strip.transpose(Image.Transpose.ROTATE_270)


def _colour(letter: LetterTruth | Truth) -> str:
    return _FORM_COLOURS.get(str(letter.get("label")).rpartition(".")[2], _CAPTION_COLOUR)


def _describe(record: Truth) -> str:
    parts = [record["id"], record.get("layout"), record.get("font") or source_name(record), record.get("shaper")]
    parts += [f"{value:g}{unit}" for value, unit in ((record.get("size"), " pt"), (record.get("angle"), "°")) if value]
    return "  ".join(filter(None, parts))


@cache
def _caption_font(size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(bundled_fonts()["noto-sans-arabic"].path, size, layout_engine=ImageFont.Layout.BASIC)


def _caption(text: str, colour: str = _CAPTION_COLOUR) -> Image.Image:
    font = _caption_font(12)
    image = Image.new("RGB", (int(font.getlength(text[:120])) + 8, 16), "white")
    ImageDraw.Draw(image).text((4, 12), text[:120], colour, font, "ls")
    return image


@cache
def _label_setter() -> Typesetter:
    first, *others = (bundled_fonts()[name] for name in FALLBACK_IDS)
    return Typesetter(first, tuple(others))


def label_image(text: str, em: int, ink: str, paper: str, like: LineTruth | Truth | None = None) -> Image.Image:
    """Draw a text with our own typesetter, since Pillow's Arabic needs a system library, in the order of `like`."""
    setter = _label_setter()
    words = [word if setter.missing(word) is None else "?" for word in clean_line(text[:400]).split(" ")]
    shown = " ".join(words)
    # In the image's order, unless the text had to be cut or changed.
    levels = drawn_levels(like) if like and text and shown == text else None
    line = set_line(setter, shown, em, direction=like.get("direction") or "rtl" if like else "script", levels=levels)
    if not line.runs:
        return _caption("(no text)")
    return ImageOps.colorize(Image.fromarray(paint([line], 1, margin=3).coverage), paper, ink)


def _text(truth: LineTruth | Truth, width: int) -> Image.Image:
    label = label_image(truth.get("text") or "", 22, _LABEL_COLOUR, "white", truth)
    return label.crop((max(label.width - width, 0), 0, *label.size))


def _stack(images: Sequence[Image.Image], *, across: bool = False, gap: int = 2, paper: str = "white") -> Image.Image:
    """Put images in a row, flush top, or in a column, flush right."""
    length = sum(image.size[not across] + gap for image in images) - gap
    breadth = max(image.size[across] for image in images)
    stack = Image.new("RGB", (length, breadth) if across else (breadth, length), paper)
    at = 0
    for image in images:
        stack.paste(image, (at, 0) if across else (breadth - image.width, at))
        at += image.size[not across] + gap
    return stack
