"""Read images of one size that are stored as numbers: a CSV file with an image a row, or NumPy's `.npz`."""

import math
import posixpath
import re
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from datagen.arabic.labels import BASIC_LETTERS, label_of
from datagen.core.arrays import Grey
from datagen.core.errors import InputError, suggest
from datagen.core.files.images import is_image, is_light_on_dark, to_eight_bits
from datagen.core.files.tables import column_key, line_cells, sniff_delimiter, split_rows
from datagen.core.limits import check_image_size
from datagen.core.truth import Truth
from datagen.core.wording import counted
from datagen.formats.importing.archive import ZIP_ERRORS
from datagen.formats.importing.classes import is_hmbd
from datagen.formats.importing.entry import Entry
from datagen.formats.importing.known_sets import AHCD_FILE
from datagen.formats.importing.origins import split_in, split_named
from datagen.formats.importing.rows import TABLES
from datagen.formats.importing.source import MAX_FILE_BYTES, Source, log

Array = NDArray[Any]  # as the file has it: any type and shape

_HMBD_WRITER = re.compile(r"AHCR_(\d+)_")
_IMAGE_KEYS = ("x", "images", "image", "data")
_LABEL_KEYS = ("y", "labels", "label", "class", "target")
_FEWEST_PIXELS = 16
_LINES_SNIFFED = 20
_IMAGES_JUDGED = 101
_NUMBER = re.compile(r"\s*[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?\s*")


def read(source: Source) -> Iterator[Entry]:
    """Yield an entry for each image in the arrays and tables of pixels."""
    for name in source.unused(".npz", *TABLES):
        with source.reading(name):
            yield from list((_read_npz if name.lower().endswith(".npz") else _read_csv)(source, name))


def _read_npz(source: Source, name: str) -> Iterator[Entry]:
    source.used.add(name)
    arrays = _load(source, name)
    parts: dict[str | None, dict[str, Array]] = {}
    for key, array in arrays.items():
        words = [word for word in key.lower().split("_") if not split_named(word)]
        parts.setdefault(split_in(key), {})["_".join(words)] = array
    image_keys = [source.options.image_column.lower()] if source.options.image_column else _IMAGE_KEYS
    label_keys = [source.options.label_column.lower()] if source.options.label_column else _LABEL_KEYS
    if len(parts) > 1 and parts.get(None, {}).keys().isdisjoint(image_keys):
        parts.pop(None, None)
    for split, part in parts.items():
        images, labels = (next((part[key] for key in keys if key in part), None) for keys in (image_keys, label_keys))
        if images is None or labels is None:
            raise InputError(
                f"{name} has the arrays {', '.join(arrays)}: name those of the images and of their classes "
                "with --image-column and --label-column"
            )
        classes = _words(labels, name)
        columns: dict[str, list[str]] = {
            field: _words(part[field], name) for field in ("writer", "group") if field in part
        }
        if "name" in part and is_hmbd(set(classes)):
            matches = map(_HMBD_WRITER.match, _words(part["name"], name))
            columns["writer"] = [match[1] if match else "" for match in matches]
        yield from _entries(name, _upright(images, source, name), {"label": classes, **columns}, split)


def _load(source: Source, name: str) -> dict[str, Array]:
    try:
        with zipfile.ZipFile(source.path(name)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
                raise InputError(f"{name} unpacks to more than the limit of {MAX_FILE_BYTES:,} bytes")
            return {
                member.removesuffix(".npy"): np.lib.format.read_array(archive.open(member), allow_pickle=False)
                for member in archive.namelist()
            }
    except InputError:
        raise
    except (*ZIP_ERRORS, OSError, ValueError, MemoryError) as error:
        why = "it holds pickled objects; save plain numbers and strings" if "pickle" in str(error) else error
        raise InputError(f"cannot read {name}: {why}") from None


def _words(array: Array, name: str) -> list[str]:
    if array.ndim == 2 and array.shape[1] > 1 and np.isin(array, (0, 1)).all() and (array.sum(axis=1) == 1).all():
        array = array.argmax(axis=1)  # one-hot
    if array.ndim == 0 or array.size != len(array):
        raise InputError(f"{name}: an array of shape {array.shape} is not one value for each image")
    values = array.ravel().tolist()
    return [_whole(value.decode(errors="replace") if isinstance(value, bytes) else str(value)) for value in values]


def _whole(value: str) -> str:
    """Class 3 is also saved as 3.0 and 3.000e+00."""
    value = value.strip()
    return str(int(float(value))) if "." in value and _NUMBER.fullmatch(value) and float(value).is_integer() else value


def _read_csv(source: Source, name: str) -> Iterator[Entry]:
    table = _pixel_table(source, name)
    if table is None:
        return
    source.used.add(name)
    header, body, delimiter = table
    width = len(header) or body[0].count(delimiter) + 1
    if ragged := next((n for n, line in enumerate(body, 1) if line.count(delimiter) != width - 1), None):
        raise InputError(f"{name}: the rows differ in length, as row {ragged} does")
    labels, columns = _labels_beside(source, name), _pixel_columns(header) or list(range(width))
    if labels is None:
        position = _label_position(source, name, header, width)
        labels = [_whole(row[position]) for row in split_rows(body, name, delimiter, width)]
        columns = [column for column in columns if column != position]
    try:
        values = np.loadtxt(body, np.float32, None, delimiter, usecols=columns, ndmin=2, quotechar='"')
    except ValueError as error:
        raise InputError(f"{name} is not a table of pixels: {error}") from None
    if (odd := np.flatnonzero(~((values >= 0) & (values <= 255)).all(axis=1))).size:
        raise InputError(f"{name}: row {odd[0] + 1} has a pixel that is not between 0 and 255")
    if AHCD_FILE.fullmatch(posixpath.basename(name)) and values.shape[1] == 32 * 32:
        images = ~_scaled(values, name).reshape(-1, 32, 32).transpose(0, 2, 1)
        letters = {str(number): label_of(letter, "isol") for number, letter in enumerate(BASIC_LETTERS, 1)}
        labels = labels if source.options.classes else [letters.get(label, label) for label in labels]
    else:
        images = _upright(values, source, name)
    yield from _entries(name, images, {"label": labels}, None)


def _pixel_table(source: Source, name: str) -> tuple[list[str], list[str], str] | None:
    """Return the header, if any, the lines below it and the delimiter; None if the file is not mostly numbers."""
    lines = (line for line in source.lines(name) if line.strip(' \t\n,;"\x1a'))
    head = list(islice(lines, _LINES_SNIFFED))
    delimiter = sniff_delimiter(max(head, key=len, default=""))
    rows = [list(map(column_key, line_cells(line, delimiter))) for line in head]
    start = next((number for number, row in enumerate(rows) if _is_pixels(row)), None)
    if start is None or any(map(is_image, rows[start])):
        return None
    header = rows[start - 1] if start and len(rows[start - 1]) >= _FEWEST_PIXELS else []
    return header, [*head[start:], *lines], delimiter


def _is_pixels(row: list[str]) -> bool:
    numbers = [cell for cell in row if _NUMBER.fullmatch(cell)]
    counting = numbers[:_FEWEST_PIXELS] == list(map(str, range(_FEWEST_PIXELS)))  # pandas' default header
    return len(row) >= _FEWEST_PIXELS and len(numbers) > len(row) / 2 and not counting


def _pixel_columns(header: list[str]) -> list[int]:
    """Return the columns named like `pixel7` or `3x12` in the order of their numbers, or else all with a name."""
    numbered = [(list(map(int, re.findall(r"\d{1,9}", cell))), at) for at, cell in enumerate(header)]
    columns = [at for numbers, at in sorted(numbered) if numbers and not header[at].startswith("unnamed")]
    return columns if len(columns) > len(header) / 2 else [at for at, cell in enumerate(header) if cell]


def _labels_beside(source: Source, name: str) -> list[str] | None:
    """Return the classes in a file named like this one, with `label` for `images`, and maybe other numbers."""

    def key(file: str) -> str:
        return re.sub(r"images?|labels?|pixels|[\d\s]+k?|x", "", file.lower())

    folder, base = posixpath.split(name)
    files = sorted(path.name for path in (source.root / folder).iterdir() if "label" in path.name.lower())
    matches = [file for file in files if file != base and key(file) == key(base)]
    if source.options.label_column or len(matches) != 1:
        return None
    found = posixpath.join(folder, matches[0])
    source.used.add(found)
    labels = [_whole(line.strip(' \n"')) for line in source.lines(found) if line.strip(" \n\x1a")]
    return labels[1:] if labels and labels[0].lower() in _LABEL_KEYS else labels


def _label_position(source: Source, name: str, header: list[str], width: int) -> int:
    chosen = (source.options.label_column or next((key for key in _LABEL_KEYS if key in header), "")).lower()
    if chosen and chosen in header:
        return header.index(chosen)
    if chosen in ("first", "last"):
        return 0 if chosen == "first" else width - 1
    if chosen:
        raise InputError(f"{name} has no column {chosen!r}. {suggest(chosen, ['first', 'last', *header[:3]])}")
    raise InputError(f"{name} has pixels, but no column `label`: give --label-column first or --label-column last")


def _scaled(values: Array, name: str) -> Grey:
    if values.dtype.kind not in "biuf" or not values.size:
        raise InputError(f"{name} has no pixels")
    try:
        return to_eight_bits(values)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _upright(values: Array, source: Source, name: str) -> Grey:
    """Return the images as [number, y, x], dark on light."""
    options, images = source.options, _scaled(values, name)
    if images.ndim == 4 and images.shape[3] in (1, 3):
        images = images.mean(axis=3, dtype=np.float32).round().astype(np.uint8)
    elif images.ndim == 4 and images.shape[1] == 1:
        images = images[:, 0]
    elif images.ndim == 2:
        count = images.shape[1]
        width, height = options.shape or (math.isqrt(count),) * 2
        if width * height != count:
            raise InputError(f"{name} has {counted(count, 'pixel')} an image, not {width} × {height}: give --shape WxH")
        if options.shape is None:
            if (row := _row_length(images, width)) != width:
                raise InputError(
                    f"{name} seems to hold images of {row} × {count // row}, not square ones: give --shape WxH"
                )
            way = (
                "column by column" if options.transpose else "row by row (--transpose turns letters that lie sideways)"
            )
            log.warning("%s is read as images of %d × %d pixels, %s", name, width, height, way)
        images = images.reshape((-1, width, height) if options.transpose else (-1, height, width))
    if images.ndim != 3:
        raise InputError(f"{name}: an array of shape {values.shape} is not a list of images")
    if options.transpose:
        images = images.transpose(0, 2, 1)
    check_image_size(images.shape[2], images.shape[1])
    if options.polarity == "auto":  # by a vote, so that a blot or a blank goes with the rest
        votes = [is_light_on_dark(image) for image in images[:: len(images) // _IMAGES_JUDGED + 1]]
        return ~images if 2 * sum(votes) > len(votes) else images
    return ~images if options.polarity == "light" else images


def _row_length(images: Grey, usual: int) -> int:
    """Return the length of the rows in flat images: `usual`, unless another makes each row much more like the next."""
    some, count = images[:: len(images) // _IMAGES_JUDGED + 1].astype(np.float32), images.shape[1]
    # A short step only finds a pixel's neighbours in its own row, unless it does better than the steps beside it.
    steps = [step for step in range(4, count // 4 + 1) if count % step == 0]

    def change(step: int) -> float:
        return float(np.abs(some[:, step:] - some[:, :-step]).mean())

    rows = [step for step in steps if change(step) < min(change(step - 1), change(step + 1))]
    best = min(rows, key=change, default=usual)
    return best if best != usual and change(best) < 0.75 * change(usual) else usual


def _entries(name: str, images: Grey, columns: dict[str, list[str]], split: str | None) -> Iterator[Entry]:
    for field, values in columns.items():
        if len(values) != len(images):
            raise InputError(f"{name} has {counted(len(images), 'image')} but {counted(len(values), field)}")
    if "" in columns["label"]:
        raise InputError(f"{name}: row {columns['label'].index('') + 1} has no label")
    split = split or split_in(posixpath.basename(name))
    head = {"split": split} if split else {}
    for index, image in enumerate(np.ascontiguousarray(images)):
        cells = {field: values[index] for field, values in columns.items()}
        yield Entry(name, cast(Truth, {**head, "row": index + 1, **cells}), image)
