"""Write the files of `bench read --format`. None replaces another, which may hold a day's corrections."""

import hashlib
import json
import os
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import groupby
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

from bench.reading import PRINTED_FORMATS, READ_FORMATS
from bench.reading.page_files import ScannedPage
from bench.tasks.answers import FoundLine
from datagen import InputError
from datagen.core.boxes import corners, union
from datagen.core.errors import suggest
from datagen.core.files.atomic import open_atomic, write_atomic
from datagen.core.files.png import encode_png
from datagen.core.truth import LineTruth, Polyline, RegionTruth, Truth
from datagen.formats.direction import likely_direction
from datagen.formats.foreign_page import bounds
from datagen.formats.writers import alto, hocr, page
from datagen.formats.xml_file import write_xml

RECORD = ".bench-read"
_PAGE_SUFFIX = re.compile(r"-p\d{4,}$")
_UNFIT_FOR_XML = re.compile('[\x00-\x1f"\\\\\ud800-\udfff\ufffe\uffff]')  # or for hOCR's quoted file name


def output_stems(paths: Sequence[Path]) -> list[str]:
    """Return a name for each file's outputs, with a number where two would be alike, in any case of letters."""
    own = [_UNFIT_FOR_XML.sub("_", path.stem) for path in paths]
    reserved, used, stems = {stem.casefold() for stem in own}, set(), []
    for stem in own:
        name, number = stem, 1
        while name.casefold() in used or (number > 1 and name.casefold() in reserved):
            number += 1
            name = f"{stem}-{number}"
        used.add(name.casefold())
        stems.append(name)
    return stems


def page_stem(stem: str, number: int | None) -> str:
    """Return the name of one page's outputs."""
    return f"{stem}-p{number:04}" if number else stem


class Transcripts:
    """Writes pages in one format to one folder, and goes on where the same command stopped.

    The folder's `RECORD` says which file, read in which way, each name was written from. A name that is taken by
    anything else is refused at once.
    """

    def __init__(self, format: str, folder: Path, sources: Mapping[str, Path], reader: object) -> None:
        """`sources` are the files by their outputs' stems. `reader` is JSON for all else that decides the answers."""
        if format not in READ_FORMATS:
            raise InputError(f"there is no format {format!r}. {suggest(format, READ_FORMATS)}")
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file, and --out names a folder")
        self._format, self._folder, self._suffix = format, folder, READ_FORMATS[format]
        self._sources, self._reader = sources, json.dumps([format, reader], sort_keys=True, default=str)
        self.needs_lines = format not in PRINTED_FORMATS
        self._recorded: set[str] = set()
        self._kept: set[str] = set()
        earlier = _read_record(folder / RECORD)
        for file in sorted(folder.iterdir()) if folder.is_dir() else ():
            stem = file.stem if file.stem in sources else _PAGE_SUFFIX.sub("", file.stem)
            if file.suffix != self._suffix or stem not in sources:
                continue
            if stem not in self._recorded and earlier.get(stem + self._suffix) != self._origin(stem):
                raise InputError(
                    f"{file} exists, and may hold corrections. It is not known to come from {sources[stem]} with this "
                    "recognizer and these options: move it away, or give another --out"
                )
            self._recorded.add(stem)
            self._kept.add(file.stem)

    def kept(self, stem: str, number: int | None) -> Path | None:
        """Return the transcript that an earlier run wrote of a page, if there is one."""
        name = page_stem(stem, number)
        return self._folder / (name + self._suffix) if name in self._kept else None

    def record(self, stem: str) -> None:
        """Note where a stem's transcripts come from. Call it before the first is written, in case of a crash."""
        if stem not in self._recorded:
            self._folder.mkdir(parents=True, exist_ok=True)
            with (self._folder / RECORD).open("a", encoding="ascii") as file:
                file.write("\n" + json.dumps([stem + self._suffix, self._origin(stem)]))
            self._recorded.add(stem)

    def _origin(self, stem: str) -> str:
        with self._sources[stem].open("rb") as file:
            return hashlib.file_digest(file, lambda: hashlib.sha256(self._reader.encode())).hexdigest()

    def write_text(self, stem: str, text: str) -> Path:
        return self._put(stem + self._suffix, f"{text}\n".encode() if text else b"")

    def write_lines(self, stem: str, source: ScannedPage, lines: list[FoundLine]) -> Path:
        """Write the document, and beside it the image that its coordinates are in."""
        assert source.image is not None
        image, record = upright_record(stem, source.image, lines)
        name = self._put_image(stem, image, source)
        if self._format == "hocr":
            return self._put(stem + self._suffix, hocr.document(record, name, "line").encode())
        writer = page if self._format == "page" else alto
        with open_atomic(path := self._free_path(stem + self._suffix)) as partial:
            write_xml(writer.document(record, name, "line"), Path(partial.name))
        return path

    def _put_image(self, stem: str, image: NDArray[np.uint8], source: ScannedPage) -> str:
        """Return its name. The input itself serves if it lies there, and so does an earlier run's copy."""
        assert source.image is not None
        path = self._folder / f"{stem}.png"
        if path.exists() and path.samefile(source.path) and np.array_equal(image, source.image):
            return path.name
        png = encode_png(image) if image.ndim == 2 else cv2.imencode(".png", image[..., ::-1])[1].tobytes()
        if not (path.is_file() and path.read_bytes() == png):
            self._put(path.name, png)
        return path.name

    def _put(self, name: str, data: bytes) -> Path:
        write_atomic(path := self._free_path(name), data)
        return path

    def _free_path(self, name: str) -> Path:
        path = self._folder / name
        if os.path.lexists(path):
            raise InputError(f"{path} exists: move it away, or give another --out")
        self._folder.mkdir(parents=True, exist_ok=True)
        return path


def _read_record(path: Path) -> dict[str, str]:
    """Return the latest origin of each name. A line that a crash tore is passed over."""
    origins = {}
    for line in path.read_bytes().splitlines() if path.is_file() else ():
        with suppress(ValueError, TypeError):
            name, origin = json.loads(line)
            origins[name] = origin
    return origins


def upright_record(name: str, image: NDArray[np.uint8], lines: list[FoundLine]) -> tuple[NDArray[np.uint8], Truth]:
    """Return the image, turned so that its lines are upright, and their record in it. Nobody corrects text sideways."""
    height, width = image.shape[:2]
    turns = _quarter_turns(lines)

    def turned(points: Sequence[Sequence[float]]) -> Polyline:
        x, y = np.rint(points).clip(0, (width, height)).astype(int).T
        return list(np.transpose(((x, y), (y, width - x), (width - x, height - y), (height - y, x))[turns]).tolist())

    truths: list[LineTruth] = []
    regions: list[RegionTruth] = []
    for (_, kind), held in groupby(lines, lambda line: (line.get("region", 0), line.get("region_type", "paragraph"))):
        first = len(truths)
        for line in held:
            text, box = " ".join(line["text"].split()), list(bounds(turned(corners(line["box"]))))
            truths.append(LineTruth(text=text, direction=likely_direction(text), box=box))
            if len(polygon := line.get("polygon", ())) > 2:
                truths[-1]["polygon"] = turned(polygon)
            if len(baseline := line.get("baseline", ())) > 1:
                truths[-1]["baseline"] = turned(baseline)
        box = list(union(line["box"] for line in truths[first:]))
        regions.append({"type": kind, "box": box, "lines": [*range(first, len(truths))]})
    image = np.ascontiguousarray(np.rot90(image, turns))
    return image, Truth(id=name, width=image.shape[1], height=image.shape[0], lines=truths, regions=regions)


def _quarter_turns(lines: list[FoundLine]) -> int:
    """Return how many, anticlockwise, make the baselines run from left to right."""
    baselines = [baseline for line in lines if (baseline := line.get("baseline"))]
    x, y = sum((np.subtract(baseline[-1], baseline[0]) for baseline in baselines), np.zeros(2))
    return int(round(np.arctan2(y, x) / (np.pi / 2)) % 4)
