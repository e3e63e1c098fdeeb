import numpy as np
import pytest
from PIL import Image

from datagen import import_dataset


@pytest.fixture
def scans(tmp_path):
    """Return a function that fills `tmp_path/scans` and imports it. A name given None becomes a 600 × 300 image."""

    def fill_and_import(files, **options):
        for number, (name, content) in enumerate(files.items()):
            path = tmp_path / "scans" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            if content is None:
                pixels = np.full((300, 600), 255, np.uint8)
                pixels[50:70, 300 + number : 500] = 0
                Image.fromarray(pixels).save(path)
            else:
                path.write_bytes(content.encode() if isinstance(content, str) else content)
        return import_dataset(tmp_path / "scans", tmp_path / "out", **{"force": True, **options})

    return fill_and_import
