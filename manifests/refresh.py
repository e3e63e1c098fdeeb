"""Render the standard datasets and keep their manifests here. Run it as `make manifests`."""

import shutil
import tempfile
from pathlib import Path

from datagen import Recipe, render

# A fifth of the bundled prose is in this test split, and no shipped model has seen it.
_SUITE = {"kind": "lines", "count": 500, "splits": (80, 0, 20), "seed": 1, "shaper": "harfbuzz", "line_words": (4, 9)}
_NUMBERS = ("[٠-٩]{14}", "[0-9]{14}", "(١٩|٢٠)[٠-٩]{2}/[١-٩]/[١٢]?[١-٩]", "[1-9][0-9]{0,2},[0-9]{3}\\.[0-9]{2}")
_BUSINESS = "invoice,receipt,form,statement"

STANDARD = {
    "glyphs": {"kind": "glyphs"},
    "words": {"kind": "words"},
    "lines": {"kind": "lines"},
    "pages": {"kind": "pages"},
    "book-pages": {"kind": "pages", "layout": "book", "degrade": "scan", "count": 20},
    "hand": {"kind": "hand"},
    "suite-scan": _SUITE | {"degrade": "scan"},
    "suite-photo": _SUITE | {"degrade": "photo"},
    "suite-marks": _SUITE | {"marks": "add", "sizes": "18-24"},
    "suite-numbers": _SUITE | {"pattern": _NUMBERS, "line_words": None, "degrade": "scan"},
    "suite-hand": _SUITE | {"hand": "everyday", "sizes": "18-24"},
    "suite-documents": {"kind": "pages", "layout": "mixed", "count": 20, "splits": (0, 0, 1), "degrade": "none"},
    "suite-fields": {
        "kind": "pages",
        "layout": _BUSINESS,
        "count": 40,
        "splits": (0, 0, 1),
        "seed": 1,
        "degrade": "scan",
    },
}

if __name__ == "__main__":
    for name, settings in STANDARD.items():
        with tempfile.TemporaryDirectory() as folder:
            dataset = render(Recipe(**settings), folder)
            shutil.copyfile(dataset.path / "manifest.json", Path(__file__).with_name(f"{name}.json"))
            print(name, dataset.digest)
