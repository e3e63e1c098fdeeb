"""Importing foreign data. To add a format, add a module with a `read` function and name it in `READERS`."""

import os
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from importlib import import_module
from pathlib import Path

from datagen.errors import InputError
from datagen.formats.archive import unpacked
from datagen.formats.classes import is_letter, labels_of
from datagen.formats.images import is_image, read_image
from datagen.formats.import_options import READERS, ImportOptions
from datagen.formats.layout import even_out_lines, fit_to_image
from datagen.formats.pen import common_scale, draw_strokes, stroke_lists
from datagen.formats.source import Entry, Source, holds_dataset, log, printable, split_named
from datagen.progress import progress
from datagen.sample import Pixels, Record, Sample
from datagen.script.labels import BASIC_LETTERS, letter_name, text_of
from datagen.store.layout import MANIFEST
from datagen.store.reader import Dataset
from datagen.store.writer import write_dataset

# What stands for a field in the records that lack it: Hugging Face needs one type a column.
_BLANKS = {"text": "", "label": "", "writer": "", "group": "", "row": 0, "strokes": [], "lines": [], "regions": []}
_LONGEST_GLYPH = 2  # lam-alef
# Folders that sort files by type, and so say nothing of where they are from.
_SHELVES = ("alto", "data", "gt", "images", "img", "page", "xml")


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
        _name_classes(entries, options)
        chosen = {name: value for name, value in asdict(options).items() if value}
        description = {
            "title": title,
            "formats": formats,
            "options": {name: list(value) if isinstance(value, tuple) else value for name, value in chosen.items()},
            "sha256": source.checksum(),
        }
        kind = kind or _kind(entries, path)
        dataset = write_dataset(
            _samples(entries, source),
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


def _name_classes(entries: list[Entry], options: ImportOptions) -> None:
    """Give each entry our label for its class, and the letter as its text."""
    truths = [entry.truth for entry in entries]
    if names := {truth["label"] for truth in truths if truth.get("label")}:
        labels = labels_of(names, options)
        texts = {name: text_of(label) for name, label in labels.items()}
        for truth in truths:
            if name := truth.get("label"):
                truth["label"] = labels[name]
                if texts[name] and not truth.get("text"):
                    truth["text"] = texts[name]
    elif options.classes:
        raise InputError("--classes names numbered classes, and this data has none")
    elif options.kind == "glyphs" or all(is_letter(truth.get("text", "")) and "lines" not in truth for truth in truths):
        for truth in truths:
            truth["label"] = letter_name(truth.get("text", ""))


def _kind(entries: list[Entry], path: Path) -> str:
    examples: dict[str, str] = {}
    texts: Counter[str] = Counter()
    for entry in entries:
        truth = entry.truth
        glyph = "label" in truth and len(truth.get("text", "")) <= _LONGEST_GLYPH
        if entry.strokes or glyph or len(truth.get("lines", ())) > 1:
            examples.setdefault("hand" if entry.strokes else "glyphs" if glyph else "pages", entry.origin)
        else:
            texts["pages" if "\n" in truth["text"] else "lines" if " " in truth["text"] else "words"] += 1
            if "lines" not in truth:
                examples.setdefault("text", entry.origin)
    if len(examples) > 1:
        found = " and ".join(f"{kind} ({origin})" for kind, origin in examples.items())
        raise InputError(f"{path} mixes {found}: import each on its own, or give --format or --kind")
    if kinds := examples.keys() - {"text"}:
        return kinds.pop()
    # A few short lines don't make a set of words, nor a few wrapped ones a set of pages.
    return next((kind for kind in ("pages", "words") if texts[kind] > texts.total() / 2), "lines")


def _samples(entries: list[Entry], source: Source) -> Iterator[Sample]:
    fields = {name for entry in entries for name in entry.truth}
    if any(entry.strokes for entry in entries):
        fields.add("strokes")
    blanks = {name: blank for name, blank in _BLANKS.items() if name in fields}
    even_out_lines([line for entry in entries for line in entry.truth.get("lines", ())])
    scale = common_scale([entry.strokes for entry in entries if entry.image is None])
    places = {origin: _place(origin, source.title) for origin in {entry.origin for entry in entries}}
    for entry in progress(entries, "import", "image"):
        sample = None
        with source.reading(entry.image if isinstance(entry.image, str) else entry.origin):
            sample = _sample(entry, source, {**places[entry.origin], **blanks, **entry.truth}, scale)
        if sample:
            yield sample


def _place(origin: str, title: str) -> Record:
    """Return what a file's path says: its split, and the collection that it is part of."""
    origin = printable(origin)
    folders = origin.split("/")[:-1]
    split = next(filter(None, map(split_named, folders)), "test")
    collections = [name for name in folders if not split_named(name) and name.lower() not in _SHELVES]
    return {"split": split, "source": collections[0] if collections else title, "origin": origin}


def _read_named_image(source: Source, name: str) -> Pixels:
    path = source.path(name)
    try:
        return read_image(path, source.options.polarity)
    except InputError as error:
        hint = "" if source.options.skip_unreadable else ". `datagen import --skip-unreadable` goes on without it"
        raise InputError(str(error).replace(str(path), name) + hint) from None


def _sample(entry: Entry, source: Source, truth: Record, scale: float) -> Sample:
    image, strokes = entry.image, entry.strokes
    if isinstance(image, str):
        image = _read_named_image(source, image)
    try:
        if image is None:
            image, strokes = draw_strokes(strokes, scale)
        if "lines" in entry.truth:
            fit_to_image(truth, entry.page_size, image.shape)
    except InputError as error:
        raise InputError(f"{entry.origin}: {error}") from None
    if strokes:
        truth["strokes"] = stroke_lists(strokes)
    return Sample(image, truth)
