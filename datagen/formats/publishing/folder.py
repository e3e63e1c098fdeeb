"""Writes the folder that is uploaded."""

import logging
import os
from collections.abc import Sequence
from pathlib import Path

from PIL import Image

from datagen.core.errors import InputError
from datagen.dataset.file_names import MANIFEST, files_under
from datagen.dataset.manifest import encode_manifest
from datagen.dataset.preview import contact_sheet
from datagen.dataset.reader import Dataset
from datagen.dataset.staging import put_file, staged
from datagen.dataset.verify import verify
from datagen.formats.exporting.credit import UNKNOWN, credit_for
from datagen.formats.exporting.options import ExportOptions
from datagen.formats.publishing.card import LICENCE_FILE, write_card
from datagen.formats.writers.croissant import sha256_of, write_described

log = logging.getLogger("datagen")


def publish_dataset(
    path: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    name: str | None = None,
    licence: str | None = None,
    authors: Sequence[str] = (),
    url: str | None = None,
    date: str | None = None,
    version: str = "1.0.0",
    force: bool = False,
    licence_url: str | None = None,
) -> Path:
    """Write a folder for Hugging Face or Zenodo, by default `<path>-published`, and return it.

    Nothing is uploaded. A dataset that fails `verify` is refused.
    """
    dataset = Dataset(Path(path).expanduser())
    credit = credit_for(
        dataset,
        name=name,
        licence=licence,
        authors=authors,
        url=url,
        date=date,
        version=version,
        licence_url=licence_url,
    )
    folder = dataset.path.resolve() if dataset.path.name in ("", "..") else dataset.path
    target = Path(out).expanduser() if out else folder.with_name(f"{folder.name}-published")
    terms_missing = credit.has_own_licence and not credit.licence_url
    with staged(target, dataset.path, force) as stage:
        if problems := verify(dataset.path):
            more = f", and {len(problems) - 1:,} more that `datagen verify` lists" if problems[1:] else ""
            raise InputError(f"{dataset.path} is damaged, so it is not published ({problems[0]}{more})")
        schema = write_described(dataset, stage, ExportOptions(), credit)
        put_file(stage / MANIFEST, encode_manifest(dataset.manifest))
        put_file(stage / "README.md", write_card(dataset, credit, schema.names))
        if terms_missing:
            put_file(stage / LICENCE_FILE, f"This dataset's licence is: {credit.licence}\n")
        Image.fromarray(contact_sheet(dataset)).save(stage / "preview.png")
        put_file(stage / "SHA256SUMS", "".join(f"{sha256_of(stage / file)}  {file}\n" for file in files_under(stage)))
    if credit.licence == UNKNOWN:
        log.warning("the licence of %s is unknown: state it with --licence before you upload", dataset.path)
    if terms_missing:
        log.warning(
            "the card links to %s, which only names the licence: give --licence-url for its terms", LICENCE_FILE
        )
    if own := [font["file"] for font in dataset.manifest.get("fonts", ()) if not font["bundled"]]:
        log.warning("check that you may publish images drawn with %s", ", ".join(dict.fromkeys(own)))
    if dataset.manifest.get("backgrounds"):
        log.warning("check that you may publish the pictures of --backgrounds, parts of which are in the images")
    return target
