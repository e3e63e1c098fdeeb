"""Import other tools' data: run the readers over a folder, and store what they find as a dataset."""

import os
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import asdict
from importlib import import_module
from pathlib import Path

from datagen.arabic.labels import BASIC_LETTERS
from datagen.core.errors import InputError, suggest
from datagen.core.files.compression import plain_name
from datagen.core.files.decoding import decode
from datagen.core.files.images import is_image
from datagen.core.limits import MAX_DOCUMENT_BYTES
from datagen.core.sample import Sample
from datagen.dataset.file_names import MANIFEST
from datagen.dataset.reader import Dataset
from datagen.dataset.writer import write_dataset
from datagen.formats import READERS
from datagen.formats.importing.archive import unpacked
from datagen.formats.importing.classes import label_classes
from datagen.formats.importing.duplicate_labels import one_truth_an_image
from datagen.formats.importing.entry import Entry
from datagen.formats.importing.options import ImportOptions
from datagen.formats.importing.pages import resolve_page
from datagen.formats.importing.samples import infer_kind, make_samples
from datagen.formats.importing.source import Source, holds_dataset, printable
from datagen.formats.importing.transcriptions import clean_transcriptions
from datagen.formats.importing.xml_documents import parse_xml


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
    text_order: str | None = None,
    direction: str | None = None,
    prefer: str | None = None,
    markdown_column: str | None = None,
) -> Dataset:
    """Make the folder `out` a dataset of the folder, zip or file at `path`. docs/import.md lists the formats."""
    if format is not None and format not in READERS:
        raise InputError(f"unknown format {format!r}. {suggest(format, READERS)}")
    classes = BASIC_LETTERS if classes == "alphabet" else classes
    options = ImportOptions(
        format, kind, encoding, polarity, skip_unreadable, image_column, text_column, label_column,
        tuple(classes) if classes else None, first_class, shape, transpose, text_order, direction, prefer,
        markdown_column,
    )  # fmt: skip
    return _import(Path(path).expanduser(), Path(out).expanduser(), options, force=force, pack=pack)


def _import(path: Path, out: Path, options: ImportOptions, *, force: bool, pack: bool, images: bool = True) -> Dataset:
    if not path.exists():
        raise InputError(f"there is no file or folder at {path}")
    if holds_dataset(path):
        raise InputError(f"{path} is a mashq dataset already; `datagen export --format native` copies one")
    if out.resolve() == path.resolve() or out.is_file():
        raise InputError(f"{out} holds your own data: choose another --out")
    title = printable(Path(os.path.abspath(path)).name if path.is_dir() else Path(plain_name(path.name)).stem)
    with unpacked(path) as place:
        source = Source(place, title, options, out, images)
        entries, formats = _gather(source, path)
        entries = clean_transcriptions(entries, source)
        if not entries:
            raise InputError(f"{path} has nothing to import ({'; '.join(source.report())})")
        label_classes(entries, options, title)
        chosen = {name: value for name, value in asdict(options).items() if value}
        description = {
            "title": title,
            "formats": formats,
            "options": {name: list(value) if isinstance(value, tuple) else value for name, value in chosen.items()},
            "sha256": source.checksum(),
        }
        samples = make_samples(entries, source)
        kind = options.kind or infer_kind(entries, path)
        dataset = write_dataset(
            samples,
            out,
            kind=kind,
            source=description,
            skipped=source.skipped,
            notes=source.notes,
            force=force,
            pack=pack,
        )
        _check_current(dataset, samples)
    source.warn()
    return dataset


def _check_current(dataset: Dataset, samples: Iterable[Sample]) -> None:
    """Refuse a finished import that another version read differently. After a new one, no samples are left."""
    for sample, record in zip(samples, dataset.records(), strict=False):
        # An older record lacks the mark, but its lines show the same.
        if any(record.get(field) != value for field, value in sample.truth.items() if field != "partly_transcribed"):
            raise InputError(
                f"{dataset.path} holds other truth than {record['origin']} gives, as an earlier mashq misread it: "
                "add --force to import it again"
            )


def open_data(path: str | os.PathLike[str]) -> AbstractContextManager[Dataset]:
    """Yield one of our datasets as it is, or anything importable as a dataset that lasts for the block."""
    return _opened(Path(path).expanduser(), images=True)


def open_truth(path: str | os.PathLike[str]) -> AbstractContextManager[Dataset]:
    """As `open_data`, but truth whose image is missing is kept, over a blank one. It can only be scored against."""
    return _opened(Path(path).expanduser(), images=False)


@contextmanager
def _opened(path: Path, images: bool) -> Iterator[Dataset]:
    if holds_dataset(path) or path.name == MANIFEST:
        yield Dataset(path)
        return
    with tempfile.TemporaryDirectory(prefix="mashq-") as scratch:
        # Results call a dataset by its folder's name.
        out = Path(scratch, Path(os.path.abspath(path)).name or "data")
        yield _import(path, out, ImportOptions(), force=False, pack=True, images=images)


def read_page_text(path: Path, encoding: str | None = None) -> str:
    """Return the text of a PAGE, ALTO or hOCR file, just as an import would take it for truth."""
    from datagen.formats.readers import alto, hocr, page

    with path.open("rb") as file:
        data = file.read(MAX_DOCUMENT_BYTES + 1)
    notes: Counter[str] = Counter()
    text = decode(data, str(path), encoding)
    if hocr.is_hocr(text):
        found, *others = hocr.parse_pages(text, str(path))
        if others:
            raise InputError(f"{path} has {1 + len(others)} hOCR pages, and must have one")
    else:
        root = parse_xml(text, str(path))
        parsers = {"PcGts": page.parse_page, "alto": alto.parse_page}
        if root.tag not in parsers:
            raise InputError(f"{path} is not a PAGE, ALTO or hOCR file")
        found = parsers[str(root.tag)](root, str(path), notes)
    return resolve_page(found, ImportOptions(), notes).text


def _gather(source: Source, path: Path) -> tuple[list[Entry], list[str]]:
    found: dict[str, list[Entry]] = {}
    for name in [source.options.format] if source.options.format else READERS:
        if name == "folders" and source.used:
            break  # any folder of images looks like a class, so this is the last resort
        found[name] = list(import_module(f"datagen.formats.readers.{name}").read(source))
    entries = one_truth_an_image([entry for each in found.values() for entry in each], source)
    for entry in entries:
        for what, count in (entry.notes or {}).items():
            source.note(entry.origin, what, count)
    for name in list(source.unused()):
        source.skip(name, "image without truth" if is_image(name) else "file of no known format")
    if entries:
        kept = set(map(id, entries))
        return entries, [name for name, each in found.items() if not kept.isdisjoint(map(id, each))]
    if ours := source.passed_over.get("mashq dataset"):
        raise InputError(f"{path} is not a dataset. Did you mean {' or '.join(str(path / name) for name in ours)}?")
    found_instead = "; ".join(source.report()) or "no files"
    raise InputError(f"{path} has nothing to import ({found_instead}). `datagen import --help` lists the formats")
