"""The import check of `make lint` can fail."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).parents[1]


@pytest.mark.parametrize(
    ("package", "imported", "broken"),
    [
        ("bench", "baselines.svm", "bench -> datagen <- baselines"),
        ("datagen/fonts", "datagen.text", "only earlier stages"),
        ("datagen/rendering/typeset", "datagen.rendering.page", "import each other"),
        ("baselines/hmm", "baselines.svm", "imports another"),
        ("baselines/svm", "datagen.rendering.typeset.face", "and these parts"),
    ],
)
def test_a_planted_import_breaks_its_contract(tmp_path, package, imported, broken):
    for name in ("baselines", "bench", "datagen"):
        shutil.copytree(CHECKOUT / name, tmp_path / name, ignore=shutil.ignore_patterns("*.npz", "__pycache__"))
    (tmp_path / package / "planted.py").write_text(f"import {imported}")
    done = subprocess.run(
        [Path(sys.executable).with_name("lint-imports"), "--no-cache", "--config", CHECKOUT / ".importlinter"],
        cwd=tmp_path, env={**os.environ, "COLUMNS": "200"}, capture_output=True, encoding="utf-8",
    )  # fmt: skip
    assert done.returncode == 1
    assert f"{broken} BROKEN" in done.stdout
    assert "4 kept, 1 broken" in done.stdout
