"""List the pages that `bench read` is to read, from files, folders and `--pages`, and name their outputs."""

import os
import re
from collections import Counter
from collections.abc import Callable, Container, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from natsort import natsorted, ns

from bench.reading.notes import is_output
from bench.reading.page_files import count_pages
from datagen import InputError
from datagen.core.files.images import is_image
from datagen.core.wording import counted

_UNFIT_FOR_XML = re.compile('[\x00-\x1f"\\\\\ud800-\udfff\ufffe\uffff]')  # or for hOCR's quoted file name
_PAGE_RANGE = re.compile(r"(\d{1,9})?(?:([-‐–—−])(\d{1,9})?)?")
_LITTER = re.compile(r"\..*|__MACOSX|@eaDir")


class Document(NamedTuple):
    """One of the user's files."""

    path: Path
    stem: str  # of its outputs, after any folders
    numbers: Sequence[int | None]  # of the pages to read, from 1. The page of a file that has only one is None


def page_stem(stem: str, number: int | None) -> str:
    """Return the name of one page's outputs."""
    return f"{stem}-p{number:04}" if number else stem


def find_documents(paths: Sequence[Path], pages: str | Container[int] | None = None) -> list[Document]:
    """Return the files, and those in the folders, that have pages to read.

    `pages` counts within each file of several pages, and among the files of one page that share a folder.
    """
    is_wanted = (
        _page_range(pages) if isinstance(pages, str) else (lambda _: True) if pages is None else pages.__contains__
    )
    files = [pair for path in paths for pair in _files(path, names_folder=len(paths) > 1)]
    documents, singles, most = [], Counter[Path](), 0
    for (path, _), stem in zip(files, output_stems([name for _, name in files]), strict=True):
        numbers: list[int | None]
        if (count := count_pages(path)) > 1:
            numbers = [number for number in range(1, count + 1) if is_wanted(number)]
        else:
            singles[path.parent] += 1
            numbers = [None] * is_wanted(count := singles[path.parent])
        documents += [Document(path, stem, numbers)] * bool(numbers)
        most = max(most, count)
    if files and not documents:
        raise InputError(f"--pages names no page that is there: the longest file or folder has {counted(most, 'page')}")
    return documents


def output_stems(names: Sequence[Path]) -> list[str]:
    """Return each name without its suffix, and with a number where two would be alike, in any case of letters."""
    own = [_UNFIT_FOR_XML.sub("_", (name.parent / name.stem).as_posix()) for name in names]
    reserved, used, stems = {stem.casefold() for stem in own}, set(), []
    for stem in own:
        name, number = stem, 1
        while name.casefold() in used or (number > 1 and name.casefold() in reserved):
            number += 1
            name = f"{stem}-{number}"
        used.add(name.casefold())
        stems.append(name)
    return stems


def _files(path: Path, names_folder: bool) -> list[tuple[Path, Path]]:
    """Return each file with its name among the outputs."""
    if path.is_file():
        return [(path, Path(path.name))]
    if not path.is_dir():
        raise InputError(f"there is no image file or folder at {path}")
    if not (files := list(_scans_in(path))):
        raise InputError(f"there is no image or PDF in the folder {path}")
    return [(file, Path(path.resolve().name * names_folder, file.relative_to(path))) for file in files]


def _scans_in(folder: Path) -> Iterator[Path]:
    def fail(error: OSError) -> None:
        raise InputError(f"cannot read {error.filename}: {error.strerror}")

    for place, folders, names in os.walk(folder, onerror=fail):
        folders[:] = _in_order(folders)
        scans = (Path(place, name) for name in _in_order(names) if is_image(name) or name.lower().endswith(".pdf"))
        yield from (path for path in scans if path.is_file() and not is_output(path))


def _in_order(names: list[str]) -> list[str]:
    return natsorted(sorted(name for name in names if not _LITTER.fullmatch(name)), alg=ns.IGNORECASE | ns.PATH)


def _page_range(text: str) -> Callable[[int], bool]:
    ranges = []
    for part in re.split("[,،]", re.sub(r"(?<!\d)\s+|\s+(?![\s\d])", "", text)):
        if not (found := _PAGE_RANGE.fullmatch(part)) or not (found[1] or found[3]):
            raise InputError(f"--pages takes numbers and ranges, such as 3-40 or 1,5,9-, not {text!r}")
        first = int(found[1] or 1)
        ranges.append(range(first, (int(found[3] or 10**9) if found[2] else first) + 1))
        if not first or not ranges[-1]:
            raise InputError(f"--pages counts from 1, and a range runs from its first page to its last: not {part!r}")
    return lambda number: any(number in each for each in ranges)
