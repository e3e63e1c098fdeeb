import os
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from datagen import Dataset, InputError, write_preview


@pytest.mark.parametrize("command", ["datagen", "bench"])
def test_help_imports_nothing_heavy(command):
    done = subprocess.run([sys.executable, "-X", "importtime", "-m", command, "--help"], capture_output=True, text=True)
    assert "Commands:" in done.stdout
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "click" in imported and not imported & {"numpy", "cv2", "pydantic", "sklearn", "numba", "PIL"}


def test_render_then_look(run, tmp_path):
    said = run("datagen", "render", "--fonts", "amiri", "--sizes", "14-15", "--count", 2).stdout
    assert "wrote 200 glyphs" in said and "wrote 2 pages" in said and Dataset(tmp_path / "data/pages").digest in said
    assert run("datagen", "verify", "data").stdout.count("intact") == 2
    assert "Khedher" in run("datagen", "stats", "data/pages").stdout
    assert run("datagen", "preview", "data").stdout.count("-preview.png") == 2
    (tmp_path / "data/pages/train/000/pages-000001.png").unlink()
    assert "missing: train/000/pages-000001.png" in run("datagen", "verify", "data/pages", code=1).stdout


def test_standard_input_serves_several_kinds_in_any_locale(run, tmp_path):
    ascii_only = {**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    arguments = ("render", "words", "lines", "--text", "-", "--fonts", "amiri")
    said = run("datagen", *arguments, input="سطر واحد\n漢\n", env=ascii_only).stdout
    assert "skipped 1 line: amiri lacks U+6F22" in said
    assert [record["text"] for record in Dataset(tmp_path / "data/words").records()] == ["سطر", "واحد"]
    assert [record["text"] for record in Dataset(tmp_path / "data/lines").records()] == ["سطر واحد"]


def test_fonts_lists_the_five(run):
    assert run("datagen", "fonts").stdout.count("OFL-1.1") == 5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--fonts", "amirri"), "Did you mean 'amiri'?"),
        (("--sizes", "72-12"), "rising range"),
        (("--text", "blank.txt"), "the text is empty"),
        (("--text", "gone.txt"), "no text file"),
        (("pages", "--out", "blank.txt/data"), "blank.txt"),
        (("pages", "--sizes", "900"), "lower --sizes"),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(run, tmp_path, arguments, message):
    (tmp_path / "blank.txt").write_text(" \n\u200f\n", "utf-8")
    (said,) = run("datagen", "render", *arguments, code=2).stderr.splitlines()
    assert message in said
    assert [path.name for path in tmp_path.rglob("*") if path.is_file()] == ["blank.txt"]


def test_a_disk_that_takes_no_more_gets_one_message(run):
    resource = pytest.importorskip("resource")
    said = run(
        "datagen", "render", "pages", "--count", 1, code=2,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000)),
    )  # fmt: skip
    assert "pages-000000.png: file too large" in said.stderr
    assert "wrote 1 page" in run("datagen", "render", "pages", "--count", 1).stdout


@pytest.mark.parametrize("kind", ["glyphs", "words", "lines", "pages", "hand"])
def test_a_preview_draws_boxes_and_overwrites_only_previews(rendered, tmp_path, kind):
    dataset = rendered(kind, count=2)
    for _ in range(2):
        red, green, _ = np.asarray(Image.open(write_preview(dataset.path, tmp_path / "sheet.png")))[20:].T
        assert (red != green).sum() > 200
    Image.new("L", (1, 1)).save(tmp_path / "mine.png")
    with pytest.raises(InputError, match="not one of our previews"):
        write_preview(dataset.path, tmp_path / "mine.png")
