"""LMDB as scene-text trainers read it: `num-samples`, and `image-%09d` with `label-%09d` from 1."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from datagen.core.batches import batches
from datagen.core.errors import import_extra
from datagen.dataset.reader import Dataset
from datagen.formats.exporting.line_images import Alphabet, LineImage, images_by_split
from datagen.formats.exporting.options import ExportOptions

lmdb = import_extra("lmdb", "lmdb")

# It grows as needed. The customary terabyte is written out in full on Windows.
FIRST_MAP_BYTES = 2**24


def write(dataset: Dataset, out: Path, options: ExportOptions) -> None:
    """Write one database for each split, and `characters.txt`."""
    alphabet = Alphabet()
    for split, lines in images_by_split(dataset, options):
        try:
            _write_split(out / split, lines, options.text_order, alphabet)
        except lmdb.Error as error:
            raise OSError(f"cannot write the {split} split: {error}") from None
    alphabet.write(out, options.text_order)


def _write_split(folder: Path, lines: Iterable[LineImage], order: str | None, alphabet: Alphabet) -> None:
    with lmdb.open(str(folder), map_size=FIRST_MAP_BYTES, lock=False, sync=False) as database:
        count = 0
        for batch in batches(enumerate(lines, 1), lambda numbered: len(numbered[1].png)):
            entries = []
            for count, line in batch:
                alphabet.add(line.text)
                entries += [(b"image-%09d" % count, line.png), (b"label-%09d" % count, line.label(order).encode())]
            _put(database, entries)
        _put(database, [(b"num-samples", b"%d" % count)])
        database.sync(True)


def _put(database: Any, entries: Sequence[tuple[bytes, bytes]]) -> None:
    while True:
        try:
            with database.begin(write=True) as transaction:
                transaction.cursor().putmulti(entries)
            return
        except lmdb.MapFullError:
            database.set_mapsize(2 * database.info()["map_size"])
