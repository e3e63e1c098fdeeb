"""Finds the sample that each prediction is about."""

import logging
import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterator
from pathlib import Path

from bench.results.predictions import FILE_KINDS, Prediction, file_kind
from datagen import Dataset, InputError
from datagen.core.files.images import SUFFIXES
from datagen.core.truth import Truth
from datagen.core.wording import counted

# What tools add to an image's name: OCRopus has 1.bin.png and 1.txt, Calamari 1.pred.txt, Tesseract 1.png.txt.
_SUFFIX = re.compile(
    rf"({'|'.join(map(re.escape, SUFFIXES))}|\.(txt|md|xml|x?html|hocr|json|inkml|bin|nrm|raw|pred|gt))$", re.IGNORECASE
)
_MAX_FOLDERS, _MAX_SUFFIXES = 32, 4

log = logging.getLogger("bench")


def match_predictions(
    predictions: list[Prediction], dataset: Dataset, rows: list[Truth], path: Path, markdown_first: bool
) -> list[Prediction | None]:
    """Return each row's prediction, if it has one."""
    ids = {row["id"] for row in rows}
    if all(each.name in ids for each in predictions):
        matched = [(each.name, each) for each in predictions]
    else:
        matched = _match_by_path(predictions, dataset, ids, path)
        matched = _of_one_kind(matched, path, markdown_first) if path.is_dir() else matched
    found: dict[str, Prediction] = {}
    for sample, prediction in matched:
        if (first := found.setdefault(sample, prediction)) is not prediction:
            raise InputError(f"{path} has two predictions for one sample: {first.name!r} and {prediction.name!r}")
    return [found.get(row["id"]) for row in rows]


def _match_by_path(
    predictions: list[Prediction], dataset: Dataset, tested: Collection[str], path: Path
) -> list[tuple[str, Prediction]]:
    """Untested samples are looked up too, or train/1.png would be taken for test/1.png."""
    index: dict[str, dict[str, int]] = defaultdict(dict)  # the samples that a name fits, and how loosely
    for record in dataset.records():
        for name, suffixes in _short_names(record.get("origin") or record["file_name"]):
            index[name].setdefault(record["id"], suffixes)
        index[record["id"]][record["id"]] = -1
    matched, strays = [], []
    for prediction in predictions:
        fitting = next((index[name] for name, _ in _short_names(prediction.name) if name in index), {})
        fitting = {sample: suffixes for sample, suffixes in fitting.items() if sample in tested}
        closest = min(fitting.values(), default=0)
        samples = [sample for sample, suffixes in fitting.items() if suffixes == closest]
        if len(samples) > 1:
            raise InputError(
                f"{path}: {prediction.name!r} fits several samples; give a whole path or an id, such as {samples[0]}"
            )
        if samples:
            matched.append((samples[0], prediction))
        else:
            strays.append(prediction.name)
    if not matched:
        example = next(x.get("origin") or x["id"] for x in dataset.records() if x["id"] in tested)
        raise InputError(f"no id in {path} is a test sample's: it has {strays[0][:200]!r}, and the data {example!r}")
    if strays:
        log.warning(
            "%s: left out %s of no scored sample, such as %.200r", path, counted(len(strays), "prediction"), strays[0]
        )
    return matched


def _of_one_kind(
    matched: list[tuple[str, Prediction]], folder: Path, markdown_first: bool
) -> list[tuple[str, Prediction]]:
    """Files of another kind beside the predictions may be the truth, so they never fill a gap."""
    kinds = {file_kind(each.name) for _, each in matched}
    order = sorted(FILE_KINDS, key=lambda kind: kind != ".md") if markdown_first else FILE_KINDS
    kind, *others = (kind for kind in order if kind in kinds)
    if others:
        log.warning(
            "the %s files in %s are the predictions; its %s are passed over", kind, folder, " and ".join(others)
        )
    return [(sample, each) for sample, each in matched if file_kind(each.name) == kind]


def _short_names(path: str) -> Iterator[tuple[str, int]]:
    """Yield a path with ever fewer leading folders, each with ever fewer suffixes, and how many suffixes it lost."""
    cleaned = unicodedata.normalize("NFC", path.strip().replace("\\", "/"))
    parts = [part for part in cleaned.split("/") if part not in ("", ".")][-_MAX_FOLDERS:]
    for start in range(len(parts)):
        name = "/".join(parts[start:])
        for lost in range(_MAX_SUFFIXES + 1):
            yield name, lost
            if (shorter := _SUFFIX.sub("", name)) in (name, ""):
                break
            name = shorter
