"""Writes one shard: its images, loose or in a tar file a split, and then its records."""

import io
import os
import tarfile
from collections import Counter
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import orjson
from xxhash import xxh3_128_hexdigest

from datagen.core.arrays import Mask, Picture
from datagen.core.batches import batches
from datagen.core.files.atomic import open_atomic
from datagen.core.files.png import encode_png
from datagen.core.sample import SPLITS, Sample
from datagen.dataset.file_names import tar_name
from datagen.dataset.hugging_face import FieldTypes, add_field_types, describe_fields

_CREATE = os.O_WRONLY | os.O_CREAT | os.O_TRUNC | getattr(os, "O_BINARY", 0)


def pixel_checksum(pixels: Picture | Mask) -> str:
    """Return the XXH3-128 of the pixels row by row; a mask's are little-endian 16-bit words."""
    return xxh3_128_hexdigest(np.ascontiguousarray(pixels, "<u2" if pixels.itemsize == 2 else None).data)


@dataclass(frozen=True)
class ShardWriter:
    """Writes shards, with their images under `root`. A shard is done once its receipt exists.

    Loose images are written in place, which halves their cost: until the receipt is there, they
    belong to no dataset and will be written again.
    """

    root: Path
    receipts: Path
    pack: bool

    def receipt(self, shard: int) -> Path:
        """Return the path of a shard's receipt: a line of counts, and then its records."""
        return self.receipts / f"{shard:06d}"

    def write(self, shard: int, samples: Iterable[Sample], skipped: Counter[str]) -> int:
        """Write the samples, and return how many. `skipped` is read once they have all been drawn."""
        records: dict[str, list[bytes]] = {split: [] for split in SPLITS}
        notes: Counter[str] = Counter()
        types: dict[str, FieldTypes] = {split: set() for split in SPLITS}
        with ExitStack() as stack:
            tars: dict[str, tarfile.TarFile] = {}
            root = os.fspath(self.root)
            images = (image for sample in samples for image in _record(sample, records, notes, types))
            for batch in batches(images, lambda image: image.pixels.size):
                for split, name, data in [(split, name, encode_png(pixels, dpi)) for split, name, pixels, dpi in batch]:
                    if not self.pack:
                        _write_file(f"{root}/{split}/{name}", data)
                        continue
                    if split not in tars:
                        (self.root / split).mkdir(exist_ok=True)
                        file = stack.enter_context(open_atomic(self.root / split / tar_name(shard), self.receipts))
                        tars[split] = stack.enter_context(tarfile.open(fileobj=file, mode="w"))
                    add_to_tar(tars[split], name, data)
        counts = {split: len(lines) for split, lines in records.items()}
        with open_atomic(self.receipt(shard)) as file:
            head = {"counts": counts, "skipped": skipped, "notes": notes, "types": types}
            file.write(orjson.dumps(head, default=describe_fields, option=orjson.OPT_APPEND_NEWLINE))
            for lines in records.values():
                file.writelines(lines)
        return sum(counts.values())


class _Image(NamedTuple):
    split: str
    name: str
    pixels: Picture | Mask
    dpi: int | None


def _record(
    sample: Sample, records: dict[str, list[bytes]], notes: Counter[str], types: dict[str, FieldTypes]
) -> list[_Image]:
    """Add the sample's checksums to its truth, and that to `records`, while it is in the processor's cache."""
    truth = sample.truth
    images = [_Image(truth["split"], truth["file_name"], sample.image, truth.get("dpi"))]
    if sample.mask is not None:
        truth["mask_file_name"] = truth["file_name"].removesuffix(".png") + "-mask.png"
        truth["mask_checksum"] = pixel_checksum(sample.mask)
        images.append(_Image(truth["split"], truth["mask_file_name"], sample.mask, None))
    truth["checksum"] = pixel_checksum(sample.image)
    records[truth["split"]].append(orjson.dumps(truth, option=orjson.OPT_APPEND_NEWLINE))
    add_field_types(truth, types[truth["split"]])
    if others := truth.get("fallback"):
        notes[f"samples of {truth['font']}: drawn wholly or partly in the fallback {others}"] += 1
    if "colours" in truth and truth["colours"]["faint"]:
        notes["samples with a word under --contrast: its type is too fine, or its effects too strong"] += 1
    return images


def add_to_tar(tar: tarfile.TarFile, name: str, data: bytes) -> None:
    """Add a file to a tar. Its time and owner stay 0, so equal shards are equal files."""
    member = tarfile.TarInfo(name)
    member.size = len(data)
    tar.addfile(member, io.BytesIO(data))


def _write_file(path: str, data: bytes) -> None:
    try:
        handle = os.open(path, _CREATE, 0o666)
    except FileNotFoundError:
        os.makedirs(os.path.dirname(path), exist_ok=True)
        handle = os.open(path, _CREATE, 0o666)
    try:
        while data:
            data = data[os.write(handle, data) :]
    except OSError as error:
        raise OSError(error.errno, error.strerror, path) from None
    finally:
        os.close(handle)
