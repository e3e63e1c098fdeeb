"""Read Parquet shards as Hugging Face lays them out: `data/<split>-00000-of-00001.parquet`, images inside."""

from collections.abc import Iterator

from datagen.dataset.file_names import index_of
from datagen.formats.importing.entry import Entry
from datagen.formats.importing.source import Source


def read(source: Source) -> Iterator[Entry]:
    """Yield an entry for each row of each Parquet file. pyarrow is loaded only if there is one."""
    if not (names := list(source.unused(".parquet", ".pq"))):
        return
    from datagen.formats.importing.parquet_rows import parquet_entries

    entries: list[Entry] = []
    for name in names:
        with source.reading(name):
            entries += list(parquet_entries(source, name))
    # Our samples are numbered across the splits.
    yield from sorted(entries, key=lambda entry: index_of(entry.truth["id"]) if entry.is_record else -1)
