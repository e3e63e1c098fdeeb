"""What every reader is given: a folder of the user's files, and the account of which were used."""

import gzip
import hashlib
import logging
import os
import posixpath
import re
import unicodedata
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import IO, cast

from datagen.convert.images import is_image
from datagen.convert.import_options import ImportOptions
from datagen.decoding import decode_lines
from datagen.errors import InputError
from datagen.sample import SPLITS
from datagen.store.layout import MANIFEST, METADATA, WORK

MAX_FILE_BYTES = 2**31  # of a table or an array, unpacked
MAX_DOCUMENT_BYTES = 64_000_000  # of one page's XML, JSON or text

_LITTER = re.compile(r"(?i)\..*|__MACOSX|Thumbs\.db|desktop\.ini|(README|LICEN[CS]E)(\.md|\.txt)?|.*\.(box|lstmf)")
_ABSOLUTE = re.compile(r"/|[A-Za-z][\w+.-]*:/")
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


def _natural(name: str) -> tuple[list[int | str], str]:
    parts = re.split("([0-9]+)", printable(name))
    return [int(part) if number % 2 else part for number, part in enumerate(parts)], name


class Source:
    """A folder, or one file and what it names beside it. Names are relative, with forward slashes.

    A file counts as used once it has been opened or found, so what is left at the end can be named.
    """

    def __init__(self, path: Path, title: str, options: ImportOptions, out: Path) -> None:
        self.root = path if path.is_dir() else path.parent
        self.title, self.options = title, options
        self.used: set[str] = set()
        self.left_out: set[str] = set()
        self.skipped: Counter[str] = Counter()
        self.passed_over: dict[str, list[str]] = defaultdict(list)
        self._real_root, self._out = self.root.resolve(), out.resolve()
        self.names = sorted(self._walk(), key=_natural) if path.is_dir() else [path.name]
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
        names = (name for name in self.names if name.lower().endswith(suffixes or ""))
        return (name for name in names if name not in self.used and name not in self.left_out)

    def path(self, name: str) -> Path:
        path = self.root / name
        # The user chose a lone file, wherever it links to.
        if name != self._chosen and not path.resolve().is_relative_to(self._real_root):
            raise OutsideError(f"{path} is a link that leaves the dataset's folder: copy the file in")
        if not path.is_file():
            raise InputError(f"cannot read {path}: it is not a file")
        return path

    @contextmanager
    def open(self, name: str) -> Iterator[IO[bytes]]:
        try:
            with (gzip.open if name.lower().endswith(".gz") else open)(self.path(name), "rb") as file:
                yield cast(IO[bytes], file)
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"cannot read {name}: {getattr(error, 'strerror', None) or error}") from None

    def lines(self, name: str, limit: int = MAX_FILE_BYTES) -> Iterator[str]:
        with self.open(name) as file:
            size = 0
            for line in decode_lines(file, name, self.options.encoding):
                size += len(line)
                if size > limit:
                    raise InputError(f"{name} is past the limit of {limit:,} bytes")
                yield line

    def find(self, name: str, reference: str) -> str | None:
        """Return the file that the file `name` refers to, from its own folder or from the top."""
        reference = reference.strip().replace("\\", "/")
        candidates = [posixpath.normpath(posixpath.join(posixpath.dirname(name), reference))]
        if _ABSOLUTE.match(reference):
            roots = (f"{root.as_posix()}/" for root in (self.root.absolute(), self._real_root))
            candidates = [posixpath.normpath(reference[len(root) :]) for root in roots if reference.startswith(root)]
        elif ".." not in reference.split("/"):
            candidates.append(posixpath.normpath(reference))
        if not candidates or any(path.startswith("/") or path.split("/")[0] == ".." for path in candidates):
            raise OutsideError(f"{name} names {reference}, a path that leaves the dataset's folder")
        for candidate in candidates:
            for form in ("", "NFC", "NFD"):
                spelt = unicodedata.normalize(form, candidate) if form else candidate  # type: ignore[arg-type]
                if os.path.isfile(self.root / spelt):
                    self.used.add(spelt)
                    return spelt
        return None

    def find_image(self, name: str, reference: str) -> str | None:
        """Return a page's image: the one it names, or one so named, or named like itself, nearest to it."""
        last = posixpath.basename(reference.strip().replace("\\", "/"))
        # Tools often store where the scan lay on their own machine. Only the last part is of use.
        absolute = _ABSOLUTE.match(reference.strip().replace("\\", "/"))
        if last and (found := self.find(name, last if absolute else reference)):
            return found
        for stem in (last, posixpath.basename(name)):
            shared = {
                image: len(posixpath.commonpath([image, name]))
                for image in self._images_by_stem.get(printable(posixpath.splitext(stem)[0]), ())
                if image not in self.used
            }
            nearest = [image for image, length in shared.items() if length == max(shared.values())]
            if len(nearest) == 1:
                self.used.add(nearest[0])
                return nearest[0]
        return self.find(name, reference) if absolute else None

    @cached_property
    def _images_by_stem(self) -> dict[str, list[str]]:
        images = defaultdict(list)
        for name in filter(is_image, os.listdir(self.root) if self._chosen else self.names):
            images[printable(posixpath.splitext(posixpath.basename(name))[0])].append(name)
        return images

    def skip(self, name: str, reason: str) -> None:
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
        for reason, names in self.passed_over.items():
            more = f" and {len(names) - _NAMES_SHOWN:,} more" if len(names) > _NAMES_SHOWN else ""
            yield f"{reason}: {', '.join(names[:_NAMES_SHOWN])}{more}"

    def checksum(self) -> str:
        """Hash the files that were used, and the names of those that were not."""
        digest = hashlib.sha256("\0".join(sorted(self.skipped)).encode())
        for name in sorted(self.used):
            digest.update(printable(name).encode() + b"\0")
            # A file that can't be read is named when its turn comes.
            with suppress(InputError, OSError), open(self.path(name), "rb") as file:
                digest.update(hashlib.file_digest(file, "sha256").digest())
        return digest.hexdigest()
