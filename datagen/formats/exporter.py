"""Exports a dataset in one of the formats."""

import logging
import os
from importlib import import_module
from pathlib import Path

from datagen.core.errors import InputError, suggest
from datagen.formats import WRITERS
from datagen.formats.exporting.options import ExportOptions

log = logging.getLogger("datagen")


def export_dataset(
    path: str | os.PathLike[str],
    format: str,
    out: str | os.PathLike[str],
    *,
    level: str | None = None,
    split: str | None = None,
    label: str | None = None,
    force: bool = False,
    prompt: str | None = None,
    text_order: str | None = None,
    flat: bool = False,
    nested: bool = False,
    answer: str | None = None,
) -> int:
    """Write the dataset at `path` into the folder `out`, and return how many of its samples were written.

    `out` must be new or empty, or with `force` an earlier export. A failure leaves it as it was.
    """
    from datagen.dataset.reader import Dataset
    from datagen.dataset.staging import staged

    if format not in WRITERS:
        raise InputError(f"unknown format {format!r}. {suggest(format, WRITERS)}")
    options = ExportOptions(level, split, label, prompt, text_order, flat or None, nested or None, answer)
    _check_options(format, options)
    dataset = Dataset(Path(path).expanduser())
    count = sum(dataset.counts[name] for name in options.splits(dataset))
    if not count:
        raise InputError(f"{dataset.path} has no samples")
    # To `datagen verify`, a receipt in a native export would be an extra file.
    with staged(Path(out).expanduser(), dataset.path, force, listed=format != "native") as folder:
        import_module(f"datagen.formats.writers.{format.replace('-', '_')}").write(dataset, folder, options)
        count -= len(options.omissions.samples)
        if not count:
            raise InputError(f"{dataset.path} has nothing for {format}, only {'; '.join(options.omissions.phrases())}")
    for phrase in options.omissions.phrases():
        log.warning("%s: left out %s", dataset.path, phrase)
    return count


def _check_options(format: str, options: ExportOptions) -> None:
    for option in ("level", "label", "prompt", "answer", "text_order", "flat", "nested"):
        takers = [
            name for name, each in WRITERS.items() if (each.levels if option == "level" else option in each.options)
        ]
        if getattr(options, option) is not None and format not in takers:
            raise InputError(f"--{option.replace('_', '-')} does not apply to {format}, only to {', '.join(takers)}")
    levels = WRITERS[format].levels
    if options.level and options.level not in levels:
        raise InputError(
            f"{format} has no level {options.level}: choose --level {', '.join(levels[:-1])} or {levels[-1]}"
        )
