"""Tell whether an imported line has a real outline, or only a baseline, dummy coordinates or none."""

from collections import Counter

from datagen.core.truth import Truth
from datagen.formats.foreign_page import bounds

_THINNEST = 3  # pixels
_MOST_OF_THE_IMAGE = 0.9


def outlined(record: Truth) -> list[bool]:
    """Return for each line whether its box and polygon say where its ink is."""
    lines = record.get("lines") or []
    if "origin" not in record:
        return [bool(line.get("box")) for line in lines]
    copies = Counter(str(line["polygon"]) for line in lines if line["text"])
    largest = _MOST_OF_THE_IMAGE * record["width"] * record["height"]
    found = []
    for line in lines:
        x0, y0, x1, y1 = line["box"]
        is_placeholder = (
            not line["polygon"]
            or min(x1 - x0, y1 - y0) < _THINNEST
            or copies[str(line["polygon"])] > 1
            or (len(lines) > 1 and (x1 - x0) * (y1 - y0) > largest)
            or (bool(line.get("baseline")) and bounds(line["baseline"]) == (x0, y0, x1, y1))
        )
        found.append(not is_placeholder)
    return found
