"""Render the standard datasets and keep their manifests here. Run it as `make manifests`."""

import shutil
import tempfile
from pathlib import Path

from datagen import Recipe, render

STANDARD = {
    "glyphs": {"kind": "glyphs"},
    "words": {"kind": "words"},
    "lines": {"kind": "lines"},
    "pages": {"kind": "pages"},
    "book-pages": {"kind": "pages", "layout": "book", "degrade": "scan", "count": 20},
    "hand": {"kind": "hand"},
}

if __name__ == "__main__":
    for name, settings in STANDARD.items():
        with tempfile.TemporaryDirectory() as folder:
            dataset = render(Recipe(**settings), folder)
            shutil.copyfile(dataset.path / "manifest.json", Path(__file__).with_name(f"{name}.json"))
            print(name, dataset.digest)
