"""Importing foreign data: running the readers over a folder, and storing what they find."""

import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from importlib import import_module
from pathlib import Path

from datagen.convert.archive import unpacked
from datagen.convert.assembly import infer_kind, label_classes, make_samples
from datagen.convert.entry import Entry
from datagen.convert.images import is_image
from datagen.convert.import_options import ImportOptions
from datagen.convert.source import Source, holds_dataset, log, printable
from datagen.errors import InputError, suggest
from datagen.formats import READERS
from datagen.script.labels import BASIC_LETTERS
from datagen.store.layout import MANIFEST
from datagen.store.reader import Dataset
from datagen.store.writer import write_dataset


def import_dataset(
    path: str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    force: bool = False,
    pack: bool = False,
    format: str | None = None,
    kind: str | None = None,
    encoding: str | None = None,
    polarity: str = "auto",
    skip_unreadable: bool = False,
    image_column: str | None = None,
    text_column: str | None = None,
    label_column: str | None = None,
    classes: Sequence[str] | None = None,
    first_class: int | None = None,
    shape: tuple[int, int] | None = None,
    transpose: bool = False,
) -> Dataset:
    """Make the folder `out` a dataset of the folder, zip or file at `path`. docs/import.md lists the formats."""
    if format is not None and format not in READERS:
        raise InputError(f"unknown format {format!r}. {suggest(format, READERS)}")
    classes = BASIC_LETTERS if classes == "alphabet" else classes
    options = ImportOptions(
        format, kind, encoding, polarity, skip_unreadable, image_column, text_column, label_column,
        tuple(classes) if classes else None, first_class, shape, transpose,
    )  # fmt: skip
    path, out = Path(path).expanduser(), Path(out).expanduser()
    if not path.exists():
        raise InputError(f"there is no file or folder at {path}")
    if holds_dataset(path):
        raise InputError(f"{path} is a mashq dataset already; `datagen export --format native` copies one")
    if out.resolve() == path.resolve() or out.is_file():
        raise InputError(f"{out} holds your own data: choose another --out")
    title = printable(Path(os.path.abspath(path)).name if path.is_dir() else Path(path.name.removesuffix(".gz")).stem)
    with unpacked(path) as place:
        source = Source(place, title, options, out)
        entries, formats = _gather(source, path)
        label_classes(entries, options)
        chosen = {name: value for name, value in asdict(options).items() if value}
        description = {
            "title": title,
            "formats": formats,
            "options": {name: list(value) if isinstance(value, tuple) else value for name, value in chosen.items()},
            "sha256": source.checksum(),
        }
        kind = kind or infer_kind(entries, path)
        dataset = write_dataset(
            make_samples(entries, source),
            out,
            kind=kind,
            source=description,
            skipped=source.skipped,
            force=force,
            pack=pack,
        )
    for phrase in source.report():
        log.warning("skipped %s", phrase)
    return dataset


@contextmanager
def open_data(path: str | os.PathLike[str]) -> Iterator[Dataset]:
    """Yield one of our datasets as it is, or anything importable as a dataset that lasts for the block."""
    path = Path(path).expanduser()
    if holds_dataset(path) or path.name == MANIFEST:
        yield Dataset(path)
        return
    with tempfile.TemporaryDirectory(prefix="mashq-") as scratch:
        # Results call a dataset by its folder's name.
        yield import_dataset(path, Path(scratch, Path(os.path.abspath(path)).name or "data"), pack=True)


def _gather(source: Source, path: Path) -> tuple[list[Entry], list[str]]:
    entries: list[Entry] = []
    formats = []
    for name in [source.options.format] if source.options.format else READERS:
        if name == "folders" and source.used:
            break  # any folder of images looks like a class, so this is the last resort
        if found := list(import_module(f"datagen.formats.{name}").read(source)):
            entries += found
            formats.append(name)
    for name in list(source.unused()):
        source.skip(name, "image without truth" if is_image(name) else "file of no known format")
    if entries:
        return entries, formats
    if ours := source.passed_over.get("mashq dataset"):
        raise InputError(f"{path} is not a dataset. Did you mean {' or '.join(str(path / name) for name in ours)}?")
    found_instead = "; ".join(source.report()) or "no files"
    raise InputError(f"{path} has nothing to import ({found_instead}). `datagen import --help` lists the formats")
