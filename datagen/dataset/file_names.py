"""Names a dataset's files."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from datagen.core.sample import SPLITS
from datagen.core.truth import Truth

MANIFEST = "manifest.json"
METADATA = "metadata.jsonl"
TYPED_METADATA = ".metadata.parquet"  # this and the next are explained in hugging_face.py
LOADER_SETTINGS = ".huggingface.yaml"
WORK = ".work"  # hidden, so that Hugging Face's loader passes over it

_LITTER = (".DS_Store", "Thumbs.db", "desktop.ini")


def files_under(folder: Path) -> Iterator[str]:
    """Yield the relative paths of all files, in order, except work in progress and desktop litter."""
    for root, folders, names in os.walk(folder):
        prefix = "".join(f"{part}/" for part in Path(root).relative_to(folder).parts)
        folders[:] = sorted(name for name in folders if prefix or name != WORK)
        yield from (prefix + name for name in sorted(names) if name not in _LITTER)


def own_files(folder: Path, kind: str) -> Iterator[str]:
    """Yield the files in a dataset's folder that bear the names we give to a kind's files."""
    ours = re.compile(
        rf"({'|'.join(SPLITS)})/({re.escape(METADATA)}|\d{{6,}}\.tar|\d{{3,}}/{re.escape(kind)}-\d{{6,}}(-mask)?\.png)"
    )
    return filter(ours.fullmatch, files_under(folder))


def loader_files() -> list[str]:
    """Return the names of the files that some datasets have for Hugging Face's loader."""
    return [LOADER_SETTINGS, *(f"{split}/{TYPED_METADATA}" for split in SPLITS)]


def tar_name(shard: int) -> str:
    """Return the file name of a packed shard."""
    return f"{shard:06d}.tar"


def index_of(sample_id: str) -> int:
    """Return the number in an id such as `lines-000017`."""
    return int(sample_id.rpartition("-")[2])


def sample_names(kind: str, index: int) -> Truth:
    """Return the `id` and `file_name` of a kind's sample."""
    sample_id = f"{kind}-{index:06d}"
    return {"id": sample_id, "file_name": f"{index // 1000:03d}/{sample_id}.png"}


def datasets_in(folder: Path) -> list[Path]:
    """Return the datasets in a folder such as `data`; any other path is returned as it is."""
    inside = [] if (folder / MANIFEST).exists() else sorted(path.parent for path in folder.glob(f"*/{MANIFEST}"))
    return inside or [folder]
