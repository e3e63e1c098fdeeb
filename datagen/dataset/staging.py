"""Writes an output folder all at once, without replacing files that we did not write."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import orjson
from filelock import FileLock, Timeout

from datagen.core.errors import InputError
from datagen.dataset.file_names import MANIFEST, WORK, files_under

RECEIPT = ".mashq-export"  # a heading, then the files that we wrote, a line each
_HEADING = b"mashq export, format 1\n"
_STAGE = ".mashq-staging"


@contextmanager
def staged(out: Path, dataset: Path, force: bool, *, listed: bool = True) -> Iterator[Path]:
    """Yield an empty folder whose contents move into `out` if the block ends well.

    It lies inside `out`, which may be a mount point or the current folder and so cannot be renamed over.
    Unless `listed`, no receipt is left, and so no later export may replace this one.
    """
    if out.resolve().is_relative_to(dataset.resolve()):
        raise InputError(f"{out} is inside the dataset, which must hold only its own files: choose another --out")
    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file, and --out names a folder")
    _check_replaceable(out, force)
    created = [folder for folder in (out, *out.parents) if not folder.exists()]
    stage = out / _STAGE
    stage.mkdir(parents=True, exist_ok=True)
    try:
        lock = FileLock(stage / "lock").acquire(timeout=0)
    except Timeout:
        raise InputError(f"another export is writing to {out}") from None
    try:
        with lock:
            new, old = stage / "new", stage / "old"
            for folder in (new, old):
                shutil.rmtree(folder, ignore_errors=True)  # left by a run that was killed
                folder.mkdir()
            yield new
            with (stage / RECEIPT).open("wb") as receipt:
                receipt.write(_HEADING)
                receipt.writelines(map(_entry, files_under(new)))
            _check_replaceable(out, force)
            _move_contents(out, old)
            (stage / RECEIPT).replace(out / RECEIPT)
            if not listed:
                (out / RECEIPT).unlink()
            _move_contents(new, out)
    finally:
        shutil.rmtree(stage, ignore_errors=True)
        with suppress(OSError):  # they are empty only if nothing was written
            for folder in created:
                folder.rmdir()


def put_file(path: Path, data: bytes | str) -> None:
    """Write a file of a staged folder. Text is UTF-8 with line feeds on every system."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data.encode() if isinstance(data, str) else data)


def _entry(name: str) -> bytes:
    return orjson.dumps(name.encode(errors="replace").decode(), option=orjson.OPT_APPEND_NEWLINE)


def _move_contents(source: Path, target: Path) -> None:
    for path in list(source.iterdir()):
        if path.name not in (_STAGE, RECEIPT):
            path.rename(target / path.name)


def _check_replaceable(out: Path, force: bool) -> None:
    if not out.exists() or all(path.name in (_STAGE, RECEIPT, ".DS_Store") for path in out.iterdir()):
        return
    if not (out / RECEIPT).is_file():
        what = "holds a dataset" if (out / MANIFEST).is_file() else "is not empty and is not a mashq export"
        raise InputError(f"{out} {what}, so it is never replaced: choose another --out")
    present = (name for name in files_under(out) if name != RECEIPT and not name.startswith(f"{_STAGE}/"))
    with (out / RECEIPT).open("rb") as receipt:
        # Both are in the same order, so each search goes on from where the last one ended.
        foreign = WORK if (out / WORK).exists() else next((n for n in present if _entry(n) not in receipt), None)
    if foreign:
        raise InputError(f"{out} holds {foreign}, which mashq did not write: move it, or choose another --out")
    if not force:
        raise InputError(f"{out} holds an earlier export: add --force to replace it, or choose another --out")
