"""Unpack a zip file into a temporary folder, so that it can be imported as one."""

import re
import struct
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath

from datagen.core.errors import InputError
from datagen.formats.importing.source import printable

MAX_UNPACKED_BYTES = 2**32
MAX_MEMBERS = 1_000_000
_UTF8_FLAG, _UNICODE_PATH = 0x800, 0x7075
_NAME_ENCODINGS = ("utf-8", "cp720", "cp1256")  # of macOS and Linux, Arabic Windows, and some Windows programs
_NOT_IN_A_NAME = re.compile("[\ufffd\u2500-\u259f]")  # cp1256's letters are box drawings in cp720
# zipfile raises RuntimeError for a password and for a method of compression that it lacks.
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError)


@contextmanager
def unpacked(path: Path) -> Iterator[Path]:
    """Yield a temporary folder with the content of a zip file. Any other path is yielded as it is."""
    if path.suffix.lower() != ".zip" or not path.is_file():
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="mashq-") as scratch:
        try:
            with zipfile.ZipFile(path) as archive:
                members = archive.infolist()
                _restore_names(members, path)
                _check(members, path)
                archive.extractall(scratch, members)
        except (*ZIP_ERRORS, OSError, UnicodeError) as error:
            raise InputError(f"cannot read {path}: {getattr(error, 'strerror', None) or error}") from None
        inside = [entry for entry in Path(scratch).iterdir() if entry.name not in ("__MACOSX", ".DS_Store")]
        yield inside[0] if [printable(entry.name) for entry in inside] == [printable(path.stem)] else Path(scratch)


def _restore_names(members: list[zipfile.ZipInfo], path: Path) -> None:
    """Give the members the names that they had on the disk, with forward slashes.

    zipfile reads a name as cp437 unless it is flagged as UTF-8, which macOS and Windows often leave undone.
    """
    unflagged = []
    for member in members:
        if name := _unicode_path(member.extra):
            member.filename = name
        elif not member.flag_bits & _UTF8_FLAG:
            unflagged.append(member)
    stored = b"\0".join(member.filename.encode("cp437", "replace") for member in unflagged)
    for encoding in _NAME_ENCODINGS:
        if not _NOT_IN_A_NAME.search(names := stored.decode(encoding, "replace")):
            break
    else:
        raise InputError(f"the file names in {path} are in an unknown encoding: unpack it, and import the folder")
    for member, name in zip(unflagged, names.split("\0"), strict=False):
        if "??" in name:
            raise InputError(
                f"{path} holds {name}, whose letters were lost when it was zipped: zip it with UTF-8 names"
            )
        member.filename = name
    for member in members:
        member.filename = member.filename.replace("\\", "/")


def _unicode_path(extra: bytes) -> str:
    """Return the name in UTF-8 that WinRAR, WinZip and Info-ZIP keep beside the one in a code page, if there is one."""
    at = 0
    while at + 4 <= len(extra):
        kind, size = struct.unpack_from("<HH", extra, at)
        if kind == _UNICODE_PATH:
            return extra[at + 9 : at + 4 + size].decode()  # after a version and a checksum
        at += 4 + size
    return ""


def _check(members: list[zipfile.ZipInfo], path: Path) -> None:
    if len(members) > MAX_MEMBERS or sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{path} is past the limit of {MAX_MEMBERS:,} files and {MAX_UNPACKED_BYTES:,} bytes for a zip: "
            "unpack it, and import the folder"
        )
    checksums: dict[str, int] = {}
    for member in members:
        if checksums.setdefault(member.filename, member.CRC) != member.CRC:
            raise InputError(f"{path} holds two different files called {member.filename}: zip the folder again")
        name = PureWindowsPath(member.filename)  # reads both kinds of slash
        if name.anchor or ".." in name.parts:
            raise InputError(f"{path} holds {member.filename}, a path that leaves the dataset's folder")
