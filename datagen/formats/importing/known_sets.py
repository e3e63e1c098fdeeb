"""Tell from its records which public set an imported dataset is. Its folder may have any name."""

import posixpath
import re

from datagen.dataset.reader import Dataset

AHCD_FILE = re.compile(r"csv(TrainImages.13440|TestImages.3360)x1024\.csv")
_HMBD_CLASSES, _ADAB_CLASSES = 115, 60


def known_set(dataset: Dataset) -> str | None:
    """Return `ahcd`, `hmbd`, `adab` or None. The last two are known by their classes, which no other set shares."""
    first = next(dataset.records(), None)
    if first is None or "label" not in first:
        return None
    if AHCD_FILE.fullmatch(posixpath.basename(first.get("origin", ""))):
        return "ahcd"
    labels = {record.get("label") for record in dataset.records()}
    if dataset.kind == "glyphs" and len(labels) == _HMBD_CLASSES and not first.get("font"):
        return "hmbd"
    is_adab = dataset.kind == "hand" and len(labels) == _ADAB_CLASSES and first.get("group")
    return "adab" if is_adab and "teh.init" not in labels else None  # it has no dots
