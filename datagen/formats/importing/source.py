"""Give readers the files of the folder that is imported, and keep account of which were used or skipped."""

import hashlib
import logging
import os
import posixpath
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import IO

from natsort import natsorted

from datagen.core.errors import InputError
from datagen.core.files.compression import open_decompressed
from datagen.core.files.decoding import decode, decode_lines
from datagen.core.files.images import holds_image, is_image
from datagen.core.limits import MAX_DOCUMENT_BYTES
from datagen.core.sample import SPLITS
from datagen.core.wording import counted
from datagen.dataset.file_names import MANIFEST, METADATA, WORK
from datagen.formats.importing.image_search import ImageIndex, collection_of, stem_of
from datagen.formats.importing.options import ImportOptions

MAX_FILE_BYTES = 2**31  # of a table or an array, unpacked

_LITTER = re.compile(
    r"(?i)\..*|__MACOSX|Thumbs\.db|desktop\.ini|(README|LICEN[CS]E)(\.md|\.txt)?|.*\.(box|lstmf)"
    r"|characters\.txt|arabic_dict\.txt"  # the alphabets that our exports list
)
_TRUTH_SUFFIXES = (".txt", ".xml", ".json", ".md", ".markdown", ".hocr", ".html")
_ABSOLUTE = re.compile(r"/|[A-Za-z][\w+.-]*:/")
_HEAD_BYTES = 65_536
_NAMES_KEPT = 1_000
_NAMES_SHOWN = 5

log = logging.getLogger("datagen")


class OutsideError(InputError):
    """A path leaves the folder. Skipping unreadable files does not excuse it."""


def holds_dataset(folder: Path) -> bool:
    """Return whether mashq wrote this folder, even if it is unfinished or damaged."""
    if (folder / WORK / "plan.json").is_file():
        return True
    return (folder / MANIFEST).is_file() and any((folder / split / METADATA).is_file() for split in SPLITS)


def printable(name: str) -> str:
    """Return a file's name as JSON can hold it, and the same on every system."""
    return unicodedata.normalize("NFC", name.encode(errors="replace").decode())


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _NAMES_SHOWN:,} more" if len(names) > _NAMES_SHOWN else ""
    return ", ".join(names[:_NAMES_SHOWN]) + more


class Source:
    """A folder, or one file and what it names beside it. Names are relative, with forward slashes.

    A file counts as used once it has been opened or found, so what is left at the end can be named.
    """

    def __init__(self, path: Path, title: str, options: ImportOptions, out: Path, needs_images: bool = True) -> None:
        self.root = path if path.is_dir() else path.parent
        self.title, self.options, self.needs_images = title, options, needs_images
        self.used: set[str] = set()
        self.left_out: set[str] = set()
        self.paired_by_name: set[str] = set()  # truth files whose image was found in another folder
        self.skipped: Counter[str] = Counter()
        self.passed_over: dict[str, list[str]] = defaultdict(list)
        self.notes: Counter[str] = Counter()
        self._noted: dict[str, dict[str, None]] = defaultdict(dict)
        self._real_root, self._out = self.root.resolve(), out.resolve()
        self.names = natsorted(sorted(self._walk()), key=printable) if path.is_dir() else [path.name]
        self._chosen = None if path.is_dir() else path.name

    def _walk(self) -> Iterator[str]:
        def fail(error: OSError) -> None:
            raise InputError(f"cannot read {error.filename}: {error.strerror}")

        for place, folders, files in os.walk(self.root, onerror=fail):
            prefix = "".join(f"{part}/" for part in Path(place).relative_to(self.root).parts)
            for name in sorted(folders):
                folder = Path(place, name)
                if _LITTER.fullmatch(name) or folder.resolve() == self._out:
                    folders.remove(name)
                elif folder.is_symlink() or holds_dataset(folder):
                    folders.remove(name)
                    self.skip(prefix + name, "link to a folder" if folder.is_symlink() else "mashq dataset")
            yield from (prefix + name for name in files if not _LITTER.fullmatch(name))

    def unused(self, *suffixes: str) -> Iterator[str]:
        """Yield the files with one of these suffixes, or with any, that no reader has used or skipped."""
        names = (name for name in self.names if name.lower().endswith(suffixes or ""))
        return (name for name in names if name not in self.used and name not in self.left_out)

    def path(self, name: str) -> Path:
        """Return the path of a file, or raise InputError if it is none or links out of the folder."""
        path = self.root / name
        # The user chose a lone file, wherever it links to.
        if name != self._chosen and not path.resolve().is_relative_to(self._real_root):
            raise OutsideError(f"{path} is a link that leaves the dataset's folder: copy the file in")
        if not path.is_file():
            raise InputError(f"cannot read {path}: it is not a file")
        return path

    @contextmanager
    def open(self, name: str) -> Iterator[IO[bytes]]:
        """Yield a file's bytes, unpacked if it is compressed."""
        try:
            with open(self.path(name), "rb") as file, open_decompressed(file, name) as stream:
                yield stream
        except OSError as error:
            raise InputError(f"cannot read {name}: {getattr(error, 'strerror', None) or error}") from None

    def head(self, name: str) -> bytes:
        """Return the start of a file, to look for ASCII in it whatever its encoding."""
        with self.open(name) as file:
            return file.read(_HEAD_BYTES).replace(b"\0", b"")

    def text(self, name: str) -> str:
        """Return the whole text of one sample's file."""
        with self.open(name) as file:
            return decode(file.read(MAX_DOCUMENT_BYTES + 1), name, self.options.encoding)

    def lines(self, name: str) -> Iterator[str]:
        """Yield the lines of a list or table."""
        with self.open(name) as file:
            size = 0
            for line in decode_lines(file, name, self.options.encoding):
                size += len(line)
                if size > MAX_FILE_BYTES:
                    raise InputError(f"{name} is past the limit of {MAX_FILE_BYTES:,} bytes")
                yield line

    def _candidates(self, name: str, reference: str) -> list[str]:
        """Return what a reference in the file `name` may stand for; nothing if it leaves the folder."""
        reference = reference.strip().replace("\\", "/")
        candidates = [posixpath.normpath(posixpath.join(posixpath.dirname(name), reference))]
        if _ABSOLUTE.match(reference):
            roots = (f"{root.as_posix()}/" for root in (self.root.absolute(), self._real_root))
            candidates = [posixpath.normpath(reference[len(root) :]) for root in roots if reference.startswith(root)]
        elif ".." not in reference.split("/"):
            candidates.append(posixpath.normpath(reference))
        return [] if any(path.startswith("/") or path.split("/")[0] == ".." for path in candidates) else candidates

    def leaves(self, name: str, reference: str) -> bool:
        """Return whether a reference in the file `name` points outside the folder."""
        return not self._candidates(name, reference)

    def find(self, name: str, reference: str) -> str | None:
        """Return the file that the file `name` refers to, from its own folder or from the top."""
        candidates = self._candidates(name, reference)
        if not candidates:
            raise OutsideError(f"{name} names {reference.strip()}, a path that leaves the dataset's folder")
        for candidate in candidates:
            for form in ("", "NFC", "NFD"):
                spelt = unicodedata.normalize(form, candidate) if form else candidate  # type: ignore[arg-type]
                if os.path.isfile(self.root / spelt):
                    self.used.add(spelt)
                    return spelt
        return None

    def find_image(self, name: str, reference: str = "") -> str | None:
        """Return a page's image: the one it names, or the nearest with that name or its own that is not another's."""
        reference = reference.strip().replace("\\", "/")
        # Tools often store where the scan lay on their own machine. Only the last part is of use.
        named = posixpath.basename(reference) if self.leaves(name, reference) else reference
        beside = posixpath.normpath(posixpath.join(posixpath.dirname(name), named))
        if named and os.path.isfile(self.root / beside) and not self.leaves(name, named):
            return self.find(name, named)
        near = self._index.find(printable(name), printable(reference))
        # `page/7.xml` names `7.png`: its own book's comes before one at the top.
        if near is None or "/" in named or collection_of(near) != collection_of(name):
            if named and not self.leaves(name, named) and (found := self.find(name, named)):
                return found
            near = near or self._index.find(printable(name), printable(name))
        if near is not None:
            self.used.add(near)
            if collection_of(near) != collection_of(name):
                self.paired_by_name.add(name)
                self.note(f"{name} ({near})", "images found in another folder by name alone")
        return near

    @cached_property
    def images(self) -> list[str]:
        """The files named as images, and any PDF or misnamed image that is the only picture for a truth file."""
        return self._images_among(self.names)

    def _images_among(self, names: list[str]) -> list[str]:
        wanted = {stem_of(name) for name in names if name.lower().endswith(_TRUTH_SUFFIXES)}
        wanted -= {stem_of(name) for name in names if is_image(name)}

        def is_misnamed(name: str) -> bool:
            is_wanted = stem_of(name) in wanted and not name.lower().endswith(_TRUTH_SUFFIXES)
            return is_wanted and (self.root / name).is_file() and holds_image(self.path(name))

        return [name for name in names if is_image(name) or is_misnamed(name)]

    @cached_property
    def _index(self) -> ImageIndex:
        names = os.listdir(self.root) if self._chosen else self.names
        images = self._images_among(names) if self._chosen else self.images
        return ImageIndex({printable(name): name for name in names}, set(map(printable, images)))

    def note(self, name: str, what: str, count: int = 1) -> None:
        """Count something that was kept, but not as the file `name` has it. `what` begins with a plural noun."""
        self.notes[what] += count
        self._noted[what][printable(name)] = None

    def skip(self, name: str, reason: str) -> None:
        """Count a file or row as left out."""
        self.left_out.add(name)
        names = self.passed_over[reason]
        names.append(printable(name))
        self.skipped[f"{reason}: {names[-1]}" if len(names) <= _NAMES_KEPT else f"{reason}: others"] += 1

    @contextmanager
    def reading(self, name: str) -> Iterator[None]:
        """Stop at a file that cannot be read, or count it if the user chose to go on."""
        try:
            yield
        except OutsideError:
            raise
        except InputError as error:
            if not self.options.skip_unreadable:
                raise
            log.warning("%s", error)
            self.skip(name, "unreadable file")

    def report(self) -> Iterator[str]:
        """Yield a phrase for each reason why files were passed over."""
        return (f"{reason}: {_listed(names)}" for reason, names in self.passed_over.items())

    def warn(self) -> None:
        """Log what was skipped or changed, with the names of the files."""
        for phrase in self.report():
            log.warning("skipped %s", phrase)
        for what, count in self.notes.items():
            noun, rest = re.split(r"s\b", what, maxsplit=1)
            log.warning("%s%s: %s", counted(count, noun), rest, _listed(list(self._noted[what])))

    def checksum(self) -> str:
        """Hash the files that were used, and the names of those that were not."""
        digest = hashlib.sha256("\0".join(sorted(self.skipped)).encode())
        for name in sorted(self.used):
            digest.update(printable(name).encode() + b"\0")
            # A file that can't be read is named when its turn comes.
            with suppress(InputError, OSError), open(self.path(name), "rb") as file:
                digest.update(hashlib.file_digest(file, "sha256").digest())
        return digest.hexdigest()
