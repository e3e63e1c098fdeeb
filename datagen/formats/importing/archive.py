"""Reading a zip file as the folder that it holds."""

import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath

from datagen.core.errors import InputError

MAX_UNPACKED_BYTES = 2**32
MAX_MEMBERS = 1_000_000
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
                _check(archive.infolist(), path)
                archive.extractall(scratch)
        except ZIP_ERRORS as error:
            raise InputError(f"cannot read {path}: {error}") from None
        inside = [entry for entry in Path(scratch).iterdir() if entry.name != "__MACOSX"]
        yield inside[0] if [entry.name for entry in inside] == [path.stem] else Path(scratch)


def _check(members: list[zipfile.ZipInfo], path: Path) -> None:
    if len(members) > MAX_MEMBERS or sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{path} is past the limit of {MAX_MEMBERS:,} files and {MAX_UNPACKED_BYTES:,} bytes for a zip: "
            "unpack it, and import the folder"
        )
    for member in members:
        name = PureWindowsPath(member.filename)  # reads both kinds of slash
        if name.anchor or ".." in name.parts:
            raise InputError(f"{path} holds {member.filename}, a path that leaves the dataset's folder")
