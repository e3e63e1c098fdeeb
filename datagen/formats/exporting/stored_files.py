"""A sample's files, for the formats that copy them as they are."""

from datagen.core.truth import Truth
from datagen.dataset.reader import Dataset


def stored_files(dataset: Dataset, record: Truth) -> dict[str, tuple[str, bytes]]:
    """Return the name and PNG bytes of a sample's `image`, and of its `mask` if it has one."""
    names = {"image": record["file_name"], "mask": record.get("mask_file_name")}
    return {role: (name, dataset.png({**record, "file_name": name})) for role, name in names.items() if name}
