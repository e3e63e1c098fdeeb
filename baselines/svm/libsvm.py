"""Export glyph features as files for LIBSVM's `svm-train` and `svm-predict`."""

import os
from collections import defaultdict
from pathlib import Path

import numpy as np

from baselines.svm.classifier import scaling
from datagen.core.errors import InputError
from datagen.core.progress import progress


def export_libsvm(
    data: str | os.PathLike[str], out: str | os.PathLike[str], *, scale: bool = True, force: bool = False
) -> dict[str, int]:
    """Write `SPLIT.libsvm` for each split, and `classes.txt`, whose line n names class n. Return the splits' sizes.

    With `scale`, the train split's range of each feature becomes [-1, 1], as with `svm-scale`.
    """
    from baselines.svm.features import glyph_features
    from datagen import Dataset
    from datagen.dataset.staging import put_file, staged

    dataset = Dataset(data)
    with staged(Path(out), dataset.path, force) as folder:
        features, labels = defaultdict(list), defaultdict(list)
        for sample in progress(dataset, "measuring", "glyphs", len(dataset)):
            if not sample.truth.get("label"):
                raise InputError(f"{data} does not hold labelled glyphs, such as `datagen render glyphs` makes")
            features[sample.truth["split"]].append(glyph_features(sample.image))
            labels[sample.truth["split"]].append(" ".join(sample.truth["label"].splitlines()))
        if not features:
            raise InputError(f"{data} has no samples")
        names = sorted({label for split in labels.values() for label in split})
        numbers = {name: number for number, name in enumerate(names, 1)}
        centre, half_range = (
            scaling(np.array(features.get("train") or next(iter(features.values())))) if scale else (0, 1)
        )
        put_file(folder / "classes.txt", "".join(f"{name}\n" for name in names))
        for split, rows in features.items():
            with (folder / f"{split}.libsvm").open("w", encoding="ascii", newline="\n") as file:
                for label, row in zip(labels[split], rows, strict=True):
                    values = enumerate(((row - centre) / half_range).tolist(), 1)
                    print(numbers[label], *(f"{index}:{value:.7g}" for index, value in values), file=file)
    return {split: len(rows) for split, rows in features.items()}
